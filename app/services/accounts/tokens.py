"""API tokens. Each acts as its owner, in one workspace, with at most one role."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.models import ApiToken, User, Workspace, now
from app.services.accounts import credentials
from app.services.accounts.logins import seats_of
from app.services.accounts.workspaces import within
from app.services.context import Context, Role, RoleName
from app.services.errors import Forbidden, NotFound
from app.services.paging import Page, Window, page_of_query

PREFIX = "rr_"  # lets a scanner for leaked secrets know one
USUAL_DAYS, MOST_DAYS = 90, 730


class TokenView(BaseModel):
    id: int
    name: str
    username: str
    workspace_id: int
    workspace_name: str
    role: RoleName
    state: Literal["active", "expired", "revoked"]
    created_at: datetime
    expires_at: datetime
    used_at: datetime | None


class NewToken(TokenView):
    secret: str = Field(description="Shown this once. Send it as `Authorization: Bearer <secret>`.")


def _view(db: Session, token: ApiToken) -> TokenView:
    stored = {name: getattr(token, name) for name in TokenView.model_fields if hasattr(token, name)}
    stored["username"] = db.get_one(User, token.user_id).username
    stored["workspace_name"] = db.get_one(Workspace, token.workspace_id).name
    stored["state"] = "revoked" if token.revoked_at else "expired" if token.expires_at < now() else "active"
    return TokenView.model_validate(stored)


def add_token(context: Context, name: str, workspace_id: int | None, role: Role | None, days: int) -> NewToken:
    """In the workspace in use and with the owner's role there, unless others are given."""
    return issue_token(context, context.require_login().id, name, workspace_id or context.workspace_id, role, days)


def issue_token(context: Context, user_id: int, name: str, workspace_id: int, role: Role | None, days: int) -> NewToken:
    secret = PREFIX + credentials.new_secret()
    with context.writing(Role.VIEWER) as db:
        seat = seats_of(db, user_id).get(workspace_id)
        if seat is None:
            raise NotFound("A token needs a workspace of which its owner is a member.")
        if role and role > seat.role:
            raise Forbidden(f"A token cannot do more than its owner, whose role here is {seat.role.label}.")
        token = ApiToken(
            workspace_id=workspace_id,
            user_id=user_id,
            secret_hash=credentials.digest(secret),
            name=name,
            role=(role or seat.role).label,
            expires_at=now() + timedelta(days=days),
        )
        db.add(token)
        db.flush()
        view = _view(db, token)
        details = {"name": name, "owner": view.username, "role": token.role}
        within(context, workspace_id).audit(db, "token.added", f"token {token.id}", **details)
        return NewToken(**dict(view), secret=secret)


def list_tokens(context: Context, window: Window, workspace_id: int | None = None) -> Page[TokenView]:
    """One's own or, for its administrators, all of a workspace's."""
    query = select(ApiToken).order_by(ApiToken.id.desc())
    if workspace_id is None:
        query = query.where(ApiToken.user_id == context.require_login().id)
    else:
        within(context, workspace_id).require(Role.ADMINISTRATOR)
        query = query.where(ApiToken.workspace_id == workspace_id)
    with context.reading() as db:

        def views(tokens: Sequence[ApiToken]) -> list[TokenView]:
            return [_view(db, token) for token in tokens]

        return page_of_query(db, query, window, views)


def revoke_token(context: Context, token_id: int) -> TokenView:
    """By its owner, or an administrator of its workspace."""
    person = context.require_login()
    with context.writing(Role.VIEWER) as db:
        token = db.get(ApiToken, token_id, with_for_update=True)
        seat = person.seats.get(token.workspace_id) if token else None
        oversees = context.actor.runs_server or (seat is not None and seat.role == Role.ADMINISTRATOR)
        if token is None or not (oversees or token.user_id == person.id):
            raise NotFound(f"There is no token {token_id}.")
        if token.revoked_at is None:
            token.revoked_at = now()
            within(context, token.workspace_id).audit(db, "token.revoked", f"token {token_id}", name=token.name)
        return _view(db, token)
