"""Sums of normal lines are normal, so their percentiles and covariances are known in closed form."""

import numpy as np
import pytest
from scipy.stats import norm

from app.engines.reserving.aggregation import joined
from app.engines.reserving.calibrated.ranges import PERCENTILES

SCORES = norm.ppf(PERCENTILES)


@pytest.mark.parametrize("correlation", [0, 0.2, 0.9, 1])
@pytest.mark.parametrize("deviations", [[10, 20], [1000, 0.01, 0, 30], [5] * 20])
def test_normal_lines_add_up_as_their_covariances_say(deviations, correlation):
    deviations = np.array(deviations)
    covariances = deviations * (correlation * deviations.sum() + (1 - correlation) * deviations)
    mean, deviation = 100 * len(deviations), covariances.sum() ** 0.5
    total = joined([100 + each * SCORES for each in deviations], correlation)
    assert (total.percentiles - mean) / deviation == pytest.approx(SCORES, abs=0.01)
    assert total.level_of(mean + deviation) == pytest.approx(norm.cdf(1), abs=0.002)
    assert total.shares == pytest.approx(covariances / covariances.sum(), abs=0.002)


def test_skewed_lines_have_the_spread_of_a_simulation_about_the_sum_of_their_medians():
    sigmas, draws = np.array([0.2, 0.5, 0.3]), np.random.default_rng(1).standard_normal((4, 400_000))
    simulated = np.quantile(np.exp(sigmas[:, None] * (0.5 * draws[0] + 0.75**0.5 * draws[1:])).sum(axis=0), PERCENTILES)
    total = joined(np.exp(sigmas[:, None] * SCORES), 0.25)
    assert total.percentiles == pytest.approx(simulated - simulated[49] + 3, rel=0.005)


def test_lines_that_cannot_vary_have_no_share():
    total = joined([[5.0] * 99, [7.0] * 99], 0.2)
    assert (set(total.percentiles), total.level_of(11), total.level_of(13), *total.shares) == ({12}, 0, 1, 0, 0)
