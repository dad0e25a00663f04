"""Finding, naming and archiving studies."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, JsonValue
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.models import Company, Job, Revision, Study
from app.services.company import review
from app.services.context import Context
from app.services.jobs.queue import JobView
from app.services.paging import Page, Window, page_of_query
from app.services.studies.revision_log import find_revision as find_revision
from app.studies.kind import StudyKind
from app.studies.registry import kind_named


class StudyListing(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    kind: str
    name: str
    company_id: int | None
    line: str | None
    copied_from_id: int | None
    latest_revision: int
    archived: bool
    created_at: datetime
    worked_at: datetime | None = Field(description="Null for a review that an upload made and no one has changed.")


class RevisionView(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    number: int
    dataset_id: int
    change: str
    reason: str | None
    author: str
    created_at: datetime


class StudyView(StudyListing):
    """A study at one revision."""

    revision: RevisionView
    assumptions: dict[str, JsonValue]
    job: JobView | None = Field(description="The latest run of this revision, for a kind that simulates.")

    @property
    def study_kind(self) -> StudyKind[Any]:
        return kind_named(self.kind)

    @property
    def is_latest(self) -> bool:
        return self.revision.number == self.latest_revision


def view_of(db: Session, study: Study, revision: Revision) -> StudyView:
    job = db.scalar(select(Job).where(Job.revision_id == revision.id).order_by(Job.id.desc()).limit(1))
    return StudyView(
        **dict(StudyListing.model_validate(study)),
        revision=RevisionView.model_validate(revision),
        assumptions=revision.assumptions,
        job=JobView.model_validate(job) if job else None,
    )


def get_study(context: Context, study_id: int, revision: int | None = None) -> StudyView:
    with context.reading() as db:
        study = context.find(db, Study, study_id)
        return view_of(db, study, find_revision(db, study, revision))


def list_studies(
    context: Context,
    window: Window,
    *,
    kind: str | None = None,
    company_id: int | None = None,
    search: str = "",
    worked_on: bool = False,
    archived: bool = False,
) -> Page[StudyListing]:
    """Most recently changed first."""
    query = select(Study).where(Study.workspace_id == context.workspace_id, Study.archived == archived)
    if not archived:
        query = query.outerjoin(Company).where(Company.archived.is_not(True))
    if kind:
        query = query.where(Study.kind == kind)
    if company_id:
        query = query.where(Study.company_id == company_id)
    if search:
        query = query.where(Study.name.icontains(search, autoescape=True))
    if worked_on:
        query = query.where(Study.worked_at.is_not(None))
    with context.reading() as db:
        return page_of_query(db, query.order_by(Study.worked_at.desc().nulls_last(), Study.id), window, _listings)


def _listings(studies: Sequence[Study]) -> list[StudyListing]:
    return list(map(StudyListing.model_validate, studies))


def list_revisions(context: Context, study_id: int, window: Window) -> Page[RevisionView]:
    query = select(Revision).where(Revision.study_id == study_id).order_by(Revision.number.desc())
    with context.reading() as db:
        context.find(db, Study, study_id)
        return page_of_query(db, query, window, lambda revisions: list(map(RevisionView.model_validate, revisions)))


def update_study(context: Context, study_id: int, name: str | None = None, archived: bool | None = None) -> StudyView:
    with context.writing() as db:
        review.lock_company(db, study_id)
        study = context.find(db, Study, study_id, lock=True)
        if name is not None and name != study.name:
            context.audit(db, "study.renamed", f"study {study_id}", before=study.name, after=name)
            study.name = name
        if archived is not None and archived != study.archived:
            context.audit(db, "study.archived" if archived else "study.unarchived", f"study {study_id}")
            study.archived = archived
            review.keep_in_step(context, db, study, "Archived" if archived else "Brought back")
        return view_of(db, study, find_revision(db, study))
