"""Selections made from a review's answer: the suggested ones, and the reasonable range."""

from app.services.context import Context
from app.services.errors import Conflict, NotFound
from app.services.reserves.selection_edits import review_of
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of
from app.services.studies.revisions import Edit
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.selections.fields import ReasonableRange
from app.studies.reserves.selections.suggested import can_suggest, suggest
from app.wording import capital


def use_suggested(context: Context, study_id: int, edit: Edit, replace: bool = False) -> StudyView:
    """One revision makes the suggested selections where there are none or, with `replace`, in place of those made."""
    study = revisions.open_for_edit(context, study_id, edit)
    review = review_of(context, study)
    if not any(map(can_suggest, review.positions.values())):
        raise Conflict("There is nothing to suggest: no origin is seen at two successive ages.")
    given = suggest(review.book, assumptions_of(study), replace=replace).model_dump(mode="json")
    return revisions.set_assumptions(context, study, given, edit, "Used the suggested selections")


def select_reasonable_range(
    context: Context, study_id: int, basis: Basis, chosen: ReasonableRange, edit: Edit
) -> StudyView:
    """Replaces a basis's reasonable range. One with no ends puts back the starting range."""
    study = revisions.open_for_edit(context, study_id, edit)
    if basis not in {position.basis for position in review_of(context, study).headline_positions}:
        raise NotFound(f"This review has no {basis} answer to select a range for.")
    ends = chosen.model_dump(exclude={"reason"}, exclude_none=True)
    changes = {f"{basis}.reasonable_range": {**ends, "reason": edit.reason or chosen.reason} if ends else None}
    change = f"{capital(basis)}: {'selected' if ends else 'cleared'} the reasonable range"
    return revisions.change_assumptions(context, study_id, changes, edit, change)
