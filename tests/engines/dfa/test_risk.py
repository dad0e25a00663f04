import numpy as np
import pytest
from scipy import stats

from app.engines.dfa.risk import Distribution, co_tvar


def test_measures_of_one_to_a_hundred():
    distribution = Distribution(np.array([np.nan, *range(100, 0, -1)]))
    assert (distribution.count, distribution.undefined) == (100, 1)
    assert distribution.value_at_risk(0.95, "low").value == pytest.approx(np.percentile(range(1, 101), 5))
    assert distribution.tail_value_at_risk(0.95, "low").value == 3
    assert distribution.tail_value_at_risk(0.95, "high").value == 98
    assert distribution.chance_beyond(10, "low").value == 0.09
    assert distribution.chance_beyond(80, "high").error == pytest.approx(0.04)
    assert distribution.rank(10) == 0.095
    assert np.isnan(distribution.value_at_risk(0.999, "high").error)


@pytest.mark.parametrize("values", [np.arange(1000.0), np.zeros(5), np.full(3, -7e8, np.float32), np.array([0.5])])
def test_a_histogram_counts_every_trial_once(values):
    edges, counts = Distribution(values).histogram()
    assert counts.tolist() == np.histogram(values, [-np.inf, *edges, np.inf])[0].tolist()
    assert counts[1:-1].sum() >= 0.99 * len(values)


def test_simulation_errors_match_the_scatter_of_repeated_runs():
    generator, estimates = np.random.default_rng(5), []
    for _ in range(400):
        part, rest = generator.standard_normal((2, 4000))
        whole = Distribution((part + rest) / np.sqrt(2))
        measures = whole.mean(), whole.value_at_risk(0.95, "high"), whole.tail_value_at_risk(0.95, "high")
        estimates.append([(each.value, each.error) for each in (*measures, co_tvar(part, part + rest, 0.95))])
    values, errors = np.transpose(estimates)
    var = stats.norm.ppf(0.95)
    tvar = stats.norm.pdf(var) / 0.05
    assert values.mean(axis=1) == pytest.approx([0, var, tvar, tvar / np.sqrt(2)], abs=0.01)
    assert errors.mean(axis=1) == pytest.approx(values.std(axis=1), rel=0.1)
