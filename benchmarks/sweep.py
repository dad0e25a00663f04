"""Every method on every public book and every `chainladder` sample: `python -m benchmarks.sweep [--list]`.

No outcome is scored. It counts the estimates that are missing or far from the others, and fails if a specialist
method gives no reason for a missing one. `--list` prints each outlier's finding.
"""

import sys
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from app.data.statements import Statement
from app.findings import Finding, InputError
from app.resources import chainladder_sample
from app.studies.reserves.analysis import analyse
from app.studies.reserves.answer.outliers import outlier_findings, outliers
from app.studies.reserves.data.book import Book, assemble_book
from app.studies.reserves.registry import methods
from benchmarks.public_data import industry

PUBLIC = {"clrd.csv": 1997, "clrd2025.csv": 2007}
COLUMNS = ("run", "no total", "unexplained", "outlier")


def books_in(name: str, statements: Iterable[Sequence[Statement]]) -> Iterator[tuple[str, Book]]:
    for each in statements:
        try:
            book = assemble_book(each, PUBLIC.get(name))
        except InputError as error:
            print(f"{name}, {each[0].company_code} {each[0].line}: {error}", file=sys.stderr)
        else:
            yield f"{name}, {book.company_code} {book.line}", book


def all_books() -> Iterator[tuple[str, Book]]:
    for name in sorted(each.name for each in chainladder_sample("raa.csv").parent.glob("*.csv")):
        try:
            yield from books_in(name, industry(name).books().values())
        except InputError as error:
            print(f"Not read: {error}", file=sys.stderr)


def sweep(books: Iterable[tuple[str, Book]]) -> tuple[dict[str, Counter[str]], list[tuple[str, Finding]]]:
    """The counts by method, and each outlier's finding with its book's name."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    flagged = []
    for name, book in books:
        for position in analyse(book).headline_positions:
            run = [each for each in methods().values() if position.estimate(each.key) is not None]
            for method in run:
                missing = not np.isfinite(np.asarray(position.estimate(method.key))).all()
                counts[method.key].update({"run": 1, "no total": int(missing)})
                if missing and method.on_request and method.workings:
                    said = {each.code for each in method.workings(position).findings}
                    counts[method.key]["unexplained"] += not said & {"method-failed", "negative-increment"}
            for each in outliers(position, run):
                counts[each.method.key]["outlier"] += 1
            flagged += [(name, each) for each in outlier_findings(position, run)]
    return counts, flagged


def main() -> None:
    warnings.simplefilter("error", RuntimeWarning)
    counts, flagged = sweep(all_books())
    if "--list" in sys.argv:
        print(*(f"{name}: {finding.message}" for name, finding in flagged), sep="\n")
    print(f"{'':28}", *(f"{title:>12}" for title in COLUMNS))
    for key in methods():
        print(f"{key:28}", *(f"{counts[key][title]:12}" for title in COLUMNS))
    sys.exit(any(each["unexplained"] for each in counts.values()))


if __name__ == "__main__":
    main()
