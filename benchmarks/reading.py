"""Reading and checking: the public database, a million-row listing and ten statements, in CPU time."""

import csv
import gc
import random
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


def main() -> None:
    database = chainladder_sample("clrd2025.csv")
    compare("CAS database, 71,650 rows", SourceFile(database.name, database.read_bytes()))
    compare("Listing, 1,000,000 rows", listing(1_000_000), LISTING)
    for name in ("reserves", "reserves-as-printed"):
        files = [SourceFile(path.name, path.read_bytes()) for path in (folder("examples") / name).iterdir()]
        check = partial(check_statements, read(files).statements)
        print(f"Checking examples/{name}: {1000 * seconds(check, 20):.1f} ms")


if __name__ == "__main__":
    main()
