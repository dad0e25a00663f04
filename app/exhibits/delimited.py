"""Exhibits as CSV, at full precision."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from app.exhibits.formats import UNDEFINED
from app.exhibits.model import Exhibit, Result


def as_text(cell: object) -> object:
    """A spreadsheet runs text that starts like a formula; a leading apostrophe keeps it text."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell


def to_csv(rows: Iterable[Sequence[object]]) -> str:
    out = io.StringIO()
    csv.writer(out).writerows([as_text(cell) for cell in row] for row in rows)
    return out.getvalue()


def _exhibit_rows(exhibit: Exhibit) -> Iterator[list[object]]:
    yield [
        exhibit.row_title,
        *(f"{each.group}: {each.title}" if each.group else each.title for each in exhibit.columns),
    ]
    for row in exhibit.rows:
        cells = (row.values.get(column.key, "") for column in exhibit.columns)
        yield [row.label, *(UNDEFINED if cell is None else cell for cell in cells)]


def exhibit_csv(exhibit: Exhibit) -> str:
    return to_csv(_exhibit_rows(exhibit))


def result_csv(result: Result) -> str:
    """Every exhibit in one long table, ready for a pivot. A missing cell has no line."""
    header = ["exhibit", "exhibit_title", "row", "row_label", "column", "column_title", "value"]
    cells = (
        [
            exhibit.key,
            exhibit.title,
            row.key,
            row.label,
            column.key,
            column.title,
            UNDEFINED if value is None else value,
        ]
        for exhibit in result.exhibits
        for row in exhibit.rows
        for column in exhibit.columns
        if (value := row.values.get(column.key, "")) != ""
    )
    return to_csv([header, *cells])
