"""Development beyond a triangle's last age."""

import numpy as np
from numpy.typing import ArrayLike

from app.engines.reserving.triangles import Floats, divide


def carried_tail(amount: ArrayLike, carried: ArrayLike) -> Floats:
    """The factor that takes the oldest origin's amount at the last age to its carried ultimate.

    It is 1 where no ultimate is carried (NaN) or nothing is carried beyond the amount, and undefined where something
    is carried on an amount of zero.
    """
    return np.where(np.isnan(carried) | np.equal(carried, amount), 1.0, divide(carried, amount))
