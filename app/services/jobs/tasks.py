"""What a worker's processes do with each message. Importing this sets a process up, whether forked or spawned."""

import logging
import logging.config
from functools import cache

from celery import shared_task, signals

from app.db.database import is_outage
from app.logs import log_config, request_id
from app.services.context import Runtime
from app.services.jobs import queue
from app.services.jobs.broker import task_name
from app.services.studies import results
from app.settings import load_settings

log = logging.getLogger(__name__)


@cache
def _runtime() -> Runtime:
    """Made in each process, as processes cannot share connections or threads."""
    made = Runtime(load_settings())
    queue.watch(made)
    return made


@signals.setup_logging.connect
def _log_in_our_format(**_: object) -> None:
    logging.config.dictConfig(log_config(load_settings().log_level or "info"))


@signals.worker_process_init.connect
def _start(**_: object) -> None:
    _runtime()


@shared_task(name=task_name("job"))
def run_job(job_id: int) -> None:
    queue.execute(_runtime(), job_id)


@shared_task(name=task_name("chunks"))
def run_chunks(job_id: int) -> None:
    request_id.set(f"job-{job_id}")
    try:
        results.help_simulate(_runtime(), job_id)
    except Exception as error:
        # The job's leader takes the chunk over, and reports the fault if it meets it too.
        log.warning("A chunk of job %s was given up", job_id, exc_info=not is_outage(error))
