"""The book, its growth by state, its prices and its expenses."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.engines.dfa import business, pricing
from app.engines.dfa.economy import respond
from app.engines.dfa.model import AGES, Book, Expenses, Floats, Integers, Pricing, Regression
from app.findings import InputError
from app.studies.dfa.inputs.reading import (
    AGE_NAMES,
    BLANK,
    Inputs,
    Names,
    listed,
    numbers,
    refusal,
    refuse_repeats,
    refuse_where,
    selection_key,
)
from app.studies.dfa.tables import BUSINESS, PREMIUMS

NOTIONAL_EXPOSURES = 1e9  # so many that rounding them changes nothing


@dataclass(frozen=True, eq=False)
class Footprint:
    """Where the business is, as it grows."""

    growth: Floats  # (year, line)
    weights: Floats  # (year, line, state): exposures on the scale of the opening weights
    state_index: Floats  # (year, line, state): exposures against the opening year's
    market_share: Floats  # (line, state), as it opens


def _planned(inputs: Inputs, column: str, otherwise: float | Floats) -> Floats:
    plan = inputs.table("plan")
    years, lines, given = inputs.years_of(plan), inputs.lines.column(plan, "line"), numbers(plan, column, np.nan)
    values = np.full((inputs.given.run.years, len(inputs.lines)), otherwise)
    used = (years != BLANK) & ~np.isnan(given)
    values[years[used], lines[used]] = given[used]
    return values


def _line_growth(inputs: Inputs) -> Floats:
    plan, terms = inputs.table("plan"), inputs.given.growth
    refuse_repeats(plan, "line", inputs.lines.column(plan, "line"), numbers(plan, "year").astype(np.intp))
    growth = _planned(inputs, "growth", np.nan)
    for name, rate in terms.by_line.items():
        growth[:, inputs.lines.named(name, "growth.by_line")] = rate
    if len(plan) and (silent := np.isnan(growth)).any():
        lines = [inputs.lines.names[at] for at in np.flatnonzero(silent.any(axis=0))]
        years = [inputs.years[at] for at in np.flatnonzero(silent.any(axis=1))]
        message = f"The plan has gaps for {listed(lines)} in {listed(years)}. Growth there is {terms.default:.1%}."
        inputs.note("info", "plan-silent", message, "Add rows to the plan, or set the growth.", field="growth.default")
    return np.where(np.isnan(growth), terms.default, growth)


def _by_state(inputs: Inputs) -> tuple[Floats, Floats]:
    table = inputs.table("state_business")
    states, lines = inputs.states.column(table, "state"), inputs.lines.column(table, "line")
    refuse_repeats(table, "state", states, lines)
    weights, shares = np.zeros((2, len(inputs.lines), len(inputs.states)))
    for line in range(len(inputs.lines)):
        rows = lines == (line if line in lines else BLANK)
        weights[line, states[rows]] = numbers(table, "weight")[rows]
        shares[line, states[rows]] = numbers(table, "market_share")[rows]
    if len(inputs.states) and (lacking := np.flatnonzero(weights.sum(axis=1) == 0).tolist()):
        message = f"There are states, but none has any weight for {listed([inputs.lines.names[at] for at in lacking])}."
        remedy = "Give weights in the table “Business by state”. Rows with no line serve every line."
        raise table.error("no-state-weights", message, remedy, column="weight")
    return weights, shares


def footprint(inputs: Inputs) -> Footprint:
    cap = np.inf if inputs.given.growth.cap is None else inputs.given.growth.cap
    growth, (weights, shares) = _line_growth(inputs), _by_state(inputs)
    in_state = np.repeat(growth[..., None], len(inputs.states), axis=-1)

    table = inputs.table("state_growth")
    years, states = inputs.years_of(table), inputs.states.column(table, "state")
    lines, rates = inputs.lines.column(table, "line"), numbers(table, "growth")
    refuse_repeats(table, "state", states, lines, numbers(table, "year").astype(np.intp))
    for row in sorted(np.flatnonzero(years != BLANK).tolist(), key=lambda row: lines[row] != BLANK):
        in_state[years[row], slice(None) if lines[row] == BLANK else lines[row], states[row]] = rates[row]
    chosen = {inputs.states.named(name, "growth.by_state"): rate for name, rate in inputs.given.growth.by_state.items()}
    for state, rate in chosen.items():
        in_state[..., state] = rate
    if empty := [inputs.states.names[at] for at in sorted({*chosen, *states.tolist()}) if not weights[:, at].any()]:
        message = f"The company has no business in {listed(empty)}, so growth there adds no premium."
        inputs.note("warning", "growth-from-nothing", message, "Give it an opening weight and market share.")

    growth, in_state = np.minimum(growth, cap), np.minimum(in_state, cap)
    keys, selected = _selected_growth(inputs)
    unselected, is_selected = in_state, ~np.isnan(selected)
    in_state = np.where(is_selected[..., None], selected[..., None], in_state)
    if (fastest := max(np.where(is_selected, selected, growth).max(), in_state.max(initial=0))) >= 1:
        message, remedy = f"Exposures grow by {fastest:.0%} in one year.", "If that is a slip, write 5% or 0.05, not 5."
        inputs.note("warning", "fast-growth", message, remedy, exhibit="exposures")
    index = pricing.compounded(in_state)
    grown = weights * index
    if len(inputs.states):
        # Written as a departure from the plan, so that a line with no growth by state keeps its rate exactly.
        departure = (grown[:-1] * (unselected - growth[..., None])).sum(axis=-1)
        growth = growth + departure / np.maximum(grown[:-1].sum(axis=-1), 1e-300)
    for key, (at, line) in zip(keys, np.ndindex(growth.shape), strict=True):
        inputs.growth[at, line] = inputs.given.selected_growth.over(
            "selected_growth", key, float(growth[at, line]), "", "percent"
        )
    growth = np.where(is_selected, selected, growth)
    return Footprint(growth, np.where(grown[1:].any(axis=-1, keepdims=True), grown[1:], weights), index[1:], shares)


def premium_rows(inputs: Inputs) -> Integers:
    """Each line's row in the table of premiums, or BLANK where its business is given by age."""
    table = inputs.table("premiums")
    lines, rows = inputs.lines.column(table, "line"), np.full(len(inputs.lines), BLANK)
    refuse_repeats(table, "line", lines)
    rows[lines] = np.arange(len(table))
    return rows


