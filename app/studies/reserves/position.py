"""A book's position on each basis, carried against indicated, before any exhibit is built."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.engines.reserving.mack import MackErrors
from app.engines.reserving.methods import weighted
from app.engines.reserving.triangles import Floats, Mask, divide
from app.exhibits.build import Part
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.cover import Cover, cover_of
from app.studies.reserves.data.book import Book, unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.data.recipes import BASES, Basis
from app.studies.reserves.per_claim import PerClaim, develop_average
from app.studies.reserves.projection import Projection, Tail, Triangle
from app.studies.reserves.selections.fields import BasisChoices
from app.studies.reserves.selections.patterns import project
from app.studies.reserves.selections.rules import weightings
from app.studies.reserves.uncertainty import Uncertainty


@dataclass(frozen=True)
class Method:
    key: str  # its name among the weights
    family: str  # such as "Bornhuetter-Ferguson"
    variant: str  # such as "Paid"; may be empty
    needs: str  # what the data must hold, to follow "needs"
    estimate: Callable[["Position"], Floats | None]  # ultimates by origin; None if the data lacks that
    cell: str  # "exhibit!column" that shows them, with {basis} for the basis
    workings: Callable[["Position"], Part] | None = None  # makes that exhibit; methods may share one
    on_request: bool = False  # too slow to run unless it has a weight or is in `also_run`
    order: int = 100
    on_basis: bool = False  # its estimate is already of what the review covers, and not of whole periods
    needs_history: bool = True  # whether it needs a triangle to develop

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
            chosen = self.methods[method]
            self._estimates[method] = chosen.estimate(self) if self.projections or not chosen.needs_history else None
        return self._estimates[method]

    def ultimate(self, method: str) -> Floats | None:
        """A method's ultimates on the review's basis: for what its reserve covers."""
        estimate = self.estimate(method)
        return estimate if estimate is None or self.methods[method].on_basis else estimate * self.earned

    def factors(self, measure: str) -> Floats:
        """Each origin's factor to its ultimate on the review's basis."""
        return self.projections[measure].origin_factors * self.earned

    @cached_property
    def uncertainty(self) -> dict[str, Uncertainty]:
        """Of each chain ladder, on the review's basis."""
        return {measure: Uncertainty(each, self.earned) for measure, each in self.projections.items()}

    def errors(self, measure: str) -> MackErrors:
        """A chain ladder's standard errors on the review's basis, with its tail."""
        return self.uncertainty[measure].to_ultimate

    @cached_property
    def error_weights(self) -> dict[str, float]:
        """The share of each chain ladder that has an error: by its weight, or alike where none has any."""
        known = [measure for measure in self.projections if not np.isnan(self.errors(measure).total)]
        given = {measure: float(np.sum(self.weights.get(measure, 0.0))) for measure in known}
        given = given if any(given.values()) else dict.fromkeys(known, 1.0)
        return {measure: weight / sum(given.values()) for measure, weight in given.items() if weight}

    @property
    def reserve_error(self) -> float:
        """The selected reserve's standard error: the chain ladders' mean, as they err together. NaN without one."""
        shares = self.error_weights.items()
        return sum(share * float(self.errors(measure).total) for measure, share in shares) if shares else np.nan

    @cached_property
    def weights(self) -> dict[str, Floats]:
        """As given, by origin, for each method that is named in them and that the data allows."""
        given = [each.weights for each in weightings(self.choices, self.book.origins)]
        named = {key for each in given for key in each}
        return {
            key: np.array([each.get(key, 0.0) for each in given])
            for key in self.methods
            if key in named and self.estimate(key) is not None
        }

    @cached_property
    def weighted(self) -> Floats:
        """The methods' weighted mean, on the review's basis."""
        if not self.weights:
            return np.full(len(self.book.origins), np.nan)
        return weighted(np.array([self.ultimate(key) for key in self.weights]), np.array(list(self.weights.values())))

    @cached_property
    def cover(self) -> Cover:
        """What the reserve covers."""
        patterns = list(self.projections.values())
        return cover_of(self.book, self.basis, patterns, self.assumptions)

    @property
    def earned(self) -> Floats:
        """The share of each origin period that the reserve covers."""
        return self.cover.shares

    @cached_property
    def overrides(self) -> Floats:
        """NaN where there is none."""
        return np.array([self.choices.of_origin(origin).ultimate for origin in self.book.origins], dtype=float)

    @cached_property
    def selected(self) -> Floats | None:
        """The weighted ultimate, or its override."""
        if not self.projections and not self.weights:
            return None
        return np.where(np.isnan(self.overrides), self.weighted, self.overrides)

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
    young: Floats | None = None  # see `PerClaim`

    @property
    def per_claim(self) -> PerClaim:
        young = np.ones(len(self.ultimate)) if self.young is None else self.young
        return PerClaim(_on_its_ages(self.position.book, "paid_per_claim", self.averages), self.average_paid, young)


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
    return Triangle.of(name, book.ages, values).valued_at(book.current_ages, book.origin_months, book.term)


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
    chosen = position.assumptions.paid_per_claim
    averages = develop_average(book, average, chosen, "paid_per_claim", developed, claims)
    ultimate = np.where(claims.ultimate == 0, 0.0, claims.ultimate * averages.ultimate / unit_size(book))
    return CountsAndAverages(position, claims, averages.projection, ultimate, values, averages.young)
