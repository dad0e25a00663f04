"""Ratios, the IRIS tests, the economy, and actual results against the projection."""

from collections.abc import Sequence

import numpy as np

from app.engines.dfa import ratios
from app.engines.dfa.risk import Distribution
from app.exhibits.formats import show
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit, Row, Value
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
    rows, columns = [], common.statistic_columns(format, (1, 5, 25, 50, 75, 95, 99))
    for output in outputs:
        rows.append(common.heading(output, OUTPUTS[output].title))
        for year, values in zip(setup.model.years, outcome.samples[Selector(output)], strict=True):
            figures = common.shown(common.statistics(Distribution(values)), columns)
            rows.append(Row(key=f"{output}_{year}", label=str(year), values=figures))
    units, notes = common.units_of(setup, outputs[0]), _notes(setup, outputs)
    return Exhibit(key=key, title=title, section=section, units=units, columns=columns, rows=rows, notes=notes)


def _notes(setup: Setup, outputs: Sequence[str]) -> list[str]:
    return common.no_ceded_ratio(setup) if "ceded_loss_ratio" in outputs else []


def _ranges(setup: Setup) -> dict[str, tuple[float, float]]:
    return ratios.USUAL_RANGES if setup.given.risk.iris_limits == "current" else ratios.OLDER_RANGES


def _usual(name: str, low: float, high: float) -> str:
    format = OUTPUTS[name].format
    if not np.isfinite(high):
        return "No limit"
    return f"{show(low, format)} to {show(high, format)}" if np.isfinite(low) else f"Below {show(high, format)}"


def _iris(setup: Setup, key: str, title: str, section: str, rows: list[Row], notes: list[str]) -> Exhibit:
    columns = [
        Column(key="usual", title="Usual range", format="text"),
        *common.year_columns(setup.model.years, "percent"),
    ]
    return Exhibit(key=key, title=title, section=section, layout="triangle", columns=columns, rows=rows, notes=notes)


def _iris_rows(setup: Setup, values: dict[str, Sample], chances: bool = False) -> list[Row]:
    rows = []
    for number, (name, (low, high)) in enumerate(_ranges(setup).items(), 1):
        cells = common.by_year(setup, values[name])
        unusual = [year for year, value in cells.items() if not chances and (value <= low or value >= high)]
        rows.append(
            Row(
                key=name,
                label=f"{number}. {OUTPUTS[name].title}",
                format=None if chances else OUTPUTS[name].format,
                values={"usual": _usual(name, low, high), **cells},
                marks=dict.fromkeys(unusual, "flagged"),
                notes=dict.fromkeys(unusual, "Outside the usual range"),
            )
        )
    return rows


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
    unusual = _iris_rows(setup, chances, chances=True)
    note = "A trial in which the ratio is undefined, as when surplus is gone, counts as unusual."
    return [
        _iris(setup, "iris", "IRIS ratios: medians", section, _iris_rows(setup, medians), [_UNDEFINED]),
        _iris(setup, "iris_unusual", "IRIS ratios: the chance of an unusual result", section, unusual, [note]),
    ]


def of_trial(setup: Setup, trial: Means, section: str) -> list[Exhibit]:
    def exhibit(key: str, title: str, outputs: Sequence[str]) -> Exhibit:
        rows = [
            Row(
                key=name,
                label=OUTPUTS[name].title,
                format=common.format_of(setup, name),
                values=common.by_year(setup, trial.company[name]),
            )
            for name in outputs
        ]
        columns, notes = common.year_columns(setup.model.years), _notes(setup, outputs)
        return Exhibit(
            key=key, title=title, section=section, layout="triangle", columns=columns, rows=rows, notes=notes
        )

    return [
        exhibit("economy", "The economy and catastrophes", (*ECONOMY, *CATASTROPHES)),
        exhibit("ratios", "Trade ratios", (*TRADE, "investment_yield")),
        _iris(setup, "iris", "IRIS ratios", section, _iris_rows(setup, trial.company), [_UNDEFINED]),
    ]


def actual_results(setup: Setup, outcome: Outcome) -> Exhibit:
    rows = []
    for actual in setup.actuals:
        distribution = Distribution(outcome.samples[actual.selector][actual.year])
        figures, rank = common.statistics(distribution), distribution.rank(actual.value)
        values: dict[str, Value] = {name: figures[name] for name in ("p5", "p50", "p95", "mean")}
        values |= {
            "actual": actual.value,
            "difference": actual.value - figures["mean"],
            "rank": show(None if np.isnan(rank) else rank, "percent"),
        }
        outside = rank < 0.05 or rank > 0.95
        rows.append(
            Row(
                key=str(actual.row),
                label=f"{title_of(actual.selector, setup.line_titles)}, {setup.model.years[actual.year]}",
                format=common.format_of(setup, actual.selector.output),
                values=values,
                formulas={"actual": table_cell("actuals", "actual", actual.row)},
                marks={"actual": "flagged"} if outside else {},
                notes={"actual": "Outside the middle 90% of trials"} if outside else {},
            )
        )
    return Exhibit(
        key="actuals",
        title="Actual results within the projected distribution",
        section="Actual results",
        units=setup.given.run.units,
        columns=[
            Column(key="actual", title="Actual"),
            simulated("rank", "Trials below it", "text"),
            *(simulated(f"p{each}", common.percentile_title(each), group="Projected") for each in (5, 50, 95)),
            simulated("mean", "Mean", group="Projected"),
            Column(key="difference", title="Actual less mean", formula="[actual]-[mean]"),
        ],
        rows=rows,
        notes=["Of a sound model's results, about one in ten falls outside the 5th to 95th percentiles."],
    )
