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
from app.exhibits.model import Result
from app.findings import InputError
from app.services.company.review import lock_company
from app.services.company.signed_lines import line_revisions
from app.services.context import Context, Role
from app.services.errors import Conflict, Forbidden, NotReady, Refusal
from app.services.paging import Page, Window, page_of_query
from app.services.studies.answers import FINAL
from app.services.studies.catalogue import StudyView, get_study, view_of
from app.services.studies.independence import figure_changed_by
from app.services.studies.results import result_of, store_result

Action = Literal["submit", "withdraw", "comment", "return", "sign", "finalise"]
Done = Literal["submitted", "withdrawn", "commented", "returned", "signed", "finalised"]
State = Literal["draft", "submitted", "returned", "signed", "finalised"]
_DONE: dict[Action, Done] = dict(zip(get_args(Action), get_args(Done), strict=True))
_SIGNING: tuple[Action, ...] = ("sign", "finalise")
_FREEZING = ("submit", *_SIGNING)
_ESTIMATES = ("_indicated_reserve", "_selected_ultimate")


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
    cannot_sign: str | None = Field(default=None, description="Why you may not sign it, where it is ready to be.")
    open_warnings: int | None = Field(default=None, description="Findings above a note that have no answer.")


class SignOffListing(BaseModel):
    study_id: int
    study_name: str
    kind: str
    revision: int
    latest_revision: int
    last_step: Step


def sign_off_of(context: Context, study: StudyView) -> SignOff:
    try:
        result = result_of(context, study)
    except (InputError, NotReady):
        result = None
    with context.reading() as db:
        return _view(context, db, study, result)


def _steps(db: Session, study: StudyView) -> Sequence[SignOffStep]:
    query = select(SignOffStep).where(SignOffStep.revision_id == study.revision.id)
    return db.scalars(query.order_by(SignOffStep.id)).all()


def _standing(steps: Sequence[SignOffStep]) -> SignOffStep | None:
    """The step that gives the revision its state. A draft has none."""
    last = next((step for step in reversed(steps) if step.action != "commented"), None)
    return None if last is None or last.action == "withdrawn" else last


