"""The internal rate of return model and its cash flows."""

import math
from collections.abc import Sequence

from app.engines.rate_level import irr
from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formats import show
from app.exhibits.formulas import table_cell
from app.exhibits.model import Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.assumptions import Provisions
from app.studies.rate_level.exhibits.cells import WORKINGS, added, amount, rounder
from app.studies.rate_level.rate_of_return import Return

SECTION = "Rate of return"
_STANDARD, _NET = "[$irr.premium_written]", "[irr!value@net_premium]"
# Each column's title and its derivation in words.
_BALANCES = {
    "unearned_premium": ("Unearned premium", "is net premium written to date, less that earned."),
    "unpaid_losses": ("Unpaid losses", "is losses incurred to date, less those paid."),
    "receivable": ("Premium receivable", "is net premium written to date, less that collected."),
    "surplus": ("Surplus", "is unearned premium and unpaid losses ÷ the ratio of reserves to surplus."),
    "invested_assets": ("Invested assets", "is those reserves and surplus, less premium receivable."),
    "taxed_early": (
        "Reserves not deductible",
        "is the part of unearned premium not deductible, and the tax discount in unpaid losses.",
    ),
}
_FLOWS = {
    "earned_premium": ("Earned premium", "is net premium × its earning pattern."),
    "incurred_losses": ("Incurred losses", "is the loss ratio × standard premium × the earning pattern."),
    "expenses": ("Expenses", "is expenses and premium taxes as paid, and dividends as premium is earned."),
    "underwriting_income": ("Underwriting income", "is earned premium less losses and expenses."),
    "income_tax": (
        "Income tax",
        "is on underwriting income and the rise in reserves not deductible. A loss earns a credit.",
    ),
    "investment_income": (
        "Investment income",
        "is the yield after tax on the invested assets that the period began with.",
    ),
    "owners_flow": (
        "Flow to owners",
        "is underwriting income less tax, plus investment income, less the rise in surplus.",
    ),
    "present_value": ("Present value", "is discounted at the cost of capital."),
}


def rate_of_return_part(analysis: Analysis) -> Part:
    model = analysis.rate_of_return
    if model is None:
        return Part()
    at_none, at_all, solved = (irr.flows(model.periods, model.terms, ratio) for ratio in (0, 1, model.loss_ratio))
    flows = _flows(
        analysis, model, "irr_flows", SECTION, "Cash flows at the solved loss ratio", solved, "[irr!value@loss_ratio]"
    )
    exhibits = [
        _solution(analysis, model, irr.present_value(at_none), irr.present_value(at_all)),
        flows,
        _flows(analysis, model, "irr_at_none", WORKINGS, "Rate of return: cash flows with no losses", at_none, "0"),
        _flows(
            analysis, model, "irr_at_all", WORKINGS, "Rate of return: cash flows at a loss ratio of 100%", at_all, "1"
        ),
    ]
    return Part(
        exhibits,
        [charts.of_columns("irr_flows", "Flows to and from the owners", flows, ["owners_flow"], "bar", "Flow")],
    )


def _solution(analysis: Analysis, model: Return, at_none: float, at_all: float) -> Exhibit:
    terms, given = model.terms, analysis.given
    sheet = ExhibitBuilder("irr", "Internal rate of return model", SECTION, "", amount("value", "Value"))

    def of(*names: str) -> str:
        return added(f"[$expenses.proposed.of_premium.{name}]" for name in names)

    def line(key: str, label: str, value: float, formula: str, format: str | None = None) -> None:
        sheet.add(
            key, label, {"value": (value, formula)}, "total" if key in ("loss_ratio", "profit") else "body", format
        )

    sheet.heading("inputs", "Inputs")
    line("standard_premium", "Standard premium written", terms.standard_premium, _STANDARD)
    net = f"{_STANDARD} * (1 - {of('deviations')}) * (1 - {of('premium_discount')})"
    line("net_premium", "Net premium, after deviations and premium discount", terms.net_premium, net)
    expenses = f"{_STANDARD} * ({of('commission', 'other_acquisition', 'general')})"
    line("expenses", "Commission, other acquisition and general expense, on standard premium", terms.expenses, expenses)
    taxes = f"{_NET} * ({of('premium_tax', 'other_tax', 'workers_compensation_fund')})"
    line("taxes", "Premium taxes and the fund, on net premium", terms.taxes, taxes)
    line("dividends", "Policyholder dividends, on net premium", terms.dividends, f"{_NET} * {of('dividends')}")
    line(
        "yield", "Yield after tax", terms.after_tax_yield, "[$irr.pre_tax_return] - [$irr.investment_tax]", "percent:2"
    )
    line("tax_rate", "Tax on underwriting income", terms.income_tax_rate, "[$irr.income_tax_rate]", "percent:2")
    line("leverage", "Reserves to surplus", terms.reserve_to_surplus, "[$irr.reserve_to_surplus]", "factor:2")
    line("cost_of_capital", "Cost of capital", terms.cost_of_capital, "[$irr.cost_of_capital]", "percent:2")
    sheet.heading("solution", "Solution")
    line("at_none", "Present value to owners with no losses", at_none, "[irr_at_none!present_value@total]")
    line("at_all", "Present value at a loss ratio of 100%", at_all, "[irr_at_all!present_value@total]")
    root = "[value@at_none] / ([value@at_none] - [value@at_all])"
    line("loss_ratio", "Loss ratio that earns the cost of capital", model.loss_ratio, root, "percent:2")
    others = [name for name in Provisions.model_fields if name != "profit"]
    provisions = math.fsum(getattr(given.expenses.proposed.of_premium, name) for name in others)
    line("provisions", "Expense provisions", provisions, of(*others), "percent:2")
    profit = rounder(analysis).factor("1 - [value@loss_ratio] - [value@provisions]")
    line("profit", "Profit provision", model.profit, profit, "percent:2")
    used = given.expenses.proposed.of_premium.profit
    return sheet.done(
        "The loss ratio includes adjustment expense and assessments on losses. The present value is a straight line "
        "in it, so two trials give it exactly.",
        "The expense loading uses this profit provision."
        if given.irr.sets_profit
        else f"The expense loading uses the given provision of {show(used, 'percent:2')}, not this one.",
        given.irr.note,
    )


