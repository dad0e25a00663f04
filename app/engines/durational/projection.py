"""A block run off at current rates with no new sales, and the rate change that meets a target."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import fsum

from app.engines.durational.persistency import Cell


def run_off(
    in_force: Mapping[int, float], valuation_year: int, years: int, persistency: Callable[[int], float]
) -> dict[Cell, float]:
    """P(y + 1, d + 1) = P(y, d) x persistency(d), from the valuation year's premium by duration."""
    projected = {}
    for duration, premium in in_force.items():
        for ahead in range(1, years + 1):
            premium *= persistency(duration + ahead - 1)
            projected[valuation_year + ahead, duration + ahead] = premium
    return projected


@dataclass(frozen=True)
class Year:
    """Claims are actual in a past year, and None if not known; in a future year they are projected."""

    year: int
    premium: float
    expected: float
    claims: float | None
    weight: float


def weight(year: int, valuation_year: int, interest: float) -> float:
    """Carries a mid-year cash flow to the end of the valuation year."""
    return float((1 + interest) ** (valuation_year - year + 0.5))


def trended(expected: float, actual_to_expected: float, trend: float, years: int) -> float:
    return expected * actual_to_expected * (1 + trend) ** years


@dataclass(frozen=True)
class Values:
    """Accumulated or present values."""

    premium: float
    expected: float
    claims: float | None


def with_interest(years: Iterable[Year]) -> Values:
    listed = list(years)
    claims = [each.claims * each.weight for each in listed if each.claims is not None]
    return Values(
        fsum(each.premium * each.weight for each in listed),
        fsum(each.expected * each.weight for each in listed),
        fsum(claims) if len(claims) == len(listed) else None,
    )


# Each is one change to all future premium, with claims and lapses unaffected; None where it is undefined.


def change_for_future_target(future: Values, target: float) -> float | None:
    return None if future.claims is None or not future.premium else future.claims / (target * future.premium) - 1


def change_for_lifetime_target(past: Values, future: Values, target: float) -> float | None:
    if past.claims is None or future.claims is None or not future.premium:
        return None
    return ((past.claims + future.claims) / target - past.premium) / future.premium - 1


def change_for_expected_claims(future: Values) -> float | None:
    """Expected claims rise with premium, so this brings the future actual-to-expected ratio to 1."""
    return None if future.claims is None or not future.expected else future.claims / future.expected - 1
