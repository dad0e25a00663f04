"""A filing rounds at every step, and the next step uses the rounded figure."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

FACTOR_PLACES = 4
COEFFICIENT_PLACES = 6


def half_up(value: float, places: int) -> float:
    """As a spreadsheet's ROUND: ties go away from zero, and are judged on 15 significant digits."""
    scale = 10**places
    scaled = abs(value) * scale
    if not scaled < 1e15:
        if not math.isfinite(value):
            raise OverflowError("a figure is too large to hold")
        return value
    if abs(scaled % 1 - 0.5) < 1e-14 * scaled:
        return float(Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP))
    whole = math.floor(scaled + 0.5)
    return (whole if value > 0 else -whole) / scale


@dataclass(frozen=True)
class Rounding:
    as_filed: bool

    def factor(self, value: float) -> float:
        return half_up(value, FACTOR_PLACES) if self.as_filed else value

    def amount(self, value: float) -> float:
        return half_up(value, 0) if self.as_filed else value

    def coefficient(self, value: float) -> float:
        return half_up(value, COEFFICIENT_PLACES) if self.as_filed else value

    def average(self, factors: Collection[float | None]) -> float | None:
        """The straight average of those that are defined."""
        defined = [factor for factor in factors if factor is not None]
        return self.factor(math.fsum(defined) / len(defined)) if defined else None
