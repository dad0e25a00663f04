"""From the views to one forecast."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.engines.reserving.calibrated.experience import Experience, quotient
from app.engines.reserving.calibrated.parameters import Parameters, fitted
from app.engines.reserving.calibrated.ranges import Range, range_of
from app.engines.reserving.calibrated.views import View, share_paid, views
from app.engines.reserving.triangles import Floats, Indices

USUAL_LOSS_RATIO = 0.7
_PLAUSIBLE_LOSS_RATIOS = 0.02, 10  # beyond these the premium is taken to be in other units
_THIN_VIEWS: tuple[View, ...] = ("case", "carried", "paid")


@dataclass(frozen=True, eq=False)
class Evidence:
    """Everything about some books that no fitted parameter enters."""

    books: Experience
    to_last_age: dict[View, Floats]
    in_window: dict[View, Floats]  # the same, unless an earlier age was asked for
    unseen: Floats  # payments in the window at ages not yet reached, of which the views know nothing

    @classmethod
    def of(cls, books: Experience, until: Indices | None = None) -> "Evidence":
        to_last_age, end = views(books, books.reached), books.last if until is None else until
        seen = np.minimum(end, books.reached)
        unseen = np.zeros_like(books.paid_to_date)
        if (seen < end).any():
            unseen = (books.expected - books.paid_to_date) * (share_paid(books, end) - share_paid(books, seen))
        return cls(books, to_last_age, to_last_age if until is None else views(books, seen), unseen)

    @property
    def thin_view(self) -> View:
        return next(name for name in _THIN_VIEWS if name in self.to_last_age)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Arrays run over books, and `payments` over their origins too."""

    evidence: Evidence
    parameters: Parameters
    lumps: Floats  # the size of the reserve
    credibility: Floats
    signals: dict[str, Floats]
    adjustment: Floats
    payments: Floats
    range: Range  # of each book's total payments

    @cached_property
    def tail(self) -> Floats:
        """What each origin will still owe at the last age: the part of its reserve that the book's payout leaves.

        The signal for workers' compensation only defers payments, so what it took off returns here. With paid amounts
        alone there is no reserve to read a tail from, and it is 0.
        """
        books = self.evidence.books
        if books.inputs == "paid_only":
            return np.zeros_like(self.payments)
        viewed = self.payments - self.evidence.unseen
        deferred = np.expm1(-self.parameters.signals["compensation"] * books.compensation)[:, None] * viewed
        return (books.expected - books.paid_to_date) * (1 - share_paid(books, books.last)) + deferred

    @cached_property
    def reserve_range(self) -> Range:
        """Of the payments and the tail together, the tail being as uncertain as they are and moving with them."""
        median = self.range.median + self.tail.sum(axis=-1)
        return replace(self.range, median=median, least=np.minimum(self.range.least, median))


def forecast(evidence: Evidence, parameters: Parameters | None = None) -> Forecast:
    """adjustment × (Z × weighted views + (1 − Z) × multiple × the thin book's view), with Z = n² / (n² + k²)."""
    books = evidence.books
    chosen = parameters or fitted()[books.inputs]
    lumps = np.maximum(np.mean(list(evidence.to_last_age.values()), axis=0), 0).sum(axis=-1) / books.lump[:, 0]
    credibility = lumps**2 / (lumps**2 + chosen.half_credible**2)

    def blend(amounts: dict[View, Floats]) -> Floats:
        weighted = sum(chosen.weights[name] * each for name, each in amounts.items())
        thin = chosen.thin_multiple * amounts[evidence.thin_view]
        return credibility[:, None] * weighted + (1 - credibility[:, None]) * thin

    signals = _signals(books, blend(evidence.to_last_age).sum(axis=-1))
    adjustment = np.exp(sum(slope * signals[name] for name, slope in chosen.signals.items()))
    payments = blend(evidence.in_window) * adjustment[:, None]
    totals = np.array([each.sum(axis=-1) for each in evidence.in_window.values()])
    spread = range_of(payments.sum(axis=-1), totals, books.lump[:, 0], books.paid_to_date.sum(axis=-1), chosen.spread)
    median = spread.median + evidence.unseen.sum(axis=-1)
    spread = replace(spread, median=median, least=np.minimum(spread.least, median))
    return Forecast(evidence, chosen, lumps, credibility, signals, adjustment, payments + evidence.unseen, spread)


def _signals(books: Experience, reserve: Floats) -> dict[str, Floats]:
    """Each is bounded, and 0 where the data cannot give it."""
    low, high = _PLAUSIBLE_LOSS_RATIOS
    loss_ratio = np.where((books.loss_ratio > low) & (books.loss_ratio < high), books.loss_ratio, np.nan)
    return {
        "momentum": np.clip(quotient(books.incurred_movement, reserve, 0.0), -0.5, 0.5),
        "growth": _bounded_log(books.premium_growth),
        "loss_ratio": _bounded_log(loss_ratio / USUAL_LOSS_RATIO),
        "compensation": books.compensation.astype(float),
    }


def _bounded_log(ratio: Floats) -> Floats:
    return np.nan_to_num(np.log(np.clip(ratio, 0.5, 2)))
