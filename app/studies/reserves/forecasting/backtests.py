"""Runs every method on books as they stood, and keeps what each expected beside what was then paid."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from app.data.statements import Statement
from app.engines.reserving.backtest import trials_by_method
from app.engines.reserving.scoring import Trials
from app.findings import InputError
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.forecasting.outcomes import Outcome, outcome_of, with_hindsight
from app.studies.reserves.forecasting.subjects import batches, leading_basis

METHOD_TITLES = {
    "calibrated": "Benchmark",
    "paid": "Chain ladder, paid",
    "incurred": "Chain ladder, incurred",
    "mean": "Mean of the two chain ladders",
    "cape_cod_paid": "Cape Cod, paid",
    "cape_cod_incurred": "Cape Cod, incurred",
    "benktander_paid": "Benktander, paid",
    "benktander_incurred": "Benktander, incurred",
    "case_outstanding": "Case outstanding",
    "carried": "As carried",
}
_BOOKS_AT_ONCE = 1000
_MOST_YEARS_BACK = 30
_NO_FORECAST = (np.nan,) * 4


@dataclass(frozen=True)
class Backtest:
    """One book at one valuation."""

    company_code: str
    company_name: str
    line: str
    units: str | None
    basis: str
    year: int
    origins: int
    last_age: int
    is_dense: bool
    is_complete: bool
    paid_to_date: float
    actual: float
    forecasts: dict[str, tuple[float, ...]]  # by method: the forecast, its 90% range, and the level of the actual


def run_backtests(outcomes: Sequence[Outcome]) -> list[Backtest]:
    found: dict[int, Backtest] = {}
    for places, books in batches([each.subject for each in outcomes]):
        actual = np.array([outcomes[at].payments.sum() for at in places])
        trials = trials_by_method(books, np.array([outcomes[at].until for at in places]), actual)
        rows = {name: np.array([t.forecast, t.low, t.high, t.level]).T.tolist() for name, t in trials.items()}
        for row, at in enumerate(places):
            outcome, book = outcomes[at], outcomes[at].subject.book
            found[at] = Backtest(
                company_code=book.company_code,
                company_name=book.company_name,
                line=book.line,
                units=book.units,
                basis=outcome.subject.basis,
                year=book.valuation // 100,
                origins=len(book.origins),
                last_age=outcome.subject.ages[-1],
                is_dense=outcome.is_dense,
                is_complete=outcome.is_complete,
                paid_to_date=float(books.paid_to_date[row].sum()),
                actual=float(actual[row]),
                forecasts={name: tuple(each[row]) for name, each in rows.items()},
            )
    return [found[at] for at in range(len(outcomes))]


def backtest_book(
    statements: Sequence[Statement], latest_year: int, cuts: int, basis: Basis | None = None
) -> list[Backtest]:
    """At the latest `cuts` valuations, up to `latest_year`, that have an outcome. Raises InputError if none has."""
    hindsight, outcomes, refusals = with_hindsight(statements), [], []
    basis = basis or leading_basis(hindsight)
    first_year = min(value.evaluation for statement in statements for value in statement.values) // 100
    for year in range(latest_year, max(first_year - 1, latest_year - _MOST_YEARS_BACK), -1):
        try:
            outcomes.append(outcome_of(statements, year, hindsight, basis, trim=True))
        except InputError as error:
            refusals += [each for each in error.findings if each.code in ("no-paid", "paid-missing")]
        if len(outcomes) == cuts:
            break
    if not outcomes:
        cause = refusals[0].message if refusals else "No earlier valuation has both a history and later payments."
        remedy = "A back-test needs paid amounts in at least three years."
        raise InputError.of("no-backtest", f"This book cannot be back-tested. {cause}", remedy)
    return run_backtests(outcomes)


def backtest_books(books: Iterable[Sequence[Statement]], year: int) -> list[Backtest | None]:
    """In the order given; None for a book with no forecast in that year, or no known payments after it."""
    remaining, found = iter(books), []
    while some := list(islice(remaining, _BOOKS_AT_ONCE)):
        outcomes = {}
        for at, statements in enumerate(some):
            with suppress(InputError):
                outcomes[at] = outcome_of(statements, year, with_hindsight(statements))
        tests = dict(zip(outcomes, run_backtests(list(outcomes.values())), strict=True))
        found += [tests.get(at) for at in range(len(some))]
    return found


def starting_years(valuations: Iterable[int]) -> list[int]:
    """Years to try in turn: the commonest valuation, for its hindsight; then three diagonals back, or fewer."""
    usual = Counter(valuation // 100 for valuation in valuations).most_common(1)
    return [year - back for year, _ in usual for back in (0, 3, 2, 1)]


def trials_of(tests: Sequence[Backtest], method: str) -> Trials:
    rows = [(each.paid_to_date, each.actual, *each.forecasts.get(method, _NO_FORECAST)) for each in tests]
    return Trials(*np.array(rows, dtype=float).reshape(-1, 6).T)
