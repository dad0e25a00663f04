"""Where a remembered range stands in a later file, whose triangles have gained origins and ages."""

from collections.abc import Sequence

from app.ingest.cells.grid import Grid, is_total
from app.ingest.cells.numbers import parse_figure
from app.ingest.cells.ranges import Area
from app.ingest.layouts.crossing import are_ratios_of


def regrown(grid: Grid, areas: Sequence[Area]) -> list[Area]:
    """In the order given. A range under or beside one that grew may have been pushed along."""
    found: dict[Area, Area] = {}
    for area in sorted(areas):
        down = max((new.bottom - old.bottom for old, new in found.items() if old.bottom <= area.top), default=0)
        across = max((new.right - old.right for old, new in found.items() if old.right <= area.left), default=0)
        pushed = Area(area.top + down, area.left + across, area.bottom + down, area.right + across)
        found[area] = _grown(grid, max((area, pushed), key=lambda each: _fit(grid, each)))
    return [found[area] for area in areas]


def _filled(grid: Grid, row: int, area: Area) -> int:
    return sum(bool(text.strip()) for text in grid.rows[row][area.left : area.right]) if row < len(grid.rows) else 0


def _fit(grid: Grid, area: Area) -> tuple[bool, int]:
    """A triangle fills its range best from the top left, and has no empty row."""
    counts = [_filled(grid, row, area) for row in range(area.top, area.bottom)]
    return all(counts), sum(counts)


def _grown(grid: Grid, area: Area) -> Area:
    """With the rows of figures that follow on, and the columns that the staircase has gained with them."""
    bottom, columns = area.bottom, range(area.left + 1, area.right)
    while 0 < _filled(grid, bottom, area) <= _filled(grid, bottom - 1, area):
        cells = grid.rows[bottom][: area.right]
        figures = any(map(parse_figure, cells[area.left :]))
        if not figures or any(map(is_total, cells)) or are_ratios_of(grid, bottom, bottom - 1, columns):
            break
        bottom += 1
    right, oldest = area.right, range(area.top, min(area.top + 3, len(grid.rows)))
    # A new age has figures for the oldest origins alone. A column of ultimates has one for the newest too.
    while (
        bottom <= len(grid.rows)
        and any(parse_figure(grid.cell(row, right)) for row in oldest)
        and (not grid.cell(bottom - 1, right) or not grid.cell(bottom - 1, area.left + 1))
    ):
        right += 1
    return area._replace(bottom=bottom, right=right)
