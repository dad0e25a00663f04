"""The review's figures, before any exhibit is built."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.engines.reserving.triangles import Floats, divide
from app.studies.reserves.book import Book
from app.studies.reserves.projection import Projection, Tail, Triangle, starting_pattern, starting_tail
from app.studies.reserves.recipes import BASES, Basis

_UNIT_SIZES = {"thousands": 1000, "millions": 1_000_000}


@dataclass(frozen=True, eq=False)
class Position:
    """Carried against indicated, on one basis. Arrays run over origins, and are None where the data lacks them."""

    basis: Basis
    paid: Triangle | None
    incurred: Triangle | None
    carried: Triangle | None
    projections: dict[str, Projection]  # by measure: "paid", "incurred"
    prior_reserve: float  # 0 where there is no Prior row
    incurred_includes_bulk: bool  # the data does not split case from bulk, so the carried triangle stands in

    @cached_property
    def selected(self) -> Floats | None:
        """The mean of the methods' ultimates."""
        ultimates = [projection.ultimate for projection in self.projections.values()]
        return np.sum(ultimates, axis=0) / len(ultimates) if ultimates else None

    @cached_property
    def redundancy(self) -> Floats | None:
        return None if self.carried is None or self.selected is None else self.carried.latest - self.selected

    @property
    def indicated_reserve(self) -> float | None:
        """In total, with the Prior row as carried."""
        return self.reserve_for(self.selected)

    @property
    def carried_reserve(self) -> float | None:
        return self.reserve_for(self.carried.latest if self.carried else None)

    def reserve_for(self, ultimate: Floats | None) -> float | None:
        if self.paid is None or ultimate is None:
            return None
        return float((ultimate - self.paid.latest).sum()) + self.prior_reserve


@dataclass(frozen=True, eq=False)
class CountsAndAverages:
    """Ultimate claims times the ultimate paid per reported claim."""

    position: Position
    claims: Projection
    average_paid: Projection
    ultimate: Floats


@dataclass(frozen=True, eq=False)
class Review:
    book: Book
    positions: dict[Basis, Position]
    claims: Projection | None
    counts_and_averages: CountsAndAverages | None

    @property
    def headline_positions(self) -> list[Position]:
        """Gross, then net. Ceded is their difference, and speaks for itself only when it is all there is."""
        chosen = [position for position in self.positions.values() if position.basis != "ceded"]
        return chosen[::-1] or list(self.positions.values())

    @property
    def per_claim_position(self) -> Position:
        """The basis whose amounts are divided by claim counts: net where there is one."""
        return next(iter(self.positions.values()))


def unit_size(book: Book) -> int:
    """What turns the book's amounts into whole currency, in which averages per claim are shown."""
    return _UNIT_SIZES.get(book.units or "", 1)


def triangle_of(book: Book, name: str) -> Triangle | None:
    values = book.triangle(name)
    return None if values is None else Triangle.of(name, book.ages, values)


def analyse(book: Book) -> Review:
    positions = {basis: position for basis in BASES if (position := position_of(book, basis))}
    reported = triangle_of(book, "claims_reported")
    claims = None
    if reported and reported.has_history and np.nansum(reported.values):
        claims = Projection(reported, starting_pattern(reported, "simple"), Tail())
    with_paid = [position for position in positions.values() if "paid" in position.projections]
    return Review(book, positions, claims, _counts_and_averages(book, with_paid[0], claims) if with_paid else None)


def position_of(book: Book, basis: Basis) -> Position | None:
    """None where the book has no losses on this basis, or cedes nothing."""
    paid, incurred, carried = (triangle_of(book, f"{basis}_{measure}") for measure in ("paid", "incurred", "carried"))
    given = [triangle for triangle in (paid, incurred, carried) if triangle]
    if not given or (basis == "ceded" and not any((abs(triangle.values) > 0).any() for triangle in given)):
        return None
    includes_bulk = False
    if carried and carried.has_history and not (incurred and incurred.has_history):
        incurred, includes_bulk = carried, True
    projections = {
        measure: Projection(triangle, starting_pattern(triangle), starting_tail(triangle, carried))
        for measure, triangle in (("paid", paid), ("incurred", incurred))
        if triangle and triangle.has_history
    }
    prior = book.prior_reserve(basis)
    return Position(basis, paid, incurred, carried, projections, 0.0 if np.isnan(prior) else prior, includes_bulk)


def _counts_and_averages(book: Book, position: Position, claims: Projection | None) -> CountsAndAverages | None:
    paid, reported = book.triangle(f"{position.basis}_paid"), book.triangle("claims_reported")
    if claims is None or paid is None or reported is None:
        return None
    average = Triangle.of("paid_per_claim", book.ages, divide(paid * unit_size(book), reported))
    developed = position.projections["paid"]
    if not average.has_history or average.ages[-1] != developed.triangle.ages[-1]:
        return None
    # Claims are taken as all reported by the last age, so the whole of the paid tail falls on the average.
    averages = Projection(average, starting_pattern(average, "simple"), Tail(developed.tail.factor))
    ultimate = np.where(claims.ultimate == 0, 0.0, claims.ultimate * averages.ultimate / unit_size(book))
    return CountsAndAverages(position, claims, averages, ultimate)
