"""Plain triangles in wide form: origins down the side, ages or evaluation dates across the top."""

from dataclasses import dataclass
from itertools import pairwise

from app.data.statements import Statement
from app.ingest.axes import Origins, age_in, is_origin, read_evaluations, read_origins
from app.ingest.captions import Measure, is_derived, measure_of, measure_of_title, role_of, units_in
from app.ingest.dates import readings
from app.ingest.grid import Cells, Grid, is_total, quoted
from app.ingest.headers import columns_of, note_unused, refuse_huge, refuse_overflow
from app.ingest.limits import HEADER_SEARCH_ROWS, MAX_AGES
from app.ingest.numbers import is_dash, parse_figure, read_numbers
from app.ingest.shapes.plain import Series, assemble, choose_measures, row_labels

_LABEL_COLUMNS = 12


@dataclass(frozen=True)
class Top:
    """A triangle's header row."""

    row: int
    ages: list[int]  # columns
    origin: int
    shift: int = 0  # 1 where the empty corner cell was lost, as it is when pasted text is trimmed


def read_plain_wide(grid: Grid) -> list[Statement] | None:
    """Reads every triangle of a grid that holds them one under another."""
    statements: list[Statement] | None = None
    start, derived = 0, None
    while top := _next_top(grid, start):
        rows, end = _rows(grid, top)
        titles = [" ".join(row) for row in reversed(grid.rows[start : top.row]) if not any(map(parse_figure, row))]
        titles = [text for text in (" ".join(grid.rows[top.row][: top.ages[0]]), *titles) if text.strip()]
        if any(map(is_derived, titles[:2])):
            derived = top.row
            grid.note("warning", "rows-passed-over", "This table of ratios or estimates was not used.", None, top.row)
        else:
            statements = (statements or []) + _read(grid, top, rows, titles)
        start = end
    if statements:
        _note_leftovers(grid, start)
    elif derived is not None:
        message = "The title calls this a table of ratios, averages or estimates, not of losses."
        raise grid.error("not-a-triangle", message, "Give the amounts, or correct the title.", derived)
    return statements


def _next_top(grid: Grid, start: int) -> Top | None:
    for row in range(start, min(len(grid.rows), start + HEADER_SEARCH_ROWS)):
        ages = _age_columns(grid, row)
        below = [at for at in range(row + 1, min(len(grid.rows), row + 6)) if "".join(grid.rows[at]).strip()]
        if not ages or not below:
            continue
        if ages[0] == 0:
            if len(grid.rows[below[0]]) > len(ages) and is_origin(grid.cell(below[0], 0)) and _is_even(grid, row, ages):
                return Top(row, ages, 0, shift=1)
            continue
        left = sorted(
            range(ages[0]), key=lambda column: (role_of(grid.cell(row, column)) != "origin", not grid.cell(row, column))
        )
        for column in left:
            if any(is_origin(grid.cell(at, column)) for at in below[:2]):
                return Top(row, ages, column)
    return None


def _age_columns(grid: Grid, row: int) -> list[int]:
    """The first run of ages or dates in a row, if nothing but captions comes before it."""
    columns: list[int] = []
    for column in range(min(len(grid.rows[row]), _LABEL_COLUMNS + MAX_AGES + 1)):
        text = grid.cell(row, column)
        if text and (age_in(text) is not None or readings(text)):
            columns.append(column)
        elif text and parse_figure(text):
            return []
        elif text and columns:
            break
    ages = [age for column in columns if (age := age_in(grid.cell(row, column))) is not None]
    in_order = len(ages) in (0, len(columns)) and ages in (sorted(set(ages)), sorted(set(ages), reverse=True))
    return columns if len(columns) > 1 and in_order and columns[0] <= _LABEL_COLUMNS else []


def _is_even(grid: Grid, row: int, columns: list[int]) -> bool:
    texts = [grid.cell(row, column) for column in columns]
    numbers = [int(text) for text in texts if text.isascii() and text.isdigit()]
    return len(numbers) == len(texts) and {b - a for a, b in pairwise(numbers)} in ({1}, {3}, {6}, {12})


def _rows(grid: Grid, top: Top) -> tuple[list[int], int]:
    """The rows of origins, and the row after the last of them."""
    rows: list[int] = []
    for row in range(top.row + 1, len(grid.rows)):
        label = grid.cell(row, top.origin)
        if is_origin(label):
            rows.append(row)
            continue
        if is_total(label) or not "".join(grid.rows[row]).strip():
            continue
        figures = any(map(parse_figure, grid.rows[row][top.ages[0] + top.shift : top.ages[-1] + top.shift + 1]))
        if figures and not rows:
            grid.note(
                "warning", "rows-passed-over", f"The row {quoted(label)} is not an origin, and was not used.", None, row
            )
        elif figures and not _is_header(grid, row) and _among_origins(grid, top, row):
            message = f"{quoted(label)} is not an origin period."
            raise grid.error("not-an-origin", message, "Write it like 2005, 2005Q3 or 2005-07.", row, top.origin)
        elif rows:
            break
    return rows, rows[-1] + 1 if rows else top.row + 1


