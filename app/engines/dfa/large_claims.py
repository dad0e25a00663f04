"""A year's claims: the largest one by one, and the rest as a sum.

The claims of a line and year are a Poisson number, n on average, of lognormal sizes. The k-th largest is the size
that a share G(k) / n of claims exceeds, where G(k) is a sum of k unit exponentials; there is none if G(k) > n. Those
below the last one drawn are a compound Poisson sum, taken as lognormal with its exact mean and variance. No draw
depends on a treaty, so every programme meets the same claims.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.engines.dfa.distributions import lognormal_sigma
from app.engines.dfa.model import Floats, Integers

# Sizes are read from a table of bands, each 1/256 narrower in the log of the chance of being exceeded, down to e^-40.
_STEPS, _DEPTH = 256, 40


@dataclass(frozen=True, eq=False)
class _Sizes:
    """Of a claim whose mean is 1. Band 0 is no claim."""

    size: Floats  # (band): the mean within it
    below: Floats  # (power 0 to 2, band): E[X^power; X is below the middle of the band]


@lru_cache(maxsize=64)
def _sizes(cv: float) -> _Sizes:
    from scipy.special import ndtr, ndtri

    exceeded = np.append(np.exp(-np.arange(_DEPTH * _STEPS) / _STEPS), 0)
    chance = -np.diff(exceeded)
    size = np.append(0, -np.diff(ndtr(ndtri(exceeded) + lognormal_sigma(cv))) / chance)
    moments = np.append(0, chance) * size ** np.arange(3)[:, None]
    return _Sizes(size, moments.cumsum(axis=1) - moments / 2)


def _compound(count: Floats, first: Floats, second: Floats, normal: Floats) -> Floats:
    """A compound Poisson sum, as a lognormal. `first` and `second` are the moments of one claim."""
    mean = count * first
    variance = np.log1p(second / np.maximum(mean * first, 1e-100))
    return mean * np.exp(np.sqrt(variance) * normal - variance / 2)


class Claims:
    """One line's claims in one year, by trial, in multiples of the mean claim."""

    def __init__(self, count: Floats, cv: float, log_arrivals: Floats, normal: Floats) -> None:
        self._table, self._count, self._normal = _sizes(cv), count, normal
        place = np.log(np.maximum(count, 1e-300)) + 1 / _STEPS - log_arrivals
        place *= _STEPS
        bands = place.astype(np.intp)
        self.largest = self._table.size.take(bands, mode="clip")  # (rank, trial)
        self._last = bands[-1]
        first, second = self._table.below[1:].take(self._last, axis=1, mode="clip")
        self.rest = _compound(count, first, second, normal)

    def total(self) -> Floats:
        return self.largest.sum(axis=0) + self.rest

    def in_layer(self, retention: Floats, limit: Floats) -> Floats:
        ceded = np.minimum(np.maximum(self.largest - retention, 0), limit).sum(axis=0)
        if len(busy := np.flatnonzero(self.largest[-1] > retention)):
            ceded[busy] += self.rest[busy] - self._rest_retained(busy, retention[busy], limit[busy])
        return ceded

    def _rest_retained(self, trials: Integers, retention: Floats, limit: Floats) -> Floats:
        """What is kept of the smaller claims where they too reach the layer. It moves with their sum."""
        table, last = self._table, self._last[trials]
        bands = (np.minimum(np.searchsorted(table.size, each), last) for each in (retention, retention + limit))
        under, through, whole = (table.below.take(each, axis=1, mode="clip") for each in (*bands, last))
        within, over = through - under, whole - through
        first = under[1] + retention * within[0] + over[1] - limit * over[0]
        second = under[2] + retention**2 * within[0] + over[2] - 2 * limit * over[1] + limit**2 * over[0]
        kept = _compound(self._count[trials], np.maximum(first, 0), np.maximum(second, 0), self._normal[trials])
        return np.minimum(kept, self.rest[trials])
