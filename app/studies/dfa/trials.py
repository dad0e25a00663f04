"""The trials that go wrong, and any one trial in full. Trials are numbered from 1."""

import math

import numpy as np
from pydantic import BaseModel, Field

from app.engines.dfa.draws import Draws
from app.engines.dfa.model import Floats, Integers
from app.engines.dfa.projection import draws_of_trial, project
from app.exhibits.formulas import safe_key
from app.exhibits.model import Chart, Column, Exhibit, KeyFigure, Result
from app.studies.dfa import drivers, samples
from app.studies.dfa.exhibits import charts, common, lines, opening, ratios, statements
from app.studies.dfa.exhibits.common import simulated
from app.studies.dfa.exploring import place_of_year
from app.studies.dfa.inputs.events import uses_event_table
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import Selector, values_of
from app.studies.dfa.samples import SURPLUS, line_gains, samples_of

_STORY = "What happened"


class TrialListing(BaseModel):
    trial: int
    year: int = Field(description="The year asked for, or else that of its lowest surplus.")
    surplus: float
    against_mean: float = Field(description="Its surplus less the mean surplus of that year.")
    drivers: dict[str, float] = Field(description="That gap by cause, from the start to that year.")
    main_driver: str | None = Field(description="The cause that cost most. Null where none cost anything.")
    worst_line: str | None = Field(description="The line whose underwriting gain fell furthest below its mean.")


class Trials(BaseModel):
    """Worst first."""

    items: list[TrialListing]
    total: int
    limit: int
    offset: int
    trials: int = Field(description="In the whole run.")
    driver_titles: dict[str, str]
    drivers: Exhibit | None = Field(description="The mean of each driver over every trial that matches.")
    chart: Chart | None


def _gaps(setup: Setup, trials: Integers, until: Integers) -> dict[Selector, Floats]:
    """Each output's sum up to each trial's own year, less the mean of that sum."""
    counted = (np.arange(len(setup.model.years))[:, None] <= until).astype(np.float32)
    return {
        selector: np.einsum("yt,yt->t", sample.take(trials, axis=1), counted, dtype=float)
        - np.cumsum(sample.mean(axis=1, dtype=float))[until]
        for selector, sample in samples_of(setup, drivers.needed(setup)).items()
    }


def list_trials(setup: Setup, below: float | None, year: int | None, limit: int, offset: int) -> Trials:
    surplus = samples_of(setup, [SURPLUS])[SURPLUS]
    until = surplus.argmin(axis=0) if year is None else np.full(surplus.shape[1], place_of_year(setup, year))
    level = np.take_along_axis(surplus, until[None], axis=0)[0]
    matching = np.flatnonzero(level < (np.inf if below is None else below))
    shown = matching[np.argsort(level[matching], kind="stable")[offset : offset + limit]]
    gaps, means = _gaps(setup, shown, until[shown]), surplus.mean(axis=1)
    causes, items = drivers.by_cause(gaps), []
    for at, trial in enumerate(shown.tolist()):
        by_cause = {key: float(values[at]) for key, values in causes.items()}
        by_line = {
            title: float(gaps[each][at]) for title, each in zip(setup.line_titles, line_gains(setup), strict=True)
        }
        listing = TrialListing(
            trial=trial + 1,
            year=setup.model.years[until[trial]],
            surplus=level[trial],
            against_mean=level[trial] - means[until[trial]],
            drivers=by_cause,
            main_driver=_worst(setup, by_cause),
            worst_line=_worst(setup, by_line),
        )
        items.append(listing)
    typical = _mean_drivers(setup, matching, until[matching]) if below is not None and len(matching) else None
    return Trials(
        items=items,
        total=len(matching),
        limit=limit,
        offset=offset,
        trials=surplus.shape[1],
        driver_titles={key: title for key, (title, _) in drivers.DRIVERS.items()},
        drivers=typical,
        chart=typical and charts.bars("What drove them, on average", typical, "gap", largest_first=False),
    )


def _worst(setup: Setup, gaps: dict[str, float]) -> str | None:
    name = min(gaps, key=gaps.__getitem__)
    return name if gaps[name] < -1e-6 * abs(setup.opening["assets"]) else None


def _mean_drivers(setup: Setup, trials: Integers, until: Integers) -> Exhibit:
    causes = drivers.by_cause(_gaps(setup, trials, until))
    costliest = np.bincount(np.argmin(list(causes.values()), axis=0), minlength=len(causes))
    table = common.new_table(setup, "drivers", "These trials against the mean of all", "")
    table.columns = [
        simulated("gap", "Mean effect on surplus", common.amount_format(setup)),
        simulated("main", "Trials where it cost most", "count"),
    ]
    for (key, values), count in zip(causes.items(), costliest, strict=True):
        table.add(key, drivers.DRIVERS[key][0], {"gap": values.mean(), "main": count})
    return table.total(("gap", "main")).done()


def regenerates(setup: Setup, run: Result) -> bool:
    """Whether the seed still gives a stored run's trials, which another release of the model or of NumPy may not."""
    surplus = project(setup.model, draws_of_trial(setup.model, int(str(run.summary["worst_trial"])) - 1)).company[
        "surplus"
    ]
    stored = float(str(run.summary["lowest_surplus"]))
    return math.isclose(surplus.min(), stored, rel_tol=1e-7, abs_tol=1e-7 * abs(setup.opening["assets"]))


