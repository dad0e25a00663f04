"""Keeps other sites' pages from using the server through a visitor's browser."""

from collections.abc import Callable
from urllib.parse import urlsplit

from fastapi import Request, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.errors import Problem

LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})
_POLICY = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
_POLICY += "frame-ancestors 'none'"
# Swagger UI starts from an inline script. That page shows nothing that a user wrote.
_DOCS_POLICY = _POLICY.replace("default-src 'self'", "default-src 'self' 'unsafe-inline'")
_HEADERS = {"X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin", "Cache-Control": "no-store"}


class Guard:
    def __init__(self, app: ASGIApp, hosts: frozenset[str], refuse: Callable[[Request, Problem], Response]) -> None:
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
        if _host_name(host) not in self.hosts:
            message = "The server does not answer to this host name. Add it to RESERVE_REVIEW_ALLOWED_HOSTS."
            return Problem(status=400, code="unknown-host", message=message)
        if request.method not in ("GET", "HEAD", "OPTIONS") and _is_cross_site(request, host):
            message = "This request came from another site's page, so nothing was changed."
            return Problem(status=403, code="cross-site", message=message)
        return None


def _host_name(host: str) -> str | None:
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
