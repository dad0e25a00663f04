"""CPU time of a 20-line company after an edit to one line, against that line's own: `python -m benchmarks.company`."""

import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count, cycle, islice
from typing import Any

from app.data.dataset import Dataset, SourceFile
from app.data.statements import FINANCIALS, LINE_TITLES
from app.ingest.reader import read
from app.resources import folder
from app.studies.assumptions import validate
from app.studies.company.insurer import insurer_of
from app.studies.company.kind import KIND as COMPANY
from app.studies.reserves.kind import KIND as RESERVES
from app.studies.running import run_study

LINES = 20
_factors = (1.5 + step / 1000 for step in count())  # each edit is new, so that no run finds its answer kept


def twenty_lines() -> Dataset:
    """The illustrative annual statement, with its lines repeated under other names."""
    data = read([SourceFile(path.name, path.read_bytes()) for path in (folder("examples") / "company").glob("*.pdf")])
    others = ("summary", "unspecified", FINANCIALS)
    lines = cycle(each for each in data.statements if each.line not in others)
    names = islice((name for name in LINE_TITLES if name not in others), LINES)
    copies = [replace(each, line=name) for name, each in zip(names, lines, strict=False)]
    return Dataset((*copies, *(each for each in data.statements if each.line in others)))


def edited(line: dict[str, Any]) -> dict[str, Any]:
    paid = line["net"]["paid"] | {"ages": {12: {"factor": next(_factors)}}}
    return line | {"net": line["net"] | {"paid": paid}}


def cpu_ms(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return (time.process_time() - start) * 1000


def main() -> None:
    data = twenty_lines()
    insurer = insurer_of(data, COMPANY.assumptions())
    stored = {each.line: each.assumptions.model_dump(mode="json") for each in (*insurer.lines, insurer.summary)}
    first = insurer.lines[0]

    def line() -> None:
        run_study(RESERVES, Dataset(tuple(first.statements)), validate(RESERVES, edited(stored[first.line])))

    def company() -> None:
        run_study(COMPANY, data, validate(COMPANY, {"lines": stored | {first.line: edited(stored[first.line])}}))

    company()
    alone, together = map(statistics.median, zip(*((cpu_ms(line), cpu_ms(company)) for _ in range(21)), strict=True))
    print(f"After an edit, the line: {alone:.0f} ms; the company of {len(insurer.lines)} lines: {together:.0f} ms")
    print(f"The company takes {together / alone:.2f} times as long (target 2)")


if __name__ == "__main__":
    main()
