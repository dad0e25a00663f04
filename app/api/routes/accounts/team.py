from fastapi import APIRouter

from app.api.bodies import Body
from app.http.dependencies import Id, Name, Paging, Password, Visitor
from app.services.accounts import audit, tokens, users, workspaces
from app.services.context import Role, RoleName
from app.services.paging import Page

account_router = APIRouter(tags=["users and workspaces"])


class NewUser(Body):
    username: Name
    password: Password
    full_name: Name | None = None
    is_administrator: bool = False


class UserChanges(Body):
    full_name: Name | None = None
    is_administrator: bool | None = None
    disabled: bool | None = None
    password: Password | None = None


class WorkspaceName(Body):
    name: Name


class MemberRole(Body):
    role: RoleName


@account_router.get("/users")
def list_users(context: Visitor, window: Paging) -> Page[users.UserView]:
    return users.list_users(context, window)


@account_router.post("/users", status_code=201)
def add_user(context: Visitor, body: NewUser) -> users.UserView:
    """The first user can be added only on the command line."""
    return users.add_user(context, **dict(body))


@account_router.get("/users/{user_id}")
def get_user(context: Visitor, user_id: Id) -> users.UserView:
    return users.get_user(context, user_id)


@account_router.patch("/users/{user_id}")
def update_user(context: Visitor, user_id: Id, body: UserChanges) -> users.UserView:
    """A new password, or disabling, ends the user's logins and revokes their tokens."""
    return users.update_user(context, user_id, **dict(body))


@account_router.get("/account-events")
def list_account_events(context: Visitor, window: Paging) -> Page[audit.Event]:
    """Sign-ins and changes to users, newest first."""
    return audit.list_account_events(context, window)


@account_router.get("/workspaces")
def list_workspaces(context: Visitor, window: Paging) -> Page[workspaces.WorkspaceView]:
    """Yours or, for an administrator of the server, all."""
    return workspaces.list_workspaces(context, window)


@account_router.post("/workspaces", status_code=201)
def add_workspace(context: Visitor, body: WorkspaceName) -> workspaces.WorkspaceView:
    return workspaces.add_workspace(context, body.name)


@account_router.patch("/workspaces/{workspace_id}")
def rename_workspace(context: Visitor, workspace_id: Id, body: WorkspaceName) -> workspaces.WorkspaceView:
    return workspaces.rename_workspace(context, workspace_id, body.name)


@account_router.get("/workspaces/{workspace_id}/members")
def list_members(context: Visitor, workspace_id: Id, window: Paging) -> Page[workspaces.Member]:
    return workspaces.list_members(context, workspace_id, window)


@account_router.put("/workspaces/{workspace_id}/members/{username}")
def set_member(context: Visitor, workspace_id: Id, username: Name, body: MemberRole) -> workspaces.Member:
    """Adds a member, or changes one's role."""
    return workspaces.set_member(context, workspace_id, username, Role.named(body.role))


@account_router.delete("/workspaces/{workspace_id}/members/{username}", status_code=204)
def remove_member(context: Visitor, workspace_id: Id, username: Name) -> None:
    workspaces.remove_member(context, workspace_id, username)


@account_router.get("/workspaces/{workspace_id}/tokens")
def list_workspace_tokens(context: Visitor, workspace_id: Id, window: Paging) -> Page[tokens.TokenView]:
    """Every member's, for the workspace's administrators."""
    return tokens.list_tokens(context, window, workspace_id)
