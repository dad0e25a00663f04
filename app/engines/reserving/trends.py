"""Trends across origins."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.triangles import Floats, Mask, divide


@dataclass(frozen=True)
class Trend:
    annual_rate: Floats
    fitted: Floats


def exponential_trend(years: Floats, values: Floats) -> Trend:
    """Least squares of log value on time; the rate is exp(slope) - 1.

    Values that are missing or not above zero stay out of the fit, which is undefined with fewer than two left.
    """
    used = values > 0
    intercept, slope = straight_line(years, np.log(np.where(used, values, 1.0)), used)
    return Trend(np.expm1(slope[..., 0]), np.exp(intercept + slope * years))


def straight_line(along: Floats, heights: Floats, used: Mask) -> tuple[Floats, Floats]:
    """The least-squares intercept and slope over the last axis, which is kept. Undefined under two points."""

    def mean(values: Floats) -> Floats:
        return divide(np.where(used, values, 0).sum(axis=-1, keepdims=True), used.sum(axis=-1, keepdims=True))

    offsets = along - mean(along)
    slope = divide(mean(offsets * heights), mean(offsets**2))
    return mean(heights) - slope * mean(along), slope
