"""What a review's reserve covers of each origin period, and the premium that goes with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.data.statements import age_at
from app.engines.reserving.interpolation import share_earned
from app.engines.reserving.triangles import Floats, divide
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.projection import Projection, Tail, Triangle
from app.studies.reserves.selections.fields import Development
from app.studies.reserves.selections.patterns import select_pattern
from app.wording import listed

GROWING_ABOVE = 1.05  # a factor to ultimate premium; less is the usual run of audits and corrections
Earning = Literal["time", "term", "premium", "written"]
_COVERS = {
    "accident": "accidents up to the valuation, reported or not",
    "report": "claims reported by the valuation, and none that are yet to be reported",
    "policy": "accidents up to the valuation, and not the policies' unexpired terms",
}


@dataclass(frozen=True, eq=False)
class Cover:
    book: Book
    earning: Earning  # what measures `passed`
    passed: Floats  # the share of each origin's exposure that lies before the valuation
    shares: Floats  # the share that the reserve covers
    earned_only: bool

    @property
    def is_partial(self) -> bool:
        """Whether some origin has exposure still to come."""
        return bool(self.passed.min() < 1) or self.earning == "written"

    @property
    def includes_unearned(self) -> bool:
        return self.is_partial and (self.earning == "written" or not self.earned_only)

    @property
    def sentence(self) -> str:
        book, kind = self.book, self.book.origin_kind
        start = f"The origins are {kind} periods, and the reserve covers"
        if self.is_partial and not self.earned_only:
            return f"{start} the whole of each, with losses that are still to happen."
        if self.earning == "written":
            return f"{start} the policies written so far to their expiry, with losses that are still to happen."
        parts = [
            f"{origin} counts only for the {age} months of it that have passed"
            if self.earning == "time" and share == passed
            else f"{origin} counts for the {share:.0%} of it that is earned"
            for origin, age, share, passed in zip(
                book.origins, book.current_ages, self.shares, self.passed, strict=True
            )
            if share < 0.995
        ]
        parts = parts if len(parts) < 4 else [f"the latest {len(parts)} count only as far as they are earned"]
        return (
            f"{start} {_COVERS['policy' if book.term else kind]}{': ' * bool(parts)}{listed(parts) if parts else ''}."
        )


def cover_of(book: Book, basis: str, projections: Sequence[Projection], assumptions: ReserveAssumptions) -> Cover:
    """Policy periods earn by the term given, else as their premium grows, else over a year if their kind was chosen."""
    earning: Earning = (
        "time" if not book.term else "term" if book.policy_months or assumptions.periods.kind else "written"
    )
    passed = _passed(book, book.current_ages, earning)
    if book.term and not book.policy_months and (growth := premium_growth(book, f"{basis}_premium")):
        earning, passed = "premium", _share_of(growth)
    shares = passed if assumptions.earned_part_only else np.ones_like(passed)
    if shares.min() < 1:
        for projection in projections:
            shares = np.maximum(shares, _already_in(projection))
    return Cover(book, earning, passed, shares, assumptions.earned_part_only)


def _passed(book: Book, ages: Sequence[int], earning: Earning) -> Floats:
    return np.array([share_earned(age, book.origin_months, book.term * (earning == "term")) for age in ages])


def _share_of(growth: Projection) -> Floats:
    return np.minimum(np.nan_to_num(divide(1, growth.origin_factors), nan=1.0), 1.0)


def _already_in(projection: Projection) -> Floats:
    """The share of a whole period's losses that a rising pattern has by now. No less than that can have happened."""
    triangle, factors = projection.triangle, projection.origin_factors
    later = np.array(triangle.ages) >= np.array(triangle.latest_ages)[:, None]
    rising = (factors >= 1) & ~(later & (projection.to_ultimate < 1)).any(axis=1)
    return np.where(rising, divide(1, factors), 0.0)


@kept
def premium_growth(book: Book, name: str) -> Projection | None:
    """Premium's own chain ladder, where it goes on growing after an origin period has ended."""
    values = book.triangle(name)
    if values is None:
        return None
    triangle = Triangle.of(name, book.ages, values).valued_at(book.current_ages, book.origin_months, book.term)
    if not triangle.has_history:
        return None
    pattern = select_pattern(book, triangle, Development())
    pattern.factors[np.isnan(pattern.factors)] = 1.0  # premium that is no longer restated has stopped growing
    growth = Projection(triangle, pattern, Tail())
    ended = growth.to_ultimate[np.array(triangle.ages) >= book.origin_months]
    return growth if ended.size and ended[0] > GROWING_ABOVE else None


def share_stated(cover: Cover, name: str) -> Floats:
    """The share of each whole period's premium, or exposure, that its stated amount is taken to be."""
    book = cover.book
    if book.term and (growth := premium_growth(book, name)):
        return _share_of(growth)
    if book.term and _has_history(book, name):
        return np.ones(len(book.origins))  # it does not grow, so it is stated in full from the start
    dates = [max((each.value.evaluation for each in sources), default=0) for sources in book.per_origin_sources(name)]
    ages = [age_at(origin, date, book.year_end_month) for origin, date in zip(book.origins, dates, strict=True)]
    ages = [age if 0 < age < book.origin_months else now for age, now in zip(ages, book.current_ages, strict=True)]
    # A figure dated inside a period that has long ended is a label, not a part of the premium.
    ages = [now if now >= 2 * book.origin_months else age for age, now in zip(ages, book.current_ages, strict=True)]
    shares = _passed(book, ages, cover.earning)
    return np.where(looks_whole(book.per_origin(name), shares) & (not cover.earned_only), 1.0, shares)


def _has_history(book: Book, name: str) -> bool:
    values = book.triangle(name)
    return values is not None and bool(
        ((~np.isnan(values[:, np.array(book.ages) >= book.origin_months])).sum(axis=1) > 1).any()
    )


def looks_whole(amounts: Floats | None, shares: Floats) -> np.ndarray:
    """The part-earned origins whose premium, as it stands, is nearer to the last complete one's than if scaled up."""
    complete = np.flatnonzero(shares == 1)
    if amounts is None or not complete.size:
        return np.zeros(len(shares), dtype=bool)
    least = np.maximum(np.sqrt(shares), 1.3 * shares)  # late in a period, ordinary growth would pass the first
    return np.asarray((shares < 1) & (divide(amounts, amounts[complete[-1]]) > least))
