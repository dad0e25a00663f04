"""What helps an actuary to select, and is worked out only when asked for: charts, and each selection's worth."""

from app.exhibits.model import Chart
from app.services.context import Context
from app.services.errors import NotFound
from app.services.reserves.selection_edits import position_in, review_of, triangle_in
from app.services.studies.catalogue import StudyView
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.selections import pictures, worth


def ratio_chart(context: Context, study: StudyView, triangle: str, age: int | None) -> Chart:
    """The link ratios that start at an age, or at the first."""
    review, _, projection = triangle_in(context, study, triangle)
    ages = projection.triangle.ages[:-1]
    if age is not None and age not in ages:
        raise NotFound(f"No factor starts at {age} months.")
    return pictures.ratios_at(review.book, projection, 0 if age is None else ages.index(age))


def tail_chart(context: Context, study: StudyView, triangle: str) -> Chart:
    return pictures.tail_curves(triangle_in(context, study, triangle)[2])


def loss_ratio_chart(context: Context, study: StudyView, basis: Basis) -> Chart | None:
    return pictures.loss_ratios_by_origin(position_in(review_of(context, study), basis))


def factors_worth(context: Context, study: StudyView, triangle: str) -> worth.Worth:
    """To the reserve on the triangle's basis. Claim counts bear on the basis that has counts and averages."""
    if study.kind != "reserves":
        raise NotFound("Only a reserve review has a reserve for a selection to move.")
    review, title, projection = triangle_in(context, study, triangle)
    counted = review.counts_and_averages.position if review.counts_and_averages else review.per_claim_position
    position = next((each for each in review.positions.values() if triangle.startswith(each.basis)), counted)
    return worth.of_factors(position, title, projection)


def methods_worth(context: Context, study: StudyView, basis: Basis) -> worth.Worth:
    return worth.of_methods(position_in(review_of(context, study), basis))
