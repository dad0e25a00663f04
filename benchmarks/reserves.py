"""CPU time of a reserve review, and of assembling every book of the public data: `python -m benchmarks.reserves`."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from app.data.dataset import Dataset, SourceFile
from app.ingest.reader import read
from app.resources import chainladder_sample, folder
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import assemble_book
from app.studies.reserves.kind import run


def best_ms(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times) * 1000


def first_review(data: Dataset) -> None:
    """On copies of the statements, which nothing kept from an earlier run will match. The bootstrap stays cached."""
    run(replace(data, statements=tuple(map(replace, data.statements))), ReserveAssumptions())


def main() -> None:
    for name in ("reserves", "reserves-as-printed"):
        paths = sorted((folder("examples") / name).glob("ham*"))
        data = read([SourceFile(path.name, path.read_bytes()) for path in paths])
        print(f"First review of examples/{name}: {best_ms(partial(first_review, data), 20):.1f} ms")

    books = read([SourceFile("clrd2025.csv", chainladder_sample("clrd2025.csv").read_bytes())]).books()

    def assemble_all() -> None:
        for statements in books.values():
            book = assemble_book(statements)
            for measure in ("paid", "incurred", "carried"):
                book.triangle(f"net_{measure}")
            book.per_origin("net_premium")

    print(f"Assembling {len(books)} books, with three triangles and premium each: {best_ms(assemble_all, 5):.0f} ms")


if __name__ == "__main__":
    main()
