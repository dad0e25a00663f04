"""Moves a reserve review on to its next valuation, with its selections."""

from pydantic import BaseModel, Field

from app.services.company import statements
from app.services.context import Context
from app.services.errors import Conflict
from app.services.reserves.selection_edits import review_of
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, check_runs, dataset_by_id, dataset_of
from app.services.studies.revisions import Edit
from app.studies.reserves.answer.wording import date_of
from app.studies.reserves.data.lookup import chosen_book, chosen_statements
from app.studies.reserves.selections.prior import rolled


class RollForward(BaseModel):
    valuation: int = Field(description="The review's own, as YYYYMM.")
    prior_valuation: int | None = Field(description="That of the review it was rolled forward from.")
    years: list[int] = Field(description="Those it can be rolled on to, the next first.")


def options(context: Context, study: StudyView) -> RollForward:
    book, assumptions = review_of(context, study).book, assumptions_of(study)
    held = chosen_statements(dataset_of(context, study), assumptions.company, assumptions.line)
    unused = [each.valuation for each in held] if assumptions.valuation_year else []
    latest = max([book.valuation, *unused, *(each.valuation for each in statements.newer_statements(context, study))])
    first = min(book.valuation // 100 + 1, latest // 100)
    return RollForward(
        valuation=book.valuation,
        prior_valuation=assumptions.prior.valuation if assumptions.prior else None,
        years=list(range(first, latest // 100 + 1)) if latest > book.valuation else [],
    )


def roll_forward(
    context: Context, study_id: int, edit: Edit, year: int | None = None, shift_weights: bool = False
) -> StudyView:
    """One revision takes the latest statements, moves the valuation and records the review as it stood."""
    study = revisions.open_for_edit(context, study_id, edit)
    years = options(context, study).years
    if not years:
        raise Conflict("There is no later statement to roll on to. Upload the next one first.")
    if year is not None and year not in years:
        raise Conflict(f"This review can be rolled on to {' or '.join(map(str, years))}, but not to {year}.")
    dataset_id, target = study.revision.dataset_id, year or years[0]
    if statements.newer_statements(context, study):
        with context.writing() as db:
            dataset_id = statements.latest_dataset(context, db, study)
    moved = assumptions_of(study).model_copy(update={"valuation_year": None if target == years[-1] else target})
    review, onto = review_of(context, study), chosen_book(dataset_by_id(context, dataset_id), moved)
    if onto.valuation <= review.book.valuation:
        raise Conflict("The later statement has no losses evaluated after this review's date.")
    given = revisions.complete(study.study_kind, rolled(moved, review, onto, shift_weights).model_dump(mode="json"))
    check_runs(context, study.study_kind, dataset_id, given)
    change = f"Rolled forward from {date_of(review.book.valuation)} to {date_of(onto.valuation)}"
    return revisions.save(context, study, change, edit, assumptions=given, dataset=dataset_id)
