"""Illustrative books made to follow a known loss ratio and lag table exactly."""

from pathlib import Path

import pytest

from tests.support.api import API, ok, result_of, start_study
from tests.support.files import files_in
from tests.support.health import checked_run, codes, health_files

FIXTURES = Path(__file__).parent / "fixtures"
LAGS = (FIXTURES / "on-plan" / "lag_factors.csv").read_text()
LAG_AT_11 = float(LAGS.splitlines()[12].split(",")[1])
STUDY = f"{API}/studies/1"


def run(book, changes=None):
    return checked_run("stop-loss", files_in(FIXTURES / book), changes)


def test_a_book_on_plan_has_one_reserve_either_way():
    result = run("on-plan")
    assert (result.summary["reserve"], result.summary["implied_reserve"]) == pytest.approx((3_971_604,) * 2, abs=1)
    assert (result.caveats, result.summary["is_uncertain"]) == ([], False)


def test_a_young_book_with_no_lag_table_is_uncertain_and_asks_for_the_oldest_lag():
    result = run("twelve-months-old")
    assert "uncertain" in result.verdict
    assert "lag at duration 11" in result.verdict
    assert "60.1%" not in result.verdict
    assert f"{LAG_AT_11:.4f} and the reserve 3,232,488" in result.caveats[0]


def test_the_oldest_lag_settles_a_young_book():
    result = run("twelve-months-old", {"lags.specific.oldest_lag": LAG_AT_11})
    assert result.summary["reserve"] == pytest.approx(3_232_488, abs=1)
    assert result.summary["projected_loss_ratio"] == pytest.approx(0.7)
    assert result.caveats == []
    assert "oldest-lag-unused" in codes(run("on-plan", {"lags.specific.oldest_lag": 0.5}))


@pytest.mark.parametrize(("last", "is_uncertain"), [("2020-06", True), ("2022-01", False)])
def test_a_quiet_month_settles_a_book_only_once_its_policies_have_run_out(last, is_uncertain):
    payments = f"underwriting_month,payment_date,amount\n2020-01,2020-02-10,50\n2020-01,{last}-10,0\n"
    files = health_files(experience="month,premium\n2020-01,100\n", payments=payments)
    assert checked_run("stop-loss", files).summary["is_uncertain"] is is_uncertain


def test_the_selected_lag_keeps_its_duration_through_a_close(store_client):
    start_study(store_client, "stop-loss", files_in(FIXTURES / "twelve-months-old"))
    assert "Lag at duration 11" in store_client.get("/studies/1/lag-factors").text
    ok(store_client.put(f"{STUDY}/lag-factors/specific", json={"oldest_lag": LAG_AT_11}))
    ok(store_client.post(f"{STUDY}/closes", json={"payments": [{"underwriting_month": "2025-01", "amount": 80_000}]}))
    [choice] = ok(store_client.get(f"{STUDY}/lag-factors"))
    assert choice["oldest_duration"] == 11
    assert choice["factors"][12]["selected"] == pytest.approx(LAG_AT_11 + 80_000 / 840_000)


def test_a_hot_book_is_offered_the_ratio_that_its_payments_imply():
    result = run("running-at-105-percent")
    assert result.summary["reserve"] == pytest.approx(3_971_604, abs=1)
    assert result.summary["implied_reserve"] == pytest.approx(5_957_406, abs=1)
    assert "would be 6.0 million" in result.headline
    revised = result.exhibit("revised_ratios")
    assert revised.value("2025", "projected_ratio") == pytest.approx(0.777, abs=0.0005)
    assert revised.value("2025", "implied_ratio") == pytest.approx(1.05)


def test_employer_groups_are_summed_by_month():
    months = run("by-employer-group").exhibit("experience_by_month")
    assert [months.value("2025-01", key) for key in ("annualized_premium", "paid_claims")] == [650_000, 150_000]
    assert months.value("2025-07", "annualized_premium") == 300_000


def test_a_book_by_group_closes_without_charging_any_one_group(store_client):
    rows = "A,2025-01-15,400,10\nC,2025-02-01,50,\nB,2025-01-20,200,5\nD,2025-02-01,70,\n"
    files = health_files(experience="Employer,Effective Date,Premium,Paid\n" + rows, lag_factors=LAGS)
    start_study(store_client, "stop-loss", files)
    assert ok(store_client.get(f"{STUDY}/closes/next"))["planned_premium"] == {"specific": 120}
    assert store_client.post(f"{STUDY}/closes", json={"premium": {"specific": 99}}).status_code == 422
    payments = [{"underwriting_month": month, "amount": 7} for month in ("2025-01", "2025-02")]
    ok(store_client.post(f"{STUDY}/closes", json={"premium": {"specific": 120}, "payments": payments}))
    summary = result_of(store_client, 1)["summary"]
    assert (summary["annualized_premium"], summary["paid_claims"]) == (720, 29)
