import json
from enum import StrEnum
from typing import Annotated

import typer

from app.cli.io import Paths, read_paths, report, write_output


class Format(StrEnum):
    table = "table"
    json = "json"


def register(cli: typer.Typer) -> None:
    cli.command("read")(show_contents)


def show_contents(paths: Paths, format: Annotated[Format, typer.Option()] = Format.table) -> None:
    """Show what the files were understood to hold, and the findings."""
    from app.exhibits.formats import show
    from app.exhibits.text import aligned
    from app.findings import by_severity
    from app.ingest.checks import check_statements
    from app.ingest.reader import read
    from app.ingest.triangles_view import triangles_of

    data = read(read_paths(paths))
    own = [finding for statement in data.statements for finding in statement.findings]
    findings = by_severity([*data.findings, *own, *check_statements(data.statements)])
    triangles = triangles_of(data)
    report(findings)
    if format is Format.json:
        content = {"triangles": triangles, "findings": findings}
        text = json.dumps(content, default=lambda model: model.model_dump(mode="json"))
    else:
        lines = []
        for triangle in triangles:
            rows = [
                [str(origin), *("" if value is None else show(value) for value in values)]
                for origin, values in zip(triangle.origins, triangle.values, strict=True)
            ]
            lines += [triangle.name, *aligned([["Origin", *map(str, triangle.ages)], *rows]), ""]
        text = "\n".join(lines)
    write_output(text.encode(), None)
