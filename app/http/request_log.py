"""Gives each request an id, and logs it without its query, headers or body."""

import logging
import re
import time
import uuid
from urllib.parse import quote

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.logs import request_id

log = logging.getLogger(__name__)
HEADER = "X-Request-ID"
_PLAIN_ID = re.compile(r"[A-Za-z0-9-]{8,64}")


class RequestLog:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get(HEADER, "")  # a proxy's, so that its log and ours can be joined
        # Left set afterwards, as the server logs a fault only once this has returned.
        request_id.set(given if _PLAIN_ID.fullmatch(given) else uuid.uuid4().hex[:16])
        status, started = 500, time.perf_counter()

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message)[HEADER] = request_id.get()
            await send(message)

        try:
            await self.app(scope, receive, send_with_id)
        finally:
            if status >= 500 or scope["path"] != "/healthz":
                who = getattr(scope.get("state", {}).get("actor"), "name", "-")
                took = (time.perf_counter() - started) * 1000
                level = logging.WARNING if status >= 500 else logging.INFO
                log.log(level, "%s %s %s %.0f ms %s", scope["method"], _path(scope), status, took, who)


def _path(scope: Scope) -> str:
    """Records' ids are kept. Anything else that a user put in the address is replaced by its parameter's name."""
    if "route" not in scope:
        return "-"
    typed = {
        str(value): f"{{{name}}}"
        for name, value in scope.get("path_params", {}).items()
        if not (name.endswith("_id") and str(value).isdecimal())
    }
    return "/".join(typed.get(step, quote(step)) for step in scope["path"].split("/"))
