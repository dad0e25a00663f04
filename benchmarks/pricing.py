"""Recomputing each rate indication, with every exhibit and chart and the sensitivity to each selection."""

from functools import partial
from typing import Any

from app.data.dataset import SourceFile
from app.ingest.reader import read
from app.resources import folder
from app.studies.assumptions import validate
from app.studies.registry import kind_named
from benchmarks.rate_level import report


def recomputing(kind_name: str, example: str) -> partial[Any]:
    kind = kind_named(kind_name)
    paths = [path for path in (folder("examples") / example).iterdir() if path.suffix != ".md"]
    data = read([SourceFile(path.name, path.read_bytes()) for path in paths], kind.tables)
    return partial(kind.run, data, validate(kind, data.assumptions))


def main() -> None:
    for example in ("pricing", "pricing-homeowners", "pricing-malpractice"):
        report(example, recomputing("pricing", example), " (target 100 ms)")
    report("rate-level, for comparison", recomputing("rate-level", "rate-level"))


if __name__ == "__main__":
    main()
