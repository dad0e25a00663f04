"""Proposes wide triangles: origins down the side and ages or evaluation dates across the top, or the reverse."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.findings import InputError
from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, is_total, quoted
from app.ingest.cells.headers import refuse_overflow
from app.ingest.cells.numbers import parse_figure
from app.ingest.cells.ranges import Area
from app.ingest.layouts.columns import choose_measures, filled_down, label_axes, note_unused, rows_of_measures
from app.ingest.layouts.crossing import are_link_ratios, crossed, figures_in, is_turned
from app.ingest.layouts.headings import heading_of, titled_as_workings
from app.ingest.layouts.layout import Axis, Field, Heading, Layout, Strength
from app.ingest.layouts.locating import Top, find_triangles
from app.ingest.layouts.restating import with_origins_joined, with_spans_as_ages
from app.ingest.vocabulary.measures import Measure, is_by_origin, is_derived, measure_of
from app.ingest.vocabulary.roles import captions_in_corner, role_of

SHAPE = "triangle"


def propose_wide(grid: Grid) -> Iterator[Layout]:
    grid = with_origins_joined(with_spans_as_ages(grid))
    for top in find_triangles(grid):
        area = Area(top.row, top.ages[0] if top.shared else top.origin, top.end, top.ages[-1] + top.shift + 1)
        area = area._replace(top=top.rows[0]) if top.section else area
        shown = Area(top.first_row, top.left, top.end, top.right)
        corner = " ".join(grid.cell(top.row, column) for column in range(top.left, top.ages[0]))
        heading = heading_of(grid, top.titles, "", (), top.sheet_titles, "" if role_of(corner) else corner, top.basis)
        try:
            layout = _layout(grid.scratch(top.row), top, area)
        except InputError as error:
            layout = Layout.refused(SHAPE, Strength.AXES, area, error, heading=heading)
        yield replace(layout, header=top.row, shown=shown, workings=_why_workings(grid, top, layout.heading))


def _why_workings(grid: Grid, top: Top, heading: Heading) -> str | None:
    if titled_as_workings(grid, top.titles):
        return "The title calls this a table of ratios, averages or estimates"
    columns = [column + top.shift for column in top.ages]
    if not heading.loss_ratios and are_link_ratios(grid, top.rows, columns):
        return "The figures settle down to 1, as link ratios do"
    return None


def _layout(grid: Grid, top: Top, area: Area) -> Layout:
    _check_rows(grid, top)
    rows = rows_of_measures(grid, top.rows, top.labels.get("measure"))
    corner_caption = grid.cell(top.row, top.origin)
    down = filled_down(Axis.down(grid, top.origin, rows, corner_caption))
    across = Axis.across(grid, top.row, top.ages)
    shifts = _shifts(grid, top, down)
    turned = not (shifts and role_of(corner_caption) != "age") and is_turned(grid, down, across, top.ages)
    said = [
        *captions_in_corner(corner_caption),
        *(grid.cell(top.row, column) for column in range(top.left, top.origin)),
        *top.titles,
    ]
    age_caption = " ".join(text for text in said if role_of(text) == "age")
    origin_caption = next((text for text in said if role_of(text) == "origin"), "")
    cells = crossed(grid, down, across, top.ages, turned, shifts)
    labels = {} if turned else label_axes(grid, rows, top.labels, fill=True)
    beside = {} if turned else _beside(grid, top)
    firsts = list({at: entry for entry, at in reversed(list(enumerate(cells.row_of)))}.values())[::-1]
    read_as = {} if turned else {top.origin: "origin"} | {column: role for role, column in top.labels.items()}
    read_as |= {column: measure.role for column, measure in beside.items()}
    if not top.shift:
        _note_unused(grid, top, {top.origin, *top.ages, *read_as})
    corner = " ".join(
        grid.cell(top.row, c) for c in range(top.left, top.ages[0]) if c == top.origin or c not in read_as
    )
    heading = heading_of(
        grid, top.titles, origin_caption, (), top.sheet_titles, "" if role_of(corner) else corner, top.basis
    )
    return Layout(
        SHAPE,
        Strength.AXES,
        area,
        top.row,
        heading=replace(heading, named=heading.named or "measure" in labels),
        origins=cells.origins._replace(caption=origin_caption),
        ages=cells.ages._replace(caption=age_caption),
        labels={role: axis.taken(cells.row_of) for role, axis in labels.items()},
        fields=[
            cells.figures,
            *(_rows_by_origin(grid, top) if turned else ()),
            *(Field(each, firsts, [cells.figures.rows[at] for at in firsts], c, False) for c, each in beside.items()),
        ],
        columns=read_as,
        across=top.ages,
        by_payment=any(role_of(text) == "paid_in" for text in said),
        notes=tuple(grid.findings),
    )


def _check_rows(grid: Grid, top: Top) -> None:
    if top.unreadable is not None:
        message = f"{quoted(grid.cell(top.unreadable, top.origin))} is not an origin period."
        raise grid.error("not-an-origin", message, "Write it like 2005, 2005Q3 or 2005-07.", top.unreadable, top.origin)
    for row in (row for row in top.passed if not is_by_origin(grid.cell(row, top.origin))):
        message = f"The row {quoted(grid.cell(row, top.origin))} is not an origin, and was not used."
        grid.note("warning", "rows-passed-over", message, None, row)
    if top.ratios:
        message = f"Rows of ratios between the amounts were passed over: {len(top.ratios)}, starting here."
        grid.note("info", "rows-passed-over", message, None, top.ratios[0])
    if not top.shift and top.right >= len(grid.rows[top.row]):
        refuse_overflow(grid, top.row, top.rows)


def _beside(grid: Grid, top: Top) -> dict[int, Measure]:
    """Premium, exposure and booked ultimates. Where the header has two rows, their captions stand in the upper."""
    taken = {top.origin, *top.ages, *top.labels.values()}
    captions = {
        column: grid.cell(top.row, column)
        or (grid.cell(top.row - 1, column) if top.row and column < top.ages[0] else "")
        for column in range(top.left, top.right)
        if column not in taken and not top.shift
    }
    by_origin = {c: text for c, text in captions.items() if is_by_origin(text)}
    return choose_measures(grid, top.row, by_origin)


def _rows_by_origin(grid: Grid, top: Top) -> Iterator[Field]:
    """Where the origins run across the top, members or premium are a row just above or below the figures."""
    near = (*range(max(top.row - 2, 0), top.rows[0]), *range(top.end, min(top.end + 4, len(grid.rows))))
    for row in (row for row in near if is_by_origin(grid.cell(row, top.origin))):
        if (measure := measure_of(grid.cell(row, top.origin))) and any(figures_in(grid, row, top.ages)):
            yield Field(measure, range(len(top.ages)), [row] * len(top.ages), top.ages, aged=False)


def _shifts(grid: Grid, top: Top, down: Axis) -> dict[int, int]:
    """Trimmed text has lost the empty corner cell; text split at spaces, those before each origin's first year-end."""
    shifts = dict.fromkeys(down.rows, top.shift) if top.shift else {}
    years = [_year_in(grid.cell(top.row, column)) for column in top.ages] if grid.spaced else []
    for row, text in zip(down.rows, down.texts, strict=True) if years == sorted(years) else ():
        lost = sum(0 < year < _year_in(text) for year in years)
        if lost and len(grid.rows[row]) + lost == top.ages[0] + top.shift + len(years):
            shifts[row] = top.shift - lost
    return shifts


