"""A typed table given as a cross-tabulation, with or without its totals."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

from app.data.tables import ColumnSpec, TableSpec
from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Cells, Grid, is_total, quoted, squash, words
from app.ingest.cells.headers import is_note, note_unused, refuse_huge, refuse_overflow, second_header
from app.ingest.cells.numbers import is_missing, parse_figure, read_numbers
from app.ingest.limits import FIRST_YEAR, HEADER_SEARCH_ROWS, LAST_YEAR
from app.ingest.tables.columns import names_of


@dataclass(frozen=True)
class Crosstab:
    row: int
    side: int  # the column of keys
    columns: list[int]
    total: int | None
    down: ColumnSpec
    across: ColumnSpec


def find_crosstab(grid: Grid, spec: TableSpec) -> Crosstab | None:
    if spec.wide is None:
        return None
    by_name = {column.name: column for column in spec.columns}
    keys = by_name[spec.wide.down], by_name[spec.wide.across]
    for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
        filled = [column for column, text in enumerate(grid.rows[row]) if text.strip()]
        below = (
            next((at for at in range(row + 1, len(grid.rows)) if "".join(grid.rows[at]).strip()), None)
            if filled
            else None
        )
        if below is None:
            continue
        if spec.wide.suffix:
            if found := _by_suffix(grid, row, spec.wide.suffix, *keys):
                return found
            continue
        side = next(column for column, text in enumerate(grid.rows[below]) if text.strip())
        corner = grid.cell(row, side)
        total = next((column for column in filled if column > side and is_total(grid.cell(row, column))), None)
        columns = [column for column in filled if column > side and column != total]
        if parse_figure(corner) or readings(corner):
            continue
        for down, across in (keys[::-1], keys) if squash(corner) in names_of(keys[1]) else (keys, keys[::-1]):
            keyed = list(takewhile(partial(_heads, grid, row, across), columns))
            # Workings may follow the keys, under captions in words.
            rest = any(any(map(str.isdigit, grid.cell(row, at)[:2])) for at in columns[len(keyed) :])
            enough = len(keyed) > 1 or (keyed and across.type != "text" and squash(corner) in names_of(down))
            if enough and not rest and _fits(grid.cell(below, side), down):
                return Crosstab(row, side, keyed, total, down, across)
    return None


def _by_suffix(grid: Grid, row: int, suffix: str, down: ColumnSpec, across: ColumnSpec) -> Crosstab | None:
    names = [squash(text) for text in grid.rows[row][:300]]
    side = next((column for column, name in enumerate(names) if name in names_of(down)), None)
    keyed = [column for column, name in enumerate(names) if name.endswith(suffix) and name != suffix]
    return Crosstab(row, side, keyed, None, down, across) if keyed and side is not None else None


def _heads(grid: Grid, row: int, key: ColumnSpec, column: int) -> bool:
    return _fits(grid.cell(row, column), key)


def _fits(text: str, key: ColumnSpec) -> bool:
    if key.type == "text":
        return True
    if key.type in ("date", "month"):
        return any(period.months == 1 for period in readings(text).values())
    figure = parse_figure(text)
    if figure is None or figure.value % 1:
        return figure is not None and key.type != "integer"
    low, high = key.minimum, key.maximum
    if (low is not None and low >= FIRST_YEAR) or key.name in ("year", "calendar_year"):
        return FIRST_YEAR <= figure.value <= LAST_YEAR
    return (low is None or figure.value >= low) and (high is None or figure.value <= high)


def read_crosstab(grid: Grid, spec: TableSpec, top: Crosstab) -> dict[str, Cells]:
    """The cells of the same table in long form. An empty cell or a dash makes no row."""
    assert spec.wide is not None
    rows = grid.body(top.row)[1 if spec.wide.suffix and second_header(grid, top.row) else 0 :]
    while rows and (is_note(grid.rows[rows[-1]]) or not any(map(str.isalnum, "".join(grid.rows[rows[-1]])))):
        rows.pop()
    note_unused(grid, top.row, {top.side, *top.columns, top.total or 0})
    refuse_huge(grid, top.row, len(rows), len(top.columns))
    refuse_overflow(grid, top.row, rows)
    last = grid.cell(rows[-1], top.side) if rows else "none"
    total_row = rows.pop() if not last or is_total(last) else None
    kept = spec.wide.suffix and any(column.blank for column in spec.columns if column.name == spec.wide.value)
    places = [(row, column) for column in top.columns for row in rows if kept or not is_missing(grid.cell(row, column))]
    cells = {
        top.down.name: grid.block([(row, top.side) for row, _ in places]),
        top.across.name: grid.block([(top.row, column) for _, column in places]),
        spec.wide.value: grid.block(places),
    }
    if spec.wide.suffix:  # these keys are captions, whose case and punctuation make no difference
        keys = cells[top.across.name]
        cells[top.across.name] = keys._replace(texts=["_".join(words(text)) for text in keys.texts])
    if top.total is not None or total_row is not None:
        _check_totals(grid, top, total_row, places)
    return cells


def _check_totals(grid: Grid, top: Crosstab, total_row: int | None, places: list[tuple[int, int]]) -> None:
    totals: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for row, column in places:
        if top.total is not None:
            totals.setdefault((row, top.total), []).append((row, column))
        if total_row is not None:
            totals.setdefault((total_row, column), []).append((row, column))
    everything = [*places, *totals]
    amounts = dict(zip(everything, read_numbers(replace(grid, findings=[]).block(everything)), strict=True))
    for place, parts in totals.items():
        printed, summed = amounts[place], sum(amounts[part] or 0.0 for part in parts)
        if printed is not None and abs(printed - summed) > (len(parts) + 1) / 2:
            message = f"The total {quoted(grid.cell(*place))} differs from the sum of its cells, {summed:,.15g}."
            remedy = "Totals are not used, but one of the cells may be wrong, or this row may have lost its label."
            grid.note("warning", "total-differs", message, remedy, *place, found=printed)
