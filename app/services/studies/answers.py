"""The answers that a study's findings have. Each is an entry of the audit trail, which no request or file can write."""

import hashlib
import json
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.statements import line_title
from app.db.models import AuditEvent, SignOffStep, Study
from app.exhibits.formats import long_date
from app.exhibits.model import Result
from app.findings import Finding, by_severity
from app.services.studies.catalogue import StudyView
from app.studies.company.status import with_open_findings

Action = Literal["accept", "explain", "reopen"]
EVENTS: dict[Action, str] = {
    "accept": "finding.accepted",
    "explain": "finding.explained",
    "reopen": "finding.reopened",
}
FINAL = ("signed", "finalised")
_FIGURE = re.compile(r"[-−(]?\d[\d,.]*\)?")
_PLACE = ("table", "field", "statement_year", "part", "item", "origin", "evaluation")


class Answer(BaseModel):
    action: Literal["accepted", "explained"]
    author: str
    author_name: str
    comment: str | None
    created_at: datetime

    def __str__(self) -> str:
        said = f"{self.action.capitalize()} by {self.author_name} on {long_date(self.created_at)}"
        return f"{said}: {self.comment}" if self.comment else f"{said}."


def finding_key(study: StudyView, result: Result, finding: Finding) -> str:
    """A digest of what the finding is about, a dash, and one of its figures. A line's is the same on its company."""
    line = (finding.line if study.kind == "company" else study.line) or ""
    message = finding.message.removeprefix(f"{line_title(line)}: ")
    about = [line, finding.code, _FIGURE.sub("#", message), *(getattr(finding, name) for name in _PLACE)]
    values = [f"{each:.9g}" if isinstance(each, float) else each for each in (finding.found, finding.suggested)]
    figures = [message, finding.severity, result.summary.get("valuation"), *values]
    return "-".join(hashlib.sha256(json.dumps(each).encode()).hexdigest()[:12] for each in (about, figures))


def answers_of(db: Session, study: StudyView) -> dict[str, Answer | None]:
    """The last word on each finding by its key, oldest first; None where it was reopened. A signature ends them."""
    query = select(AuditEvent).where(AuditEvent.subject.in_([f"study {id}" for id in _sharing(db, study)]))
    query = query.where(AuditEvent.action.in_(EVENTS.values())).order_by(AuditEvent.id)
    if signed := signed_at(db, study):
        query = query.where(AuditEvent.created_at <= signed)
    answers: dict[str, Answer | None] = {}
    for event in db.scalars(query):
        given = {"action": event.action.removeprefix("finding."), "author": event.author, **event.details}
        answers.pop(key := event.details["key"], None)
        answers[key] = None if event.action == EVENTS["reopen"] else Answer(**given, created_at=event.created_at)
    return answers


def signed_at(db: Session, study: StudyView) -> datetime | None:
    """When the revision was signed or finalised, if it was."""
    final = SignOffStep.revision_id == study.revision.id, SignOffStep.action.in_(FINAL)
    return db.scalar(select(SignOffStep.created_at).where(*final))


def _sharing(db: Session, study: StudyView) -> Sequence[int]:
    """The studies whose answers hold for this one: a company's review and its lines' share theirs."""
    query = select(Study.id).filter_by(company_id=study.company_id, is_main=True)
    reviews = db.scalars(query).all() if study.company_id else ()
    return reviews if study.id in reviews else [study.id]


def with_answers(study: StudyView, result: Result, answers: dict[str, Answer | None]) -> Result:
    """The result with each finding's answer, and the open findings first."""
    if not answers:
        return result
    keys = {each: finding_key(study, result, each) for each in by_severity(result.findings)}
    current = set(keys.values())
    lapsed = {key.partition("-")[0]: answer for key, answer in answers.items() if key not in current}
    findings = []
    for finding, key in keys.items():
        answer, earlier = answers.get(key), None if key in answers else lapsed.get(key.partition("-")[0])
        said = {"answer": answer and str(answer), "lapsed_answer": earlier and str(earlier)}
        findings.append(finding.model_copy(update=said))
    result = result.model_copy(update={"findings": sorted(findings, key=lambda each: each.answer is not None)})
    return with_open_findings(result) if study.kind == "company" else result
