from fastapi import APIRouter

from app.api.bodies import EditBody
from app.http.dependencies import Caller, Id
from app.services.company.corrections import Correction, correct
from app.services.studies.catalogue import StudyView

router = APIRouter(tags=["companies and statements"])


class CorrectionBody(EditBody, Correction):
    pass


@router.post("/studies/{study_id}/corrections")
def correct_figure(context: Caller, study_id: Id, body: CorrectionBody) -> StudyView:
    """Changes one figure of a statement. That makes a new version of it, and moves this review onto that."""
    return correct(context, study_id, body, body.edit)
