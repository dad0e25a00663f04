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


def geometric_average(triangle: Floats, used: Mask) -> Floats:
    """The geometric mean of the defined link ratios used; undefined if one of them is not above zero."""
    ratios = link_ratios(triangle)
    counted = used & ~np.isnan(ratios)
    logs = np.log(np.where(ratios > 0, ratios, np.nan))
    return np.exp(divide(np.where(counted, logs, 0).sum(axis=-2), counted.sum(axis=-2)))


def median_average(triangle: Floats, used: Mask) -> Floats:
    """The median of the defined link ratios used."""
    ordered = np.sort(np.where(used, link_ratios(triangle), np.nan), axis=-2)  # NaN sorts last
    count = (~np.isnan(ordered)).sum(axis=-2, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, at, axis=-2) for at in (np.maximum(count - 1, 0) // 2, count // 2))
    return (lower + upper)[..., 0, :] / 2


def without_high_and_low(triangle: Floats, used: Mask) -> Mask:
    """Drops exactly one highest and one lowest ratio at each age that has three or more.

    An undefined ratio is never ranked. Of tied ratios, the oldest goes as the lowest and the newest as the highest.
    """
    ratios = np.where(used, link_ratios(triangle), np.nan)
    count = (~np.isnan(ratios)).sum(axis=-2, keepdims=True)
    rank = np.argsort(np.argsort(ratios, axis=-2, kind="stable"), axis=-2)
    return np.asarray(used & ~((count >= 3) & ((rank == 0) | (rank == count - 1))))
