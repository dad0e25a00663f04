"""Long work as a database row with state, progress and outcome."""

import importlib
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, JsonValue
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.db.datasets import dump_findings
from app.db.models import Job
from app.findings import Finding, InputError
from app.services.context import Actor, Context, Role, Runtime
from app.services.paging import Page, Window, page_of_query

log = logging.getLogger(__name__)
UNFINISHED = ("queued", "running")
# Stored jobs name their task, so a function may move as long as its name here stays.
TASKS = {"simulate": "app.services.results:simulate", "import": "app.services.imports:import_files"}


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
    """The job was cancelled, or this process is shutting down."""


@dataclass
class RunningJob:
    """What a task is given. A task may run again after an interruption, so it must be safe to repeat."""

    context: Context
    id: int
    arguments: dict[str, Any]
    revision_id: int | None
    _reported: float = field(default=0.0, init=False)

    def progress(self, done: int, total: int) -> None:
        """Also the point at which a cancelled job stops."""
        if self.context.runtime.stopping.is_set():
            raise _Stopped
        if done == total or time.monotonic() - self._reported > 0.2:
            self._reported = time.monotonic()
            if not _advance(self.context.runtime, self.id, "running", done=done, total=total):
                raise _Stopped


def add_job(context: Context, db: Session, task: str, revision_id: int | None = None, **arguments: Any) -> int:
    """Records a job in the caller's transaction. Call `dispatch` once that is committed."""
    author, workspace_id = context.actor.name, context.workspace_id
    job = Job(workspace_id=workspace_id, task=task, arguments=arguments, revision_id=revision_id, author=author)
    db.add(job)
    db.flush()
    return job.id


def dispatch(runtime: Runtime, job_id: int) -> None:
    runtime.pool.submit(execute, runtime, job_id)


def resume(runtime: Runtime) -> None:
    """At start, runs again whatever a stop interrupted."""
    with runtime.database.writing() as db:
        db.execute(update(Job).where(Job.state == "running").values(state="queued", done=0))
        waiting = db.scalars(select(Job.id).where(Job.state == "queued").order_by(Job.id)).all()
    for job_id in waiting:
        dispatch(runtime, job_id)


def execute(runtime: Runtime, job_id: int) -> None:
    if not _advance(runtime, job_id, "queued", state="running"):
        return
    with runtime.database.reading() as db:
        job = db.get_one(Job, job_id)
    context = Context(runtime, Actor(job.author, job.workspace_id, Role.ANALYST))
    try:
        outcome = _task(job.task)(RunningJob(context, job.id, job.arguments, job.revision_id))
        _advance(runtime, job_id, "running", state="done", outcome=outcome)
    except _Stopped:
        pass
    except InputError as error:
        _advance(runtime, job_id, "running", state="failed", findings=dump_findings(error.findings))
    except Exception:
        log.exception("Job %s failed", job_id)
        fault = Finding(severity="error", code="internal", message="The job failed on a fault of ours. See the log.")
        _advance(runtime, job_id, "running", state="failed", findings=dump_findings([fault]))


def _task(name: str) -> Callable[[RunningJob], dict[str, Any]]:
    module, _, function = TASKS[name].partition(":")
    return getattr(importlib.import_module(module), function)


def _advance(runtime: Runtime, job_id: int, expected: str, **values: Any) -> bool:
    with runtime.database.writing() as db:
        change = update(Job).where(Job.id == job_id, Job.state == expected).values(**values)
        return db.connection().execute(change).rowcount == 1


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
