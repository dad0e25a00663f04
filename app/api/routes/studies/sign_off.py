from typing import Literal

from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import Body
from app.http.dependencies import Caller, Id, Name, Paging, Text
from app.services.accounts import audit
from app.services.paging import Page
from app.services.studies import sign_off
from app.services.studies.catalogue import get_study

router = APIRouter(tags=["sign-off and audit"])


class NewStep(Body):
    action: sign_off.Action
    comment: Text | None = Field(default=None, description="Needed to comment or to return.")
    name: Name | None = Field(default=None, description="Who finalises, on a server without accounts.")
    confirm_warnings: bool = Field(
        default=True, description="If false, signing or finalising answers 409 while warnings are open."
    )


@router.get("/studies/{study_id}/revisions/{number}/sign-off")
def get_sign_off(context: Caller, study_id: Id, number: Id) -> sign_off.SignOff:
    return sign_off.sign_off_of(context, get_study(context, study_id, number))


@router.post("/studies/{study_id}/revisions/{number}/sign-off")
def take_sign_off_step(context: Caller, study_id: Id, number: Id, body: NewStep) -> sign_off.SignOff:
    """An analyst submits; a different person, a reviewer, returns or signs. Someone working alone finalises."""
    return sign_off.take_step(context, study_id, number, body.action, body.comment, body.name, body.confirm_warnings)


@router.get("/sign-offs")
def list_sign_offs(
    context: Caller, window: Paging, state: Literal["submitted", "returned", "signed", "finalised"] | None = None
) -> Page[sign_off.SignOffListing]:
    """The revisions that are past being drafts. Those `submitted` are waiting for review."""
    return sign_off.list_sign_offs(context, window, [state] if state else [])


@router.get("/audit-events")
def list_audit_events(context: Caller, window: Paging, subject: Text = "", author: Text = "") -> Page[audit.Event]:
    """Newest first. A `subject` is such as `study 4`."""
    return audit.list_events(context, window, subject, author)


@router.get("/audit-events/{event_id}")
def get_audit_event(context: Caller, event_id: Id) -> audit.Event:
    """Its `changes` include the table cells that changed, up to 500 a table."""
    return audit.get_event(context, event_id)
