"""Trends across origins."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.triangles import Floats, divide


@dataclass(frozen=True)
class Trend:
    annual_rate: Floats
    fitted: Floats


def exponential_trend(years: Floats, values: Floats) -> Trend:
    """Least squares of log value on time; the rate is exp(slope) - 1.

    Values that are missing or not above zero stay out of the fit, which is undefined with fewer than two left.
    """
    used = values > 0
    logs = np.log(np.where(used, values, 1.0))
    count = used.sum(axis=-1, keepdims=True)
    offsets = years - divide((years * used).sum(axis=-1, keepdims=True), count)
    slope = divide((offsets * logs).sum(axis=-1, keepdims=True), (offsets**2 * used).sum(axis=-1, keepdims=True))
    level = divide(logs.sum(axis=-1, keepdims=True), count)
    return Trend(np.expm1(slope[..., 0]), np.exp(level + slope * offsets))
