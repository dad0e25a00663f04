"""The layout of a range that the user points at, with or without its header and origins."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from app.findings import InputError
from app.ingest.cells.grid import Grid, is_total
from app.ingest.cells.numbers import is_missing, parse_figure
from app.ingest.cells.ranges import Area
from app.ingest.layouts.crossing import crossed, is_turned
from app.ingest.layouts.headings import heading_of, texts_above
from app.ingest.layouts.layout import Axis, Layout, Strength
from app.ingest.layouts.wide import SHAPE
from app.ingest.options import GRAIN_MONTHS
from app.ingest.triangles.axes import heading_key, is_origin
from app.ingest.triangles.origin_spellings import counted_back


def pointed_layout(grid: Grid, area: Area, detect: Callable[[Grid], list[Layout]]) -> Layout:
    """What the detectors make of these cells alone; failing that, a block of figures with an origin to each row."""
    filled = [
        (row, column)
        for row in range(area.top, min(area.bottom, len(grid.rows)))
        for column, text in enumerate(grid.rows[row][area.left : area.right], area.left)
        if text.strip()
    ]
    try:
        if not any(parse_figure(grid.cell(*place)) for place in filled):
            message = f"The range {area.name(grid.first_row)} holds no figures."
            raise grid.error("no-figures", message, "Choose another range.")
        columns = [column for _, column in filled]
        area = Area(filled[0][0], min(columns), filled[-1][0] + 1, max(columns) + 1)
        found = [each for each in detect(grid.within(area)) if _is_sure(each, area)]
        layout = found[0] if len(found) == 1 else _block(grid.scratch(), area)
    except InputError as error:
        return Layout.refused(SHAPE, Strength.STATED, area, error)
    if not layout.heading.named:
        titles = [*layout.heading.titles, *(text for _, text in texts_above(grid, area.top, 0, area.right)[:3])]
        layout = replace(layout, heading=heading_of(grid, titles, layout.origins.caption if layout.origins else ""))
    return replace(layout, strength=Strength.STATED, workings=None)


def _is_sure(layout: Layout, area: Area) -> bool:
    """Within a range of figures alone, a row of amounts can pass for a row of ages."""
    if layout.strength != Strength.AXES:
        return layout.strength > Strength.BESIDE
    ages = list(dict.fromkeys(layout.ages.texts)) if layout.ages else []
    return not layout.refusal and _are_labels(ages) and layout.area.bottom >= area.bottom - 3


def _are_labels(texts: Sequence[str]) -> bool:
    """Words, or numbers that step evenly."""
    figures = [parse_figure(text) for text in texts if not is_missing(text)]
    if not all(figures):
        return 2 * sum(figure is None for figure in figures) > len(figures)
    steps = {abs(later.value - earlier.value) for earlier, later in pairwise(filter(None, figures))}
    return len(figures) >= len(texts) - 1 and bool(steps) and steps <= {1, 3, 6, 12}


def _block(grid: Grid, area: Area) -> Layout:
    rows = [row for row in range(area.top, area.bottom) if any(_texts(grid, row, range(area.left, area.right)))]
    first = area.left + (area.right - area.left > 1 and _are_labels([grid.cell(row, area.left) for row in rows[1:]]))
    columns = [c for c in range(first, area.right) if any(parse_figure(grid.cell(row, c)) for row in rows)]
    while len(rows) > 1 and not any(map(parse_figure, _texts(grid, rows[0], columns))):
        rows.pop(0)
    if len(rows) > 1 and _are_labels(_texts(grid, rows[0], columns)):
        rows.pop(0)
    rows = [row for row in rows if not (first and is_total(grid.cell(row, first - 1)))]
    if not (rows and columns):
        raise grid.error("no-figures", "The range holds labels but no figures.", "Choose another range.", area.top)
    header = max(rows[0] - 1, 0)
    down, across = Axis.down(grid, max(first - 1, 0), rows), Axis.across(grid, header, columns)
    if not (rows[0] and _are_labels(across.texts) and None not in map(heading_key, across.texts)):
        across = across._replace(texts=[str(lag) for lag in range(1, len(columns) + 1)])
        message = "No ages were recognised above the range, so its columns were taken as successive periods."
        grid.note("warning", "ages-assumed", message, "If that is wrong, choose the development periods.", rows[0])
    turned = is_turned(grid, down, across, columns)
    if not turned and not (first and _are_labels(down.texts) and all(map(is_origin, down.texts))):
        months = GRAIN_MONTHS[grid.options.grain or "year"]
        down = down._replace(texts=counted_back(range(len(rows) - 1, -1, -1), grid.options, months))
        message = f"No origins were recognised, so the rows were taken as {down.texts[0]} to {down.texts[-1]}."
        grid.note("warning", "origins-assumed", message, "To date them, give the valuation date.", rows[0])
    cells = crossed(grid, down, across, columns, turned)
    return Layout(
        SHAPE,
        Strength.STATED,
        area,
        header,
        area._replace(top=min(header, area.top), left=max(min(first - 1, area.left), 0)),
        heading_of(grid, [text for _, text in texts_above(grid, header, area.left, area.right, area.top)]),
        cells.origins,
        cells.ages,
        fields=[cells.figures],
        across=range(area.right),
        notes=tuple(grid.findings),
    )


def _texts(grid: Grid, row: int, columns: Iterable[int]) -> list[str]:
    return [grid.cell(row, column) for column in columns]
