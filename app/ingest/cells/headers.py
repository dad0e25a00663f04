"""Finding a table's header row, and the rows of figures under it."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from app.findings import InputError
from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, is_total, quoted
from app.ingest.cells.numbers import parse_figure
from app.ingest.limits import HEADER_SEARCH_ROWS, MAX_ERRORS, MAX_WIDE_CELLS

_UNIT = re.compile(
    r"[(\[]?(in )?([-–—$€£%#]+|[$€£]? ?'?000'?s?|usd|eur|gbp|thousands|millions|dollars|years|months|date)[)\]]?",
    re.IGNORECASE,
)


class Header(NamedTuple):
    row: int
    columns: dict[str, int]


def find_header(grid: Grid, name_of: Callable[[str], str | None], needed: Collection[str]) -> Header | None:
    """The first row whose captions, as `name_of` knows them, include all that are needed."""
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        names = [name_of(text) if text else None for text in row]
        if all(name in names for name in needed):
            return Header(index, columns_of(grid, index, names))
    return None


def columns_of(grid: Grid, row: int, names: Sequence[str | None]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, name in enumerate(names):
        if name is not None and columns.setdefault(name, column) != column:
            first, second = quoted(grid.cell(row, columns[name])), quoted(grid.cell(row, column))
            message = f"The columns {first} and {second} hold the same thing."
            raise grid.error("repeated-column", message, "Remove or rename one of them.", row, column)
    return columns


def data_rows(
    grid: Grid, header: int, label_columns: Collection[int], *, notes: bool = True, body: list[int] | None = None
) -> list[int]:
    """The rows of a long table, without its totals and the notes under it. `body` limits it to those rows."""
    rows = grid.body(header) if body is None else body
    passed = [rows.pop(0)] if notes and second_header(grid, header) else []
    while notes and rows and len(grid.rows[header]) > 1 and is_note(grid.rows[rows[-1]]):
        passed.append(rows.pop())
    for column in label_columns:
        texts = grid.column(column, rows).texts
        if totals := {text for text in set(texts) if text[-1:].isalpha() or text[-1:] == ":" if is_total(text)}:
            passed += [row for row, text in zip(rows, texts, strict=True) if text in totals]
            rows = [row for row, text in zip(rows, texts, strict=True) if text not in totals]
    if passed:
        message = f"Rows of units, totals or notes were passed over: {len(passed)}, starting here."
        grid.note("info", "rows-passed-over", message, None, min(passed))
    refuse_overflow(grid, header, rows)
    return rows


def second_header(grid: Grid, header: int) -> Sequence[str]:
    """The row of units, or of column numbers such as (1), (2), (3), that may stand under the captions."""
    row = [text.strip() for text in grid.rows[header + 1]] if header + 2 < len(grid.rows) else []
    filled = [text for text in row if text]
    numbered = len(filled) > 1 and all(text.startswith(f"({at})") for at, text in enumerate(filled, 1))
    return row if filled and (numbered or all(map(_UNIT.fullmatch, filled))) else []


def whole_caption(grid: Grid, header: int, column: int) -> str:
    """With its unit."""
    return " ".join([grid.cell(header, column), *second_header(grid, header)[column : column + 1]]).strip()


def is_note(row: Sequence[str]) -> bool:
    filled = [text.strip() for text in row if text.strip()]
    if len(filled) != 1 or filled[0][0].isdigit() or parse_figure(filled[0]) or readings(filled[0]):
        return False
    return len(filled[0].split()) > 2 or filled[0][0] in "*#`" or ":" in filled[0]


def refuse_overflow(grid: Grid, header: int, rows: list[int]) -> None:
    """A comma inside an unquoted figure shifts every cell after it."""
    width, cells = len(grid.rows[header]), grid.rows
    if grid.delimiter != ",":
        return
    long = [row for row in rows if len(cells[row]) > width and "".join(cells[row][width:]).strip()]
    if long:
        message = f"This row has more cells than the {width} of the header."
        remedy = "Put quotation marks around any figure or name that contains a comma."
        errors = (grid.finding("error", "too-many-cells", message, remedy, row) for row in long[: MAX_ERRORS + 1])
        raise InputError(*errors)


def note_unused(grid: Grid, header: int, used: Collection[int]) -> None:
    unused = [quoted(text) for column, text in enumerate(grid.rows[header]) if column not in used and text.strip()]
    if unused:
        grid.note("info", "columns-passed-over", f"Columns not used: {', '.join(unused[:12])}.", None, header)


def refuse_huge(grid: Grid, header: int, rows: int, columns: int) -> None:
    """Short rows under a long header make a small file stand for a vast table."""
    if rows * columns > MAX_WIDE_CELLS:
        message = f"This table has {rows:,} rows by {columns:,} columns, more than {MAX_WIDE_CELLS:,} cells."
        raise grid.error("too-large", message, "Split it, or give it in long form.", header)
