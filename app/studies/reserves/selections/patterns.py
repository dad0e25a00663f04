"""Turns the actuary's choices for a triangle into its pattern and tail."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from app.data.statements import month_index
from app.engines.reserving import tails
from app.engines.reserving.triangles import Mask
from app.findings import InputError
from app.studies.reserves.data import industry
from app.studies.reserves.data.book import Book
from app.studies.reserves.inputs.blend import blend_of, takes_tail
from app.studies.reserves.inputs.fields import Benchmark
from app.studies.reserves.projection import Pattern, Projection, Rule, Tail, Triangle
from app.studies.reserves.selections.fields import Development, ExcludedDiagonal, ExcludedRatio, TailChoice


def project(
    book: Book,
    triangle: Triangle,
    choices: Development,
    path: str,
    starting: Tail,
    last_sigma: str = "mack",
    benchmark: Benchmark | None = None,
) -> Projection:
    """`starting` is the tail that stands until another is chosen."""

    def make() -> Projection:
        pattern = select_pattern(book, triangle, choices)
        blend = blend_of(book, triangle, pattern, benchmark, path) if benchmark else None
        if blend:
            typed = [age in choices.ages and choices.ages[age].factor is not None for age in triangle.ages[:-1]]
            pattern = replace(pattern, factors=np.where(typed, pattern.factors, blend.factors))
        if blend and takes_tail(benchmark, choices):
            tail = Tail(float(blend.to_ultimate[-1]))
        elif choices.tail.method != "carried":
            tail = select_tail(book, triangle, pattern, choices.tail, path)
        else:
            tail = starting
        return Projection(triangle, pattern, tail, choices, path, last_sigma, benchmark)

    chosen = choices.model_dump_json(), benchmark and benchmark.model_dump_json()
    return book.keep((triangle, path, chosen, repr(starting), last_sigma), make)


def ratio_ends(book: Book, triangle: Triangle) -> NDArray[np.int64]:
    """The month index at which each link ratio ends."""
    return np.add.outer(month_index(book.valuation) - np.array(book.current_ages), triangle.ages[1:])


def excluded_by(book: Book, triangle: Triangle, exclusion: ExcludedRatio | ExcludedDiagonal) -> Mask:
    """The pairs that an exclusion covers; none if the triangle has no such ratio."""
    if isinstance(exclusion, ExcludedRatio):
        row = [origin == exclusion.origin for origin in book.origins]
        return np.asarray(triangle.pairs & np.outer(row, np.equal(triangle.ages[:-1], exclusion.age)))
    year, month = np.divmod(ratio_ends(book, triangle), 12)
    return np.asarray(triangle.pairs & (year == exclusion.year) & (month + 1 == (exclusion.month or month + 1)))


def exclusions(choices: Development) -> list[ExcludedRatio | ExcludedDiagonal]:
    return [*choices.excluded_diagonals, *choices.excluded_ratios]


def select_pattern(book: Book, triangle: Triangle, choices: Development) -> Pattern:
    kept = triangle.pairs
    for exclusion in exclusions(choices):
        kept = kept & ~excluded_by(book, triangle, exclusion)
    general = Rule.of(choices)
    used, averages = general.apply(triangle, kept)
    rules, factors, applied = [general] * len(averages), averages.copy(), {}
    for at, age in enumerate(triangle.ages[:-1]):
        if (own := choices.ages.get(age)) is None:
            continue
        if own.factor is not None:
            factors[at] = own.factor
            continue
        rules[at] = rule = Rule.of(own)
        if rule not in applied:
            applied[rule] = rule.apply(triangle, kept)
        used[:, at] = applied[rule][0][:, at]
        factors[at] = averages[at] = applied[rule][1][at]
    return Pattern(tuple(rules), kept, used, averages, factors)


def select_tail(book: Book, triangle: Triangle, pattern: Pattern, choice: TailChoice, path: str) -> Tail:
    if choice.method == "exponential" or choice.method == "inverse_power" or choice.method == "weibull":
        periods = np.array(triangle.ages) / (triangle.ages[-1] - triangle.ages[-2])
        wanted = np.array(triangle.ages[:-1]) >= (choice.fit_from or 0)
        ahead = periods[-1] + np.arange(choice.periods)
        fit = tails.curve_tail(choice.method, periods[:-1], pattern.factors, ahead, wanted)
        return Tail(float(fit.tail), fit=fit)
    if choice.method == "bondy":
        return Tail(float(tails.bondy_tail(pattern.factors[-1], choice.bondy_exponent)))
    if choice.method == "industry":
        return _industry_tail(book, triangle, choice, path)
    return Tail(choice.factor or 1.0)


def _industry_tail(book: Book, triangle: Triangle, choice: TailChoice, path: str) -> Tail:
    line, measure = choice.line or book.line, triangle.name.rpartition("_")[2]
    if triangle.name == "claims_reported":
        message, remedy = "The industry data has no claim counts.", "Choose another tail."
        raise InputError.of("no-industry-tail", message, remedy, field=f"{path}.tail.method")
    if line not in industry.LINES:
        message = "The industry data does not cover this book's line, or the book does not name one."
        remedy = f"Choose the nearest industry line ({', '.join(industry.LINES)}), or another tail."
        raise InputError.of("no-industry-tail", message, remedy, field=f"{path}.tail.line")
    return Tail(industry.tail(line, "paid" if measure == "claim" else measure, triangle.ages[-1]), line=line)
