"""The statutory balance sheet and income statement."""

from collections.abc import Iterable

import numpy as np

from app.engines.dfa.model import Accruals, Figures, Floats

INVESTED = ("bonds", "preferred_stocks", "common_stocks", "affiliates", "cash", "other_invested")
RECEIVABLES = ("agents_balances", "recoverable", "accrued_income", "other_assets")
OWED = ("reserves", "unearned_premium", "expenses_payable", "premium_tax_payable", "tax_payable", "other_liabilities")


def total(figures: Figures, names: Iterable[str]) -> Floats:
    first, *rest = (figures[name] for name in names)
    return sum(rest, first)


def accrued(terms: Accruals, year: Figures) -> Figures:
    """The assets and liabilities that follow the size of the business, and those that stay as they are."""
    written = year["net_written"]
    fixed = ("accrued_income", "other_assets", "other_liabilities")
    return {
        "agents_balances": terms.agents_balances_of_written * written,
        "recoverable": terms.recoverable_of_reserves * year["reserves"],
        "expenses_payable": terms.expenses_payable_of_earned * year["net_earned"],
        "premium_tax_payable": terms.premium_tax_payable_of_written * written,
        **{name: np.full_like(written, getattr(terms, name)) for name in fixed},
    }


def operating_cash_flow(year: Figures, before: Figures) -> Floats:
    def rise(*names: str) -> Floats:
        return total(year, names) - total(before, names)

    received = year["net_written"] + year["investment_income"] - rise("agents_balances", "recoverable")
    spent = total(year, ("paid_losses", "expenses", "policyholder_dividends", "tax"))
    return received - spent + rise("expenses_payable", "premium_tax_payable", "tax_payable")


def balance(figures: Figures) -> Figures:
    """Surplus comes from the sheet and never from income, so that each checks the other."""
    invested = total(figures, INVESTED)
    assets, liabilities = invested + total(figures, RECEIVABLES), total(figures, (*OWED, "borrowed"))
    return {"invested_assets": invested, "assets": assets, "liabilities": liabilities, "surplus": assets - liabilities}


def income(figures: Figures) -> Figures:
    gains = total(figures, ("investment_income", "amortisation", "realised_gains")) - figures["default_losses"]
    before_tax = figures["underwriting_gain"] + gains
    return {
        "ceded_written": figures["direct_written"] - figures["net_written"],
        "ordinary_losses": figures["direct_losses"] - figures["catastrophe_losses"],
        "incurred_losses": total(figures, ("net_losses", "ulae", "development")),
        "income_before_tax": before_tax,
        "net_income": before_tax - figures["tax"],
    }
