"""A study's revisions as rows: finding one, and appending the next."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.models import Revision, Study
from app.services.context import Context
from app.services.errors import NotFound
from app.studies.assumptions import differences, validate
from app.studies.kind import StudyKind


def complete(kind: StudyKind[Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Validated assumptions, defaults included, as they are stored."""
    return validate(kind, given).model_dump(mode="json")


def find_revision(db: Session, study: Study, number: int | None = None) -> Revision:
    wanted = study.latest_revision if number is None else number
    revision = db.scalar(select(Revision).where(Revision.study_id == study.id, Revision.number == wanted))
    if revision is None:
        raise NotFound(f"This study has no revision {number}; its latest is {study.latest_revision}.")
    return revision


def add_revision(
    context: Context,
    db: Session,
    study: Study,
    dataset_id: int,
    assumptions: dict[str, Any],
    change: str,
    reason: str | None = None,
    undone_to: int | None = None,
) -> Revision:
    """Appends to a study that the caller has locked, and to the audit trail. A new study has `latest_revision` 0."""
    subject = f"study {study.id}"
    if study.latest_revision:
        last = find_revision(db, study)
        details = {"assumptions": differences(last.assumptions, assumptions), "datasets": [last.dataset_id, dataset_id]}
        context.audit(db, "study.revised", subject, revision=last.number + 1, change=change, reason=reason, **details)
    else:
        context.audit(db, "study.created", subject, name=study.name, kind=study.kind, change=change)
    study.latest_revision += 1
    revision = Revision(
        study_id=study.id,
        number=study.latest_revision,
        dataset_id=dataset_id,
        assumptions=assumptions,
        change=change,
        reason=reason or None,
        author=context.actor.name,
        undone_to=undone_to,
    )
    db.add(revision)
    return revision
