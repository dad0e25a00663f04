"""A revision's data and result: stored where there is one, else computed."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app import __version__
from app.data.dataset import Dataset
from app.db.datasets import load_dataset
from app.db.models import Job, Revision, StoredResult, Study
from app.exhibits.model import Exhibit, Result
from app.findings import InputError
from app.services.context import Context, Runtime
from app.services.errors import Conflict, NotFound, NotReady
from app.services.jobs import chunks, queue
from app.services.studies.answers import answers_of, with_answers
from app.services.studies.catalogue import StudyView, find_revision, get_study, view_of
from app.studies.assumptions import validate
from app.studies.kind import Simulation, StudyKind
from app.studies.running import require_tables, run_study


def dataset_of(context: Context, study: StudyView) -> Dataset:
    return dataset_by_id(context, study.revision.dataset_id)


def dataset_by_id(context: Context, dataset_id: int) -> Dataset:
    """The id must come from a record already found in the caller's workspace."""

    def load() -> Dataset:
        with context.reading() as db:
            return load_dataset(db, dataset_id)

    return context.runtime.datasets.get(dataset_id, load)


def assumptions_of(study: StudyView) -> Any:
    return validate(study.study_kind, study.assumptions)


def result_of(context: Context, study: StudyView) -> Result:
    """The result, with the answers to its findings.

    Raises InputError where the data allows no result, and NotReady while a simulation has none.
    """
    result = _stored_or_computed(context, study)
    with context.reading() as db:
        return with_answers(study, result, answers_of(db, study))


def _stored_or_computed(context: Context, study: StudyView) -> Result:
    with context.reading() as db:
        if db.scalar(select(StoredResult.revision_id).where(StoredResult.revision_id == study.revision.id)):
            return context.runtime.results.get(
                study.revision.id,
                lambda: Result.model_validate_json(db.get_one(StoredResult, study.revision.id).content),
            )
    if isinstance(study.study_kind.run, Simulation):
        if study.job and study.job.findings:
            raise InputError(*study.job.findings)
        state = study.job.state if study.job else "not started"
        raise NotReady(f"The simulation is {state}. Follow its job, or run it again.")
    return compute(context, study.study_kind, study.revision.dataset_id, study.assumptions)


def stored_json(context: Context, study: StudyView) -> bytes | None:
    """Byte for byte, so that a sign-off's checksum holds even once a later release has added fields to results."""
    with context.reading() as db:
        stored = db.get(StoredResult, study.revision.id)
        return stored.content.encode() if stored else None


def version_of(context: Context, study: StudyView) -> str:
    """The release that computed what `result_of` gives."""
    query = select(StoredResult.software_version).where(StoredResult.revision_id == study.revision.id)
    with context.reading() as db:
        return db.scalar(query) or __version__


def exhibit_of(result: Result, key: str) -> Exhibit:
    try:
        return result.exhibit(key)
    except KeyError:
        raise NotFound(f"This study has no exhibit {key!r}.") from None


def compute(context: Context, kind: StudyKind[Any], dataset_id: int, assumptions: Mapping[str, Any]) -> Result:
    key = kind.name, dataset_id, json.dumps(assumptions)
    return context.runtime.results.get(
        key, lambda: run_study(kind, dataset_by_id(context, dataset_id), validate(kind, assumptions))
    )


def check_runs(context: Context, kind: StudyKind[Any], data: Dataset | int, assumptions: Mapping[str, Any]) -> None:
    """Raises what a run would. Given a stored dataset's id, it keeps the result for the page that follows."""
    if isinstance(kind.run, Simulation):
        dataset = dataset_by_id(context, data) if isinstance(data, int) else data
        require_tables(kind, dataset)
        kind.run.count_chunks(dataset, validate(kind, assumptions))
    elif isinstance(data, int):
        compute(context, kind, data, assumptions)
    else:
        run_study(kind, data, validate(kind, assumptions))


def store_result(db: Session, revision_id: int, result: Result) -> StoredResult:
    """The first result stored for a revision stands. The caller has locked the study."""
    stored = db.get(StoredResult, revision_id)
    if stored is None:
        stored = StoredResult(revision_id=revision_id, software_version=__version__, content=result.model_dump_json())
        db.add(stored)
    return stored


def simulate(job: queue.RunningJob) -> dict[str, Any]:
    study = _study_at(job.context, job.revision_id)
    kind, data, assumptions = study.study_kind, dataset_of(job.context, study), assumptions_of(study)
    outcome: dict[str, Any] = {"study_id": study.id, "revision": study.revision.number, "page": f"/studies/{study.id}"}
    if job.context.runtime.broker and isinstance(kind.run, Simulation):
        count = kind.run.count_chunks(data, assumptions)
        outcome["processes"] = chunks.share(job, count, partial(kind.run.run_chunk, data, assumptions))
        result = run_study(kind, data, assumptions, chunks=chunks.stored(job, count))
    else:
        result = run_study(kind, data, assumptions, job.progress)
    with job.context.writing() as db:
        job.context.find(db, Study, study.id, lock=True)
        store_result(db, study.revision.id, result)
    return outcome


def help_simulate(runtime: Runtime, job_id: int) -> None:
    """Computes chunks of a simulation that another worker leads, until none is left."""
    with runtime.database.reading() as db:
        job = db.get(Job, job_id)
    if job is None or job.state not in queue.UNFINISHED:
        return
    context = Context(runtime, queue.actor_of(job))
    study = _study_at(context, job.revision_id)
    if isinstance(simulation := study.study_kind.run, Simulation):
        run_chunk = partial(simulation.run_chunk, dataset_of(context, study), assumptions_of(study))
        while chunks.compute_one(runtime, job_id, run_chunk):
            pass


def _study_at(context: Context, revision_id: int | None) -> StudyView:
    with context.reading() as db:
        revision = db.get_one(Revision, revision_id)
        return view_of(db, db.get_one(Study, revision.study_id), revision)


def run_again(context: Context, study_id: int, revision: int | None = None) -> StudyView:
    """Starts a simulation that was cancelled or failed. One that is under way or done is left as it is."""
    with context.writing() as db:
        study = context.find(db, Study, study_id, lock=True)
        view = view_of(db, study, find_revision(db, study, revision))
        if not isinstance(view.study_kind.run, Simulation):
            raise Conflict("This kind of study is computed on request, and has no job to run.")
        if view.job and view.job.state not in ("cancelled", "failed"):
            return view
        job_id = queue.add_job(context, db, "simulate", view.revision.id)
    queue.dispatch(context.runtime, job_id)
    return get_study(context, study_id, view.revision.number)
