"""The financial statements: the mean over a run, or one trial's."""

import re
from collections.abc import Sequence

from app.engines.dfa.statements import INVESTED, RECEIVABLES
from app.exhibits.model import Column, Exhibit, Row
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


def _row(setup: Setup, means: Means, name: str, formula: str = "", deductions: bool = False) -> Row:
    title = OUTPUTS[name].title
    return Row(
        key=name,
        label=f"Less: {title[0].lower()}{title[1:]}" if deductions and name in _DEDUCTED else title,
        kind="total" if name in _TOTALS else "body",
        values=common.by_year(setup, means.company[name]),
        formulas={str(year): _in_year(formula, year) for year in setup.model.years if formula},
    )


def statements(setup: Setup, means: Means, section: str, amount: str) -> list[Exhibit]:
    years = setup.model.years

    def exhibit(key: str, title: str, rows: list[Row], first: Sequence[Column] = (), note: str = "") -> Exhibit:
        columns = [*first, *common.year_columns(years, amount)]
        units, notes = setup.given.run.units, [note] if note else []
        return Exhibit(
            key=key,
            title=title,
            section=section,
            units=units,
            layout="triangle",
            columns=columns,
            rows=rows,
            notes=notes,
        )

    opening, from_data = str(years[0] - 1), opening_formulas(setup)
    sheet = []
    for name, formula in _SHEET.items():
        row = _row(setup, means, name, formula)
        first = from_data.get(name, _in_year(formula, years[0] - 1))
        values, formulas = {opening: setup.opening[name], **row.values}, {opening: first, **row.formulas}
        sheet += [common.heading("market", "At market value")] if name == "bonds_market" else []
        sheet.append(row.model_copy(update={"values": values, "formulas": formulas}))
    brought_forward = Row(
        key="opening",
        label="Opening surplus",
        values=common.by_year(setup, [setup.opening["surplus"], *means.company["surplus"][:-1]]),
        formulas={str(year): _in_year("{balance_sheet!surplus<}", year) for year in years},
    )
    income = [_row(setup, means, name, formula, deductions=True) for name, formula in _INCOME.items()]
    account = [brought_forward, *(_row(setup, means, name, formula) for name, formula in _ACCOUNT.items())]
    opening_column = Column(key=opening, title=f"{opening} (opening)", format=amount, source="fitted")
    return [
        exhibit("balance_sheet", "Statutory balance sheet", sheet, [opening_column]),
        exhibit("income_statement", "Statutory income statement", income),
        exhibit("surplus_account", "Surplus account", account, note="It closes at the balance sheet's surplus."),
        exhibit("cash_and_tax", "Cash and tax", [_row(setup, means, name) for name in _CASH]),
    ]
