"""Annual trends, fitted to the latest points of an evenly spaced series."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.engines.rate_level.trend import exponential_fit

FEWEST_POINTS = 3


@dataclass(frozen=True)
class Fit:
    annual: float  # 0.05 for 5% a year
    fitted: Sequence[float]  # at each point that was fitted


def fit_latest(values: Sequence[float], points: int, months_apart: int) -> Fit | None:
    """The exponential curve through the latest points; None if they are too few or one is not above zero."""
    curve = exponential_fit(values[-points:]) if FEWEST_POINTS <= points <= len(values) else None
    if curve is None:
        return None
    level, growth = curve
    return Fit(growth ** (12 / months_apart) - 1, [level * growth**x for x in range(1, points + 1)])


def usual_spans(count: int, months_apart: int) -> list[int]:
    """The numbers of points that are customarily fitted, longest first."""
    shorter = {1: (48, 36, 24, 18, 12), 3: (16, 12, 8, 6, 4)}.get(months_apart, (10, 7, 5, 4, 3))
    return [count, *(each for each in shorter if each < count)] if count >= FEWEST_POINTS else []
