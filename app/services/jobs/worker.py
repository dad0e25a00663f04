"""A Celery worker that runs jobs and helps with simulations."""

import logging
import os
import socket
from functools import cache

from app.db.database import is_outage
from app.logs import request_id
from app.services.context import Runtime
from app.services.jobs import queue
from app.services.jobs.broker import Broker, task_name
from app.services.studies import results
from app.settings import Settings

log = logging.getLogger(__name__)


def work(broker: Broker, settings: Settings, processes: int) -> int:
    """Runs until it is told to stop, and gives the exit status."""
    from celery import signals

    @cache
    def runtime() -> Runtime:
        """Made after the fork, as processes cannot share connections or threads."""
        made = Runtime(settings)
        queue.watch(made)
        return made

    @broker.celery.task(name=task_name("job"))
    def run_job(job_id: int) -> None:
        queue.execute(runtime(), job_id)

    @broker.celery.task(name=task_name("chunks"))
    def run_chunks(job_id: int) -> None:
        request_id.set(f"job-{job_id}")
        try:
            results.help_simulate(runtime(), job_id)
        except Exception as error:
            # The job's leader takes the chunk over, and reports the fault if it meets it too.
            log.warning("A chunk of job %s was given up", job_id, exc_info=not is_outage(error))

    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Celery from replacing our format
    signals.worker_process_init.connect(lambda **_: runtime(), weak=False)
    signals.worker_ready.connect(lambda **_: print("The worker is ready.", flush=True), weak=False)
    worker = broker.celery.Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        concurrency=processes,
        pool_cls="prefork" if os.name == "posix" else "threads",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return worker.exitcode or 0
