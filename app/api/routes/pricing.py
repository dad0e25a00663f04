from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import EditBody
from app.http.dependencies import Caller, Id, OpenStudy
from app.services import pricing
from app.services.studies.catalogue import StudyView
from app.studies.pricing.trends import TrendName

router = APIRouter(tags=["rate indications"])


class FitSelection(EditBody):
    points: int = Field(ge=3, le=1000, description="How many of the latest points are fitted.")


@router.get("/studies/{study_id}/pricing")
def get_experience_to_price(context: Caller, study: OpenStudy) -> pricing.Priceable:
    """The premium and ultimates that a reserve review would give a rate indication."""
    return pricing.priceable(context, study)


@router.post("/studies/{study_id}/pricing", status_code=201)
def price_line(context: Caller, study: OpenStudy, body: pricing.PricingRequest) -> StudyView:
    """Starts a rate indication from a reserve review's revision."""
    return pricing.price_line(context, study, body)


@router.post("/studies/{study_id}/trends/{name}/fit")
def select_trend_fit(context: Caller, study_id: Id, name: TrendName, body: FitSelection) -> StudyView:
    """Makes a fit the projected trend of a rate indication, in place of a typed one."""
    return pricing.select_fit(context, study_id, name, body.points, body.edit)
