"""Statistics of simulated values, each with its simulation error (one standard error)."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from app.engines.dfa.model import Floats, Integers

Tail = Literal["low", "high"]


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float


UNKNOWN = Estimate(math.nan, math.nan)


def mean_of(values: NDArray[Any]) -> Estimate:
    if not len(values):
        return UNKNOWN
    error = values.std(ddof=1, dtype=float) / math.sqrt(len(values)) if len(values) > 1 else math.nan
    return Estimate(float(values.mean(dtype=float)), float(error))


def chance_of(count: int, trials: int) -> Estimate:
    """The error is unknown, not nil, where it happened in no trial or in all."""
    if not trials:
        return UNKNOWN
    return Estimate(count / trials, math.sqrt(count * (trials - count) / trials**3) or math.nan)


def tail_count(trials: int, level: float) -> int:
    return max(math.ceil(round(trials * (1 - level), 9)), 1)


def worst_trials(values: Floats, level: float) -> Integers:
    """The lowest 1 − level of them, worst first; ties go by trial."""
    count = tail_count(len(values), level)
    within = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return within[np.argsort(values[within], kind="stable")][:count]


def co_tvar(part: Floats, whole: Floats, level: float) -> Estimate:
    """How far a part falls short of its mean in the trials where the whole is worst.

    Its error is that of a TVaR, with the part's mean at the tail's edge, from the trials about it, in place of the VaR.
    """
    count = tail_count(len(whole), level)
    reach = math.isqrt(count)
    worst = part[worst_trials(whole, max(1 - (count + reach) / len(whole), 0))]
    tail, edge = mean_of(worst[:count]), worst[count - reach :].mean()
    error = math.sqrt(tail.error**2 + level * (tail.value - edge) ** 2 / count)
    return Estimate(float(part.mean()) - tail.value, error)


class Distribution:
    """The trials in which a value is defined, in order."""

    def __init__(self, values: NDArray[Any]) -> None:
        ordered = np.sort(values)
        self.values = ordered[: np.searchsorted(ordered, np.nan)]
        self.count, self.undefined = len(self.values), len(values) - len(self.values)

    def mean(self) -> Estimate:
        return mean_of(self.values)

    def sd(self) -> float:
        return self.mean().error * math.sqrt(self.count)

    def percentile(self, share: float) -> float:
        """Interpolated, as by a spreadsheet's PERCENTILE."""
        if not self.count:
            return math.nan
        place = min(max(share, 0), 1) * (self.count - 1)
        low, high = float(self.values[math.floor(place)]), float(self.values[math.ceil(place)])
        return low + (high - low) * (place % 1)

    def value_at_risk(self, level: float, tail: Tail) -> Estimate:
        """The error is half the distance between the order statistics one binomial deviation to either side.

        It is unknown where that reaches past the last trial.
        """
        if not self.count:
            return UNKNOWN
        share = 1 - level if tail == "low" else level
        step = math.sqrt(share * (1 - share) / self.count)
        error = (self.percentile(share + step) - self.percentile(share - step)) / 2
        return Estimate(self.percentile(share), error if step < min(share, 1 - share) else math.nan)

    def tail_value_at_risk(self, level: float, tail: Tail) -> Estimate:
        """The mean of the worst trials. Its variance is (Var(tail) + level × (TVaR − VaR)²) / their number."""
        count = tail_count(self.count, level)
        worst = mean_of(self.values[:count] if tail == "low" else self.values[-count:])
        beyond = worst.value - self.value_at_risk(level, tail).value
        return Estimate(worst.value, math.sqrt(worst.error**2 + level * beyond**2 / count))

    def chance_beyond(self, threshold: float, tail: Tail) -> Estimate:
        """Strictly below, or strictly above."""
        below, through = self._counts(threshold)
        return chance_of(below if tail == "low" else self.count - through, self.count)

    def rank(self, value: float) -> float:
        """The share of trials below a value; those equal to it count half."""
        return sum(self._counts(value)) / 2 / self.count if self.count else math.nan

    def _counts(self, value: float) -> tuple[int, int]:
        largest = float(np.finfo(self.values.dtype).max)
        held = self.values.dtype.type(min(max(value, -largest), largest))
        return int(np.searchsorted(self.values, held, "left")), int(np.searchsorted(self.values, held, "right"))

    def histogram(self, bins: int = 40) -> tuple[Floats, Integers]:
        """Round edges over the middle 99%. The counts begin and end with the trials outside them."""
        low, high = self.percentile(0.005), self.percentile(0.995)
        rough = (high - low) / bins if high - low > 1e-6 * abs(high) else abs(high) / 100 or 1
        power = 10 ** math.floor(math.log10(rough))
        width = next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= rough)
        edges = np.arange(math.floor(low / width), math.floor(high / width) + 2) * float(width)
        return edges, np.diff(np.searchsorted(self.values, edges), prepend=0, append=self.count)
