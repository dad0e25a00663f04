"""Reading values off cumulative triangles."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def divide(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """The quotient, undefined where the denominator is zero."""
    return np.asarray(np.divide(numerator, np.where(np.equal(denominator, 0), np.nan, denominator)))


def latest_index(triangle: Floats) -> Indices:
    """The age index of each origin's last observation. An origin with none gets the last age, where it is NaN."""
    return np.asarray(triangle.shape[-1] - 1 - np.argmax(~np.isnan(triangle[..., ::-1]), axis=-1))


def latest(triangle: Floats) -> Floats:
    """Each origin's last observation."""
    return np.take_along_axis(triangle, latest_index(triangle)[..., None], axis=-1)[..., 0]


def increments(triangle: Floats) -> Floats:
    """The movement in each period. One that follows a missing cell is unknown."""
    return np.diff(triangle, axis=-1, prepend=0.0)
