from typing import Annotated

from fastapi import APIRouter, Form

from app.http.dependencies import LARGEST_ID, Caller, Id, OpenStudy, Text
from app.http.files import GivenFiles
from app.services.reserves import claim_close
from app.services.studies.catalogue import StudyView
from app.services.studies.revisions import Edit

router = APIRouter(tags=["reserves"])


@router.get("/studies/{study_id}/claim-closes/next")
def next_claim_close(context: Caller, study: OpenStudy) -> claim_close.NextClaimClose:
    """The month after a lag triangle's valuation."""
    return claim_close.next_close(context, study)


@router.post("/studies/{study_id}/claim-closes")
def close_claim_month(
    context: Caller,
    study_id: Id,
    files: GivenFiles,
    members: Annotated[float | None, Form(ge=1, le=1e15, description="In the month being closed.")] = None,
    base_revision: Annotated[int | None, Form(ge=1, le=LARGEST_ID)] = None,
    reason: Annotated[Text | None, Form()] = None,
) -> StudyView:
    """Closes it from that month's payments by incurred month, or from the whole lag triangle."""
    return claim_close.close_month(context, study_id, files, members, Edit(base_revision, reason))
