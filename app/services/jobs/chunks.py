"""Spreads a simulation's chunks across workers.

The worker that has the job lists the chunks as rows and calls for help. Every worker then takes the next free row,
the leader too, so it never waits on a queue. A finished chunk outlives the worker that computed it.
"""

import io
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from sqlalchemy import delete, select, update

from app import __version__
from app.db.models import Job, JobChunk
from app.services.context import Runtime
from app.services.errors import Unavailable
from app.services.jobs.leases import has_lapsed, process_of
from app.services.jobs.queue import UNFINISHED, RunningJob
from app.studies.kind import Chunk

MOST_HELPERS = 63
RunChunk = Callable[[int], Chunk]


def share(job: RunningJob, count: int, run_chunk: RunChunk) -> int:
    """Returns once every chunk is stored, with the number of processes that computed them."""
    runtime, own = job.context.runtime, JobChunk.job_id == job.id
    with runtime.database.writing() as db:
        db.get(Job, job.id, with_for_update=True)
        # A result must not mix two releases' arithmetic.
        db.execute(delete(JobChunk).where(own, JobChunk.software_version != __version__))
        if db.scalar(select(JobChunk.position).where(own).limit(1)) is None:
            db.add_all(JobChunk(job_id=job.id, position=at, software_version=__version__) for at in range(count))
    if runtime.broker:
        with suppress(Unavailable):
            runtime.broker.send("chunks", job.id, copies=min(count - 1, MOST_HELPERS))
    while True:
        with runtime.database.reading() as db:
            holders = db.scalars(select(JobChunk.holder).where(own, JobChunk.content.is_not(None))).all()
        job.progress(len(holders), count)
        if len(holders) == count:
            return len({process_of(holder or "") for holder in holders})
        if not compute_one(runtime, job.id, run_chunk):
            time.sleep(0.1)


def compute_one(runtime: Runtime, job_id: int, run_chunk: RunChunk) -> bool:
    """False if no chunk is free."""
    with runtime.leases.holding() as holder:
        position = _claim(runtime, job_id, holder)
        if position is None:
            return False
        content = _pack(run_chunk(position))
        held = JobChunk.job_id == job_id, JobChunk.position == position, JobChunk.holder == holder
        runtime.database.change(update(JobChunk).where(*held).values(content=content))
    return True


def _claim(runtime: Runtime, job_id: int, claimant: str) -> int | None:
    due = JobChunk.job_id == job_id, JobChunk.content.is_(None), JobChunk.software_version == __version__
    query = select(JobChunk.position, JobChunk.holder, JobChunk.lease_until).join(Job).order_by(JobChunk.position)
    with runtime.database.reading() as db:
        chunks = db.execute(query.where(*due, Job.state.in_(UNFINISHED))).all()
    for position, holder, until in chunks:
        if has_lapsed(holder, until):
            claim = update(JobChunk).where(*due, JobChunk.position == position, JobChunk.holder == holder)
            if runtime.database.change(claim.values(holder=claimant, lease_until=runtime.leases.expiry())):
                return position
    return None


def stored(job: RunningJob, count: int) -> Iterator[Chunk]:
    for position in range(count):
        with job.context.reading() as db:
            chunk = db.get(JobChunk, (job.id, position))
        if chunk is None or chunk.content is None:
            job.progress(count, count)  # chunks go only when the job has ended, which this then reports
            raise LookupError
        yield _unpack(chunk.content)


def _pack(chunk: Chunk) -> bytes:
    packed = io.BytesIO()
    for array in (np.array(list(chunk)), *chunk.values()):
        np.save(packed, array, allow_pickle=False)
    return packed.getvalue()


def _unpack(content: bytes) -> Chunk:
    packed = io.BytesIO(content)
    return {str(name): np.load(packed) for name in np.load(packed)}
