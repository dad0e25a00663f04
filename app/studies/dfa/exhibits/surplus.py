"""Surplus, ruin, and the capital that each line ties up."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.engines.dfa import risk
from app.engines.dfa.model import Floats
from app.exhibits.build import ratio
from app.exhibits.formulas import safe_key
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.dfa import drivers
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.charts import bars
from app.studies.dfa.exhibits.common import level_in_words, simulated
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.samples import SURPLUS, Outcome, line_gains

SECTION = "Surplus and ruin"


@dataclass(frozen=True, eq=False)
class Surplus:
    by_year: list[risk.Distribution]
    ruin: list[risk.Estimate]  # by each year's end
    format: str  # of its amounts

    @classmethod
    def of(cls, setup: Setup, outcome: Outcome) -> "Surplus":
        surplus = outcome.samples[SURPLUS]
        ruined = np.logical_or.accumulate(surplus < setup.given.risk.ruin_level).sum(axis=1)
        by_year, ruin = (
            list(map(risk.Distribution, surplus)),
            [risk.chance_of(int(n), surplus.shape[1]) for n in ruined],
        )
        return cls(by_year, ruin, common.amount_format(setup, by_year))


def surplus_exhibit(setup: Setup, surplus: Surplus) -> Exhibit:
    columns = [
        *common.statistic_columns(surplus.format, (1, 5, 25, 50, 75, 95)),
        simulated("ruin", "Chance", "percent:2", "Ruin by then"),
        simulated("ruin_error", "Simulation error", "percent:2", "Ruin by then"),
    ]
    table = common.new_table(setup, "surplus", "Surplus at each year's end", SECTION, "Year", *columns)
    for year, distribution, ruin in zip(setup.model.years, surplus.by_year, surplus.ruin, strict=True):
        values = common.statistics(distribution) | {"ruin": ruin.value, "ruin_error": ruin.error}
        table.add(year, year, common.shown(values, columns))
    level = common.amount_in_words(setup, setup.given.risk.ruin_level)
    notes = [f"Ruin is surplus below {level} at the end of that year or an earlier one. A ruined trial carries on."]
    if setup.model.random and not surplus.ruin[0].value:
        notes.append(f"Where no trial is ruined, the chance is {common.unseen_chance(setup.given.run.trials)}.")
    if surplus.format == common.TO_THOUSANDS:
        notes.append(
            "Simulated amounts are shown to the nearest thousand. The workbook, CSV and JSON hold every digit."
        )
    return table.done(*notes)


def risk_levels(setup: Setup, level: float) -> list[float]:
    """The chosen level, and the usual ones that have at least five trials beyond them."""
    usual = (each for each in (0.9, 0.95, 0.99, 0.995, 0.999) if risk.tail_count(setup.given.run.trials, each) >= 5)
    return sorted({*usual, level})


def level_key(level: float) -> str:
    return safe_key(f"{level * 100:.6g}".replace(".", "_"))


def risk_measures(setup: Setup, surplus: Surplus) -> Exhibit:
    amount, opening = surplus.format, setup.opening["surplus"]
    start = f"[balance_sheet!{setup.model.years[0] - 1}@surplus]"
    var_group, tvar_group, fall = "Value at risk (VaR)", "Tail value at risk (TVaR)", "Fall from opening surplus"
    table = common.new_table(setup, "risk_measures", "VaR and TVaR of surplus", SECTION, "Level")
    table.columns = [
        simulated("at_var", "Surplus at the level", amount, var_group),
        Column(key="var", title=fall, format=amount, group=var_group, formula=f"{start}-[at_var]"),
        simulated("var_error", "Simulation error", amount, var_group),
        simulated("in_tail", "Mean surplus beyond it", amount, tvar_group),
        Column(key="tvar", title=fall, format=amount, group=tvar_group, formula=f"{start}-[in_tail]"),
        simulated("tvar_error", "Simulation error", amount, tvar_group),
        simulated("trials", "Trials in the tail", "count"),
    ]
    for at in sorted({0, len(surplus.by_year) - 1}):
        year, distribution = setup.model.years[at], surplus.by_year[at]
        common.heading(table, str(year), f"To the end of {year}")
        for level in risk_levels(setup, setup.given.risk.level):
            var, tvar = distribution.value_at_risk(level, "low"), distribution.tail_value_at_risk(level, "low")
            values = {"at_var": var.value, "var": opening - var.value, "var_error": var.error}
            values |= {"in_tail": tvar.value, "tvar": opening - tvar.value, "tvar_error": tvar.error}
            values["trials"] = risk.tail_count(distribution.count, level)
            table.add(f"{year}_{level_key(level)}", level_in_words(level), values)
    return table.done("Each simulation error is one standard error, and is itself rough where the tail has few trials.")


def capital(setup: Setup, outcome: Outcome, amount: str) -> tuple[list[Exhibit], list[Chart]]:
    final, totals = outcome.samples[SURPLUS][-1], drivers.over_all_years(setup, outcome.samples)
    causes, lines = drivers.by_cause(totals), [totals[selector] for selector in line_gains(setup)]
    parts = {
        f"line_{safe_key(line)}": (title, gain)
        for line, title, gain in zip(setup.model.lines, setup.line_titles, lines, strict=True)
    }
    parts["investments"] = "Investments", causes["income"] + causes["stocks"] + causes["defaults"]
    # The rest is what is left of the change in surplus, so that the total ties to the TVaR exactly.
    change = final - setup.opening["surplus"] - setup.model.capital.sum()
    parts["rest"] = "Tax and expenses of no line", change - np.sum([gain for _, gain in parts.values()], axis=0)
    named = {key: (title, causes[key]) for key, (title, _) in drivers.DRIVERS.items()}
    named["tax"] = named["tax"][0], causes["tax"] + change - np.sum(list(causes.values()), axis=0)

    by_line = _co_tvar(setup, "capital", "Capital allocated by line (co-TVaR)", final, parts, amount, allocate=True)
    by_cause = _co_tvar(setup, "tail_drivers", "What drives the tail", final, named, amount, allocate=False)
    return [by_line, by_cause], [
        bars("Co-TVaR by line", by_line, "co_tvar"),
        bars("Co-TVaR by cause", by_cause, "co_tvar"),
    ]


def _co_tvar(
    setup: Setup,
    key: str,
    title: str,
    final: Floats,
    parts: Mapping[str, tuple[str, Floats]],
    amount: str,
    allocate: bool,
) -> Exhibit:
    level, years = setup.given.risk.level, setup.model.years
    shares = {name: risk.co_tvar(gain, final, level) for name, (_, gain) in parts.items()}
    whole = sum(share.value for share in shares.values())
    whole = whole if whole > 1e-7 * abs(final).max() else 0.0  # with no randomness there is only rounding to share out
    table = common.new_table(setup, key, title, "Capital")
    for name, (label, gain) in parts.items():
        mean, co_tvar = float(gain.mean()), shares[name]
        values: dict[str, float | None] = {"mean": mean, "tail": mean - co_tvar.value, "co_tvar": co_tvar.value}
        values["error"] = co_tvar.error
        if whole:
            values["share"] = ratio(co_tvar.value, whole)
        if whole and allocate:
            values["capital"] = co_tvar.value / whole * setup.opening["surplus"]
        table.add(name, label, values)
    gains = f"Added to surplus, {years[0]} to {years[-1]}"
    table.columns = [
        simulated("mean", "Mean of all trials", amount, gains),
        simulated("tail", "Mean in the tail", amount, gains),
        Column(key="co_tvar", title="Co-TVaR", format=amount, formula="[mean]-[tail]"),
        simulated("error", "Simulation error", amount),
        Column(key="share", title="Share", format="percent", formula="[co_tvar]/[co_tvar@total]"),
    ]
    if allocate:
        formula = f"[share]*[balance_sheet!{years[0] - 1}@surplus]"
        table.columns.append(Column(key="capital", title="Opening surplus allocated", format=amount, formula=formula))
    return table.total(("mean", "tail", "co_tvar", "share", "capital")).done(
        f"The tail is the worst {level_in_words(1 - level)} of trials by {years[-1]} surplus: "
        f"{risk.tail_count(len(final), level):,} of them. "
        "The co-TVaRs sum to the gap between mean surplus and mean surplus in the tail.",
        "A line's figure is its net underwriting gain, before tax. A negative co-TVaR softens the tail."
        if allocate
        else "Losses are net of all treaties but the stop loss, and include their ULAE.",
    )
