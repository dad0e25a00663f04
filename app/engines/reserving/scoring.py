"""How well forecasts and their ranges matched what happened."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.triangles import Floats, divide

LOW, HIGH = 0.05, 0.95


@dataclass(frozen=True, eq=False)
class Trials:
    """One entry for each forecast. Amounts are payments after the valuation; NaN is no forecast, or no range."""

    paid_to_date: Floats
    actual: Floats
    forecast: Floats
    low: Floats  # the 5th percentile
    high: Floats  # the 95th
    level: Floats  # where the actual fell in the distribution

    def where(self, chosen: np.ndarray) -> "Trials":
        return Trials(*(each[chosen] for each in vars(self).values()))


@dataclass(frozen=True)
class Score:
    """Shares, not percentages. A miss on a base of zero is left out of the mean, and tops the medians' ranking."""

    count: int
    mean_total_error: float  # against cumulative paid
    median_reserve_error: float  # against the payments after the valuation
    median_bias: float  # the same with its sign; above zero, the forecast ran high
    coverage: float
    below: float
    above: float
    median_width: float  # of the 90% range, against the payments after the valuation
    ks_distance: float


def score(trials: Trials) -> Score:
    made = trials.where(np.isfinite(trials.forecast))
    error = made.forecast - made.actual
    relative = _relative(error, made.actual)
    ranged = made.where(np.isfinite(made.level))
    below, above = _mean(ranged.actual < ranged.low), _mean(ranged.actual > ranged.high)
    return Score(
        count=len(error),
        mean_total_error=_mean(abs(divide(error, made.paid_to_date + made.actual))),
        median_reserve_error=_median(abs(relative)),
        median_bias=_median(relative),
        coverage=1 - below - above,
        below=below,
        above=above,
        median_width=_median(_relative(ranged.high - ranged.low, ranged.actual)),
        ks_distance=ks_distance(ranged.level),
    )


def ks_distance(levels: Floats) -> float:
    """Kolmogorov and Smirnov's largest gap between the levels' distribution and the uniform one."""
    if not len(levels):
        return np.nan
    gaps = np.arange(1, len(levels) + 1) / len(levels) - np.sort(levels)
    return float(np.maximum(gaps, 1 / len(levels) - gaps).max())


def _relative(amounts: Floats, actual: Floats) -> Floats:
    return np.where((actual == 0) & (amounts != 0), np.copysign(np.inf, amounts), divide(amounts, abs(actual)))


def _mean(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


def _median(values: Floats) -> float:
    """Undefined if it falls on an unbounded value."""
    ranked = np.sort(values[~np.isnan(values)])
    middle = ranked[(len(ranked) - 1) // 2 : len(ranked) // 2 + 1]
    return float(middle.mean()) if len(middle) and np.isfinite(middle).all() else np.nan
