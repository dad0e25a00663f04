"""Typed tables: matches a grid to a specification, and reads its cells by type."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import takewhile
from typing import Any

from app.data.tables import ColumnSpec, Table, TableSpec
from app.findings import Finding, InputError
from app.ingest.cells.grid import Cells, Grid, Seen, capped, clean_text, is_total, quoted, squash
from app.ingest.cells.headers import Header, columns_of, data_rows, note_unused, whole_caption
from app.ingest.cells.numbers import parse_figure, spell
from app.ingest.limits import HEADER_SEARCH_ROWS, MAX_ERRORS
from app.ingest.tables.columns import names_of, read_column
from app.ingest.tables.crosstab import find_crosstab, read_crosstab
from app.ingest.tables.side_by_side import read_side_by_side

_ESTIMATE = re.compile("expected|projected|budget")


class UnmatchedError(InputError):
    """A grid that is none of the tables asked for. `nearest` is the one it comes close to, if any."""

    nearest: TableSpec | None = None


def table_of(grid: Grid, specs: Sequence[TableSpec]) -> Table:
    chosen = [spec for spec in specs if spec.name == grid.options.table]
    if grid.options.table and not chosen:
        message = f"This study has no table {quoted(grid.options.table)}."
        raise grid.error("unknown-table", message, f"Choose one of {', '.join(spec.name for spec in specs)}.")
    specs = chosen or specs
    headers = {spec.name: _best_header(grid, spec) for spec in specs}
    named = chosen or _named(grid, specs)
    for spec in specs:
        if cells := read_side_by_side(grid, spec):
            return _table(grid, spec, cells)
    fitting = [spec for spec in specs if not _lacking(spec, headers[spec.name][1])]
    if fitting:
        spec = _choose(grid, [spec for spec in fitting if spec in named] or fitting, headers)
        row, names = headers[spec.name]
        _note_seen(grid, spec, row, names)
        header = Header(row, columns_of(grid, row, names))
        rows = data_rows(grid, row, _label_columns(grid, spec, header))
        unfilled = {c.name for c in spec.columns if not c.required and _is_unfilled(grid, header, c.name, rows)}
        return _long_table(grid, spec, header, rows, unfilled if unfilled < header.columns.keys() else ())
    crossed = [(spec, top) for spec in named or specs if (top := find_crosstab(grid, spec))]
    if len(crossed) == 1 and (named or not any(map(_ESTIMATE.search, _labels(grid)))):
        spec, top = crossed[0]
        grid.seen = Seen(top.row, across=range(len(grid.rows[top.row])), table=spec.name)
        return _table(grid, spec, read_crosstab(grid, spec, top))
    if crossed:
        raise UnmatchedError(*_doubt(grid, [spec for spec, _ in crossed]).findings)
    raise _unmatched(grid, specs, named, headers)


def starts_table(grid: Grid, row: int, specs: Sequence[TableSpec]) -> str | None:
    """Whether a row is the header of a table, "long" or "wide"."""
    if any(not _lacking(spec, _names(spec, grid.rows[row])) for spec in specs):
        return "long"
    top = Grid(grid.file, grid.rows[row : row + 3])
    return "wide" if any((found := find_crosstab(top, spec)) and found.row == 0 for spec in specs) else None


def _is_unfilled(grid: Grid, header: Header, name: str, rows: list[int]) -> bool:
    return bool(rows) and name in header.columns and not any(grid.cell(row, header.columns[name]) for row in rows)


def _note_seen(grid: Grid, spec: TableSpec, row: int, names: Sequence[str | None]) -> None:
    grid.seen = Seen(row, {column: name for column, name in enumerate(names) if name}, table=spec.name)


def table_from_rows(
    spec: TableSpec, header: Sequence[str], rows: Sequence[Sequence[str | float | None]], file: str
) -> tuple[Table, list[Finding]]:
    """A table edited on a page or sent as JSON. Its rows are numbered from 1, without the header."""
    texts = [[_text(cell) for cell in row] for row in (header, *rows)]
    grid = Grid(clean_text(file), texts, delimiter=",", first_row=0)
    names = _names(spec, texts[0])
    if lacking := _lacking(spec, names):
        raise InputError(_missing_columns(grid, spec, lacking, None))
    found = Header(0, columns_of(grid, 0, names))
    table = _long_table(grid, spec, found, data_rows(grid, 0, (), notes=False))
    return table, [each.model_copy(update={"table": spec.name, "row": each.row or None}) for each in grid.findings]


def _text(cell: str | float | None) -> str:
    if isinstance(cell, float):
        return spell(cell) if cell == cell else "not a number"
    if isinstance(cell, int) and abs(cell) > 10**30:
        return "too large a number"
    return "" if cell is None else clean_text(str(cell))


def _names(spec: TableSpec, captions: Sequence[str]) -> list[str | None]:
    """Each caption's column. A column's own name outranks its synonyms, and `Premium ($)` is `Premium`."""
    names: list[str | None] = [None] * len(captions)
    whole = [squash(text) for text in captions[:300]]
    bare = [squash(text.split("(")[0]) for text in captions[:300]]
    if all(names_of(column).isdisjoint((*whole, *bare)) for column in spec.columns):
        return names
    for spellings, own in ((whole, True), (whole, False), (bare, False)):
        for column in spec.columns:
            if column.name not in names:
                known = {squash(column.name)} if own else names_of(column)
                for index, spelling in enumerate(spellings):
                    if spelling in known and names[index] is None:
                        names[index] = column.name
    return names


def _best_header(grid: Grid, spec: TableSpec) -> tuple[int, list[str | None]]:
    best: tuple[int, list[str | None]] = (0, [])
    for row, captions in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        names = _names(spec, captions)
        if not _lacking(spec, names):
            return row, names
        if _count(names) > _count(best[1]):
            best = row, names
    return best


def _count(names: Sequence[str | None]) -> int:
    return len(set(names) - {None})


def _lacking(spec: TableSpec, names: Sequence[str | None]) -> list[ColumnSpec]:
    lacking = [column for column in spec.columns if column.required and column.name not in names]
    return lacking if any(names) else lacking or list(spec.columns)


def _labels(grid: Grid) -> list[str]:
    """The sheet's and the file's name, then the titles. Of several tables on a sheet, only the titles tell."""
    rows = [[text for text in row if text.strip()] for row in grid.rows[:HEADER_SEARCH_ROWS]]
    titles = [row[0] for row in takewhile(lambda row: len(row) < 2, rows) if row and not parse_figure(row[0])]
    return [squash(text) for text in (*(() if grid.number else grid.names), *reversed(titles))]


def _named(grid: Grid, specs: Sequence[TableSpec]) -> list[TableSpec]:
    """The specifications that the table is named after: exactly, or else in part, but for estimates of them."""
    titles = [(spec, {squash(text) for text in (spec.name, spec.title, *spec.synonyms)} - {""}) for spec in specs]
    for name in _labels(grid):
        exact = [spec for spec, known in titles if name in known]
        partly = [
            s for s, known in titles if any(t in name and not _ESTIMATE.search(name.replace(t, "")) for t in known)
        ]
        if exact or partly:
            return exact or partly
    return []


def _choose(grid: Grid, specs: list[TableSpec], headers: dict[str, tuple[int, list[str | None]]]) -> TableSpec:
    most = max(_count(headers[spec.name][1]) for spec in specs)
    best = [spec for spec in specs if _count(headers[spec.name][1]) == most]
    if len(best) > 1:
        raise _doubt(grid, best)
    return best[0]


def _doubt(grid: Grid, specs: list[TableSpec]) -> InputError:
    message = f"This could be any of the tables {', '.join(quoted(spec.title) for spec in specs)}."
    return grid.error(
        "ambiguous-table",
        message,
        f"Choose its table in the preview, or name the file after it, such as {specs[0].name}.csv.",
    )


def _unmatched(
    grid: Grid, specs: Sequence[TableSpec], named: list[TableSpec], headers: dict[str, tuple[int, list[str | None]]]
) -> InputError:
    spec = max(named or specs, key=lambda spec: _count(headers[spec.name][1]))
    row, names = headers[spec.name]
    lacking = _lacking(spec, names)
    if any(names):
        _note_seen(grid, spec, row, names)
    missing = _missing_columns(grid, spec, lacking, row if any(names) else None)
    if grid.options.table or (squash(grid.name) == squash(spec.name) and not grid.number):
        return InputError(missing)
    if named or _count(names) >= len(lacking):
        error = UnmatchedError(missing)
        error.nearest = spec
        return error
    wanted = "; ".join(f"{spec.title} ({', '.join(c.name for c in spec.columns if c.required)})" for spec in specs[:10])
    message = "Its columns match none of this study's tables."
    return UnmatchedError(
        grid.finding("error", "unknown-table", message, f"The tables are: {wanted}.", 0 if grid.number else None)
    )


def _missing_columns(grid: Grid, spec: TableSpec, lacking: list[ColumnSpec], row: int | None) -> Finding:
    message = f"The table {quoted(spec.title)} has no column for {', '.join(quoted(c.title) for c in lacking)}."
    needed = ", ".join(column.name for column in spec.columns if column.required)
    remedy = f"Add a header row with {needed}, or say which column is which in the preview."
    return grid.finding("error", "missing-column", message, remedy, row, table=spec.name, field=lacking[0].name)


def _label_columns(grid: Grid, spec: TableSpec, header: Header) -> set[int]:
    """Where the word Total would mark a row of totals. In a column of text it may be a name, if its row is no sum."""
    first, *rest = sorted((c for c in spec.columns if c.name in header.columns), key=lambda c: header.columns[c.name])
    last = next(row for row in reversed(range(len(grid.rows))) if "".join(grid.rows[row]).strip())
    whole = all(column.blank or grid.cell(last, header.columns[column.name]) for column in rest)
    amounts = [header.columns[column.name] for column in rest if column.type not in ("text", "date", "month")]
    named = first.type == "text" and whole
    if named and is_total(grid.cell(last, header.columns[first.name])):
        body = grid.body(header.row)
        named = not any(_sums_to_its_last(grid.column(column, body)) for column in amounts)
        if not named and len(body) == 2:
            years = [header.columns[column.name] for column in rest if column.type in ("integer", "date", "month")]
            named = not _totals_one_row(grid, body, amounts, years)
    return set() if named else {header.columns[first.name]}


def _totals_one_row(grid: Grid, body: list[int], amounts: list[int], years: list[int]) -> bool:
    """Two rows may share a figure by chance, so a total must repeat them all. One with a year is in doubt."""
    first, last = body
    if any(parse_figure(grid.cell(last, at)) not in (None, parse_figure(grid.cell(first, at))) for at in amounts):
        return False
    if dated := any(grid.cell(last, at) for at in years):
        message = "This row is named as a total and repeats the row above, but was kept, since it is filled in as data."
        grid.note("warning", "total-kept", message, "If it is a total, remove it.", last)
    return not dated


def _sums_to_its_last(cells: Cells) -> bool:
    *parts, total = [figure.taking(".") if (figure := parse_figure(text)) else 0.0 for text in cells.texts] or [0.0]
    return bool(parts) and total != 0 and math.isclose(sum(parts), total, rel_tol=1e-4)


def _long_table(grid: Grid, spec: TableSpec, header: Header, rows: list[int], absent: Collection[str] = ()) -> Table:
    note_unused(grid, header.row, header.columns.values())
    cells = {name: grid.column(column, rows) for name, column in header.columns.items() if name not in absent}
    return _table(
        grid, spec, cells, {name: whole_caption(grid, header.row, column) for name, column in header.columns.items()}
    )


def _table(grid: Grid, spec: TableSpec, cells: dict[str, Cells], captions: dict[str, str] | None = None) -> Table:
    columns: dict[str, list[Any]] = {}
    errors: list[Finding] = []
    for column in spec.columns:
        if column.name in cells:
            try:
                columns[column.name] = read_column(cells[column.name], column, (captions or {}).get(column.name, ""))
            except InputError as error:
                errors += [
                    each.model_copy(update={"table": spec.name, "field": column.name}) for each in error.findings
                ]
    if errors:
        raise capped(sorted(errors, key=lambda finding: finding.row or 0))
    rows = (cells[spec.wide.value] if spec.wide and spec.wide.value in cells else next(iter(cells.values()))).rows
    places: dict[str, int | Sequence[int | None]] = {
        name: each.columns + 1 if isinstance(each.columns, int) else [column + 1 for column in each.columns]
        for name, each in cells.items()
    }
    table = Table(spec.name, columns, grid.file, grid.sheet, [row + grid.first_row for row in rows], places)
    _refuse_repeated_keys(table, spec)
    return table


def _refuse_repeated_keys(table: Table, spec: TableSpec) -> None:
    columns = [column for column in spec.columns if column.name in spec.key and column.name in table.columns]
    keys = list(zip(*(table.columns[column.name] for column in columns), strict=True))
    if len(set(keys)) == len(keys):
        return
    first: dict[tuple[Any, ...], int] = {}
    errors: list[Finding] = []
    for index, key in enumerate(keys):
        if (earlier := first.setdefault(key, index)) != index and len(errors) <= MAX_ERRORS:
            shown = [
                f"{cell:%Y-%m}" if cell and c.type == "month" else cell for c, cell in zip(columns, key, strict=True)
            ]
            what = " and ".join(f"{c.title.lower()} {cell}" for c, cell in zip(columns, shown, strict=True))
            message = f"This row repeats the {what} of row {table.source_rows[earlier]}."
            remedy = "Remove one of the two rows, or combine them."
            errors.append(table.finding("error", "repeated-key", message, remedy, index, columns[0].name))
    raise capped(errors)
