"""Ratios, the IRIS tests, the economy, and actual results against the projection."""

from collections.abc import Sequence

import numpy as np

from app.engines.dfa import ratios
from app.engines.dfa.risk import Distribution
from app.exhibits.build import Cell, ExhibitBuilder
from app.exhibits.formats import show
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.common import simulated
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import OUTPUTS, Selector, title_of
from app.studies.dfa.samples import Means, Outcome, Sample

TRADE = (
    "direct_loss_ratio",
    "ceded_loss_ratio",
    "net_loss_ratio",
    "expense_ratio",
    "combined_ratio",
    "operating_ratio",
)
ECONOMY = ("short_rate", "ten_year_yield", "inflation", "market_return")
CATASTROPHES = ("catastrophe_losses", "net_catastrophe_losses", "largest_catastrophe")
_UNDEFINED = (
    "A ratio to surplus is undefined where surplus is not positive. Tests that look back two years start in the second."
)


def percentiles(setup: Setup, outcome: Outcome, key: str, title: str, section: str, outputs: Sequence[str]) -> Exhibit:
    format = common.format_of(setup, outputs[0], map(Distribution, outcome.samples[Selector(outputs[0])]))
    columns = common.statistic_columns(format, (1, 5, 25, 50, 75, 95, 99))
    table = ExhibitBuilder(key, title, section, "", *columns, units=common.units_of(setup, outputs[0]))
    for output in outputs:
        common.heading(table, output, OUTPUTS[output].title)
        for year, values in zip(setup.model.years, outcome.samples[Selector(output)], strict=True):
            table.add(f"{output}_{year}", year, common.shown(common.statistics(Distribution(values)), columns))
    return table.done(*_notes(setup, outputs))


def _notes(setup: Setup, outputs: Sequence[str]) -> list[str]:
    return common.no_ceded_ratio(setup) if "ceded_loss_ratio" in outputs else []


def _ranges(setup: Setup) -> dict[str, tuple[float, float]]:
    return ratios.USUAL_RANGES if setup.given.risk.iris_limits == "current" else ratios.OLDER_RANGES


def _usual(name: str, low: float, high: float) -> str:
    format = OUTPUTS[name].format
    if not np.isfinite(high):
        return "No limit"
    return f"{show(low, format)} to {show(high, format)}" if np.isfinite(low) else f"Below {show(high, format)}"


def _iris(setup: Setup, title: str, section: str, values: dict[str, Sample], chances: bool = False) -> Exhibit:
    """The ratios against their usual ranges, or the chances of leaving them."""
    columns = (
        Column(key="usual", title="Usual range", format="text"),
        *common.year_columns(setup.model.years, "percent"),
    )
    table = ExhibitBuilder("iris_unusual" if chances else "iris", title, section, "", *columns, layout="triangle")
    for number, (name, (low, high)) in enumerate(_ranges(setup).items(), 1):
        cells = common.by_year(setup, values[name])
        unusual = [year for year, value in cells.items() if not chances and (value <= low or value >= high)]
        table.add(
            name,
            f"{number}. {OUTPUTS[name].title}",
            {"usual": _usual(name, low, high), **cells},
            format=None if chances else OUTPUTS[name].format,
            marks=dict.fromkeys(unusual, "flagged"),
            notes=dict.fromkeys(unusual, "Outside the usual range"),
        )
    note = "A trial in which the ratio is undefined, as when surplus is gone, counts as unusual."
    return table.done(note if chances else _UNDEFINED)


def iris(setup: Setup, outcome: Outcome, section: str) -> list[Exhibit]:
    medians, chances = {}, {}
    for name, (low, high) in _ranges(setup).items():
        sample = outcome.samples[Selector(name)]
        medians[name] = np.array([Distribution(year).percentile(0.5) for year in sample])
        chances[name] = 1 - ((sample > low) & (sample < high)).mean(axis=1)
        if name in ratios.NEED_TWO_YEARS:
            chances[name][0] = np.nan
        if not np.isfinite(high):
            chances[name][:] = np.nan
    return [
        _iris(setup, "IRIS ratios: medians", section, medians),
        _iris(setup, "IRIS ratios: the chance of an unusual result", section, chances, chances=True),
    ]


def of_trial(setup: Setup, trial: Means, section: str) -> list[Exhibit]:
    def exhibit(key: str, title: str, outputs: Sequence[str]) -> Exhibit:
        table = ExhibitBuilder(key, title, section, "", *common.year_columns(setup.model.years), layout="triangle")
        for name in outputs:
            cells = common.by_year(setup, trial.company[name])
            table.add(name, OUTPUTS[name].title, cells, format=common.format_of(setup, name))
        return table.done(*_notes(setup, outputs))

    return [
        exhibit("economy", "The economy and catastrophes", (*ECONOMY, *CATASTROPHES)),
        exhibit("ratios", "Trade ratios", (*TRADE, "investment_yield")),
        _iris(setup, "IRIS ratios", section, trial.company),
    ]


def actual_results(setup: Setup, outcome: Outcome) -> Exhibit:
    table = common.new_table(setup, "actuals", "Actual results within the projected distribution", "Actual results")
    table.columns = [
        Column(key="actual", title="Actual"),
        simulated("rank", "Trials below it", "text"),
        *(simulated(f"p{each}", common.percentile_title(each), group="Projected") for each in (5, 50, 95)),
        simulated("mean", "Mean", group="Projected"),
        Column(key="difference", title="Actual less mean", formula="[actual]-[mean]"),
    ]
    for actual in setup.actuals:
        distribution = Distribution(outcome.samples[actual.selector][actual.year])
        figures, rank = common.statistics(distribution), distribution.rank(actual.value)
        cells: dict[str, Cell] = {
            **common.shown(figures, table.columns),
            "actual": (actual.value, table_cell("actuals", "actual", actual.row)),
            "difference": actual.value - figures["mean"],
            "rank": show(None if np.isnan(rank) else rank, "percent"),
        }
        notes = {"actual": "Outside the middle 90% of trials"} if rank < 0.05 or rank > 0.95 else {}
        label = f"{title_of(actual.selector, setup.line_titles)}, {setup.model.years[actual.year]}"
        format = common.format_of(setup, actual.selector.output)
        table.add(actual.row, label, cells, format=format, marks=dict.fromkeys(notes, "flagged"), notes=notes)
    return table.done("Of a sound model's results, about one in ten falls outside the 5th to 95th percentiles.")
