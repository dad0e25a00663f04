"""Development patterns. Link ratios and factors carry the index of the age they start from."""

import numpy as np
from numpy.typing import ArrayLike

from app.engines.reserving.triangles import Floats, Mask, divide


def pairs(triangle: Floats) -> Mask:
    """Where an origin was observed at both an age and the next."""
    observed = ~np.isnan(triangle)
    return observed[..., :-1] & observed[..., 1:]


def link_ratios(triangle: Floats) -> Floats:
    """C(i, k+1) / C(i, k), undefined where the opening amount is zero."""
    return divide(triangle[..., 1:], triangle[..., :-1])


def most_recent(used: Mask, count: int) -> Mask:
    """The latest `count` of each age's pairs. A gap does not take up a place."""
    return used & (np.cumsum(used[..., ::-1, :], axis=-2)[..., ::-1, :] <= count)


def volume_weighted(triangle: Floats, used: Mask) -> Floats:
    """f(k) = sum C(i, k+1) / sum C(i, k) over the pairs used, as in Mack (1993).

    A zero is an observation and counts. The factor is undefined where the opening amounts sum to zero.
    """
    return divide(np.where(used, triangle[..., 1:], 0).sum(axis=-2), np.where(used, triangle[..., :-1], 0).sum(axis=-2))


def simple_average(triangle: Floats, used: Mask) -> Floats:
    """The mean of those link ratios, among the pairs used, that are defined."""
    ratios = link_ratios(triangle)
    counted = used & ~np.isnan(ratios)
    return divide(np.where(counted, ratios, 0).sum(axis=-2), counted.sum(axis=-2))


def to_ultimate(factors: Floats, tail: ArrayLike = 1.0) -> Floats:
    """The factor to ultimate at every age, the last being the tail. An undefined factor undoes all earlier ages."""
    steps = np.empty((*factors.shape[:-1], factors.shape[-1] + 1))
    steps[..., :-1], steps[..., -1] = factors, tail
    return np.multiply.accumulate(steps[..., ::-1], axis=-1)[..., ::-1]
