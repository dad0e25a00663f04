"""Tells Celery workers that there is work. A message holds a job's id and nothing else."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal
from urllib.parse import parse_qs, urlencode

from app.findings import InputError
from app.services.errors import Unavailable

_TIMEOUT = 3
_UNTRUSTED = (
    "The job queue's certificate cannot be verified, so no job can start and nothing was saved. It must be in date, "
    "name the host, and come from an authority that this machine trusts or that RESERVE_REVIEW_BROKER_URL gives, "
    "as ?ssl_ca_certs=FILE."
)
Errand = Literal["job", "chunks"]


class Broker:
    def __init__(self, url: str, queue: str) -> None:
        if not url.startswith(("redis://", "rediss://")):
            remedy = "Give redis://:password@host:6379/0, or leave it unset to run jobs in the server."
            raise InputError.of("broker-url", "RESERVE_REVIEW_BROKER_URL is not a Redis address.", remedy)
        try:
            from celery import Celery
        except ImportError:
            remedy = "Install Reserve Review with its `server` extra."
            raise InputError.of("no-celery", "A broker is set, but Celery is not installed.", remedy) from None
        self.celery = Celery("reserve-review", broker=_verifying(url), set_as_current=False)
        self.celery.conf.update(
            task_default_queue=queue,
            task_ignore_result=True,
            task_publish_retry=False,
            broker_connection_timeout=_TIMEOUT,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_channel_error_retry=True,
            broker_transport_options={
                "global_keyprefix": f"{queue}:",  # installations may share one Redis
                "socket_timeout": _TIMEOUT,
                "socket_connect_timeout": _TIMEOUT,
            },
            worker_prefetch_multiplier=1,
            worker_proc_alive_timeout=60,  # a busy machine starts processes slowly
            worker_cancel_long_running_tasks_on_connection_loss=False,
        )

    @contextmanager
    def _connection(self) -> Iterator[Any]:
        """A new one each time: messages are few, and no connection is left stale by an outage."""
        from kombu.exceptions import OperationalError
        from redis import RedisError

        try:
            with self.celery.connection_for_write(transport_options={"max_retries": 0}) as connection:
                yield connection.ensure_connection(max_retries=0)
        except (OperationalError, RedisError, OSError) as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise Unavailable(_UNTRUSTED) from None
            message = "The job queue cannot be reached, so no job can start and nothing was saved. Try again shortly."
            raise Unavailable(message) from None

    def check(self) -> None:
        with self._connection():
            pass

    def send(self, errand: Errand, job_id: int, copies: int = 1) -> None:
        with self._connection() as connection:
            for _ in range(copies):
                self.celery.send_task(task_name(errand), args=[job_id], connection=connection, ignore_result=True)

    def has_worker_here(self) -> bool:
        with self._connection() as connection:
            replies = self.celery.control.ping(timeout=_TIMEOUT, connection=connection)
        return any(name.endswith(f"@{socket.gethostname()}") for reply in replies for name in reply)


def _verifying(url: str) -> str:
    """Celery checks no certificate unless the address asks, nor if it asks with a word that Celery does not know."""
    if not url.startswith("rediss://"):
        return url
    address, _, query = url.partition("?")
    options = {name: values[-1] for name, values in parse_qs(query).items()}
    wanted = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if wanted not in ("required", "optional", "none"):
        message = "In RESERVE_REVIEW_BROKER_URL, ssl_cert_reqs must be required, optional or none."
        raise InputError.of("broker-url", message, "Leave it out, to have the certificate verified.")
    defaults = {"ssl_check_hostname": str(wanted != "none")}
    return f"{address}?{urlencode({**defaults, **options, 'ssl_cert_reqs': wanted})}"


def task_name(errand: Errand) -> str:
    return f"reserve-review.{errand}"
