"""The tax multiplier and development factors for retrospective rating."""

from app.data.tables import Table
from app.engines.rate_level.expenses import limited_development_factor
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.model import Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.exhibits.cells import amount, data_cell, factor, pick, rounder
from app.studies.rate_level.exhibits.expenses import ASSESSMENT, LAE

SECTION = "Retrospective rating"


def retro_part(analysis: Analysis) -> Part:
    table = analysis.data.tables.get("excess_loss_factors")
    return Part([_tax_multiplier(analysis), _development(analysis), *([_limited(analysis, table)] if table else [])])


def _tax_multiplier(analysis: Analysis) -> Exhibit:
    r, tax, given = rounder(analysis), analysis.tax, analysis.given
    sheet = ExhibitBuilder("tax_multiplier", "Tax multiplier", SECTION, "", factor("value", "Value"))

    def of(*names: str) -> str:
        return " + ".join(f"[expenses!proposed@{name}]" for name in names)

    e, losses, c, b, a, s = (f"[value@{key}]" for key in "ELCBAS")
    adjustment = given.retro.assessment_adjustment_expense
    adjusted = r.factor(f"{ASSESSMENT} * (1 - {e} - {b}) / (1 - [$retro.assessment_adjustment_expense] - {b})")
    lines = {
        "acquisition": ("Commission and other acquisition", tax.acquisition, of("commission", "other_acquisition")),
        "taxes": ("Premium and other taxes", tax.taxes, of("premium_tax", "other_tax")),
        "E": (
            "E: acquisition, general expense and profit, less premium discount",
            tax.expenses,
            f"[value@acquisition] + {of('general', 'profit')} - {of('premium_discount')}",
        ),
        "L": ("L: provision for losses", analysis.method.proposed.losses, of("losses")),
        "C": (
            "C: adjustment expense, as a ratio to losses",
            given.expenses.proposed.of_loss.loss_adjustment_expense,
            LAE,
        ),
        "B": (
            "B: taxes and assessments on premium",
            tax.premium_assessments,
            f"[value@taxes] + {of('workers_compensation_fund')}",
        ),
        "A": ("A: assessments on losses", tax.loss_assessments, ASSESSMENT if adjustment is None else adjusted),
        "S": ("S: subsidy", given.retro.subsidy, "[$retro.subsidy]"),
    }
    for key, (label, value, formula) in lines.items():
        sheet.add(key, label, {"value": (value, formula)})
    formula = f"({e} + {losses} * (1 + {c} + {a})) / ({e} + {losses} * (1 + {c})) / (1 - {b} - {s})"
    sheet.add("T", "T: tax multiplier", {"value": (tax.multiplier, r.factor(formula))}, "total")
    notes = [] if adjustment is None else [f"A = the assessment × (1 − E − B) ÷ (1 − {adjustment:g} − B)."]
    return sheet.done(*notes, "T = (E + L × (1 + C + A)) ÷ (E + L × (1 + C)) ÷ (1 − B − S).")


def _development(analysis: Analysis) -> Exhibit:
    r, excess = rounder(analysis), analysis.given.retro.example_excess_loss_factor
    note = "is 1 − incurred ÷ ultimate losses of the policy year now at that report, unless it is selected."
    columns = [factor("factor", "Without a loss limit", note=note)]
    if excess is not None:
        formula = r.factor("(1 - [$retro.example_excess_loss_factor]) * [factor]")
        columns.append(factor("limited_factor", f"With an excess loss factor of {excess:.4f}", formula))
    sheet = ExhibitBuilder("retro_development", "Retrospective development factors", SECTION, "Adjustment", *columns)
    for report, value in enumerate(analysis.retro_factors, 1):
        year = analysis.inputs.call.valuation_year - report
        unreported = r.factor(f"1 - [loss_ratios!incurred@{year}] / [loss_ratios!ultimate@{year}]")
        cells: dict[str, Cell] = {"factor": pick(analysis, f"retro:{report}", unreported)}
        if excess is not None:
            cells["limited_factor"] = limited_development_factor(value, excess, analysis.rounding)
        sheet.add(report, report, cells)
    return sheet.done()


def _limited(analysis: Analysis, table: Table) -> Exhibit:
    r, factors = rounder(analysis), dict(enumerate(analysis.retro_factors, 1))
    sheet = ExhibitBuilder(
        "retro_limited",
        "Retrospective development factors with a loss limit",
        SECTION,
        "Hazard group",
        amount("loss_limit", "Loss limit"),
        factor("excess_loss_factor", "Excess loss factor"),
        *(
            factor(
                str(at),
                str(at),
                r.factor(f"(1 - [excess_loss_factor]) * [retro_development!factor@{at}]"),
                group="Adjustment",
            )
            for at in factors
        ),
    )
    for index, row in enumerate(table.rows()):
        cells: dict[str, Cell] = {
            name: data_cell(analysis, table.name, name, index) for name in ("loss_limit", "excess_loss_factor")
        }
        cells |= {
            str(at): limited_development_factor(each, row["excess_loss_factor"], analysis.rounding)
            for at, each in factors.items()
        }
        sheet.add(index, row["hazard_group"], cells)
    return sheet.done()
