"""A Celery worker that runs jobs and helps with simulations."""

import os
import socket

from app.services.jobs.broker import Broker


def work(broker: Broker, processes: int) -> int:
    """Runs until it is told to stop, and gives the exit status."""
    from celery import signals

    # On macOS each process of the pool starts afresh, and has only what the modules named here give it.
    broker.celery.conf.imports = ["app.services.jobs.tasks"]
    if os.name != "posix":
        signals.worker_init.connect(lambda **_: signals.worker_process_init.send(None), weak=False)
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
