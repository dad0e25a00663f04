"""Workspaces keep clients apart. Their members each have one role."""

from collections.abc import Sequence
from dataclasses import replace

from pydantic import BaseModel, Field
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.db.models import ApiToken, Membership, User, Workspace, now
from app.services.context import Context, Role, RoleName
from app.services.errors import Conflict, NotFound
from app.services.paging import Page, Window, page_of_query


class WorkspaceView(BaseModel):
    id: int
    name: str
    role: RoleName | None = Field(description="Yours. Null where you are not a member.")


class Member(BaseModel):
    user_id: int
    username: str
    full_name: str
    role: RoleName
    disabled: bool


def take_turns(db: Session) -> None:
    """Changes to accounts are few, so one lock serves for all their checks. The first workspace always exists."""
    db.execute(select(Workspace.id).order_by(Workspace.id).limit(1).with_for_update(key_share=True))


def _role_in(context: Context, workspace_id: int) -> Role | None:
    if context.actor.person is None:
        return context.actor.role if workspace_id == context.workspace_id else None
    seat = context.actor.person.seats.get(workspace_id)
    return seat.role if seat else None


def _view(context: Context, workspace: Workspace) -> WorkspaceView:
    role = _role_in(context, workspace.id)
    return WorkspaceView.model_validate({"id": workspace.id, "name": workspace.name, "role": role and role.label})


def within(context: Context, workspace_id: int) -> Context:
    """For managing a workspace, which the server's administrators may do without being able to read its work."""
    role = Role.ADMINISTRATOR if context.actor.runs_server else _role_in(context, workspace_id)
    if role is None:
        raise NotFound(f"There is no workspace {workspace_id}.")
    return Context(context.runtime, replace(context.actor, workspace_id=workspace_id, role=role))


def _find(db: Session, workspace_id: int) -> Workspace:
    workspace = db.get(Workspace, workspace_id)
    if workspace is None:
        raise NotFound(f"There is no workspace {workspace_id}.")
    return workspace


def user_named(db: Session, username: str) -> User:
    user = db.scalar(select(User).where(User.username == username.strip().lower()))
    if user is None:
        raise NotFound(f"There is no user {username}. An administrator of the server can add one.")
    return user


def list_workspaces(context: Context, window: Window) -> Page[WorkspaceView]:
    query = select(Workspace).order_by(Workspace.name)
    if not context.actor.runs_server:
        person = context.actor.person
        query = query.where(Workspace.id.in_(person.seats if person else [context.workspace_id]))
    with context.reading() as db:
        return page_of_query(db, query, window, lambda found: [_view(context, each) for each in found])


def get_workspace(context: Context, workspace_id: int) -> WorkspaceView:
    with within(context, workspace_id).reading() as db:
        return _view(context, _find(db, workspace_id))


def add_workspace(context: Context, name: str) -> WorkspaceView:
    """Whoever adds it is its first administrator."""
    context.require_server_administrator()
    with context.writing(Role.VIEWER) as db:
        _reserve_name(db, name)
        db.add(workspace := Workspace(name=name))
        db.flush()
        within(context, workspace.id).audit(db, "workspace.added", f"workspace {workspace.id}", name=name)
        if person := context.actor.person:
            seat_user(context, db, workspace.id, db.get_one(User, person.id), Role.ADMINISTRATOR)
        return WorkspaceView(id=workspace.id, name=name, role="administrator" if person else None)


def _reserve_name(db: Session, name: str) -> None:
    take_turns(db)
    if name.casefold() in (taken.casefold() for taken in db.scalars(select(Workspace.name))):
        raise Conflict("That name is in use. Choose another.")


def rename_workspace(context: Context, workspace_id: int, name: str) -> WorkspaceView:
    """For the server's administrators only: a refused name would tell others who the clients are."""
    context.require_server_administrator()
    inside = within(context, workspace_id)
    with inside.writing() as db:
        workspace = _find(db, workspace_id)
        if name.casefold() != workspace.name.casefold():
            _reserve_name(db, name)
        if name != workspace.name:
            inside.audit(db, "workspace.renamed", f"workspace {workspace_id}", before=workspace.name, after=name)
            workspace.name = name
        return _view(context, workspace)


def list_members(context: Context, workspace_id: int, window: Window) -> Page[Member]:
    query = select(User).join(Membership).where(Membership.workspace_id == workspace_id).order_by(User.username)
    with within(context, workspace_id).reading() as db:

        def members(users: Sequence[User]) -> list[Member]:
            return [_member(user, db.get_one(Membership, (user.id, workspace_id)).role) for user in users]

        _find(db, workspace_id)
        return page_of_query(db, query, window, members)


def _member(user: User, role: str) -> Member:
    known = {"user_id": user.id, "username": user.username, "full_name": user.full_name, "disabled": user.disabled}
    return Member.model_validate(known | {"role": role})


def set_member(context: Context, workspace_id: int, username: str, role: Role) -> Member:
    """Adds a member, or changes one's role."""
    with within(context, workspace_id).writing(Role.ADMINISTRATOR) as db:
        take_turns(db)
        user = user_named(db, username)
        seat_user(context, db, workspace_id, user, role)
        return _member(user, role.label)


def seat_user(context: Context, db: Session, workspace_id: int, user: User, role: Role) -> None:
    _find(db, workspace_id)
    inside, subject = within(context, workspace_id), f"user {user.username}"
    membership = db.get(Membership, (user.id, workspace_id))
    if membership is None:
        db.add(Membership(user_id=user.id, workspace_id=workspace_id, role=role.label))
        inside.audit(db, "member.added", subject, role=role.label)
    elif membership.role != role.label:
        inside.audit(db, "member.changed", subject, field="role", before=membership.role, after=role.label)
        membership.role = role.label


def remove_member(context: Context, workspace_id: int, username: str) -> None:
    """Revokes their tokens for the workspace too, so that none comes back to life if they rejoin."""
    inside = within(context, workspace_id)
    with inside.writing(Role.ADMINISTRATOR) as db:
        take_turns(db)
        user = user_named(db, username)
        membership = db.get(Membership, (user.id, workspace_id))
        if membership is None:
            raise NotFound(f"{user.username} is not a member of this workspace.")
        db.delete(membership)
        theirs = ApiToken.user_id == user.id, ApiToken.workspace_id == workspace_id, ApiToken.revoked_at.is_(None)
        db.execute(update(ApiToken).where(*theirs).values(revoked_at=now()))
        inside.audit(db, "member.removed", f"user {user.username}", role=membership.role)
