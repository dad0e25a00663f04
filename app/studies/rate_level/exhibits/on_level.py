"""Premium and benefit on-level factors."""

from collections.abc import Mapping, Sequence
from datetime import date

from app.engines.rate_level.development import PREMIUM
from app.engines.rate_level.on_level import Change, Level, OnLevel, between, in_force, losses_before, months_from
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.exhibits.cells import amount, data_cell, factor, pick, rounder, text
from app.studies.rate_level.names import title, words

SECTION = "On-level factors"
_TERM = "[$filing.policy_term_months]"


def on_level_part(analysis: Analysis) -> Part:
    experience = analysis.inputs.experience
    exhibits = [
        _factors(analysis, PREMIUM, experience.premium_levels),
        _premium_levels(analysis),
        _rate_history(analysis),
    ]
    for name, levels in experience.benefit_levels.items():
        exhibits += [_factors(analysis, name, levels), _benefit_levels(analysis, name, levels)]
    return Part(exhibits)


def _key(*parts: object) -> str:
    return "-".join(map(str, parts))


def _benefit_change(change: Change) -> str:
    return table_cell("benefit_changes", "factor", change.row or 0)


def _rate_history(analysis: Analysis) -> Exhibit:
    rates, r = analysis.inputs.rates, rounder(analysis)
    columns = [text("effective_date", "Effective"), factor("change", "Change")]
    if rates.shares:
        note = f"is as given, or the share before × (2) ÷ the changes in {words(rates.rate_market)} rates since then."
        columns.append(factor("share", "Loss cost share", note=note))
    sheet = ExhibitBuilder("rate_history", "Rate and loss cost changes", SECTION, "Market", *columns)
    for market, history in rates.changes.items():
        for at, change in enumerate(history):
            cells: dict[str, Cell] = {"effective_date": str(change.effective)}
            if at:
                cells["change"] = change.factor, rates.formula(change)
            if market in rates.shares and change.share:
                cells["share"] = data_cell(analysis, "rate_changes", "loss_cost_share", change.row or 0)
            elif market in rates.shares:
                since = between(rates.changes[rates.rate_market], history[at - 1].effective, change.effective)
                rolled = " / ".join(["[share@^] * [change]", *map(rates.formula, since)])
                cells["share"] = rates.shares[market][change.effective], r.factor(rolled)
            sheet.add(_key(market, change.effective), title(market), cells)
    return sheet.done()


def _level_columns(analysis: Analysis, note: str) -> tuple[Column, Column]:
    product = factor("product", "Index × portion", rounder(analysis).factor("[index] * [portion]"))
    return factor("index", "Index", note=note), product


def _premium_levels(analysis: Analysis) -> Exhibit:
    inputs, r = analysis.inputs, rounder(analysis)
    base = inputs.rates.rate_market
    note = f"is 1 at the year's oldest {words(base)} level, and is chained by each change."
    index, product = _level_columns(
        analysis, note + (" Another market starts at its loss cost share." if inputs.rates.shares else "")
    )
    columns = (
        text("market", "Market"),
        text("effective_date", "Rate level"),
        index,
        factor("portion", "Portion"),
        product,
    )
    sheet = ExhibitBuilder(
        "premium_levels", "Premium: rate levels in each policy year", SECTION, "Policy year", *columns
    )
    estimated = False
    for year, found in inputs.experience.premium_levels.items():
        for market, levels in found.levels.items():
            for at, level in enumerate(levels):
                when = level.change.effective
                if at:
                    formula = r.factor(f"[index@^] * {analysis.inputs.rates.formula(level.change)}")
                elif market == base:
                    formula = ""
                else:
                    rate_level = _key(year, base, in_force(inputs.rates.changes[base], when).effective)
                    formula = r.factor(f"[rate_history!share@{_key(market, when)}] * [index@{rate_level}]")
                cells: dict[str, Cell] = {
                    "market": title(market),
                    "effective_date": str(when),
                    "index": (level.index, formula),
                }
                if portion := inputs.portions[year].get(market, {}).get(when):
                    cells |= {"portion": (portion.value, portion.formula), "product": level.product}
                by_geometry = bool(portion and portion.estimated)
                estimated |= by_geometry
                sheet.add(_key(year, market, when), year, cells, marks={"portion": "projected"} if by_geometry else {})
    note = (
        "A portion in italics is the market's share × the months written at that level ÷ 12 (the parallelogram method)."
    )
    return sheet.done(*[note] * estimated)


