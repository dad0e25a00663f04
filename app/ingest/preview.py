"""What files were understood to hold, set out beside their cells so that the user can correct it."""

from calendar import monthrange
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from pydantic import BaseModel, Field

from app.data.dataset import Dataset
from app.data.layouts import LayoutView
from app.data.statements import Statement, line_title
from app.data.tables import Cell, Table, TableSpec
from app.findings import Finding, by_severity
from app.ingest.cells.grid import Grid, capped
from app.ingest.cells.numbers import parse_figure
from app.ingest.cells.ranges import Area
from app.ingest.checks import check_statements
from app.ingest.choices import ADJUSTABLE, MEASURES, ROLES, SHAPES
from app.ingest.mapping import likely_header
from app.ingest.options import IGNORE, SourceOptions
from app.ingest.reader import Reading
from app.ingest.sources import Source
from app.ingest.triangles_view import TriangleView, triangles_of
from app.wording import listed

MOST_SOURCES_SHOWN = 40
_EXCERPT_ROWS = 45
_EXCERPT_COLUMNS = 40
_TRIANGLES_SHOWN = 4
_SHEET_ROWS = 120
_SHEET_COLUMNS = 52
_SHEET_CELLS = 20_000  # over all sheets


class TableView(BaseModel):
    name: str
    title: str
    columns: list[str]
    titles: list[str]
    row_count: int
    rows: list[list[Cell]] = Field(description="Fewer than `row_count` where only the first are given.")


class ColumnView(BaseModel):
    caption: str
    read_as: str | None


class Excerpt(BaseModel):
    first_row: int
    first_column: int
    rows: list[list[str]]
    read: list[tuple[int, int]] = Field(description="The row and column of each of these cells that gave a figure.")


class SourceView(BaseModel):
    key: str = Field(description="Names this source among the `sources` of the reading options.")
    file: str
    sheet: str | None
    number: int | None = Field(description="Which of its sheet's several tables this is.")
    shape: str | None
    title: str
    used: bool
    failed: bool
    hidden: bool
    understood: dict[str, str] = Field(description="What was read, in words, by the option that would change it.")
    adjustable: list[str] = Field(description="The options that apply to this shape.")
    columns: list[ColumnView]
    column_choices: dict[str, str] = Field(description="What a column can be mapped to, with its title.")
    layout: LayoutView | None = Field(default=None, description="Where its table stands; none for a fixed form.")
    excerpt: Excerpt | None = None
    sheet_key: str = Field(default="", description="The key under which to give a `range` on its sheet.")
    sheet_cells: Excerpt | None = Field(default=None, description="The sheet to point at, with its first source.")
    triangles: list[TriangleView] = Field(default=[], description="The first few that this source gives.")
    table: TableView | None = None


class Preview(BaseModel):
    readable: bool = Field(description="False where a finding is an error, so that an upload would be refused.")
    triangles: list[TriangleView]
    tables: list[TableView]
    findings: list[Finding]
    sources: list[SourceView]
    remembered: dict[str, SourceOptions] = Field(description="The options applied from earlier files, by source.")


def preview_of(
    reading: Reading, specs: Sequence[TableSpec], *, most_rows: int | None = None, cells: bool = True
) -> Preview:
    """`cells` adds the first sources' own cells and figures, for showing side by side."""
    statements = () if reading.errors else tuple(reading.statements)
    own = [finding for statement in reading.statements for finding in statement.findings]
    errors = capped(reading.errors).findings if reading.errors else ()
    # Sources at fault come first, so that they are among those shown.
    sources = sorted(reading.sources, key=lambda source: (not source.errors, not source.used))
    views = [_view(each, specs, cells and at < MOST_SOURCES_SHOWN) for at, each in enumerate(sources)]
    if cells and not specs:
        _show_sheets(sources[:MOST_SOURCES_SHOWN], views)
    return Preview(
        readable=not errors,
        triangles=triangles_of(Dataset(statements)),
        tables=[] if errors else [_table_view(table, specs, most_rows) for table in reading.tables.values()],
        findings=by_severity([*errors, *reading.findings, *own, *check_statements(statements)]),
        sources=views,
        remembered=reading.mapper.recalled,
    )


def _show_sheets(sources: Sequence[Source], views: Sequence[SourceView]) -> None:
    shown, budget = set(), _SHEET_CELLS
    for source, view in zip(sources, views, strict=False):
        grid = source.grid
        if view.sheet_key not in shown and (source.layout or not source.shape) and grid.rows and budget > 0:
            shown.add(view.sheet_key)
            top = max(next((at for at, row in enumerate(grid.rows) if any(row)), 0) - 1, 0)
            view.sheet_cells = _cells(grid, Area(top, 0, top + _SHEET_ROWS, _SHEET_COLUMNS))
            budget -= sum(map(len, view.sheet_cells.rows))


def _table_view(table: Table, specs: Sequence[TableSpec], most_rows: int | None) -> TableView:
    spec = next(spec for spec in specs if spec.name == table.name)
    titles = {column.name: column.title for column in spec.columns}
    return TableView.model_construct(
        name=table.name,
        title=spec.title,
        columns=list(table.columns),
        titles=[titles[name] for name in table.columns],
        row_count=len(table),
        rows=list(map(list, islice(zip(*table.columns.values(), strict=True), most_rows))),
    )


