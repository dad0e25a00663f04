"""What the calibrated method knows of some books that share their axes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from app.engines.reserving.triangles import Floats, Indices, Mask, divide, latest, latest_index

Inputs = Literal["all", "no_carried", "no_case", "paid_only"]

YEARLY_WEIGHT = 0.75  # of a diagonal, against the one a year later
_MOST_CLAIMS_PER_FREEDOM = 30


def quotient(numerator: Floats, denominator: Floats, otherwise: float) -> Floats:
    """`otherwise` where the denominator is not above zero."""
    usable = denominator > 0
    return np.where(usable, numerator / np.where(usable, denominator, 1.0), otherwise)


def running_total(steps: Floats) -> Floats:
    """By age, from zero at the first."""
    return np.concatenate([np.zeros((*steps.shape[:-1], 1)), np.cumsum(steps, axis=-1)], axis=-1)


@dataclass(frozen=True, eq=False)
class Experience:
    """Every origin has a paid amount, and `incurred` and `carried` stand at the same age as its latest one."""

    ages: Floats  # in years
    elapsed: Floats  # years from the start of each origin to the valuation
    paid: Floats
    incurred: Floats | None  # paid plus case reserves
    carried: Floats | None  # the latest ultimate, over (book, origin)
    premium: Floats  # over (book, origin); 0 where there is none to use
    compensation: Mask  # which books are workers' compensation

    @property
    def inputs(self) -> Inputs:
        if self.incurred is None:
            return "paid_only" if self.carried is None else "no_case"
        return "no_carried" if self.carried is None else "all"

    @cached_property
    def now(self) -> Indices:
        return latest_index(self.paid)

    @cached_property
    def last(self) -> Indices:
        return np.full_like(self.now, len(self.ages) - 1)

    @cached_property
    def reached(self) -> Indices:
        """The last age that the book's business has reached: short of `last` where its oldest origins are empty."""
        if self.carried is None:
            return self.last
        has_business = (self.carried != 0) | (self.premium > 0) | (abs(self.paid) > 0).any(axis=-1)
        oldest = np.where(has_business, self.now, 0).max(axis=-1, keepdims=True)
        return np.where((oldest > 0) & ~has_business[:, :1], np.maximum(oldest, self.now), self.last)

    @cached_property
    def paid_to_date(self) -> Floats:
        return latest(self.paid)

    @cached_property
    def case_reserve(self) -> Floats:
        """0 without incurred amounts."""
        return np.zeros_like(self.paid_to_date) if self.incurred is None else latest(self.incurred) - self.paid_to_date

    @cached_property
    def years_ago(self) -> Floats:
        """Over (origin, step): how long before the valuation each step ended."""
        return np.maximum(self.elapsed[:, None] - self.ages[1:], 0)

    def recent_sums(self, *steps: Floats) -> list[Floats]:
        """Recency-weighted sums over origins, each over just the steps at which all the arrays are known."""
        known = ~np.isnan(sum(steps))
        weights = YEARLY_WEIGHT**self.years_ago
        return [np.where(known, each * weights, 0).sum(axis=-2) for each in steps]

    def between(self, by_age: Floats, until: Indices) -> Floats:
        """For each origin, how far a running total moves from its present age to `until`."""
        return np.take_along_axis(by_age, until, axis=-1) - np.take_along_axis(by_age, self.now, axis=-1)

    def development(self, triangle: Floats) -> Floats:
        """Each origin's recency-weighted factor to the last age. A step with nothing to go on adds nothing."""
        closing, opening = self.recent_sums(triangle[..., 1:], triangle[..., :-1])
        factors = quotient(closing, opening, 1.0)
        return np.exp(self.between(running_total(np.log(np.where(factors > 0, factors, 1.0))), self.last))

    @cached_property
    def expected(self) -> Floats:
        """Each origin's expected ultimate, to which patterns are applied: as carried, else as projected."""
        known = np.maximum(self.paid_to_date + np.maximum(self.case_reserve, 0), 0)
        if self.carried is not None:
            return np.maximum(self.carried, known)
        triangle = self.paid if self.incurred is None else self.incurred
        amount, emerged = latest(triangle), 1 / self.development(triangle)
        priced = (amount * (self.premium > 0)).sum(axis=-1)
        loss_ratio = quotient(priced, (self.premium * emerged).sum(axis=-1), 0.0)
        cape_cod = amount + loss_ratio[:, None] * self.premium * (1 - emerged)
        return np.maximum(np.where(self.premium > 0, cape_cod, amount / emerged), known)

    @cached_property
    def lump(self) -> Floats:
        """Over (book, 1): the size of payment whose random arrival would explain the scatter of the paid triangle.

        It is the scale of an over-dispersed Poisson model, taken from absolute residuals so that one odd cell does
        not set it. A triangle with few payments cannot show that it is smooth, so it has a floor.
        """
        payments = np.diff(self.paid, axis=-1, prepend=0.0)
        known = ~np.isnan(payments)
        payments, exposed = np.where(known, payments, 0), known * self.expected[..., None]
        fitted = exposed * quotient(payments.sum(axis=-2), exposed.sum(axis=-2), 0.0)[:, None]
        scatter = quotient(abs(payments - fitted).sum(axis=(1, 2)), np.sqrt(abs(fitted)).sum(axis=(1, 2)), 0.0)
        made = payments != 0
        cells = made.sum(axis=(1, 2))
        freedom = np.maximum(cells - made.any(axis=1).sum(axis=-1) - made.any(axis=2).sum(axis=-1) + 1, 0)
        size = np.maximum(self.expected, abs(self.paid_to_date)).sum(axis=-1)
        floor = size / (_MOST_CLAIMS_PER_FREEDOM * (1 + freedom) ** 2)
        lump = np.maximum(scatter**2 * np.maximum(cells, 1) / np.maximum(freedom, 1), floor)
        return np.where(lump > 0, lump, 1.0)[:, None]  # only a book of zeros has none

    @cached_property
    def incurred_movement(self) -> Floats:
        """The last year's change in incurred on the origins that were complete when it began."""
        if self.incurred is None:
            return np.zeros(len(self.paid))
        period = min(-np.diff(self.elapsed), default=1.0)
        counted = (self.years_ago < 1 - 1e-9) & (self.elapsed[:, None] > 1 + period - 1e-9)
        return np.nansum(np.diff(self.incurred, axis=-1) * counted, axis=(1, 2))

    @cached_property
    def premium_growth(self) -> Floats:
        """The last year's premium over that of two years before; undefined if either is lacking."""
        year = np.ceil(self.elapsed - 1e-9)
        recent, earlier = ((self.premium * (year == each)).sum(axis=-1) for each in (1, 3))
        return np.where(recent > 0, divide(recent, earlier), np.nan)

    @cached_property
    def loss_ratio(self) -> Floats:
        """Expected ultimates over premium, for the origins that have premium."""
        return divide((self.expected * (self.premium > 0)).sum(axis=-1), self.premium.sum(axis=-1))