def business_rows(inputs: Inputs) -> Integers:
    """The row of each line and age, or BLANK for a line that is given as premium and a loss ratio."""
    table, by_age = inputs.table("business"), premium_rows(inputs) == BLANK
    if by_age.all() and "business" not in inputs.data.tables:
        columns = [", ".join(each.name for each in spec.columns if each.required) for spec in (BUSINESS, PREMIUMS)]
        remedy = f"Add business.csv with the columns {columns[0]}; or premiums.csv with {columns[1]}."
        raise InputError.of("missing-table", f"The table “{BUSINESS.title}” is missing.", remedy, table="business")
    lines, ages = inputs.lines.column(table, "line"), AGE_NAMES.column(table, "age")
    refuse_repeats(table, "age", lines, ages)
    message = f"This line is also in the table “{PREMIUMS.title}”."
    refuse_where(table, ~by_age[lines], "line", message, "Give it in one of the two.")
    rows = np.full((len(inputs.lines), len(AGES)), BLANK)
    rows[lines, ages] = np.arange(len(table))
    absent = np.argwhere((rows == BLANK) & by_age[:, None])
    if lacking := [f"{inputs.lines.names[line]} {AGES[age]}" for line, age in absent]:
        remedy = (
            "Give each line all three ages, or its premium and loss ratio. An age with no business takes 0 exposures."
        )
        raise table.error("missing-age", f"There is no row for {listed(lacking)}.", remedy, column="age")
    return rows


def _of_premiums(inputs: Inputs, drawn: Mapping[int, float]) -> dict[str, Floats]:
    """The table of premiums in the columns of the table of business: each line is one age, of notional exposures."""
    table = inputs.table("premiums")
    lines, premium = inputs.lines.column(table, "line"), numbers(table, "premium")
    ratio, sd, unearned = (
        numbers(table, "loss_ratio"),
        numbers(table, "loss_ratio_sd"),
        numbers(table, "unearned", premium / 2),
    )
    message = "This is more than the written premium."
    refuse_where(table, unearned > premium, "unearned", message, "Put the excess among other liabilities.")
    message = "This is more than a hundred times the loss ratio."
    refuse_where(table, sd > 100 * ratio, "loss_ratio_sd", message, "A percentage needs its % sign.")
    share_earned = 1 - unearned / np.maximum(premium, 1e-300)
    # Earned premium lags prices. This keeps the loss ratio as given for as long as rates follow expected inflation.
    inflation = expected_inflation(inputs)[lines]
    losses = ratio * premium * (1 + share_earned * inflation) / (1 + inflation)
    mean_claim = numbers(table, "mean_claim")
    mean_claim = np.where(mean_claim > 0, mean_claim, 1)
    # Drawn claims bring their own variance, which the deviation already includes.
    squares = np.array([1 + drawn[line] ** 2 if line in drawn else 0 for line in lines.tolist()])
    of_claims, variance = squares * mean_claim / np.maximum(losses, 1e-100), (sd / np.maximum(ratio, 1e-100)) ** 2
    return {
        "exposures": np.full_like(premium, NOTIONAL_EXPOSURES),
        "rate": premium / NOTIONAL_EXPOSURES,
        "prior_written": numbers(table, "prior_premium", premium),
        "share_earned": share_earned,
        "frequency": losses / mean_claim / NOTIONAL_EXPOSURES,
        "frequency_cv": np.sqrt(np.maximum(variance - of_claims, 0)),
        "severity": mean_claim,
    }


