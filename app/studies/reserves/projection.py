"""Develops one triangle: a pattern, then a tail, then the chain ladder."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from app.engines.reserving import mack, methods, patterns, tails
from app.engines.reserving.triangles import Floats, Mask, latest, latest_index

Average = Literal["volume", "simple"]
AVERAGES = {"volume": patterns.volume_weighted, "simple": patterns.simple_average}


@dataclass(frozen=True, eq=False)
class Triangle:
    """One of a book's triangles, cut to the ages at which it was observed. Its name is its exhibit's key."""

    name: str
    ages: tuple[int, ...]
    values: Floats

    @classmethod
    def of(cls, name: str, ages: tuple[int, ...], values: Floats) -> "Triangle":
        observed = ~np.all(np.isnan(values), axis=0)
        kept = tuple(ages[at] for at in np.flatnonzero(observed).tolist())
        return cls(name, kept, values[:, observed])

    @cached_property
    def latest(self) -> Floats:
        return latest(self.values)

    @cached_property
    def latest_ages(self) -> list[int]:
        return [self.ages[at] for at in latest_index(self.values).tolist()]

    @cached_property
    def pairs(self) -> Mask:
        return patterns.pairs(self.values)

    @property
    def has_history(self) -> bool:
        """Whether any origin was seen at two successive ages."""
        return bool(self.pairs.any())


@dataclass(frozen=True, eq=False)
class Pattern:
    average: Average
    used: Mask  # the pairs behind the factors
    factors: Floats


@dataclass(frozen=True)
class Tail:
    factor: float = 1.0
    origin: int | None = None  # the origin that it takes to its carried ultimate


@dataclass(frozen=True, eq=False)
class Projection:
    triangle: Triangle
    pattern: Pattern
    tail: Tail

    @cached_property
    def to_ultimate(self) -> Floats:
        """By age."""
        return patterns.to_ultimate(self.pattern.factors, self.tail.factor)

    @cached_property
    def origin_factors(self) -> Floats:
        """Each origin's factor to ultimate."""
        return methods.at_latest_age(self.triangle.values, self.to_ultimate)

    @cached_property
    def ultimate(self) -> Floats:
        return methods.chain_ladder(self.triangle.latest, self.origin_factors)

    @cached_property
    def errors(self) -> mack.MackErrors:
        return mack.standard_errors(self.triangle.values, self.pattern.factors, self.pattern.used)


def starting_pattern(triangle: Triangle, average: Average = "volume") -> Pattern:
    """The all-year average at every age."""
    return Pattern(average, triangle.pairs, AVERAGES[average](triangle.values, triangle.pairs))


def starting_tail(triangle: Triangle, carried: Triangle | None) -> Tail:
    """Takes the oldest origin seen at the last age to its carried ultimate; 1 where none is carried."""
    if carried is not None:
        known = ~np.isnan(triangle.values[:, -1] + carried.latest)
        if known.any():
            oldest = int(known.argmax())
            return Tail(float(tails.carried_tail(triangle.values[oldest, -1], carried.latest[oldest])), oldest)
    return Tail()
