"""A pattern between and beyond the ages at which it was measured."""

from collections.abc import Sequence

import numpy as np

from app.engines.reserving.triangles import Floats, divide


def share_earned(age: float, origin_months: int = 12, term: int = 0) -> float:
    """The share of an origin period's exposure that is earned by an age.

    With a `term` in months, policies are written evenly through the period and each earns evenly over its term.
    """
    if age >= origin_months + term:
        return 1.0
    if not term:
        return age / origin_months
    squares = (max(age - start, 0) ** 2 for start in (origin_months, term))
    return (age**2 - sum(squares)) / (2 * origin_months * term)


def factor_at(age: int, ages: Sequence[int], to_ultimate: Floats, origin_months: int = 12, term: int = 0) -> float:
    """The factor to ultimate at any age, for the whole origin period.

    Between two ages, the share developed (1 / factor) moves in a straight line. Before the first, exposure is earned
    as in `share_earned` and the undeveloped share of the earned part decays exponentially from 1. After the last, the
    logarithm of the tail halves in each further period, as in Bondy's tail.
    """
    if age in ages:
        return float(to_ultimate[ages.index(age)])
    if age > ages[-1]:
        tail = float(to_ultimate[-1])
        return float(tail ** (0.5 ** ((age - ages[-1]) / (ages[-1] - ages[-2])))) if tail > 0 else np.nan
    shares = divide(1, to_ultimate)
    if age < ages[0]:
        first = shares[0] / share_earned(ages[0], origin_months, term)
        of_earned = 1 - (1 - first) ** (age / ages[0]) if first < 1 else first
        return float(divide(1, of_earned * share_earned(age, origin_months, term)))
    after = int(np.searchsorted(ages, age))
    way = (age - ages[after - 1]) / (ages[after] - ages[after - 1])
    return float(divide(1, (1 - way) * shares[after - 1] + way * shares[after]))
