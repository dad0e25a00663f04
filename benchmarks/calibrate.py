"""Fits the calibrated method and writes its parameters.json: `python -m benchmarks.calibrate`.

The estimate is fitted first, on the dense books, by a loss that large misses cannot dominate. The range is then fitted
around it by maximum likelihood, on the sparse books too. The sets for books that lack carried amounts or case reserves
come from the same books with those figures hidden.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np
from scipy.optimize import least_squares, minimize

from app.engines.reserving.backtest import calibrated_trials
from app.engines.reserving.calibrated import parameters
from app.engines.reserving.calibrated.experience import Inputs
from app.engines.reserving.calibrated.forecast import Evidence, forecast
from app.engines.reserving.calibrated.parameters import Parameters
from app.engines.reserving.scoring import Trials
from app.engines.reserving.triangles import Floats, Indices, Mask
from app.studies.reserves.forecasting.subjects import experience_of
from benchmarks.public_data import FOLDS, VALUATIONS, fold_of, outcomes

HIDDEN: dict[Inputs, dict[str, None]] = {
    "all": {},
    "no_carried": {"carried": None},
    "no_case": {"incurred": None},
    "paid_only": {"carried": None, "incurred": None},
}
_ORDINARY_MISS = 0.25  # on a log scale; misses beyond it count for less and less
_SPARSE_WEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class Sample:
    """The books of one valuation."""

    weight: float
    evidence: Evidence
    actual: Floats
    dense: Mask
    folds: Indices

    def trials(self, fitted: Parameters) -> Trials:
        return calibrated_trials(forecast(self.evidence, fitted), self.actual)


def samples(inputs: Inputs, years: Iterable[int] = VALUATIONS) -> dict[int, Sample]:
    found = {}
    for year in years:
        cases = outcomes(year)
        books = replace(experience_of([each.subject for each in cases]), **HIDDEN[inputs])
        found[year] = Sample(
            weight=VALUATIONS.get(year, 0.0),
            evidence=Evidence.of(books, np.array([each.until for each in cases])),
            actual=np.array([each.payments.sum() for each in cases]),
            dense=np.array([each.is_dense for each in cases]),
            folds=np.array([fold_of(each) for each in cases]),
        )
    return found


def fit(given: Iterable[Sample], left_out: int | None = None) -> Parameters:
    """`left_out` is a fold of companies that the fit must not see."""
    used = [(sample, sample.folds != left_out) for sample in given]
    return _fit_range(used, _fit_estimate(used))


def _fit_estimate(used: list[tuple[Sample, Mask]]) -> Parameters:
    evidence = used[0][0].evidence
    views = list(evidence.to_last_age)
    signals = ["momentum"] * ("case" in views) + ["growth", "loss_ratio", "compensation"]
    spread = {"bend": 0.5, "floor": 0.1, "thinness": 1.5, "disagreement": 0.5, "downside": 1.0}

    def build(values: Floats) -> Parameters:
        multiple, half, *rest = values.tolist()
        weights, slopes = rest[: len(views)], rest[len(views) :]
        return Parameters(
            dict(zip(views, weights, strict=True)), multiple, half * 10, dict(zip(signals, slopes, strict=True)), spread
        )

    def misses(values: Floats) -> Floats:
        parts = []
        for sample, seen in used:
            chosen = seen & sample.dense
            bend = 0.01 * sample.evidence.books.paid_to_date.sum(axis=-1)[chosen]
            estimate = forecast(sample.evidence, build(values)).range.median[chosen]
            miss = np.arcsinh(estimate / bend) - np.arcsinh(sample.actual[chosen] / bend)
            parts.append(np.sign(miss) * np.sqrt(sample.weight * np.log1p((miss / _ORDINARY_MISS) ** 2)))
        return np.concatenate(parts)

    start = [1.0, 1.5] + [1 / len(views)] * len(views) + [0.01] * len(signals)
    lowest = [0.0, 0.1] + [0.0] * len(views) + [-1.0] * len(signals)
    return build(least_squares(misses, start, bounds=(lowest, 10), ftol=1e-6).x)


def _fit_range(used: list[tuple[Sample, Mask]], estimate: Parameters) -> Parameters:
    def build(logs: Floats) -> Parameters:
        return replace(estimate, spread=dict(zip(estimate.spread, np.exp(logs).tolist(), strict=True)))

    def surprise(logs: Floats) -> float:
        total = 0.0
        for sample, seen in used:
            made = forecast(sample.evidence, build(logs)).range
            misses = made.standardised(sample.actual)
            scale = made.spread * made.stretch(misses) * np.hypot(sample.actual, made.bend)
            density = -2.5 * np.log1p(misses**2 / 4) - np.log(scale / sample.evidence.books.lump[:, 0])
            # A closed book pays exactly nothing, which a density would reward without limit.
            counted = seen & (sample.actual != 0)
            # A late starter's last ages are a default, which says nothing of how far the views miss.
            counted &= (sample.evidence.books.reached == sample.evidence.books.last).all(axis=-1)
            total -= sample.weight * (density * np.where(sample.dense, 1, _SPARSE_WEIGHT))[counted].sum()
        return total / 1000

    return build(minimize(surprise, np.log(list(estimate.spread.values())), method="L-BFGS-B", tol=1e-7).x)


def cross_validated(given: Mapping[int, Sample]) -> dict[int, Trials]:
    """Each book forecast by parameters that never saw its company."""
    fits = [fit(given.values(), fold) for fold in range(FOLDS)]
    found = {}
    for year, sample in given.items():
        by_fold = [vars(sample.trials(each)) for each in fits]
        found[year] = Trials(*(np.choose(sample.folds, [each[name] for each in by_fold]) for name in by_fold[0]))
    return found


def main() -> None:
    fitted = {inputs: asdict(fit(samples(inputs).values())) for inputs in HIDDEN}
    rounded = json.loads(json.dumps(fitted), parse_float=lambda text: round(float(text), 3))
    parameters.FILE.write_text(json.dumps(rounded, indent=2) + "\n")
    print(f"Wrote {parameters.FILE.name}: {json.dumps(rounded)}")


if __name__ == "__main__":
    main()