def _benefit_levels(analysis: Analysis, name: str, found: Mapping[int, OnLevel]) -> Exhibit:
    r, term = rounder(analysis), analysis.given.filing.policy_term_months
    index, product = _level_columns(
        analysis, "is 1 at the level in force when the year begins, and is chained by each change."
    )
    sheet = ExhibitBuilder(
        f"benefit_levels_{name}",
        f"{title(name)}: benefit levels in each policy year",
        SECTION,
        "Policy year",
        text("effective_date", "Benefit level"),
        amount(
            "months",
            "Months into the year",
            note="is counted from 1 January, to the nearest half month.",
            format="amount:1",
        ),
        factor(
            "before",
            "Losses before it",
            note="is the share of the year's accidents by then, with policies written evenly. For annual "
            "policies and t in "
            "years it is t² ÷ 2 in the first year, and 1 − (2 − t)² ÷ 2 in the second.",
        ),
        factor("portion", "Portion", note="runs from (3) to that of the next level, or to 1."),
        index,
        product,
    )

    def corner(width: str) -> str:
        return r.factor(f"(({width})^2 - MAX(0, {width} - MIN(12, {_TERM}))^2) / (24 * {_TERM})")

    for year, each in found.items():
        levels = each.levels[name]
        keys = [_key(year, name, level.change.effective) for level in levels]
        ends = [*(f"[before@{key}]" for key in keys[1:]), "1"]
        for at, level in enumerate(levels):
            cells: dict[str, Cell] = {
                "effective_date": "Base" if level.change.effective == date.min else str(level.change.effective),
                "portion": (level.portion, r.factor(f"{ends[at]} - [before]" if at else ends[at])),
                "index": (level.index, r.factor(f"[index@^] * {_benefit_change(level.change)}") if at else ""),
                "product": level.product,
            }
            if at:
                months = months_from(year, level.change.effective)
                formula = corner("[months]") if 2 * months <= 12 + term else f"1 - {corner(f'12 + {_TERM} - [months]')}"
                cells |= {"months": months, "before": (losses_before(months, term, analysis.rounding), formula)}
            sheet.add(keys[at], year, cells)
    return sheet.done()


def _factors(analysis: Analysis, name: str, found: Mapping[int, OnLevel]) -> Exhibit:
    r, is_premium = rounder(analysis), name == PREMIUM
    key, source = (
        ("premium_factors", "premium_levels") if is_premium else (f"benefit_factors_{name}", f"benefit_levels_{name}")
    )
    quotient = r.factor("[current_index] / [average_index]")
    base = analysis.inputs.rates.rate_market if is_premium else name
    sheet = ExhibitBuilder(
        key,
        "Premium: on-level factors" if is_premium else f"{title(name)}: benefit on-level factors",
        SECTION,
        "Policy year",
        factor("last_index", "Index of the last level", note=f"is that of the year's last {words(base)} level."),
        factor("later", "Later changes", note="is the product of every change since that level."),
        factor("current_index", "Current index", r.factor("[last_index] * [later]")),
        factor("average_index", "Average index", note="is the sum of index × portion over the year's levels."),
        factor("factor", "On-level factor", quotient),
    )
    for year, each in found.items():
        keys = [_key(year, owner, level.change.effective) for owner, levels in each.levels.items() for level in levels]
        last: Sequence[Level] = each.levels[base]
        later = " * ".join(map(analysis.inputs.rates.formula if is_premium else _benefit_change, each.later))
        cells: dict[str, Cell] = {
            "last_index": (last[-1].index, f"[{source}!index@{keys[-1]}]"),
            "later": (each.later_factor, r.factor(later) if later else ""),
            "current_index": each.current_index,
            "average_index": (each.average_index, r.factor(f"SUM([{source}!product@{keys[0]}..{keys[-1]}])")),
            "factor": pick(analysis, f"on_level:{name}:{year}", quotient),
        }
        sheet.add(year, year, cells)
    return sheet.done()
