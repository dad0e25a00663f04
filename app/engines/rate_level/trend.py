"""Frequency and severity trend, each an exponential curve y = a·bˣ fitted on logarithms."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from app.engines.rate_level.rounding import Rounding
from app.engines.rate_level.selector import Selector


def exponential_fit(values: Sequence[float]) -> tuple[float, float] | None:
    """(a, b) for values at x = 1, 2, …; None unless all are positive."""
    if min(values) <= 0:
        return None
    slope, intercept = statistics.linear_regression(range(1, len(values) + 1), [math.log(each) for each in values])
    return math.exp(intercept), math.exp(slope)


def normalized(frequency: Mapping[int, float], rounding: Rounding) -> dict[int, float]:
    """Chained from 1 in the first year, so that each year builds on the rounded one before."""
    levels = {min(frequency): 1.0}
    for last, year in pairwise(sorted(frequency)):
        levels[year] = rounding.factor(levels[last] * frequency[year] / frequency[last])
    return levels


def trend_period(year: int, average_writing: float, rounding: Rounding) -> float:
    """Years between the average accident dates of a policy year and of the new rates.

    Each lies half a policy term after its average writing date, so the term drops out.
    """
    return rounding.factor(average_writing - year - 0.5)


@dataclass(frozen=True)
class FrequencyTrend:
    annual: float
    to_latest: Mapping[int, float]  # as observed
    beyond_latest: float  # as projected
    total: Mapping[int, float]


def frequency_trend(
    levels: Mapping[int, float], points: int, average_writing: float, rounding: Rounding, selector: Selector
) -> FrequencyTrend:
    latest = max(levels)
    fitted = exponential_fit(list(levels.values())[-points:])
    annual = selector.pick("frequency_trend", rounding.factor(fitted[1]) if fitted else None)
    to_latest = {year: rounding.factor(levels[latest] / level) for year, level in levels.items()}
    beyond = rounding.factor(annual ** trend_period(latest, average_writing, rounding))
    total = {year: rounding.factor(factor * beyond) for year, factor in to_latest.items()}
    return FrequencyTrend(annual, to_latest, beyond, total)


@dataclass(frozen=True)
class SeverityCurve:
    first_year: int  # at x = 1
    a: float
    b: float


def severity_curve(
    component: str, ratios: Mapping[int, float], rounding: Rounding, selector: Selector
) -> SeverityCurve:
    fitted = exponential_fit(list(ratios.values()))
    a = selector.pick(f"severity_level:{component}", rounding.factor(fitted[0]) if fitted else None)
    b = selector.pick(f"severity_trend:{component}", fitted[1] if fitted else None)
    return SeverityCurve(min(ratios), a, b)


@dataclass(frozen=True)
class TrendedYear:
    period: float
    fitted_at_midpoint: float
    fitted_at_target: float
    severity_trend: float  # b to the power of the period
    fitted_ratio: float  # the same but for rounding, and the one applied
    combined_trend: float
    trended_loss_ratio: float


def trended(
    year: int, loss_ratio: float, curve: SeverityCurve, frequency: float, average_writing: float, rounding: Rounding
) -> TrendedYear:
    """Both fitted values are read a year early on the curve, as filings print them; their ratio is unaffected."""
    period, x = trend_period(year, average_writing, rounding), year - curve.first_year
    b = rounding.coefficient(curve.b)
    start, end = rounding.factor(curve.a * b**x), rounding.factor(curve.a * b ** (x + period))
    ratio = rounding.factor(end / start)
    combined = rounding.factor(ratio * frequency)
    severity = rounding.factor(curve.b**period)
    return TrendedYear(period, start, end, severity, ratio, combined, rounding.factor(loss_ratio * combined))
