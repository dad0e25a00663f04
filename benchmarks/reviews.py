"""Scores the suggested selections and company totals: part of `python -m benchmarks.backtest`, or run alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.stats import norm

from app.data.statements import line_title
from app.engines.reserving.aggregation import MEASURED_CORRELATION, joined
from app.engines.reserving.calibrated.forecast import forecast
from app.engines.reserving.calibrated.ranges import PERCENTILES
from app.engines.reserving.scoring import Trials
from app.engines.reserving.triangles import Floats
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.forecasting.outcomes import with_hindsight
from app.studies.reserves.forecasting.reviewed import reviewed
from benchmarks.calibrate import samples
from benchmarks.public_data import SCORED_YEAR, industry, outcomes
from benchmarks.scores import print_scores

LATER_VALUATIONS = (2003, 2005, 2007)


@dataclass(frozen=True, eq=False)
class Case:
    """One book's forecast, as percentiles 1 to 99, and what came of it."""

    company: str
    line: str
    is_dense: bool
    paid: float
    actual: float
    percentiles: Floats


def benchmark_cases(year: int) -> list[Case]:
    """The benchmark's payments to the last age, which is what the screen forecasts."""
    sample = samples("all", [year])[year]
    forecasts = forecast(sample.evidence).range.quantiles(PERCENTILES)
    paid = sample.evidence.books.paid_to_date.sum(axis=-1)
    return [
        Case(*each.subject.book.statements[-1].book, each.is_dense, paid[at], sample.actual[at], forecasts[at])
        for at, each in enumerate(outcomes(year))
    ]


def suggested_cases() -> list[Case]:
    """Each review's range of outcomes with the suggested selections, against the reserve as carried at lag 10."""
    books, found = industry("clrd2025.csv").books(), []
    for outcome in outcomes(SCORED_YEAR):
        book = outcome.subject.book
        statements = books[book.company_code, book.line]
        position = reviewed(statements, SCORED_YEAR, book.valuation, "net", suggested=True)
        if percentiles := answer_of(position).percentiles:
            paid = position.paid.latest.sum()
            actual = with_hindsight(statements).triangle("net_carried")[:, -1].sum() - paid
            found.append(Case(book.company_code, book.line, outcome.is_dense, paid, actual, np.array(percentiles)))
    return found


def by_company(cases: Iterable[Case]) -> list[list[Case]]:
    """The cases of each company that has several."""
    companies = defaultdict(list)
    for case in cases:
        companies[case.company].append(case)
    return [lines for lines in companies.values() if len(lines) > 1]


def totals(groups: Iterable[Sequence[Case]], correlation: float = MEASURED_CORRELATION) -> Trials:
    """One trial for the sum of each group of cases."""
    rows = []
    for group in groups:
        total, actual = joined([each.percentiles for each in group], correlation), sum(each.actual for each in group)
        rows.append([sum(each.paid for each in group), actual, *total.percentiles[[49, 4, 94]], total.level_of(actual)])
    return Trials(*np.array(rows).T)


def score_pairs(cases: Iterable[Case]) -> Floats:
    """The normal scores of the outcomes of every two dense lines of one company, in both orders."""

    def score(case: Case) -> float:
        return norm.ppf(np.interp(case.actual, case.percentiles, PERCENTILES))

    companies = by_company(each for each in cases if each.is_dense)
    return np.array([pair for lines in companies for pair in permutations(map(score, lines), 2)])


def print_lines_and_totals(title: str, cases: list[Case]) -> None:
    dense = [each for each in cases if each.is_dense]
    scored = {"Dense books": totals([each] for each in dense)}
    for line in sorted({each.line for each in dense}, key=line_title):
        scored[f"  {line_title(line)}"] = totals([each] for each in dense if each.line == line)
    scored["Companies, over all their lines"] = totals(by_company(cases))
    scored["Companies, over their dense lines"] = totals(by_company(dense))
    for correlation in (0, 1):
        scored[f"  with a correlation of {correlation}"] = totals(by_company(dense), correlation)
    print_scores(title, scored)


def main() -> None:
    cases = {year: benchmark_cases(year) for year in LATER_VALUATIONS}
    print_lines_and_totals("Benchmark, paid by lag 10", cases[SCORED_YEAR])
    print_lines_and_totals("Suggested selections, against carried at lag 10", suggested_cases())
    earlier = {str(year): totals(by_company(c for c in cases[year] if c.is_dense)) for year in LATER_VALUATIONS[:-1]}
    print_scores("Benchmark, companies' dense lines at", earlier)
    pairs = {str(year): score_pairs(each) for year, each in cases.items()}
    for name, each in (pairs | {"all three": np.concatenate(list(pairs.values()))}).items():
        print(f"Correlation between lines at {name}: {np.corrcoef(each.T)[0, 1]:.2f}, from {len(each) // 2} pairs")


if __name__ == "__main__":
    main()
