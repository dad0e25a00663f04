"""A book's position on each basis, carried against indicated, before any exhibit is built."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.engines.reserving.methods import weighted
from app.engines.reserving.triangles import Floats, Mask, divide
from app.exhibits.build import Part
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book, unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.data.recipes import BASES, Basis
from app.studies.reserves.projection import Projection, Tail, Triangle
from app.studies.reserves.selections.fields import BasisChoices
from app.studies.reserves.selections.patterns import project


@dataclass(frozen=True)
class Method:
    key: str  # its name among the weights
    family: str  # such as "Bornhuetter-Ferguson"
    variant: str  # such as "Paid"; may be empty
    needs: str  # what the data must hold, to follow "needs"
    estimate: Callable[["Position"], Floats | None]  # whole-period ultimates by origin; None if the data lacks that
    cell: str  # "exhibit!column" that shows them, with {basis} for the basis
    workings: Callable[["Position"], Part] | None = None  # makes that exhibit; methods may share one
    on_request: bool = False  # too slow to run unless it has a weight or is in `also_run`
    order: int = 100

    @property
    def title(self) -> str:
        return f"{self.family}, {self.variant.lower()}" if self.variant else self.family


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
    book: Book
    assumptions: ReserveAssumptions  # those of the other bases may be left at their defaults
    methods: Mapping[str, Method] = field(repr=False)
    _estimates: dict[str, Floats | None] = field(default_factory=dict, repr=False)

    @property
    def choices(self) -> BasisChoices:
        return self.assumptions.of_basis(self.basis)

    def estimate(self, method: str) -> Floats | None:
        """A method's ultimates, computed when first asked for; None if the data does not allow it."""
        if method not in self._estimates:
            self._estimates[method] = self.methods[method].estimate(self) if self.projections else None
        return self._estimates[method]

    @cached_property
    def weights(self) -> dict[str, Floats]:
        """As given, by origin, for each method that is named in them and that the data allows."""
        given = [self.choices.of_origin(origin).weights or self.choices.weights for origin in self.book.origins]
        named = {key for each in given for key in each}
        return {
            key: np.array([each.get(key, 0.0) for each in given])
            for key in self.methods
            if key in named and self.estimate(key) is not None
        }

    @cached_property
    def weighted(self) -> Floats:
        """The methods' weighted mean, for whole origin periods."""
        if not self.weights:
            return np.full(len(self.book.origins), np.nan)
        return weighted(np.array([self.estimate(key) for key in self.weights]), np.array(list(self.weights.values())))

    @cached_property
    def earned(self) -> Floats:
        """The share of each origin period that counts: what has passed of it, unless that is switched off."""
        shares = np.minimum(np.array(self.book.current_ages) / self.book.origin_months, 1.0)
        return shares if self.assumptions.earned_part_only else np.ones_like(shares)

    @cached_property
    def overrides(self) -> Floats:
        """NaN where there is none."""
        return np.array([self.choices.of_origin(origin).ultimate for origin in self.book.origins], dtype=float)

    @cached_property
    def selected(self) -> Floats | None:
        """The earned part of the weighted ultimate, or its override."""
        if not self.projections:
            return None
        return np.where(np.isnan(self.overrides), self.weighted * self.earned, self.overrides)

    def rests_on(self, method: str) -> Mask:
        """The origins whose selected ultimate draws on a method."""
        return np.asarray((self.weights.get(method, 0.0) > 0) & np.isnan(self.overrides))

    @cached_property
    def claims(self) -> Projection | None:
        reported = triangle_of(self.book, "claims_reported")
        if reported and reported.has_history and np.nansum(reported.values):
            return project(self.book, reported, self.assumptions.claims, "claims", Tail())
        return None

    @cached_property
    def counts_and_averages(self) -> "CountsAndAverages | None":
        """Only on the first basis with a paid triangle, since there is one set of claim counts."""
        before = (triangle_of(self.book, f"{basis}_paid") for basis in BASES[: BASES.index(self.basis)])
        if "paid" not in self.projections or any(each and each.has_history for each in before):
            return None
        return _counts_and_averages(self.book, self, self.claims)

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

    def is_adequate(self, redundancy: float) -> bool:
        """Whether a gap is too small to call: within the chosen share of the carried reserve, or mere rounding."""
        rounding = 0.5 if self.book.units == "thousands" else 1e-9
        return abs(redundancy) <= max(
            self.assumptions.adequate_within * abs(self.carried_reserve or 0) + 1e-9, rounding
        )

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
    averages: Floats  # paid per reported claim, over the book's axes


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


@kept
def triangle_of(book: Book, name: str) -> Triangle | None:
    values = book.triangle(name)
    return None if values is None else _on_its_ages(book, name, values)


def _on_its_ages(book: Book, name: str, values: Floats) -> Triangle:
    return Triangle.of(name, book.ages, values).valued_at(book.current_ages, book.origin_months)


def _counts_and_averages(book: Book, position: Position, claims: Projection | None) -> CountsAndAverages | None:
    paid, reported = book.triangle(f"{position.basis}_paid"), book.triangle("claims_reported")
    if claims is None or paid is None or reported is None:
        return None
    values = divide(paid * unit_size(book), reported)
    if np.isnan(values).all():
        return None
    average, developed = _on_its_ages(book, "paid_per_claim", values), position.projections["paid"]
    if not average.has_history or average.ages[-1] != developed.triangle.ages[-1]:
        return None
    # Claims are taken as all reported by the last age, so the whole of the paid tail falls on the average.
    chosen = position.assumptions.paid_per_claim
    averages = project(book, average, chosen, "paid_per_claim", Tail(developed.tail.factor))
    ultimate = np.where(claims.ultimate == 0, 0.0, claims.ultimate * averages.ultimate / unit_size(book))
    return CountsAndAverages(position, claims, averages, ultimate, values)
