"""Reads each of a sheet's layouts as a source."""

from dataclasses import replace
from functools import partial

from app.data.statements import Statement
from app.findings import InputError
from app.ingest.cells.grid import Grid, Seen, is_total, quoted
from app.ingest.cells.numbers import parse_figure
from app.ingest.layouts.crossing import figures_in
from app.ingest.layouts.deciding import layouts_of
from app.ingest.layouts.layout import Layout
from app.ingest.listings.flows import extract_listing
from app.ingest.mapping import rename_columns
from app.ingest.sources import Source, attempt
from app.ingest.triangles.extraction import extract_triangles


def sources_on(grid: Grid) -> list[Source]:
    layouts = layouts_of(grid)
    numbered = len(layouts) > 1 or grid.options.range is not None
    sources = [_source(grid.piece(at) if numbered else grid, layout) for at, layout in enumerate(layouts, 1)]
    if grid.options.range is None and (read := [source for source in sources if source.statements]):
        _note_leftovers(read[-1].grid, max(map(_bottom, layouts)))
    return sources


def _bottom(layout: Layout) -> int:
    return max([layout.area.bottom, *(field.rows[-1] + 1 for field in layout.fields if field.rows)])


def _source(grid: Grid, layout: Layout) -> Source:
    if grid.options.columns and not any(grid.is_stated(layout.header, at) for at in range(layout.area.right)):
        rename_columns(grid, layout.header)
        layout = next((each for each in layouts_of(grid) if each.area.overlaps(layout.area)), layout)
    grid.seen = Seen(layout.header, dict(layout.columns), layout.across, layout.shown, layout.heading.titles)
    grid.seen.measure_named = layout.heading.named or bool(grid.options.measure)
    if layout.workings and not (grid.options.measure or grid.options.ratios is not None or grid.options.skip):
        remedy = "If it holds losses, name its measure in the preview."
        source = Source(grid, layout.shape)
        why = f"{layout.workings}, so it was not used."
        source.pass_over(grid.finding("warning", "rows-passed-over", why, remedy, layout.header))
    else:
        (source,) = attempt(grid, layout.shape, partial(_extract, layout=layout))
    return replace(source, layout=layout)


def _extract(grid: Grid, layout: Layout) -> list[Statement]:
    if layout.refusal:
        raise InputError(*layout.refusal)
    grid.findings += layout.notes
    if not (layout.origins and layout.origins.rows):
        return []
    if hidden := sorted(grid.facts.hidden_rows.intersection(layout.origins.rows)):
        message = f"Rows that are hidden or filtered out were read with the rest: {len(hidden):,}, starting here."
        grid.note("warning", "hidden-rows", message, "If they do not belong, delete them.", hidden[0])
    return extract_listing(grid, layout) if layout.shape == "listing" else extract_triangles(grid, layout)


def _note_leftovers(grid: Grid, start: int) -> None:
    for row in range(start, len(grid.rows)):
        if any(map(parse_figure, grid.rows[row])) and not any(map(is_total, grid.rows[row])):
            label = next(text for text in grid.rows[row] if text.strip())
            message = f"The figures from this row ({quoted(label)}) down were not used."
            figures = figures_in(grid, row, range(len(grid.rows[row])))[1:]
            ratios = any(figure % 1 for figure in figures) and all(0.5 < figure < 10 for figure in figures)
            grid.note(
                "warning" if parse_figure(label) and not ratios else "info", "rows-passed-over", message, None, row
            )
            return
