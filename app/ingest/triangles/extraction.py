"""From a layout's cells to statements, for long and wide triangles alike."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from app.data.grain import coarser
from app.data.statements import Statement, month_index, size_of_units
from app.ingest.cells.grid import Grid
from app.ingest.cells.numbers import is_dash, note_errors, read_numbers
from app.ingest.layouts.layout import Layout
from app.ingest.options import GRAIN_MONTHS
from app.ingest.triangles.assembly import EXPOSURE_LAYOUT, Series, assemble, row_labels, stated_facts
from app.ingest.triangles.axes import Origins, age_in, read_evaluations, read_origins
from app.ingest.vocabulary.measures import BOOKED
from app.wording import listed

_UNITS = {1: "units", 1000: "thousands", 1_000_000: "millions"}
_VAST = 1e13  # more than any insurer has paid in any hard currency


def extract_triangles(grid: Grid, layout: Layout) -> list[Statement]:
    assert layout.origins
    origins = read_origins(layout.origins.cells(grid), layout.origins.caption)
    series = []
    for field in layout.fields:
        cells = field.cells(grid)
        series.append(Series(field.measure, cells, read_numbers(cells, errors=False), field.entries, None))
    if layout.ages:
        _date(grid, layout, origins, [each for each, field in zip(series, layout.fields, strict=True) if field.aged])
    if layout.shape == "triangle":
        _settle_ratios(grid, layout, series)
    _note_doubts(grid, layout)
    labels = row_labels(grid, layout.labels, len(origins.labels))
    statements = assemble(grid, layout, labels, origins, series)
    valuation = month_index(max((each.valuation for each in statements), default=1))
    for each in series:
        _note_gaps(grid, each, origins, valuation, wide=layout.shape == "triangle")
    _note_empty_origins(grid, layout, origins, series, valuation)
    units = _units(grid, layout, series[0])
    return [stated_facts(grid, layout, _regrouped(grid, replace(each, units=units))) for each in statements]


def _date(grid: Grid, layout: Layout, origins: Origins, series: list[Series]) -> None:
    """Gives each figure its evaluation. By calendar period, the corner before an origin began is often zeros."""
    assert layout.ages
    dated = age_in(layout.ages.texts[0]) is None
    filled = [False] * len(origins.labels)
    for each in series:
        for entry, amount in zip(each.entries, each.amounts, strict=True):
            if amount or (amount is not None and not dated):
                filled[entry] = True
    ends = read_evaluations(layout.ages.cells(grid), origins, layout.ages.caption, filled)
    for each in series:
        each.ends = [ends[entry] for entry in each.entries]
        early = (ends[entry] < origins.starts[entry] for entry in each.entries)
        each.amounts = [None if before else amount for amount, before in zip(each.amounts, early, strict=True)]


def _settle_ratios(grid: Grid, layout: Layout, series: list[Series]) -> None:
    """Loss ratios are known by their title, their percent signs, or by being fractions beside a large premium."""
    triangle = next((each for each in series if each.ends), series[0])
    sizes = [abs(amount) for amount in triangle.amounts if amount]
    premiums = [amount for each in series if each.measure.kind == "premium" for amount in each.amounts if amount]
    signs = 2 * sum("%" in text for text in triangle.cells.texts) > len(sizes)
    fractions = bool(sizes and premiums) and max(sizes) < 5 and median(sizes) % 1 > 0 and median(premiums) > 50
    titled = layout.heading.loss_ratios and median(sizes or [0]) < 300
    if not (signs or fractions or titled if grid.options.ratios is None else grid.options.ratios):
        return
    triangle.measure = triangle.measure._replace(ratio=True)
    series[:] = [each for each in series if each.measure.kind != BOOKED]  # these may be ratios too
    if sizes and not signs and median(sizes) > 5:
        triangle.amounts = [None if amount is None else round(amount / 100, 14) for amount in triangle.amounts]
        grid.note("warning", "percent-caption", "The loss ratios were read as percentages.", None, layout.header)


def _note_doubts(grid: Grid, layout: Layout) -> None:
    for doubt in layout.heading.doubts:
        of_basis = "gross" in doubt.rpartition("”")[2] or "ceded" in doubt.rpartition("”")[2]
        if not (grid.options.basis if of_basis else grid.options.measure):
            remedy = f"Check the {'basis' if of_basis else 'measure'} in the preview, and state it there."
            grid.note("warning", "caption-doubtful", f"The caption {doubt}.", remedy, layout.header)


def _note_gaps(grid: Grid, series: Series, origins: Origins, valuation: int, wide: bool) -> None:
    """Errors, dashes and holes among the figures that were known by the valuation."""
    cells, amounts, ends = series.cells, series.amounts, series.ends
    gaps = [
        at
        for at, amount in enumerate(amounts)
        if amount is None and (ends is None or origins.starts[series.entries[at]] <= ends[at] <= valuation)
    ]
    note_errors(cells, gaps)
    if not (wide and ends) or grid.seen.cumulative is False:
        return
    if dash := [at for at in gaps if is_dash(cells.texts[at])][:1]:
        message = "Dashes inside the triangle were read as missing figures, not as zeros."
        grid.note("warning", "dash-as-missing", message, "Write 0 where nothing is meant.", *cells.place(*dash))
    known: dict[int, list[int]] = {}
    for at in (at for at, amount in enumerate(amounts) if amount) if grid.typed and gaps else ():
        known.setdefault(origins.starts[series.entries[at]], []).append(ends[at])
    for at in gaps:
        around = known.get(origins.starts[series.entries[at]], [0])
        if min(around) < ends[at] < max(around) and ends[at] not in around and not cells.texts[at]:
            if cells.place(at) not in grid.facts.errors:
                message = "This cell, between two figures, is empty or holds an error, and was read as missing."
                grid.note("warning", "cell-missing", message, "Fill it in if it is known.", *cells.place(at))
            return


def _note_empty_origins(grid: Grid, layout: Layout, origins: Origins, series: Sequence[Series], valuation: int) -> None:
    losses = [each for each in series if each.ends and not each.measure.per_origin]
    held = {
        origins.labels[entry]
        for each in losses
        for entry, amount in zip(each.entries, each.amounts, strict=True)
        if amount is not None
    }
    first = min(
        (start for label, start in zip(origins.labels, origins.starts, strict=True) if label in held), default=0
    )
    empty = {
        label: entry
        for entry, label in reversed(list(enumerate(origins.labels)))
        if label not in held and first < origins.starts[entry] <= valuation
    }
    if held and empty and layout.origins:
        names = listed(sorted(empty))
        message = f"There is no usable figure for origin {names}, so no estimate takes it in."
        remedy = "Fill in its figures, with 0 if there were no claims."
        place = layout.origins.cells(grid).place(empty[min(empty)])
        grid.note("warning", "origin-missing", message, remedy, *place, origin=min(empty), found=names)


def _units(grid: Grid, layout: Layout, series: Series) -> str | None:
    """A title speaks of the figures as they are shown, and a cell's format may show them in thousands or millions."""
    titled = layout.heading.units
    figures = [at for at, amount in enumerate(series.amounts[:2000]) if amount]
    if not (titled and figures) or grid.options.units:
        return titled
    scale = Counter(grid.facts.scales.get(series.cells.place(at), 1) for at in figures).most_common(1)[0][0]
    if scale > 1:
        stored = _UNITS[max(size_of_units(titled) // scale, 1)]
        message = f"The cells are formatted to show {titled}. The figures stored in them are in {stored}."
        grid.note("info", "units-by-format", message, None, *series.cells.place(figures[0]))
        return stored
    if median(abs(series.amounts[at] or 0) for at in figures) * size_of_units(titled) > _VAST:
        message = f"The title says {titled}, but the figures seem too large for that."
        grid.note("warning", "units-doubtful", message, "State the units in the preview.", layout.header)
    return titled


def _regrouped(grid: Grid, statement: Statement) -> Statement:
    grain, step = grid.options.grain, grid.options.development_grain
    if not (grain or step) or not statement.values:
        return statement
    try:
        return coarser(statement, grain and GRAIN_MONTHS[grain], step and GRAIN_MONTHS[step])
    except ValueError as error:
        if not grain:
            return statement  # alone, the development grain is the length of a lag, which may exceed an origin
        if statement.layout == EXPOSURE_LAYOUT:
            grid.note("warning", "impossible-grain", str(error), "Give the premium or exposure by the same periods.")
            return statement
        raise grid.error("impossible-grain", str(error), "Choose longer origin periods, or none.") from None
