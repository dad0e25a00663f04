"""Lag factors: completed from a table with gaps, or derived from payments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import fsum


def neighbours(given: Mapping[int, float], duration: int) -> tuple[int | None, int | None]:
    """The nearest durations with a factor, at or before and at or after this one."""
    return (
        max((each for each in given if each <= duration), default=None),
        min((each for each in given if each >= duration), default=None),
    )


def completed(given: Mapping[int, float], length: int) -> list[float]:
    """Straight lines between the factors given, from 0 at duration 0 if that is not given, and 1 beyond them."""
    known = {0: 0.0, **given}
    factors = []
    for duration in range(length):
        before, after = neighbours(known, duration)
        if before is None or after is None:
            factors.append(1.0)
        else:
            share = (duration - before) / (after - before) if after > before else 0.0
            factors.append(known[before] + (known[after] - known[before]) * share)
    return factors


@dataclass(frozen=True)
class Step:
    """Paid claims at one duration and the next, over the underwriting months that have reached the next."""

    months: int
    opening: float
    closing: float


def steps(histories: Sequence[Sequence[float]], length: int) -> list[Step]:
    """Each history is one underwriting month's cumulative paid claims, by duration from 0."""
    found = []
    for duration in range(length - 1):
        reached = [history for history in histories if len(history) > duration + 1]
        if not reached:
            break
        found.append(Step(len(reached), fsum(h[duration] for h in reached), fsum(h[duration + 1] for h in reached)))
    return found


def derived(development: Sequence[Step], last: float) -> list[float]:
    """Volume-weighted chain ladder, worked back from the factor at the oldest duration.

    lag(d) = lag(d + 1) x opening / closing. Dividing this way round lets the early durations, when nothing has
    been paid, come out as 0. A step whose months have paid nothing at either end shows no development.
    """
    factors = [last]
    for step in reversed(development):
        factors.append(factors[-1] * step.opening / step.closing if step.closing else factors[-1])
    return factors[::-1]


def rising(factors: Sequence[float]) -> list[float]:
    """Holds each factor between 0 and every later one, where recoveries made paid claims fall."""
    return [max(0.0, factor) for factor in accumulate(reversed(factors), min, initial=1.0)][:0:-1]


def continued(factors: Sequence[float], longest: int) -> list[float]:
    """The factors, carried on to 1 at their average pace so far, but to no duration beyond `longest`."""
    found, pace = list(factors), factors[-1] / len(factors)
    while found[-1] < 1 and len(found) <= longest:
        found.append(min(1.0, found[-1] + pace))
    return found
