"""Moves every line of a company review on to a later statement, together."""

from contextlib import suppress

from pydantic import BaseModel, Field
from sqlalchemy import select

from app.data.dataset import Dataset
from app.data.statements import FINANCIALS
from app.db.datasets import save_statement_datasets, statement_ids
from app.db.models import StatementVersion
from app.db.statements import current_ids
from app.findings import InputError
from app.services.company.lines import insurer_in
from app.services.context import Context
from app.services.errors import Conflict
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, check_runs, dataset_by_id, dataset_of
from app.services.studies.revisions import Edit
from app.studies.company.suggestions import moved_on
from app.studies.reserves.answer.wording import date_of
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.lookup import chosen_book
from app.studies.reserves.selections.suggested import started

_DATE = {"valuation_year", "valuation_month"}


class CompanyRoll(BaseModel):
    valuation: int = Field(description="The review's own, as YYYYMM.")
    valuations: list[int] = Field(description="Those it can be rolled on to, the next first.")
    has_newer_data: bool = Field(description="Whether statements are stored that it does not use yet.")


def _latest(context: Context, study: StudyView) -> tuple[dict[int, tuple[str, int]], bool]:
    """The line and date of the latest version of each statement of the review's lines, and whether any is new to it."""
    version = StatementVersion
    with context.reading() as db:
        held = statement_ids(db, study.revision.dataset_id)
        lines = {FINANCIALS, *db.scalars(select(version.line).where(version.id.in_(held)))}
        ids = current_ids(context.workspace_id).where(version.company_id == study.company_id, version.line.in_(lines))
        rows = db.execute(select(version.id, version.line, version.valuation).where(version.id.in_(ids)))
        found = {id: (line, valuation) for id, line, valuation in rows}
    return found, bool(found.keys() - set(held))


def options(context: Context, study: StudyView) -> CompanyRoll:
    """The review's own date is among the valuations where some lines are still behind it."""
    insurer, (latest, is_newer) = insurer_in(context, study), _latest(context, study)
    later: set[int] = set()
    for review in (*insurer.filed_lines, *insurer.left_out):
        if (book := review.book) and (filed := [date for line, date in latest.values() if line == review.line]):
            year_ends = range(book.valuation // 100 * 100 + book.year_end_month, max(filed), 100)
            later |= {each for each in (*filed, *year_ends) if each > book.valuation and each >= insurer.valuation}
    return CompanyRoll(valuation=insurer.valuation, valuations=sorted(later), has_newer_data=is_newer)


def roll_forward(
    context: Context, study_id: int, edit: Edit, valuation: int | None = None, shift_weights: bool = False
) -> StudyView:
    """One revision takes the latest statements and rolls each line. With no later date, it takes the restated data."""
    study = revisions.open_for_edit(context, study_id, edit)
    onward = options(context, study)
    if not (onward.valuations or onward.has_newer_data):
        raise Conflict("There is no later statement to roll on to. Upload the next one first.")
    if valuation is not None and valuation not in onward.valuations:
        dates = " or ".join(map(str, onward.valuations)) or "no later date"
        raise Conflict(f"This review can be rolled on to {dates}, but not to {valuation}.")
    dataset_id, target = study.revision.dataset_id, valuation or next(iter(onward.valuations), None)
    if onward.has_newer_data:
        ids, _ = _latest(context, study)
        with context.writing() as db:
            [dataset_id] = save_statement_datasets(db, context.workspace_id, [ids])
    before, after, assumptions = dataset_of(context, study), dataset_by_id(context, dataset_id), assumptions_of(study)
    lines = assumptions.model_dump(mode="json")["lines"]
    for line in lines:
        with suppress(InputError):  # a line with no review at one of the dates keeps its assumptions
            own = assumptions.of_line(line)
            dated = _dated(own, target, target == onward.valuations[-1]) if target else own
            book, onto = _book(before, line, own), _book(after, line, dated)
            moved = moved_on(started(book, own), book, onto, shift_weights)
            lines[line] = moved.model_copy(update=dated.model_dump(include=_DATE)).model_dump(mode="json")
    given = revisions.complete(study.study_kind, study.assumptions | {"lines": lines, "valuation_year": None})
    check_runs(context, study.study_kind, dataset_id, given)
    change = f"Rolled all lines forward to {date_of(target)}" if target else "Took the latest statements"
    return revisions.save(context, study, change, edit, assumptions=given, dataset=dataset_id)


def _dated(assumptions: ReserveAssumptions, valuation: int, is_latest: bool) -> ReserveAssumptions:
    year, month = (None, None) if is_latest else divmod(valuation, 100)
    return assumptions.model_copy(update={"valuation_year": year, "valuation_month": None if month == 12 else month})


def _book(data: Dataset, line: str, assumptions: ReserveAssumptions) -> Book:
    return chosen_book(data, assumptions.model_copy(update={"company": None, "line": line}))
