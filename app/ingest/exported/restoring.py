"""Rebuilds the dataset from the record and the visible sheets. Inputs are found by their labels, not their places."""

import copy
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from app.data.dataset import Dataset, SourceFile
from app.data.statements import PRIOR, TOTAL, Statement, origin_period
from app.data.tables import TableSpec
from app.data.workbook_record import (
    ASSUMPTIONS_SHEET,
    KEY_HEADING,
    NOT_SET,
    VALUE_HEADING,
    Block,
    Path,
    dotted,
)
from app.findings import InputError
from app.ingest.cells.grid import Grid, quoted
from app.ingest.exported.listings import restore_table
from app.ingest.exported.sheets import (
    AGAIN,
    Returned,
    address,
    is_exported,
    is_unchanged,
    number_in,
    open_returned,
    unreadable,
)
from app.ingest.exported.typed_over import Change, typed_over
from app.ingest.limits import LAST_YEAR, MAX_AMOUNT, MAX_COMPANY, MAX_LINE, MAX_ORIGIN

_NAME = re.compile(r"\w{1,60}")
_UNITS = (None, "units", "thousands", "millions")
_MOST_FINDINGS = 60
_LONGEST_NAME = 500


def restore(file: SourceFile, specs: Sequence[TableSpec]) -> Dataset | None:
    """None for any other file. Given `specs`, the workbook must be of a study with those tables."""
    returned = open_returned(file) if is_exported(file.content) else None
    if returned is None:
        return None
    record = returned.record
    _refuse_other_kind(returned, specs)
    try:
        _check_statements(record.statements)
        return _restored(returned, {spec.name: spec for spec in specs})
    except (LookupError, TypeError, ValueError):  # a record that does not fit together
        raise unreadable(file.name) from None


def _restored(returned: Returned, specs: dict[str, TableSpec]) -> Dataset:
    record = returned.record
    settings = _changed_settings(returned)
    stated = {key: change for block in record.blocks for key, change in _changed_in(returned, block).items()}
    typed = typed_over(returned)
    tables = {
        each.table.name: restore_table(returned, each, specs[each.table.name], typed.tables) for each in record.listings
    }
    assumptions = copy.deepcopy(record.assumptions)
    for path, value in (settings | typed.assumptions).items():
        _set(assumptions, path, value)
    statements = _statements(record.statements, stated | typed.statements)

    count = sum(change is not None for change in (stated | typed.statements).values())
    changed = f" Figures changed in its data: {count:,}, each listed as a correction." if count else ""
    returned.note(
        "info", "workbook-restored", f"This was restored from the workbook of {record.exported_from}.{changed}"
    )
    noticed = sorted(returned.findings, key=lambda each: (each.code != "workbook-restored", each.severity == "info"))
    if len(noticed) > _MOST_FINDINGS:
        more = f"There are {len(noticed) - _MOST_FINDINGS:,} more changes to the workbook than are listed here."
        noticed[_MOST_FINDINGS:] = [noticed[0].model_copy(update={"severity": "warning", "message": more})]
    # A table's findings last until that table is next replaced.
    noticed = [each.model_copy(update={"table": each.table or next(iter(tables), None)}) for each in noticed]
    kept = [finding for finding in record.findings if not finding.code.startswith("workbook-")]
    copy_name = (record.copy_name or "").replace("\0", "")[:_LONGEST_NAME] or None
    return Dataset(statements, tables, (*kept, *noticed), assumptions, copy_name)


def _refuse_other_kind(returned: Returned, specs: Sequence[TableSpec]) -> None:
    record = returned.record
    held = {listing.table.name for listing in record.listings}
    if not held <= {spec.name for spec in specs} or (specs and not held):
        message = f"This workbook was exported from a study of another kind: {record.kind_title}."
        remedy = f"Start a study of that kind ({record.kind}) with it."
        raise InputError.of("workbook-other-kind", message, remedy, file=returned.file)


def _check_statements(statements: Sequence[Statement]) -> None:
    """The record is part of an uploaded file, so it is held to the readers' limits."""

    def is_month(yyyymm: int) -> bool:
        return 0 < yyyymm // 100 <= LAST_YEAR + 200 and 1 <= yyyymm % 100 <= 12

    for each in statements:
        texts = each.company_code, each.company_name, each.line, each.layout
        sound = bool(each.values) and is_month(each.valuation) and 1 <= each.year_end_month <= 12
        sound &= max(map(len, texts)) <= MAX_COMPANY and len(each.line) <= MAX_LINE and each.units in _UNITS
        sound &= "\0" not in "".join(texts)
        for value in each.values:
            sound &= bool(_NAME.fullmatch(value.part) and _NAME.fullmatch(value.item)) and is_month(value.evaluation)
            sound &= abs(value.value) <= MAX_AMOUNT and len(value.origin) <= MAX_ORIGIN
            if value.origin not in (PRIOR, TOTAL):
                origin_period(value.origin)
        if not sound:
            raise ValueError("a statement is out of bounds")


