"""The bootstrap, the distributions and Mack's tests."""

import numpy as np
import pytest
from scipy import stats

from app.engines.reserving import bootstrap, diagnostics, patterns
from app.engines.reserving.distributions import Reserve
from app.studies.reserves.data.book import assemble_book
from tests.support.books import sample


def triangle(name):
    return assemble_book(sample(f"{name}.csv").statements).triangle("net_paid")


def simulated(values, draws=20_000, seed=1):
    return bootstrap.simulate(values, patterns.pairs(values), draws, seed)


def test_the_bootstrap_of_taylor_and_ashe_is_near_the_analytic_error():
    """England and Verrall (1999): a scale of 52,601, and errors of 16% in total and 43% for the last origin.

    A bootstrap's mean runs about 1% above the chain ladder's 18,680,856.
    """
    run = simulated(triangle("genins"))
    assert round(run.scale) == 52_601
    assert run.remaining.sum(axis=1).mean() == pytest.approx(18_680_856, rel=0.02)
    assert run.remaining.sum(axis=1).std() == pytest.approx(2_945_661, rel=0.04)
    assert run.remaining[:, -1].std() / 4_625_811 == pytest.approx(0.43, abs=0.02)
    assert (run.collapsed, run.remaining[:, 0].any()) == (0, False)


def test_a_seed_gives_the_same_draws():
    first, again, other = (simulated(triangle("raa"), 500, seed).remaining for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_a_triangle_without_scatter_has_no_spread_and_keeps_its_falls():
    values = np.where(np.add.outer(range(4), range(4)) < 4, np.outer([1, 2, 3, 4], [100, 200, 180, 190]), np.nan)
    assert simulated(values, 100).remaining == pytest.approx(np.tile([0, 20, -30, 360], (100, 1)), abs=1e-4)


@pytest.mark.parametrize("rows", [[[1, 2], [3, np.nan]], [[0, 1, 2], [0, 1, np.nan], [1, np.nan, np.nan]]])
def test_no_bootstrap_without_freedom_or_with_an_undefined_factor(rows):
    assert simulated(np.array(rows, dtype=float)) is None


def test_macks_two_tests_on_his_own_example():
    """Mack (1994), Appendices G and H, on the RAA triangle."""
    values = triangle("raa")
    calendar = diagnostics.calendar_year_test(values, patterns.pairs(values), np.add.outer(range(10), range(9)))
    assert (calendar.value, calendar.expected, round(calendar.deviation**2, 4)) == (14, 12.875, 3.9785)
    correlation = diagnostics.correlation_test(values, patterns.pairs(values))
    assert (round(correlation.value, 3), correlation.deviation**2) == (0.07, pytest.approx(1 / 28))


def test_the_lognormal_has_the_mean_and_error_asked_for():
    shape, reserve = (
        stats.lognorm(0.4, scale=100),
        Reserve(stats.lognorm(0.4, scale=100).mean(), stats.lognorm(0.4, scale=100).std()),
    )
    assert (reserve.quantile(0.95), reserve.percentile_of(80)) == pytest.approx((shape.ppf(0.95), shape.cdf(80)))
    assert Reserve(-10, 5).percentile_of(-5) == pytest.approx(stats.norm.cdf(1))
    assert np.isnan(Reserve(10, 0).percentile_of(10))
