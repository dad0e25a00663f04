"""Listing a study's findings, and answering them."""

from pydantic import BaseModel, Field

from app.db.models import Study
from app.findings import Finding, InputError
from app.services.company.review import lock_company
from app.services.context import Context, Role
from app.services.errors import Conflict
from app.services.paging import Page, Window, page_of_list
from app.services.studies.answers import EVENTS, Action, Answer, answers_of, finding_key, signed_at
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import result_of


class FindingView(BaseModel):
    key: str = Field(description="It changes when the finding's figures do.")
    finding: Finding
    answer: Answer | None = Field(description="Null while the finding is open.")


def list_findings(context: Context, study: StudyView, window: Window) -> Page[FindingView]:
    return page_of_list(list(_by_key(context, study).values()), window)


def _by_key(context: Context, study: StudyView) -> dict[str, FindingView]:
    result = result_of(context, study)
    with context.reading() as db:
        answers = answers_of(db, study)
    keyed = {finding_key(study, result, each): each for each in result.findings}
    return {key: FindingView(key=key, finding=each, answer=answers.get(key)) for key, each in keyed.items()}


def can_answer(context: Context, study: StudyView) -> bool:
    """Whether the actor may answer this revision's findings."""
    with context.reading() as db:
        return context.actor.role >= Role.ANALYST and study.is_latest and not signed_at(db, study)


def answer_finding(
    context: Context, study_id: int, key: str, action: Action, comment: str | None = None, name: str | None = None
) -> FindingView:
    """Answers a finding of the latest revision, or reopens it. No figure changes, so it makes no revision.

    `name` is the one to print where there are no accounts to take it from.
    """
    context.require(Role.ANALYST)
    study = get_study(context, study_id)
    shown = _by_key(context, study).get(key)
    if shown is None:
        raise Conflict("The study has no such finding now: its figures may have changed. Read its findings again.")
    comment = (comment or "").strip() or None
    if action == "explain" and not comment:
        raise InputError.of("no-comment", "The explanation is empty.", "Write one, or accept it.", field="comment")
    with context.writing() as db:
        lock_company(db, study_id)
        context.find(db, Study, study_id, lock=True)
        if signed_at(db, study):
            raise Conflict(f"Revision {study.revision.number} is signed off, so its answers are final.")
        said = {"key": key, "finding": shown.finding.message, "comment": comment, "author_name": context.signer(name)}
        context.audit(db, EVENTS[action], f"study {study_id}", revision=study.revision.number, **said)
    return _by_key(context, study)[key]
