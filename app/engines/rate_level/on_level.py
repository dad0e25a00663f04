"""Factors that restate a policy year's premium at current rates, and its losses at current benefits."""

import calendar
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from app.engines.rate_level.rounding import Rounding


@dataclass(frozen=True)
class Change:
    """A history is a list of these, oldest first. The first is the base, and its factor is not used."""

    effective: date
    factor: float
    row: int | None  # its index in its table
    share: float | None = None  # loss cost ÷ rate, where it is given


@dataclass(frozen=True)
class Level:
    change: Change
    index: float
    portion: float | None  # None for a level that only carries the chain of indices
    product: float | None


@dataclass(frozen=True)
class OnLevel:
    levels: Mapping[str, Sequence[Level]]  # by market; benefits have one list, by component
    later: Sequence[Change]  # the changes after the year's last level
    later_factor: float
    current_index: float
    average_index: float
    factor: float


def months_from(year: int, when: date) -> float:
    """From January 1 of the year, to the nearest half month."""
    days = calendar.monthrange(when.year, when.month)[1]
    return (when.year - year) * 12 + when.month - 1 + math.floor(2 * (when.day - 1) / days + 0.5) / 2


def in_force(history: Sequence[Change], when: date) -> Change:
    return [change for change in history if change.effective <= when][-1]


def between(history: Sequence[Change], after: date, until: date = date.max) -> list[Change]:
    return [change for change in history if after < change.effective <= until]


def months_written(year: int, history: Sequence[Change]) -> dict[date, float]:
    """The parallelogram for premium: with policies written evenly, the months of the year at each rate level."""
    edges = [min(max(months_from(year, change.effective), 0), 12) for change in history]
    spans = zip(history, pairwise([*edges, 12]), strict=True)
    return {change.effective: end - start for change, (start, end) in spans if end > start}


def losses_before(months: float, term: int, rounding: Rounding, span: int = 12) -> float:
    """The parallelogram for benefits: the share of a policy year's accidents before a time, for even writing.

    For annual policies it is t²/2 up to t = 1 year, and 1 − (2 − t)²/2 after. The smaller corner is the one rounded.
    `span` is the months of writing, where it is not a year.
    """

    def corner(width: float) -> float:
        return rounding.factor((max(0, width) ** 2 - max(0, width - min(span, term)) ** 2) / (2 * span * term))

    return corner(months) if 2 * months <= span + term else 1 - corner(span + term - months)


def loss_cost_shares(history: Sequence[Change], rates: Sequence[Change], rounding: Rounding) -> dict[date, float]:
    """Loss cost ÷ rate at each change: as given, or the last share × the change in loss costs ÷ that in rates."""
    shares = {history[0].effective: history[0].share or 1.0}
    for last, change in pairwise(history):
        in_rates = math.prod(each.factor for each in between(rates, last.effective, change.effective))
        shares[change.effective] = change.share or rounding.factor(shares[last.effective] * change.factor / in_rates)
    return shares


def premium_on_level(
    portions: Mapping[str, Mapping[date, float]],
    histories: Mapping[str, Sequence[Change]],
    shares: Mapping[str, Mapping[date, float]],
    rate_market: str,
    rounding: Rounding,
) -> OnLevel:
    """The rate market's index is 1 at the year's oldest level; another market's starts at its loss cost share."""
    dates = [when for levels in portions.values() for when in levels]
    rates = histories[rate_market]
    base = _chain(rates, min(dates), max(dates), 1.0, portions.get(rate_market, {}), rounding)
    levels = {}
    for market, own in portions.items():
        if market != rate_market:
            rate_index = [level.index for level in base if level.change.effective <= min(own)][-1]
            start = rounding.factor(shares[market][min(own)] * rate_index)
            levels[market] = _chain(histories[market], min(own), max(own), start, own, rounding)
    return _on_level({**levels, rate_market: base}, base[-1], rates, rounding)


def benefit_on_level(component: str, year: int, history: Sequence[Change], term: int, rounding: Rounding) -> OnLevel:
    within = [change for change in history[1:] if 0 < months_from(year, change.effective) < 12 + term]
    opening = [history[0], *(change for change in history[1:] if months_from(year, change.effective) <= 0)][-1]
    edges = [0.0, *(losses_before(months_from(year, change.effective), term, rounding) for change in within), 1.0]
    spans = zip([opening, *within], pairwise(edges), strict=True)
    portions = {change.effective: rounding.factor(end - start) for change, (start, end) in spans}
    levels = _chain(history, opening.effective, max(portions), 1.0, portions, rounding)
    return _on_level({component: levels}, levels[-1], history, rounding)


def _chain(
    history: Sequence[Change], first: date, last: date, index: float, portions: Mapping[date, float], rounding: Rounding
) -> list[Level]:
    levels: list[Level] = []
    for change in [in_force(history, first), *between(history, first, last)]:
        index = rounding.factor(index * change.factor) if levels else index
        portion = portions.get(change.effective)
        levels.append(Level(change, index, portion, None if portion is None else rounding.factor(index * portion)))
    return levels


def _on_level(
    levels: Mapping[str, Sequence[Level]], last: Level, history: Sequence[Change], rounding: Rounding
) -> OnLevel:
    later = between(history, last.change.effective)
    later_factor = rounding.factor(math.prod(change.factor for change in later))
    current = rounding.factor(last.index * later_factor)
    average = rounding.factor(math.fsum(level.product or 0 for each in levels.values() for level in each))
    return OnLevel(levels, later, later_factor, current, average, rounding.factor(current / average))
