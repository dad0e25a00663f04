"""Prepares books for the calibrated method, or says why it cannot take one."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from app.data.statements import Statement
from app.engines.reserving.calibrated.experience import Experience
from app.engines.reserving.cycles import cycle
from app.engines.reserving.triangles import Floats, Indices, Mask, latest_index
from app.findings import InputError
from app.studies.reserves.data.book import Book, assemble_book
from app.studies.reserves.data.recipes import Basis
from app.wording import listed

_LARGEST_BATCH = 200_000  # cells, so that memory stays flat however many books there are
_COMPENSATION = re.compile(
    r"(?<![a-z])(wc|wk[\W_]*comp|work(ers?|m[ae]n)?[\W_]*s?[\W_]*comp[a-z]*)(?![a-z])", re.IGNORECASE
)
_NO_PREMIUM = "No premium: the signals from growth and the loss ratio are left out."
_NO_CARRIED = "No carried ultimates: projected ones stand in for them."
_NO_CASE = "No case reserves: the views that need them are left out."
_NO_TAIL = "With paid amounts alone, nothing is added for payments after the last age."
_PART_PERIOD = (
    "The latest origin is not complete: its payments are projected for the whole period, without premium or carried "
    "amounts, and the reserve counts the earned part."
)


@dataclass(frozen=True, eq=False)
class Subject:
    """One book on one basis, at the ages at which it has paid amounts."""

    book: Book
    basis: Basis
    ages: tuple[int, ...]
    now: Indices
    paid: Floats
    incurred: Floats | None
    carried: Floats | None  # the latest, by origin
    premium: Floats  # 0 where there is none to use
    notes: tuple[str, ...]  # what the method does without

    @property
    def axes(self) -> Hashable:
        return self.ages, self.book.current_ages, self.incurred is None, self.carried is None


def whole_book(statements: Sequence[Statement], year: int | None) -> Book:
    """Empty early origins stay, so that the last age is the triangle's own however late the business began."""
    return assemble_book(statements, year, trim=False)


def leading_basis(book: Book) -> Basis:
    return "gross" if book.triangle("net_paid") is None and book.triangle("gross_paid") is not None else "net"


def subject_of(book: Book, basis: Basis | None = None) -> Subject:
    """Raises InputError with the reason where the method cannot be used."""
    basis = basis or leading_basis(book)
    whole = book.triangle(f"{basis}_paid")
    if whole is None:
        raise _refusal("no-paid", f"There are no {basis} paid amounts to forecast from.", "Add a paid triangle.")
    seen = ~np.isnan(whole)
    kept = _developing_columns(book, whole, np.flatnonzero(seen.any(axis=0)))
    paid, ages = whole[:, kept], tuple(np.array(book.ages)[kept].tolist())
    now = latest_index(paid)
    _require_history(book, ages, seen[:, kept], now)

    incurred = _level_with(book.triangle(f"{basis}_incurred"), kept, now)
    carried = _level_with(book.triangle(f"{basis}_carried"), kept, now)
    if not any(each is not None and (abs(each) > 0).any() for each in (paid, incurred, carried)):
        raise _refusal("all-zero", "There are no losses: every amount is zero.")
    given = book.per_origin(f"{basis}_premium")
    premium = np.zeros(len(now)) if given is None else np.where(given > 0, given, 0.0)
    if book.current_ages[-1] < book.origin_months:
        carried, premium, notes = None, np.zeros(len(now)), [_PART_PERIOD]
    else:
        notes = [_NO_CARRIED] * (carried is None) + [_NO_PREMIUM] * (not premium.any())
    notes += [_NO_CASE] * (incurred is None) + [_NO_TAIL] * (incurred is None and carried is None)
    latest_carried = None if carried is None else carried[np.arange(len(now)), now]
    return Subject(book, basis, ages, now, paid, incurred, latest_carried, premium, tuple(notes))


def _developing_columns(book: Book, paid: Floats, seen: Indices) -> Indices:
    """The columns seen, less those of past interim diagonals, which the review makes no ratios from either."""
    if len({age % book.origin_months for age in book.ages}) == 1:
        return seen
    regular = seen[cycle(paid[:, seen], [book.ages[at] for at in seen], book.current_ages, book.origin_months)]
    return regular if np.isin(latest_index(paid), regular).all() else seen


def _require_history(book: Book, ages: tuple[int, ...], seen: Mask, now: Indices) -> None:
    if lacking := [book.origins[at] for at in np.flatnonzero(~seen.any(axis=1))]:
        raise _refusal("paid-missing", f"There is no paid amount for {listed(lacking)}.", "Give one, even if it is 0.")
    steps = np.asarray((seen[:, :-1] & seen[:, 1:]).any(axis=0))
    if not steps.any():
        message = "No origin has paid amounts at two successive ages."
        raise _refusal("no-history", message, "Add earlier evaluations.")
    if not steps[now.min() :].all():
        at = now.min() + int(steps[now.min() :].argmin())
        message = f"No origin has paid amounts at both {ages[at]} and {ages[at + 1]} months."
        remedy = "If the last diagonal is of a part period, choose the valuation before it."
        raise _refusal("broken-history", message, remedy)


def _level_with(triangle: Floats | None, kept: Indices, now: Indices) -> Floats | None:
    """The triangle, if it is known wherever paid was last seen, without anything later."""
    if triangle is None:
        return None
    cut = triangle[:, kept]
    if np.isnan(cut[np.arange(len(now)), now]).any():
        return None
    return np.where(np.arange(cut.shape[1]) <= now[:, None], cut, np.nan)


def _refusal(code: str, message: str, remedy: str | None = None) -> InputError:
    return InputError.of(code, message, remedy)


def batches(subjects: Sequence[Subject]) -> Iterator[tuple[list[int], Experience]]:
    """The places of subjects that share their axes and inputs, with their experience."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for place, subject in enumerate(subjects):
        groups[subject.axes].append(place)
    for places in groups.values():
        size = max(_LARGEST_BATCH // subjects[places[0]].paid.size, 1)
        for start in range(0, len(places), size):
            yield places[start : start + size], experience_of([subjects[at] for at in places[start : start + size]])


def experience_of(alike: Sequence[Subject]) -> Experience:
    first = alike[0]
    return Experience(
        ages=np.array(first.ages) / 12,
        elapsed=np.array(first.book.current_ages) / 12,
        paid=np.array([each.paid for each in alike]),
        incurred=None if first.incurred is None else np.array([each.incurred for each in alike]),
        carried=None if first.carried is None else np.array([each.carried for each in alike]),
        premium=np.array([each.premium for each in alike]),
        compensation=np.array([bool(_COMPENSATION.search(each.book.line)) for each in alike]),
    )
