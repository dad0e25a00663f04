"""Tells which column of the blank each printed figure stands in."""

import math
import re
from collections import defaultdict
from typing import NamedTuple

from app.data.statements import TOTAL
from app.findings import InputError
from app.ingest.cells.grid import Grid
from app.ingest.cells.numbers import is_missing
from app.ingest.filings.editions import Edition, HistoryPart
from app.ingest.filings.printed.blocks import Block, cells_in, figures_in
from app.ingest.filings.printed.places import (
    by_leaders,
    by_totals,
    index_at,
    is_set_in_columns,
    settled_anchors,
    span_of,
)

_NUMBERED = re.compile(r"\(?(\d{1,2})\)?(?:\s+[A-Za-z].*)?", re.DOTALL | re.ASCII)
_YEAR = re.compile(r"(?:\d{1,2}\s+)?((?:19|20)\d\d)", re.ASCII)


class Column(NamedTuple):
    part: str
    item: str
    year: int


class Layout(NamedTuple):
    columns: list[Column]
    anchors: list[float] | None  # where each column's printed number or year begins


def _numbers(grid: Grid, block: Block) -> dict[int, list[float]]:
    found = defaultdict(list)
    for row in block.captions:
        for column, text in cells_in(grid, row):
            if numbered := _NUMBERED.fullmatch(text):
                found[int(numbered[1])].append(span_of(grid, row, column)[0])
    return found


def _in_order(grid: Grid, places: list[list[float]]) -> list[float] | None:
    """One place for each column, from left to right. A caption such as “Cols. 4 − 5” repeats numbers."""
    anchors = [-math.inf]
    for candidates in places:
        if not (further := [place for place in candidates if place > anchors[-1]]):
            return None
        anchors.append(min(further))
    return None if grid.spaced and not grid.spans else anchors[1:]


def detail_layout(grid: Grid, edition: Edition, block: Block, year: int) -> Layout:
    """A block is known by the column numbers over it; a caption or two may be displaced."""
    printed, numbers, blocks = _numbers(grid, block), edition.detail_columns, edition.detail_blocks
    items = [item for item, number in numbers.items() if number in printed]
    usual = [item for each in blocks if 2 * sum(item in items for item in each) > len(each) for item in each]
    unbroken = len(items) > 2 and numbers[items[-1]] - numbers[items[0]] == len(items) - 1
    if not unbroken or (set(items) < set(usual) and _widest(grid, block) > len(items)):
        items = usual
    if not items and block.position >= len(blocks):
        message = "It is not clear which columns of Part 1 these are."
        raise grid.error("unknown-block", message, "Include the numbered captions.", min(block.origins))
    items = items or list(blocks[block.position])
    anchors = _in_order(grid, [printed[numbers[item]] for item in items])
    return Layout([Column("detail", item, year) for item in items], anchors)


def _widest(grid: Grid, block: Block) -> int:
    return max(len(figures_in(grid, block, row)) for row in block.starts)


def history_layout(grid: Grid, edition: Edition, history: HistoryPart, block: Block, year: int) -> Layout:
    ends = list(range(year - edition.year_ends + 1, year + 1))
    printed = _numbers(grid, block)
    places = [printed[number] for number in range(edition.first_column, edition.first_column + len(ends))]
    rows = {
        row: [
            (int(y[1]), span_of(grid, row, at)[0]) for at, text in cells_in(grid, row) if (y := _YEAR.fullmatch(text))
        ]
        for row in block.captions
    }
    seen = {end for years in rows.values() for end, _ in years}
    # Text can drop a year to another line, or run it into a caption. The rest still vouch for the usual year-ends.
    if grid.spaced and ends[0] in seen and seen <= set(ends) and len(seen) >= len(ends) - 2:
        rows = {row: years for row, years in rows.items() if len(years) == len(ends)}
    for row, years in rows.items():
        if len(years) > 1:
            ends, places = [end for end, _ in years], [[place] for _, place in years]
            if ends != list(range(year - len(ends) + 1, year + 1)):
                message = f"These year-ends do not run year by year to {year}, the last row's year."
                raise grid.error("impossible-age", message, "Correct the years, or add the missing rows.", row)
    after = edition.first_column + edition.year_ends
    places += [printed[after + offset] for offset in range(len(history.trailing))]
    columns = [Column(history.part, history.item, end) for end in ends]
    return Layout(columns + [Column(history.part, item, year) for item in history.trailing], _in_order(grid, places))