def open_trial(setup: Setup, run: Result, number: int) -> Result:
    """`run` is the whole run's result, with whose means the trial is compared."""
    draws, years = draws_of_trial(setup.model, number - 1), setup.model.years
    projection = project(setup.model, draws)
    trial, amount = samples.of_one_trial(projection), common.amount_format(setup)
    totals = {selector: values_of(projection, selector).sum(axis=0) for selector in drivers.needed(setup)}
    by_cause = {key: float(values[0]) for key, values in drivers.by_cause(totals).items()}
    by_line = {
        f"line_{safe_key(line)}": float(totals[selector][0])
        for line, selector in zip(setup.model.lines, line_gains(setup), strict=True)
    }
    causes = _against_mean(setup, "drivers", "Added to surplus, by cause", run.exhibit("tail_drivers"), by_cause)
    gains = _against_mean(setup, "line_gains", "Underwriting gain by line", run.exhibit("capital"), by_line)

    surplus, spread = trial.company["surplus"], run.summary["surplus"]
    assert isinstance(spread, dict)
    bands = {year: each for year, each in spread.items() if isinstance(each, dict)}
    path, ruin = common.by_year(setup, surplus), setup.given.risk.ruin_level
    return Result(
        kind="dfa",
        title=f"Trial {number:,} of {setup.given.run.trials:,}, on seed {setup.given.run.seed}",
        verdict=_verdict(setup, surplus, causes),
        units=setup.given.run.units,
        summary={"trial": number, "surplus": path, "ruined": bool(surplus.min() < ruin), "drivers": dict(by_cause)},
        key_figures=[
            KeyFigure(label=f"Surplus, {year}", value=value, format=amount, formula=f"[balance_sheet!{year}@surplus]")
            for year, value in list(zip(years, surplus, strict=True))[-6:]
        ],
        exhibits=[
            *(causes, gains, *_catastrophes(setup, draws)),
            *statements.statements(setup, trial, "Statements", amount),
            *ratios.of_trial(setup, trial, "Economy and ratios"),
            lines.line_results(setup, trial, "Results by line"),
            *lines.loss_ratios(setup, trial, "Results by line"),
            opening.opening_book(setup),
        ],
        charts=[
            charts.fan(
                "path", "Its surplus among all the trials", causes, amount, bands, ruin, path, True, "This trial"
            ),
            charts.bars("What set it apart from the mean", causes, "gap", False).model_copy(update={"lead": True}),
        ],
    )


def _against_mean(setup: Setup, key: str, title: str, means: Exhibit, own: dict[str, float]) -> Exhibit:
    amount, years = common.amount_format(setup), setup.model.years
    table = common.new_table(setup, key, f"{title}, {years[0]} to {years[-1]}", _STORY)
    table.columns = [
        simulated("own", "This trial", amount),
        simulated("mean", "Mean of all trials", amount),
        Column(key="gap", title="Difference", format=amount, formula="[own]-[mean]"),
    ]
    for name, value in own.items():
        mean = float(means.value(name, "mean") or 0)
        table.add(name, means.row(name).label, {"own": value, "mean": mean, "gap": value - mean})
    return table.total(("own", "mean", "gap")).done()


def _catastrophes(setup: Setup, draws: Draws) -> list[Exhibit]:
    events, amount, built_in = setup.model.events, common.amount_format(setup), not uses_event_table(setup.inputs)
    struck = [
        (float(size * share[:, sort].sum()), year, events.names[sort], float(size))
        for year, share, occurred in zip(setup.model.years, events.share, draws.catastrophes, strict=False)
        for sort, size in zip(occurred.sort.tolist(), occurred.size, strict=True)
    ]
    columns = [
        Column(key="event", title="Focal state" if built_in else "Event", format="text"),
        *([simulated("industry", "Industry loss, before trend", amount)] if built_in else []),
        simulated("direct", "The company's direct loss", amount),
    ]
    table = common.new_table(
        setup, "events", f"The costliest catastrophes, of {len(struck):,}", _STORY, "Year", *columns
    )
    for at, (loss, year, name, size) in enumerate(sorted(struck, reverse=True)[:5]):
        table.add(at, year, common.shown({"event": name, "industry": size, "direct": loss}, columns))
    return [table.done()] if struck else []


def _verdict(setup: Setup, surplus: Floats, causes: Exhibit) -> str:
    years, ruined = setup.model.years, np.flatnonzero(surplus < setup.given.risk.ruin_level)
    verdict = f"Surplus ends {years[-1]} at {common.amount_in_words(setup, surplus[-1])}."
    if len(ruined):
        verdict = f"The company is ruined in {years[ruined[0]]}. {verdict}"
    elif surplus.min() < min(surplus[-1], setup.opening["surplus"]):
        low = common.amount_in_words(setup, surplus.min())
        verdict = f"{verdict.removesuffix('.')}, after a low of {low} in {years[surplus.argmin()]}."
    gaps = {row.label: float(row.values["gap"] or 0) for row in causes.rows if row.kind == "body"}
    cause = max(gaps, key=lambda label: abs(gaps[label]))
    if abs(gaps[cause]) < 1e-6 * abs(setup.opening["assets"]):
        return verdict
    size, side = common.amount_in_words(setup, abs(gaps[cause])), "worse" if gaps[cause] < 0 else "better"
    return f"{verdict} It differs most from the mean in {cause[0].lower()}{cause[1:]}, by {size} for the {side}."


def has_first_rules(run: Result) -> bool:
    """Whether a run was stored by release 0.1.0, whose summary does not say how large claims were treated."""
    return "large_claims" not in run.summary
