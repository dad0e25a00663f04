from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.http.dependencies import LARGEST_ID, Id, Name, Paging, Password, Visitor
from app.services.accounts import audit, tokens, users, workspaces
from app.services.context import Role, RoleName
from app.services.paging import Window
from app.web.pages import redirect, render

account_router = APIRouter()
GivenName = Annotated[Name, Form()]
_ALL = Window(limit=1000)


@account_router.get("/users")
def users_page(request: Request, context: Visitor, window: Paging) -> Response:
    found, places = users.list_users(context, window), workspaces.list_workspaces(context, _ALL).items
    return render(request, context, "accounts/users.html", users=found, workspaces=places)


@account_router.post("/users")
def add_user(
    context: Visitor,
    username: GivenName,
    password: Annotated[Password, Form()] = "",
    full_name: Annotated[Name | None, Form()] = None,
    workspace_id: Annotated[int | None, Form(ge=1, le=LARGEST_ID)] = None,
    role: Annotated[RoleName, Form()] = "analyst",
) -> Response:
    seat = (workspace_id, Role.named(role)) if workspace_id else None
    users.add_user(context, username, password, full_name, seat=seat)
    return redirect("/users")


@account_router.get("/users/{user_id}")
def user_page(request: Request, context: Visitor, user_id: Id) -> Response:
    return render(request, context, "accounts/user.html", user=users.get_user(context, user_id))


@account_router.post("/users/{user_id}")
def update_user(
    context: Visitor,
    user_id: Id,
    full_name: Annotated[Name | None, Form()] = None,
    is_administrator: Annotated[bool | None, Form()] = None,
    disabled: Annotated[bool | None, Form()] = None,
    password: Annotated[Password | None, Form()] = None,
) -> Response:
    users.update_user(
        context, user_id, full_name=full_name, is_administrator=is_administrator, disabled=disabled, password=password
    )
    lost_access = is_administrator is False and context.actor.person and context.actor.person.id == user_id
    return redirect("/" if lost_access else f"/users/{user_id}")


@account_router.get("/account-events")
def account_events(request: Request, context: Visitor, window: Paging) -> Response:
    return render(request, context, "accounts/account_events.html", events=audit.list_account_events(context, window))


@account_router.get("/workspaces")
def workspaces_page(request: Request, context: Visitor, window: Paging) -> Response:
    return render(request, context, "accounts/workspaces.html", workspaces=workspaces.list_workspaces(context, window))


@account_router.post("/workspaces")
def add_workspace(context: Visitor, name: GivenName) -> Response:
    return redirect(f"/workspaces/{workspaces.add_workspace(context, name).id}")


@account_router.get("/workspaces/{workspace_id}")
def workspace_page(request: Request, context: Visitor, workspace_id: Id, window: Paging) -> Response:
    manages = workspaces.within(context, workspace_id).actor.role == Role.ADMINISTRATOR
    return render(
        request,
        context,
        "accounts/workspace.html",
        workspace=workspaces.get_workspace(context, workspace_id),
        members=workspaces.list_members(context, workspace_id, window),
        manages=manages,
        tokens=tokens.list_tokens(context, _ALL, workspace_id).items if manages else [],
    )


@account_router.post("/workspaces/{workspace_id}")
def rename_workspace(context: Visitor, workspace_id: Id, name: GivenName) -> Response:
    workspaces.rename_workspace(context, workspace_id, name)
    return redirect(f"/workspaces/{workspace_id}")


@account_router.post("/workspaces/{workspace_id}/members")
def set_member(context: Visitor, workspace_id: Id, username: GivenName, role: Annotated[RoleName, Form()]) -> Response:
    workspaces.set_member(context, workspace_id, username, Role.named(role))
    return redirect(f"/workspaces/{workspace_id}")


@account_router.post("/workspaces/{workspace_id}/members/remove")
def remove_member(context: Visitor, workspace_id: Id, username: GivenName) -> Response:
    workspaces.remove_member(context, workspace_id, username)
    return redirect("/workspaces" if username == context.actor.name else f"/workspaces/{workspace_id}")
