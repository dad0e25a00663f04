"""Tests of the chain ladder's assumptions on one triangle. The first three are Mack's (CAS Forum, Spring 1994)."""

from dataclasses import dataclass
from math import comb, nan, sqrt

import numpy as np
from numpy.typing import NDArray

from app.engines.reserving import patterns
from app.engines.reserving.triangles import Floats, Mask, divide


@dataclass(frozen=True)
class Statistic:
    """A test's statistic, with its mean and standard deviation if the assumption holds."""

    value: float = nan
    expected: float = nan
    deviation: float = nan

    @property
    def score(self) -> float:
        """How many standard deviations it is from the expected."""
        return (self.value - self.expected) / self.deviation if self.deviation else nan


def residuals(triangle: Floats, used: Mask, variances: Floats) -> Floats:
    """(F - f) sqrt(C) / sigma, with f volume-weighted over the pairs used; undefined at a nil C or sigma."""
    opening = triangle[..., :-1]
    gaps = patterns.link_ratios(triangle) - patterns.volume_weighted(triangle, used)[..., None, :]
    sigmas = np.sqrt(np.where(variances > 1e-18 * np.nanmax(np.abs(triangle)), variances, np.nan))
    return gaps * np.sqrt(np.where(opening > 0, opening, np.nan)) / sigmas[..., None, :]


def calendar_year_test(triangle: Floats, used: Mask, diagonals: NDArray[np.int64]) -> Statistic:
    """Sums, over the diagonals, the lesser of the counts of ratios above and below their age's median (Appendix H).

    A low sum means that high and low ratios keep to their own diagonals.
    """
    ratios = np.where(used, patterns.link_ratios(triangle), np.nan).round(12)
    medians = patterns.median_average(triangle, used).round(12)
    index = diagonals - diagonals.min()
    counts = (
        np.bincount(index[side], minlength=index.max() + 1).tolist() for side in (ratios > medians, ratios < medians)
    )
    value = expected = variance = 0.0
    for large, small in zip(*counts, strict=True):
        if (n := large + small) > 1:
            middle = comb(n - 1, (n - 1) // 2) * n / 2**n
            mean = n / 2 - middle
            value, expected = value + min(large, small), expected + mean
            variance += n * (n - 1) / 4 - middle * (n - 1) + mean - mean**2
    return Statistic(value, expected, sqrt(variance)) if variance else Statistic()


def correlation_test(triangle: Floats, used: Mask) -> Statistic:
    """Spearman's correlation of each age's ratios with the next age's, weighted by their count less one (Appendix G).

    Ties share a rank, and an age whose ratios are all alike says nothing.
    """
    ratios = np.where(used, patterns.link_ratios(triangle), np.nan).round(12)
    both = ~np.isnan(ratios[:, :-1] + ratios[:, 1:])
    first, second = (_centred_ranks(np.where(both, each, np.nan)) for each in (ratios[:, :-1], ratios[:, 1:]))
    each_age = divide((first * second).sum(axis=0), np.sqrt((first**2).sum(axis=0) * (second**2).sum(axis=0)))
    weights = np.where(np.isnan(each_age), 0, both.sum(axis=0) - 1)
    if not weights.sum():
        return Statistic()
    return Statistic(float(np.nansum(each_age * weights) / weights.sum()), 0.0, 1 / sqrt(weights.sum()))


def _centred_ranks(values: Floats) -> Floats:
    """Twice each value's rank in its column, less the column's mean of that; 0 where missing."""
    return np.asarray((values[:, None] > values).sum(axis=1) - (values[:, None] < values).sum(axis=1), dtype=float)


def latest_shift(values: Floats, current: Mask, ages: int = 4) -> Statistic:
    """How far the `current` diagonal stands from the mean of the cells above it, on average over the first `ages`.

    The value is a share of that mean. Its deviation comes from the scatter of the earlier cells, and an age needs
    three of them. Only cells above zero count.
    """
    known = values > 0
    earlier = known & ~current
    chosen = np.flatnonzero((known & current).any(axis=0) & (earlier.sum(axis=0) >= 3))[:ages]
    if not chosen.size:
        return Statistic()
    values, earlier, current = values[:, chosen], earlier[:, chosen], (known & current)[:, chosen]
    counts = earlier.sum(axis=0)
    relative = values / (np.where(earlier, values, 0).sum(axis=0) / counts) - 1
    scatter = (relative[earlier] ** 2).sum() / (counts - 1).sum()
    return Statistic(float(relative[current].mean()), 0.0, sqrt(scatter * (1 + 1 / counts).sum()) / chosen.size)
