"""The standard and experience models of James Shah's paper on monitoring medical stop-loss business.

Months are counted from January of year 0, so that a duration is a subtraction.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import fsum


@dataclass(frozen=True)
class Cohort:
    """The policies of one coverage written in one month."""

    month: int
    premium: float  # for the whole term
    loss_ratio: float
    lags: Sequence[float]  # share of ultimate claims paid, by duration from 0
    term: int

    @property
    def model_ultimate(self) -> float:
        return self.premium * self.loss_ratio

    def lag(self, valuation: int) -> float:
        duration = valuation - self.month
        return 0.0 if duration < 0 else self.lags[duration] if duration < len(self.lags) else 1.0

    def uncollected(self, valuation: int) -> float:
        """Share of the premium still to come. The first month's is collected at duration 0."""
        return min(1.0, max(0, self.term - 1 - (valuation - self.month)) / self.term)


@dataclass(frozen=True)
class Position:
    """A cohort, or several added up, at one month end. `paid` is None where it is not known."""

    premium: float
    model_ultimate: float
    lag: float
    standard_paid: float
    premium_offset: float
    paid: float | None

    @property
    def remaining_claims(self) -> float:
        return self.model_ultimate - self.standard_paid

    @property
    def reserve(self) -> float:
        return self.remaining_claims - self.premium_offset

    @property
    def projected_ultimate(self) -> float | None:
        return None if self.paid is None else self.paid + self.remaining_claims

    @property
    def difference(self) -> float | None:
        """Projected less model ultimate, which is also actual less standard paid."""
        return None if self.paid is None else self.paid - self.standard_paid

    @property
    def standard(self) -> "Position":
        return replace(self, paid=self.standard_paid)


def value(cohort: Cohort, valuation: int, paid: float | None = None) -> Position:
    ultimate, lag = cohort.model_ultimate, cohort.lag(valuation)
    return Position(cohort.premium, ultimate, lag, ultimate * lag, ultimate * cohort.uncollected(valuation), paid)


def known_sum(amounts: Iterable[float | None]) -> float | None:
    """None if any amount is unknown."""
    listed = list(amounts)
    known = [amount for amount in listed if amount is not None]
    return fsum(known) if len(known) == len(listed) else None


def combine(positions: Iterable[Position]) -> Position:
    """Amounts add up. The lag is the simple mean, as the paper prints it, and enters no other figure."""
    parts = list(positions)
    return Position(
        premium=fsum(each.premium for each in parts),
        model_ultimate=fsum(each.model_ultimate for each in parts),
        lag=fsum(each.lag for each in parts) / len(parts) if parts else 0.0,
        standard_paid=fsum(each.standard_paid for each in parts),
        premium_offset=fsum(each.premium_offset for each in parts),
        paid=known_sum(each.paid for each in parts),
    )


def implied_loss_ratio(cohorts: Iterable[Cohort], valuation: int, paid: float | None) -> float | None:
    """Paid / sum of premium x lag: the ratio at which the standard model would have paid just that."""
    due = fsum(cohort.premium * cohort.lag(valuation) for cohort in cohorts)
    return paid / due if paid is not None and due else None


def reserved_premium(cohorts: Iterable[Cohort], valuation: int) -> float:
    """Sum of premium x (share collected - lag): the reserve at a loss ratio of 1."""
    return fsum(each.premium * (1 - each.lag(valuation) - each.uncollected(valuation)) for each in cohorts)


def standard_position(cohorts: Iterable[Cohort], valuation: int) -> Position:
    """The standard model of the cohorts written by then."""
    return combine(value(cohort, valuation).standard for cohort in cohorts if cohort.month <= valuation)


@dataclass(frozen=True)
class Movement:
    """One cohort between two month ends: opening + earned - expected_paid is the closing reserve."""

    opening: float
    earned: float  # expected claims on the premium collected in between
    expected_paid: float


def movement(cohort: Cohort, since: int, until: int) -> Movement:
    ultimate = cohort.model_ultimate
    return Movement(
        opening=ultimate * (1 - cohort.uncollected(since) - cohort.lag(since)),
        earned=ultimate * (cohort.uncollected(since) - cohort.uncollected(until)),
        expected_paid=ultimate * (cohort.lag(until) - cohort.lag(since)),
    )
