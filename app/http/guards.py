"""Keeps other sites' pages from using the server through a visitor's browser, and bounds requests."""

from collections.abc import Callable
from urllib.parse import urlsplit

from fastapi import HTTPException, Request, Response
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.errors import Problem

LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})
SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
Refuse = Callable[[Request, Problem], Response]
_POLICY = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
_POLICY += "frame-ancestors 'none'"
# Swagger UI starts from an inline script. That page shows nothing that a user wrote.
_DOCS_POLICY = _POLICY.replace("default-src 'self'", "default-src 'self' 'unsafe-inline'")
_HEADERS = {"X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin", "Cache-Control": "no-store"}


class Guard:
    def __init__(self, app: ASGIApp, hosts: frozenset[str], refuse: Refuse) -> None:
        self.app, self.hosts, self.refuse = app, hosts | LOOPBACK_NAMES, refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _DOCS_POLICY if scope["path"] == "/docs" else _POLICY
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        problem = self._problem(request)
        await (self.refuse(request, problem) if problem else self.app)(scope, receive, send_with_headers)

    def _problem(self, request: Request) -> Problem | None:
        host = request.headers.get("host", "")
        if host_name(host) not in self.hosts:
            message = "The server does not answer to this host name. Add it to RESERVE_REVIEW_ALLOWED_HOSTS."
            return Problem(status=400, code="unknown-host", message=message)
        if request.method not in SAFE_METHODS and _is_cross_site(request, host):
            message = "This request came from another site's page, so nothing was changed."
            return Problem(status=403, code="cross-site", message=message)
        return None


class SizeLimit:
    """Starlette has such a limit, but answers in plain text instead of our error shape."""

    def __init__(self, app: ASGIApp, megabytes: int) -> None:
        self.app, self.megabytes = app, megabytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            declared = Headers(scope=scope).get("content-length", "")
            if max(received, int(declared) if declared.isdecimal() else 0) > self.megabytes * 2**20:
                raise HTTPException(413, f"The request is over {self.megabytes} MB. Send fewer files at once.")
            return message

        await self.app(scope, receive_within_limit if scope["type"] == "http" else receive, send)


def host_name(host: str) -> str | None:
    try:
        return None if "@" in host else urlsplit(f"//{host}").hostname
    except ValueError:
        return None


def _is_cross_site(request: Request, host: str) -> bool:
    """Browsers send one of these headers with every post, and pages cannot forge them. Scripts send neither."""
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2].lower() != host.lower()
