"""The answer in words, what it leans on, and how it was reached."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from app.engines.dfa import risk
from app.engines.dfa.draws import LARGEST_CLAIMS
from app.engines.dfa.investments import STOCKS
from app.exhibits.formats import show
from app.exhibits.model import KeyFigure, Selection
from app.findings import Finding
from app.studies.dfa.assumptions import Randomness
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.common import chance_in_words
from app.studies.dfa.exhibits.surplus import Surplus, level_key
from app.studies.dfa.inputs.business import planned_growth
from app.studies.dfa.inputs.events import uses_event_table
from app.studies.dfa.inputs.reading import listed
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.samples import SURPLUS, Outcome


def verdict(setup: Setup, surplus: Surplus) -> str:
    final, ruin, year = surplus.by_year[-1], surplus.ruin[-1].value, setup.model.years[-1]
    opening, mean, low = (
        common.amount_in_words(setup, each)
        for each in (setup.opening["surplus"], final.mean().value, final.percentile(0.05))
    )
    if not setup.model.random or final.count == 1:
        how = "In the one trial" if setup.model.random else "With no randomness"
        ending = ", and the company is ruined" if ruin else ""
        return f"{how}, surplus goes from {opening} to {mean} by the end of {year}{ending}."
    moves = f"Surplus goes from {opening} to a mean of {mean} by the end of {year}, with a 5th percentile of {low}."
    return f"{moves} The chance of ruin is {chance_in_words(ruin)}." if ruin else f"{moves} No trial is ruined."


def caveats(setup: Setup, surplus: Surplus) -> list[str]:
    run, ruin, said = setup.given.run, surplus.ruin[-1], []
    is_sample = bool(setup.model.random) and run.trials > 1
    if is_sample and ruin.value == 1:
        said.append(
            f"Ruin in all {run.trials:,} trials puts the chance of survival {common.unseen_chance(run.trials)}."
        )
    elif is_sample and ruin.value:
        error = chance_in_words(ruin.error)
        said.append(
            f"From {run.trials:,} trials on seed {run.seed}. The chance of ruin has a simulation error of {error}."
        )
    elif is_sample:
        said.append(f"No ruin in {run.trials:,} trials puts its chance {common.unseen_chance(run.trials)}.")
    if surplus.by_year[-1].percentile(1 - setup.given.risk.level) > setup.opening["surplus"]:
        said.append("VaR is in parentheses because it is a gain: even at that level, surplus ends above its opening.")
    off = [
        (each.title or name).lower() for name, each in Randomness.model_fields.items() if name not in setup.model.random
    ]
    if off and setup.model.random:
        said.append(f"Randomness is switched off for {listed(off)}, so the range is narrower than the whole risk.")
    if run.loss_exposure_basis == "written":
        said.append("Losses follow written exposures, not earned, which overstates the cost of growth.")
    return said


def findings(setup: Setup, outcome: Outcome) -> list[Finding]:
    found, run = list(setup.findings), setup.given.run
    if setup.model.random and (count := risk.tail_count(run.trials, setup.given.risk.level)) < 50:
        message = (
            f"TVaR and the allocation of capital rest on the worst {count} of the trials, and will move with the seed."
        )
        remedy = f"For a tail of 100, run {round(100 / (1 - setup.given.risk.level)):,} trials."
        found.append(
            Finding(severity="info", code="thin-tail", message=message, remedy=remedy, exhibit="risk_measures")
        )
    if (
        setup.model.random
        and not setup.model.drawn_claims
        and any(each.limit.any() for each in setup.model.treaties_by_year)
    ):
        message = (
            "Excess of loss recovers its expected share of each year's losses. Large claims are not drawn, so the "
            "treaty removes far less of the tail than it would."
        )
        remedy = "To weigh the treaty, have large claims drawn."
        found.append(
            Finding(severity="info", code="expected-excess", message=message, remedy=remedy, field="run.large_claims")
        )
    found += _risks_at_zero(setup)
    if outcome.means.company["borrowed"].any():
        message = "In some trials the company sells all that it may, and borrows the rest at the short rate."
        found.append(Finding(severity="info", code="borrowing", message=message, exhibit="balance_sheet"))
    return found


def _risks_at_zero(setup: Setup) -> list[Finding]:
    """Names each source of risk that is switched on, and that the inputs give no size."""
    model, given, book = setup.model, setup.given, setup.model.book
    writes = (book.exposures[1:] * book.frequency * book.severity).sum(axis=(0, 2)) > 0
    steady = writes & ((book.frequency_cv + book.severity_cv).sum(axis=1) == 0)
    steady[list(model.drawn_claims or ())] = False
    revised = 0 if model.reserves.revision_cv is None else model.reserves.revision_cv
    certain = (model.reserves.carried > 0) & (model.reserves.noise_cv + revised == 0)
    found = []
    for is_on, lines, message, remedy in (
        (
            "reserves" in model.random,
            certain,
            "The reserves of {} have no uncertainty but inflation, so the range is too narrow.",
            "Give the variation of opening reserves in the table of lines, or take them from a reserve review.",
        ),
        (
            bool({"frequency", "severity"} & model.random),
            steady,
            "The losses of {} have no uncertainty but inflation and catastrophes, so the range is too narrow.",
            "Give a standard deviation, or have large claims drawn.",
        ),
    ):
        if is_on and lines.any():
            named = message.format(listed([setup.line_titles[at] for at in lines.nonzero()[0]]))
            found.append(Finding(severity="warning", code="risk-at-zero", message=named, remedy=remedy))
    stocks = np.isin(model.holdings.types, STOCKS) & (model.holdings.statutory > 0)
    others = {
        "interest": ("interest rates", not given.interest.volatility),
        "inflation": (
            "claim inflation",
            not np.any(given.inflation.sd * np.abs(model.line_inflation.slope) + model.line_inflation.sd),
        ),
        "cycle": (
            "the underwriting cycle",
            not np.ptp(model.pricing.price_shift) and not np.ptp(model.pricing.growth_slope),
        ),
        "equities": ("stock prices", stocks.any() and not (given.equity.sd * model.holdings.beta[stocks]).any()),
        "defaults": ("bond defaults", model.bonds.statutory.any() and not model.bonds.default_rate.any()),
    }
    if names := [name for source, (name, is_zero) in others.items() if is_zero and source in model.random]:
        found.append(
            Finding(severity="info", code="risk-at-zero", message=f"These risks are left at zero: {listed(names)}.")
        )
    return found


def summary(setup: Setup, outcome: Outcome, surplus: Surplus) -> dict[str, Any]:
    final, level, opening = surplus.by_year[-1], setup.given.risk.level, setup.opening["surplus"]
    var, tvar = final.value_at_risk(level, "low"), final.tail_value_at_risk(level, "low")
    return {
        "surplus": common.by_year(setup, map(common.statistics, surplus.by_year)),
        "opening_surplus": opening,
        "ruin_probability": surplus.ruin[-1].value,
        "ruin_probability_error": surplus.ruin[-1].error,
        "risk_level": level,
        "var": opening - var.value,
        "var_error": var.error,
        "tvar": opening - tvar.value,
        "tvar_error": tvar.error,
        "actual_ranks": [
            risk.Distribution(outcome.samples[each.selector][each.year]).rank(each.value) for each in setup.actuals
        ],
        "trials": setup.given.run.trials,
        "seed": setup.given.run.seed,
        "large_claims": "drawn" if setup.model.drawn_claims else "expected",
        "worst_trial": int(outcome.samples[SURPLUS].min(axis=0).argmin()) + 1,
        "lowest_surplus": outcome.samples[SURPLUS].min(),
    }


def key_figures(setup: Setup, summary: dict[str, Any], amount: str) -> list[KeyFigure]:
    years, level = setup.model.years, setup.given.risk.level
    final, tail = summary["surplus"][str(years[-1])], f"{years[-1]}_{level_key(level)}"

    def figure(label: str, value: float, cell: str, error: float | None = None, format: str = amount) -> KeyFigure:
        note = f"simulation error {show(error, format)}" if error and error == error and setup.model.random else None
        return KeyFigure(label=label, value=value, format=format, note=note, formula=f"[{cell}]")

    at_level = f"{common.level_in_words(level)}, fall by {years[-1]}"
    return [
        figure("Opening surplus", summary["opening_surplus"], f"balance_sheet!{years[0] - 1}@surplus"),
        figure(f"Mean surplus, {years[-1]}", final["mean"], f"surplus!mean@{years[-1]}", final["mean_error"]),
        figure(f"5th percentile, {years[-1]}", final["p5"], f"surplus!p5@{years[-1]}"),
        figure(
            "Chance of ruin",
            summary["ruin_probability"],
            f"surplus!ruin@{years[-1]}",
            summary["ruin_probability_error"],
            "percent:2",
        ),
        figure(f"VaR {at_level}", summary["var"], f"risk_measures!var@{tail}", summary["var_error"]),
        figure(f"TVaR {at_level}", summary["tvar"], f"risk_measures!tvar@{tail}", summary["tvar_error"]),
    ]


def selections(setup: Setup) -> list[Selection]:
    inputs, growth, planned = setup.inputs, setup.given.growth, planned_growth(setup.inputs)

    def selection(label: str, rate: float, plan: Iterable[float] = ()) -> Selection:
        rates = set(plan)  # only a level plan has one figure to stand beside the selection
        computed = rates.pop() if len(rates) == 1 else None
        return Selection(label=label, selected=rate, computed=computed, format="percent", reason=growth.reason or None)

    found = [selection("Growth cap", growth.cap)] if growth.cap is not None else []
    for name, rate in growth.by_line.items():
        found.append(selection(f"Growth of {name}", rate, planned[:, inputs.lines.named(name, "growth.by_line")]))
    found += [selection(f"Growth in {name}", rate) for name, rate in growth.by_state.items()]
    for (at, line), cell in inputs.growth.items():
        found += cell.selections(f"Growth of {setup.line_titles[line]}, {inputs.years[at]}")
    for name, cell in inputs.shares.items():
        found += cell.selections(f"Share of new money, {name}")
    return found


def methods(setup: Setup) -> list[str]:
    catastrophes = (
        "Catastrophes are drawn from the event loss table, each event at its annual rate."
        if uses_event_table(setup.inputs)
        else "Catastrophes come in a Poisson number, each with a focal state and a lognormal industry loss that "
        "spreads to other states; the company bears its market share."
        if setup.given.catastrophe.events_per_year
        else "There are no catastrophes."
    )
    excess = (
        f"on each line's {LARGEST_CLAIMS} largest claims of the year, drawn one by one, and on the sum of the others"
        if setup.model.drawn_claims
        else "its expected share, given the year's severity"
    )
    losses = (
        "a loss ratio, with a lognormal deviation, on premium at the opening rates, grown by inflation"
        if not len(setup.inputs.table("business"))
        else f"{setup.given.run.loss_exposure_basis} exposures times a lognormal frequency and severity, for new, "
        "first-renewal and later business"
    )
    return [
        "The model follows D'Arcy, Gorvett, Hettinger and Walling (1998). The short rate takes yearly "
        "Cox-Ingersoll-Ross steps and sets the yield curve. General inflation follows it, and each line's inflation "
        "follows general inflation. Stocks follow the market by their beta.",
        "Each line moves through the underwriting cycle by a Markov chain. Its rate change is its inflation plus the "
        "phase's shift, less the price of growth, held within the states' limits and delayed by their lag. "
        f"Its losses are {losses}. {catastrophes}",
        f"Reinsurance applies in order: quota share, excess of loss ({excess}), the catastrophe cover for each event, "
        "stop loss, and the adverse development cover. A treaty covers the losses of its years, so it takes over the "
        "premium unearned when it starts. Reserves are paid out on each line's pattern, and develop with unexpected "
        "inflation, noise in the payments, and yearly revisions of the opening reserves.",
        "Bonds are held at amortised cost, less defaults, and valued on the curve. Cash flow is invested at each "
        "year's end; a shortfall is met by sales at market value. Capital gains are not taxed.",
    ]
