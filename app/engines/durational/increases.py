"""Future rate increases with the lapses that they cause, and the level yearly increase that meets a target."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from app.engines.durational.projection import Year

LOWEST, HIGHEST = -0.5, 1.0  # the yearly changes among which a level one is sought
_STEP = 0.01


@dataclass(frozen=True)
class Lapses:
    """Extra lapses = per_point x (increase - tolerated), among policies whose claims are `cost` times the average."""

    per_point: float = 0.0
    tolerated: float = 0.0
    cost: float = 1.0

    def after(self, increase: float) -> float:
        return self.per_point * max(0.0, increase - self.tolerated)


@dataclass(frozen=True)
class Raised:
    """A future year after the increases so far. The three indices are against the projection at current rates."""

    increase: float
    lapses: float
    rates: float
    policies: float
    claims: float
    year: Year


def raised(future: Sequence[Year], increases: Sequence[float], lapses: Lapses) -> list[Raised]:
    """Each year's increase, and the lapses that it causes, fall on its first day."""
    found, rates, policies, claims = [], 1.0, 1.0, 1.0
    for year, increase in zip(future, increases, strict=True):
        lapsed = lapses.after(increase)
        rates, policies, claims = rates * (1 + increase), policies * (1 - lapsed), claims * (1 - lapsed * lapses.cost)
        after = replace(
            year,
            premium=year.premium * rates * policies,
            expected=year.expected * rates * policies,
            claims=None if year.claims is None else year.claims * claims,
        )
        found.append(Raised(increase, lapsed, rates, policies, claims, after))
    return found


def level_increase(slack: Callable[[float], float]) -> float | None:
    """The change nearest 0 at which `slack`, the ratio less its minimum, is used up; None if there is none.

    Lapses can turn the ratio back up at large increases, so the search walks out from 0 before it bisects.
    """
    step = _STEP if slack(0.0) >= 0 else -_STEP
    for count in range(1, round((HIGHEST if step > 0 else LOWEST) / step) + 1):
        if (slack(count * step) >= 0) != (step > 0):
            met, missed = sorted(((count - 1) * step, count * step))
            for _ in range(40):
                middle = (met + missed) / 2
                met, missed = (middle, missed) if slack(middle) >= 0 else (met, middle)
            return met
    return None
