"""Signing in and out, and telling who a login or a token belongs to."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.db import models
from app.db.models import ApiToken, Login, Membership, User, Workspace, now
from app.findings import InputError
from app.services.accounts import credentials
from app.services.context import LOCAL_USER, NO_WORKSPACE, Actor, Context, Person, Role, Runtime, Seat
from app.services.errors import NotFound, NotSignedIn

_NOTE_USE_EVERY = timedelta(minutes=2)  # so that reading seldom writes
# The records that an address can name, by the path parameter that holds their id.
_NAMED: dict[str, type[models.Owned]] = {
    "study_id": models.Study,
    "company_id": models.Company,
    "statement_id": models.StatementVersion,
    "upload_id": models.Upload,
    "job_id": models.Job,
}


def has_accounts(runtime: Runtime) -> bool:
    """Asked afresh until it is true, so that the first user turns sign-in on in servers already running."""
    if not runtime.has_accounts:
        with runtime.database.reading() as db:
            if db.scalar(select(User.id).limit(1)):
                runtime.has_accounts = True
    return runtime.has_accounts


def sign_in(runtime: Runtime, username: str, password: str, address: str) -> str:
    """The new login's secret. Only its hash is kept."""
    username = username.strip().lower()
    user = _verified(runtime, username, password, address)
    if user is None:
        raise NotSignedIn("The user name or the password is wrong, or the account is disabled.")
    secret = credentials.new_secret()
    with runtime.database.writing() as db:
        if db.get_one(User, user.id, with_for_update=True).password_hash != user.password_hash:
            raise NotSignedIn("The password has just been changed. Sign in with the new one.")
        credentials.forget_attempts(db, username, address)
        db.execute(delete(Login).where(Login.user_id == user.id, Login.created_at < _oldest_login(runtime)))
        db.add(Login(user_id=user.id, secret_hash=credentials.digest(secret)))
        _as(runtime, username).audit_account(db, "user.signed-in", username, address=address)
    return secret


def _verified(runtime: Runtime, username: str, password: str, address: str) -> User | None:
    credentials.begin_attempt(runtime.database, username, address)
    with runtime.database.reading() as db:
        user = db.scalar(select(User).where(User.username == username))
    if credentials.password_matches(password, user.password_hash if user else None) and user and not user.disabled:
        return user
    if user:
        with runtime.database.writing() as db:
            _as(runtime, "not signed in").audit_account(db, "user.refused", username, address=address)
    return None


def _as(runtime: Runtime, name: str) -> Context:
    return Context(runtime, Actor(name, NO_WORKSPACE, Role.VIEWER))


def _oldest_login(runtime: Runtime) -> datetime:
    return now() - timedelta(hours=runtime.settings.login_hours)


def sign_out(context: Context) -> None:
    person = context.require_login()
    with context.writing(Role.VIEWER) as db:
        db.execute(delete(Login).where(Login.id == person.login_id))
        context.audit_account(db, "user.signed-out", context.actor.name)


def change_password(context: Context, current: str, new: str, address: str) -> None:
    """Ends the user's other logins."""
    person, username = context.require_login(), context.actor.name
    hashed = credentials.hash_password(new, username)
    if _verified(context.runtime, username, current, address) is None:
        raise InputError.of("wrong-password", "That is not your current password.", field="current_password")
    with context.writing(Role.VIEWER) as db:
        db.get_one(User, person.id, with_for_update=True).password_hash = hashed
        credentials.forget_attempts(db, username, address)
        db.execute(delete(Login).where(Login.user_id == person.id, Login.id != person.login_id))
        context.audit_account(db, "user.changed-password", username)


