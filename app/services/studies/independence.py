"""Who has changed a figure since the last signature, and so is no independent reviewer."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.models import Revision, SignOffStep, Study
from app.findings import InputError
from app.services.company.signed_lines import line_revisions
from app.services.studies.answers import FINAL
from app.studies.assumptions import validate
from app.studies.registry import kind_named


def figure_changed_by(db: Session, revision_id: int, author: str) -> Revision | None:
    """A revision in which this person changed a figure since the last signature, here or on a company's lines."""
    revision = db.get_one(Revision, revision_id)
    signed = _last_signed(db, revision)
    signed_lines = line_revisions(db, signed) if signed else {}
    spans = [(revision, signed.number if signed else 0)]
    for line, last in line_revisions(db, revision).items():
        signatures = filter(None, [_last_signed(db, last), signed_lines.get(line)])
        spans.append((last, max((each.number for each in signatures), default=0)))
    return next((each for last, after in spans for each in _changes(db, last, after, author)), None)


def _last_signed(db: Session, revision: Revision) -> Revision | None:
    query = select(Revision).join(SignOffStep).where(SignOffStep.action.in_(FINAL))
    query = query.where(Revision.study_id == revision.study_id, Revision.number <= revision.number)
    return db.scalar(query.order_by(Revision.number.desc()).limit(1))


def _changes(db: Session, last: Revision, after: int, author: str) -> Iterator[Revision]:
    """The author's revisions, up to `last`, that changed data or anything but words. A study's first brought both."""
    kind = db.get_one(Study, last.study_id).kind
    query = select(Revision).where(Revision.study_id == last.study_id, Revision.number.between(after, last.number))
    revisions = db.scalars(query.order_by(Revision.number)).all()
    if not after and revisions[0].author == author:
        yield revisions[0]
    for before, each in pairwise(revisions):
        if each.author == author and _figures(kind, before) != _figures(kind, each):
            yield each


def _figures(kind: str, revision: Revision) -> tuple[int, Any]:
    try:
        return revision.dataset_id, _without_words(validate(kind_named(kind), revision.assumptions))
    except InputError:
        return revision.dataset_id, revision.assumptions


def _without_words(value: Any) -> Any:
    """Assumptions less the commentary, other prose and the reasons for selections."""
    if isinstance(value, BaseModel):
        return {
            name: _without_words(getattr(value, name))
            for name, field in type(value).model_fields.items()
            if not name.endswith("reason")
            if not (isinstance(field.json_schema_extra, dict) and field.json_schema_extra.get("long_text"))
        }
    if isinstance(value, Mapping):
        return {key: _without_words(each) for key, each in value.items()}
    return list(map(_without_words, value)) if isinstance(value, list) else value
