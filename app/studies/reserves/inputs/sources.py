"""Inputs that come from elsewhere: the industry's patterns, and another review's pattern or amounts."""

from math import isfinite, isnan
from typing import Any, Literal

from app.data.statements import evaluation_at, line_title, size_of_units
from app.findings import InputError
from app.studies.reserves.data import industry
from app.studies.reserves.data.book import Book
from app.studies.reserves.inputs.fields import BenchmarkPattern
from app.studies.reserves.position import Position

Measure = Literal["paid", "incurred"]
Period = Literal["1988-1997", "1998-2007"]
PERIODS: dict[Period, str] = {"1988-1997": industry.SOURCE, "1998-2007": industry.LATER_SOURCE}


def industry_name(line: str, period: Period) -> str:
    return f"{line_title(line)}, {period.replace('-', ' to ')}"


def industry_pattern(line: str, period: Period, measure: str) -> BenchmarkPattern:
    factors = (industry.to_ultimate if period == "1988-1997" else industry.later_to_ultimate)(line, measure)
    to_ultimate = {age: round(factor, 6) for age, factor in zip(industry.AGES, factors.tolist(), strict=True)}
    name = f"{industry_name(line, period)}: industry {measure}"
    return BenchmarkPattern(name=name, source=PERIODS[period], to_ultimate=to_ultimate)


def selected_pattern(position: Position, measure: str, name: str, source: str) -> BenchmarkPattern:
    """A position's selected factors to ultimate, at the ages where they are defined."""
    projection, book = position.projections.get(measure), position.book
    pairs = zip(projection.triangle.ages, projection.to_ultimate.tolist(), strict=True) if projection else ()
    factors = {age: factor for age, factor in pairs if isfinite(factor) and 0 < factor <= 1e6}
    if len(factors) < 2:
        message = f"“{name}” has no {position.basis} {measure} pattern with two defined factors to ultimate."
        raise InputError.of("no-pattern", message, "Choose another review, or select its undefined factors.")
    about = {"name": f"{name[:180]}: {measure}", "source": source, "by_policy": bool(book.term)}
    return BenchmarkPattern.model_validate({**about, "origin_months": book.origin_months, "to_ultimate": factors})


def rows_of(position: Position, into: Book) -> list[dict[str, Any]]:
    """A position's paid and incurred triangles as rows, in the units of another book."""
    book, rows = position.book, dict[tuple[str, int], dict[str, float]]()
    if (book.year_end_month, book.term) != (into.year_end_month, into.term) or book.origin_months > into.origin_months:
        message = "That review's origin periods do not fit within this one's."
        raise InputError.of(
            "unlike-origins", message, "Choose one with the same year end and kind of origin, and no longer periods."
        )
    scale = size_of_units(book.units) / size_of_units(into.units) if book.units and into.units else 1
    for measure in ("paid", "incurred"):
        values = book.triangle(f"{position.basis}_{measure}")
        for origin, amounts in zip(book.origins, [] if values is None else values.tolist(), strict=False):
            for age, amount in zip(book.ages, amounts, strict=True):
                if not isnan(amount):
                    rows.setdefault((origin, evaluation_at(origin, age, book.year_end_month)), {})[measure] = (
                        amount * scale
                    )
    return [{"origin": origin, "valuation": when, **amounts} for (origin, when), amounts in sorted(rows.items())]
