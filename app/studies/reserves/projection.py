"""Develops one triangle: a pattern, then a tail, then the chain ladder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.engines.reserving import cycles, mack, methods, patterns, tails
from app.engines.reserving.interpolation import factor_at
from app.engines.reserving.triangles import Floats, Mask, latest, latest_index
from app.studies.reserves.inputs.fields import Benchmark
from app.studies.reserves.selections.fields import AVERAGE_TITLES, Average, Averaging, Development
from app.studies.reserves.uncertainty import SIGMA_RULES, Uncertainty

AVERAGES = {
    "volume": patterns.volume_weighted,
    "simple": patterns.simple_average,
    "geometric": patterns.geometric_average,
    "median": patterns.median_average,
}
_UNSELECTED = Development()


class OffCycle(NamedTuple):
    """A last diagonal that falls between the history's ages."""

    amounts: Floats
    ages: list[int]
    origin_months: int
    term: int = 0  # of the policies, where the origins are policy periods


@dataclass(frozen=True, eq=False)
class Triangle:
    """One of a book's triangles, cut to the ages at which it was observed. Its name is its exhibit's key.

    Diagonals between those of its cycle are not in `ages` and `values`, and make no link ratios. If the last is one
    of them it is held in `off_cycle`, and developed.
    """

    name: str
    ages: tuple[int, ...]
    values: Floats
    off_cycle: OffCycle | None = None
    whole: "Triangle | None" = None  # with every diagonal, where some are set aside

    @classmethod
    def of(cls, name: str, ages: tuple[int, ...], values: Floats) -> "Triangle":
        observed = ~np.all(np.isnan(values), axis=0)
        kept = tuple(ages[at] for at in np.flatnonzero(observed).tolist())
        return cls(name, kept, values[:, observed])

    def valued_at(self, current_ages: Sequence[int], origin_months: int, term: int = 0) -> "Triangle":
        """Sets aside the diagonals that fall between those at which the history is whole."""
        kept = cycles.cycle(self.values, self.ages, current_ages, origin_months)
        if kept.all():
            return self
        ages = tuple(np.array(self.ages)[kept].tolist())
        between = ~np.isin(self.latest_ages, ages) & ~np.isnan(self.latest)
        last = OffCycle(self.latest, self.latest_ages, origin_months, term) if between.any() else None
        return Triangle(self.name, ages, self.values[:, kept], last, self)

    @cached_property
    def latest(self) -> Floats:
        return self.off_cycle.amounts if self.off_cycle else latest(self.values)

    @cached_property
    def latest_ages(self) -> list[int]:
        return self.off_cycle.ages if self.off_cycle else [self.ages[at] for at in latest_index(self.values).tolist()]

    @cached_property
    def pairs(self) -> Mask:
        return patterns.pairs(self.values)

    def as_ratio(self) -> "Triangle":
        """The same, but that an origin younger than the first age takes that age's factor.

        Amounts are extrapolated there as their exposure is earned, and a ratio does not grow with exposure.
        """
        if (last := self.off_cycle) is None or min(last.ages) >= self.ages[0]:
            return self
        return replace(self, off_cycle=last._replace(ages=[max(age, self.ages[0]) for age in last.ages]))

    @property
    def has_history(self) -> bool:
        """Whether any origin was seen at two successive ages."""
        return bool(self.pairs.any())


class Rule(NamedTuple):
    """An average of link ratios. The window is taken first, then the exclusions, then the high and the low."""

    average: Average = "volume"
    latest: int | None = None
    drop_high_low: bool = False

    @classmethod
    def of(cls, choice: Averaging) -> "Rule":
        return cls(choice.average, choice.latest, choice.drop_high_low)

    @property
    def key(self) -> str:
        return self.average + (f"_{self.latest}" if self.latest else "") + ("_medial" if self.drop_high_low else "")

    @property
    def title(self) -> str:
        details = [f"latest {self.latest}"] * bool(self.latest) + ["without high and low"] * self.drop_high_low
        plain = not details and self.average in ("simple", "geometric")
        return ", ".join([AVERAGE_TITLES[self.average] + " average" * plain, *details])

    def window(self, triangle: Triangle) -> Mask:
        return patterns.most_recent(triangle.pairs, self.latest) if self.latest else triangle.pairs

    def apply(self, triangle: Triangle, kept: Mask) -> tuple[Mask, Floats]:
        """The pairs used, and the factors."""
        used = self.window(triangle) & kept
        if self.drop_high_low:
            used = patterns.without_high_and_low(triangle.values, used)
        return used, AVERAGES[self.average](triangle.values, used)


