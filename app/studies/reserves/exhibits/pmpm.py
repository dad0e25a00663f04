"""The workings of the PMPM method, and what they show to be out of line."""

import calendar
from collections.abc import Iterator
from math import isnan

import numpy as np

from app.engines.reserving.pmpm import FEWEST_PAIRS, yearly_changes
from app.exhibits.build import Figures, Part, Selectable, figures, worksheet
from app.exhibits.formats import show
from app.exhibits.model import Column, Exhibit, Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.exhibits.tables import basis_by_origin, cells_where, mixed_units, only_where, times_unit
from app.studies.reserves.health.costs import (
    USUAL_DAYS_OFF,
    USUAL_WORKING_DAYS,
    Costs,
    doubtful_months,
    months_of,
    selected_pmpm,
    working_days,
)
from app.studies.reserves.position import Position
from app.studies.reserves.selections.health import Pmpm
from app.wording import capital, listed

SECTION = "Claim reserve"
CENTS = "amount:2"
_PARAGRAPH = (
    "PMPM. Months that reach the completion threshold are completed and divided by members. Their trend and "
    "seasonality are taken out, and the latest are averaged into a level. A less complete month is its members times "
    "that level, with trend and seasonality put back, but never less than is paid."
)


def pmpm_workings(position: Position, costs: Costs) -> Part:
    """The three exhibits behind the expected PMPM."""
    trend, seasons, chosen = _trend(position, costs), _seasons(position, costs), position.assumptions.pmpm
    part = Part([_by_month(position, costs), _level(position, costs, trend), _season_table(position, costs, seasons)])
    part.methods.append(_PARAGRAPH)
    part.selections += trend.selections("PMPM trend")
    for name, cell in zip(calendar.month_name[1:], seasons, strict=True):
        part.selections += cell.selections(f"Seasonal factor, {name}")
    for name, format in (("complete_from", "percent"), ("base_months", "count")):
        if (value := getattr(chosen, name)) != (field := Pmpm.model_fields[name]).default:
            label, reason = str(field.title), chosen.reason or None
            part.selections.append(Selection(label=label, selected=float(value), format=format, reason=reason))
    part.summary = {f"{position.basis}_pmpm_trend": costs.fit.trend}
    return part


def _trend(position: Position, costs: Costs) -> Selectable:
    paired, chosen = ~np.isnan(yearly_changes(months_of(position.book), costs.fit.costs)), position.assumptions.pmpm
    cells = cells_where(f"{position.basis}_pmpm!change", position.book.origins, paired.tolist())
    computed = 0.0 if isnan(costs.fit.fitted_trend) else costs.fit.fitted_trend
    formula = f"GEOMEAN({cells})-1" if paired.sum() >= FEWEST_PAIRS else ""
    return Selectable(computed, formula, "pmpm.trend", chosen.trend, chosen.reason, "percent")


def _seasons(position: Position, costs: Costs) -> list[Selectable]:
    chosen, fit, cells = position.assumptions.pmpm, costs.fit, []
    for at, (factor, seen) in enumerate(zip(fit.fitted_seasons.tolist(), fit.seen_seasons.tolist(), strict=True), 1):
        computed, formula = (factor, "[seen]^[credibility]") if chosen.seasonal and not isnan(seen) else (1.0, "")
        cells.append(Selectable(computed, formula, f"pmpm.seasons.{at}", chosen.seasons.get(str(at)), chosen.reason))
    return cells


def _days(position: Position, costs: Costs) -> list[Figures]:
    chosen, off = position.assumptions.pmpm, "[$pmpm.day_off_cost]"
    if not chosen.by_working_days:
        return []
    working, days = working_days(position.book, chosen)
    typed = [f"[$pmpm.working_days.{each}]" if each in chosen.working_days else "" for each in position.book.origins]
    factor = f"([working]+{off}*([all_days]-[working]))/({USUAL_WORKING_DAYS}+{off}*{USUAL_DAYS_OFF})"
    return [
        figures("working", "Working", working, typed, format="count", group="Days"),
        figures("all_days", "All", days, format="count", group="Days"),
        figures("days", "Factor", costs.days, factor, format="factor", group="Days"),
    ]


def _by_month(position: Position, costs: Costs) -> Exhibit:
    book, basis, fit, months = position.book, position.basis, costs.fit, months_of(position.book)
    origin_at, claims = dict(zip(months.tolist(), book.origins, strict=True)), f"{basis}_claims"
    changes, days = yearly_changes(months, fit.costs), "*[days]" * position.assumptions.pmpm.by_working_days
    cost = f"[{claims}!implied]{days.replace('*', '/')}"
    paired = [
        None if isnan(c) else f"[cost]/[cost@{origin_at[m - 12]}]" for m, c in zip(origin_at, changes, strict=True)
    ]
    trended = [f"(1+[{basis}_pmpm_level!value@trend])^({month - months[-1]}/12)" for month in origin_at]
    seasons = [f"[{basis}_seasons!factor@{month % 12 + 1}]" for month in origin_at]
    by_members = f"[expected]*[{claims}!members]{times_unit(book).replace('*', '/')}"
    formulas = [f"MAX([{claims}!paid],{by_members})" if each else f"[{claims}!completed]" for each in costs.is_recent]
    formulas = ["" if isnan(amount) else each for each, amount in zip(formulas, costs.ultimate, strict=True)]
    threshold = show(position.assumptions.pmpm.complete_from, "percent:0")
    notes = (
        f"is the implied PMPM{' per usual month of days' * bool(days)}, for the months at least {threshold} complete.",
        "takes out trend and season, for the base months.",
        f"is members × expected PMPM, or paid if more, below {threshold} complete; else the completed claims.",
    )
    levels, expected = only_where(fit.in_level, "[cost]/[trend]/[season]"), f"[{basis}_pmpm_level!value@level]"
    columns = [
        *_days(position, costs),
        figures("cost", "Complete PMPM", fit.costs, only_where(fit.costs > 0, cost), format=CENTS, note=notes[0]),
        figures("change", "To a year before", changes, paired, format="factor"),
        figures("trend", "Trend", (1 + fit.trend) ** ((months - months[-1]) / 12), trended, format="factor"),
        figures("season", "Season", fit.seasons[months % 12], seasons, format="factor"),
        figures("level", "Level", fit.costs / fit.index, levels, format=CENTS, note=notes[1]),
        figures("expected", "Expected PMPM", costs.expected, f"{expected}*[trend]*[season]{days}", format=CENTS),
        figures("ultimate", "Incurred claims", costs.ultimate, formulas, True, note=notes[2]),
    ]
    exhibit = basis_by_origin(position, "pmpm", "PMPM method", SECTION, columns, units=mixed_units(book))
    for at in np.flatnonzero(costs.is_recent):
        exhibit.rows[at].marks["ultimate"] = "projected"
    return exhibit


