"""Correcting one figure of a statement, which makes a new version of it and a new revision of the review."""

from dataclasses import replace

from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from app.data.dataset import statement_checksum
from app.data.statements import Statement, StatementValue
from app.db.datasets import save_statement_datasets, statement_ids
from app.db.models import StatementVersion
from app.db.statements import current_ids, insert_values, load_statements
from app.exhibits.statements import item_title, month_title, origin_title
from app.findings import InputError
from app.services.context import Context
from app.services.errors import Conflict
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.uploads.statement_versions import version_record


class Correction(BaseModel):
    """A finding about a cell gives all but the value, and may suggest that."""

    line: str | None = Field(default=None, max_length=300, description="Needed in a company's review.")
    statement_year: int
    part: str = Field(max_length=100)
    item: str = Field(max_length=100)
    origin: str = Field(max_length=100)
    evaluation: int | None = Field(default=None, description="YYYYMM. Needed where the origin has several.")
    value: float = Field(ge=-1e15, le=1e15)


def correct(context: Context, study_id: int, correction: Correction, edit: revisions.Edit) -> StudyView:
    study = revisions.open_for_edit(context, study_id, edit)
    with context.reading() as db:
        statements = load_statements(db, statement_ids(db, study.revision.dataset_id))
    line = correction.line or study.line
    old_id, cell = _find({id: each for id, each in statements.items() if each.line == line}, correction)
    if cell.value == correction.value:
        return study
    corrected = _corrected(statements[old_id], cell, correction.value, context.actor.name, edit.reason)

    def store(db: Session) -> int:
        old = context.find(db, StatementVersion, old_id)
        same_book = StatementVersion.company_id == old.company_id, StatementVersion.line == old.line
        if old_id not in set(db.scalars(current_ids(context.workspace_id).where(*same_book))):
            raise Conflict("That statement has a newer version. Move the review onto the latest statements first.")
        new = version_record(context, old.company_id, corrected, old.version + 1, statement_checksum(corrected))
        db.add(new)
        db.flush()
        insert_values(db, [(new.id, corrected.values)])
        context.audit(
            db, "statement.corrected", f"statement {new.id}", cell=cell.key, before=cell.value, after=correction.value
        )
        return save_statement_datasets(db, context.workspace_id, [[*(statements.keys() - {old_id}), new.id]])[0]

    change = (
        f"Corrected the {correction.statement_year} statement: {item_title(cell.item)}, {origin_title(cell.origin)} "
        f"at {month_title(cell.evaluation)}, from {cell.value:,.15g} to {correction.value:,.15g}"
    )
    return revisions.save(context, study, change, edit, dataset=store)


def _find(statements: dict[int, Statement], wanted: Correction) -> tuple[int, StatementValue]:
    """Where a year has several valuations, the latest that holds the figure."""
    for id, statement in reversed(statements.items()):
        cells = [
            value
            for value in statement.values
            if statement.year == wanted.statement_year
            and value.key[:3] == (wanted.part, wanted.item, wanted.origin)
            and wanted.evaluation in (None, value.evaluation)
        ]
        if len(cells) == 1:
            return id, cells[0]
        if cells:
            message = "This figure was reported at several evaluations."
            raise InputError.of("unknown-cell", message, "Choose one of them.", field="evaluation")
    message = f"This review has no such figure in a statement of {wanted.statement_year}."
    raise InputError.of("unknown-cell", message, "Check the figure, the origin and the evaluation.")


def _corrected(statement: Statement, cell: StatementValue, value: float, by: str, reason: str | None) -> Statement:
    note = f"Corrected from {cell.value:,.15g} by {by}" + (f": {reason}" if reason else "")
    mended = cell._replace(value=value, correction=f"{cell.correction}; {note}" if cell.correction else note)
    return replace(statement, values=tuple(mended if each is cell else each for each in statement.values))
