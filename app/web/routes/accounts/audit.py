from fastapi import APIRouter, Request, Response
from pydantic import JsonValue

from app.http.dependencies import Caller, Id, Paging, Text
from app.services.accounts import audit
from app.web.menus import NavigationLink
from app.web.pages import render, templates

router = APIRouter()
NAVIGATION = [NavigationLink("/audit", "Audit trail", 80)]
_PAGES = {"study": "studies", "company": "companies", "upload": "uploads", "statement": "statements", "job": "jobs"}
_PHRASES = {
    "study.unarchived": "Brought back",
    "company.unarchived": "Brought back",
    "study.submitted": "Submitted for review",
    "study.withdrawn": "Withdrawn from review",
    "member.added": "Made a member",
    "member.changed": "Role changed",
    "member.removed": "Removed from the workspace",
    "user.refused": "Sign-in refused",
}


def subject_url(event: audit.Event) -> str | None:
    noun, _, id = event.subject.partition(" ")
    revision = f"?revision={event.details['revision']}" if "revision" in event.details else ""
    return f"/{_PAGES[noun]}/{id}{revision}" if noun in _PAGES else None


def action_title(event: audit.Event) -> str:
    plain = event.action.partition(".")[2].replace("-", " ").capitalize()
    return str(event.details.get("change") or _PHRASES.get(event.action, plain))


def as_recorded(value: JsonValue) -> str:
    """In full: an audit trail does not round."""
    if isinstance(value, dict):
        return "; ".join(f"{key}: {as_recorded(each)}" for key, each in value.items()) or "none"
    if isinstance(value, list):
        return ", ".join(map(as_recorded, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.15g}"
    return "not set" if value is None else str(value) or "blank"


templates.filters |= {"subject_url": subject_url, "action_title": action_title, "as_recorded": as_recorded}


@router.get("/audit")
def audit_trail(request: Request, context: Caller, window: Paging, subject: Text = "", author: Text = "") -> Response:
    events = audit.list_events(context, window, subject, author)
    return render(request, context, "accounts/audit.html", events=events, subject=subject, author=author)


@router.get("/audit/{event_id}")
def audit_event(request: Request, context: Caller, event_id: Id) -> Response:
    return render(request, context, "accounts/audit_event.html", event=audit.get_event(context, event_id))