def identify(runtime: Runtime, login: str | None, token: str | None) -> Actor:
    """Looked up on every request, so that a revoked token or a changed role takes effect at once."""
    if not has_accounts(runtime):
        return LOCAL_USER
    if token is None and login is None:
        raise NotSignedIn("Sign in, or send an API token as `Authorization: Bearer <token>`.")
    record: ApiToken | Login
    with runtime.database.reading() as db:
        record, actor = _by_token(db, token) if token is not None else _by_login(runtime, db, login or "")
    if record.used_at is None or record.used_at < now() - _NOTE_USE_EVERY:
        runtime.database.change(update(type(record)).filter_by(id=record.id).values(used_at=now()))
    return actor


def _by_login(runtime: Runtime, db: Session, secret: str) -> tuple[Login, Actor]:
    idle_since = now() - timedelta(minutes=runtime.settings.login_idle_minutes)
    query = select(Login, User).join(User).where(Login.secret_hash == credentials.digest(secret), ~User.disabled)
    found = db.execute(query.where(Login.created_at > _oldest_login(runtime), Login.used_at > idle_since)).first()
    if found is None:
        raise NotSignedIn("Your login has ended. Sign in again in another tab: what you typed here will stay.")
    login, user = found
    seats = seats_of(db, user.id)
    person = Person(user.id, user.full_name, seats, login.id)
    actor = Actor(user.username, NO_WORKSPACE, Role.VIEWER, person, runs_server=user.is_administrator)
    seat = seats.get(login.workspace_id or NO_WORKSPACE) or next(iter(seats.values()), None)
    return login, _seated(actor, seat) if seat else actor


def _by_token(db: Session, secret: str) -> tuple[ApiToken, Actor]:
    query = select(ApiToken, User).join(User).where(ApiToken.secret_hash == credentials.digest(secret), ~User.disabled)
    if found := db.execute(query.where(ApiToken.revoked_at.is_(None), ApiToken.expires_at > now())).first():
        token, user = found
        if seat := seats_of(db, user.id).get(token.workspace_id):
            seat = replace(seat, role=min(seat.role, Role.named(token.role)))
            person = Person(user.id, user.full_name, {seat.workspace_id: seat}, login_id=None)
            return token, Actor(user.username, seat.workspace_id, seat.role, person)
    raise NotSignedIn("This API token is unknown, expired or revoked. Make another on your account page.")


def seats_of(db: Session, user_id: int) -> dict[int, Seat]:
    query = select(Workspace.id, Workspace.name, Membership.role).join(Membership).where(Membership.user_id == user_id)
    return {id: Seat(id, name, Role.named(role)) for id, name, role in db.execute(query.order_by(Workspace.id))}


def _seated(actor: Actor, seat: Seat) -> Actor:
    return replace(actor, workspace_id=seat.workspace_id, role=seat.role)


def switch_workspace(context: Context, workspace_id: int) -> Context:
    person = context.require_login()
    if workspace_id not in person.seats:
        raise NotFound(f"You are not a member of workspace {workspace_id}.")
    with context.writing(Role.VIEWER) as db:
        db.execute(update(Login).where(Login.id == person.login_id).values(workspace_id=workspace_id))
    return Context(context.runtime, _seated(context.actor, person.seats[workspace_id]))


def follow_record(context: Context, ids: Mapping[str, int], stay: bool) -> Context:
    """A colleague's link opens in whichever of the person's workspaces holds the record. `stay` remains there.

    Anyone else's record is refused here, before its route has a chance to forget to.
    """
    name = next((name for name in ids if name in _NAMED), None)
    if name is None or context.actor.person is None:
        return context
    with context.reading() as db:
        home = db.scalar(select(_NAMED[name].workspace_id).where(_NAMED[name].id == ids[name]))
    seat = context.actor.person.seats.get(home or NO_WORKSPACE)
    if seat is None:
        raise NotFound(f"There is no {name.removesuffix('_id')} {ids[name]}.")
    if home == context.workspace_id:
        return context
    if stay and context.actor.person.login_id:
        return switch_workspace(context, seat.workspace_id)
    return Context(context.runtime, _seated(context.actor, seat))