def book(inputs: Inputs, growth: Floats, drawn: Mapping[int, float] | None = None) -> Book:
    """`drawn` has the lines whose claims are drawn, with the variation of one claim."""
    table, rows, in_premiums = inputs.table("business"), business_rows(inputs), premium_rows(inputs)
    given = {
        name: numbers(table, name)
        for name in ("exposures", "rate", "renewal_ratio", "share_earned", "frequency", "severity")
    }
    for name in ("frequency", "severity"):
        sd, message = numbers(table, f"{name}_sd"), "This is more than a hundred times the mean."
        refuse_where(table, sd > 100 * given[name], f"{name}_sd", message, "Give the deviation of the yearly average.")
        given[f"{name}_cv"] = sd / np.maximum(given[name], 1e-300)
    given["prior_written"] = numbers(table, "prior_exposures", given["exposures"]) * numbers(
        table, "prior_rate", given["rate"]
    )
    terms = {name: np.append(values, 0)[rows] for name, values in given.items()}  # BLANK picks the zero
    whole = in_premiums != BLANK
    for name, values in _of_premiums(inputs, drawn or {}).items():
        terms[name][whole, 0] = values[in_premiums[whole]]

    plan, added = inputs.table("plan"), _planned(inputs, "added_exposures", 0.0)
    unknown = whole[inputs.lines.column(plan, "line")] & (numbers(plan, "added_exposures") > 0)
    message = "This line is given as premium, so it has no exposures to add to."
    refuse_where(plan, unknown, "added_exposures", message, "Give its growth, or its business by age.")
    projected = business.project_exposures(terms.pop("exposures"), terms.pop("renewal_ratio"), growth, added)
    totals = projected.sum(axis=-1)
    if over := np.flatnonzero((totals[1:] > totals[:-1] * (1 + growth) + added + 1).any(axis=0)).tolist():
        message = f"Renewals alone exceed the plan for {listed([inputs.lines.names[at] for at in over])}."
        message += " New business stops there, and the renewals are kept."
        inputs.note("warning", "renewals-exceed-plan", message, "To shrink faster, lower the renewal ratios.")
    if few := np.flatnonzero((totals[0] > 0) & (totals[0] < 100)).tolist():
        message = (
            f"Exposures are rounded to whole numbers, which distorts {listed([inputs.lines.names[at] for at in few])}."
        )
        inputs.note("warning", "few-exposures", message, "Count exposures in a smaller unit.", table="business")
    if idle := np.flatnonzero(~totals.any(axis=0) & (growth > 0).any(axis=0)).tolist():
        message = f"There is no business in {listed([inputs.lines.names[at] for at in idle])}, so growth adds none."
        inputs.note("warning", "growth-from-nothing", message, "Give added exposures in the plan.", table="plan")
    _check_loss_ratios(inputs, rows[projected.any(axis=0) & (rows != BLANK)])
    return Book(exposures=projected, losses_follow_earned=inputs.given.run.loss_exposure_basis == "earned", **terms)


def _check_loss_ratios(inputs: Inputs, rows: Integers) -> None:
    """A rate and a severity in different units show here, and nowhere else before the answer."""
    table = inputs.table("business")
    cost, rate = numbers(table, "frequency") * numbers(table, "severity"), numbers(table, "rate")
    odd = [row for row in sorted(rows.tolist()) if cost[row] > 3 * rate[row] or 0 < cost[row] < 0.02 * rate[row]]
    for row in odd[:5]:
        message = f"Frequency × severity is {cost[row]:,.6g} for each exposure, against a rate of {rate[row]:,.6g}."
        remedy = "Check that the rate and the severity are in the same units, and the frequency is per exposure."
        inputs.findings.append(table.finding("warning", "odd-loss-ratio", message, remedy, row, "rate"))


