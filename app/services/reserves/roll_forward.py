"""Moves a reserve review on to its next valuation, with its selections."""

from pydantic import BaseModel, Field

from app.data.periods import period_title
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
from app.studies.reserves.data.recipes import TRIANGLE_ITEMS
from app.studies.reserves.selections.prior import rolled
from app.studies.reserves.selections.suggested import started


class RollForward(BaseModel):
    valuation: int = Field(description="The review's own, as YYYYMM.")
    prior_valuation: int | None = Field(description="That of the review it was rolled forward from.")
    years: list[int] = Field(description="Those it can be rolled on to, the next first.")
    valuations: list[int] = Field(description="The same as YYYYMM, with each quarter that has a statement.")
    titles: dict[int, str] = Field(description="The name of each of those, such as 2024 Q1.")


def options(context: Context, study: StudyView) -> RollForward:
    book, assumptions = review_of(context, study).book, assumptions_of(study)
    held = chosen_statements(dataset_of(context, study), assumptions.company, assumptions.line)
    unused = held if assumptions.valuation_year or assumptions.valuation_month else []
    dates = {each.valuation for each in unused} | {
        each.valuation for each in statements.newer_statements(context, study)
    }
    latest = max([book.valuation, *dates])
    first = min(book.valuation // 100 + 1, latest // 100)
    years = list(range(first, latest // 100 + 1)) if latest > book.valuation else []
    # A replay passes through the evaluations inside its statements: every one if it is by month, else the year ends.
    inside = {value.evaluation for each in unused for value in each.values if value.key[:2] in TRIANGLE_ITEMS}
    dates |= {each for each in inside if assumptions.valuation_month or each % 100 == book.year_end_month}
    valuations = sorted(each for each in dates if book.valuation < each <= latest)
    return RollForward(
        valuation=book.valuation,
        prior_valuation=assumptions.prior.valuation if assumptions.prior else None,
        years=years,
        valuations=valuations,
        titles={each: period_title(each, book.year_end_month) for each in valuations},
    )


def _dated(offered: RollForward, year: int | None, valuation: int | None, by_month: bool) -> dict[str, int | None]:
    """The assumptions that put a review at the valuation, or else the year, asked for."""
    if not offered.years:
        raise Conflict("There is no later statement to roll on to. Upload the next one first.")
    if valuation is None:
        if year is not None and year not in offered.years:
            raise Conflict(
                f"This review can be rolled on to {' or '.join(map(str, offered.years))}, but not to {year}."
            )
        target = year or offered.years[0]
        return {"valuation_year": None if target == offered.years[-1] else target, "valuation_month": None}
    if valuation not in offered.valuations:
        choices = " or ".join(map(str, offered.valuations))
        raise Conflict(f"This review can be rolled on to {choices}, but not to {valuation}.")
    if valuation == offered.valuations[-1]:
        return {"valuation_year": None, "valuation_month": None}
    year, month = divmod(valuation, 100)
    is_year_end = offered.titles[valuation] == str(year) and year < offered.years[-1]
    return {"valuation_year": year, "valuation_month": None if is_year_end and not by_month else month}


def roll_forward(
    context: Context,
    study_id: int,
    edit: Edit,
    year: int | None = None,
    shift_weights: bool = False,
    valuation: int | None = None,
) -> StudyView:
    """One revision takes the latest statements, moves the valuation and records the review as it stood."""
    study = revisions.open_for_edit(context, study_id, edit)
    review, dataset_id = review_of(context, study), study.revision.dataset_id
    assumptions = started(review.book, assumptions_of(study))
    dated = _dated(options(context, study), year, valuation, assumptions.valuation_month is not None)
    if statements.newer_statements(context, study):
        with context.writing() as db:
            dataset_id = statements.latest_dataset(context, db, study)
    moved = assumptions.model_copy(update=dated)
    onto = chosen_book(dataset_by_id(context, dataset_id), moved)
    if onto.valuation <= review.book.valuation:
        raise Conflict("The later statement has no losses evaluated after this review's date.")
    given = revisions.complete(study.study_kind, rolled(moved, review, onto, shift_weights).model_dump(mode="json"))
    check_runs(context, study.study_kind, dataset_id, given)
    change = f"Rolled forward from {date_of(review.book.valuation)} to {date_of(onto.valuation)}"
    return revisions.save(context, study, change, edit, assumptions=given, dataset=dataset_id)
