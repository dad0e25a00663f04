import pytest

from app.engines.stop_loss import lags


def test_derived_factors_are_the_reciprocals_of_chainladders_cumulative_factors():
    import chainladder

    raa = chainladder.load_sample("raa")
    histories = [[cell for cell in row if cell == cell] for row in raa.values[0, 0]]
    expected = 1 / chainladder.Development().fit(raa).cdf_.values[0, 0, 0]
    assert lags.derived(lags.steps(histories, 10), 1.0) == pytest.approx([*expected[:9], 1])


def test_durations_before_the_first_payment_are_zero():
    assert lags.derived(lags.steps([[0, 0, 30, 60], [0, 0, 10]], 4), 1.0) == [0, 0, 0.5, 1]
