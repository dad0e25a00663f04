import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.findings import InputError

if TYPE_CHECKING:
    from app.services.context import Context

users = typer.Typer(no_args_is_help=True, help="Manage users. Adding the first turns sign-in on.")
workspaces = typer.Typer(no_args_is_help=True, help="Manage workspaces and their members.")
tokens = typer.Typer(no_args_is_help=True, help="Manage API tokens.")

RoleChoice = Literal["viewer", "analyst", "reviewer", "administrator"]
Username = Annotated[str, typer.Argument(metavar="USERNAME")]
_EVERYTHING = 1_000_000


def register(cli: typer.Typer) -> None:
    for name, group in {"users": users, "workspaces": workspaces, "tokens": tokens}.items():
        cli.add_typer(group, name=name)


def _password() -> str:
    """Never an argument, which other users of the machine and the shell's history could see."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")


def _user_id(context: "Context", username: str) -> int:
    from app.services.accounts.workspaces import user_named

    with context.reading() as db:
        return user_named(db, username).id


def _workspace_id(context: "Context", name: str | None) -> int:
    from app.services.accounts.workspaces import list_workspaces
    from app.services.paging import Window

    known = list_workspaces(context, Window(limit=_EVERYTHING)).items
    matching = [each.id for each in known if name is None or each.name.casefold() == name.casefold()]
    if len(matching) != 1:
        message = f"There is no workspace “{name}”." if name else "There are several workspaces."
        remedy = f"{'Name' if name else 'With --workspace, name'} one of: {', '.join(each.name for each in known)}."
        raise InputError.of("which-workspace", message, remedy)
    return matching[0]


@users.command("add")
def add_user(
    username: Username,
    full_name: Annotated[str | None, typer.Option(help="As sign-offs print it.")] = None,
    administrator: Annotated[bool, typer.Option("--administrator", help="Of the server. The first always is.")] = False,
    workspace: Annotated[str | None, typer.Option(help="A workspace to join.")] = None,
    role: Annotated[RoleChoice | None, typer.Option(help="The role there; analyst, if not given.")] = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from app.cli.store import opened_store
    from app.services.accounts import logins, users
    from app.services.context import Role

    with opened_store() as context:
        first = not logins.has_accounts(context.runtime)
        seat = (_workspace_id(context, workspace), Role.named(role or "analyst")) if workspace or role else None
        user = users.add_user(context, username, _password(), full_name, administrator, seat)
    print(f"Added {user.username}." + (" Sign-in is now on, and this is its administrator." if first else ""))


@users.command("list")
def list_users() -> None:
    """List the users, with their workspaces."""
    from app.cli.store import opened_store
    from app.services.accounts import logins, users
    from app.services.paging import Window

    with opened_store() as context, context.reading() as db:
        for user in users.list_users(context, Window(limit=_EVERYTHING)).items:
            notes = [f"{seat.role.label} in {seat.workspace_name}" for seat in logins.seats_of(db, user.id).values()]
            notes += ["administrator of the server"] * user.is_administrator + ["disabled"] * user.disabled
            print(user.username, user.full_name, "; ".join(notes), sep="\t")


def _update(username: str, done: str, password: bool = False, disabled: bool | None = None) -> None:
    from app.cli.store import opened_store
    from app.services.accounts.users import update_user

    with opened_store() as context:
        user_id = _user_id(context, username)
        update_user(context, user_id, password=_password() if password else None, disabled=disabled)
    print(done)


@users.command()
def set_password(username: Username) -> None:
    """Set a forgotten password. This ends the user's logins and revokes their tokens."""
    _update(username, f"Set the password of {username}.", password=True)


@users.command()
def disable(username: Username) -> None:
    """Shut a user out at once. Their work and their name in the history stay."""
    _update(username, f"Disabled {username}.", disabled=True)


@users.command()
def enable(username: Username) -> None:
    """Let a disabled user sign in again."""
    _update(username, f"Enabled {username}.", disabled=False)


@workspaces.command("add")
def add_workspace(name: str) -> None:
    """Add a workspace, such as one for each client."""
    from app.cli.store import opened_store
    from app.services.accounts import workspaces

    if not name.strip():
        raise InputError.of("no-name", "The name is empty.", "Name the workspace after its client.")
    with opened_store() as context:
        print(f"Added the workspace {workspaces.add_workspace(context, name.strip()).name}.")


@workspaces.command()
def set_member(workspace: str, username: Username, role: RoleChoice) -> None:
    """Add a user to a workspace, or change their role there."""
    from app.cli.store import opened_store
    from app.services.accounts import workspaces
    from app.services.context import Role

    with opened_store() as context:
        member = workspaces.set_member(context, _workspace_id(context, workspace), username, Role.named(role))
    print(f"{member.username} has the {role} role in {workspace}.")


@tokens.command("add")
def add_token(
    username: Username,
    name: Annotated[str, typer.Option(help="What it is for.")] = "Command line",
    workspace: Annotated[str | None, typer.Option(help="Needed if the user is in several.")] = None,
    role: Annotated[RoleChoice | None, typer.Option(help="The user's own, if not given.")] = None,
    days: Annotated[int, typer.Option(min=1, max=730, help="Until it expires.")] = 90,
) -> None:
    """Make an API token for a user, and print it this once."""
    from app.cli.store import opened_store
    from app.services.accounts.logins import seats_of
    from app.services.accounts.tokens import issue_token
    from app.services.context import Role

    with opened_store() as context:
        user_id = _user_id(context, username)
        with context.reading() as db:
            own = list(seats_of(db, user_id))
        workspace_id = own[0] if len(own) == 1 and not workspace else _workspace_id(context, workspace)
        print(issue_token(context, user_id, name, workspace_id, Role.named(role) if role else None, days).secret)
