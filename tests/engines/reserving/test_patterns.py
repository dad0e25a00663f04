"""Expected figures are worked by hand."""

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from app.engines.reserving import methods, patterns, tails, trends, triangles


def ultimates(triangle):
    factors = patterns.to_ultimate(patterns.volume_weighted(triangle, patterns.pairs(triangle)))
    return methods.chain_ladder(triangles.latest(triangle), methods.at_latest_age(triangle, factors))


def test_a_zero_is_an_observation():
    triangle = np.array([[0, 50], [100, 150], [80, nan]])
    assert_array_equal(patterns.link_ratios(triangle)[:, 0], [nan, 1.5, nan])
    assert patterns.volume_weighted(triangle, patterns.pairs(triangle)) == [2.0]
    assert patterns.simple_average(triangle, patterns.pairs(triangle)) == [1.5]
    assert ultimates(triangle).sum() == 360


def test_a_missing_cell_leaves_its_pair_out_and_its_increment_unknown():
    triangle = np.array([[nan, 222_000], [100, 150]])
    assert patterns.volume_weighted(triangle, patterns.pairs(triangle)) == [1.5]
    assert_array_equal(triangles.increments(triangle), [[nan, nan], [100, 50]])


def test_a_negative_increment_is_not_clipped():
    assert_allclose(ultimates(np.array([[100, 140, 130], [200, nan, nan]])), [130, 260])


def test_an_undefined_factor_undoes_the_origins_that_need_it_but_not_a_zero():
    assert_array_equal(
        ultimates(np.array([[0, 50, 60], [0, 10, nan], [80, nan, nan], [0, nan, nan]])), [60, 12, nan, 0]
    )


def test_the_latest_pairs_skip_gaps():
    used = np.array([[True], [True], [False], [True], [False]])
    assert patterns.most_recent(used, 2)[:, 0].tolist() == [False, True, False, True, False]


def test_each_segment_gives_what_it_gives_alone():
    batch = np.array([[[10, 20], [30, nan]], [[4, 5], [8, nan]]])
    assert_allclose(ultimates(batch), [[20, 60], [5, 10]])
    assert_allclose(patterns.to_ultimate(np.array([[2.0], [1.25]]), [1.1, 1.0]), [[2.2, 1.1], [1.25, 1]])


def test_the_carried_tail():
    assert_array_equal(tails.carried_tail([100, 100, 0, 0], [110, nan, 0, 5]), [1.1, 1, 1, nan])


def test_a_trend_leaves_out_what_has_no_logarithm_and_keeps_the_true_years():
    trend = trends.exponential_trend(np.arange(5.0), np.array([100, 0, 121, nan, 146.41]))
    assert trend.annual_rate == pytest.approx(0.1)
    assert_allclose(trend.fitted, [100, 110, 121, 133.1, 146.41])
    assert np.isnan(trends.exponential_trend(np.arange(2.0), np.array([100.0, 0])).annual_rate)
