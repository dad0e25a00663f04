"""What the benchmarks share."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fastapi.testclient import TestClient

from app.cache import forget_all
from app.server import create_app
from app.settings import Settings


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median wall-clock time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


@contextmanager
def fresh_client() -> Iterator[TestClient]:
    """The whole application in this process, on a new SQLite database."""
    with tempfile.TemporaryDirectory() as folder:
        app = create_app(Settings(database_url=f"sqlite:///{folder}/benchmark.sqlite3"))
        with TestClient(app, base_url="http://localhost") as client:
            yield client


def forget(client: TestClient) -> None:
    """Empties the caches, so that the next request loads its data and computes."""
    runtime = client.app.state.runtime
    runtime.datasets.clear()
    runtime.results.clear()
    forget_all()
