"""Plain triangles in wide form: origins down the side and ages or evaluation dates across the top, or the reverse."""

from collections.abc import Iterable
from functools import partial
from itertools import islice, pairwise
from statistics import median

from app.data.statements import Statement
from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Area, Cells, Grid, is_total, quoted
from app.ingest.cells.headers import columns_of, refuse_huge, refuse_overflow
from app.ingest.cells.numbers import is_dash, parse_figure, read_numbers
from app.ingest.layouts.locating import Top, find_premium_tables, find_triangles
from app.ingest.limits import MAX_TRIANGLES
from app.ingest.mapping import rename_columns
from app.ingest.sources import Source, attempt
from app.ingest.triangles.assembly import Context, Series, assemble, choose_measures, row_labels
from app.ingest.triangles.axes import Origins, age_in, read_evaluations, read_origins
from app.ingest.triangles.long import read_plain_long
from app.ingest.vocabulary.captions import (
    BOOKED,
    Measure,
    is_average,
    is_booked,
    is_derived,
    is_loss_ratio,
    measure_of,
    measure_of_title,
    role_of,
    units_in,
    valuation_in,
)


def read_plain_wide(grid: Grid) -> list[Source]:
    """Reads every triangle of a grid, wherever it stands."""
    tops = find_triangles(grid)
    apart = list(islice(find_premium_tables(grid, tops), MAX_TRIANGLES)) if tops else []
    sources: list[Source] = []
    for number, top in enumerate(tops, 1):
        piece = grid.piece(number) if len(tops) + len(apart) > 1 else grid
        piece.seen.header, piece.seen.titles = top.row, top.titles
        piece.seen.area = Area(top.first_row, top.left, top.end, top.right)
        _lower_captions(piece, top)
        rename_columns(piece, top.row if piece is not grid else None)
        said = piece.options.measure or piece.options.ratios is not None
        if not said and _is_workings(grid, top):
            message = "The title calls this a table of ratios, averages or estimates, so it was not used."
            remedy = "If it holds losses, correct its title or name its measure in the preview."
            sources.append(Source(piece, "triangle"))
            sources[-1].pass_over(piece.finding("warning", "rows-passed-over", message, remedy, top.row))
        else:
            sources += attempt(piece, "triangle", partial(_read, top=top))
    if read := [source for source in sources if source.statements]:
        _note_leftovers(read[-1].grid, max(*(top.end for top in tops), *(area.bottom for area in apart), 0))
    for number, area in enumerate(apart, len(tops) + 1):
        piece = grid.piece(number)
        piece.rows = [[""] * area.left + list(row[area.left : area.right]) for row in grid.rows[area.top : area.bottom]]
        piece.first_row, piece.as_given = grid.first_row + area.top, None
        rename_columns(piece, 0)
        sources += attempt(piece, "triangle-long", read_plain_long)
    return sources


def _is_workings(grid: Grid, top: Top) -> bool:
    titles = (title for title in top.titles[:2] if not (is_loss_ratio(title) or is_booked(title)))
    if any(is_derived(title) or is_average(title) for title in titles):
        return True
    return is_average(grid.sheet or "") and not measure_of_title(*top.titles).kind


def _lower_captions(grid: Grid, top: Top) -> None:
    """Where the header has two rows, the caption of premium or exposure stands in the upper one."""
    beside = (c for c in range(top.left, top.ages[0]) if top.row and c != top.origin and not grid.cell(top.row, c))
    upper = {
        c: text for c in beside if (measure := measure_of(text := grid.cell(top.row - 1, c))) and measure.per_origin
    }
    if upper:
        header = [upper.get(column, text) for column, text in enumerate(grid.rows[top.row])]
        grid.rows = [*grid.rows[: top.row], header, *grid.rows[top.row + 1 :]]


def _note_leftovers(grid: Grid, start: int) -> None:
    for row in range(start, len(grid.rows)):
        if any(map(parse_figure, grid.rows[row])) and not any(map(is_total, grid.rows[row])):
            label = next(text for text in grid.rows[row] if text.strip())
            message = f"The figures from this row ({quoted(label)}) down were not used."
            grid.note("warning" if parse_figure(label) else "info", "rows-passed-over", message, None, row)
            return


