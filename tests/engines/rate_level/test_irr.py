from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from app.engines.rate_level.irr import Period, Terms, flows, solve_loss_ratio

# Written, collected and expensed at once; earned over a year; losses paid half after one year and half after two.
PERIODS = [Period(0, 1, 0, 1, 1, 1, 0), Period(1, 0, 1, 0, 0, 0, 0.5, 0.9), Period(2, 0, 0, 0, 0, 0, 0.5)]
TERMS = Terms(
    standard_premium=1000,
    net_premium=900,
    expenses=150,
    taxes=50,
    dividends=0,
    after_tax_yield=0.04,
    income_tax_rate=0.25,
    unearned_deductible=0.8,
    reserve_to_surplus=2,
    cost_of_capital=0.10,
)


def test_a_hand_worked_case():
    """With losses L, the owners' flows are:

    At 0: income −200; tax 0.25 × (−200 + 180) = −5; surplus 450. Flow −645. Assets 1,350.
    At 1: income 900 − L; tax 0.25 × (900 − L + 0.05L − 180); yield 54; surplus falls to L/4. Flow 1,224 − 1.0125L.
    At 2: tax −0.0125L; yield 0.04 × 0.75L; surplus L/4 comes back. Flow 0.2925L.
    """
    assert [flow.owners_flow for flow in flows(PERIODS, TERMS, 0.8)] == pytest.approx([-645, 414, 234])
    losses = (1224 * 1.1 - 645 * 1.21) / (1.0125 * 1.1 - 0.2925)
    assert losses == pytest.approx(689.13, abs=0.005)
    assert solve_loss_ratio(PERIODS, TERMS) == pytest.approx(losses / 1000)


@given(st.floats(0.01, 0.25), st.floats(0, 0.06), st.floats(0, 0.4), st.floats(1, 5))
def test_the_solved_flows_are_worth_nothing_at_the_cost_of_capital(cost, earned, tax, leverage):
    terms = replace(
        TERMS, cost_of_capital=cost, after_tax_yield=earned, income_tax_rate=tax, reserve_to_surplus=leverage
    )
    found = flows(PERIODS, terms, solve_loss_ratio(PERIODS, terms))

    def worth(rate):
        return sum(flow.owners_flow / (1 + rate) ** year for year, flow in enumerate(found))

    assert worth(cost) == pytest.approx(0, abs=1e-8)
    assert brentq(worth, -0.5, 1) == pytest.approx(cost)
    assert (found[-1].surplus, found[-1].invested_assets) == pytest.approx((0, 0), abs=1e-9)