def block_cells(grid: Grid, block: Block, layout: Layout) -> dict[int, dict[int, tuple[int, str]]]:
    """Each row's cells and their columns in the file, by their index in the layout."""
    count = len(layout.columns)
    counted = by_leaders(grid, block, count) if grid.blanks and grid.spans else {}
    if grid.spans:
        placed = is_set_in_columns(grid, block)
        if placed and grid.spaced and layout.anchors and not counted:
            counted = by_totals(grid, block, [column.item for column in layout.columns], layout.anchors)
        layout = layout._replace(anchors=settled_anchors(grid, block, count, layout.anchors) if placed else None)
    return {
        row: dict(zip(counted[row], figures_in(grid, block, row), strict=True))
        if row in counted
        else _row_cells(grid, block, layout, row)
        for row in block.origins
    }


def _row_cells(grid: Grid, block: Block, layout: Layout, row: int) -> dict[int, tuple[int, str]]:
    cells, count = figures_in(grid, block, row), len(layout.columns)
    if len(cells) > count:
        raise _too_many(grid, block, count, row)
    if len(cells) == count and (grid.paged or grid.spaced):
        return dict(enumerate(cells))
    if grid.spaced and (block.title.part, block.origins[row], len(cells)) == (2, TOTAL, 2):
        return dict(enumerate(cells, count - 2))  # its label stands among the columns, and may push them along
    if layout.anchors and (grid.spans or layout.anchors[0] >= min(block.starts.values())):
        indexes = [index_at(layout.anchors, span_of(grid, row, column)) for column, _ in cells]
        beyond = not grid.spans and cells and cells[-1][0] > 2 * layout.anchors[-1] - layout.anchors[-2] - 1
        if beyond or -1 in indexes or len(set(indexes)) < len(indexes):
            raise _too_many(grid, block, count, row)
    elif grid.paged or grid.spaced:
        indexes = _by_count(grid, block, layout, row, [text for _, text in cells])
    else:
        starts = [start for at, start in block.starts.items() if block.origins[at] != TOTAL]
        start = max(starts, default=block.starts[row])
        indexes = [column - start for column, _ in cells]
        if indexes and not 0 <= indexes[0] <= indexes[-1] < count:
            raise _too_many(grid, block, count, row)
    return dict(zip(indexes, cells, strict=True))


def _by_count(grid: Grid, block: Block, layout: Layout, row: int, texts: list[str]) -> list[int]:
    """With no positions to go by, a short row can be placed only where the blank itself has empty cells."""
    origin, columns = block.origins[row], layout.columns
    if all(map(is_missing, texts)):
        return list(range(len(texts)))
    year_ends = sum(column.item == columns[0].item for column in columns)
    if block.title.part > 1 and origin == TOTAL and len(texts) == len(columns) - year_ends:
        return list(range(year_ends, len(columns)))
    if block.title.part > 1 and origin.isdigit():
        corner = sum(column.year < int(origin) for column in columns)
        skipped = 0 if is_missing(texts[0]) else corner
        undefined = max(0, 3 - (year_ends - corner)) if block.title.part == 2 else 0  # development of a young year
        if skipped + len(texts) in (len(columns), len(columns) - undefined):
            return list(range(skipped, skipped + len(texts)))
    message = f"This row has {len(texts)} figures for {len(columns)} columns, and nothing shows which are empty."
    remedy = "Upload the PDF itself, or write 0 or XXX in every empty cell."
    if not grid.spaced:
        remedy = "Give this table in a workbook or as text, with its column numbers above it."
    raise grid.error("shifted-row", message, remedy, row)


def _too_many(grid: Grid, block: Block, count: int, row: int) -> InputError:
    message = f"This row's figures do not fit the {count} columns that its block of Part {block.title.part} holds."
    return grid.error("too-many-cells", message, "Look for a figure split in two, or a cell too many.", row)
