from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import Body, EditBody
from app.engines.rate_level.curves import Form
from app.http.dependencies import Caller, Id, OpenStudy, Text
from app.services import rate_level
from app.services.studies.catalogue import StudyView
from app.studies.rate_level.assumptions import MOST_DEGREE
from app.studies.rate_level.catalogue import RateSelections

router = APIRouter(tags=["rate filings"])


class RateSelection(Body):
    value: float | None = Field(description="Null goes back to the computed value.")
    reason: Text | None = Field(default=None, description="Needed with a value, unless the request gives one for all.")


class RateSelectionChanges(EditBody):
    selections: dict[Text, RateSelection] = Field(max_length=1000, description="By key, such as `tail:medical`.")


class RateCurve(EditBody):
    form: Form | None = Field(description="Null uses the average link ratios as they are.")
    degree: int | None = Field(default=None, ge=0, le=MOST_DEGREE, description="Of a polynomial.")


@router.get("/studies/{study_id}/rate-selections")
def list_rate_selections(context: Caller, study: OpenStudy) -> RateSelections:
    """Every fitted or averaged value of a rate-level study, with what is selected in its place."""
    return rate_level.list_selections(context, study)


@router.patch("/studies/{study_id}/rate-selections")
def change_rate_selections(context: Caller, study_id: Id, body: RateSelectionChanges) -> StudyView:
    """Makes or withdraws selections, in one revision."""
    choices = {key: rate_level.Choice(each.value, each.reason) for key, each in body.selections.items()}
    return rate_level.select(context, study_id, choices, body.edit)


@router.put("/studies/{study_id}/rate-curves/{measure}")
def choose_rate_curve(context: Caller, study_id: Id, measure: str, body: RateCurve) -> StudyView:
    """Fits another curve to a measure such as `medical_paid`, and withdraws the old one's selected coefficients."""
    return rate_level.choose_curve(context, study_id, measure, body.form, body.degree, body.edit)
