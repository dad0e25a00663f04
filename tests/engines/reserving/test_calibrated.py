import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from scipy import stats

from app.engines.reserving.calibrated import parameters
from app.engines.reserving.calibrated.experience import Experience
from app.engines.reserving.calibrated.forecast import Evidence, forecast
from app.engines.reserving.calibrated.ranges import PERCENTILES, t4_level, t4_quantile
from app.engines.reserving.calibrated.views import share_paid, views

nan = np.nan


def book(**changes):
    """Three years that each pay 40%, 40% and 10% of an ultimate of 1,000, 2,000 and 3,000."""
    ultimate = np.array([1000.0, 2000.0, 3000.0])
    known = np.array([[1, 1, 1], [1, 1, nan], [1, nan, nan]]) * ultimate[:, None]
    given = Experience(
        ages=np.array([1.0, 2.0, 3.0]),
        elapsed=np.array([3.0, 2.0, 1.0]),
        paid=(known * [0.4, 0.8, 0.9])[None],
        incurred=(known * [0.7, 0.95, 1.0])[None],
        carried=ultimate[None],
        premium=ultimate[None] / 0.7,
        compensation=np.array([False]),
    )
    return replace(given, **changes)


def with_lump(books, lump):
    books.__dict__["lump"] = np.array([[lump]])
    return books


def test_the_closed_forms_are_students_t():
    assert t4_quantile(PERCENTILES) == pytest.approx(stats.t(4).ppf(PERCENTILES), abs=1e-9)
    points = np.linspace(-30, 30, 121)
    assert t4_level(points) == pytest.approx(stats.t(4).cdf(points))


def test_with_full_credibility_each_view_is_the_hand_calculation():
    books = with_lump(book(), 1e-9)
    found = views(books, books.last)
    for name in ("paid", "case", "incurred", "carried"):
        assert found[name][0] == pytest.approx([0, 200, 1500], abs=1e-3), name


def test_with_no_credibility_reserves_are_paid_at_the_default_rate():
    books = with_lump(book(), 1e12)
    assert share_paid(books, books.last)[0] == pytest.approx([0, 0.45, 1 - 0.55**2])
    assert views(books, books.last)["case"][0] == pytest.approx([0, 300 * 0.45, 900 * (1 - 0.55**2)])


def test_a_window_stops_at_the_age_asked_for():
    books = with_lump(book(), 1e-9)
    assert views(books, np.array([[2, 2, 1]]))["case"][0] == pytest.approx([0, 200, 1200], abs=1e-3)


def test_the_blend_signals_and_tail_follow_the_documented_formula():
    chosen = parameters.fitted()["all"]
    made = forecast(Evidence.of(with_lump(book(), 1e-9)))
    blend = 1700 * sum(chosen.weights.values())
    momentum = (1000 * 0.05 + 2000 * 0.25) / blend
    adjustment = np.exp(chosen.signals["momentum"] * momentum + chosen.signals["growth"] * np.log(2))
    assert made.range.median[0] == pytest.approx(blend * adjustment)
    assert made.tail[0] == pytest.approx([100, 200, 300])


def test_workers_compensation_defers_payments_and_keeps_the_reserve():
    usual, later = (forecast(Evidence.of(book(compensation=np.array([flag])))) for flag in (False, True))
    assert later.range.median[0] < usual.range.median[0]
    assert later.reserve_range.median == pytest.approx(usual.reserve_range.median)


def test_levels_undo_quantiles():
    made = forecast(Evidence.of(book())).range
    assert made.level_of(made.quantiles(PERCENTILES)[0]) == pytest.approx(PERCENTILES)


def test_the_shipped_parameters_are_what_the_script_fits():
    from benchmarks.calibrate import fit, samples

    refitted, shipped = asdict(fit(samples("all").values())), json.loads(parameters.FILE.read_text())["all"]
    for name, values in shipped.items():
        assert refitted[name] == pytest.approx(values, rel=0.01, abs=0.002), name


def test_the_usual_methods_score_as_independently_measured_and_the_calibrated_one_beats_them():
    """The first two rows were measured apart from this code, on the same 332 triangles."""
    from app.engines.reserving.scoring import score
    from benchmarks.backtest import usual_methods
    from benchmarks.calibrate import samples

    sample = samples("all", [2007])[2007]
    paid, mean = (score(each.where(sample.dense)) for each in usual_methods(sample).values())
    assert (paid.count, round(paid.coverage, 2), round(paid.ks_distance, 3)) == (332, 0.71, 0.157)
    errors = [round(100 * e, 1) for each in (paid, mean) for e in (each.mean_total_error, each.median_reserve_error)]
    assert errors == [12.4, 27.0, 11.2, 22.7]
    own = score(sample.trials(parameters.fitted()["all"]).where(sample.dense))
    assert own.mean_total_error < 0.07
    assert own.median_reserve_error < 0.16
    assert 0.87 < own.coverage < 0.93
    assert own.ks_distance < 0.074
