"""Outputs trial by trial.

They are too large to store with every revision. A run leaves its main outputs in this process's memory, and anything
else, or anything since forgotten, is regenerated from the seed.
"""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.cache import MEGABYTE, Cache, bytes_of
from app.engines.dfa.draws import CHUNK_TRIALS
from app.engines.dfa.model import AGES, Figures, Floats
from app.engines.dfa.projection import Projection, project_chunk
from app.findings import InputError
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import AGE_AMOUNTS, BY_AGE, BY_LINE, LINE_FIGURES, OF_COMPANY, Selector, values_of
from app.studies.kind import Chunk

Sample = NDArray[Any]  # (year, trial); single precision, but for surplus
SURPLUS = Selector("surplus")
# Fixed amounts, or nearly proportional to another output. They stay out of the chunks.
_MINOR = (
    *("accrued_income", "other_assets", "other_liabilities", "other_invested", "invested_market", "agents_balances"),
    *("recoverable", "expenses_payable", "premium_tax_payable", "tax_payable", "ceded_written", "principal_received"),
    *("preferred_stocks", "affiliates", "development_recoveries"),
)


# Surplus has a shelf of its own, so that comparing many large scenarios regenerates none of them.
_SURPLUSES: Cache[Sample] = Cache(64 * MEGABYTE, bytes_of)
_OTHERS: Cache[Sample] = Cache(400 * MEGABYTE, bytes_of)
_regenerating = threading.Lock()


def _shelf(selector: Selector) -> Cache[Sample]:
    return _SURPLUSES if selector == SURPLUS else _OTHERS


def _keep(setup: Setup, samples: dict[Selector, Sample]) -> None:
    for selector, sample in samples.items():
        _shelf(selector).put((setup.fingerprint, selector), sample)


def forget() -> None:
    _SURPLUSES.clear()
    _OTHERS.clear()


@dataclass(frozen=True, eq=False)
class Means:
    """Over a run's trials, or of one trial. The trial axis is gone."""

    company: Figures
    lines: Figures
    ages: Figures


@dataclass(frozen=True, eq=False)
class Outcome:
    means: Means
    samples: dict[Selector, Sample]


def line_gains(setup: Setup) -> list[Selector]:
    return [Selector("underwriting_gain", line) for line in range(len(setup.model.lines))]


def _main_of_lines(setup: Setup) -> list[Selector]:
    return [*line_gains(setup), *(Selector("net_loss_ratio", line) for line in range(len(setup.model.lines)))]


def _in_chunks(setup: Setup) -> list[Selector]:
    company = [Selector(key) for key in OF_COMPANY if key not in _MINOR]
    wanted = dict.fromkeys([*company, *_main_of_lines(setup), *(actual.selector for actual in setup.actuals)])
    return [selector for selector in wanted if selector != SURPLUS]


def _project(setup: Setup, index: int, lines_only: bool = False) -> Projection:
    # Once glibc has freed a block this large, it keeps a chunk's memory for the next instead of mapping it afresh.
    np.empty(31 * 2**20, np.uint8)
    with np.errstate(all="ignore"):
        projection = project_chunk(setup.model, index, setup.given.run.trials, lines_only)
    if not lines_only and not all(
        (np.abs(projection.company[name]) < 1e30).all() for name in ("assets", "liabilities")
    ):
        message = "The projection grows beyond any amount that can be held."
        raise InputError.of("overflow", message, "Lower the growth, the inflation or the number of years.")
    return projection


def run_chunk(setup: Setup, index: int) -> Chunk:
    projection = _project(setup, index)
    with np.errstate(over="ignore"):
        outputs = np.array([values_of(projection, selector) for selector in _in_chunks(setup)], np.float32)
    return {"surplus": projection.company["surplus"], "outputs": outputs, **_sums(projection)}


def _sums(projection: Projection) -> dict[str, Floats]:
    return {
        "company": np.array([projection.company[name].sum(axis=-1) for name in OF_COMPANY]),
        "lines": np.array([projection.lines[name].sum(axis=-1) for name in LINE_FIGURES]),
        "ages": np.array([projection.ages[name].sum(axis=-1) for name in AGE_AMOUNTS]),
    }


def _means(sums: dict[str, Floats], trials: int) -> Means:
    levels = ("company", OF_COMPANY), ("lines", LINE_FIGURES), ("ages", AGE_AMOUNTS)
    return Means(*(dict(zip(names, sums[level] / trials, strict=True)) for level, names in levels))


def of_one_trial(projection: Projection) -> Means:
    return _means(_sums(projection), 1)


def _room(setup: Setup, selectors: Iterable[Selector]) -> dict[Selector, Sample]:
    shape = setup.given.run.years, setup.given.run.trials
    return {selector: np.empty(shape, float if selector == SURPLUS else np.float32) for selector in selectors}


def _trials_of(chunk: int) -> slice:
    return slice(chunk * CHUNK_TRIALS, (chunk + 1) * CHUNK_TRIALS)


def gather(setup: Setup, chunks: Iterable[Chunk]) -> Outcome:
    selectors = _in_chunks(setup)
    samples = _room(setup, [SURPLUS, *selectors])
    sums: dict[str, Floats] = {}
    for index, chunk in zip(range(setup.chunks), chunks, strict=True):
        for selector, values in ((SURPLUS, chunk["surplus"]), *zip(selectors, chunk["outputs"], strict=True)):
            samples[selector][:, _trials_of(index)] = values
        sums = {level: sums.get(level, 0) + chunk[level] for level in ("company", "lines", "ages")}
    _keep(setup, samples)
    return Outcome(_means(sums, setup.given.run.trials), samples)


def samples_of(setup: Setup, selectors: Sequence[Selector]) -> dict[Selector, Sample]:
    def held(wanted: Iterable[Selector]) -> dict[Selector, Sample]:
        found = {selector: _shelf(selector).find((setup.fingerprint, selector)) for selector in wanted}
        return {selector: sample for selector, sample in found.items() if sample is not None}

    if len(samples := held(selectors)) == len(set(selectors)):
        return samples
    with _regenerating:
        samples |= held(selectors)
        if missing := [selector for selector in selectors if selector not in samples]:
            likely = _asked_for_next(setup, missing[0])
            samples |= _regenerate(setup, [*(set(likely) - set(held(likely)) - set(missing)), *missing])
    return {selector: samples[selector] for selector in selectors}


def _asked_for_next(setup: Setup, selector: Selector) -> list[Selector]:
    """A pass through the trials costs much the same whatever it keeps, so it keeps what may be wanted next."""
    if selector.line is None:
        likely = [*map(Selector, OF_COMPANY), *_main_of_lines(setup)]
    else:
        likely = [selector._replace(line=line) for line in range(len(setup.model.lines))]
        likely += [Selector(output, selector.line) for output in BY_LINE]
        likely += [Selector(output, selector.line, age) for output in BY_AGE for age in range(len(AGES))]
    return likely[: 250 * 2**20 // (4 * setup.given.run.trials * setup.given.run.years)]


def _regenerate(setup: Setup, selectors: Iterable[Selector]) -> dict[Selector, Sample]:
    samples = _room(setup, selectors)
    lines_only = all(selector.line is not None for selector in samples)
    for index in range(setup.chunks):
        projection = _project(setup, index, lines_only)
        with np.errstate(over="ignore"):
            for selector, sample in samples.items():
                sample[:, _trials_of(index)] = values_of(projection, selector)
    _keep(setup, samples)
    return samples
