"""Studies that run on tables: starting one from files, and changing its tables."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from app.data.dataset import Dataset, SourceFile
from app.data.tables import Cell, ColumnSpec, Table, TableSpec
from app.db.datasets import save_table_dataset, table_ids
from app.findings import Finding, InputError
from app.ingest.tables import table_from_rows
from app.services.context import Context, Role
from app.services.errors import NotFound
from app.services.paging import Page, Window
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import check_runs, dataset_of
from app.services.studies.revisions import Edit
from app.services.uploads.receipts import keep_files
from app.studies.assumptions import flatten, with_changes
from app.studies.kind import StudyKind
from app.studies.running import require_tables

GivenRow = dict[str, float | str | None]


class TableChanges(BaseModel):
    changed: dict[int, GivenRow] = Field(default={}, description="New cells, by row index from 0 and column name.")
    added: list[GivenRow] = []
    removed: list[int] = []


def start_study(
    context: Context,
    kind: StudyKind[Any],
    name: str | None,
    files: Sequence[SourceFile],
    data: Dataset,
    changes: Mapping[str, Any],
    incomplete: bool = False,
) -> StudyView:
    """`data` is what the files were read as. `changes` set assumptions by dotted path, over the files' own.

    `incomplete` keeps tables that came with no assumptions, even if the study cannot run on the defaults. That is the
    browser's way, which also starts from what the kind recommends.
    """
    stated = flatten(data.assumptions)
    recommended = {path: value for path, value in kind.recommended.items() if incomplete and path not in stated}
    assumptions = revisions.complete(kind, with_changes(data.assumptions, {**recommended, **changes}))
    if incomplete and not data.assumptions:
        require_tables(kind, data)
    else:
        check_runs(context, kind, data, assumptions)

    def store(db: Session) -> int:
        keep_files(context, db, files)
        return save_table_dataset(db, context.workspace_id, data, {})

    return revisions.create(context, kind.name, name or kind.title, store, assumptions, "Took the uploaded files")


def add_files(
    context: Context, study: StudyView, files: Sequence[SourceFile], data: Dataset, edit: Edit, incomplete: bool
) -> StudyView:
    """The files' tables replace the study's of the same name, and an assumptions.toml replaces its assumptions."""
    assumptions = revisions.complete(study.study_kind, data.assumptions) if data.assumptions else None
    change = f"Uploaded {', '.join(file.name for file in files)}"
    return set_tables(
        context, study, data.tables, change, edit, data.findings, assumptions, files=files, incomplete=incomplete
    )


def set_tables(
    context: Context,
    study: StudyView,
    tables: Mapping[str, Table | None],
    change: str,
    edit: Edit,
    findings: Sequence[Finding] = (),
    assumptions: dict[str, Any] | None = None,
    *,
    files: Sequence[SourceFile] = (),
    incomplete: bool = False,
) -> StudyView:
    """One revision with these tables replaced (None removes one) and, if given, new complete assumptions.

    `findings` take the place of those tables' earlier ones. `incomplete` saves it even if the study then cannot run.
    """
    old = dataset_of(context, study)
    data = _with_tables(old, tables, findings)
    given = study.assumptions if assumptions is None else assumptions
    if given == study.assumptions and _cells(data) == _cells(old):
        return study
    if not incomplete:
        revisions.refuse_if_broken(context, study, lambda: check_runs(context, study.study_kind, data, given))

    def store(db: Session) -> int:
        if files:
            keep_files(context, db, files)
        return _store(context, db, study, data, tables)

    return revisions.save(context, study, change, edit, assumptions=given, dataset=store)


def _with_tables(old: Dataset, tables: Mapping[str, Table | None], findings: Sequence[Finding]) -> Dataset:
    merged = {name: table for name, table in {**old.tables, **tables}.items() if table is not None}
    return Dataset(tables=merged, findings=(*(each for each in old.findings if each.table not in tables), *findings))


def _store(context: Context, db: Session, study: StudyView, data: Dataset, changed: Container[str]) -> int:
    unchanged = {name: id for name, id in table_ids(db, study.revision.dataset_id).items() if name not in changed}
    return save_table_dataset(db, context.workspace_id, data, unchanged)


def _cells(data: Dataset) -> dict[str, object]:
    return {name: table.columns for name, table in data.tables.items()}


def table_spec(study: StudyView, name: str) -> TableSpec:
    for spec in study.study_kind.tables:
        if spec.name == name:
            return spec
    raise NotFound(f"A {study.kind} study has no table {name!r}.")


def as_given(cell: Cell, column: ColumnSpec) -> float | str | None:
    """A stored cell as it would be typed or sent."""
    return cell.isoformat()[: 7 if column.type == "month" else 10] if isinstance(cell, date) else cell


def _rows(table: Table | None, spec: TableSpec, indexes: slice) -> list[GivenRow]:
    columns = [column for column in spec.columns if table is not None and column.name in table.columns]
    cells = [
        [as_given(cell, each) for cell in table.columns[each.name][indexes]] for each in columns if table is not None
    ]
    return [dict(zip((column.name for column in columns), row, strict=True)) for row in zip(*cells, strict=True)]


def list_rows(context: Context, study: StudyView, name: str, window: Window) -> Page[GivenRow]:
    spec, table = table_spec(study, name), dataset_of(context, study).tables.get(name)
    rows = _rows(table, spec, slice(window.offset, window.offset + window.limit))
    return Page(items=rows, total=len(table or ()), limit=window.limit, offset=window.offset)


def _typed(spec: TableSpec, rows: Sequence[GivenRow]) -> tuple[Table, list[Finding]]:
    names = [column.name for column in spec.columns]
    if unknown := {key for row in rows for key in row} - set(names):
        message, remedy = f"There is no column {min(unknown)!r}.", f"Use {', '.join(names)}."
        raise InputError.of("unknown-column", message, remedy, file=spec.title, table=spec.name)
    header = [
        column.name
        for column in spec.columns
        if column.required or any(row.get(column.name) not in (None, "") for row in rows)
    ]
    return table_from_rows(spec, header, [[row.get(name) for name in header] for row in rows], spec.title)


def replace_table(
    context: Context, study_id: int, name: str, rows: Sequence[GivenRow], edit: Edit, incomplete: bool = False
) -> StudyView:
    """No rows removes the table."""
    study = revisions.open_for_edit(context, study_id, edit)
    spec = table_spec(study, name)
    table, findings = _typed(spec, rows)
    change = f"{'Replaced' if rows else 'Removed'} the table “{spec.title}”"
    return set_tables(context, study, {name: table or None}, change, edit, findings, incomplete=incomplete)


def copy_with_table(
    context: Context, source: StudyView, title: str, changes: Mapping[str, Any], name: str, rows: Sequence[GivenRow]
) -> StudyView:
    """A copy of a study with some assumptions changed and one table replaced. No rows removes the table."""
    context.require(Role.ANALYST)
    table, findings = _typed(table_spec(source, name), rows)
    replaced = {name: table or None}
    data = _with_tables(dataset_of(context, source), replaced, findings)
    assumptions = revisions.assumptions_of_copy(context, source, changes)
    check_runs(context, source.study_kind, data, assumptions)
    return revisions.create_copy(
        context, source, title, lambda db: _store(context, db, source, data, replaced), assumptions
    )


def edited_table(data: Dataset, spec: TableSpec, changes: TableChanges, edit: Edit) -> tuple[Table, list[Finding]]:
    """The table after the changes, each cell keeping its source, with the findings that still stand."""
    old = data.tables.get(spec.name) or Table(spec.name, {})
    rows = _rows(old, spec, slice(None))
    if beyond := [index for index in (*changes.changed, *changes.removed) if not 0 <= index < len(rows)]:
        message = f"There is no row with index {beyond[0]}: the table has {len(rows)} rows."
        raise InputError.of("unknown-row", message, "Reload the table.", file=spec.title, table=spec.name)
    removed = set(changes.removed)
    edited = [(at, {**row, **changes.changed.get(at, {})}) for at, row in enumerate(rows) if at not in removed]
    filled = [(at, row) for at, row in [*edited, *((None, row) for row in changes.added)] if _has_cells(row)]
    table, findings = _typed(spec, [row for _, row in filled])
    if len(table) == len(filled):
        table = _with_sources(table, old, [at for at, _ in filled], edit.reason)
    touched = {old.place(index)["row"] for index in (*changes.changed, *removed)}
    standing = [each for each in data.findings if each.table == spec.name and each.row not in touched]
    return table, [*standing, *findings]


def _has_cells(row: GivenRow) -> bool:
    return any(cell not in (None, "") for cell in row.values())


def _with_sources(new: Table, old: Table, was_at: Sequence[int | None], reason: str | None) -> Table:
    why = f": {reason}" if reason else ""
    corrections = {}
    for name, cells in new.columns.items():
        for index, at in enumerate(was_at):
            before = old.columns[name][at] if at is not None and name in old.columns else None
            if cells[index] != before:
                corrections[f"{name}@{index}"] = f"Typed in{why}" if before is None else f"Changed from {before}{why}"
            elif earlier := old.corrections.get(f"{name}@{at}"):
                corrections[f"{name}@{index}"] = earlier

    def moved(places: Sequence[int | None]) -> list[int | None]:
        return [places[at] if at is not None and at < len(places) else None for at in was_at]

    columns = {name: at if isinstance(at, int) else moved(at) for name, at in old.source_columns.items()}
    rows = moved(old.source_rows)
    return replace(
        new, file=old.file, sheet=old.sheet, source_rows=rows, source_columns=columns, corrections=corrections
    )


def edit_table(
    context: Context, study_id: int, name: str, changes: TableChanges, edit: Edit, incomplete: bool = False
) -> StudyView:
    study = revisions.open_for_edit(context, study_id, edit)
    spec = table_spec(study, name)
    table, findings = edited_table(dataset_of(context, study), spec, changes, edit)
    change = f"Edited the table “{spec.title}”"
    return set_tables(context, study, {name: table or None}, change, edit, findings, incomplete=incomplete)
