import numpy as np
import pytest
from scipy import stats

from app.engines.reserving.backtest import trials_by_method
from app.engines.reserving.scoring import Trials, ks_distance, score
from app.studies.reserves.forecasting.subjects import experience_of, subject_of, whole_book
from tests.support.books import sample, triangles


def experience(data):
    return experience_of([subject_of(whole_book(data.statements, None))])


def test_to_the_last_age_the_range_is_macks_read_as_lognormal():
    """Mack (1993): on Taylor and Ashe's triangle the reserve is 18,680,856 and its standard error 2,447,095."""
    books = experience(sample("genins.csv"))
    paid = trials_by_method(books, books.last, np.array([20e6]))["paid"]
    mean = paid.paid_to_date[0] + 18_680_856
    sigma = np.sqrt(np.log(1 + (2_447_095 / mean) ** 2))
    total = stats.lognorm(sigma, loc=-paid.paid_to_date[0], scale=mean * np.exp(-(sigma**2) / 2))
    assert paid.forecast[0] == pytest.approx(18_680_856, abs=1)
    assert (paid.low[0], paid.high[0]) == pytest.approx(total.ppf([0.05, 0.95]), abs=2)
    assert paid.level[0] == pytest.approx(total.cdf(20e6), abs=1e-6)


def test_a_one_step_window_has_one_steps_error():
    books = experience(triangles(paid_net=[[100, 160, 170], [100, 140], [200]]))
    paid = trials_by_method(books, np.array([[2, 1, 1]]), np.array([90.0]))["paid"]
    # f = 1.5, sigma² = 100 × 0.1² × 2 = 2; the error² is 200 × 2 + 200² × 2 / 200 = 800, on a total of 610.
    sigma = np.sqrt(np.log(1 + 800 / 610**2))
    assert paid.forecast[0] == pytest.approx(100)
    assert paid.high[0] == pytest.approx(610 * np.exp(1.6448536 * sigma - sigma**2 / 2) - 510)


def test_other_methods_reserves_are_paid_out_by_the_paid_pattern():
    data = triangles(paid_net=[[40, 80], [60]], reported_net=[[50, 90], [100]], carried_net=[[90, 100], [120]])
    books = experience(data)
    found = {name: each.forecast[0] for name, each in trials_by_method(books, books.last, np.zeros(1)).items()}
    # Paid is 40% then 80% of ultimate, so two thirds of a first-year reserve is due. Incurred is 50% at first.
    assert (found["paid"], found["incurred"], found["carried"]) == pytest.approx((60, 140 * 2 / 3, 40))
    assert np.isnan(found["cape_cod_paid"])


def test_scores_by_hand():
    columns = [[100] * 4, [10, 20, 40, 0], [11, 14, np.nan, 5], [5, 10, 0, 1], [15, 18, 50, 9], [0.4, 0.99, 0.5, 0.01]]
    scored = score(Trials(*np.array(columns, dtype=float)))
    assert scored.count == 3
    assert scored.mean_total_error == pytest.approx((1 / 110 + 6 / 120 + 5 / 100) / 3)
    assert (scored.median_reserve_error, scored.median_bias, scored.median_width) == pytest.approx((0.3, 0.1, 1))
    assert (scored.coverage, scored.below, scored.above) == pytest.approx((1 / 3,) * 3)


def test_the_distance_is_kolmogorov_and_smirnovs():
    levels = np.random.default_rng(1).beta(2, 3, 50)
    assert ks_distance(levels) == pytest.approx(stats.kstest(levels, "uniform").statistic)