def _is_header(grid: Grid, row: int) -> bool:
    ages = _age_columns(grid, row)
    return bool(ages) and (_is_even(grid, row, ages) or not parse_figure(grid.cell(row, ages[0])))


def _among_origins(grid: Grid, top: Top, row: int) -> bool:
    label = grid.cell(row, top.origin)
    followed = row + 1 < len(grid.rows) and is_origin(grid.cell(row + 1, top.origin))
    return followed or (label[:2].isdigit() and len(label) < 8 and "-" not in label)


def _note_leftovers(grid: Grid, start: int) -> None:
    for row in range(start, len(grid.rows)):
        if any(map(parse_figure, grid.rows[row])) and not any(map(is_total, grid.rows[row])):
            grid.note("warning", "rows-passed-over", "The figures from this row down were not used.", None, row)
            return


def _read(grid: Grid, top: Top, rows: list[int], titles: list[str]) -> list[Statement]:
    if not rows:
        return []
    refuse_huge(grid, top.row, len(rows), len(top.ages))
    others = [] if top.shift else [c for c in range(len(grid.rows[top.row])) if c not in (top.origin, *top.ages)]
    roles = columns_of(
        grid, top.row, [_label_role(grid, top, column, others) for column in range(len(grid.rows[top.row]))]
    )
    if not top.shift:
        refuse_overflow(grid, top.row, rows)
    origins = read_origins(grid.column(top.origin, rows))
    series = [_triangle(grid, top, rows, origins, titles)]
    beside = {c: each for c, each in choose_measures(grid, top.row, others).items() if each.per_origin}
    for column, measure in beside.items():
        cells = grid.column(column, rows)
        series.append(Series(measure, cells, read_numbers(cells), range(len(rows)), None))
    if not top.shift:
        _note_unused(grid, top, rows, {top.origin, *top.ages, *roles.values(), *beside})
    corner = [grid.cell(top.row, column) for column in range(top.ages[0]) if column not in beside]
    above = titles[1:] if any(grid.cell(top.row, column) for column in range(top.ages[0])) else titles
    title = measure_of_title(" ".join(corner), *above, grid.name)
    return assemble(grid, row_labels(grid, rows, roles), origins, series, title, units_in(" ".join(titles)))


def _note_unused(grid: Grid, top: Top, rows: list[int], used: set[int]) -> None:
    """Figures that touch the triangle under a caption that is not understood may be one of its ages."""
    note_unused(grid, top.row, used)
    for column in sorted(set(range(top.ages[0] - 1, top.ages[-1] + 2)) - used):
        caption = grid.cell(top.row, column)
        known = is_derived(caption) or is_total(caption) or measure_of(caption)
        if column > top.origin and not known and any(parse_figure(grid.cell(row, column)) for row in rows):
            message = "This column holds figures, but its caption is not an age or a date, so it was not used."
            remedy = "If it belongs to the triangle, correct its caption."
            grid.note("warning", "columns-passed-over", message, remedy, top.row, column)


def _label_role(grid: Grid, top: Top, column: int, others: list[int]) -> str | None:
    role = role_of(grid.cell(top.row, column)) if column in others else None
    return role if role not in ("origin", "age", "evaluation") else None


def _triangle(grid: Grid, top: Top, rows: list[int], origins: Origins, titles: list[str]) -> Series:
    entries = [entry for entry in range(len(rows)) for _ in top.ages]
    cells = grid.block([(row, column + top.shift) for row in rows for column in top.ages])
    amounts = read_numbers(cells)
    heads = grid.block([(top.row, column) for _ in rows for column in top.ages])
    repeated = origins._replace(starts=[origins.starts[entry] for entry in entries])
    caption = " ".join(title for title in titles if role_of(title) == "age")
    dated = age_in(heads.texts[0]) is None
    # By calendar year, the corner before an origin began is often filled with zeros.
    ends = read_evaluations(heads, repeated, caption, [bool(a) if dated else a is not None for a in amounts])
    amounts = [None if end < start else a for a, end, start in zip(amounts, ends, repeated.starts, strict=True)]
    _note_dashes(cells, amounts, ends, repeated.starts)
    return Series(Measure(None), cells, amounts, entries, ends)


def _note_dashes(cells: Cells, amounts: list[float | None], ends: list[int], starts: list[int]) -> None:
    latest = max((end for end, amount in zip(ends, amounts, strict=True) if amount is not None), default=0)
    for index, text in enumerate(cells.texts):
        if is_dash(text) and starts[index] <= ends[index] <= latest:
            message = "Dashes inside the triangle were read as missing figures, not as zeros."
            cells.grid.note(
                "warning", "dash-as-missing", message, "Write 0 where nothing is meant.", *cells.place(index)
            )
            return