def _changed_settings(returned: Returned) -> dict[Path, Any]:
    record, grid = returned.record, returned.grid(ASSUMPTIONS_SHEET)
    header = next((row for row in grid.rows if KEY_HEADING in row and VALUE_HEADING in row), None)
    if header is None:
        raise grid.error("workbook-rearranged", f"The headings {VALUE_HEADING} and {KEY_HEADING} are gone.", AGAIN)
    keys, values = header.index(KEY_HEADING), header.index(VALUE_HEADING)
    rows = {grid.cell(row, keys): row for row in range(grid.rows.index(header) + 1, len(grid.rows))}
    changes: dict[Path, Any] = {}
    for path, title, was_at in record.settings:
        if (row := rows.pop(dotted(path).strip(), None)) is None:
            raise grid.error("workbook-rearranged", f"The row for “{title}” is gone, or its key has changed.", AGAIN)
        returned.rearranged |= (row, values) != (was_at, 1)
        text, before = returned.text(grid, row, values), record.assumption(path)
        if is_unchanged(text, before) or (before is None and text == NOT_SET):
            continue
        changes[path] = value = _typed(text, before)
        if value is None and isinstance(path[-1], int):
            raise grid.error("workbook-bad-input", f"“{title}” has no value.", "Fill it in.", row, values)
        now = "cleared, so its default applies" if value is None else f"changed to {quoted(text)}"
        returned.findings.append(grid.finding("info", "workbook-changed", f"“{title}” was {now}.", None, row, values))
    for row in (row for key, row in rows.items() if key):
        message = "This row is not one of the exported assumptions, and was not restored."
        returned.note("warning", "workbook-not-restored", message, "Set it in the study.", sheet=grid.name, row=row + 1)
    return changes


def _typed(text: str, before: object) -> object:
    """The study's own validation has the last word on it."""
    if text in ("", NOT_SET):
        return None
    if isinstance(before, str):
        return text
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    number = number_in(text)
    return text if number is None else int(number) if number.is_integer() and not isinstance(before, float) else number


def _set(assumptions: dict[str, Any], path: Path, value: object) -> None:
    holder: Any = assumptions
    for step in path[:-1]:
        if isinstance(holder, dict) and holder.get(step) is None:
            holder[step] = {}
        holder = holder[int(step) if isinstance(holder, list) else step]
    last = int(path[-1]) if isinstance(holder, list) else path[-1]
    if value is None:
        del holder[last]
    else:
        holder[last] = value


def _changed_in(returned: Returned, block: Block) -> dict[tuple[int, int], Change | None]:
    """None stands for a figure that was cleared."""
    grid = returned.grid(block.sheet)
    rows, columns = _locate(grid, block)
    returned.rearranged |= (rows[-1], columns[-1]) != (block.top + 1 + len(rows), len(columns))
    changes: dict[tuple[int, int], Change | None] = {}
    for origin, heading, number, at in block.cells:
        row, column = rows[origin], columns[heading]
        text = returned.text(grid, row, column)
        if is_unchanged(text, returned.record.statements[number].values[at].value):
            continue
        if not text:
            changes[number, at] = None
            message = "This figure was cleared. It is now missing, where the workbook's formulas took it for zero."
            remedy = "Type 0 if zero was meant."
            returned.findings.append(grid.finding("warning", "workbook-cleared", message, remedy, row, column))
        elif (figure := number_in(text)) is None:
            raise grid.error("not-a-number", f"{quoted(text)} is not a number.", "Type a figure.", row, column)
        else:
            changes[number, at] = Change(figure, address(grid, row, column))
    _note_additions(returned, grid, rows, {(rows[origin], columns[heading]) for origin, heading, *_ in block.cells})
    return changes


def _note_additions(returned: Returned, grid: Grid, rows: list[int], exported: set[tuple[int, int]]) -> None:
    """In the block's rows, and in any row squeezed in among them or put straight beneath."""
    for row in range(min(rows), min(max(rows) + 2, len(grid.rows))):
        for column, text in enumerate(grid.rows[row][1:], 1):
            if (row, column) not in exported and number_in(text) is not None:
                message = f"{quoted(text)} stands where the export had no figure, and was not restored."
                remedy = "Upload new figures as a statement or a triangle."
                returned.findings.append(grid.finding("warning", "workbook-not-restored", message, remedy, row, column))


def _locate(grid: Grid, block: Block) -> tuple[list[int], list[int]]:
    """The row of each of the block's origins, and the column of each of its headings."""
    first = [grid.cell(row, 0) for row in range(len(grid.rows))]
    if block.title not in first[:-1]:
        raise grid.error("workbook-rearranged", f"The heading “{block.title}” is no longer in column A.", AGAIN)
    top = first.index(block.title) + 1
    # The next block's row of headings starts as this one's does.
    end = first.index(first[top], top + 1) if first[top] in first[top + 1 :] else len(first)

    def places(labels: list[str], among: Sequence[str], start: int) -> list[int]:
        for label in labels:
            if among.count(label) != 1:
                message = f"Under “{block.title}”, the label {quoted(label)} is gone or stands twice."
                raise grid.error("workbook-rearranged", message, AGAIN, top)
        return [start + among.index(label) for label in labels]

    return places(block.origins, first[top:end], top), places(block.headings, grid.rows[top], 0)


def _statements(exported: list[Statement], changes: dict[tuple[int, int], Change | None]) -> tuple[Statement, ...]:
    statements = []
    for number, statement in enumerate(exported):
        values = []
        for at, value in enumerate(statement.values):
            if (number, at) not in changes:
                values.append(value)
            elif change := changes[number, at]:
                correction = change.correction(f"{value.value:,.15g}", value.correction)
                values.append(value._replace(value=change.value, correction=correction))
        if values:
            statements.append(replace(statement, values=tuple(values)))
    return tuple(statements)