@dataclass(frozen=True, eq=False)
class Pattern:
    rules: tuple[Rule, ...]  # by age
    kept: Mask  # the pairs not excluded
    used: Mask  # those behind the averages
    averages: Floats
    factors: Floats  # the averages, but for typed factors and a benchmark's share


@dataclass(frozen=True)
class Tail:
    factor: float = 1.0
    origin: int | None = None  # the origin that it takes to its carried ultimate
    carried: float = np.nan  # that ultimate
    fit: tails.CurveFit | None = None
    line: str | None = None  # whose industry tail it is


@dataclass(frozen=True, eq=False)
class Projection:
    triangle: Triangle
    pattern: Pattern
    tail: Tail
    choices: Development = _UNSELECTED
    path: str = ""  # of the choices, among the assumptions
    last_sigma: str = "mack"
    benchmark: Benchmark | None = None  # already blended into the pattern and the tail

    @cached_property
    def to_ultimate(self) -> Floats:
        """By age."""
        return patterns.to_ultimate(self.pattern.factors, self.tail.factor)

    @cached_property
    def origin_factors(self) -> Floats:
        """Each origin's factor to ultimate."""
        triangle, oldest = self.triangle, self.tail.origin
        if triangle.off_cycle is None:
            return methods.at_latest_age(triangle.values, self.to_ultimate)
        earning = triangle.off_cycle.origin_months, triangle.off_cycle.term
        factors = np.array([factor_at(age, triangle.ages, self.to_ultimate, *earning) for age in triangle.latest_ages])
        if oldest is not None:
            factors[oldest] = tails.carried_tail(triangle.latest[oldest], self.tail.carried)
        return factors

    @cached_property
    def ultimate(self) -> Floats:
        return methods.chain_ladder(self.triangle.latest, self.origin_factors)

    @property
    def needed_factors(self) -> list[int]:
        """The ages at which a factor is undefined and some origin's ultimate waits for it."""
        triangle = self.triangle
        waiting = np.array(triangle.latest_ages)[np.isnan(self.ultimate) & ~np.isnan(triangle.latest)]
        ahead = np.array(triangle.ages[1:]) > waiting.min(initial=triangle.ages[-1])
        return [triangle.ages[at] for at in np.flatnonzero(ahead & np.isnan(self.pattern.factors))]

    @cached_property
    def variances(self) -> Floats:
        """Mack's sigmas squared: the scatter of all ratios not excluded, about their volume-weighted average."""
        values, kept = self.triangle.values, self.pattern.kept
        return SIGMA_RULES[self.last_sigma](values, patterns.volume_weighted(values, kept), kept)

    @cached_property
    def errors(self) -> mack.MackErrors:
        """Of whole origin periods, with the tail. A position has those on the review's basis."""
        return Uncertainty(self, np.ones(len(self.ultimate))).to_ultimate


def starting_tail(triangle: Triangle, carried: Triangle | None) -> Tail:
    """Takes the oldest origin seen at the last age to its carried ultimate; 1 where none is carried."""
    if carried is not None:
        known = ~np.isnan(triangle.values[:, -1] + carried.latest)
        if known.any():
            oldest = int(known.argmax())
            ultimate = float(carried.latest[oldest])
            return Tail(float(tails.carried_tail(triangle.values[oldest, -1], ultimate)), oldest, ultimate)
    return Tail()