def _view(context: Context, db: Session, study: StudyView, result: Result | None) -> SignOff:
    steps = _steps(db, study)
    standing = _standing(steps)
    objections = {action: _objection(context, db, study, steps, action) for action in _DONE}
    waits = standing is not None and standing.action == "submitted" and context.actor.role >= Role.REVIEWER
    lack = _no_estimate(result) if result else None
    objections |= dict.fromkeys(_SIGNING, lack) if lack else {}
    return SignOff.model_validate(
        {
            "study_id": study.id,
            "revision": study.revision.number,
            "state": standing.action if standing else "draft",
            "steps": list(map(Step.model_validate, steps)),
            "signature": _signature(db, standing) if standing and standing.action in FINAL else None,
            "allowed": [action for action in _DONE if not objections[action]],
            "cannot_sign": str(objections["sign"]) if objections["sign"] and (waits or lack) else None,
            "open_warnings": result and _open_warnings(result),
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
    if state in FINAL:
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
    if action == "sign" and (own := figure_changed_by(db, study.revision.id, me)):
        where = "" if own.study_id == study.id else f" of “{db.get_one(Study, own.study_id).name}”"
        return Forbidden(
            f"You changed a figure that has not been signed since, in revision {own.number}{where} ({own.change}). "
            "A reviewer who changed none must sign."
        )
    return None


def _no_estimate(result: Result) -> Refusal | None:
    """The refusal to sign a review of reserves that estimates nothing."""
    estimated = any(name.endswith(_ESTIMATES) and value is not None for name, value in result.summary.items())
    if estimated or result.kind not in ("reserves", "company"):
        return None
    return Conflict("There is no estimate to sign. The findings say what the review needs.")


def _open_warnings(result: Result) -> int:
    return sum(each.is_open_warning for each in result.findings)


def _works_alone(context: Context, db: Session) -> bool:
    if context.actor.person is None:
        return True
    colleagues = select(User.id).join(Membership).where(Membership.workspace_id == context.workspace_id)
    working = Membership.role != Role.VIEWER.label, ~User.disabled, User.id != context.actor.person.id
    return db.scalar(colleagues.where(*working).limit(1)) is None


def take_step(
    context: Context,
    study_id: int,
    number: int,
    action: Action,
    comment: str | None = None,
    name: str | None = None,
    confirm_warnings: bool = True,
) -> SignOff:
    """Submitting stores the result, so the reviewer signs the very figures that were put forward.

    `name` is the one to print where there are no accounts to take it from. Without `confirm_warnings`, a signature
    is refused while warnings are open. A company's signature is also its lines'.
    """
    context.require(Role.ANALYST)
    study = get_study(context, study_id, number)
    with context.reading() as db:
        _check(context, db, study, action)
    if action in ("comment", "return") and not comment:
        message = "Say what needs to change." if action == "return" else "The comment is empty."
        raise InputError.of("no-comment", message, field="comment")
    result = result_of(context, study) if action in _FREEZING else None
    confirmed = {}
    if result and action in _SIGNING:
        _check_result(result, confirm_warnings)
        confirmed = {"open_warnings": count} if (count := _open_warnings(result)) else {}
    lines = [(line, result_of(context, line)) for line in _lines_of(context, study, result)] if result else []
    with context.writing() as db:
        lock_company(db, study_id)
        context.find(db, Study, study_id, lock=True)
        _check(context, db, study, action)
        _add_step(context, db, study, result, action, comment, name, **confirmed)
        for line, own in lines:
            context.find(db, Study, line.id, lock=True)
            if action not in _SIGNING:
                store_result(db, line.revision.id, own)
            elif not any(step.action in FINAL for step in _steps(db, line)):
                _add_step(context, db, line, own, action, f"With revision {number} of the company review.", name)
    return sign_off_of(context, study)


def _check_result(result: Result, confirm_warnings: bool) -> None:
    if refusal := _no_estimate(result):
        raise refusal
    if not confirm_warnings and (count := _open_warnings(result)):
        are, them = ("warning is", "it") if count == 1 else ("warnings are", "them")
        raise Conflict(f"{count} {are} open. Answer {them}, or confirm that you sign with {them} open.")


def _lines_of(context: Context, study: StudyView, result: Result) -> list[StudyView]:
    """The reviews of the lines and groups in a company's total, as this revision has them."""
    in_total: Any = result.summary.get("lines", ())
    with context.reading() as db:
        lines = line_revisions(db, db.get_one(Revision, study.revision.id))
        return [view_of(db, db.get_one(Study, each.study_id), each) for line, each in lines.items() if line in in_total]


def _add_step(
    context: Context,
    db: Session,
    study: StudyView,
    result: Result | None,
    action: Action,
    comment: str | None,
    name: str | None,
    **details: int,
) -> None:
    stored = store_result(db, study.revision.id, result) if result else None
    step = SignOffStep(
        workspace_id=context.workspace_id,
        revision_id=study.revision.id,
        action=_DONE[action],
        author=context.actor.name,
        author_name=context.signer(name),
        study_name=db.get_one(Study, study.id).name,
        comment=comment or None,
        checksum=hashlib.sha256(stored.content.encode()).hexdigest() if stored else None,
    )
    db.add(step)
    subject, number = f"study {study.id}", study.revision.number
    context.audit(db, f"study.{step.action}", subject, revision=number, comment=step.comment, **details)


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


def waiting_for(context: Context) -> list[SignOffListing]:
    """The submitted revisions that the actor may sign or return, but for those of archived studies."""
    if context.actor.person is None or context.actor.role < Role.REVIEWER:
        return []
    submitted = list_sign_offs(context, Window(), ["submitted"]).items
    studies = [(each, get_study(context, each.study_id, each.revision)) for each in submitted]
    with context.reading() as db:
        return [
            each
            for each, study in studies
            if not (study.archived or _objection(context, db, study, _steps(db, study), "return"))
        ]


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
