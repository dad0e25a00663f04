"""Reading and checking: the public database and ten times it, a long listing and ten statements, in CPU time."""

import csv
import gc
import multiprocessing
import random
import resource
import sys
import time
import timeit
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

from app.data.dataset import SourceFile
from app.data.tables import ColumnSpec, TableSpec
from app.ingest.checks import check_statements
from app.ingest.reader import read
from app.resources import chainladder_sample, folder

LISTING = TableSpec(
    "payments",
    "Payments",
    "",
    (ColumnSpec("month", "Month", "month"), ColumnSpec("date", "Date", "date"), ColumnSpec("amount", "Amount")),
)


def seconds(work: Callable[[], object], repeat: int) -> float:
    return min(timeit.repeat(work, "gc.enable()", time.process_time, repeat, number=1, globals={"gc": gc}))


def listing(rows: int) -> SourceFile:
    rng = random.Random(0)
    days = [date(2015, 1, 1) + timedelta(day) for day in range(3650)]
    starts = [f"{day:%Y-%m},{day + timedelta(90)}" for day in days]
    lines = (f"{rng.choice(starts)},{rng.uniform(1, 99_999):.2f}\n" for _ in range(rows))
    return SourceFile("payments.csv", ("month,date,amount\n" + "".join(lines)).encode())


def compare(title: str, file: SourceFile, *specs: TableSpec) -> None:
    ours = seconds(lambda: read([file], specs), 2)
    split = seconds(lambda: list(csv.reader(file.content.decode().splitlines())), 2)
    print(f"{title}: {ours:.2f} s, {ours / split:.1f} times as long as splitting it into cells")


def _read_copies(copies: int) -> tuple[float, float, float]:
    """Seconds, megabytes of file, and megabytes of memory at the peak. Each copy has its own company codes."""
    header, *rows = chainladder_sample("clrd2025.csv").read_bytes().splitlines()
    content = b"\n".join(
        [header, *(b"\n".join(b"%d0%s" % (copy, row) for row in rows) for copy in range(1, copies + 1))]
    )
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    read([SourceFile("clrd.csv", content)])
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return time.process_time() - start, len(content) / 1e6, grown / (1e6 if sys.platform == "darwin" else 1e3)


def growth() -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        one, ten = pool.map(_read_copies, (1, 10), chunksize=1)
    for taken, size, memory in (one, ten):
        print(f"CAS database of {size:.0f} MB: {taken:.1f} s, {memory:.0f} MB of memory")
    print(f"Ten times the rows: {ten[0] / one[0]:.1f} times the time, {ten[2] / one[2]:.1f} times the memory")


def main() -> None:
    growth()
    database = chainladder_sample("clrd2025.csv")
    compare("CAS database, 71,650 rows", SourceFile(database.name, database.read_bytes()))
    compare("Listing, 1,000,000 rows", listing(1_000_000), LISTING)
    for name in ("reserves", "reserves-as-printed"):
        files = [SourceFile(path.name, path.read_bytes()) for path in (folder("examples") / name).iterdir()]
        check = partial(check_statements, read(files).statements)
        print(f"Checking examples/{name}: {1000 * seconds(check, 20):.1f} ms")


if __name__ == "__main__":
    main()
