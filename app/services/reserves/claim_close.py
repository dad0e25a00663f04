"""Closes a month of a health plan's lag triangle."""

from collections.abc import Sequence

from pydantic import BaseModel, Field
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.data.dataset import Dataset, SourceFile, statement_checksum
from app.data.statements import Statement
from app.db.datasets import save_statement_datasets, statement_ids
from app.db.models import StatementVersion
from app.db.statements import insert_values
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.services.context import Context
from app.services.errors import Conflict, NotFound
from app.services.reserves.selection_edits import review_of
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, dataset_of
from app.services.studies.revisions import Edit
from app.services.uploads.reading import read_for
from app.services.uploads.receipts import keep_files
from app.services.uploads.statement_versions import version_record
from app.studies.assumptions import with_changes
from app.studies.reserves.answer.wording import date_of
from app.studies.reserves.data.lookup import chosen_book
from app.studies.reserves.health import closing
from app.studies.reserves.health.costs import is_lag_book
from app.studies.reserves.health.members import members_of
from app.studies.reserves.position import Position, Review
from app.studies.reserves.selections.prior import rolled
from app.studies.reserves.selections.suggested import started

_NOT_A_MONTHS_PAYMENTS = {"unknown-table", "missing-column", "repeated-table"}


class NextClaimClose(BaseModel):
    month: str = Field(description="The month to close, such as 2026-01.")
    has_members: bool = Field(description="If so, the close needs that month's.")
    obstacle: str | None = Field(description="Why no month can be closed, if none can.")


def _lag_position(review: Review) -> Position:
    for position in review.positions.values():
        if is_lag_book(review.book, position.basis):
            return position
    raise NotFound("Only a review of a monthly lag triangle has a monthly close.")


def next_close(context: Context, study: StudyView) -> NextClaimClose:
    book, obstacle = _lag_position(review_of(context, study)).book, None
    held = dataset_of(context, study).statements
    if study.company_id is None or any(each.line != book.line for each in held):
        obstacle = "This review sums several claim categories. Close each in its own review."
    elif any(each.valuation > book.valuation for each in held):
        obstacle = "This review is valued before the end of its data. Roll it forward instead."
    return NextClaimClose(month=closing.next_month(book), has_members=members_of(book) is not None, obstacle=obstacle)


def _read(context: Context, position: Position, files: Sequence[SourceFile]) -> Statement:
    """The next statement, from a table of one month's payments or else from a whole triangle."""
    try:
        read = read_for(context, files, (closing.PAYMENTS,), ReadOptions())
    except InputError as error:
        if not any(each.code in _NOT_A_MONTHS_PAYMENTS for each in error.findings):
            raise
        read = Dataset()
    table = read.tables.get(closing.PAYMENTS.name)
    if table is not None and closing.is_one_month(table):
        return closing.with_payments(position.book, position.basis, table, read.findings)
    statements = read_for(context, files, (), ReadOptions(basis=position.basis)).statements
    return closing.from_triangle(position.book, position.basis, statements)


def close_month(
    context: Context, study_id: int, files: Sequence[SourceFile], members: float | None, edit: Edit
) -> StudyView:
    """One revision puts today's reserve on record, stores the new month's statement and rolls the review on to it."""
    study = revisions.open_for_edit(context, study_id, edit)
    if obstacle := next_close(context, study).obstacle:
        raise Conflict(obstacle)
    review, company_id = review_of(context, study), study.company_id or 0
    position, book = _lag_position(review), review.book
    statement = closing.with_members(book, _read(context, position, files), members)
    undated = {"valuation_year": None, "valuation_month": None}
    assumptions = started(book, assumptions_of(study)).model_copy(update=undated)
    onto = chosen_book(Dataset(statements=(*dataset_of(context, study).statements, statement)), assumptions)
    given = rolled(assumptions, review, onto, shift_weights=True).model_dump(mode="json")
    if (reserve := position.indicated_reserve) is not None and reserve == reserve:
        month = f"{book.valuation // 100}-{book.valuation % 100:02}"
        given = with_changes(
            given, {f"liability.booked.{month}": assumptions.liability.booked.get(month, round(reserve, 2))}
        )

    def store(db: Session) -> int:
        same = {"company_id": company_id, "line": statement.line, "valuation": statement.valuation}
        earlier = db.scalar(select(func.count()).select_from(StatementVersion).filter_by(**same)) or 0
        record = version_record(context, company_id, statement, earlier + 1, statement_checksum(statement))
        record.upload_id = keep_files(context, db, files).id
        db.add(record)
        db.flush()
        insert_values(db, [(record.id, statement.values)])
        ids = [*statement_ids(db, study.revision.dataset_id), record.id]
        return save_statement_datasets(db, context.workspace_id, [ids])[0]

    change = f"Closed the month to {date_of(onto.valuation)}"
    return revisions.save(
        context, study, change, edit, assumptions=revisions.complete(study.study_kind, given), dataset=store
    )
