"""Recognises the run-off of each balance sheet's reserve, which looks like a triangle by origin and is none."""

from collections.abc import Iterator
from itertools import groupby

from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, quoted
from app.ingest.cells.numbers import parse_figure
from app.ingest.cells.ranges import Area
from app.ingest.layouts.layout import Layout, Strength
from app.ingest.triangles.axes import YEARS_LATER, age_in
from app.ingest.vocabulary.roles import origin_caption_in, role_of

_SEARCH_ROWS = 300


def propose_run_off(grid: Grid) -> Iterator[Layout]:
    """Rows of "one year later" under a row of years, where nothing speaks of accident or underwriting years."""
    labels = [next((text.strip() for text in row[:5] if text.strip()), "") for row in grid.rows[:_SEARCH_ROWS]]
    later = [row for row, label in enumerate(labels) if len(label) < 40 and YEARS_LATER.fullmatch(label)]
    texts = (text for row in grid.rows[: later[-1]] for text in row[:30] if text) if len(later) > 1 else None
    if texts is None or any(role_of(text) == "origin" or origin_caption_in(text) for text in texts):
        return
    for header in reversed(range(later[0])):
        years = [at for at, text in enumerate(grid.rows[header][:100]) if len(text) > 3 and readings(text)]
        if len(years) > 1 and len({grid.cell(header, at)[:2] for at in years}) < 3 and age_in(labels[header]) is None:
            break
    else:
        return
    aged = [row for row in range(header + 1, later[-1] + 1) if row in later or age_in(labels[row]) == 0]
    tables = ([row for _, row in run] for _, run in groupby(enumerate(aged), lambda each: each[1] - each[0]))
    examples = [
        f"{quoted(labels[rows[0] - 1])} is {', '.join(figures[:5])}"
        for rows in tables
        if (figures := [text for row in rows if parse_figure(text := grid.cell(row, years[0]))])
    ]
    message = (
        "This is reserve run-off by balance date, not a triangle by origin: each column follows the reserve of one "
        f"balance sheet, for that year and all earlier ones. For {grid.cell(header, years[0])}, "
        f"{'; '.join(examples[:3])}."
    )
    remedy = "Give the table by accident year. If these are accident years, caption them so."
    area = Area(header, 0, later[-1] + 1, years[-1] + 1)
    yield Layout.refused("run-off", Strength.CAPTIONS, area, grid.error("not-a-triangle", message, remedy, header))
