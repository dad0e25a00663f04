from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import EditBody
from app.http.dependencies import Caller, Id
from app.services.reserves import suggestions
from app.services.studies.catalogue import StudyView
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.selections.fields import ReasonableRange

router = APIRouter(tags=["reserve selections"])


class SuggestionRequest(EditBody):
    replace: bool = Field(default=False, description="Whether they replace the averages, tails and weights selected.")


class RangeSelection(EditBody):
    range: ReasonableRange = Field(description="An end that is left out follows `adequate_within`.")


@router.post("/studies/{study_id}/suggested-selections")
def use_suggested_selections(context: Caller, study_id: Id, body: SuggestionRequest | None = None) -> StudyView:
    """Selects averages, tails and methods by maturity where none are selected, each with its reason."""
    given = body or SuggestionRequest()
    return suggestions.use_suggested(context, study_id, given.edit, given.replace)


@router.post("/studies/{study_id}/reasonable-range/{basis}")
def select_reasonable_range(context: Caller, study_id: Id, basis: Basis, body: RangeSelection) -> StudyView:
    """Selects the reserves that would be accepted, which decide the verdict. Shares are fractions."""
    return suggestions.select_reasonable_range(context, study_id, basis, body.range, body.edit)
