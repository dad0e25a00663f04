"""Each earlier month's reserve, made again from what was then known, against its run-out."""

from dataclasses import dataclass
from math import expm1, hypot, isnan, log1p, sqrt

import numpy as np

from app.engines.reserving import methods, patterns
from app.engines.reserving.pmpm import NORMAL_95, spread_of
from app.engines.reserving.triangles import Floats, divide, latest
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.health.costs import costs_at, doubtful_amount, is_lag_book
from app.studies.reserves.health.members import members_of
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Triangle
from app.studies.reserves.selections.patterns import select_pattern

MOST_MONTHS = 24
RANGE_MONTHS = 12  # the latest, as older reserves had less history behind them than today's
FEWEST_MONTHS = 6  # of history behind a reserve
RUN_OUT = 0.75  # the share of a run-out that must be paid before it counts toward the range


@dataclass(frozen=True)
class Recast:
    month: str
    reserve: float
    paid_since: float
    still_unpaid: float  # by today's selections

    @property
    def run_out(self) -> float:
        return self.paid_since + self.still_unpaid

    @property
    def has_run_out(self) -> bool:
        return self.reserve > 0 and self.run_out > 0 and self.paid_since >= RUN_OUT * self.run_out


@dataclass(frozen=True)
class Hindsight:
    recasts: list[Recast]
    counted: list[Recast]  # those behind the range
    sigma: float  # of the logarithm of run-out over reserve; NaN where too few count
    doubtful: float = 0.0  # what the reserve would gain if its months were all in line

    def error(self, reserve: float) -> float | None:
        """A reserve's standard error on this record, widened so that its 90% range takes in the months in doubt."""
        if not reserve > 0:
            return None
        sigma = hypot(self.sigma, log1p(max(self.doubtful / reserve, -0.9)) / NORMAL_95)
        return reserve * sqrt(expm1(sigma**2)) if 1e-9 < sigma < 5 else None


@kept
def hindsight_of(position: Position) -> Hindsight | None:
    """None unless the book is a lag triangle."""
    book = position.book
    if "paid" not in position.projections or position.selected is None or not is_lag_book(book, position.basis):
        return None
    paid, recasts = position.projections["paid"].triangle.latest, []
    for count in range(max(FEWEST_MONTHS, len(book.origins) - MOST_MONTHS), len(book.origins) + 1):
        if back := book.current_ages[count - 1] - 1:
            then, ultimate = _as_it_stood(position, count, back)
            amounts = ultimate - then, paid[:count] - then, (position.selected - paid)[:count]
            recasts.append(Recast(book.origins[count - 1], *(float(each.sum()) for each in amounts)))
    recasts = [each for each in recasts if not isnan(each.reserve + each.run_out)]
    is_alike = book.current_ages[-1] == 1  # a reserve made with months of run-out errs as none of these did
    counted = [each for each in recasts if is_alike and each.has_run_out][-RANGE_MONTHS:]
    ratios = np.array([each.run_out / each.reserve for each in counted])
    return Hindsight(recasts, counted, spread_of(ratios), doubtful_amount(position))


def _as_it_stood(position: Position, count: int, back: int) -> tuple[Floats, Floats]:
    """The first months' paid and ultimate claims, `back` months ago, on today's averages, settings and PMPM weights."""
    book, today = position.book, position.projections["paid"]
    ages = today.triangle.ages
    values = np.where(np.array(ages) <= np.array(book.current_ages)[:, None] - back, today.triangle.values, np.nan)
    triangle = Triangle(today.triangle.name, ages, values)
    pattern = select_pattern(book, triangle, today.choices)
    factors = np.where(triangle.pairs.any(axis=0), pattern.factors, today.pattern.factors)
    by_age = patterns.to_ultimate(factors, today.tail.factor)
    paid, to_ultimate = latest(values[:count]), methods.at_latest_age(values[:count], by_age)
    completed = methods.chain_ladder(paid, to_ultimate)
    if "pmpm" not in position.weights or (members := members_of(book)) is None:
        return paid, completed
    share = np.nan_to_num(divide(position.weights["pmpm"], sum(position.weights.values())))[-count:]
    by_pmpm = costs_at(book, position.assumptions.pmpm, members, paid, to_ultimate).ultimate
    return paid, methods.weighted(np.array([by_pmpm, completed]), np.array([share, 1 - share]))
