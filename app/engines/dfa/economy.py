"""Interest, inflation and the stock market."""

from dataclasses import dataclass

import numpy as np

from app.engines.dfa.draws import Draws, mixed
from app.engines.dfa.model import Floats, Interest, Model, Regression


@dataclass(frozen=True, eq=False)
class Economy:
    short_rate: Floats  # at each year's end
    inflation: Floats
    line_inflation: Floats
    market_return: Floats


def short_rate_change(interest: Interest, rate: Floats, normal: Floats) -> Floats:
    """dr = a(b − r) + s √r Z, Cox, Ingersoll and Ross (1985) in yearly steps. A negative rate has no noise."""
    drift = interest.speed * (interest.long_run_mean - rate)
    return drift + interest.volatility * np.sqrt(np.maximum(rate, 0)) * normal


def yields(interest: Interest, rate: float, terms: Floats) -> Floats:
    """Continuous zero-coupon yields, (rB − ln A) / T."""
    log_a, b = _bond_terms(interest, terms)
    return (rate * b - log_a) / terms


def discount_factors(interest: Interest, rate: Floats, longest: int) -> Floats:
    """The price of 1 due in each year up to the longest, by term and trial."""
    log_a, b = _bond_terms(interest, np.arange(1.0, longest + 1))
    return np.exp(log_a[:, None] - b[:, None] * rate)


def _bond_terms(interest: Interest, terms: Floats) -> tuple[Floats, Floats]:
    pull, variance = interest.speed * interest.long_run_mean, interest.volatility**2
    k = interest.speed + interest.market_price_of_risk
    if variance < 1e-10:
        b = -np.expm1(-k * terms) / k
        return -pull / k * (terms - b), b
    g = np.sqrt(k**2 + 2 * variance)
    grown = np.expm1(g * terms)
    d = (k + g) * grown + 2 * g
    return 2 * pull / variance * (np.log(2 * g / d) + (k + g) * terms / 2), 2 * grown / d


def respond(regression: Regression, driver: Floats, normal: Floats | float = 0.0) -> Floats:
    return regression.intercept + regression.slope * driver + regression.sd * normal


def simulate_economy(model: Model, draws: Draws) -> Economy:
    switches = [source in model.random for source in ("interest", "inflation", "equities")]
    normals = draws.economy * np.array(switches)[:, None]
    rates = np.full((len(model.years) + 1, draws.trials), model.interest.initial_rate)
    for year in range(len(model.years)):
        rates[year + 1] = rates[year] + short_rate_change(model.interest, rates[year], normals[year, 0])
    inflation = respond(model.inflation, rates[1:], normals[:, 1])
    by_line = mixed(model.mixing.inflation, draws.lines[:, 0]) if "inflation" in model.random else 0.0
    line_inflation = np.maximum(respond(model.line_inflation, inflation[:, None], by_line), -1)
    market = rates[1:] + respond(model.equity, np.diff(rates, axis=0), normals[:, 2])
    return Economy(rates[1:], inflation, line_inflation, market)
