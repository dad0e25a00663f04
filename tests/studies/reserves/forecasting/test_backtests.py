from dataclasses import replace

import pytest

from app.findings import InputError
from app.studies.reserves.forecasting.backtests import backtest_book, backtest_books
from app.studies.reserves.forecasting.reports import book_report
from app.studies.reserves.forecasting.screen import screen
from tests.support.books import ham, sample, triangles

PAID = [[100, 150, 165, 170], [200, 300, 340], [120, 200], [90]]


def test_each_cut_is_compared_with_what_was_paid_within_its_own_ages():
    tests = backtest_book(triangles(paid_net=PAID).statements, 2004, 5)
    assert [(each.year, each.actual, each.is_complete) for each in tests] == [(2003, 120, False), (2002, 100, True)]
    assert [each.forecasts["paid"][0] for each in tests] == pytest.approx([300 * 0.1 + 120 * 0.5, 100])
    assert book_report("Book", tests).exhibit("errors").value("paid", "2003") == pytest.approx(-0.25)


def test_outcomes_change_no_forecast():
    statements = sample("clrd2025.csv").books()["1767", "ppauto"]
    doubled = [
        replace(each, values=tuple(v._replace(value=v.value * 2) if v.evaluation > 200512 else v for v in each.values))
        for each in statements
    ]
    before, after = backtest_books([statements, doubled], 2005)
    assert after.actual > before.actual
    assert [each[0] for each in after.forecasts.values()] == [each[0] for each in before.forecasts.values()]


def test_the_back_test_scores_the_forecast_that_the_screen_gives():
    statements = sample("clrd2025.csv").books()["1767", "ppauto"]
    test, row = backtest_books([statements], 2007)[0], screen([statements], 2007)[0]
    expected = [row.horizon_paid_percentiles[at] - row.paid_to_date for at in (49, 4, 94)]
    assert test.forecasts["calibrated"][:3] == pytest.approx(expected)


def test_gross_is_tested_from_successive_statements():
    net, gross = (backtest_book(ham().statements, 2001, 3, basis) for basis in (None, "gross"))
    assert [(each.basis, each.year) for each in gross] == [("gross", 2000), ("gross", 1999), ("gross", 1998)]
    assert gross[0].actual > net[0].actual


def test_a_book_too_short_to_cut_says_so():
    with pytest.raises(InputError, match="at least three years"):
        backtest_book(triangles(paid_net=[[1, 2], [1]]).statements, 2002, 5)
