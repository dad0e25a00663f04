"""The resident memory of a real server and its children, on Linux: `python -m benchmarks.memory [PART...]`."""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from tests.support.api import API, ok, upload
from tests.support.monthly import monthly_triangle
from tests.support.server import Server

MONTHS, EDITS = 240, 12


def megabytes(pid: int) -> float:
    """Of the process and all its descendants."""
    with suppress(OSError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        return own / 2**20 + sum(megabytes(int(child)) for each in lists for child in each.read_text().split())
    return 0


@contextmanager
def serving() -> Iterator[tuple[httpx.Client, int]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(f"sqlite:///{folder}/benchmark.sqlite3", report_seconds=3600) as server,
        httpx.Client(base_url=server.url, timeout=3600) as client,
    ):
        yield client, server.process.pid


def reports(name: str, client: httpx.Client, pid: int, count: int) -> None:
    before, peak, start = megabytes(pid), 0.0, time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        asked = [pool.submit(client.get, f"{API}/studies/1/export/pdf") for _ in range(count)]
        while wait(asked, timeout=0.1).not_done:
            peak = max(peak, megabytes(pid))
    assert all(each.result().content.startswith(b"%PDF") for each in asked), asked[-1].result().text
    print(
        f"Reports of {name}, {count} in {time.perf_counter() - start:.0f} s: {before:.0f} MB before, "
        f"{peak:.0f} MB at the peak, {megabytes(pid):.0f} MB after (target 400 MB)",
        flush=True,
    )


def edits(name: str, client: httpx.Client, pid: int, edit: Callable[[int], httpx.Response]) -> None:
    print(f"{name}, MB after each:", end="")
    start = time.perf_counter()
    for number in range(EDITS):
        ok(edit(number))
        client.get("/studies/1").raise_for_status()
        print(f" {megabytes(pid):.0f}", end="", flush=True)
    print(f"; {(time.perf_counter() - start) / EDITS:.1f} s each")


def six_reports() -> None:
    with serving() as (client, pid):
        ok(client.post(f"{API}/examples/reserves"))
        reports("HAM", client, pid, 6)


def large_report() -> None:
    with serving() as (client, pid):
        upload(client, [monthly_triangle(MONTHS)])
        reports(f"{MONTHS} months", client, pid, 1)


def large_edits() -> None:
    with serving() as (client, pid):
        upload(client, [monthly_triangle(MONTHS)])
        study = f"{API}/studies/1"
        edits(
            "Selecting a factor",
            client,
            pid,
            lambda n: client.patch(f"{study}/assumptions", json={"changes": {"net.paid.ages.3.factor": 1.3 + n / 100}}),
        )
        value = ok(client.get(f"{API}/statements/1/values"))["items"][0]
        cell = {key: value[key] for key in ("part", "item", "origin", "evaluation")}
        cell |= {"statement_year": 2000 + (MONTHS - 1) // 12, "reason": "Benchmark"}
        edits(
            "Correcting a figure",
            client,
            pid,
            lambda n: client.post(f"{study}/corrections", json=cell | {"value": value["value"] + n + 1}),
        )


if __name__ == "__main__":
    for part in (six_reports, large_report, large_edits):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
