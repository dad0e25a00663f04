from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import EditBody
from app.http.dependencies import Caller, Id, OpenStudy
from app.services import durational
from app.services.studies.catalogue import StudyView
from app.studies.durational.assumptions import Projection

router = APIRouter(tags=["durational"])


class LossRatioTest(EditBody):
    projection: Projection = Projection()
    actual_claims: dict[int, float | None] = Field(
        default={}, description="By calendar year. Null clears a year, and a year left out stays as it is."
    )


@router.get("/studies/{study_id}/loss-ratio-test")
def get_loss_ratio_test(context: Caller, study: OpenStudy) -> durational.LossRatioInputs:
    """What the test rests on. Its outcome is in the study's result."""
    return durational.loss_ratio_inputs(context, study)


@router.put("/studies/{study_id}/loss-ratio-test")
def set_loss_ratio_test(context: Caller, study_id: Id, body: LossRatioTest) -> StudyView:
    """Sets the projection and the actual claims in one revision."""
    return durational.set_loss_ratio_test(
        context, study_id, body.projection.model_dump(), body.actual_claims, body.edit
    )
