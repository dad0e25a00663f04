import re
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.http.access import address_of, set_login
from app.http.dependencies import LARGEST_ID, Id, Name, Paging, Password, Text, Visitor
from app.http.errors import problem_of
from app.services.accounts import logins, tokens
from app.services.context import Context, Role, RoleName
from app.services.errors import NotSignedIn, Throttled
from app.services.paging import Window
from app.web.pages import redirect, render

account_router = APIRouter()
WorkspaceId = Annotated[int, Form(ge=1, le=LARGEST_ID)]
_OWN_ADDRESS = re.compile(r"/(?![/\\])[\x21-\x7e]*")


@account_router.get("/sign-in")
def sign_in_page(request: Request, next: Text = "/") -> Response:
    if not logins.has_accounts(request.app.state.runtime):
        return redirect("/")
    return render(request, None, "accounts/sign_in.html", next=next, username="", refusal=None)


@account_router.post("/sign-in")
def sign_in(
    request: Request,
    username: Annotated[Text, Form()] = "",
    password: Annotated[Password, Form()] = "",
    next: Annotated[Text, Form()] = "/",
) -> Response:
    try:
        secret = logins.sign_in(request.app.state.runtime, username, password, address_of(request))
    except (NotSignedIn, Throttled) as error:
        status = problem_of(error).status
        return render(request, None, "accounts/sign_in.html", status, next=next, username=username, refusal=str(error))
    response = redirect(next if _OWN_ADDRESS.fullmatch(next) else "/")
    set_login(request, response, secret)
    return response


@account_router.post("/sign-out")
def sign_out(request: Request, context: Visitor) -> Response:
    logins.sign_out(context)
    response = redirect("/sign-in")
    set_login(request, response, None)
    return response


def _account_page(request: Request, context: Context, window: Window, **values: Any) -> Response:
    shown: dict[str, Any] = {
        "tokens": tokens.list_tokens(context, window),
        "new_token": None,
        "usual_days": tokens.USUAL_DAYS,
    }
    return render(request, context, "accounts/account.html", **shown | values)


@account_router.get("/account")
def account(request: Request, context: Visitor, window: Paging) -> Response:
    return _account_page(request, context, window)


@account_router.post("/account/workspace")
def switch_workspace(context: Visitor, workspace_id: WorkspaceId) -> Response:
    logins.switch_workspace(context, workspace_id)
    return redirect("/")


@account_router.post("/account/password")
def change_password(
    request: Request,
    context: Visitor,
    current_password: Annotated[Password, Form()] = "",
    password: Annotated[Password, Form()] = "",
) -> Response:
    logins.change_password(context, current_password, password, address_of(request))
    return redirect("/account?changed=password")


@account_router.post("/account/tokens")
def add_token(
    request: Request,
    context: Visitor,
    name: Annotated[Name, Form()],
    workspace_id: WorkspaceId,
    days: Annotated[int, Form(ge=1, le=tokens.MOST_DAYS)] = tokens.USUAL_DAYS,
    role: Annotated[RoleName | None, Form()] = None,
) -> Response:
    """Answers with the page itself, as the secret must never be part of an address."""
    token = tokens.add_token(context, name, workspace_id, Role.named(role) if role else None, days)
    return _account_page(request, context, Window(), new_token=token)


@account_router.post("/tokens/{token_id}/revoke")
def revoke_token(context: Visitor, token_id: Id) -> Response:
    tokens.revoke_token(context, token_id)
    return redirect("/account")