def _flows(
    analysis: Analysis, model: Return, key: str, section: str, title: str, flows: Sequence[irr.Flow], loss_ratio: str
) -> Exhibit:
    columns = [
        amount(name, heading, note=note if section == SECTION else None, group=group)
        for group, each in (("In the period", _FLOWS), ("At the end of the period", _BALANCES))
        for name, (heading, note) in each.items()
    ]
    sheet = ExhibitBuilder(key, title, section, "Years from the start", *columns)
    discounted = "tax_discount_factor" in analysis.data.tables["irr_patterns"].columns
    for at, (period, flow) in enumerate(zip(model.periods, flows, strict=True)):
        formulas = _formulas(
            model.rows[at], model.rows[at - 1] if at else None, f"{loss_ratio} * {_STANDARD}", discounted
        )
        sheet.add(at, f"{period.years:g}", {name: (getattr(flow, name), formula) for name, formula in formulas.items()})
    totals: dict[str, Cell] = {
        name: (math.fsum(getattr(flow, name) for flow in flows), f"SUM([{name}@*])") for name in _FLOWS
    }
    sheet.add("total", "Total", totals, "total")
    return sheet.done()


def _formulas(row: int, before: int | None, losses: str, discounted: bool) -> dict[str, str]:
    def share(name: str) -> str:
        return table_cell("irr_patterns", name, row)

    def last(name: str) -> str:
        return "0" if before is None else f"[{name}@^]"

    length = share("years") if before is None else f"({share('years')} - {table_cell('irr_patterns', 'years', before)})"
    discount = f" + [unpaid_losses] * (1 - {share('tax_discount_factor')})" if discounted else ""
    return {
        "unearned_premium": f"{last('unearned_premium')} + {_NET} * {share('premium_written')} - [earned_premium]",
        "unpaid_losses": f"{last('unpaid_losses')} + [incurred_losses] - {losses} * {share('losses_paid')}",
        "receivable": f"{last('receivable')} + {_NET} * ({share('premium_written')} - {share('premium_collected')})",
        "surplus": "([unearned_premium] + [unpaid_losses]) / [$irr.reserve_to_surplus]",
        "invested_assets": "[unearned_premium] + [unpaid_losses] + [surplus] - [receivable]",
        "taxed_early": f"[unearned_premium] * (1 - [$irr.unearned_premium_deductible]){discount}",
        "earned_premium": f"{_NET} * {share('premium_earned')}",
        "incurred_losses": f"{losses} * {share('premium_earned')}",
        "expenses": f"[irr!value@expenses] * {share('expenses_paid')} + [irr!value@taxes] * {share('taxes_paid')}"
        f" + [irr!value@dividends] * {share('premium_earned')}",
        "underwriting_income": "[earned_premium] - [incurred_losses] - [expenses]",
        "income_tax": f"[$irr.income_tax_rate] * ([underwriting_income] + [taxed_early] - {last('taxed_early')})",
        "investment_income": f"{last('invested_assets')} * ((1 + [irr!value@yield])^{length} - 1)",
        "owners_flow": f"[underwriting_income] - [income_tax] + [investment_income] - ([surplus] - {last('surplus')})",
        "present_value": f"[owners_flow] / (1 + [$irr.cost_of_capital])^{share('years')}",
    }
