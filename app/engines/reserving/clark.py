"""Clark's growth curve, fitted to the increments by maximum likelihood (CAS Forum, Fall 2003, the LDF method).

Each origin's ultimate has a closed form given the curve, so only the curve's two parameters are searched for.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from app.cache import remembered
from app.engines.reserving.triangles import Floats, latest, latest_index

Failure = Literal["too-few-ages", "no-amounts", "falls", "no-maximum"]
# The search is over log omega and the level, log (age / theta) ^ omega at a middle age. That is free of the unit of
# time, and finite for a curve that never levels off, whose theta is not.
_BOUNDS = ((np.log(0.01), np.log(30.0)), (-18.0, 30.0))
_GRID = np.stack(np.meshgrid(np.linspace(-2.5, 2.5, 21), np.linspace(-10, 8, 37)), axis=-1).reshape(-1, 2)
_RESTARTS = ((0.0, 0.0), (-1.0, 0.5), (0.7, -2.0))
_AROUND = np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1]], dtype=float)
_STEP = 1e-5
_FLAT = 1e-5  # the steepest slope, per unit of losses, that counts as a maximum


@dataclass(frozen=True)
class Growth:
    """A fitted curve. Where there is a `failure`, its figures are undefined."""

    curve: str
    origin_months: float
    middle: float = np.nan
    omega: float = np.nan
    level: float = np.nan
    failure: Failure | None = None

    @property
    def theta(self) -> float:
        """In months."""
        return float(self.middle * np.exp(min(-self.level / self.omega, 700)))

    def share(self, ages: ArrayLike) -> Floats:
        """The share of the whole origin period's ultimate that has emerged by each age."""
        point = np.array([[np.log(self.omega), self.level]])
        return np.asarray(-np.expm1(self.log_left(point, np.asarray(ages, dtype=float))[0]))

    def log_left(self, points: Floats, ages: Floats) -> Floats:
        """The logarithm of the share still to emerge, by point of the search and age.

        Time runs from the average accident so far, and a period that has not ended is only partly exposed.
        """
        since, exposed = np.maximum(ages - self.origin_months / 2, ages / 2), ages / self.origin_months
        with np.errstate(all="ignore"):
            power = np.exp(points[:, 1:]) * (since / self.middle) ** np.exp(points[:, :1])
            left = -power if self.curve == "weibull" else -np.log1p(power)
            return np.where(exposed < 1, np.log1p(exposed * np.expm1(left)), left)


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The over-dispersed Poisson log-likelihood, per unit of losses. Ages are indices into `ages`, which start at 0."""

    growth: Growth
    ages: Floats
    moved: Floats  # the amounts that emerged, by age from and age to
    stopped: Floats  # the latest amounts, by age from the first

    @classmethod
    def of(cls, growth: Growth, ages: Sequence[float], triangle: Floats) -> "_Likelihood":
        stopped = np.bincount(latest_index(triangle), np.fmax(latest(triangle), 0), len(ages))
        whole = stopped.sum()
        return cls(growth, np.array([0, *ages], dtype=float), movements(triangle) / whole, stopped / whole)

    def __call__(self, points: Floats) -> Floats:
        start, end = np.nonzero(self.moved)
        left = self.growth.log_left(points, self.ages)
        with np.errstate(all="ignore"):
            steps = left[:, start] + np.log(-np.expm1(left[:, end] - left[:, start]))
            value = steps @ self.moved[start, end] - np.log(-np.expm1(left[:, 1:])) @ self.stopped
        return np.where(np.isfinite(value), value, -1e300)

    def descent(self, point: Floats) -> tuple[float, Floats]:
        """The value and its slopes, with the sign that a minimiser wants."""
        values = -self(point + _STEP * _AROUND[:5])
        return float(values[0]), (values[1:3] - values[3:5]) / (2 * _STEP)

    def peaks_at(self, point: Floats) -> bool:
        near = self(point + 1e-2 * _AROUND)
        is_flat = np.abs(self.descent(point)[1]).max() < _FLAT
        return bool(is_flat and near[0] > -1e300 and near[0] >= near.max() - 1e-8)


def movements(triangle: Floats) -> Floats:
    """The amounts that emerged, summed over origins, by the age before (0 is the start) and the age seen, from 1.

    The movement across a missing cell is one increment. An origin that stands at or below zero is left out.
    """
    moved = np.zeros((triangle.shape[1] + 1,) * 2)
    for row in triangle[latest(triangle) > 0]:
        seen = np.flatnonzero(~np.isnan(row))
        moved[np.r_[0, seen[:-1] + 1], seen + 1] += np.diff(row[seen], prepend=0.0)
    return np.where(np.abs(moved) > 1e-12 * moved.sum(), moved, 0.0)  # rounding is no fall


@remembered
def fit(triangle: Floats, ages: Sequence[float], curve: str, origin_months: float = 12) -> Growth:
    """The curve at the likelihood's maximum, which is checked here and not taken on the optimiser's word.

    A negative increment counts as it is. Where amounts fall on balance the likelihood may rise without end as the
    curve flattens, and then there is no fit.
    """
    from scipy.optimize import minimize  # slow to import, and seldom needed

    if curve not in ("weibull", "loglogistic"):
        raise ValueError(f"There is no growth curve “{curve}”.")
    if len(ages) < 3:
        return Growth(curve, origin_months, failure="too-few-ages")
    if not (latest(triangle) > 0).any():
        return Growth(curve, origin_months, failure="no-amounts")
    blank = Growth(curve, origin_months, float(np.sqrt(ages[0] * ages[-1]) / 2))
    likelihood = _Likelihood.of(blank, ages, triangle)
    falls = bool((likelihood.moved < 0).any())
    # Without its falls the triangle has a bounded likelihood, and so a best point on the grid to start from.
    rising = np.where(np.isnan(triangle), np.nan, np.fmax.accumulate(np.maximum(triangle, 0), axis=1))
    rough = (_Likelihood.of(blank, ages, rising) if falls else likelihood)(_GRID)
    floor = -np.inf if falls else rough.max() - 1e-9
    for start in (_GRID[rough.argmax()], *_RESTARTS):
        options = {"ftol": 0, "gtol": 1e-9, "maxfun": 200}
        with np.errstate(all="ignore"):
            point = minimize(likelihood.descent, start, jac=True, method="L-BFGS-B", bounds=_BOUNDS, options=options).x
        if likelihood.peaks_at(point) and likelihood(point[None])[0] >= floor:
            return Growth(curve, origin_months, blank.middle, float(np.exp(point[0])), float(point[1]))
    return Growth(curve, origin_months, failure="falls" if falls else "no-maximum")
