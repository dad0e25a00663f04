"""Rebuilds a data table. Its rows are known by their numbers, so they may be sorted, deleted or added to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.data.tables import Table, TableSpec
from app.data.workbook_record import ROW_HEADING, Listing
from app.findings import InputError
from app.ingest.cells.grid import Grid, quoted
from app.ingest.exported.sheets import AGAIN, Returned, address, is_unchanged
from app.ingest.exported.typed_over import Change, correction
from app.ingest.tables.matching import table_from_rows

_BLANK = "n/a"  # an empty cell that a formula reads is exported as this


def restore_table(
    returned: Returned, listing: Listing, spec: TableSpec, typed: Mapping[tuple[str, str, int], Change]
) -> Table:
    old, grid = listing.table, returned.grid(listing.sheet)
    columns, on_sheet, added = _locate(grid, listing)
    removed = set(listing.shown) - on_sheet.keys()
    was_at: list[int | None] = [*(at for at in range(len(old)) if at not in removed), *[None] * len(added)]
    index_of = {at: index for index, at in enumerate(was_at) if at is not None and (removed or at in on_sheet)}
    sheet_rows = {index_of[at]: row for at, row in on_sheet.items()} | dict(enumerate(added, len(was_at) - len(added)))

    cells: dict[str, list[Any]] = {
        name: [None if at is None else held[at] for at in was_at] for name, held in old.columns.items()
    }
    corrections = {}
    for place, what in old.corrections.items():
        name, _, at = place.rpartition("@")
        if int(at) not in removed:
            corrections[f"{name}@{index_of.get(int(at), int(at))}"] = what
    for index, row in sheet_rows.items():
        for name, column in columns.items():
            text, before, key = returned.text(grid, row, column), cells[name][index], f"{name}@{index}"
            change = typed.get((old.name, name, was_at[index] or 0)) if was_at[index] is not None else None
            if change or not (is_unchanged(text, before) or (before is None and text == _BLANK)):
                cells[name][index] = change.value if change else text
                where = change.where if change else address(grid, row, column)
                corrections[key] = correction("blank" if before is None else str(before), where, corrections.get(key))
    if added or removed:
        message = f"Rows added to {quoted(spec.title)}: {len(added):,}. Rows removed: {len(removed):,}."
        returned.note("info", "workbook-changed", message, sheet=grid.name, table=spec.name)

    table = _checked(spec, cells, grid, sheet_rows, columns)

    def moved(places: Sequence[int | None]) -> list[int | None]:
        return [places[at] if at is not None and at < len(places) else None for at in was_at]

    places = {name: at if isinstance(at, int) else moved(at) for name, at in old.source_columns.items()}
    rows = moved(old.source_rows)
    return replace(old, columns=table.columns, source_rows=rows, source_columns=places, corrections=corrections)


def _locate(grid: Grid, listing: Listing) -> tuple[dict[str, int], dict[int, int], list[int]]:
    """Each column's place, the place of each exported row that is still there, and the places of new rows."""
    top = next((at for at, row in enumerate(grid.rows) if ROW_HEADING in row), 0)
    header = list(grid.rows[top]) if grid.rows else []
    for heading in (ROW_HEADING, *listing.headings.values()):
        if header.count(heading) != 1:
            raise grid.error("workbook-rearranged", f"The heading {quoted(heading)} is gone or stands twice.", AGAIN)
    columns = {name: header.index(heading) for name, heading in listing.headings.items()}
    unseen = {str(at + 1): at for at in listing.shown}
    on_sheet, added = {}, []
    for row in range(top + 1, len(grid.rows)):
        if any(grid.cell(row, column) for column in columns.values()):
            at = unseen.pop(grid.cell(row, header.index(ROW_HEADING)), None)
            if at is None:
                added.append(row)
            else:
                on_sheet[at] = row
    return columns, on_sheet, added


def _checked(
    spec: TableSpec, cells: dict[str, list[Any]], grid: Grid, rows: Mapping[int, int], columns: Mapping[str, int]
) -> Table:
    """Read as any table is, with each error placed on the sheet."""
    try:
        table, _ = table_from_rows(spec, list(cells), list(zip(*cells.values(), strict=True)), grid.file)
    except InputError as error:
        findings = []
        for finding in error.findings:
            row, column = rows.get((finding.row or 0) - 1), columns.get(finding.field or "")
            place = {"row": None if row is None else row + 1, "column": None if column is None else column + 1}
            findings.append(finding.model_copy(update={"sheet": grid.name, **place}))
        raise InputError(*findings) from None
    if len(table) != len(next(iter(cells.values()))):
        raise grid.error("workbook-rearranged", "A row of headings stands among the figures.", "Remove it.")
    return table
