"""Views of a sheet in which less usual axes are spelled as the usual ones. The sheet itself is not changed."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from app.data.periods import origin_label
from app.ingest.cells.grid import Grid, quoted, squash
from app.ingest.limits import HEADER_SEARCH_ROWS
from app.ingest.triangles.axes import heading_key
from app.ingest.vocabulary.measures import is_by_origin
from app.ingest.vocabulary.roles import role_of

_SPAN = re.compile(r"(\d{1,3}) ?(?:[-–]|to) ?(\d{1,3})( ?(?:m|mos?|mths?|months?))?", re.IGNORECASE | re.ASCII)
_PART = re.compile("(?:origin|accident|acc|loss|policy|underwriting|uw|report|incurred|service)?(quarter|qtr|q|month)")
_PART_NUMBER = re.compile(r"(?:q|qtr|quarter)? ?(\d\d?)(?:q|[.,]0+)?", re.IGNORECASE | re.ASCII)
_YEAR = re.compile(r"(19|20)\d\d", re.ASCII)
_SEARCH_ROWS = 2_000


def with_spans_as_ages(grid: Grid) -> Grid:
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
            grid = replace(grid, rows=[*grid.rows[:index], cells, *grid.rows[index + 1 :]])
            column = list(ends)[1]
            message = f"Headings such as {quoted(row[column])} were read as the age at their end, {ends[column]}."
            remedy = "Check in the preview whether the figures were taken as cumulative or as increments."
            grid.note("warning", "age-spans", message, remedy, index, column)
    return grid


def with_origins_joined(grid: Grid) -> Grid:
    """A column of years beside one of quarters or months becomes one column of origins."""
    for header, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        for left, right in pairwise(range(min(len(row), 12))):
            for year, part in ((left, right), (right, left)):
                named = _PART.fullmatch(squash(row[part]))
                if named and (role_of(row[year]) == "origin" or squash(row[year]) == "year") and _has_ages(row):
                    return _joined(grid, header, year, part, 1 if named[1] == "month" else 3)
    return grid


def _has_ages(header: Sequence[str]) -> bool:
    captions = [text.strip() for text in header[:200]]
    across = sum(heading_key(text) is not None for text in captions)
    return across > 1 or any(
        role_of(text) in ("age", "evaluation", "paid_in") or is_by_origin(text) for text in captions
    )


def _joined(grid: Grid, header: int, years: int, parts: int, months: int) -> Grid:
    rows, year, joined = list(grid.rows), "", []
    for index in range(header, len(rows)):
        cells = list(rows[index])
        number = _PART_NUMBER.fullmatch(grid.cell(index, parts))
        year = grid.cell(index, years).removesuffix(".0") or year
        if grid.rows[index] == grid.rows[header]:
            cells[years], cells[parts] = grid.cell(header, years), ""
        elif number and _YEAR.fullmatch(year) and len(cells) > years:
            if not 0 < int(number[1]) * months <= 12:
                return grid
            cells[years], cells[parts] = origin_label(int(year) * 12 + (int(number[1]) - 1) * months, months), ""
            joined.append(cells[years])
        rows[index] = cells
    if joined:
        captions = f"{quoted(grid.cell(header, years))} and {quoted(grid.cell(header, parts))}"
        message = f"The columns {captions} were read together as the origin, such as {joined[0]}."
        grid.note("info", "origin-length", message, None, header, parts)
    return replace(grid, rows=rows) if joined else grid
