"""Takes in files: at once where they are small, and as a job where they are large."""

from collections.abc import Callable, Sequence
from typing import Any

from pydantic import BaseModel
from sqlalchemy import delete, select

from app.data.dataset import SourceFile
from app.db.models import Job, StagedFile
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.services import filing, jobs, tables
from app.services.context import Context
from app.services.reading import read_for
from app.services.revisions import Edit, open_for_edit
from app.services.studies import StudyView
from app.services.uploads import Receipt
from app.studies.kind import StudyKind
from app.studies.registry import kind_named

LARGE_BYTES = 10 * 2**20  # several seconds of reading


class Destination(BaseModel):
    """A new study of `kind`, the study `study_id`, or with neither, the store of statements."""

    options: ReadOptions = ReadOptions()
    kind: str | None = None
    name: str | None = None
    changes: dict[str, Any] = {}
    study_id: int | None = None
    edit: Edit = Edit()
    incomplete: bool = False


def receive(context: Context, files: Sequence[SourceFile], to: Destination) -> Receipt | StudyView | jobs.JobView:
    if sum(len(file.content) for file in files) <= LARGE_BYTES:
        return import_now(context, files, to)
    _kind_of(context, to)  # what can be refused without reading is refused now
    with context.writing() as db:
        job_id = jobs.add_job(context, db, "import", **to.model_dump(mode="json"))
        db.add_all(
            StagedFile(job_id=job_id, position=position, name=file.name, content=file.content)
            for position, file in enumerate(files)
        )
    queued = jobs.get_job(context, job_id)
    jobs.dispatch(context.runtime, job_id)
    return queued


def import_now(
    context: Context, files: Sequence[SourceFile], to: Destination, once_read: Callable[[], None] = lambda: None
) -> Receipt | StudyView:
    kind = _kind_of(context, to)
    data = read_for(context, files, kind.tables if kind else (), to.options)
    once_read()
    if kind is None:
        return filing.file_dataset(context, files, data)
    if to.study_id is None:
        return tables.start_study(context, kind, to.name, files, data, to.changes)
    return tables.add_files(context, open_for_edit(context, to.study_id, to.edit), files, data, to.edit, to.incomplete)


def _kind_of(context: Context, to: Destination) -> StudyKind[Any] | None:
    name = open_for_edit(context, to.study_id, to.edit).kind if to.study_id else to.kind
    kind = None if name is None else kind_named(name)
    if kind and not kind.tables:
        remedy = "Upload them as statements: each company and line then has its review."
        raise InputError.of("statements-kind", f"A {kind.name} study runs on statements, not tables.", remedy)
    return kind


def import_files(job: jobs.RunningJob) -> dict[str, Any]:
    context = job.context
    with context.reading() as db:
        staged = db.scalars(select(StagedFile).where(StagedFile.job_id == job.id).order_by(StagedFile.position))
        files = [SourceFile(file.name, file.content) for file in staged]
    _drop_spent_files(context)
    stored = import_now(context, files, Destination.model_validate(job.arguments), lambda: job.progress(1, 2))
    if isinstance(stored, StudyView):
        return {"study_ids": [stored.id], "page": f"/studies/{stored.id}"}
    return {
        "upload_id": stored.id,
        "study_ids": stored.study_ids,
        "page": f"/uploads/{stored.id}" if stored.id else "/",
    }


def _drop_spent_files(context: Context) -> None:
    """A job keeps its files until it has ended, since it may have to run again; the next import clears them."""
    with context.writing() as db:
        ended = select(Job.id).where(Job.state.not_in(jobs.UNFINISHED))
        db.execute(delete(StagedFile).where(StagedFile.job_id.in_(ended)))
