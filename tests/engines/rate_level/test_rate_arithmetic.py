from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from app.engines.rate_level import on_level
from app.engines.rate_level.curves import Curve, FitError, fit
from app.engines.rate_level.on_level import Change
from app.engines.rate_level.rounding import Rounding, half_up

EXACT = Rounding(as_filed=False)
X = np.arange(1.0, 13)
POINTS = [0.81, 0.37, 0.16, 0.09, 0.07, 0.04, 0.035, 0.02, 0.022, 0.011, -0.002, 0.009]


@given(st.integers(-(10**8), 10**8), st.integers(1, 10**5))
def test_rounding_a_product_agrees_with_decimal_arithmetic(left, right):
    exact = (Decimal(left * right).scaleb(-6)).quantize(Decimal("0.0001"), ROUND_HALF_UP)
    assert half_up(left / 10**4 * (right / 100), 4) == float(exact)


@pytest.mark.parametrize(("value", "places", "expected"), [(1.00005, 4, 1.0001), (-2.675, 2, -2.68), (2.5, 0, 3)])
def test_ties_round_away_from_zero(value, places, expected):
    assert half_up(value, places) == expected


@pytest.mark.parametrize(("form", "base"), [("inverse_polynomial", 1 / X), ("log_polynomial", np.log(X))])
def test_polynomial_fits_match_numpy(form, base):
    assert fit(Curve(form, 3), POINTS) == pytest.approx(np.polyfit(base, POINTS, 3)[::-1])


@pytest.mark.parametrize(
    ("form", "shape"),
    [
        ("linear_inverse_square", lambda x, a, b, c: a + b * x + c / x**2),
        ("exponential_inverse", lambda x, a, b: a * np.exp(b / x)),
        ("power", lambda x, a, b: a * x**b),
        ("exponential", lambda x, a, b: a * np.exp(b * x)),
    ],
)
def test_other_fits_match_scipy(form, shape):
    curve = Curve(form)
    expected, _ = curve_fit(shape, X, POINTS, p0=[0.1] * len(curve.letters), xtol=1e-14, ftol=1e-14)
    assert fit(curve, POINTS) == pytest.approx(expected, rel=1e-5)
    assert curve.at(5, expected) == pytest.approx(shape(5, *expected))


def test_a_curve_without_a_best_fit_says_why():
    with pytest.raises(FitError, match="6 coefficients and only 4 points"):
        fit(Curve("inverse_polynomial", 5), POINTS[:4])
    with pytest.raises(FitError, match="steepens"):
        fit(Curve("exponential_inverse"), [0.5, 0, 0, 0, 0])


@pytest.mark.parametrize("term", [6, 12, 24])
@pytest.mark.parametrize("months", [2, 5.5, 11, 14, 17])
def test_the_parallelogram_matches_counting_accidents_on_a_grid(term, months):
    steps = (np.arange(600) + 0.5) / 600
    accidents = 12 * steps[:, None] + term * steps[None, :]
    assert on_level.losses_before(months, term, EXACT) == pytest.approx((accidents < months).mean(), abs=0.002)


def test_markets_that_change_on_different_dates_by_hand():
    """Rates rise 10% in April and 20% the next year; loss costs, 70% of rates, rise 5% in July."""
    base, april, july = date(2000, 1, 1), date(2010, 4, 1), date(2010, 7, 1)
    rates = [Change(base, 1, 0), Change(april, 1.1, 1), Change(date(2011, 6, 1), 1.2, 2)]
    loss_costs = [Change(base, 1, 3, share=0.7), Change(july, 1.05, 4)]
    assert on_level.months_written(2010, rates) == {base: 3, april: 9}
    shares = on_level.loss_cost_shares(loss_costs, rates, EXACT)
    assert shares[july] == pytest.approx(0.7 * 1.05 / 1.1)
    portions = {"pool": {base: 0.05, april: 0.15}, "open": {base: 0.4, july: 0.4}}
    found = on_level.premium_on_level(portions, {"pool": rates, "open": loss_costs}, {"open": shares}, "pool", EXACT)
    assert found.factor == pytest.approx(1.32 / (0.05 + 0.15 * 1.1 + 0.4 * 0.7 + 0.4 * 0.735))
