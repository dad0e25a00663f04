"""Tells a caller how far the reading of a PDF has got."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[int, int], None]  # pages done, and pages in all

LISTENER: ContextVar[Progress | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_pages(progress: Progress) -> Iterator[None]:
    """Within it, `progress` is called on the reading thread a few times a second. It may raise to stop the reading."""
    token = LISTENER.set(progress)
    try:
        yield
    finally:
        LISTENER.reset(token)