def general_inflation(inputs: Inputs) -> Regression:
    terms = inputs.given.inflation
    return Regression(terms.intercept, terms.rate_slope, terms.sd)


def line_inflation(inputs: Inputs) -> Regression:
    table = inputs.table("lines")
    return Regression(*(numbers(table, f"inflation_{term}")[:, None] for term in ("intercept", "slope", "sd")))


def expected_inflation(inputs: Inputs) -> Floats:
    """Each line's, at the opening short rate."""
    general = respond(general_inflation(inputs), np.array(inputs.given.interest.initial_rate))
    return np.maximum(respond(line_inflation(inputs), general)[:, 0], -0.5)


def inflation_in_reserves(inputs: Inputs) -> Floats:
    return numbers(inputs.table("lines"), "inflation_in_reserves", expected_inflation(inputs))


def _phases(inputs: Inputs) -> Names:
    cycle = inputs.given.cycle
    phases = Names("phase of the cycle", cycle.phases)
    if any(phases.find(name) != at for at, name in enumerate(cycle.phases)):
        raise refusal("cycle.phases", "Two phases have the same name.", "Rename one of them.")
    sized: dict[str, int] = {name: len(getattr(cycle, name)) for name in ("price_shift", "growth_slope", "transition")}
    for path, size in (sized | {f"transition.{at}": len(row) for at, row in enumerate(cycle.transition)}).items():
        if size != len(phases):
            message = f"This has {size} entries, but there are {len(phases)} phases."
            raise refusal(f"cycle.{path}", message, "Give one for each phase.")
    return phases


def prices(inputs: Inputs, where: Footprint) -> Pricing:
    cycle, lags, states = inputs.given.cycle, inputs.given.jurisdiction, inputs.table("states")
    if len(states):
        limits = [numbers(states, name) for name in ("lowest_rate_factor", "highest_rate_factor", "lag_years")]
        refuse_where(states, limits[0] > limits[1], "highest_rate_factor", "This is below the lowest.", "Swap them.")
        lowest, highest, lag = (pricing.countrywide(each, where.weights) for each in limits)
    else:
        lowest, highest, lag = (np.full_like(where.growth, each) for each in (0.5, np.inf, 0))
        inputs.note("info", "no-states", "No states are given, so rate changes meet no regulator's limit or lag.")
    if lag.max() * max(lags.lag_factor_increase, lags.lag_factor_decrease) > 1:
        inputs.note("info", "long-lag", "A line's regulatory lag comes to more than a year, and was taken as one year.")
    of_increase = pricing.lag_share(lag, lags.lag_factor_increase)
    return Pricing(
        opening_phase=_phases(inputs).column(inputs.table("lines"), "opening_phase"),
        transition=np.array([np.divide(row, sum(row)) for row in cycle.transition]),
        price_shift=np.array(cycle.price_shift),
        growth_slope=np.array(cycle.growth_slope),
        growth=where.growth,
        lowest_change=lowest - 1,
        highest_change=highest - 1,
        lag_of_increase=of_increase,
        lag_of_decrease=pricing.lag_share(lag, lags.lag_factor_decrease),
        pending_change=inflation_in_reserves(inputs) * of_increase[0],
    )


def expenses(inputs: Inputs) -> Expenses:
    def ratio(column: str) -> Floats:
        return _planned(inputs, column, numbers(inputs.table("lines"), column))

    return Expenses(
        of_written=ratio("commission") + ratio("premium_tax"),
        of_earned=ratio("general_expense") + ratio("other_acquisition"),
        dividends_of_earned=ratio("policyholder_dividends"),
        one_off=_planned(inputs, "one_off_expense", 0.0),
        unallocated=inputs.by_year(inputs.given.company.one_off_expenses, "company.one_off_expenses"),
        ulae=numbers(inputs.table("lines"), "ulae"),
    )


def planned_growth(inputs: Inputs) -> Floats:
    """By year and line, before any selection."""
    return _planned(inputs, "growth", inputs.given.growth.default)


def _selected_growth(inputs: Inputs) -> tuple[list[str], Floats]:
    """Each year's and line's key, and the growth selected for it; NaN where none is."""
    chosen = inputs.given.selected_growth
    keys = [f"{selection_key(line)} {year}" for year in inputs.years for line in inputs.lines.names]
    chosen.refuse_unknown("selected_growth", keys)
    return keys, np.reshape([chosen.typed.get(key, np.nan) for key in keys], (len(inputs.years), -1))
