"""The distribution around a forecast.

Errors are measured on the scale asinh(amount / bend): a log scale for large amounts and a straight one near zero, so
that a reserve of nothing still has a range and recoveries are possible. On it they follow Student's t with four
degrees of freedom, whose distribution and quantiles are both in closed form.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.engines.reserving.triangles import Floats

PERCENTILES = np.arange(1, 100) / 100
_WIDEST = 1.0  # beyond this spread the far percentiles of a nearly closed book would be absurd


@dataclass(frozen=True, eq=False)
class Range:
    """Arrays run over books."""

    median: Floats
    bend: Floats
    spread: Floats  # above the median
    downside: float  # the spread below the median, as a multiple of that
    least: Floats  # no more can be recovered than has been paid

    def quantiles(self, levels: ArrayLike) -> Floats:
        """Over (book, level)."""
        centre, steps = np.arcsinh(self.median / self.bend), t4_quantile(levels)
        amounts = self.bend[:, None] * np.sinh(centre[:, None] + self.spread[:, None] * steps * self.stretch(steps))
        return np.maximum(amounts, self.least[:, None])

    def stretch(self, misses: Floats) -> Floats:
        return np.where(misses < 0, self.downside, 1.0)

    def standardised(self, amounts: Floats) -> Floats:
        misses = np.arcsinh(amounts / self.bend) - np.arcsinh(self.median / self.bend)
        return misses / (self.spread * self.stretch(misses))

    def level_of(self, amounts: Floats) -> Floats:
        """The chance of an outcome no greater."""
        return t4_level(self.standardised(amounts))


def range_of(median: Floats, views: Floats, lump: Floats, paid: Floats, fitted: Mapping[str, float]) -> Range:
    """spread² = floor² + thinness² × lump / size + disagreement² × the variance of the views on the same scale.

    The floor holds what no volume removes, such as the shift that all companies share in a decade.
    """
    bend = fitted["bend"] * lump
    thinness = lump / (abs(median) + 2 * bend)
    disagreement = np.arcsinh(views / bend).var(axis=0)
    variance = fitted["floor"] ** 2 + fitted["thinness"] ** 2 * thinness + fitted["disagreement"] ** 2 * disagreement
    least = np.where((paid >= 0) & (paid + median >= 0), -paid, -np.inf)
    return Range(median, bend, np.minimum(np.sqrt(variance), _WIDEST), fitted["downside"], least)


def t4_level(value: Floats) -> Floats:
    sine = value / np.hypot(2, value)
    return 0.5 + 0.75 * sine * (1 - sine**2 / 3)


def t4_quantile(levels: ArrayLike) -> Floats:
    sine = 2 * np.sin(np.arcsin(2 * np.asarray(levels, dtype=float) - 1) / 3)
    return 2 * sine / np.sqrt(1 - sine**2)
