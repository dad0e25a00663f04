"""Long work as a database row with state, progress and outcome.

The row is the only record of a job. A broker's message merely says "look at this row", so one that is lost is sent
again and one that is repeated does nothing.
"""

import importlib
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, JsonValue
from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.db.database import is_outage
from app.db.datasets import dump_findings
from app.db.models import Job, JobChunk, StagedFile, now
from app.findings import Finding, InputError
from app.logs import request_id
from app.services.context import Actor, Context, Role, Runtime
from app.services.errors import Refusal, Unavailable
from app.services.jobs.leases import has_lapsed
from app.services.paging import Page, Window, page_of_query

log = logging.getLogger(__name__)
UNFINISHED = ("queued", "running")
MOST_ATTEMPTS = 5  # a job that takes its process down must not do so for ever
# Stored jobs name their task, so a function may move as long as its name here stays.
TASKS = {"simulate": "app.services.studies.results:simulate", "import": "app.services.uploads.imports:import_files"}


class JobView(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    task: str
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    done: int
    total: int
    outcome: dict[str, JsonValue]
    findings: list[Finding]
    created_at: datetime


class _Stopped(Exception):
    """The job was cancelled or taken over, or this process is shutting down."""


@dataclass(frozen=True)
class _JobContext(Context):
    """Writes only while this runner holds the job, and notes on the job what each transaction changed."""

    job_id: int
    holder: str

    @contextmanager
    def writing(self, role: Role = Role.ANALYST) -> Iterator[Session]:
        with super().writing(role) as db:
            yield db
            # Locked last, as an edit that cancels a job locks its study first.
            job = db.get_one(Job, self.job_id, with_for_update=True, populate_existing=True)
            if job.state != "running" or job.holder != self.holder:
                raise _Stopped
            if "changed" in db.info:
                job.outcome = {"changed": [*job.outcome.get("changed", ()), *db.info["changed"]]}

    def audit(self, db: Session, action: str, subject: str, **details: Any) -> None:
        super().audit(db, action, subject, **details)
        db.info.setdefault("changed", []).append(subject)


@dataclass
class RunningJob:
    """What a task is given. A task may run again after an interruption, so it must be safe to repeat."""

    context: Context
    id: int
    arguments: dict[str, Any]
    revision_id: int | None
    holder: str | None = None
    changed: tuple[str, ...] = ()  # what earlier attempts stored before they were cut off, such as "study 4"
    _reported: float = field(default=0.0, init=False)

    def progress(self, done: int, total: int) -> None:
        """Also the point at which a cancelled job stops."""
        if self.context.runtime.stopping.is_set():
            raise _Stopped
        if done == total or time.monotonic() - self._reported > 0.2:
            self._reported = time.monotonic()
            if not _advance(self.context.runtime, self.id, self.holder, done=done, total=total):
                raise _Stopped


def add_job(context: Context, db: Session, task: str, revision_id: int | None = None, **arguments: Any) -> int:
    """Records a job in the caller's transaction. Call `dispatch` once that is committed."""
    if context.runtime.broker:
        context.runtime.broker.check()
    author, workspace_id = context.actor.name, context.workspace_id
    job = Job(workspace_id=workspace_id, task=task, arguments=arguments, revision_id=revision_id, author=author)
    job.lease_until = context.runtime.leases.expiry()
    db.add(job)
    db.flush()
    return job.id


def dispatch(runtime: Runtime, job_id: int) -> None:
    if runtime.broker:
        try:
            runtime.broker.send("job", job_id)
        except Unavailable:
            log.warning("Job %s waits for the broker", job_id)
    elif job_id not in runtime.pooled:
        runtime.pooled.add(job_id)
        runtime.pool.submit(execute, runtime, job_id)


def resume(runtime: Runtime) -> None:
    """At start, runs again whatever a stop interrupted, and from then on watches for jobs that lose their runner."""
    recover(runtime, every_queued=True)
    watch(runtime)


def watch(runtime: Runtime) -> None:
    runtime.repeat(runtime.leases.renew, runtime.leases.seconds / 5)
    runtime.repeat(lambda: recover(runtime), runtime.leases.seconds / 5)


def recover(runtime: Runtime, every_queued: bool = False) -> None:
    """Offers again each job whose runner has gone, or that has waited a whole lease for one."""
    with runtime.database.reading() as db:
        columns = Job.id, Job.state, Job.holder, Job.lease_until
        unfinished = db.execute(select(*columns).where(Job.state.in_(UNFINISHED)).order_by(Job.id)).all()
    for id, state, holder, until in unfinished:
        if has_lapsed(holder, until) or (every_queued and state == "queued"):
            unchanged = Job.id == id, Job.state == state, Job.holder == holder, Job.lease_until == until
            if _change(runtime, *unchanged, state="queued", holder=None, lease_until=runtime.leases.expiry()):
                dispatch(runtime, id)
    _drop_spent(runtime)


def _drop_spent(runtime: Runtime) -> None:
    """A job keeps its files and chunks until it has ended, since it may have to run again."""
    for model in (JobChunk, StagedFile):
        with runtime.database.reading() as db:
            ended = db.scalars(select(model.job_id).join(Job).where(Job.state.not_in(UNFINISHED)).distinct()).all()
        if ended:
            with runtime.database.writing() as db:
                db.execute(delete(model).where(model.job_id.in_(ended)))


def execute(runtime: Runtime, job_id: int) -> None:
    runtime.pooled.discard(job_id)
    request_id.set(f"job-{job_id}")
    try:
        with runtime.leases.holding() as holder:
            claim = {"holder": holder, "lease_until": runtime.leases.expiry(), "attempts": Job.attempts + 1}
            if _change(runtime, Job.id == job_id, Job.state == "queued", state="running", **claim):
                ending = _run(runtime, job_id, holder)
                if _advance(runtime, job_id, holder, holder=None, lease_until=now(), **ending):
                    log.info("Job %s is %s", job_id, ending["state"])
    except Exception as error:
        log.warning("Job %s was interrupted, and will run again", job_id, exc_info=not is_outage(error))


def _run(runtime: Runtime, job_id: int, holder: str) -> dict[str, Any]:
    """What the job's row is to become."""
    with runtime.database.reading() as db:
        job = db.get_one(Job, job_id)
    if job.attempts > MOST_ATTEMPTS:
        message = f"The job was interrupted {MOST_ATTEMPTS} times. It may need more memory than the server has."
        return _failure(Finding(severity="error", code="interrupted", message=message))
    log.info("Job %s started: %s, attempt %s", job_id, job.task, job.attempts)
    try:
        context, changed = _JobContext(runtime, actor_of(job), job.id, holder), tuple(job.outcome.get("changed", ()))
        running = RunningJob(context, job.id, job.arguments, job.revision_id, holder, changed)
        return {"state": "done", "outcome": _task(job.task)(running)}
    except _Stopped:
        return {"state": "queued", "attempts": job.attempts - 1}
    except InputError as error:
        return _failure(*error.findings)
    except Refusal as refusal:
        return _failure(Finding(severity="error", code=refusal.code, message=str(refusal)))
    except Exception as error:
        if is_outage(error):
            raise
        log.exception("Job %s failed", job_id)
        message = f"The job failed on a fault of ours. The log has it under job-{job_id}."
        return _failure(Finding(severity="error", code="internal", message=message))


def actor_of(job: Job) -> Actor:
    return Actor(job.author, job.workspace_id, Role.ANALYST)


def _failure(*findings: Finding) -> dict[str, Any]:
    return {"state": "failed", "findings": dump_findings(findings)}


def _task(name: str) -> Callable[[RunningJob], dict[str, Any]]:
    module, _, function = TASKS[name].partition(":")
    return getattr(importlib.import_module(module), function)


def _advance(runtime: Runtime, job_id: int, held_by: str | None, **values: Any) -> bool:
    """Does nothing to a job that was cancelled, or that another runner has taken over."""
    return _change(runtime, Job.id == job_id, Job.state == "running", Job.holder == held_by, **values)


def _change(runtime: Runtime, *conditions: Any, **values: Any) -> bool:
    return runtime.database.change(update(Job).where(*conditions).values(**values)) == 1


def get_job(context: Context, job_id: int) -> JobView:
    with context.reading() as db:
        return JobView.model_validate(context.find(db, Job, job_id))


def list_jobs(context: Context, window: Window) -> Page[JobView]:
    query = select(Job).where(Job.workspace_id == context.workspace_id).order_by(Job.id.desc())
    with context.reading() as db:
        return page_of_query(db, query, window, lambda jobs: list(map(JobView.model_validate, jobs)))


def cancel_job(context: Context, job_id: int) -> JobView:
    with context.writing() as db:
        job = context.find(db, Job, job_id, lock=True)
        if job.state in UNFINISHED:
            job.state = "cancelled"
            context.audit(db, "job.cancelled", f"job {job_id}")
        return JobView.model_validate(job)
