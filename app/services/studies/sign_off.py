"""Peer review of a revision: one person submits it, and another returns or signs it."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.db.models import Membership, Revision, SignOffStep, StoredResult, Study, User
from app.exhibits.formats import long_date
from app.findings import InputError
from app.services.context import Context, Role
from app.services.errors import Conflict, Forbidden, Refusal
from app.services.paging import Page, Window, page_of_query
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import result_of, store_result

Action = Literal["submit", "withdraw", "comment", "return", "sign", "finalise"]
Done = Literal["submitted", "withdrawn", "commented", "returned", "signed", "finalised"]
State = Literal["draft", "submitted", "returned", "signed", "finalised"]
_DONE: dict[Action, Done] = dict(zip(get_args(Action), get_args(Done), strict=True))
_FINAL = ("signed", "finalised")
_FREEZING = ("submit", "sign", "finalise")


class Step(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    action: Done
    author: str
    author_name: str
    comment: str | None
    created_at: datetime


class Signature(BaseModel):
    statement: str = Field(description="Who signed and when, as reports print it.")
    study_name: str
    software_version: str = Field(description="The release that computed the stored result.")
    checksum: str = Field(description="SHA-256 of the stored result, as JSON.")


class SignOff(BaseModel):
    study_id: int
    revision: int
    state: State
    steps: list[Step]
    signature: Signature | None
    allowed: list[Action] = Field(description="What you may do now.")


class SignOffListing(BaseModel):
    study_id: int
    study_name: str
    kind: str
    revision: int
    latest_revision: int
    last_step: Step


def sign_off_of(context: Context, study: StudyView) -> SignOff:
    with context.reading() as db:
        return _view(context, db, study)


def _steps(db: Session, study: StudyView) -> Sequence[SignOffStep]:
    query = select(SignOffStep).where(SignOffStep.revision_id == study.revision.id)
    return db.scalars(query.order_by(SignOffStep.id)).all()


def _standing(steps: Sequence[SignOffStep]) -> SignOffStep | None:
    """The step that gives the revision its state. A draft has none."""
    last = next((step for step in reversed(steps) if step.action != "commented"), None)
    return None if last is None or last.action == "withdrawn" else last


def _view(context: Context, db: Session, study: StudyView) -> SignOff:
    steps = _steps(db, study)
    standing = _standing(steps)
    return SignOff.model_validate(
        {
            "study_id": study.id,
            "revision": study.revision.number,
            "state": standing.action if standing else "draft",
            "steps": list(map(Step.model_validate, steps)),
            "signature": _signature(db, standing) if standing and standing.action in _FINAL else None,
            "allowed": [action for action in _DONE if not _objection(context, db, study, steps, action)],
        }
    )


def _signature(db: Session, step: SignOffStep) -> Signature:
    alone = ", without a second person's review" if step.action == "finalised" else ""
    when = long_date(step.created_at)
    version = select(StoredResult.software_version).where(StoredResult.revision_id == step.revision_id)
    return Signature(
        statement=f"{step.action.capitalize()} by {step.author_name} on {when}{alone}",
        study_name=step.study_name,
        software_version=db.execute(version).scalar_one(),
        checksum=step.checksum or "",
    )


def _objection(
    context: Context, db: Session, study: StudyView, steps: Sequence[SignOffStep], action: Action
) -> Refusal | None:
    """Why the actor may not take this step now."""
    standing, me = _standing(steps), context.actor.name
    state = standing.action if standing else "draft"
    needed = Role.REVIEWER if action in ("return", "sign") else Role.ANALYST
    if context.actor.role < needed:
        return Forbidden(f"This needs the {needed.label} role. Ask an administrator of the workspace.")
    if action == "comment":
        return None
    if state in _FINAL:
        return Conflict(
            f"Revision {study.revision.number} is {state}, and that is final. Later work is a new revision."
        )
    if action == "finalise":
        return None if _works_alone(context, db) else Forbidden("Others work here, so submit it for their review.")
    if action == "submit":
        if context.actor.person is None:
            return Conflict("Without accounts there is no one to submit it to. Finalise it instead.")
        return Conflict("This revision is already waiting for review.") if state == "submitted" else None
    if standing is None or state != "submitted":
        return Conflict("This revision is not waiting for review. An analyst must submit it first.")
    if action == "withdraw":
        may = me == standing.author or context.actor.role == Role.ADMINISTRATOR
        return None if may else Forbidden("Only the person who submitted it, or an administrator, may withdraw it.")
    if me == study.revision.author or any(step.author == me and step.action == "submitted" for step in steps):
        return Forbidden("You made or submitted this revision, so a different person must review it.")
    return None


def _works_alone(context: Context, db: Session) -> bool:
    if context.actor.person is None:
        return True
    colleagues = select(User.id).join(Membership).where(Membership.workspace_id == context.workspace_id)
    working = Membership.role != Role.VIEWER.label, ~User.disabled, User.id != context.actor.person.id
    return db.scalar(colleagues.where(*working).limit(1)) is None


def take_step(
    context: Context, study_id: int, number: int, action: Action, comment: str | None = None, name: str | None = None
) -> SignOff:
    """Submitting stores the result, so the reviewer signs the very figures that were put forward.

    `name` is the one to print where there are no accounts to take it from.
    """
    context.require(Role.ANALYST)
    study = get_study(context, study_id, number)
    with context.reading() as db:
        _check(context, db, study, action)
    if action in ("comment", "return") and not comment:
        message = "Say what needs to change." if action == "return" else "The comment is empty."
        raise InputError.of("no-comment", message, field="comment")
    result = result_of(context, study) if action in _FREEZING else None
    with context.writing() as db:
        record = context.find(db, Study, study_id, lock=True)
        _check(context, db, study, action)
        stored = store_result(db, study.revision.id, result) if result else None
        step = SignOffStep(
            workspace_id=context.workspace_id,
            revision_id=study.revision.id,
            action=_DONE[action],
            author=context.actor.name,
            author_name=context.actor.person.full_name if context.actor.person else name or context.actor.name,
            study_name=record.name,
            comment=comment or None,
            checksum=hashlib.sha256(stored.content.encode()).hexdigest() if stored else None,
        )
        db.add(step)
        context.audit(db, f"study.{step.action}", f"study {study_id}", revision=number, comment=step.comment)
        return _view(context, db, study)


def _check(context: Context, db: Session, study: StudyView, action: Action) -> None:
    if objection := _objection(context, db, study, _steps(db, study), action):
        raise objection


def list_sign_offs(
    context: Context, window: Window, states: Sequence[str] = (), study_id: int | None = None
) -> Page[SignOffListing]:
    """The revisions that are past being drafts, the last to move first."""
    moves = select(func.max(SignOffStep.id)).where(SignOffStep.workspace_id == context.workspace_id)
    standing = moves.where(SignOffStep.action != "commented").group_by(SignOffStep.revision_id)
    query: Select[Any] = select(SignOffStep).where(SignOffStep.id.in_(standing), SignOffStep.action != "withdrawn")
    if states:
        query = query.where(SignOffStep.action.in_(states))
    if study_id:
        query = query.join(Revision).where(Revision.study_id == study_id)
    with context.reading() as db:
        newest_first = query.order_by(SignOffStep.id.desc())
        return page_of_query(db, newest_first, window, lambda steps: [_listing(db, step) for step in steps])


def _listing(db: Session, step: SignOffStep) -> SignOffListing:
    query = select(Study, Revision.number).join(Revision).where(Revision.id == step.revision_id)
    study, number = db.execute(query).one()
    return SignOffListing(
        study_id=study.id,
        study_name=study.name,
        kind=study.kind,
        revision=number,
        latest_revision=study.latest_revision,
        last_step=Step.model_validate(step),
    )
