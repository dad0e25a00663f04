"""Takes in files: at once where they are small, and as a job where they are large."""

from collections.abc import Callable, Sequence
from typing import Any

from pydantic import BaseModel
from sqlalchemy import select

from app.data.dataset import SourceFile
from app.db.models import StagedFile
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.progress import reporting_pages
from app.services.context import Context
from app.services.jobs import queue
from app.services.studies import tables
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.revisions import Edit, open_for_edit
from app.services.uploads import statement_versions
from app.services.uploads.reading import read_for, read_new_study
from app.services.uploads.receipts import Receipt, get_receipt
from app.studies.kind import StudyKind
from app.studies.reading import prepared
from app.studies.registry import kind_named

LARGE_BYTES = 10 * 2**20  # several seconds of reading
LONG_PDF_BYTES = 200_000


class Destination(BaseModel):
    """A new study of `kind`, the study `study_id`, or with neither, the store of statements."""

    options: ReadOptions = ReadOptions()
    kind: str | None = None
    name: str | None = None
    changes: dict[str, Any] = {}
    study_id: int | None = None
    edit: Edit = Edit()
    incomplete: bool = False


def receive(
    context: Context, files: Sequence[SourceFile], to: Destination, with_progress: bool = False
) -> Receipt | StudyView | queue.JobView:
    """What the files became, or the job that reads them. `with_progress` makes a job of a long PDF too."""
    pdf_bytes = sum(len(file.content) for file in files if b"%PDF-" in file.content[:64])
    if sum(len(file.content) for file in files) <= LARGE_BYTES and not (with_progress and pdf_bytes > LONG_PDF_BYTES):
        return import_now(context, files, to)
    _kind_of(context, to)  # what can be refused without reading is refused now
    with context.writing() as db:
        job_id = queue.add_job(context, db, "import", **to.model_dump(mode="json"))
        db.add_all(
            StagedFile(job_id=job_id, position=position, name=file.name, content=file.content)
            for position, file in enumerate(files)
        )
    queued = queue.get_job(context, job_id)
    queue.dispatch(context.runtime, job_id)
    return queued


def import_now(
    context: Context, files: Sequence[SourceFile], to: Destination, once_read: Callable[[], None] = lambda: None
) -> Receipt | StudyView:
    kind = _kind_of(context, to)
    if kind and to.study_id is None:
        data = prepared(kind, read_new_study(context, files, kind, to.options), to.changes)
        once_read()
        return tables.start_study(context, kind, to.name, files, data, {}, to.incomplete)
    data = read_for(context, files, kind.tables if kind else (), to.options)
    once_read()
    if to.study_id is None:
        return statement_versions.file_dataset(context, files, data)
    return tables.add_files(context, open_for_edit(context, to.study_id, to.edit), files, data, to.edit, to.incomplete)


def _kind_of(context: Context, to: Destination) -> StudyKind[Any] | None:
    name = open_for_edit(context, to.study_id, to.edit).kind if to.study_id else to.kind
    kind = None if name is None else kind_named(name)
    if kind and not kind.tables:
        remedy = "Upload them as statements: each company and line then has its review."
        raise InputError.of("statements-kind", f"A {kind.name} study runs on statements, not tables.", remedy)
    return kind


def import_files(job: queue.RunningJob) -> dict[str, Any]:
    to = Destination.model_validate(job.arguments)
    # Storing is the last tenth of the bar.
    with reporting_pages(lambda done, total: job.progress(9 * done, 10 * total)):
        stored = _stored_earlier(job, to) or import_now(job.context, _staged(job), to, lambda: job.progress(9, 10))
    if isinstance(stored, StudyView):
        return {"study_ids": [stored.id], "page": f"/studies/{stored.id}"}
    return {"upload_id": stored.id, "study_ids": stored.study_ids, "page": stored.page}


def _staged(job: queue.RunningJob) -> list[SourceFile]:
    with job.context.reading() as db:
        staged = db.scalars(select(StagedFile).where(StagedFile.job_id == job.id).order_by(StagedFile.position))
        return [SourceFile(file.name, file.content) for file in staged]


def _stored_earlier(job: queue.RunningJob, to: Destination) -> Receipt | StudyView | None:
    """An attempt may have been killed between its commit and the end of the job."""
    ids = {noun: int(id) for noun, id in map(str.split, job.changed)}
    if "upload" not in ids:
        return None
    return get_study(job.context, ids["study"]) if to.kind or to.study_id else get_receipt(job.context, ids["upload"])