def _read(grid: Grid, top: Top) -> list[Statement]:
    rows = top.rows
    if top.unreadable is not None:
        message = f"{quoted(grid.cell(top.unreadable, top.origin))} is not an origin period."
        raise grid.error("not-an-origin", message, "Write it like 2005, 2005Q3 or 2005-07.", top.unreadable, top.origin)
    for row in top.passed:
        message = f"The row {quoted(grid.cell(row, top.origin))} is not an origin, and was not used."
        grid.note("warning", "rows-passed-over", message, None, row)
    refuse_huge(grid, top.row, len(rows), len(top.ages))
    others = [] if top.shift else [c for c in range(top.left, top.right) if c != top.origin and c not in top.ages]
    roles = columns_of(grid, top.row, [_label_role(grid, top, column, others) for column in range(top.right)])
    if not top.shift and top.right >= len(grid.rows[top.row]):
        refuse_overflow(grid, top.row, rows)
    if _is_turned(grid, top):
        origins = read_origins(grid.block([(top.row, column) for column in top.ages]))
        series, labels = [_triangle(grid, top, origins, turned=True)], row_labels(grid, top.ages, {})
        beside: dict[int, Measure] = {}
    else:
        origins = read_origins(grid.column(top.origin, rows))
        if grid.spaced:
            _restore_corner(grid, top, origins)
        _fill_down(grid, rows, roles.values())
        series, labels = [_triangle(grid, top, origins)], row_labels(grid, rows, roles)
        beside = {c: each for c, each in choose_measures(grid, top.row, others).items() if each.per_origin}
        grid.seen.columns = {top.origin: "origin"} | {column: role for role, column in roles.items()}
    for column, measure in beside.items():
        cells = grid.column(column, rows)
        series.append(Series(measure, cells, read_numbers(cells), range(len(rows)), None))
        grid.seen.columns[column] = measure.role
    grid.seen.across = top.ages
    if not top.shift:
        _note_unused(grid, top, {top.origin, *top.ages, *roles.values(), *beside})
    corner = " ".join(grid.cell(top.row, column) for column in range(top.left, top.ages[0]) if column not in beside)
    title = measure_of_title("" if role_of(corner) else corner, *top.titles)
    grid.seen.measure_named = bool(title.kind or grid.options.measure or "measure" in roles)
    title = title.within(Measure(None, top.basis)).within(measure_of_title(*top.sheet_titles, *grid.names))
    _settle_ratios(grid, top, series)
    said = " ".join([corner, *top.titles, *top.sheet_titles])
    return assemble(grid, labels, origins, series, Context(title, units_in(said), valuation_in(said)))


def _fill_down(grid: Grid, rows: list[int], columns: Iterable[int]) -> None:
    """A merged cell, like a pivot table, gives its label in the first of its rows alone."""
    for column in columns:
        filled = list(grid.rows)
        for above, row in pairwise(rows):
            if column < min(len(filled[row]), len(filled[above])) and not filled[row][column].strip():
                filled[row] = [*filled[row][:column], filled[above][column], *filled[row][column + 1 :]]
        grid.rows = filled


