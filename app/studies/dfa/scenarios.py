"""Scenarios side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.engines.dfa import risk
from app.engines.dfa.risk import Distribution
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.charts import tooltip_format, value_axis, year_axis
from app.studies.dfa.exploring import selector_of
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import OUTPUTS, title_of
from app.studies.dfa.samples import SURPLUS, Sample, samples_of


@dataclass(frozen=True, eq=False)
class Scenario:
    key: str
    name: str
    setup: Setup
    title: str  # of the output compared
    sample: Sample
    surplus: Sample

    @classmethod
    def of(cls, key: str, name: str, setup: Setup, output: str, line: str | None, age: str | None) -> "Scenario":
        selector = selector_of(setup, output, line, age)
        held = samples_of(setup, [selector, SURPLUS])
        return cls(key, name, setup, title_of(selector, setup.line_titles), held[selector], held[SURPLUS])

    def in_year(self, year: int) -> Sample:
        return self.sample[self.setup.model.years.index(year)]

    def ruined_by(self, year: int) -> Sample:
        lowest = self.surplus[: self.setup.model.years.index(year) + 1].min(axis=0)
        return (lowest < self.setup.given.risk.ruin_level).astype(float)


def shared_years(setups: Sequence[Setup]) -> list[int]:
    return sorted(set.intersection(*(set(setup.model.years) for setup in setups)))


def is_paired(base: Setup, other: Setup) -> bool:
    """Whether trial n has the same random numbers in both."""
    return (base.model.seed, base.model.years[0]) == (other.model.seed, other.model.years[0])


def _gain(base: Scenario, other: Scenario, before: Sample, after: Sample) -> tuple[risk.Estimate, float]:
    """The mean difference, and the share of trials in which it is positive. Pairing removes the noise they share."""
    if not is_paired(base.setup, other.setup):
        first, second = Distribution(before).mean(), Distribution(after).mean()
        return risk.Estimate(second.value - first.value, float(np.hypot(first.error, second.error))), np.nan
    count = min(len(before), len(after))
    differences = Distribution(after[:count].astype(float) - before[:count])
    return differences.mean(), differences.chance_beyond(0, "high").value


def compare(scenarios: Sequence[Scenario], output: str, year: int) -> tuple[str, list[Exhibit], list[Chart]]:
    """The answer, exhibits and charts. The first scenario is the base."""
    setup, years = scenarios[0].setup, shared_years([each.setup for each in scenarios])
    format = common.format_of(setup, output, (Distribution(each.in_year(years[0])) for each in scenarios))
    units = common.units_of(setup, output)
    statistics = {
        (each.key, at): common.statistics(Distribution(each.in_year(at))) for each in scenarios for at in years
    }

    columns = [Column(key=each.key, title=each.name, format=format, source="simulated") for each in scenarios]
    in_year, by_year = (
        ExhibitBuilder(key, f"{scenarios[0].title}, {when}", "", "", *columns, units=units, layout="triangle")
        for key, when in (("headline", year), ("by_year", "by year"))
    )
    _add_headline(in_year, scenarios, output, year)
    for name, label in (("mean", "Mean"), ("p5", "5th percentile"), ("p95", "95th percentile")):
        common.heading(by_year, name, label)
        for at in years:
            by_year.add(f"{name}_{at}", at, {each.key: statistics[each.key, at][name] for each in scenarios})
    note = (
        "On one seed the differences are taken trial by trial, over the trials that both ran and where both are "
        "defined, so their error is far below that of either mean."
    )
    headline, over_time = in_year.done(note), by_year.done()
    drawn = [_paths(scenarios, over_time, statistics, format), _curves(scenarios, headline, year, format)]
    return _answer(scenarios, headline, year, format), [headline, over_time], drawn


def _add_headline(table: ExhibitBuilder, scenarios: Sequence[Scenario], output: str, year: int) -> None:
    base, tail, level = scenarios[0], OUTPUTS[output].adverse, scenarios[0].setup.given.risk.level
    figures = {}
    for each in scenarios:
        distribution, ruined = Distribution(each.in_year(year)), each.ruined_by(year)
        estimates = {
            "mean": distribution.mean(),
            "var": distribution.value_at_risk(level, tail),
            "tvar": distribution.tail_value_at_risk(level, tail),
            "ruin": risk.chance_of(int(ruined.sum()), len(ruined)),
        }
        own = common.statistics(distribution) | {"trials": len(ruined)}
        if each is not base:
            estimates["gain"], own["higher"] = _gain(base, each, base.in_year(year), each.in_year(year))
            safer, _ = _gain(base, each, base.ruined_by(year), ruined)
            estimates["ruin_gain"] = risk.Estimate(safer.value, safer.error or np.nan)
        own |= {name: estimate.value for name, estimate in estimates.items()}
        figures[each.key] = own | {f"{name}_error": estimate.error for name, estimate in estimates.items()}
    error, chance, gain = "Its simulation error", "percent:2", "Difference from the first scenario"
    layout: dict[str, list[tuple[str, str, str | None]]] = {
        "Mean": [
            *(("mean", "Mean", None), ("mean_error", error, None), ("gain", gain, None), ("gain_error", error, None)),
            ("higher", "Trials in which it is higher", "percent"),
        ],
        "Percentiles": [("p5", "5th", None), ("p50", "Median", None), ("p95", "95th", None)],
        f"The {'lowest' if tail == 'low' else 'highest'} {common.level_in_words(1 - level)} of trials": [
            *(("var", "Value at their edge (VaR)", None), ("var_error", error, None)),
            *(("tvar", "Their mean (TVaR)", None), ("tvar_error", error, None)),
        ],
        f"Ruin by the end of {year}": [
            *(("ruin", "Chance of ruin", chance), ("ruin_error", error, chance)),
            *(("ruin_gain", gain, chance), ("ruin_gain_error", error, chance), ("trials", "Trials run", "count")),
        ],
    }
    for title, group in layout.items():
        common.heading(table, group[0][0], title)
        for name, label, format in group:
            if values := {key: own[name] for key, own in figures.items() if name in own}:
                table.add(name, label, values, format=format)


def _answer(scenarios: Sequence[Scenario], headline: Exhibit, year: int, format: str) -> str:
    def ruin(scenario: Scenario) -> str:
        chance = float(headline.value("ruin", scenario.key) or 0)
        return f"the chance of ruin is {common.chance_in_words(chance)}" if chance else "no trial is ruined"

    base, *others = scenarios
    mean = headline.value("mean", base.key)
    level = common.figure_in_words(base.setup, mean, format) if isinstance(mean, float) else "undefined"
    said = [f"{base.title}, {year}: under “{base.name}” the mean is {level}, and {ruin(base)}."]
    for each in others:
        gain, moved = headline.value("gain", each.key), "cannot be compared"
        if isinstance(gain, float):
            size = common.figure_in_words(base.setup, abs(gain), format).replace("%", " points")
            moved = f"is {size} {'higher' if gain > 0 else 'lower'}" if gain else "is the same"
        said.append(f"Under “{each.name}” it {moved}, and {ruin(each)}.")
    return " ".join(said)


def _colour(scenarios: Sequence[Scenario]) -> dict[str, Any]:
    names = [each.name for each in scenarios]
    return {
        "field": "scenario",
        "type": "nominal",
        "scale": {"domain": names},
        "legend": {"columns": 2, "symbolOpacity": 1},
    }


def _paths(
    scenarios: Sequence[Scenario], exhibit: Exhibit, statistics: dict[tuple[str, int], dict[str, float]], format: str
) -> Chart:
    names = {each.key: each.name for each in scenarios}
    data = [
        {"scenario": names[key], "label": str(year), **{name: figures[name] for name in ("mean", "p5", "p95")}}
        for (key, year), figures in statistics.items()
    ]
    y, figures = value_axis(format, exhibit.units), tooltip_format(format)
    tooltip = [
        {"field": "scenario", "title": "Scenario"},
        *(
            {"field": name, "title": title, "format": figures}
            for name, title in (("mean", "Mean"), ("p5", "5th"), ("p95", "95th"))
        ),
    ]
    spec = {
        "data": {"values": data},
        "encoding": {
            "x": year_axis(list(dict.fromkeys(str(year) for _, year in statistics))),
            "color": _colour(scenarios),
        },
        "layer": [
            {
                "mark": {"type": "area", "opacity": 0.14},
                "encoding": {"y": {"field": "p5", **y}, "y2": {"field": "p95"}},
            },
            {"mark": {"type": "line", "point": True}, "encoding": {"y": {"field": "mean", **y}, "tooltip": tooltip}},
        ],
    }
    return charts.custom("paths", "Mean, and 5th to 95th percentile", exhibit, spec)


def _curves(scenarios: Sequence[Scenario], exhibit: Exhibit, year: int, format: str) -> Chart:
    distributions = {each.name: Distribution(each.in_year(year)) for each in scenarios}
    data = [
        {"scenario": name, "share": share / 100, "value": distribution.percentile(share / 100)}
        for name, distribution in distributions.items()
        for share in range(1, 100)
    ]
    encoding = {
        "x": {"field": "value", **value_axis(format, exhibit.units)},
        "y": {"field": "share", "type": "quantitative", "title": "Share of trials below", "axis": {"format": "~%"}},
        "color": _colour(scenarios),
        "order": {"field": "share"},
    }
    spec = {"data": {"values": data}, "mark": "line", "encoding": encoding}
    return charts.custom("curves", f"Distribution in {year}", exhibit, spec)
