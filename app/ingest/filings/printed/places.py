"""Finds a printed block's columns from its own rows, for where its captions are absent or stand elsewhere."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from app.data.statements import TOTAL
from app.ingest.cells.grid import Grid, Span
from app.ingest.cells.numbers import is_missing
from app.ingest.filings.printed.blocks import Block, figures_in

_WIDEST_BLOCK = 13
_ROUNDING = 5
_SIGNS = {"gross": 1, "ceded": -1, "net": -1, "paid": 1, "unpaid": 1}  # by an item's last word

Places = dict[int, list[int]]  # for each row, the index of each figure's column


@dataclass
class _Stack:
    """Cells that stand above one another."""

    right: float
    rows: set[int]
    unused: bool  # nothing but XXX


def span_of(grid: Grid, row: int, column: int) -> Span:
    return grid.spans.get((row, column), (column, column + 0.5))


def by_leaders(grid: Grid, block: Block, count: int) -> Places:
    """Where every empty cell is a run of dots, cells can be counted off. Some leaders stop short of their figure."""
    return _counted(grid, block, count, reach=0) or _counted(grid, block, count, reach=1)


def _counted(grid: Grid, block: Block, count: int, reach: int) -> Places:
    """Nothing unless every row comes out even. A label may have a run of dots of its own."""
    slots: dict[int, list[bool]] = {}
    for row, start in block.starts.items():
        label_end = span_of(grid, row, start - 1)[1]
        starts = [span_of(grid, row, column)[0] for column, _ in figures_in(grid, block, row)]
        empty = [left for left, right in grid.blanks.get(row, ()) if left >= label_end and right + reach not in starts]
        slots[row] = [left in starts for left in sorted(starts + empty)]
    lengths = {len(each) for row, each in slots.items() if block.origins[row] != TOTAL}
    if not lengths <= {count, count + 1} or any(len(each) > count and each[0] for each in slots.values()):
        return {}
    if len(lengths) > 1 and any(len(each) == count and not each[0] for each in slots.values()):
        return {}
    return {
        row: [index for index, is_filled in enumerate(each[-count:]) if is_filled]
        for row, each in slots.items()
        if len(each) in (count, count + 1)
    }


def is_set_in_columns(grid: Grid, block: Block) -> bool:
    """False for text whose figures merely follow one another."""
    if not grid.spaced:
        return True
    rows = _spans(grid, block).values()
    gaps = [after[0] - before[1] for row in rows for before, after in pairwise(row)]
    return bool(grid.spans) and 2 * sum(gap > 1 for gap in gaps) >= len(gaps) and bool(_stacks(grid, block))


def settled_anchors(grid: Grid, block: Block, count: int, captioned: list[float] | None) -> list[float] | None:
    """A place within each column, left of where its figures end. Text made from a PDF can displace the captions."""
    full = [row for row in _spans(grid, block).values() if len(row) == count]
    if captioned and any(index_at(captioned, span) != index for row in full for index, span in enumerate(row)):
        captioned = None
    if captioned and not grid.spaced:
        return captioned
    stacks = _columns(grid, block)
    if len(stacks) == count:
        return [-math.inf, *(stack.right for stack in stacks[:-1])]
    if captioned or not full:
        return captioned
    ends = [[row[index][1] for row in full] for index in range(count)]
    return [-math.inf, *((3 * max(before) + min(after)) / 4 for before, after in pairwise(ends))]


def by_totals(grid: Grid, block: Block, items: Sequence[str], captioned: list[float]) -> Places:
    """Text can set figures a column away from their captions, and then only their sum shows which columns are empty.

    Of the placings under which every row adds up to its net total, this is the nearest to the captions, if one is.
    """
    signs = [0 if "premium" in item else _SIGNS.get(item.rpartition("_")[2], 0) for item in items]
    total = next((at for at, item in enumerate(items) if item in ("total_paid_net", "total_unpaid_net")), None)
    stacks = _columns(grid, block)
    if total is None or len(items) > _WIDEST_BLOCK or not 0 < len(stacks) < len(items):
        return {}
    edges = [-math.inf, *(stack.right for stack in stacks[:-1])]
    rows = {
        row: [(index_at(edges, span_of(grid, row, at)), _amount(text)) for at, text in figures_in(grid, block, row)]
        for row in block.starts
    }
    near = [index_at(captioned, (stack.right, stack.right)) for stack in stacks]
    fitting = sorted(
        (sum(moves), placing)
        for placing in combinations(range(len(items)), len(stacks))
        if total in placing
        and max(moves := [abs(at - usual) for at, usual in zip(placing, near, strict=True)]) <= 1
        and all(abs(sum(signs[placing[at]] * amount for at, amount in row)) <= _ROUNDING for row in rows.values())
    )
    if not fitting or (len(fitting) > 1 and fitting[0][0] == fitting[1][0]):
        return {}
    return {row: [fitting[0][1][at] for at, _ in cells] for row, cells in rows.items()}


def _amount(text: str) -> int:
    return int(re.sub("[^0-9]", "", text)[:18] or 0) * (-1 if text[0] in "(-−" else 1)


def index_at(anchors: list[float], span: Span) -> int:
    return sum(anchor < span[1] for anchor in anchors) - 1


def _spans(grid: Grid, block: Block) -> dict[int, list[Span]]:
    return {row: [span_of(grid, row, column) for column, _ in figures_in(grid, block, row)] for row in block.starts}


def _columns(grid: Grid, block: Block) -> list[_Stack]:
    """The columns that hold anything. XXX is centred, and may stand clear of its column's figures."""
    stacks = _stacks(grid, block)
    for at in reversed(range(1, len(stacks))):
        before, after = stacks[at - 1], stacks[at]
        if before.unused and not after.unused and not before.rows & after.rows:
            stacks[at - 1 : at + 1] = [_Stack(after.right, before.rows | after.rows, False)]
    return stacks


def _stacks(grid: Grid, block: Block) -> list[_Stack]:
    """From left to right; none if two cells of one row fall together."""
    cells = [(span_of(grid, row, at), row, text) for row in block.starts for at, text in figures_in(grid, block, row)]
    stacks: list[_Stack] = []
    for (left, right), row, text in sorted(cells):
        if not stacks or left >= stacks[-1].right:
            stacks.append(_Stack(right, set(), True))
        last = stacks[-1]
        if row in last.rows:
            return []
        last.right, last.unused = max(last.right, right), last.unused and is_missing(text)
        last.rows.add(row)
    return stacks
