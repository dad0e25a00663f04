"""The indicated change, overall and by industry group, and the bridge to it."""

import statistics

from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formats import long_date
from app.exhibits.model import Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.exhibits.cells import added, factor, pick, rounder
from app.studies.rate_level.industry_groups import Groups
from app.studies.rate_level.names import title, words
from app.studies.rate_level.wording import loss_costs_name, rates_name

SECTION = "Indication"
PERMISSIBLE = "[expenses!proposed@loss_and_lae]"


def indication_part(analysis: Analysis) -> Part:
    part = Part([_indication(analysis)])
    if analysis.groups:
        part.exhibits.append(_industry_groups(analysis, analysis.groups))
    bridge = _bridge(analysis)
    steps = [(row.label, float(row.values["change"] or 0), row.kind == "total") for row in bridge.rows]
    part.exhibits.append(bridge)
    part.charts.append(
        charts.bridge("bridge", "From experience to the indicated change", bridge, steps, "percent", True)
    )
    return part


def _indication(analysis: Analysis) -> Exhibit:
    found, method, r = analysis.indication, analysis.method, rounder(analysis)
    components, years = found.components, method.experience_years
    columns = [*(factor(name, title(name)) for name in components), factor("total", "Total")]
    sheet = ExhibitBuilder("indication", "Indicated change in rate level", SECTION, "", *columns)
    across = added(f"[{name}]" for name in components)

    def line(key: str, label: str, cells: dict[str, tuple[float, str]], is_total: bool = False) -> None:
        total = sum(value for value, _ in cells.values())
        sheet.add(key, label, {**cells, "total": (total, across)}, "total" if is_total else "body")

    def average(prefix: str, name: str) -> str:
        return r.factor(f"AVERAGE([{name}@{prefix}_{years[0]}..{prefix}_{years[-1]}])")

    sheet.heading("experience", "Loss and adjustment expense ratios, at current rates and benefits")
    for year in years:
        ratios = {n: (c.losses[year].loss_ratio, f"[loss_ratios_{n}!loss_ratio@{year}]") for n, c in components.items()}
        line(f"loss_ratio_{year}", f"Policy year {year}", ratios)
    averages = {n: (c.average_loss_ratio, average("loss_ratio", n)) for n, c in components.items()}
    line("average_loss_ratio", "1. Average", averages, is_total=True)
    sheet.heading("trended", "Trended to the average accident date of the new rates")
    for year in years:
        ratios = {
            n: (c.trended[year].trended_loss_ratio, f"[trend_{n}!trended_loss_ratio@{year}]")
            for n, c in components.items()
        }
        line(f"trended_loss_ratio_{year}", f"Policy year {year}", ratios)
    picks: dict[str, Cell] = {
        n: pick(analysis, f"trended_loss_ratio:{n}", average("trended_loss_ratio", n)) for n in components
    }
    total = found.trended_loss_ratio
    sheet.add("trended_loss_ratio", "2. Average", picks | {"total": (total, r.factor(across))}, "total")
    shares = {
        n: (c.trended_loss_ratio / total if total else None, f"[{n}@trended_loss_ratio] / [total@trended_loss_ratio]")
        for n, c in components.items()
    }
    sheet.add("share_of_total", "3. Share of the total", shares, "summary", "percent")
    _add_changes(sheet, analysis)
    return sheet.done("A change is a factor: 0.9500 is a decrease of 5%.")


def _add_changes(sheet: ExhibitBuilder, analysis: Analysis) -> None:
    found, method, r = analysis.indication, analysis.method, rounder(analysis)
    when = analysis.given.filing.future_benefit_change_date
    shift = "[expenses!proposed@loss_cost_share] / [expenses!current@loss_cost_share]"
    lines = {
        "permissible_loss_ratio": (
            "4. Permissible loss and adjustment expense ratio",
            method.proposed.loss_and_lae,
            PERMISSIBLE,
        ),
        "indicated_change": (
            "5. Indicated change, line 2 ÷ line 4",
            found.indicated_change,
            r.factor("[total@trended_loss_ratio] / [total@permissible_loss_ratio]"),
        ),
        "future_benefit_change": (
            f"6. Benefit change of {long_date(when)}" if when else "6. Future benefit change",
            method.future_benefit_change,
            "[$filing.future_benefit_change]",
        ),
        "residual_market_change": (
            f"7. Change in {rates_name(analysis)}, line 5 × line 6",
            found.rate_change,
            r.factor("[total@indicated_change] * [total@future_benefit_change]"),
        ),
        "voluntary_loss_cost_change": (
            f"8. Change in {loss_costs_name(analysis)}, line 7 × change in loss cost share",
            found.loss_cost_change,
            r.factor(f"[total@residual_market_change] * {shift}"),
        ),
    }
    for key, (label, value, formula) in lines.items():
        is_answer = key not in ("permissible_loss_ratio", "future_benefit_change")
        sheet.add(key, label, {"total": (value, formula)}, "total" if is_answer else "summary")


