from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.io import Paths, read_paths, report, with_read_options, write_output
from app.findings import InputError
from app.ingest.options import ReadOptions

if TYPE_CHECKING:
    from app.ingest.preview import TableView
    from app.ingest.triangles_view import TriangleView

_ROWS_PRINTED = 200


class Format(StrEnum):
    table = "table"
    json = "json"


def register(cli: typer.Typer) -> None:
    cli.command("read")(show_contents)


@with_read_options
def show_contents(
    paths: Paths,
    options: ReadOptions,
    kind: Annotated[str | None, typer.Option(help="The kind of study. Told from the files if not given.")] = None,
    format: Annotated[Format, typer.Option()] = Format.table,
) -> None:
    """Show what the files were understood to hold, and the findings."""
    from app.ingest.preview import preview_of
    from app.studies.detection import examine_as

    reading, specs = examine_as(kind, read_paths(paths), options)
    reading.dataset()
    if not (reading.statements or reading.tables or reading.assumptions):
        raise InputError.of("no-input", "There is no table in these files.", "Check the path.", file=str(paths[0]))
    shown = preview_of(reading, specs, most_rows=_ROWS_PRINTED if format is Format.table else None, cells=False)
    report(shown.findings)
    if format is Format.json:
        fields = dict.fromkeys(("triangles", "tables", "findings"), True)
        sources = {"__all__": {"key", "shape", "used", "understood", "columns", "layout"}}
        text = shown.model_dump_json(include={**fields, "sources": sources})
    else:
        blocks = [*map(_triangle_lines, shown.triangles), *map(_table_lines, shown.tables)]
        if len(shown.sources) > 1:
            blocks.append([f"{each.key}: {each.title}{'' if each.used else ' (not used)'}" for each in shown.sources])
        text = "\n\n".join(map("\n".join, blocks))
    write_output(f"{text}\n".encode(), None)


def _triangle_lines(triangle: "TriangleView") -> list[str]:
    from app.data.statements import line_title
    from app.exhibits.formats import show
    from app.exhibits.statements import item_title
    from app.exhibits.text import aligned

    figures = [value for row in triangle.values for value in row if value]
    style = "amount" if all(v % 1 == 0 for v in figures) else "amount:2" if max(map(abs, figures)) > 10 else "amount:3"
    rows = [
        [origin, *("" if value is None else show(value, style) for value in values)]
        for origin, values in zip(triangle.origins, triangle.values, strict=True)
    ]
    about = [triangle.company, triangle.line != "unspecified" and line_title(triangle.line), triangle.units]
    title = "; ".join([f"{item_title(triangle.name)} ({triangle.name})", *(each for each in about if each)])
    return [title, *aligned([["Origin", *map(str, triangle.ages)], *rows])]


def _table_lines(table: "TableView") -> list[str]:
    from app.exhibits.text import aligned

    rows = [["" if c is None else f"{c:.15g}" if isinstance(c, float) else str(c) for c in row] for row in table.rows]
    more = [f"and {table.row_count - len(rows):,} more rows"] if table.row_count > len(rows) else []
    return [f"{table.title} ({table.name})", *aligned([table.titles, *rows]), *more]