def _year_in(text: str) -> int:
    return max((period.year for period in readings(text).values()), default=0)


def _note_unused(grid: Grid, top: Top, used: set[int]) -> None:
    """Figures that touch the triangle under a caption that is not understood may be one of its ages."""
    note_unused(grid, top.row, range(top.left, top.right), used)
    if (last := grid.cell(top.row, top.ages[-1])).endswith("+") and _has_figures(grid, top.rows, top.ages[-1]):
        message = f"{quoted(last)} takes in all later ages, and was read as the first of them."
        grid.note("warning", "age-spans", message, "Select no tail beyond it.", top.row, top.ages[-1])
    for column in sorted(set(range(top.ages[0] - 1, min(top.ages[-1] + 2, top.right))) - used):
        caption = grid.cell(top.row, column)
        known = is_derived(caption) or is_total(caption) or measure_of(caption) or grid.as_given or top.shared
        if column > top.origin and not known and _has_figures(grid, top.rows, column):
            message = "This column holds figures, but its caption is not an age or a date, so it was not used."
            remedy = "If it belongs to the triangle, correct its caption."
            grid.note("warning", "columns-passed-over", message, remedy, top.row, column)


def _has_figures(grid: Grid, rows: Sequence[int], column: int) -> bool:
    return any(parse_figure(grid.cell(row, column)) for row in rows)
