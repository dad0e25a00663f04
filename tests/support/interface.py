"""The names that programs depend on. `python -m tests.support.interface` adds today's to the released list."""

import tempfile

import typer

from app.cli.main import build
from app.server import create_app
from app.settings import Settings
from app.studies.registry import kinds
from tests.support.files import ROOT

RELEASED = ROOT / "tests" / "releases" / "interface.txt"


def _commands(command, path):
    yield path, {name for parameter in command.params for name in parameter.opts if name.startswith("--")}
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{path} {name}")


def current(app):
    """Each route, command, table and group of settings, with the names that it takes."""
    routes = {
        f"{method.upper()} {path}": {each["name"] for each in operation.get("parameters", ()) if each["in"] == "query"}
        for path, operations in app.openapi()["paths"].items()
        for method, operation in operations.items()
    }
    tables = {
        f"{kind.name} table {spec.name}": {column.name for column in spec.columns}
        for kind in kinds().values()
        for spec in kind.tables
    }
    assumptions = {f"{kind.name} assumptions": set(kind.assumptions.model_fields) for kind in kinds().values()}
    commands = dict(_commands(typer.main.get_command(build()), "reserve-review"))
    return routes | commands | tables | assumptions | {"settings": set(Settings.model_fields)}


def released():
    lines = [line.partition(":") for line in RELEASED.read_text().splitlines()] if RELEASED.exists() else []
    return {subject: set(names.split()) for subject, _, names in lines}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        before, now = released(), current(create_app(Settings(database_url=f"sqlite:///{folder}/scratch.sqlite3")))
    names = {subject: sorted(before.get(subject, set()) | now.get(subject, set())) for subject in before | now}
    RELEASED.write_text("".join(" ".join([f"{subject}:", *each]) + "\n" for subject, each in sorted(names.items())))