def _level(position: Position, costs: Costs, trend: Selectable) -> Exhibit:
    book, basis = position.book, position.basis
    table = worksheet(f"{basis}_pmpm_level", f"{capital(basis)} PMPM trend and level", SECTION)
    table.add("trend", "Yearly trend", {"value": trend}, format="percent")
    cells = cells_where(f"{basis}_pmpm!level", book.origins, costs.fit.in_level.tolist())
    label = f"PMPM at the costs of {book.origins[-1]}, before season"
    table.line("level", label, costs.fit.level, f"AVERAGE({cells})" if cells else "", CENTS)
    if trend.formula:
        return table.done("The measured trend is the geometric mean of the changes on a year before.")
    return table.done("Too few months have one a year before, so the measured trend is that of a line through them.")


def _season_table(position: Position, costs: Costs, seasons: list[Selectable]) -> Exhibit:
    seen = "is the month's mean PMPM over all months', with trend taken out, from up to three years."
    credible = "is n / (n + variance within months / variance between them), and 0 until four months are seen twice."
    table = worksheet(f"{position.basis}_seasons", f"{capital(position.basis)} seasonal factors", SECTION)
    table.columns = [
        Column(key="seen", title="As seen", format="factor", source="fitted", note=seen),
        Column(key="credibility", title="Credibility", format="percent:0", source="fitted", note=credible),
        Column(key="factor", title="Factor", format="factor", note="is (1) to the power of (2), unless it is typed."),
    ]
    for at, cell in enumerate(seasons):
        measured = {"seen": costs.fit.seen_seasons[at], "credibility": costs.fit.credibility[at]}
        table.add(at + 1, calendar.month_name[at + 1], {**measured, "factor": cell})
    return table.done()


def pmpm_findings(position: Position, costs: Costs) -> Iterator[Finding]:
    """Those with the basis as their `field` qualify its verdict."""
    book, chosen, exhibit = position.book, position.assumptions.pmpm, f"{position.basis}_claims"
    if lacking := [book.origins[at] for at in np.flatnonzero(np.isnan(costs.members))]:
        message = f"There are no members for {listed(lacking, 'and', 6)}, and so no PMPM."
        yield finding_on(book, "warning", "members-missing", message, "Add them.", exhibit=exhibit)
    if isnan(costs.fit.level):
        message = "No month with claims and members reaches the completion threshold, so there is no expected PMPM."
        yield finding_on(book, "warning", "no-pmpm", message, "Lower the threshold.", exhibit=exhibit)
    elif "pmpm" in position.weights and chosen.trend is None and isnan(costs.fit.fitted_trend):
        message = "Too few months are complete to measure a trend, so the PMPM has none."
        yield finding_on(book, "warning", "no-pmpm-trend", message, "Type one.", exhibit=f"{position.basis}_pmpm_level")
    if unused := sorted(set(chosen.working_days) - set(book.origins * chosen.by_working_days)):
        message = f"The working days typed for {listed(unused, 'and', 6)} have no effect."
        yield finding_on(book, "info", "working-days-unused", message, "Allow for working days, and check the months.")
    selected, doubtful = selected_pmpm(position, costs), doubtful_months(position, costs)
    odd_selected, odd_implied = (costs.out_of_line(each, chosen.out_of_line) for each in (selected, costs.implied))
    for at in np.flatnonzero(odd_selected | odd_implied)[::-1][:6]:
        origin, cost = book.origins[at], (selected if odd_selected[at] else costs.implied)[at]
        against = f"{show(cost, CENTS)} for {origin}, against {show(costs.expected[at], CENTS)} expected."
        place = {"origin": origin, "found": float(cost), "exhibit": exhibit}
        if doubtful[at]:
            remedy = "Use the suggested selections, or give the PMPM method a weight."
            if position.rests_on("pmpm")[at]:
                remedy = "Look for a large claim or a backlog. Raise the completion threshold, or type an ultimate."
            message, place["field"] = f"The reserve implies a PMPM of {against}", position.basis
            yield finding_on(book, "warning", "pmpm-out-of-line", message, remedy, **place)
        else:
            why = "The month is nearly all paid." if odd_selected[at] else "The selected PMPM is in line."
            message = f"Completion factors imply a PMPM of {against} {why}"
            yield finding_on(book, "info", "pmpm-out-of-line", message, **place)
