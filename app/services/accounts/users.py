"""The server's users. They are disabled, never deleted, as the history names them."""

import re
from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.db.models import ApiToken, Login, User, Workspace, now
from app.findings import InputError
from app.services.accounts import credentials
from app.services.accounts.workspaces import seat_user, take_turns
from app.services.context import Context, Role
from app.services.errors import Conflict, NotFound
from app.services.paging import Page, Window, page_of_query

_USERNAME = re.compile(r"[a-z0-9][a-z0-9._@+-]{0,99}")


class UserView(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    username: str
    full_name: str
    is_administrator: bool = Field(description="Of the server: may manage users and workspaces.")
    disabled: bool
    created_at: datetime


def add_user(
    context: Context,
    username: str,
    password: str,
    full_name: str | None = None,
    is_administrator: bool = False,
    seat: tuple[int, Role] | None = None,
) -> UserView:
    """The first user is an administrator of the server, and of the work done before there were accounts."""
    context.require_server_administrator()
    username = username.strip().lower()
    if not _USERNAME.fullmatch(username):
        message = "A user name has up to 100 letters, digits and . _ @ + -, and starts with a letter or a digit."
        raise InputError.of("invalid-username", message, "An email address will do.", field="username")
    hashed = credentials.hash_password(password, username)
    with context.writing(Role.VIEWER) as db:
        take_turns(db)
        if db.scalar(select(User.id).where(User.username == username)):
            raise Conflict(f"There is already a user {username}.")
        first = db.scalar(select(User.id).limit(1)) is None
        user = User(username=username, full_name=full_name or username, password_hash=hashed)
        user.is_administrator = is_administrator or first
        db.add(user)
        db.flush()
        context.audit_account(db, "user.added", username, administrator=user.is_administrator)
        if first:
            for workspace_id in db.scalars(select(Workspace.id)).all():
                seat_user(context, db, workspace_id, user, Role.ADMINISTRATOR)
        elif seat:
            seat_user(context, db, seat[0], user, seat[1])
        return UserView.model_validate(user)


def list_users(context: Context, window: Window) -> Page[UserView]:
    def views(users: Sequence[User]) -> list[UserView]:
        return list(map(UserView.model_validate, users))

    context.require_server_administrator()
    with context.reading() as db:
        return page_of_query(db, select(User).order_by(User.username), window, views)


def get_user(context: Context, user_id: int) -> UserView:
    context.require_server_administrator()
    with context.reading() as db:
        return UserView.model_validate(_find(db, user_id))


def _find(db: Session, user_id: int) -> User:
    user = db.get(User, user_id)
    if user is None:
        raise NotFound(f"There is no user {user_id}.")
    return user


def update_user(
    context: Context,
    user_id: int,
    *,
    full_name: str | None = None,
    is_administrator: bool | None = None,
    disabled: bool | None = None,
    password: str | None = None,
) -> UserView:
    """A new password, or disabling, ends the user's logins and revokes their tokens."""
    username = get_user(context, user_id).username
    hashed = None if password is None else credentials.hash_password(password, username)
    with context.writing(Role.VIEWER) as db:
        take_turns(db)
        user = _find(db, user_id)
        wanted = {"full_name": full_name, "is_administrator": is_administrator, "disabled": disabled}
        for field, value in wanted.items():
            if value is not None and value != (before := getattr(user, field)):
                setattr(user, field, value)
                context.audit_account(db, "user.changed", username, field=field, before=before, after=value)
        if db.scalar(select(User.id).where(User.is_administrator, ~User.disabled).limit(1)) is None:
            raise Conflict("The server would be left without an administrator. Make someone else one first.")
        if hashed:
            user.password_hash = hashed
            credentials.forget_attempts(db, username)
            context.audit_account(db, "user.password-reset", username)
        if hashed or disabled:
            db.flush()
            db.execute(delete(Login).where(Login.user_id == user_id))
            live = ApiToken.user_id == user_id, ApiToken.revoked_at.is_(None)
            db.execute(update(ApiToken).where(*live).values(revoked_at=now()))
        return UserView.model_validate(user)
