"""Scores the usual methods and the benchmark on the CAS Loss Reserve Database: `python -m benchmarks.backtest`.

The score is cumulative paid at lag 10, summed over accident years 1998 to 2007, as forecast at the end of 2007.
"""

from dataclasses import replace

import numpy as np

from app.engines.reserving import methods, patterns
from app.engines.reserving.backtest import trials_by_method
from app.engines.reserving.calibrated.forecast import forecast
from app.engines.reserving.calibrated.parameters import fitted
from app.engines.reserving.scoring import HIGH, LOW, Trials
from app.engines.reserving.triangles import Floats, latest
from app.studies.reserves.forecasting.outcomes import with_hindsight
from benchmarks import reviews
from benchmarks.calibrate import Sample, cross_validated, fit, samples
from benchmarks.public_data import SCORED_YEAR, industry, outcomes
from benchmarks.scores import print_scores

_LACKING = {"no_carried": "No carried ultimates", "no_case": "No case reserves", "paid_only": "Paid and premium alone"}


def usual_methods(sample: Sample) -> dict[str, Trials]:
    """No tail applies: the reported chain ladder at lag 10 is taken as paid."""
    books = sample.evidence.books
    paid = trials_by_method(books, books.last, sample.actual)["paid"]
    reported = _chain_ladder(books.incurred) - paid.paid_to_date
    mean = replace(paid, forecast=(paid.forecast + reported) / 2, level=paid.level * np.nan)
    return {"Paid chain ladder, Mack": paid, "Mean of paid and reported chain ladder": mean}


def _chain_ladder(triangles: Floats) -> Floats:
    to_last_age = patterns.to_ultimate(patterns.volume_weighted(triangles, patterns.pairs(triangles)))
    return methods.chain_ladder(latest(triangles), methods.at_latest_age(triangles, to_last_age)).sum(axis=-1)


def against_later_carried(sample: Sample) -> dict[str, Trials]:
    """The reserve with its tail, against the ultimates that the companies carried at lag 10."""
    books, made = sample.evidence.books, forecast(sample.evidence).reserve_range
    statements = industry("clrd2025.csv").books()
    keys = [(each.subject.book.company_code, each.subject.book.line) for each in outcomes(SCORED_YEAR)]
    paid = books.paid_to_date.sum(axis=-1)
    actual = np.array([with_hindsight(statements[key]).triangle("net_carried")[:, -1].sum() for key in keys]) - paid
    own = Trials(paid, actual, made.median, *made.quantiles([LOW, HIGH]).T, made.level_of(actual))
    carried = replace(own, forecast=books.carried.sum(axis=-1) - paid, level=own.level * np.nan)
    return {
        "Benchmark, as shipped": own.where(sample.dense),
        "  of which workers' compensation": own.where(sample.dense & books.compensation),
        "As carried in 2007": carried.where(sample.dense),
    }


def print_detection(trials: dict[str, Trials]) -> None:
    """How many of the reserves that proved short the screen would have picked out."""
    own, carried = trials["Benchmark, as shipped"], trials["As carried in 2007"].forecast
    short = own.actual > 1.1 * carried
    print(f"Of {len(short)} dense books, {short.sum()} proved more than 10% short by lag 10.")
    for name, flagged in (("the benchmark", carried < own.forecast), ("the 90% range", carried < own.low)):
        print(f"Carried below {name}: {flagged.sum()} books, of which {(flagged & short).sum()} proved so.")


def main() -> None:
    given = samples("all")
    sample, held_out = given[SCORED_YEAR], cross_validated(given)
    later, earlier = ([year for year in given if (year >= 1998) == side] for side in (True, False))
    from_earlier, from_later = (fit([given[year] for year in years]) for years in (earlier, later))
    scored = usual_methods(sample) | {
        "Benchmark, cross-validated by company": held_out[SCORED_YEAR],
        "Benchmark, as shipped": sample.trials(fitted()["all"]),
        "Benchmark, fitted on 1988-1997 triangles": sample.trials(from_earlier),
    }
    print_scores("Dense books at 2007", {name: each.where(sample.dense) for name, each in scored.items()})
    sparse = {name: each.where(~sample.dense) for name, each in list(scored.items())[:3]}
    sparse["  of which paid anything further"] = held_out[SCORED_YEAR].where(~sample.dense & (sample.actual != 0))
    print_scores("Sparse books at 2007", sparse)

    others = {}
    for year, each in given.items():
        if year != SCORED_YEAR:
            others[f"{year}, cross-validated"] = held_out[year].where(each.dense)
    for year in earlier:
        others[f"{year}, fitted on 1998-2007 alone"] = given[year].trials(from_later).where(given[year].dense)
    print_scores("Dense books at other valuations", others)
    lacking = {name: cross_validated(samples(inputs))[SCORED_YEAR] for inputs, name in _LACKING.items()}
    books = replace(sample.evidence.books, premium=sample.evidence.books.premium * 0)
    lacking["No premium (as shipped)"] = replace(sample, evidence=sample.evidence.of(books)).trials(fitted()["all"])
    print_scores("With inputs hidden, at 2007", {name: each.where(sample.dense) for name, each in lacking.items()})
    with_tail = against_later_carried(sample)
    print_scores("Reserve with tail, against carried at lag 10", with_tail)
    print_detection(with_tail)
    reviews.main()


if __name__ == "__main__":
    main()
