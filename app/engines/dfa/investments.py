"""The portfolio, a year at a time: income, defaults, prices, and then purchases and sales."""

import numpy as np

from app.engines.dfa.economy import discount_factors
from app.engines.dfa.model import Figures, Floats, Model

STOCKS = ("preferred", "common", "affiliated")
SHEET_TYPES = {
    "preferred_stocks": ("preferred",),
    "common_stocks": ("common",),
    "affiliates": ("affiliated",),
    "cash": ("cash",),
    "other_invested": ("real_estate", "mortgage", "other"),
}


def average_coupon(coupon: Floats, statutory: Floats) -> float:
    return float(coupon @ statutory / statutory.sum())


def shares_of(values: Floats) -> Floats:
    return values / values.sum()


class BondLadder:
    """Each class's opening bonds, of which only the share still held differs between trials, and its purchases.

    Bonds pay once a year, at its end. New ones are bought at par, at the coupon that the curve then gives.
    """

    def __init__(self, model: Model, trials: int) -> None:
        self.terms, self.interest, self.term = model.bonds, model.interest, model.strategy.new_bond_term
        classes, longest = self.terms.par.shape
        self.maturity = np.arange(1, longest + 1)
        self.longest = max(longest, self.term, 10)
        self.spread = np.exp(-np.multiply.outer(self.terms.spread, np.arange(1.0, self.longest + 1)))
        self.year = 0
        self.held = np.ones((classes, trials))
        self.par = np.zeros((len(model.years), classes, trials))  # by year of purchase
        self.coupon = np.zeros_like(self.par)

    @property
    def _bought(self) -> slice:
        """The purchases that have not matured."""
        return slice(max(self.year - self.term, 0), self.year)

    def _opening(self, amounts: Floats, after: int) -> Floats:
        return amounts[:, after:].sum(axis=1, keepdims=True) * self.held

    def _amortised(self, year: int) -> Floats:
        return self.terms.statutory + (self.terms.par - self.terms.statutory) * np.minimum(year / self.maturity, 1)

    def statutory(self) -> Floats:
        return self._opening(self._amortised(self.year), self.year) + self.par[self._bought].sum(axis=0)

    def advance(self, defaulting: Floats) -> Figures:
        """The year's coupons, amortisation, defaults and maturities, by class."""
        terms, past, bought = self.terms, self.year, self._bought
        coupons = self._opening(terms.coupons, past) + (self.par[bought] * self.coupon[bought]).sum(axis=0)
        amortisation = self._opening(self._amortised(past + 1) - self._amortised(past), past)
        recovered = (
            defaulting * terms.recovery[:, None] * (self._opening(terms.par, past) + self.par[bought].sum(axis=0))
        )
        losses = defaulting * (self.statutory() + amortisation) - recovered
        self.keep(1 - defaulting)
        matured = terms.par[:, past : past + 1].sum(axis=1, keepdims=True) * self.held
        if past >= self.term:
            matured += self.par[past - self.term]
        self.year += 1
        return {"coupons": coupons, "amortisation": amortisation, "losses": losses, "principal": matured + recovered}

    def price(self, short_rate: Floats) -> tuple[Floats, Floats]:
        """Each class's market value and the ten-year yield. Also sets the coupon of this year's purchases."""
        curve = discount_factors(self.interest, short_rate, self.longest)
        flows = (self.terms.par + np.cumsum(self.terms.coupons[:, ::-1], axis=1)[:, ::-1])[:, self.year :]
        value = (flows * self.spread[:, : flows.shape[1]]) @ curve[: flows.shape[1]] * self.held
        for bought in range(self._bought.start, self.year):
            left = self.term - (self.year - 1 - bought)
            annuity, principal = self.spread[:, :left] @ curve[:left], self.spread[:, left - 1, None] * curve[left - 1]
            if left == self.term:
                self.coupon[bought] = (1 - principal) / annuity
            value += self.par[bought] * (self.coupon[bought] * annuity + principal)
        return value, -np.log(curve[9]) / 10

    def keep(self, share: Floats) -> None:
        self.held *= share
        self.par[self._bought] *= share

    def buy(self, amount: Floats) -> None:
        self.par[self.year - 1] += amount


