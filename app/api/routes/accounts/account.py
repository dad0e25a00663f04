from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from app.api.bodies import Body
from app.http.access import address_of, set_login
from app.http.dependencies import LARGEST_ID, Id, Name, Paging, Password, Visitor
from app.services.accounts import logins, tokens
from app.services.context import Context, Role, RoleName
from app.services.paging import Page

account_router = APIRouter(tags=["your account"])
WorkspaceId = Annotated[int, Field(ge=1, le=LARGEST_ID)]


class Credentials(Body):
    username: Name
    password: Password


class PasswordChange(Body):
    current_password: Password
    password: Password


class WorkspaceChoice(Body):
    workspace_id: WorkspaceId


class TokenRequest(Body):
    name: Name
    workspace_id: WorkspaceId | None = Field(default=None, description="The one in use, if not given.")
    role: RoleName | None = Field(default=None, description="Your own, if not given.")
    days: int = Field(default=tokens.USUAL_DAYS, ge=1, le=tokens.MOST_DAYS)


class Account(BaseModel):
    username: str
    has_accounts: bool
    is_administrator: bool = Field(description="Of the server. Never true for a token.")
    workspace_id: int | None
    role: RoleName | None


def _account(context: Context) -> Account:
    actor = context.actor
    seat = {"workspace_id": actor.workspace_id or None, "role": actor.role.label if actor.workspace_id else None}
    who = {"username": actor.name, "has_accounts": actor.person is not None, "is_administrator": actor.runs_server}
    return Account.model_validate(who | seat)


@account_router.post("/sign-in", status_code=204)
def sign_in(request: Request, response: Response, body: Credentials) -> None:
    """Sets a login cookie. Changes made with it must carry an `Origin` header that names this server."""
    secret = logins.sign_in(request.app.state.runtime, body.username, body.password, address_of(request))
    set_login(request, response, secret)


@account_router.post("/sign-out", status_code=204)
def sign_out(request: Request, response: Response, context: Visitor) -> None:
    logins.sign_out(context)
    set_login(request, response, None)


@account_router.get("/account")
def get_account(context: Visitor) -> Account:
    """Who you are, and in which workspace."""
    return _account(context)


@account_router.put("/account/workspace")
def switch_workspace(context: Visitor, body: WorkspaceChoice) -> Account:
    return _account(logins.switch_workspace(context, body.workspace_id))


@account_router.put("/account/password", status_code=204)
def change_password(request: Request, context: Visitor, body: PasswordChange) -> None:
    """Ends your other logins."""
    logins.change_password(context, body.current_password, body.password, address_of(request))


@account_router.get("/tokens")
def list_tokens(context: Visitor, window: Paging) -> Page[tokens.TokenView]:
    return tokens.list_tokens(context, window)


@account_router.post("/tokens", status_code=201)
def add_token(context: Visitor, body: TokenRequest) -> tokens.NewToken:
    """Needs a login: a token cannot make another."""
    role = Role.named(body.role) if body.role else None
    return tokens.add_token(context, body.name, body.workspace_id, role, body.days)


@account_router.delete("/tokens/{token_id}")
def revoke_token(context: Visitor, token_id: Id) -> tokens.TokenView:
    return tokens.revoke_token(context, token_id)
