"""Decides among the layouts that the detectors propose for a sheet."""

from collections.abc import Callable, Iterable

from app.ingest.cells.grid import Grid
from app.ingest.cells.ranges import ranges_in
from app.ingest.layouts.interleaved import propose_interleaved
from app.ingest.layouts.layout import Layout, Strength
from app.ingest.layouts.listing import propose_listings
from app.ingest.layouts.long import propose_long
from app.ingest.layouts.pointed import pointed_layout
from app.ingest.layouts.run_off import propose_run_off
from app.ingest.layouts.staircase import propose_staircase
from app.ingest.layouts.wide import propose_wide

Detector = Callable[[Grid], Iterable[Layout]]

# Each with the most that its proposals can rest on. A detector changes nothing, so their order decides nothing.
DETECTORS: tuple[tuple[Strength, Detector], ...] = (
    (Strength.LAG_TABLE, propose_long),
    (Strength.TRANSACTIONS, propose_listings),
    (Strength.CAPTIONS, propose_run_off),
    (Strength.PAIRED_AXES, propose_interleaved),
    (Strength.AXES, propose_wide),
    (Strength.SHAPE_ALONE, propose_staircase),
)


def layouts_of(grid: Grid) -> list[Layout]:
    """The tables of a sheet: the ranges that the user gives, or else those that the detectors find."""
    if grid.options.range is None:
        return _detected(grid)
    ranges = ranges_in(grid.options.range, grid.first_row)
    return [pointed_layout(grid, area, _detected) for sheet, area in ranges if grid.is_named(sheet)]


def _detected(grid: Grid) -> list[Layout]:
    proposals: list[Layout] = []
    for strongest, detector in DETECTORS:
        # A long table that fills its sheet leaves nothing for the weaker detectors.
        if not any(each.strength > strongest and _fills(grid, each) for each in proposals):
            proposals += detector(grid.scratch(None))
    chosen: list[Layout] = []
    for layout in sorted(proposals, key=lambda each: -each.strength):
        free = not any(each.area.overlaps(layout.area) and each.strength > layout.strength for each in chosen)
        if free and (layout.strength != Strength.BESIDE or chosen):
            chosen.append(layout)
    return sorted(chosen, key=lambda each: (each.strength <= Strength.BY_ORIGIN, each.header, each.area.left))


def _fills(grid: Grid, layout: Layout) -> bool:
    top, left, bottom, right = layout.area
    return top < 3 and not left and bottom == len(grid.rows) and right >= max(map(len, grid.rows[:50]))
