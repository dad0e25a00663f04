"""Development beyond a triangle's last age."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from app.engines.reserving.trends import straight_line
from app.engines.reserving.triangles import Floats, Mask, divide

Curve = Literal["exponential", "inverse_power", "weibull"]
SMALLEST_FITTED = 1.00001  # the logarithm of anything nearer to 1 would swamp the fit


def carried_tail(amount: ArrayLike, carried: ArrayLike) -> Floats:
    """The factor that takes the oldest origin's amount at the last age to its carried ultimate.

    It is 1 where no ultimate is carried (NaN) or nothing is carried beyond the amount, and undefined where something
    is carried on an amount of zero.
    """
    return np.where(np.isnan(carried) | np.equal(carried, amount), 1.0, divide(carried, amount))


@dataclass(frozen=True)
class CurveFit:
    used: Mask  # the factors behind the fit
    fitted: Floats  # the curve at the periods given
    tail: Floats


def curve_tail(curve: Curve, periods: Floats, factors: Floats, ahead: Floats, wanted: Mask | bool = True) -> CurveFit:
    """Fits a curve to the factors that start at `periods`, and multiplies it out over the periods `ahead`.

    exponential: ln(f - 1) = a + b t. inverse power (Sherman, 1984): ln(f - 1) = a + b ln t.
    Weibull: ln ln(f / (f - 1)) = a + b ln t. Factors too near or under 1 stay out and the others keep their periods.
    The tail is undefined with fewer than two factors left, or if it overflows.
    """
    used = wanted & (factors > SMALLEST_FITTED)
    usable = np.where(used, factors, 2.0)
    heights = np.log(np.log(usable / (usable - 1))) if curve == "weibull" else np.log(usable - 1)
    along, beyond = (periods, ahead) if curve == "exponential" else (np.log(periods), np.log(ahead))
    intercept, slope = straight_line(along, heights, used)

    def factors_at(places: Floats) -> Floats:
        line = np.exp(intercept + slope * places)
        return np.asarray(-1 / np.expm1(-line) if curve == "weibull" else 1 + line)

    with np.errstate(over="ignore", divide="ignore"):
        tail = factors_at(beyond).prod(axis=-1)
        return CurveFit(used, factors_at(along), np.where(np.isfinite(tail), tail, np.nan))


def bondy_tail(last_factor: ArrayLike, exponent: float = 0.5) -> Floats:
    """Each later factor is the one before raised to `exponent`. At one half, the tail repeats the last factor."""
    return np.asarray(np.where(np.greater(last_factor, 0), last_factor, np.nan) ** (exponent / (1 - exponent)))