def _restore_corner(grid: Grid, top: Top, origins: Origins) -> None:
    """Text split at spaces has lost the empty cells before each origin's first year-end."""
    years = [_year_in(grid.cell(top.row, column)) for column in top.ages]
    first, rows = top.ages[0] + top.shift, list(grid.rows)
    for row, start in zip(top.rows, origins.starts, strict=True):
        lost = sum(0 < year < start // 12 for year in years)
        if lost and years == sorted(years) and len(rows[row]) + lost == first + len(years):
            rows[row] = [*rows[row][:first], *[""] * lost, *rows[row][first:]]
    grid.rows = rows


def _is_turned(grid: Grid, top: Top) -> bool:
    """Dated origins across the top, and down the side ages, or dates with no figure before its column's."""
    if age_in(grid.cell(top.row, top.ages[0])) is not None:
        return False
    if all(age_in(grid.cell(row, top.origin)) is not None for row in top.rows):
        return True
    if top.shift or grid.spaced or role_of(grid.cell(top.row, top.origin)) == "origin":
        return False
    across = {column: _year_in(grid.cell(top.row, column)) for column in top.ages}
    down = {row: _year_in(grid.cell(row, top.origin)) for row in top.rows}
    filled = [(r, c) for r in down for c in across if (figure := parse_figure(grid.cell(r, c))) and figure.value]
    full = len({column for row, column in filled if down[row] == max(down.values())}) > 1
    ages = {down[row] - across[column] for row, column in filled}
    return full and min(ages) == 0 < max(ages)


def _year_in(text: str) -> int:
    return max((period.year for period in readings(text).values()), default=0)


def _settle_ratios(grid: Grid, top: Top, series: list[Series]) -> None:
    """Loss ratios are known by their title, their percent signs, or by being fractions beside a large premium."""
    triangle = series[0]
    sizes = [abs(amount) for amount in triangle.amounts if amount]
    premiums = [amount for each in series[1:] if each.measure.kind == "premium" for amount in each.amounts if amount]
    signs = 2 * sum("%" in text for text in triangle.cells.texts) > len(sizes)
    fractions = bool(sizes and premiums) and max(sizes) < 5 and median(sizes) % 1 > 0 and median(premiums) > 50
    titled = any(map(is_loss_ratio, (*top.titles[:2], *top.sheet_titles[:1]))) and median(sizes or [0]) < 300
    if not (signs or fractions or titled if grid.options.ratios is None else grid.options.ratios):
        return
    triangle.measure = triangle.measure._replace(ratio=True)
    series[:] = [each for each in series if each.measure.kind != BOOKED]  # these may be ratios too
    if sizes and not signs and median(sizes) > 5:
        triangle.amounts = [None if amount is None else round(amount / 100, 14) for amount in triangle.amounts]
        grid.note("warning", "percent-caption", "The loss ratios were read as percentages.", None, top.row)


def _note_unused(grid: Grid, top: Top, used: set[int]) -> None:
    """Figures that touch the triangle under a caption that is not understood may be one of its ages."""
    if unused := [
        quoted(text) for c in range(top.left, top.right) if c not in used and (text := grid.cell(top.row, c))
    ]:
        grid.note("info", "columns-passed-over", f"Columns not used: {', '.join(unused[:12])}.", None, top.row)
    for column in sorted(set(range(top.ages[0] - 1, min(top.ages[-1] + 2, top.right))) - used):
        caption = grid.cell(top.row, column)
        known = is_derived(caption) or is_total(caption) or measure_of(caption) or grid.as_given or top.shared
        if column > top.origin and not known and any(parse_figure(grid.cell(row, column)) for row in top.rows):
            message = "This column holds figures, but its caption is not an age or a date, so it was not used."
            remedy = "If it belongs to the triangle, correct its caption."
            grid.note("warning", "columns-passed-over", message, remedy, top.row, column)


def _label_role(grid: Grid, top: Top, column: int, others: list[int]) -> str | None:
    role = role_of(grid.cell(top.row, column)) if column in others else None
    return role if role not in ("origin", "age", "evaluation") else None


def _triangle(grid: Grid, top: Top, origins: Origins, turned: bool = False) -> Series:
    places = [(row, column) for row in top.rows for column in top.ages]
    entries = [index % len(top.ages) if turned else index // len(top.ages) for index in range(len(places))]
    cells = grid.block([(row, column + top.shift) for row, column in places])
    amounts = read_numbers(cells)
    heads = grid.block([(row, top.origin) if turned else (top.row, column) for row, column in places])
    repeated = origins._replace(starts=[origins.starts[entry] for entry in entries])
    caption = " ".join(title for title in (grid.cell(top.row, top.origin), *top.titles) if role_of(title) == "age")
    dated = age_in(heads.texts[0]) is None
    # By calendar year, the corner before an origin began is often filled with zeros.
    ends = read_evaluations(heads, repeated, caption, [bool(a) if dated else a is not None for a in amounts])
    amounts = [None if end < start else a for a, end, start in zip(amounts, ends, repeated.starts, strict=True)]
    _note_dashes(cells, amounts, ends, repeated.starts)
    _note_holes(cells, amounts, len(top.ages) if turned else 1, entries)
    return Series(Measure(None), cells, amounts, entries, ends)


def _note_holes(cells: Cells, amounts: list[float | None], step: int, entries: list[int]) -> None:
    """A workbook's #REF! or #VALUE! reaches us as an empty cell."""
    for index in range(step, len(amounts) - step) if cells.grid.typed else ():
        inside = entries[index - step] == entries[index + step] and amounts[index - step] and amounts[index + step]
        if inside and not cells.texts[index]:
            message = "This cell, between two figures, is empty or holds an error, and was read as missing."
            cells.grid.note("warning", "cell-missing", message, "Fill it in if it is known.", *cells.place(index))
            return


def _note_dashes(cells: Cells, amounts: list[float | None], ends: list[int], starts: list[int]) -> None:
    latest = max((end for end, amount in zip(ends, amounts, strict=True) if amount is not None), default=0)
    for index, text in enumerate(cells.texts):
        if amounts[index] is None and is_dash(text) and starts[index] <= ends[index] <= latest:
            message = "Dashes inside the triangle were read as missing figures, not as zeros."
            cells.grid.note(
                "warning", "dash-as-missing", message, "Write 0 where nothing is meant.", *cells.place(index)
            )
            return
