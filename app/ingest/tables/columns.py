"""One column of a typed table: its cells by type, within bounds."""

from functools import lru_cache
from typing import Any

from app.data.tables import ColumnSpec
from app.ingest.cells.dates import read_dates
from app.ingest.cells.grid import Cells, quoted, squash
from app.ingest.cells.numbers import is_dash, read_integers, read_numbers
from app.ingest.limits import MAX_TEXT


@lru_cache(maxsize=1024)
def names_of(column: ColumnSpec) -> frozenset[str]:
    return frozenset(map(squash, (column.name, column.title, *column.synonyms))) - {""}


def read_column(cells: Cells, column: ColumnSpec, caption: str = "") -> list[Any]:
    values: list[Any]
    if column.type == "text":
        values = [label or None for label in cells.labels(MAX_TEXT)]
    elif column.type in ("date", "month"):
        values = read_dates(cells, months=column.type == "month")
    else:
        values = read_integers(cells) if column.type == "integer" else _amounts(cells, column, caption)
        _refuse_out_of_bounds(cells, column, values)
    if not column.blank and None in values:
        empty = (index for index, value in enumerate(values) if value is None)
        cells.refuse(
            empty, "empty-cell", f"{quoted(column.title)} has no value here.", "Fill it in, or remove the row."
        )
    return values


def _amounts(cells: Cells, column: ColumnSpec, caption: str) -> list[float | None]:
    values = read_numbers(cells, ratio=column.type == "ratio")
    in_percent = values and column.type == "ratio" and "%" in caption and not any("%" in text for text in cells.texts)
    if in_percent and cells.grid.typed and all(abs(value) < 1 for value in values if value):
        # A workbook stores 6.5% as 0.065, whatever its caption says.
        message = f"The figures under {quoted(caption)} are all below 1, and were read as fractions: 0.05 is 5%."
        cells.grid.note("warning", "percent-caption", message, "If not, format them as percentages.", *cells.place(0))
    elif in_percent:
        message = f"The figures under {quoted(caption)} were read as percentages, and divided by 100."
        cells.grid.note(
            "warning", "percent-caption", message, "If they are fractions, drop the % sign.", *cells.place(0)
        )
        values = [None if value is None else round(value / 100, 14) for value in values]
    dashes = [i for i, value in enumerate(values) if value is None and cells.texts[i] and is_dash(cells.texts[i])]
    if dashes and column.blank:
        message = f"Dashes under {quoted(column.title)} were read as missing figures, not as zeros."
        cells.grid.note(
            "warning", "dash-as-missing", message, "Write 0 where nothing is meant.", *cells.place(dashes[0])
        )
    elif dashes:
        message = f"Dashes under {quoted(column.title)} were read as zeros, since a figure is needed."
        cells.grid.note("warning", "dash-as-zero", message, "If one is not zero, fill it in.", *cells.place(dashes[0]))
        for index in dashes:
            values[index] = 0.0
    return values


def _refuse_out_of_bounds(cells: Cells, column: ColumnSpec, values: list[Any]) -> None:
    low, high = column.minimum, column.maximum
    if low is None and high is None:
        return
    outside = (
        index
        for index, value in enumerate(values)
        if value is not None and ((low is not None and value < low) or (high is not None and value > high))
    )
    limits = [f"{word} {bound:.15g}" for word, bound in (("at least", low), ("at most", high)) if bound is not None]
    remedy = "Correct it. A percentage needs its % sign." if column.type == "ratio" else "Correct it."
    cells.refuse(
        outside, "out-of-range", f"{quoted(column.title)} is {{}}, but must be {' and '.join(limits)}.", remedy
    )
