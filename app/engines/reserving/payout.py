"""When unpaid amounts will be paid, and what they are worth today."""

from collections.abc import Sequence

import numpy as np

from app.engines.reserving.interpolation import factor_at
from app.engines.reserving.triangles import Floats, Mask, divide

NOTHING_LEFT = 1e-9
MOST_SWING = 2  # payments and recoveries together, as a multiple of their balance


def share_paid(
    age: int, ages: Sequence[int], to_ultimate: Floats, tail_years: int, origin_months: int = 12, term: int = 0
) -> float:
    """The share of ultimate paid by any age. The tail is paid evenly over the `tail_years` after the last age."""
    if age <= ages[-1]:
        return float(divide(1, factor_at(age, ages, to_ultimate, origin_months, term)))
    at_last = float(divide(1, to_ultimate[-1]))
    return at_last + (1 - at_last) * min((age - ages[-1]) / (12 * tail_years), 1)


def follows_pattern(shares: Floats) -> Mask:
    """Whether the pattern can spread an unpaid amount. `shares` is over (origin, year), from now.

    It cannot where it has nothing left, or where what is left is the small balance of larger payments and recoveries:
    scaled to the unpaid, those would be many times its size.
    """
    left, swing = 1 - shares[..., 0], np.abs(np.diff(shares, axis=-1)).sum(axis=-1)
    return np.asarray(~((left <= NOTHING_LEFT) | (swing > MOST_SWING * left)))


def payments(unpaid: Floats, shares: Floats, tail_years: int) -> Floats:
    """Each origin's unpaid by future year, in proportion to what its pattern has left.

    Where the pattern cannot spread it, it is paid evenly over `tail_years`.
    """
    by_pattern = divide(np.diff(shares, axis=-1), 1 - shares[..., :1])
    evenly = (np.arange(by_pattern.shape[-1]) < tail_years) / tail_years
    spread = unpaid[..., None] * np.where(follows_pattern(shares)[..., None], by_pattern, evenly)
    return np.where(unpaid[..., None] == 0, 0.0, spread)


def discount_factors(spot_rates: Sequence[float], years: int) -> Floats:
    """For payments in the middle of each future year. The last rate holds for all later years."""
    rates = np.array(spot_rates)[np.minimum(np.arange(years), len(spot_rates) - 1)]
    return np.asarray((1 + rates) ** -(np.arange(years) + 0.5))
