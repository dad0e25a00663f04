"""Clark, Munich, Berquist-Sherman, case outstanding and the payout, against publications and by hand."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from app.engines.reserving import berquist_sherman, clark, methods, munich, payout, specialist
from app.resources import chainladder_sample

NAN = np.nan


def sample(name, column="values"):
    with chainladder_sample(f"{name}.csv").open() as file:
        cells = [(int(row["origin"][:4]), int(row["development"][:4]), row[column]) for row in csv.DictReader(file)]
    first, last = min(cells)[0], max(cells)[0]
    values = np.full((last - first + 1,) * 2, NAN)
    for origin, year, amount in cells:
        values[origin - first, year - origin] = float(amount)
    return values


def months(values, step=12):
    return tuple(range(step, step * values.shape[1] + 1, step))


@pytest.mark.parametrize(
    ("curve", "omega", "theta"), [("loglogistic", 1.434294, 48.6249), ("weibull", 1.296906, 48.88453)]
)
def test_clarks_published_parameters(curve, omega, theta):
    values = sample("genins")
    values[0, 3] = 2_182_708  # as Clark prints it
    growth = clark.fit(values, months(values), curve)
    assert (growth.omega, growth.theta) == pytest.approx((omega, theta), 2e-4)


@pytest.mark.parametrize("curve", ["weibull", "loglogistic"])
@pytest.mark.parametrize("seed", range(6))
def test_clark_recovers_a_known_curve_at_any_size_and_unit_and_through_gaps(curve, seed):
    chance = np.random.default_rng(seed)
    size, omega = [5, 12, 40, 60, 150, 240][seed], chance.uniform(0.7, 2)
    theta, width = size * chance.uniform(0.5, 2), size - seed
    power = ((np.arange(width) * 3 + 1.5) / theta) ** omega
    shares = 1 - np.exp(-power) if curve == "weibull" else power / (1 + power)
    values = np.outer(chance.uniform(1, 2, size) * 10.0 ** (3 * seed - 4), shares)
    values[np.add.outer(range(size), range(width)) >= size] = NAN
    values[1, 1] = values[0, 0] = NAN
    growth = clark.fit(values, months(values, 3), curve, 3)
    assert (growth.omega, growth.theta) == pytest.approx((omega, theta), 1e-4)


def test_clark_does_not_take_the_optimisers_word(monkeypatch):
    monkeypatch.setattr("scipy.optimize.minimize", lambda _, start, **__: type("Stalled", (), {"x": np.array(start)}))
    values = sample("genins") * 1.5
    assert clark.fit(values, months(values), "weibull").failure == "no-maximum"
    assert np.isnan(specialist.clark_factors(values, "weibull")).all()


def test_clark_takes_a_pattern_that_never_slows_and_one_that_is_over_at_once():
    steady = np.array([[1, 3, 5, 7], [1, 3, 5, NAN], [1, 3, NAN, NAN]])
    assert_allclose(specialist.clark_factors(steady, "weibull"), [3, 5 / 3, 7 / 5], 1e-4)
    assert_allclose(specialist.clark_factors(steady * 0 + 9, "loglogistic"), 1, 1e-5)


def test_quarg_and_macks_correlations():
    assert_allclose(
        munich.fit(np.array([sample("mcl", "paid"), sample("mcl", "incurred")])).correlations, [0.64, 0.44], atol=0.005
    )


def test_munich_has_no_limit_on_origins_and_is_the_chain_ladder_without_scatter():
    size = 210
    paid = np.outer(np.linspace(100, 300, size), 1 - 0.97 ** np.arange(1, size + 1))
    whole = paid[:, -1].copy()
    paid[np.add.outer(range(size), range(size)) >= size] = NAN
    assert_allclose(specialist.munich(paid, 1.2 * paid), [whole, 1.2 * whole])


def test_closing_rates_by_hand():
    """Every origin has 100 claims. The latest rates are 30% and 90%."""
    reported = np.array([[100, 100, 100], [100, 100, NAN], [100, NAN, NAN]])
    paid = np.array([[100, 400, 900], [120, 480, NAN], [50, NAN, NAN]])
    closed = np.array([[40, 80, 100], [80, 90, NAN], [30, NAN, NAN]])
    restated = berquist_sherman.to_closing_rates(paid, reported, closed)
    assert_allclose(restated.values, [[100 / 4**0.25, 600, 900], [120 * 30 / 80, 480, NAN], [50, NAN, NAN]])
    assert restated.doubts == {"extended": [(0, 0)], "pro-rata": [(1, 0)]}


def test_case_adequacy_by_hand():
    """The latest average at 12 months is 22. The latest origin at 24 months has nothing open, and so no average."""
    paid = np.array([[100, 400, 900], [120, 480, NAN], [50, NAN, NAN]])
    incurred = np.array([[300, 500, 900], [320, 480, NAN], [270, NAN, NAN]])
    still_open = np.array([[11, 4, 0], [NAN, 0, NAN], [10, NAN, NAN]])
    restated = berquist_sherman.to_case_adequacy(paid, incurred, still_open, 0.1, np.arange(3.0))
    assert_allclose(restated.values, [[100 + 11 * 22 / 1.21, 500, 900], [NAN, 480, NAN], [270, NAN, NAN]])
    assert restated.doubts == {"left-out": [(1, 0)], "no-average": [(0, 1)]}


@pytest.mark.parametrize(
    ("paid_share", "incurred_share", "expected"),
    [
        (0.8, 0.9, 1000 + 2 * 100),
        (0.02, 0.025, 1000 + 196 * 100),  # a large ratio, on case reserves that are no larger than expected
        (0.9, 0.9001, 1100 / 0.9001),
        (1.01012, 1.01011, 1100 / 1.01011),
        (1.001, 1.008, 1100 / 1.008),
        (0.95, 0.94, 1100 / 0.94),
        (1, 1, 1100),
    ],
)
def test_case_outstanding_where_the_patterns_nearly_meet(paid_share, incurred_share, expected):
    given = np.array([[1000], [100], [1 / paid_share], [1 / incurred_share]])
    assert methods.case_outstanding(*given) == pytest.approx([expected])


def test_no_years_payment_is_far_above_the_unpaid():
    chance = np.random.default_rng(6)
    shares = np.c_[1 - chance.normal(size=(500, 5)) * 10 ** chance.uniform(-5, 0, (500, 5)), np.ones(500)]
    paid = payout.payments(np.full(500, 62.0), shares, 3)
    assert_allclose(paid.sum(axis=1), 62)
    assert np.abs(paid).max() <= 1.5 * 62
    assert_allclose(payout.payments(np.array([50.0]), np.array([[0.5, 1.1, 1]]), 1), [[60, -10]])
