"""The `reserve-review` command."""

import io
import sys
from typing import Annotated

import typer

from app import __version__
from app.findings import InputError
from app.resources import modules_of


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


def build() -> typer.Typer:
    cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @cli.callback()
    def reserve_review(
        version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
    ) -> None:
        """Review an insurer's reserves, rates and solvency."""

    for module in modules_of("app.cli.commands"):
        module.register(cli)
    return cli


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")  # a redirected stream on Windows would refuse − and “
    try:
        build()(arguments, prog_name="reserve-review")
    except InputError as error:
        for finding in error.findings:
            print(f"error: {finding}", file=sys.stderr)
        sys.exit(2)
