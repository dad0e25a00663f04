"""Rewrites a plain triangle's less usual axes as the usual ones, each time with a finding."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, is_total, quoted, squash
from app.ingest.cells.numbers import is_missing, parse_figure
from app.ingest.limits import HEADER_SEARCH_ROWS, MAX_ORIGINS
from app.ingest.triangles.axes import age_in, origin_label
from app.ingest.vocabulary.captions import role_of

_SPAN = re.compile(r"(\d{1,3}) ?(?:[-–]|to) ?(\d{1,3})( ?(?:m|mos?|mths?|months?))?", re.IGNORECASE | re.ASCII)
_PART = re.compile("(?:origin|accident|acc|loss|policy|underwriting|uw|report)?(quarter|qtr|q|month)")
_PART_NUMBER = re.compile(r"(?:q|qtr|quarter)? ?(\d\d?)(?:q|[.,]0+)?", re.IGNORECASE | re.ASCII)
_YEAR = re.compile(r"(19|20)\d\d", re.ASCII)
_SEARCH_ROWS = 2_000


def restate_axes(grid: Grid) -> None:
    _ages_from_spans(grid)
    _join_years_and_parts(grid)


def _ages_from_spans(grid: Grid) -> None:
    """Spans that start at the origin's own start head amounts. Those from 12-24 on head factors, and are left."""
    for index, row in enumerate(grid.rows[:_SEARCH_ROWS]):
        ends: dict[int, str] = {}
        last = None
        for column, text in enumerate(row):
            span = _SPAN.fullmatch(text.strip())
            start, end = (int(span[1]), int(span[2])) if span else (-1, -1)
            opens = start == 0 or (start == 1 and end in (3, 6, 12))
            follows = last is not None and start in (last, last + 1)
            last = end if span and end > start and (opens or follows) else None
            if span and last:
                ends[column] = f"{end}{span[3] or ''}"
        if len(ends) > 1:
            cells = [ends.get(column, text) for column, text in enumerate(row)]
            grid.rows = [*grid.rows[:index], cells, *grid.rows[index + 1 :]]
            column = list(ends)[1]
            message = f"Headings such as {quoted(row[column])} were read as the age at their end, {ends[column]}."
            remedy = "Check in the preview whether the figures were taken as cumulative or as increments."
            grid.note("warning", "age-spans", message, remedy, index, column)


def _join_years_and_parts(grid: Grid) -> None:
    for header, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        for left, right in pairwise(range(min(len(row), 12))):
            for year, part in ((left, right), (right, left)):
                named = _PART.fullmatch(squash(row[part]))
                if named and (role_of(row[year]) == "origin" or squash(row[year]) == "year") and _has_ages(row):
                    _join(grid, header, year, part, 1 if named[1] == "month" else 3)


def _has_ages(header: Sequence[str]) -> bool:
    captions = [text.strip() for text in header[:200]]
    across = sum(age_in(text) is not None or bool(readings(text)) for text in captions)
    return across > 1 or any(role_of(text) in ("age", "evaluation") for text in captions)


def _join(grid: Grid, header: int, years: int, parts: int, months: int) -> None:
    rows, year, joined = list(grid.rows), "", []
    for index in range(header, len(rows)):
        cells = list(rows[index])
        number = _PART_NUMBER.fullmatch(grid.cell(index, parts))
        year = grid.cell(index, years).removesuffix(".0") or year
        if grid.rows[index] == grid.rows[header]:
            cells[years], cells[parts] = "Origin", ""
        elif number and _YEAR.fullmatch(year) and len(cells) > years:
            if not 0 < int(number[1]) * months <= 12:
                return
            cells[years], cells[parts] = origin_label(int(year) * 12 + (int(number[1]) - 1) * months, months), ""
            joined.append(cells[years])
        rows[index] = cells
    if joined:
        captions = f"{quoted(grid.cell(header, years))} and {quoted(grid.cell(header, parts))}"
        message = f"The columns {captions} were read together as the origin, such as {joined[0]}."
        grid.note("info", "origin-length", message, None, header, parts)
        grid.rows = rows


def repeat_origins(grid: Grid, rows: list[int], origin: int, age: int, labels: Collection[int]) -> None:
    """A pivot table names each origin once. In any other table an empty origin is a slip, and stays one."""
    blank = [row for row, text in zip(rows, grid.column(origin, rows).texts, strict=True) if not text]
    if not blank or blank[0] == rows[0] or not all(grid.cell(row, age) for row in blank):
        return
    filled = list(grid.rows)
    for above, row in pairwise(rows):
        cells = [*filled[row], *[""] * (len(filled[above]) - len(filled[row]))]
        for column in (origin, *labels):
            if column < len(filled[above]) and not cells[column].strip():
                cells[column] = filled[above][column]
        filled[row] = cells
    named = [tuple(tuple(filled[row][c : c + 1]) for c in (origin, *labels)) for row in set(rows) - set(blank)]
    if len(set(named)) == len(named):
        grid.rows = filled
        message = f"Rows with no origin were given that of the row above: {len(blank):,}, starting here."
        grid.note("info", "origins-repeated", message, None, blank[0], origin)


def supply_header(grid: Grid) -> bool:
    """Origins in order, each with one figure fewer than the last and the newest with one, can only be a triangle."""
    if len(grid.rows) > MAX_ORIGINS + HEADER_SEARCH_ROWS:
        return False
    rows = [
        index
        for index, row in enumerate(grid.rows)
        if any(map(parse_figure, row[1:])) and not is_total(grid.cell(index, 0))
    ]
    periods = [readings(grid.cell(row, 0)).get("") for row in rows]
    starts = [each.start for each in periods if each]
    lengths = [_figures_in(grid.rows[row][1:]) for row in rows]
    even = {later - earlier for earlier, later in pairwise(starts)} in ({1}, {3}, {6}, {12})
    if not (even and len(starts) == len(rows) > 2 and lengths == list(range(len(rows), 0, -1))):
        return False
    above = [row for row in grid.rows[: rows[0]] if sum(bool(text.strip()) for text in row) > 2]
    if above:  # a header that is not understood may say something else
        return False
    step = starts[1] - starts[0]
    header = ["Origin", *(f"{step * lag} months" for lag in range(1, len(rows) + 1))]
    grid.rows = [*grid.rows[: rows[0]], header, *grid.rows[rows[0] :]]
    grid.first_row -= 1
    message = f"The triangle has no header row, so its ages were taken as {step}, {2 * step}, {3 * step} months and on."
    grid.note("warning", "ages-assumed", message, "If that is wrong, add a row of ages.", rows[0] + 1)
    return True


def _figures_in(cells: Sequence[str]) -> int:
    """How many figures open a row; none if anything follows them."""
    count = next((at for at, text in enumerate(cells) if not parse_figure(text.strip())), len(cells))
    return count if all(is_missing(text.strip()) for text in cells[count:]) else 0
