"""Proposes a triangle that has no header, from its shape alone."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, is_total
from app.ingest.cells.numbers import is_missing, parse_figure
from app.ingest.cells.ranges import Area
from app.ingest.layouts.crossing import crossed
from app.ingest.layouts.headings import heading_of, texts_above
from app.ingest.layouts.layout import Axis, Layout, Strength
from app.ingest.layouts.wide import SHAPE
from app.ingest.limits import HEADER_SEARCH_ROWS, MAX_ORIGINS


def propose_staircase(grid: Grid) -> Iterator[Layout]:
    """Origins in order, each with one figure fewer than the last and the newest with one, can only be a triangle."""
    if len(grid.rows) > MAX_ORIGINS + HEADER_SEARCH_ROWS:
        return
    rows = [
        at for at, row in enumerate(grid.rows) if any(map(parse_figure, row[1:])) and not is_total(grid.cell(at, 0))
    ]
    starts = [period.start for row in rows if (period := readings(grid.cell(row, 0)).get(""))]
    even = {later - earlier for earlier, later in pairwise(starts)} in ({1}, {3}, {6}, {12})
    if not (even and len(starts) == len(rows) > 2):
        return
    steps = [_figures_in(grid.rows[row][1:]) for row in rows] == list(range(len(rows), 0, -1))
    # A header that is not understood may say something else.
    if not steps or any(sum(bool(text.strip()) for text in row) > 2 for row in grid.rows[: rows[0]]):
        return
    step, columns = starts[1] - starts[0], range(1, len(rows) + 1)
    ages = Axis([f"{step * lag} months" for lag in columns], [rows[0]] * len(columns), columns)
    cells = crossed(grid, Axis.down(grid, 0, rows), ages, columns, False)
    message = f"The triangle has no header row, so its ages were taken as {step}, {2 * step}, {3 * step} months and on."
    area = Area(rows[0], 0, rows[-1] + 1, columns.stop)
    yield Layout(
        SHAPE,
        Strength.SHAPE_ALONE,
        area,
        rows[0],
        area._replace(top=0),
        heading_of(grid, [text for _, text in texts_above(grid, rows[0], 0, columns.stop)]),
        cells.origins,
        cells.ages,
        fields=[cells.figures],
        across=range(columns.stop),
        notes=[grid.finding("warning", "ages-assumed", message, "If that is wrong, add a row of ages.", rows[0])],
    )


def _figures_in(cells: Sequence[str]) -> int:
    """How many figures open a row; none if anything follows them."""
    count = next((at for at, text in enumerate(cells) if not parse_figure(text.strip())), len(cells))
    return count if all(is_missing(text.strip()) for text in cells[count:]) else 0
