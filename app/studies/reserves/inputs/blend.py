"""A triangle's own factors, blended with a benchmark pattern's by credibility."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.interpolation import factor_at
from app.engines.reserving.triangles import Floats
from app.findings import InputError
from app.studies.reserves.data.book import Book
from app.studies.reserves.inputs.fields import Benchmark
from app.studies.reserves.projection import Pattern, Triangle
from app.studies.reserves.selections.fields import Development

PERIODS = {1: "months", 3: "quarters", 6: "half-years", 12: "years"}


@dataclass(frozen=True, eq=False)
class Blend:
    to_ultimate: Floats  # the benchmark's, at the triangle's ages
    theirs: Floats  # its factors from each age to the next
    volume: Floats  # the opening losses behind the triangle's own
    credibility: Floats
    factors: Floats


def blend_of(book: Book, triangle: Triangle, pattern: Pattern, benchmark: Benchmark, path: str) -> Blend:
    """An age with no factor of its own takes the benchmark's."""
    if benchmark.origin_months != book.origin_months:
        its, ours = (PERIODS.get(each.origin_months, "periods") for each in (benchmark, book))
        message = f"The pattern “{benchmark.name}” is of origins that are {its}, and this book's are {ours}."
        remedy = f"Choose a pattern of {ours}, or view the book at the pattern's grain."
        raise InputError.of("benchmark-grain", message, remedy, field=f"{path}_benchmark.origin_months")
    known, given = list(benchmark.to_ultimate), np.array(list(benchmark.to_ultimate.values()))
    to_ultimate = np.array([factor_at(age, known, given, book.origin_months, book.term) for age in triangle.ages])
    theirs = to_ultimate[:-1] / to_ultimate[1:]
    volume = np.maximum(np.where(pattern.used, triangle.values[:, :-1], 0).sum(axis=0), 0)
    half = benchmark.half_credible_at
    usual = np.full(len(theirs), benchmark.credibility) if half is None else volume / (volume + half)
    chosen = [benchmark.ages.get(age, each) for age, each in zip(triangle.ages, usual.tolist(), strict=False)]
    credibility = np.where(np.isnan(pattern.averages), 0.0, chosen)
    factors = credibility * np.nan_to_num(pattern.averages) + (1 - credibility) * theirs
    return Blend(to_ultimate, theirs, volume, credibility, factors)


def takes_tail(benchmark: Benchmark | None, choices: Development) -> bool:
    return benchmark is not None and benchmark.tail and choices.tail.method != "constant"
