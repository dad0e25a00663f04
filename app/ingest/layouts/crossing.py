"""What the layouts of wide triangles share: a figure stands where a row's label and a column's label cross."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid
from app.ingest.cells.headers import refuse_huge
from app.ingest.cells.numbers import parse_figure
from app.ingest.layouts.layout import Axis, Field
from app.ingest.triangles.axes import age_in
from app.ingest.vocabulary.measures import Measure
from app.ingest.vocabulary.roles import role_of


class Crossing(NamedTuple):
    """An entry for each cell, row by row."""

    origins: Axis
    ages: Axis
    figures: Field
    row_of: Sequence[int]  # each entry's index among the rows


def crossed(
    grid: Grid, down: Axis, across: Axis, columns: Sequence[int], turned: bool, shifts: Mapping[int, int] | None = None
) -> Crossing:
    """`shifts` gives the rows whose cells stand left or right of their headings, and by how many columns."""
    refuse_huge(grid, across.rows[0], len(down.rows), len(columns))
    shifts = shifts or {}
    pairs = [
        (at, index) for at, row in enumerate(down.rows) for index in range(max(-shifts.get(row, 0), 0), len(columns))
    ]
    row_of, column_of = [at for at, _ in pairs], [index for _, index in pairs]
    rows = [down.rows[at] for at in row_of]
    places = [columns[index] + shifts.get(row, 0) for row, index in zip(rows, column_of, strict=True)]
    side, top = down.taken(row_of), across.taken(column_of)
    figures = Field(Measure(None), range(len(pairs)), rows, places)
    return Crossing(top, side, figures, row_of) if turned else Crossing(side, top, figures, row_of)


def is_turned(grid: Grid, down: Axis, across: Axis, columns: Sequence[int]) -> bool:
    """Whether the origins run across the top: ages stand down the side, or only so is no figure before its origin."""
    if age_in(across.texts[0]) is not None:
        return False
    if all(age_in(text) is not None for text in down.texts):
        return True
    sides, tops = [_months(text) for text in down.texts], [_months(text) for text in across.texts]
    filled = [
        (side, top)
        for row, side in zip(down.rows, sides, strict=True)
        for column, top in zip(columns, tops, strict=True)
        if side and top and (figure := parse_figure(grid.cell(row, column))) and figure.value
    ]
    if role_of(down.caption) == "origin" and any(top[-1] >= side[0] for side, top in filled):
        return False
    return any(top[-1] < side[0] for side, top in filled) and not any(side[-1] < top[0] for side, top in filled)


def _months(text: str) -> range | None:
    period = max(readings(text).values(), default=None)
    return period and range(period.start, period.start + period.months)


def figures_in(grid: Grid, row: int, columns: Sequence[int]) -> list[float]:
    cells = grid.rows[row]
    figures = (parse_figure(cells[column]) for column in columns if column < len(cells) and cells[column])
    return [figure.taking(grid.options.decimal_mark or ".") for figure in figures if figure and figure.value]


def are_link_ratios(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> bool:
    """Small fractions that settle down to 1 are no amounts."""
    series = [figures for row in rows[:40] if (figures := figures_in(grid, row, columns))]
    every = [figure for figures in series for figure in figures]
    if len(every) < 3 or not 0 < min(every) <= max(every) < 100 or 2 * sum(each % 1 > 0 for each in every) < len(every):
        return False
    longest = max(series, key=len)
    first = median(figures[0] for figures in series)
    return len(longest) > 1 and 0.97 < longest[-1] < 1.15 and first > longest[-1] + 0.02 and min(every) > 0.6


def are_ratios_of(grid: Grid, row: int, amounts: int, columns: Sequence[int]) -> bool:
    """Whether a row holds ratios, where the other row holds amounts."""
    small, large = figures_in(grid, row, columns[:20]), figures_in(grid, amounts, columns[:20])
    fractions = any(figure % 1 for figure in small) or set(small) == {1}
    return bool(fractions and large) and max(small) < 50 and median(large) > 10 * median(small) > 5
