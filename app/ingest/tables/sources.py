"""From a file's grids to a study's tables. One grid may hold several tables, one under another."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from app.data.tables import Table, TableSpec
from app.findings import InputError
from app.ingest.cells.grid import Grid, quoted
from app.ingest.mapping import likely_header, rename_columns
from app.ingest.sources import Source
from app.ingest.tables.matching import UnmatchedError, starts_table, table_of

_MOST_ROWS_SPLIT = 5_000  # a longer grid is one listing


class _Unmatched(Source):
    nearest: TableSpec | None = None


def table_sources(grids: Sequence[Grid], specs: Sequence[TableSpec]) -> list[Source]:
    sources = [_source(block, specs) for grid in grids for block in _blocks(grid, specs)]
    if any(source.table for source in sources):  # a template's unused sheets have captions alone
        for source in sources:
            if source.table is not None and not len(source.table):
                source.pass_over()
    return sources


def _blocks(grid: Grid, specs: Sequence[TableSpec]) -> list[Grid]:
    starts = [0]
    header: Sequence[str] | None = None
    gap = None  # the first of the empty rows and titles just above
    for index, row in enumerate(grid.rows if len(grid.rows) <= _MOST_ROWS_SPLIT else ()):
        filled = [text for text in row if text.strip()]
        if len(filled) < 2 and not any(text.strip()[0].isdigit() for text in filled):
            gap = index if gap is None else gap
            continue
        if (gap is not None or header is None) and (layout := starts_table(grid, index, specs)):
            if header is not None and gap is not None and (layout == "wide" or row != header):
                starts.append(gap)
            header = row
        gap = None
    if len(starts) == 1 or grid.options.skip:
        return [grid]
    blocks = []
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], len(grid.rows)], strict=True), 1):
        as_given = grid.as_given and grid.as_given[start:end]
        block = replace(grid.piece(number), rows=grid.rows[start:end], first_row=grid.first_row + start)
        block.as_given = as_given
        rename_columns(block, likely_header(block))
        blocks.append(block)
    return blocks


def _source(grid: Grid, specs: Sequence[TableSpec]) -> Source:
    if grid.options.skip:
        return Source(grid, "table", used=False)
    try:
        table = table_of(grid, specs)
    except UnmatchedError as error:
        source = _Unmatched(grid, errors=list(error.findings))
        source.nearest = error.nearest
        return source
    except InputError as error:
        return Source(grid, "table", errors=list(error.findings))
    grid.findings = [finding.model_copy(update={"table": table.name}) for finding in grid.findings]
    return Source(grid, "table", table=table)


def _restore_leading_zeros(sources: Sequence[Source]) -> None:
    """A spreadsheet stores the code 0006 as the number 6, which must still match 0006 in another table."""
    codes = [
        (source, name, {cell for cell in set(cells) if isinstance(cell, str) and cell.isdigit()})
        for source in sources
        if source.table is not None
        for name, cells in source.table.columns.items()
        if isinstance(next((cell for cell in cells if cell is not None), None), str)
    ]
    padded: dict[tuple[str, str], set[str]] = defaultdict(set)
    for _, name, own in codes:
        for code in own:
            if code.startswith("0"):
                padded[name, code.lstrip("0")].add(code)
    for source, name, own in codes:
        # A table that has both 6 and 0006 may mean two things by them.
        full = {code: min(found) for code in own if len(found := padded[name, code]) == 1 and not found & own}
        if full and (table := source.table) is not None:
            cells = table.columns[name]
            index, code = next((index, cell) for index, cell in enumerate(cells) if cell in full)
            message = f"Codes such as {quoted(code)} were taken to be {quoted(full[code])}, as another table has them."
            remedy = "Format the column as text, so that it keeps its leading zeros."
            source.grid.findings.append(table.finding("warning", "leading-zeros", message, remedy, index, name))
            source.table = replace(table, columns={**table.columns, name: [full.get(cell, cell) for cell in cells]})


def settle_tables(sources: Sequence[Source], specs: Sequence[TableSpec], tables: dict[str, Table]) -> None:
    """Adds each source's table. A stray one is passed over with a warning, unless it looks like one that is lacking."""
    _restore_leading_zeros(sources)
    for source in sources:
        if (
            source.table is not None
            and (earlier := tables.setdefault(source.table.name, source.table)) is not source.table
        ):
            title = next(spec.title for spec in specs if spec.name == earlier.name)
            where = ", ".join(filter(None, [earlier.file, earlier.sheet]))
            message = f"The table {quoted(title)} is already given in {where}."
            remedy = "Keep one of the two, or join their rows in one file."
            source.errors += source.grid.error("repeated-table", message, remedy).findings
    for source in sources:
        if isinstance(source, _Unmatched) and tables and not (source.nearest and source.nearest.name not in tables):
            grid = source.grid
            what = "table" if grid.number else "page" if grid.paged else "sheet" if grid.sheet else "file"
            change = {
                "severity": "warning",
                "message": f"This {what} matches none of the study's tables, and was not used.",
            }
            source.pass_over(*(finding.model_copy(update=change) for finding in source.errors))
