"""Cost per member per month (PMPM): a level, a trend and a season, fitted to the months that are nearly complete."""

from dataclasses import dataclass
from math import expm1, isnan, log1p, nan, sqrt

import numpy as np

from app.engines.reserving.triangles import Floats, Indices, Mask

TREND_PAIRS = 24
SEASON_MONTHS = 36
FEWEST_PAIRS = 3  # of months a year apart, which no season can bias
FEWEST_FOR_A_LINE = 6
FEWEST_ERRORS = 6
_FEWEST_REPEATS = 4  # calendar months seen again, without which season cannot be told from noise
NORMAL_95 = 1.6448536269514722


def last_of(wanted: Mask, count: int) -> Mask:
    """The latest `count` of those wanted."""
    return np.asarray(wanted & (np.cumsum(wanted[::-1])[::-1] <= count))


def yearly_changes(months: Indices, costs: Floats) -> Floats:
    """Each cost over that of a year before, for the latest pairs; NaN elsewhere. Months are month indices."""
    before = np.minimum(np.searchsorted(months, months - 12), len(months) - 1)
    changes = np.where(months[before] == months - 12, costs / costs[before], np.nan)
    return np.where(last_of(~np.isnan(changes), TREND_PAIRS), changes, np.nan)


def yearly_trend(months: Indices, costs: Floats) -> float:
    """The geometric mean of the yearly changes; with too few, the slope of the logarithms; else NaN."""
    changes, known = yearly_changes(months, costs), ~np.isnan(costs)
    if np.count_nonzero(~np.isnan(changes)) >= FEWEST_PAIRS:
        return expm1(np.nanmean(np.log(changes)))
    if known.sum() < FEWEST_FOR_A_LINE:
        return nan
    years = (months[known] - months[known].mean()) / 12
    return expm1(years @ np.log(costs[known]) / (years @ years))


def seasonal_factors(months: Indices, costs: Floats, trend: float) -> tuple[Floats, Floats]:
    """By calendar month from January: the factor as seen (NaN if unseen), and its credibility.

    The factor is the geometric mean of the detrended costs over that of all the months' means. Credibility is
    Bühlmann's, n / (n + within / between), from the variances within and between calendar months.
    """
    used = last_of(~np.isnan(costs), SEASON_MONTHS)
    if not used.any():
        return np.full(12, np.nan), np.zeros(12)
    logs, calendar = np.log(costs[used]) - log1p(trend) * (months[used] - months[-1]) / 12, months[used] % 12
    counts = np.bincount(calendar, minlength=12)
    seen = counts > 0
    means = np.where(seen, np.bincount(calendar, logs, 12) / np.maximum(counts, 1), np.nan)
    factors, repeats = np.exp(means - means[seen].mean()), len(logs) - seen.sum()
    if repeats < _FEWEST_REPEATS or seen.sum() < 2:
        return factors, np.zeros(12)
    within = ((logs - means[calendar]) ** 2).sum() / repeats
    between = means[seen].var(ddof=1) - within * np.mean(1 / counts[seen])
    return factors, counts / np.maximum(counts + within / between, 1) if between > 1e-12 else np.zeros(12)


@dataclass(frozen=True, eq=False)
class Fit:
    costs: Floats  # of the months fitted to; NaN for the others
    fitted_trend: float
    trend: float
    seen_seasons: Floats
    credibility: Floats
    seasons: Floats  # by calendar month, with any typed
    index: Floats  # each month's trend from the latest month, times its season
    in_level: Mask
    level: float  # the latest month's cost, before season

    @property
    def fitted_seasons(self) -> Floats:
        return _credible(self.seen_seasons, self.credibility)

    @property
    def expected(self) -> Floats:
        return self.level * self.index

    @property
    def scatter(self) -> float:
        """The standard deviation of the logarithm of cost over expected, from the median gap so as to ignore spikes."""
        gaps = np.abs(np.log(self.costs / self.expected))[last_of(~np.isnan(self.costs), SEASON_MONTHS)]
        return 1.4826 * float(np.median(gaps)) if gaps.size else nan


def _credible(seen: Floats, credibility: Floats) -> Floats:
    return np.asarray(np.nan_to_num(seen, nan=1.0) ** credibility)


def fit(months: Indices, costs: Floats, window: int, trend: float | None, typed_seasons: Floats) -> Fit:
    """`costs` are NaN for the months not to be fitted to. A trend that is neither typed nor measurable counts as 0."""
    costs = np.where(costs > 0, costs, np.nan)
    fitted = yearly_trend(months, costs)
    trend = (0.0 if isnan(fitted) else fitted) if trend is None else trend
    seen, credibility = seasonal_factors(months, costs, trend)
    seasons = np.where(np.isnan(typed_seasons), _credible(seen, credibility), typed_seasons)
    index = (1 + trend) ** ((months - months[-1]) / 12) * seasons[months % 12]
    in_level = last_of(~np.isnan(costs), window)
    level = float(np.mean((costs / index)[in_level])) if in_level.any() else nan
    return Fit(costs, fitted, trend, seen, credibility, seasons, index, in_level, level)


def weekdays(months: Indices) -> tuple[Floats, Floats]:
    """Each month's days from Monday to Friday, and all its days."""
    starts = (months - 1970 * 12).astype("datetime64[M]")
    first, after = starts.astype("datetime64[D]"), (starts + 1).astype("datetime64[D]")
    return np.busday_count(first, after).astype(float), (after - first).astype(float)


def spread_of(ratios: Floats) -> float:
    """The sigma of a lognormal for the next run-out over its reserve, from past such ratios; NaN with too few.

    It is their root mean square logarithm, so a bias widens it, stretched to the 95th percentile of Student's t.
    """
    if len(ratios) < FEWEST_ERRORS:
        return nan
    from scipy.special import stdtrit  # slow to import, and only lag triangles need it

    return sqrt(np.mean(np.log(ratios) ** 2)) * float(stdtrit(len(ratios), 0.95)) / NORMAL_95
