"""The chance that capital falls to each action level of risk-based capital."""

import numpy as np

from app.engines.dfa import risk
from app.engines.dfa.capital import ACTION_LEVELS
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Part
from app.exhibits.model import Column, Exhibit
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.common import simulated
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import Selector
from app.studies.dfa.samples import SURPLUS, Outcome
from app.wording import capital

SECTION = "Capital"
_SCALED = "This scales the filed authorized control level, and is not the NAIC's formula."


def action_levels(setup: Setup, outcome: Outcome, amount: str) -> Part:
    """Empty where no control level is given."""
    terms, run = setup.given.rbc, setup.given.run
    if not terms.acl:
        return Part()
    adjusted, level = outcome.samples[SURPLUS] + terms.adjustment, outcome.samples[Selector("acl_rbc")]
    table = ExhibitBuilder("action_levels", "Chance of reaching each action level by then", SECTION, "Year")
    chances = {}
    for key, multiple in ACTION_LEVELS.items():
        table.columns.append(simulated(key, f"{capital(key.replace('_', ' '))} ({multiple:.0%})", "percent:2"))
        chances[key] = np.logical_or.accumulate(adjusted < multiple * level).mean(axis=1)
    for at, year in enumerate(setup.model.years):
        table.add(year, year, {key: values[at] for key, values in chances.items()})
    error = {key: risk.chance_of(round(each[-1] * run.trials), run.trials).error for key, each in chances.items()}
    table.add("error", f"Simulation error, {setup.model.years[-1]}", error, "summary")
    reached = table.done(
        _SCALED,
        "A level is reached where adjusted capital is below that multiple of the control level at a year's end. "
        "The trend test is left out.",
    )
    method = (
        f"Risk-based capital. {_SCALED} Of that figure, {terms.premium_weight:.0%} grows with net written premium, "
        f"{terms.reserve_weight:.0%} with net reserves and the rest with invested assets. It has no covariance "
        "adjustment, and no charge for growth or for reinsurers' credit. Adjusted capital moves with surplus."
    )
    return Part(
        [reached, _control_level(setup, outcome, amount)],
        [
            charts.of_columns(
                reached.key, "Chance of reaching each action level", reached, list(chances), y_title="Chance"
            )
        ],
        {"action_levels": {key: common.by_year(setup, values) for key, values in chances.items()}},
        [method],
    )


def _control_level(setup: Setup, outcome: Outcome, amount: str) -> Exhibit:
    terms, opening, group = setup.given.rbc, setup.model.years[0] - 1, "Adjusted capital to control level"
    table = common.new_table(setup, "control_level", "The authorized control level, scaled", SECTION, "Year")
    table.columns = [
        simulated("level", "Mean control level", amount),
        Column(key="adjusted", title="Mean adjusted capital", format=amount),
        *(simulated(f"p{each}", common.percentile_title(each), "percent:0", group) for each in (1, 5, 50, 95)),
    ]

    def adjusted(year: int, surplus: float) -> tuple[float, str]:
        return surplus + terms.adjustment, f"[balance_sheet!{year}@surplus]+[$rbc.adjustment]"

    start = adjusted(opening, setup.opening["surplus"])
    ratio = start[0] / (terms.acl or np.nan), "[adjusted]/[level]"
    table.add(opening, f"{opening} (filed)", {"level": (terms.acl, "[$rbc.acl]"), "adjusted": start, "p50": ratio})
    for at, year in enumerate(setup.model.years):
        ratios = common.statistics(risk.Distribution(outcome.samples[Selector("rbc_ratio")][at]))
        means = outcome.means.company
        amounts = {"level": means["acl_rbc"][at], "adjusted": adjusted(year, means["surplus"][at])}
        table.add(year, year, amounts | common.shown(ratios, table.columns))
    return table.done(_SCALED)


def levels_in_words(setup: Setup, levels: Part) -> list[str]:
    """The verdict's sentence on capital, if there is a control level."""
    if not levels.exhibits or not setup.model.random:
        return []
    chance = levels.summary["action_levels"]["company_action"][str(setup.model.years[-1])]
    start = f"The chance of reaching the company action level is {common.chance_in_words(chance)}"
    return [f"{start if chance else 'No trial reaches the company action level'}, scaling the filed control level."]
