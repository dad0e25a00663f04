"""Trade ratios and the NAIC's thirteen IRIS tests. A ratio is undefined (NaN) unless its divisor is positive."""

import numpy as np

from app.engines.dfa.model import Figures, Floats
from app.engines.dfa.statements import total

_OPEN = np.inf
# A result at or beyond either end is unusual.
USUAL_RANGES = {
    "gross_premium_to_surplus": (-_OPEN, 9.0),
    "premium_to_surplus": (-_OPEN, 3.0),
    "change_in_writings": (-0.33, 0.33),
    "surplus_aid": (-_OPEN, 0.15),
    "two_year_operating_ratio": (-_OPEN, 1.0),
    "iris_investment_yield": (0.02, 0.055),
    "change_in_surplus": (-0.1, 0.5),
    "change_in_adjusted_surplus": (-0.1, 0.25),
    "liabilities_to_liquid_assets": (-_OPEN, 1.0),
    "agents_balances_to_surplus": (-_OPEN, 0.4),
    "one_year_development": (-_OPEN, 0.2),
    "two_year_development": (-_OPEN, 0.2),
    "reserve_deficiency": (-_OPEN, 0.25),
}
OLDER_RANGES = USUAL_RANGES | {
    "iris_investment_yield": (0.045, 0.1),
    "change_in_adjusted_surplus": (-_OPEN, _OPEN),
    "liabilities_to_liquid_assets": (-_OPEN, 1.05),
}
NEED_TWO_YEARS = ("two_year_operating_ratio", "two_year_development", "reserve_deficiency")


def over(amount: Floats, divisor: Floats) -> Floats:
    return amount / np.where(divisor > 0, divisor, np.nan)


def loss_ratio(figures: Figures, basis: str) -> Floats:
    """The accident year's loss and ALAE over earned premium: `direct`, `ceded` or `net`."""
    if basis != "ceded":
        return over(figures[f"{basis}_losses"], figures[f"{basis}_earned"])
    direct = figures["direct_earned"]
    ceded = direct - figures["net_earned"]
    return over(figures["direct_losses"] - figures["net_losses"], np.where(ceded > 1e-9 * direct, ceded, 0))


def operating_ratio(combined_ratio: Floats, income_to_earned: Floats) -> Floats:
    return combined_ratio - income_to_earned


def reserve_deficiency(
    earned: Floats, reserves: Floats, surplus: Floats, last_year: Floats, year_before: Floats
) -> Floats:
    """IRIS 13. The last two are those years' reserves, as since developed, over their earned premium."""
    return over(earned * (last_year + year_before) / 2 - reserves, surplus)


class _Years:
    """Figures by year, able to look back into the opening year. What is older is unknown."""

    def __init__(self, figures: Figures, opening: Figures) -> None:
        self.figures, self.opening = figures, opening

    def ago(self, name: str, years: int = 1) -> Floats:
        earlier = np.full_like(self.figures[name], np.nan)
        earlier[years:] = self.figures[name][:-years]
        earlier[years - 1 : years] = self.opening.get(name, np.nan)
        return earlier

    def both(self, *names: str) -> Floats:
        return total({name: self.figures[name] + self.ago(name) for name in names}, names)


def trade_ratios(figures: Figures, opening: Figures) -> Figures:
    earned, income = figures["net_earned"], figures["investment_income"]
    expense_ratio = over(figures["expenses"], figures["net_written"])
    combined = over(figures["incurred_losses"] + figures["policyholder_dividends"], earned) + expense_ratio
    return {
        **{f"{basis}_loss_ratio": loss_ratio(figures, basis) for basis in ("direct", "ceded", "net")},
        "expense_ratio": expense_ratio,
        "combined_ratio": combined,
        "operating_ratio": operating_ratio(combined, over(income, earned)),
        "investment_yield": over(2 * income, _Years(figures, opening).both("invested_assets")),
    }


def iris_ratios(figures: Figures, opening: Figures) -> Figures:
    years, surplus, income = _Years(figures, opening), figures["surplus"], figures["investment_income"]
    prior_surplus, two_years = years.ago("surplus"), figures["two_year_development_amount"]
    costs = years.both("incurred_losses", "policyholder_dividends") - years.both("investment_income")
    invested = years.both("invested_assets", "accrued_income") - years.both("borrowed")
    liquid = total(figures, ("bonds", "preferred_stocks", "common_stocks", "cash", "accrued_income"))
    last_year = over(years.ago("reserves") + figures["development"], years.ago("net_earned"))
    year_before = over(years.ago("reserves", 2) + two_years, years.ago("net_earned", 2))
    return {
        "gross_premium_to_surplus": over(figures["direct_written"], surplus),
        "premium_to_surplus": over(figures["net_written"], surplus),
        "change_in_writings": over(figures["net_written"], years.ago("net_written")) - 1,
        "surplus_aid": over(figures["surplus_aid_amount"], surplus),
        "two_year_operating_ratio": over(costs, years.both("net_earned"))
        + over(years.both("expenses"), years.both("net_written")),
        "iris_investment_yield": over(2 * income, invested - income),
        "change_in_surplus": over(surplus, prior_surplus) - 1,
        "change_in_adjusted_surplus": over(surplus - figures["capital_added"], prior_surplus) - 1,
        "liabilities_to_liquid_assets": over(figures["liabilities"], liquid),
        "agents_balances_to_surplus": over(figures["agents_balances"], surplus),
        "one_year_development": over(figures["development"], prior_surplus),
        "two_year_development": over(two_years, years.ago("surplus", 2)),
        "reserve_deficiency": reserve_deficiency(
            figures["net_earned"], figures["reserves"], surplus, last_year, year_before
        ),
    }