def _industry_groups(analysis: Analysis, groups: Groups) -> Exhibit:
    r, found = rounder(analysis), groups.found
    columns = [*(factor(group, title(group)) for group in groups.rows), factor("total", "Total")]
    sheet = ExhibitBuilder("industry_groups", "Changes in manual level by industry group", SECTION, "", *columns)
    current = {group: (groups.current[group][0], f"[${groups.current[group][1]}]") for group in groups.rows}
    sheet.add("current_collectible_ratio", "9. Current collectible premium ratio", current)
    proposed = {g: (ratio, f"[collectible!ratio@{g}-total]") for g, ratio in found.proposed_ratios.items()}
    sheet.add("proposed_collectible_ratio", "10. Proposed collectible premium ratio", proposed)
    changes = {**found.changes, "total": found.total}
    ratios = {g: f"[{g}@proposed_collectible_ratio] / [{g}@current_collectible_ratio]" for g in groups.rows}
    ratios["total"] = _total_ratio_change(analysis, groups)
    cells = {g: (each.ratio_change, r.factor(ratios[g])) for g, each in changes.items()}
    sheet.add("collectible_ratio_change", "11. Change in the ratio, line 10 ÷ line 9", cells)

    def scaled(line: str, group: str) -> str:
        return r.factor(f"[indication!total@{line}] * [{group}@collectible_ratio_change]")

    cells = {g: (each.rates, scaled("residual_market_change", g)) for g, each in changes.items()}
    sheet.add(
        "residual_manual_change", f"12. Change in manual {rates_name(analysis)}, line 7 × line 11", cells, "total"
    )
    cells = {g: (each.loss_costs, scaled("voluntary_loss_cost_change", g)) for g, each in changes.items()}
    sheet.add("voluntary_manual_change", f"13. Change in manual {loss_costs_name(analysis)}, line 8 × line 11", cells)
    offset = analysis.given.filing.surcharge_offset, "[$filing.surcharge_offset]"
    sheet.add("surcharge_offset", "14. Surcharge offset", {"total": offset})
    cells = {
        g: (each.adjusted_loss_costs, r.factor(f"[{g}@voluntary_manual_change] * [total@surcharge_offset]"))
        for g, each in changes.items()
    }
    sheet.add(
        "voluntary_adjusted_change", "15. Adjusted change in manual loss costs, line 13 × line 14", cells, "total"
    )
    return sheet.done(
        "In total, line 11 is manual premium at the proposed ratios ÷ collected premium at the current ones."
    )


def _total_ratio_change(analysis: Analysis, groups: Groups) -> str:
    def collected(group: str, ratio: str) -> str:
        return f"[collectible!collected_premium@{group}-total] * [{group}@{ratio}_collectible_ratio]"

    at_proposed = (
        collected(g, "proposed")
        if f"collectible_ratio:{g}" in analysis.overrides
        else f"[collectible!manual_premium@{g}-total]"
        for g in groups.rows
    )
    return f"({added(at_proposed)}) / ({added(collected(group, 'current') for group in groups.rows)})"


def _bridge(analysis: Analysis) -> Exhibit:
    found, years = analysis.indication, analysis.method.experience_years
    permissible, components = analysis.method.proposed.loss_and_lae, found.components
    column = factor("change", "Change", format="percent:2")
    sheet = ExhibitBuilder("bridge", "From experience to the indicated change", SECTION, "", column)

    def level(key: str, label: str, value: float) -> None:
        sheet.add(key, label, {"change": (value - 1, f"[indication!total@{key}] - 1")}, "total")

    def step(key: str, label: str, value: float, formula: str) -> None:
        sheet.add(key, label, {"change": (value / permissible, f"({formula}) / {PERMISSIBLE}")})

    def between(key: str, label: str, value: float, start: str, end: str) -> None:
        sheet.add(key, label, {"change": (value, f"[indication!total@{end}] - [indication!total@{start}]")})

    untrended = sum(each.average_loss_ratio for each in components.values())
    start = untrended / permissible - 1, f"[indication!total@average_loss_ratio] / {PERMISSIBLE} - 1"
    sheet.add("experience", "Experience", {"change": start}, "total")
    # Each component's average loss ratio with frequency trend alone.
    halfway = {
        name: statistics.fmean(each.losses[year].loss_ratio * found.frequency.total[year] for year in years)
        for name, each in components.items()
    }
    formulas = {
        n: f"SUMPRODUCT([trend_{n}!loss_ratio@*], [trend_{n}!frequency_trend@*]) / {len(years)}" for n in halfway
    }
    formula = f"{added(formulas.values())} - [indication!total@average_loss_ratio]"
    step("frequency", "Frequency trend", sum(halfway.values()) - untrended, formula)
    for name, each in components.items():
        key, reached, cell = (
            f"trended_loss_ratio:{name}",
            each.trended_loss_ratio,
            f"[indication!{name}@trended_loss_ratio]",
        )
        average = f"[indication!{name}--computed@trended_loss_ratio]" if key in analysis.overrides else cell
        computed = analysis.computed[key] or 0
        step(f"severity-{name}", f"{title(name)} severity", computed - halfway[name], f"{average} - {formulas[name]}")
        if key in analysis.overrides:
            step(f"selected-{name}", f"Selected {words(name)}", reached - computed, f"{cell} - {average}")
    level("indicated_change", "Indicated", found.indicated_change)
    rates, loss_costs = "residual_market_change", "voluntary_loss_cost_change"
    between("benefits", "Benefit change", found.rate_change - found.indicated_change, "indicated_change", rates)
    level(rates, "Rates", found.rate_change)
    between("expenses", "Loss cost share", found.loss_cost_change - found.rate_change, rates, loss_costs)
    level(loss_costs, "Loss costs", found.loss_cost_change)
    return sheet.done(
        "Experience is the average loss ratio before trend, against the permissible one. Frequency trend is applied "
        "before severity."
    )
