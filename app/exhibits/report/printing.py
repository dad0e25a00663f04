"""Prints each report in a process of its own, within limits on time, memory and how many run at once."""

import json
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from app.child import ChildStopped, in_child
from app.exhibits.report.typesetting import set_pages
from app.findings import InputError
from app.settings import ReportLimits, load

log = logging.getLogger(__name__)
MOST_WAITING = 8  # each holds one of the threads that answer requests


class ReportsBusy(InputError):
    """The same request may work later."""


class _Turns:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._running = self._present = 0

    @contextmanager
    def take(self, limits: ReportLimits) -> Iterator[None]:
        with self._changed:
            has_room = self._present < limits.at_once + MOST_WAITING
            self._present += 1
            if not (has_room and self._changed.wait_for(lambda: self._running < limits.at_once, limits.seconds)):
                self._present -= 1
                raise ReportsBusy.of("reports-busy", "Too many reports are being made just now.", "Try again shortly.")
            self._running += 1
        try:
            yield
        finally:
            with self._changed:
                self._running -= 1
                self._present -= 1
                self._changed.notify_all()


_TURNS = _Turns()


def printed(template: Path, gather: Callable[[], dict[str, Any]]) -> bytes:
    """The PDF that a Typst template makes of the content, which is gathered once its turn has come."""
    limits = load(ReportLimits)
    with _TURNS.take(limits):
        content = json.dumps(gather(), ensure_ascii=False)
        try:
            return in_child(
                set_pages, template.read_bytes(), content, seconds=limits.seconds, megabytes=limits.memory_mb
            )
        except ChildStopped as stopped:
            log.warning("A report was stopped: %s, with exit status %s", stopped.cause, stopped.status)
            raise _explained(stopped, limits) from stopped


def _explained(stopped: ChildStopped, limits: ReportLimits) -> InputError:
    cause, remedy = {
        "time": (
            f"it took longer than the {limits.seconds:g} seconds allowed",
            "raise RESERVE_REVIEW_REPORT_SECONDS",
        ),
        "memory": (
            f"it needed more than the {limits.memory_mb:,} MB allowed, or more memory than the system would give",
            "raise RESERVE_REVIEW_REPORT_MEMORY_MB and lift any limit on the address space (ulimit -v)",
        ),
        "start": ("the system would not start another process", "try again shortly"),
        "fault": (
            f"the program that sets it stopped with exit status {stopped.status}",
            "try again, and report the fault if it recurs",
        ),
    }[stopped.cause]
    message = f"The PDF report could not be made: {cause}. The study is unchanged."
    return InputError.of(f"report-{stopped.cause}", message, f"Download the workbook instead, or {remedy}.")
