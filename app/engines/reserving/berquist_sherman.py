"""Berquist and Sherman's two restatements of a triangle to its latest practice (PCAS LXIV, 1977).

The standard for each age is the newest origin seen at it. Each origin's last cell stands as reported. Origins older
than the last age's standard keep only that cell.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.engines.reserving import methods, patterns
from app.engines.reserving.triangles import Floats, Indices, Mask, divide, latest, latest_index

Doubt = Literal["capped", "extended", "pro-rata", "left-out", "no-average", "few-open"]
FEW_OPEN = 5


@dataclass(frozen=True, eq=False)
class Restated:
    values: Floats
    doubts: dict[Doubt, list[tuple[int, int]]]  # the cells, by origin and age, that go beyond the evidence


def to_closing_rates(paid: Floats, reported: Floats, closed: Floats) -> Restated:
    """Paid as it would have stood had claims always closed at the latest rates, which are of ultimate claims."""
    to_ultimate = patterns.to_ultimate(patterns.volume_weighted(reported, patterns.pairs(reported)))
    claims = methods.chain_ladder(latest(reported), methods.at_latest_age(reported, to_ultimate))
    rates = np.where(np.isnan(paid), np.nan, divide(closed, claims[:, None]))
    wanted = claims[:, None] * latest(rates.T)
    past, values = _past(paid)
    doubts: dict[Doubt, list[tuple[int, int]]] = {}
    for origin, at in np.argwhere(past).tolist():
        values[origin, at], doubt = _paid_at(wanted[origin, at], closed[origin], paid[origin], at)
        if doubt:
            doubts.setdefault(doubt, []).append((origin, at))
    return Restated(values, doubts)


def _paid_at(count: float, closed: Floats, paid: Floats, own: int) -> tuple[float, Doubt | None]:
    """What one origin had paid when `count` claims were closed, on an exponential curve between two of its ages."""
    if abs(count - closed[own]) <= 1e-9 * abs(count):
        return paid[own], None
    seen = np.flatnonzero(~np.isnan(closed + paid))
    if np.isnan(count) or not len(seen):
        return np.nan, "left-out"
    x, y = closed[seen], paid[seen]
    if count > x.max() * (1 + 1e-9):
        return y[np.flatnonzero(x == x.max())[-1]], "capped"
    if count < x.min():
        # The first step's curve is followed back no further than the step is long.
        if len(x) > 1 and x[0] - count <= x[1] - x[0] and 0 < y[0] <= y[1]:
            return _on_curve(count, x[:2], y[:2]), "extended"
        return float(divide(y[x.argmin()] * count, x.min())), "pro-rata"
    count = min(count, x.max())
    steps = np.flatnonzero((np.minimum(x[:-1], x[1:]) <= count) & (count <= np.maximum(x[:-1], x[1:])))
    if not len(steps):
        return y[0], None
    # Counts that stand still or fall can pass the same number twice.
    at = steps[np.abs((seen[steps] + seen[steps + 1]) / 2 - own).argmin()]
    if x[at] == x[at + 1]:
        return y[at + (own > seen[at])], None
    return _on_curve(count, x[at : at + 2], y[at : at + 2]), None


def _on_curve(count: float, closed: Floats, paid: Floats) -> float:
    """A straight line where an amount is not above zero, and so has no logarithm."""
    way = (count - closed[0]) / (closed[1] - closed[0])
    return float(paid[0] * (paid[1] / paid[0]) ** way if paid.min() > 0 else paid[0] + way * (paid[1] - paid[0]))


def to_case_adequacy(paid: Floats, incurred: Floats, open_claims: Floats, trend: float, times: Floats) -> Restated:
    """Paid plus open claims at the latest average case reserve, taken back at `trend` for each unit of `times`."""
    newest = _newest(incurred + paid + open_claims)
    standard = newest, np.arange(paid.shape[1])
    average = divide(incurred - paid, open_claims)[standard]
    usable = (open_claims[standard] > 0) & (average >= 0)
    restated = paid + open_claims * average / (1 + trend) ** (times[newest] - times[:, None])
    past, values = _past(incurred)
    changed = past & usable & (open_claims != 0)
    values[changed] = np.where(open_claims > 0, restated, np.nan)[changed]
    few = (open_claims[standard] < FEW_OPEN) & (open_claims > 2 * open_claims[standard])
    doubts: dict[Doubt, Mask] = {
        "left-out": past & np.isnan(values),
        "no-average": past & ~usable & (open_claims != 0),
        "few-open": changed & few,
    }
    cells = {doubt: [(origin, at) for origin, at in np.argwhere(mask).tolist()] for doubt, mask in doubts.items()}
    return Restated(values, {doubt: each for doubt, each in cells.items() if each})


def _newest(triangle: Floats) -> Indices:
    return latest_index(triangle.T)


def _past(triangle: Floats) -> tuple[Mask, Floats]:
    """The cells to restate, and a copy of the triangle without the history of the origins that are too old."""
    before_last = np.arange(triangle.shape[1]) < latest_index(triangle)[:, None]
    too_old = (np.arange(len(triangle)) < _newest(triangle)[-1])[:, None]
    return before_last & ~too_old & ~np.isnan(triangle), np.where(before_last & too_old, np.nan, triangle)
