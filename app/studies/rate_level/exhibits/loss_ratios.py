"""Policy-year premium, ultimate losses and loss ratios."""

import math
from dataclasses import asdict

from app.engines.rate_level.development import PREMIUM
from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.model import Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.exhibits.cells import added, amount, data_cell, factor, pick, rounder
from app.studies.rate_level.exhibits.expenses import LAE
from app.studies.rate_level.inputs import adjustment_columns
from app.studies.rate_level.names import title

SECTION = "Loss ratios"


def loss_ratios_part(analysis: Analysis) -> Part:
    names = analysis.indication.components
    total = _total(analysis)
    chart = charts.of_columns(
        "loss_ratios",
        "Loss and adjustment expense ratios",
        total,
        [*(f"of_{name}" for name in names), "loss_ratio"],
        y_title="Ratio to on-level premium",
    )
    each = [exhibit for name in names for exhibit in (_ultimates(analysis, name), _ratios(analysis, name))]
    return Part([total, _premium(analysis), *each], [chart])


def _reported(analysis: Analysis, measure: str, year: int) -> Cell:
    call = analysis.inputs.call
    return data_cell(analysis, "call_data", "closing", call.pairs[measure][call.valuation_year, year].row)


def _to_ultimate(analysis: Analysis, measure: str, year: int) -> Cell:
    report = analysis.inputs.call.valuation_year - year
    return analysis.indication.patterns[measure].to_ultimate[report], f"[development_{measure}!cumulative@{report}]"


def _premium(analysis: Analysis) -> Exhibit:
    table = analysis.data.tables.get("premium_adjustments")
    adjustments = adjustment_columns(table)
    product = " * ".join(f"[{key}]" for key in ("reported", "on_level_factor", "development_factor", *adjustments))
    sheet = ExhibitBuilder(
        "premium",
        "On-level premium",
        SECTION,
        "Policy year",
        amount("reported", "Reported premium"),
        factor("on_level_factor", "On-level factor", "[premium_factors!factor]"),
        factor("development_factor", "Factor to ultimate"),
        *(factor(name, heading) for name, heading in adjustments.items()),
        amount("on_level_premium", "On-level premium", rounder(analysis).amount(product)),
    )
    for year, found in analysis.indication.premium.items():
        cells: dict[str, Cell] = asdict(found)
        cells["reported"] = _reported(analysis, PREMIUM, year)
        cells["development_factor"] = _to_ultimate(analysis, PREMIUM, year)
        if table:
            row = list(table.columns["policy_year"]).index(year)
            cells |= {name: data_cell(analysis, table.name, name, row) for name in adjustments}
        sheet.add(year, year, cells)
    return sheet.done()


def _ultimates(analysis: Analysis, name: str) -> Exhibit:
    r, weight = rounder(analysis), "[$development.paid_method_weight]"
    blend = r.amount(f"{weight} * [paid_ultimate] + (1 - {weight}) * [incurred_ultimate]")
    methods = [
        column
        for basis in ("paid", "incurred")
        for column in (
            amount(basis, "Reported", group=f"{title(basis)} method"),
            factor(f"{basis}_factor", "Factor to ultimate", group=f"{title(basis)} method"),
            amount(
                f"{basis}_ultimate",
                "Ultimate",
                r.amount(f"[{basis}] * [{basis}_factor]"),
                group=f"{title(basis)} method",
            ),
        )
    ]
    heading = f"{title(name)}: ultimate losses"
    sheet = ExhibitBuilder(
        f"ultimates_{name}", heading, SECTION, "Policy year", *methods, amount("ultimate", "Ultimate losses", blend)
    )
    for year, found in analysis.indication.components[name].losses.items():
        cells: dict[str, Cell] = {"ultimate": pick(analysis, f"ultimate:{name}:{year}", blend)}
        for basis in ("paid", "incurred"):
            cells[basis] = _reported(analysis, f"{name}_{basis}", year)
            cells[f"{basis}_factor"] = _to_ultimate(analysis, f"{name}_{basis}", year)
            cells[f"{basis}_ultimate"] = getattr(found, f"{basis}_ultimate")
        sheet.add(year, year, cells)
    return sheet.done()


def _ratios(analysis: Analysis, name: str) -> Exhibit:
    r, changed = rounder(analysis), name in analysis.inputs.benefits
    sheet = ExhibitBuilder(
        f"loss_ratios_{name}",
        f"{title(name)}: loss and severity ratios",
        SECTION,
        "Policy year",
        amount("ultimate", "Ultimate losses", f"[ultimates_{name}!ultimate]"),
        factor(
            "benefit_factor",
            "Benefit factor",
            f"[benefit_factors_{name}!factor]" if changed else None,
            None if changed else "is 1: no benefit changes are given.",
        ),
        factor("lae_factor", "Adjustment expense factor", f"1 + {LAE}"),
        amount(
            "adjusted_losses", "Losses and adjustment expense", r.amount("[ultimate] * [benefit_factor] * [lae_factor]")
        ),
        factor("loss_ratio", "Loss ratio", r.factor("[adjusted_losses] / [premium!on_level_premium]")),
        factor("normalized_frequency", "Normalized frequency", "[frequency!normalized_frequency]"),
        factor("severity_ratio", "Severity ratio", r.factor("[loss_ratio] / [normalized_frequency]")),
    )
    for year, found in analysis.indication.components[name].losses.items():
        keys = ("ultimate", "benefit_factor", "adjusted_losses", "loss_ratio", "severity_ratio")
        cells = {key: getattr(found, key) for key in keys}
        frequency = analysis.inputs.experience.frequency[year]
        sheet.add(year, year, cells | {"lae_factor": analysis.method.lae_factor, "normalized_frequency": frequency})
    return sheet.done()


def _total(analysis: Analysis) -> Exhibit:
    components = analysis.indication.components
    amounts = {
        "paid": "Paid",
        "paid_ultimate": "Paid method",
        "incurred": "Incurred",
        "incurred_ultimate": "Incurred method",
        "ultimate": "Ultimate",
        "adjusted_losses": "On level, with adjustment expense",
    }

    def summed(key: str) -> str:
        source = "loss_ratios" if key in ("adjusted_losses", "loss_ratio", "severity_ratio") else "ultimates"
        return added(f"[{source}_{name}!{key}]" for name in components)

    sheet = ExhibitBuilder(
        "loss_ratios",
        "All losses",
        SECTION,
        "Policy year",
        *(amount(key, heading, summed(key), group="Losses") for key, heading in amounts.items()),
        *(
            factor(f"of_{name}", title(name), f"[loss_ratios_{name}!loss_ratio]", group="Loss ratio")
            for name in components
        ),
        factor("loss_ratio", "Total", summed("loss_ratio"), group="Loss ratio"),
        factor("severity_ratio", "Severity ratio", summed("severity_ratio")),
    )
    for year in analysis.inputs.experience.years:
        losses = {name: each.losses[year] for name, each in components.items()}
        keys = (*amounts, "loss_ratio", "severity_ratio")
        cells = {key: math.fsum(getattr(each, key) for each in losses.values()) for key in keys}
        sheet.add(year, year, cells | {f"of_{name}": each.loss_ratio for name, each in losses.items()})
    return sheet.done()
