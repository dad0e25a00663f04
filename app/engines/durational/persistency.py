"""Persistency, estimated by following each issue year's premium into the next calendar year."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum

Cell = tuple[int, int]  # calendar year, duration


@dataclass(frozen=True)
class Estimate:
    years: tuple[int, ...]  # the calendar years of the opening premium
    opening: float
    renewed: float

    @property
    def persistency(self) -> float:
        return self.renewed / self.opening


def estimate(premium: Mapping[Cell, float]) -> dict[int, Estimate]:
    """p(d) = sum of P(y + 1, d + 1) / sum of P(y, d), over the years that give both. A zero counts; a gap does not."""
    found = {}
    for duration in sorted({duration for _, duration in premium}):
        years = tuple(sorted(y for y, d in premium if d == duration and (y + 1, d + 1) in premium))
        if (opening := fsum(premium[year, duration] for year in years)) > 0:
            found[duration] = Estimate(years, opening, fsum(premium[year + 1, duration + 1] for year in years))
    return found
