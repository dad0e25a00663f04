import logging.config
import os
from typing import Annotated

import typer

from app.findings import InputError


def register(cli: typer.Typer) -> None:
    cli.command()(worker)


def worker(
    processes: Annotated[int | None, typer.Option(min=1, max=256, help="One for each core, if not given.")] = None,
    check: Annotated[bool, typer.Option("--check", help="Only ask whether a worker here is answering.")] = False,
) -> None:
    """Run jobs from the broker at RESERVE_REVIEW_BROKER_URL."""
    from app.cli.store import opened_store
    from app.logs import log_config
    from app.services.jobs.worker import work

    with opened_store(migrate=not check) as context:
        settings, broker = context.runtime.settings, context.runtime.broker
        if broker is None:
            message = "RESERVE_REVIEW_BROKER_URL is not set, so the server runs its own jobs and needs no worker."
            raise InputError.of("no-broker", message, "Set it for the server and its workers alike.")
        if check:
            answering = broker.has_worker_here()
            print("A worker on this machine is answering." if answering else "No worker on this machine answers.")
            raise typer.Exit(0 if answering else 1)
    logging.config.dictConfig(log_config(settings.log_level or "info"))
    raise typer.Exit(work(broker, processes or os.cpu_count() or 1))
