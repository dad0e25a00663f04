"""The financial statements: the mean over a run, or one trial's."""

import re
from collections.abc import Iterable, Mapping

from app.engines.dfa.statements import INVESTED, RECEIVABLES
from app.exhibits.build import Cell
from app.exhibits.model import Column, Exhibit
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.opening import opening_formulas
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import OUTPUTS
from app.studies.dfa.samples import Means

_OWED = ("reserves", "unearned_premium", "expenses_payable", "premium_tax_payable", "tax_payable", "borrowed")
_TOTALS = (
    *("invested_assets", "assets", "liabilities", "surplus", "underwriting_gain", "income_before_tax", "net_income"),
    *("net_written", "direct_losses", "net_losses", "incurred_losses"),
)
_DEDUCTED = (
    *("ceded_written", "quota_share_recoveries", "excess_recoveries", "catastrophe_recoveries"),
    *("stop_loss_recoveries", "expenses", "policyholder_dividends", "default_losses", "tax"),
)
# In these, {name} is a row of the same statement and year, {statement!name} another's, and {name<} the year before.
_INCOME = {
    "direct_written": "",
    "ceded_written": "",
    "net_written": "{direct_written}-{ceded_written}",
    "net_earned": "{net_written}-{balance_sheet!unearned_premium}+{balance_sheet!unearned_premium<}",
    "ordinary_losses": "",
    "catastrophe_losses": "",
    "direct_losses": "{ordinary_losses}+{catastrophe_losses}",
    **dict.fromkeys(_DEDUCTED[1:5], ""),
    "net_losses": "{direct_losses}" + "".join(f"-{{{name}}}" for name in _DEDUCTED[1:5]),
    "ulae": "",
    "development": "",
    "incurred_losses": "{net_losses}+{ulae}+{development}",
    "expenses": "",
    "policyholder_dividends": "",
    "underwriting_gain": "{net_earned}-{incurred_losses}-{expenses}-{policyholder_dividends}",
    **dict.fromkeys(("investment_income", "amortisation", "realised_gains", "default_losses"), ""),
    "income_before_tax": "{underwriting_gain}+{investment_income}+{amortisation}+{realised_gains}-{default_losses}",
    "tax": "",
    "net_income": "{income_before_tax}-{tax}",
}
_SHEET = {
    **dict.fromkeys(INVESTED, ""),
    "invested_assets": "+".join(f"{{{name}}}" for name in INVESTED),
    "agents_balances": "[$balance_sheet.agents_balances_of_written]*{income_statement!net_written}",
    "recoverable": "[$balance_sheet.recoverable_of_reserves]*{reserves}",
    "accrued_income": "[$balance_sheet.accrued_income]",
    "other_assets": "[$balance_sheet.other_assets]",
    "assets": "+".join(f"{{{name}}}" for name in ("invested_assets", *RECEIVABLES)),
    "reserves": "{reserves<}+{income_statement!incurred_losses}-{cash_and_tax!paid_losses}",
    "unearned_premium": "",
    "expenses_payable": "[$balance_sheet.expenses_payable_of_earned]*{income_statement!net_earned}",
    "premium_tax_payable": "[$balance_sheet.premium_tax_payable_of_written]*{income_statement!net_written}",
    "tax_payable": "[$tax.unpaid_share]*{income_statement!tax}",
    "borrowed": "",
    "other_liabilities": "[$balance_sheet.other_liabilities]",
    "liabilities": "+".join(f"{{{name}}}" for name in (*_OWED, "other_liabilities")),
    "surplus": "{assets}-{liabilities}",
    "bonds_market": "",
    "invested_market": "",
    "market_surplus": "{surplus}+{invested_market}-{invested_assets}",
}
_ACCOUNT = {
    "net_income": "{income_statement!net_income}",
    "stock_gains": "",
    "capital_added": "",
    "surplus": "{opening}+{net_income}+{stock_gains}+{capital_added}",
}
_CASH = ("paid_losses", "cash_flow", "principal_received", "taxable_income", "tax_loss_carried")


def _in_year(formula: str, year: int) -> str:
    return re.sub(r"\{(\w+!)?(\w+)(<)?\}", lambda m: f"[{m[1] or ''}{year - bool(m[3])}@{m[2]}]", formula)


def statements(setup: Setup, means: Means, section: str, amount: str) -> list[Exhibit]:
    years, opening, from_data = setup.model.years, setup.model.years[0] - 1, opening_formulas(setup)
    first = Column(key=str(opening), title=f"{opening} (opening)", format=amount, source="fitted")

    def cells(values: Iterable[float], formula: str) -> dict[str, Cell]:
        pairs = zip(years, values, strict=True)
        return {str(year): (value, _in_year(formula, year)) if formula else value for year, value in pairs}

    def exhibit(key: str, title: str, formulas: Mapping[str, str], note: str = "") -> Exhibit:
        table, is_sheet = common.new_table(setup, key, title, section), formulas is _SHEET
        table.columns = [*([first] if is_sheet else []), *common.year_columns(years, amount)]
        if formulas is _ACCOUNT:
            brought_forward = [setup.opening["surplus"], *means.company["surplus"][:-1]]
            table.add("opening", "Opening surplus", cells(brought_forward, "{balance_sheet!surplus<}"))
        for name, formula in formulas.items():
            label, own = OUTPUTS[name].title, cells(means.company[name], formula)
            if is_sheet:
                own[first.key] = setup.opening[name], from_data.get(name, _in_year(formula, opening))
            if name == "bonds_market":
                common.heading(table, "market", "At market value")
            label = f"Less: {label[0].lower()}{label[1:]}" if name in _DEDUCTED else label
            table.add(name, label, own, "total" if name in _TOTALS else "body")
        return table.done(note, layout="triangle")

    covered = ["development_recoveries"] if setup.model.development_cover else []
    return [
        exhibit("balance_sheet", "Statutory balance sheet", _SHEET),
        exhibit("income_statement", "Statutory income statement", _INCOME),
        exhibit("surplus_account", "Surplus account", _ACCOUNT, "It closes at the balance sheet's surplus."),
        exhibit("cash_and_tax", "Cash and tax", dict.fromkeys([*_CASH, *covered], "")),
    ]