def _view(source: Source, specs: Sequence[TableSpec], cells: bool) -> SourceView:
    grid = source.grid
    spec = next((spec for spec in specs if spec.name == (grid.options.table or grid.seen.table)), None)
    shape = "table" if specs and source.shape != "exported" else source.shape or "triangle-long"
    choices = {c.name: c.title for each in ([spec] if spec else specs) for c in each.columns} if specs else ROLES
    view = SourceView(
        key=grid.key,
        file=grid.file,
        sheet=grid.sheet,
        number=grid.number,
        shape=source.shape,
        title=spec.title if spec and source.shape else SHAPES.get(source.shape or "", "Not recognised"),
        used=source.used and not source.errors,
        failed=bool(source.errors),
        hidden=grid.hidden,
        understood=_understood(source) | ({"table": spec.title} if spec and source.shape else {}),
        adjustable=list(ADJUSTABLE[shape]),
        columns=_columns(grid) if "columns" in ADJUSTABLE[shape] else [],
        sheet_key=replace(grid, number=None).key,
        column_choices=choices | {IGNORE: "Leave out"} if "columns" in ADJUSTABLE[shape] else {},
    )
    view.layout = source.layout_view()
    if cells:
        view.excerpt = _excerpt(source)
        view.triangles = triangles_of(Dataset(tuple(source.statements[:12])))[:_TRIANGLES_SHOWN]
        view.table = _table_view(source.table, specs, _EXCERPT_ROWS) if source.table is not None else None
    return view


def _understood(source: Source) -> dict[str, str]:
    statements, cumulative = source.statements, source.grid.seen.cumulative
    items = dict.fromkeys(value.item for statement in statements[:50] for value in statement.values)
    losses = [item for item in items if not item.startswith(("premium", "exposure"))] or list(items)
    kinds = (next((kind for kind in MEASURES if item.startswith(kind)), None) for item in losses)
    said = {
        "company": _distinct(statement.company_name or "Not stated" for statement in statements),
        "line": _distinct(line_title(statement.line) for statement in statements),
        "measure": _distinct(MEASURES[kind] for kind in kinds if kind),
        "basis": _distinct(b.title() for b in ("net", "gross", "ceded") if any(i.endswith(b) for i in losses)),
        "units": _distinct((statement.units or "not stated").capitalize() for statement in statements),
        "valuation_date": _distinct(map(_valuation_date, statements)),
        "cumulative": "" if cumulative is None else "Cumulative" if cumulative else "Increments",
        "ratios": "Loss ratios" if any("_ratio_" in item for item in losses) else "Amounts" if losses else "",
    }
    return {name: text for name, text in said.items() if text and name in ADJUSTABLE.get(source.shape or "", ())}


def _valuation_date(statement: Statement) -> str:
    year, month = divmod(statement.valuation, 100)
    return f"{year}-{month:02}-{monthrange(year, month)[1]}" if year > 1000 else f"Period {year}"


def _distinct(texts: Iterable[str]) -> str:
    return listed(dict.fromkeys(texts), "", 3)


def _columns(grid: Grid) -> list[ColumnView]:
    header = likely_header(grid) if grid.seen.header is None else grid.seen.header
    if header is None:
        return []
    captions = (grid.as_given or grid.rows)[header]
    area = grid.seen.area or Area(0, 0, 0, len(captions))
    roles: dict[int, Any] = {at: "company_code" if role == "code" else role for at, role in grid.seen.columns.items()}
    return [
        ColumnView(caption=caption, read_as=roles.get(column))
        for column in range(area.left, min(area.right, len(captions), area.left + 200))
        if (caption := " ".join(captions[column].split())[:500])
        and column not in grid.seen.across
        and not parse_figure(caption)
    ]


def _excerpt(source: Source) -> Excerpt:
    grid = source.grid
    rows = grid.as_given or grid.rows
    area = grid.seen.area or Area(0, 0, len(rows), _EXCERPT_COLUMNS)
    fault = next((error.row - grid.first_row for error in source.errors if error.row), area.top)
    top = area.top if fault < area.top + _EXCERPT_ROWS else fault - 5
    bottom, right = min(area.bottom, top + _EXCERPT_ROWS), min(area.right, area.left + _EXCERPT_COLUMNS)
    excerpt = _cells(grid, Area(top, area.left, bottom, right))
    places: Iterable[tuple[Any, Any]] = ((v.row, v.column) for each in source.statements[:50] for v in each.values)
    if source.table is not None:
        table = source.table
        found = (table.place(index, name) for index in range(min(len(table), 2000)) for name in table.columns)
        places = ((place["row"], place["column"]) for place in found)
    shown = range(excerpt.first_row, excerpt.first_row + len(excerpt.rows))
    excerpt.read = sorted({(row, column) for row, column in places if column and row in shown})
    return excerpt


def _cells(grid: Grid, area: Area) -> Excerpt:
    rows = (grid.as_given or grid.rows)[area.top : area.bottom]
    shown = [[text[:120] for text in row[area.left : area.right]] for row in rows]
    for (row, column), error in grid.facts.errors.items():
        if area.top <= row < area.top + len(shown) and area.left <= column < area.right:
            cells = shown[row - area.top]
            cells += [""] * (column - area.left + 1 - len(cells))
            cells[column - area.left] = error
    width = max((max((at for at, text in enumerate(row, 1) if text), default=0) for row in shown), default=0)
    padded = [(row + [""] * width)[:width] for row in shown]
    return Excerpt(first_row=area.top + grid.first_row, first_column=area.left + 1, rows=padded, read=[])
