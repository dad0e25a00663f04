"""A position's answer, worked out without any exhibit."""

from dataclasses import dataclass
from math import isfinite

import numpy as np

from app.engines.reserving.calibrated.ranges import PERCENTILES
from app.engines.reserving.triangles import divide
from app.studies.reserves.answer.benchmark import benchmark_of, untested_on
from app.studies.reserves.answer.figures import Answer, starting_range
from app.studies.reserves.answer.outcomes import Outcomes
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.health.costs import is_lag_book
from app.studies.reserves.health.hindsight import hindsight_of
from app.studies.reserves.position import Position


@dataclass(frozen=True)
class LineAnswer(Answer):
    outcomes: Outcomes | None = None  # of the reserve
    own_spread: str | None = None  # why the spread is the book's own; None where it is the benchmark's
    run_outs: int = 0  # how many of a lag triangle's past reserves give the spread, if they do


@kept
def answer_of(position: Position) -> LineAnswer:
    """The five figures of a position, and the chance that what is carried is enough."""
    carried, indicated = _defined(position.carried_reserve), _defined(position.indicated_reserve)
    estimate, own_spread = position.ultimate("calibrated"), _why_own_spread(position)
    hindsight = hindsight_of(position)
    error = hindsight.error(indicated) if hindsight and indicated is not None else None
    outcomes = None if indicated is None else _outcomes(position, indicated, own_spread is not None, error)
    return LineAnswer(
        basis=position.basis,
        units=position.book.units,
        carried=carried,
        indicated=indicated,
        benchmark=None if is_lag_book(position.book, position.basis) else _defined(position.reserve_for(estimate)),
        reasonable=None if indicated is None else _reasonable(position, indicated),
        percentiles=tuple(outcomes.quantiles(PERCENTILES).tolist()) if outcomes else None,
        chance=_defined(outcomes.chance(carried)) if outcomes and carried is not None else None,
        outcomes=outcomes,
        own_spread=own_spread,
        run_outs=len(hindsight.counted) if hindsight and error else 0,
    )


def horizon_paid(position: Position) -> Outcomes | None:
    """Cumulative paid at the triangle's last age, summed over origins, as the selections forecast it.

    Each origin's indicated reserve falls before and after that age in the benchmark's proportions.
    """
    benchmark = benchmark_of(position.book, position.basis)
    if benchmark is None or position.paid is None or position.selected is None or np.isnan(position.selected).any():
        return None
    made, paid = benchmark.made, position.paid.latest
    payments, reserve = benchmark.by_origin(made.payments), benchmark.by_origin(made.payments + made.tail)
    is_open = benchmark.by_origin(made.evidence.books.last - made.evidence.books.now * 1.0) > 0
    share = np.where(reserve == 0, is_open, np.clip(divide(payments, reserve), 0, 1))
    median = float((payments + share * (position.selected - paid - reserve)).sum())
    return Outcomes.by_benchmark(float(paid.sum()), median, made.range)


def _defined(amount: float | None) -> float | None:
    return amount if amount is not None and isfinite(amount) else None


def _reasonable(position: Position, indicated: float) -> tuple[float, float]:
    chosen = position.choices.reasonable_range
    low, high = starting_range(indicated, position.assumptions.adequate_within)
    low = low if chosen.below is None else indicated - chosen.below * abs(indicated)
    high = high if chosen.above is None else indicated + chosen.above * abs(indicated)
    # An amount stays as typed while the selections move, and no range can leave out its own central estimate.
    low = low if chosen.low is None else min(chosen.low, indicated)
    return low, high if chosen.high is None else max(chosen.high, indicated)


def _why_own_spread(position: Position) -> str | None:
    if unlike := untested_on(position.book, position.paid.ages if position.paid else ()):
        return f"the benchmark is untested on {unlike}"
    return None if benchmark_of(position.book, position.basis) else "the benchmark cannot take this book"


def _outcomes(position: Position, indicated: float, is_own: bool, past_error: float | None) -> Outcomes | None:
    prior, benchmark = position.prior_reserve, benchmark_of(position.book, position.basis)
    if benchmark and not is_own:
        return Outcomes.by_benchmark(prior, indicated - prior, benchmark.made.reserve_range)
    error = past_error or position.reserve_error
    return Outcomes.by_error(prior, indicated - prior, error) if error > 0 else None
