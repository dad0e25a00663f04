from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import Body
from app.http.dependencies import Caller, Id, Name, OpenStudy, Paging, Text
from app.services.paging import Page
from app.services.studies import findings
from app.services.studies.answers import Action

router = APIRouter(tags=["results"])


class NewAnswer(Body):
    action: Action
    comment: Text | None = Field(default=None, description="Needed to explain.")
    name: Name | None = Field(default=None, description="Who answers, on a server without accounts.")


@router.get("/studies/{study_id}/findings")
def list_findings(context: Caller, study: OpenStudy, window: Paging) -> Page[findings.FindingView]:
    """The open ones first, each with the key to answer it by."""
    return findings.list_findings(context, study, window)


@router.post("/studies/{study_id}/findings/{key}")
def answer_finding(context: Caller, study_id: Id, key: str, body: NewAnswer) -> findings.FindingView:
    """Accepts, explains or reopens a finding of the latest revision. It answers 409 if the figures have changed."""
    return findings.answer_finding(context, study_id, key, body.action, body.comment, body.name)
