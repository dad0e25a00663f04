"""Times each example's workbook and report, each in a new process, so that loading the libraries counts."""

import multiprocessing
import time
from dataclasses import replace

from app.cli.io import read_paths
from app.ingest.reader import read
from app.resources import folder
from app.studies.assumptions import validate
from app.studies.exporting import FORMATS, Run
from app.studies.registry import kind_named, kinds
from app.studies.running import run_study
from benchmarks.timing import seconds

LISTING_ROWS = 1_000_000


def example_run(name: str) -> Run:
    kind = kind_named(name)
    data = read(read_paths([folder("examples") / name]), kind.tables)
    assumptions = validate(kind, data.assumptions)
    return Run(kind, data, assumptions, run_study(kind, data, assumptions))


def first_export(name: str, format: str) -> str:
    return timed(example_run(name), format)


def timed(run: Run, format: str) -> str:
    start = time.process_time()
    elapsed = seconds(lambda: FORMATS[format].render(run))
    return f"{elapsed:.2f} s ({time.process_time() - start:.2f} s of CPU)"


def long_listing() -> str:
    """The stop-loss example with one table repeated to a million rows, as a listing of payments may be."""
    run = example_run("stop-loss")
    table = run.data.tables["experience"]
    times = -(-LISTING_ROWS // len(table))
    columns = {name: list(cells) * times for name, cells in table.columns.items()}
    long = replace(table, columns=columns, source_rows=range(2, len(table) * times + 2))
    run = replace(run, data=replace(run.data, tables={**run.data.tables, "experience": long}))
    return ", ".join(f"{each} {timed(run, each)}" for each in ("xlsx", "pdf"))


def main() -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in kinds():
            for format in ("xlsx", "pdf"):
                print(f"{name:<11} {format:<5} {pool.apply(first_export, (name, format))}")
        print(f"With a table of {LISTING_ROWS:,} rows: {pool.apply(long_listing)}")


if __name__ == "__main__":
    main()
