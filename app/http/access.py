"""Signs every request in before it is routed or its body is read. A route is closed unless it is listed here."""

import ipaddress
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from app.db.database import is_outage
from app.http.errors import Problem, problem_of
from app.http.guards import LOOPBACK_NAMES, SAFE_METHODS, Refuse, host_name
from app.services.accounts import logins
from app.services.context import LOCAL_USER, Actor, Runtime
from app.services.errors import Forbidden, NotSignedIn, Refusal

COOKIE = "reserve_review_login"
# None of these shows anything that a user stored.
_OPEN_PATHS = frozenset({"/healthz", "/openapi.json", "/docs", "/sign-in", "/api/v1/sign-in"})
_OPEN_FOLDERS = ("/assets/", "/static-offline-docs/")


class Access:
    def __init__(self, app: ASGIApp, runtime: Runtime, refuse: Refuse) -> None:
        self.app, self.runtime, self.refuse = app, runtime, refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http" and scope["path"] not in _OPEN_PATHS and not scope["path"].startswith(_OPEN_FOLDERS):
            refusal = await self._admit(Request(scope))
        await (refusal or self.app)(scope, receive, send)

    async def _admit(self, request: Request) -> Response | None:
        try:
            actor = await run_in_threadpool(logins.identify, self.runtime, request.cookies.get(COOKIE), _token(request))
            _check_source(request, actor)
        except Exception as error:
            if not isinstance(error, Refusal) and not is_outage(error):
                raise
            if isinstance(error, NotSignedIn) and wants_page(request):
                here = request.url.path + (f"?{request.url.query}" if request.url.query else "")
                return RedirectResponse("/sign-in" + (f"?{urlencode({'next': here})}" if here != "/" else ""), 303)
            return self.refuse(request, problem_of(error))
        if _is_forgeable(request, actor):
            message = "A change made with a login must come from this server's pages. Scripts use an API token."
            return self.refuse(request, Problem(status=403, code="cross-site", message=message))
        request.state.actor = actor
        return None


def wants_page(request: Request) -> bool:
    """A download link is followed by a person too, though its address is the API's."""
    followed = request.headers.get("sec-fetch-mode") == "navigate"
    return request.method == "GET" and (followed or not request.scope["path"].startswith("/api/"))


def _token(request: Request) -> str | None:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _check_source(request: Request, actor: Actor) -> None:
    """`serve` will not listen beyond loopback without accounts, but a proxy or another server program might."""
    if actor is not LOCAL_USER:
        return
    try:
        address = ipaddress.ip_address(address_of(request))
        remote = not (getattr(address, "ipv4_mapped", None) or address).is_loopback
    except ValueError:  # a Unix socket has no address
        remote = False
    if remote or host_name(request.headers.get("host", "")) not in LOOPBACK_NAMES:
        raise Forbidden(
            "Without accounts, this server answers only on its own machine. "
            "Create the first there with `reserve-review users add NAME`."
        )


def _is_forgeable(request: Request, actor: Actor) -> bool:
    """A browser adds the cookie whoever wrote the page. `Guard` has refused other sites; this refuses the unstated."""
    by_cookie = actor.person is not None and actor.person.login_id is not None
    states_source = "origin" in request.headers or request.headers.get("sec-fetch-site") == "same-origin"
    return by_cookie and request.method not in SAFE_METHODS and not states_source


def address_of(request: Request) -> str:
    return request.client.host[:100] if request.client else ""


def set_login(request: Request, response: Response, secret: str | None) -> None:
    """None signs the browser out."""
    seconds = round(request.app.state.runtime.settings.login_hours * 3600) if secret else 0
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
    response.set_cookie(COOKIE, secret or "", max_age=seconds, secure=secure, httponly=True, samesite="lax")