class Portfolio:
    def __init__(self, model: Model, trials: int) -> None:
        self.model, self.terms, self.bonds = model, model.holdings, BondLadder(model, trials)
        self.statutory = np.repeat(self.terms.statutory[:, None], trials, axis=1)
        self.market = np.repeat(self.terms.market[:, None], trials, axis=1)
        self.is_stock = np.isin(self.terms.types, STOCKS)
        self.is_of = {name: np.isin(self.terms.types, types).astype(float) for name, types in SHEET_TYPES.items()}
        self.borrowed = np.zeros(trials)
        self.short_rate = np.full(trials, model.interest.initial_rate)
        self.bonds_market, self.ten_year_yield = self.bonds.price(self.short_rate)

    def advance(self, short_rate: Floats, market_return: Floats, defaulting: Floats) -> Figures:
        """Earns a year's income on the opening holdings, and moves prices to the year's end."""
        bonds = self.bonds.advance(defaulting)
        income = self._yields() * self.market
        interest_paid = self.borrowed * np.maximum(self.short_rate, 0)
        growth = np.maximum(short_rate + self.terms.beta[:, None] * (market_return - short_rate), -1)
        growth *= self.is_stock[:, None]
        gains = self.statutory * growth
        self.statutory += gains
        self.market *= 1 + growth
        self.short_rate = short_rate
        self.bonds_market, self.ten_year_yield = self.bonds.price(short_rate)
        return {
            "investment_income": bonds["coupons"].sum(axis=0) + income.sum(axis=0) - interest_paid,
            "exempt_interest": bonds["coupons"][self.model.bonds.tax_exempt].sum(axis=0),
            "dividends": income[self.is_stock].sum(axis=0),
            "amortisation": bonds["amortisation"].sum(axis=0),
            "default_losses": bonds["losses"].sum(axis=0),
            "principal_received": bonds["principal"].sum(axis=0),
            "stock_gains": gains.sum(axis=0),
        }

    def _yields(self) -> Floats:
        """A floating yield has moved as far as the short rate had by the start of the year, and stops at zero."""
        yields = self.terms.income_yield[:, None]
        if self.terms.floating is None:
            return yields
        moved = self.short_rate - self.model.interest.initial_rate
        return np.maximum(yields + self.terms.floating[:, None] * moved, 0)

    def trade(self, cash: Floats) -> Floats:
        """Invests cash or raises it, at market prices. Returns the gain on what is sold, over its statutory value."""
        market = np.vstack([self.bonds_market, self.market])
        statutory = np.vstack([self.bonds.statutory(), self.statutory])
        bought, sold, self.borrowed = orders(self.model, market, cash - self.borrowed)
        part_sold = sold / np.maximum(market, 1e-300)
        bonds, others = slice(len(self.bonds_market)), slice(len(self.bonds_market), None)
        self.bonds.keep(1 - part_sold[bonds])
        self.bonds.buy(bought[bonds])
        self.statutory += bought[others] - part_sold[others] * self.statutory
        self.bonds_market, self.market = np.split(market + bought - sold, [bonds.stop])
        return (sold - part_sold * statutory).sum(axis=0)

    def sheet(self) -> Figures:
        return {
            "bonds": self.bonds.statutory().sum(axis=0),
            **{name: is_of @ self.statutory for name, is_of in self.is_of.items()},
            "borrowed": self.borrowed,
            "bonds_market": self.bonds_market.sum(axis=0),
            "invested_market": self.bonds_market.sum(axis=0) + self.market.sum(axis=0),
            "ten_year_yield": self.ten_year_yield,
        }


def orders(model: Model, market: Floats, cash: Floats) -> tuple[Floats, Floats, Floats]:
    """What to buy and sell of each class, and what must be borrowed once everything that may be sold is gone."""
    strategy = model.strategy
    shares, takes_money = strategy.shares[:, None], strategy.shares[:, None] > 0
    sold, needed = np.zeros_like(market), np.maximum(-cash, 0)
    for first in strategy.sell_first:
        sold[first] = np.minimum(needed, market[first])
        needed = needed - sold[first]
    left = (market - sold) * takes_money
    raised = np.minimum(needed, left.sum(axis=0))
    sold += left * (raised / np.maximum(left.sum(axis=0), 1e-300))
    bought = shares * np.maximum(cash, 0)
    if strategy.rebalance:
        pool = ((market + bought - sold) * takes_money).sum(axis=0)
        change = np.where(takes_money, shares * pool - market, -sold)
        bought, sold = np.maximum(change, 0), np.maximum(-change, 0)
    return bought, sold, needed - raised
