import pytest

from tests.support.api import API, as_upload, ok, refused, result_of, start_study
from tests.support.health import health_files

STUDY = f"{API}/studies/1"
HEADER = "underwriting_month,payment_date,amount\n"
SMALL = {
    "experience": "month,premium\n2020-01,1200\n2020-02,2400\n",
    "lag_factors": "duration,specific\n0,0\n1,0.05\n2,0.1\n3,1\n",
    "payments": HEADER + "2020-01,2020-01-10,10\n2020-01,2020-02-10,30\n",
}


def summary(client):
    return result_of(client, 1)["summary"]


def test_a_close_moves_the_reserve_along_the_printed_run_off(store_client):
    start_study(store_client, "stop-loss", health_files("stop-loss"))
    coming = ok(store_client.get(f"{STUDY}/closes/next"))
    assert (coming["month"], coming["planned_premium"]) == ("2002-01", {"specific": 11_332_391})

    payments = [{"underwriting_month": "2001-01", "amount": 900_000}]
    *steps, closing = ok(store_client.post(f"{STUDY}/closes", json={"payments": payments}))["movement"].values()
    assert steps[0] == pytest.approx(8_116_862, abs=1)
    # Exhibits 7 and 8 at January 2002, and a twelfth of the new month's expected claims.
    assert sum(steps) == pytest.approx(closing) == pytest.approx(597_994 + 6_770_707 + 11_332_391 * 0.69 / 12, abs=1)
    assert summary(store_client)["by_year"]["2001"]["paid_claims"] == 6_493_500 + 900_000

    ok(store_client.patch(f"{STUDY}/assumptions", json={"changes": {"loss_ratios.2001": 0.75}}))
    assert summary(store_client)["movement"]["revisions"] == pytest.approx(7_268_611 * 6 / 69, abs=1)


def test_closes_add_to_a_listing_and_can_be_undone(client):
    start_study(client, "stop-loss", health_files(**SMALL), set=["expense_loads.all=0.5"])
    body = {"premium": {"specific": 3600}, "payments": [{"underwriting_month": "2020-03", "amount": 5}]}
    assert ok(client.post(f"{STUDY}/closes", json=body))["movement"]["new_business"] == pytest.approx(150)
    april = as_upload(health_files(april=HEADER + "2020-02,2020-04-02,100\n"))
    ok(client.post(f"{STUDY}/closes/files", files=april))
    assert (summary(client)["valuation_date"], summary(client)["paid_claims"]) == ("2020-04-30", 145)
    assert [row["paid_claims"] for row in ok(client.get(f"{STUDY}/tables/closes"))["items"]] == [40, 45]

    finding = refused(client.post(f"{STUDY}/closes/files", files=april))["findings"][0]
    assert (finding["code"], finding["row"]) == ("payment-outside-month", 2)
    ok(client.post(f"{STUDY}/undo", json={}))
    assert summary(client)["paid_claims"] == 45


def test_a_close_takes_a_whole_new_experience_or_a_months_listing(client):
    tables = {**SMALL, "payments": None, "experience": "month,premium,paid\n2020-01,1200,0\n"}
    start_study(client, "stop-loss", health_files(**tables))
    february = health_files(experience="month,premium,paid\n2020-01,1200,70\n2020-02,2400,0\n")
    march = health_files(march=HEADER + "2020-01,2020-03-02,20\n2020-02,2020-03-09,9\n")
    ok(client.post(f"{STUDY}/closes/files", files=as_upload(february)))
    assert (
        refused(client.post(f"{STUDY}/closes/files", files=as_upload(february + march)))["findings"][0]["code"]
        == "paid-twice"
    )
    ok(client.post(f"{STUDY}/closes/files", files=as_upload(march)))
    assert [row["paid_claims"] for row in ok(client.get(f"{STUDY}/tables/experience"))["items"]] == [90, 9]


def test_a_close_of_both_coverages_serves_each_alone(client):
    start_study(client, "stop-loss", health_files("stop-loss-listing"))
    before = summary(client)["by_coverage"]["aggregate"]
    payment = {"underwriting_month": "2023-12", "coverage": "aggregate", "amount": 700}
    ok(client.post(f"{STUDY}/closes", json={"payments": [payment]}))
    ok(client.patch(f"{STUDY}/assumptions", json={"changes": {"coverage": "aggregate"}}))
    after = summary(client)
    assert (after["movement"]["opening"], after["movement"]["revisions"]) == (before["reserve"], 0)
    assert after["paid_claims"] == before["paid_claims"] + 700


def test_a_refused_close_changes_nothing(client):
    start_study(client, "stop-loss", health_files("stop-loss-listing"))
    for payment in ({"underwriting_month": "2024-01"}, {"underwriting_month": "2025-03", "coverage": "specific"}):
        refused(client.post(f"{STUDY}/closes", json={"payments": [{**payment, "amount": 1}]}))
    refused(client.post(f"{STUDY}/closes", json={"base_revision": 7}), 409)
    refused(client.get(f"{STUDY}/loss-ratio-test"), 404)
    assert ok(client.get(STUDY))["latest_revision"] == 1


def test_lag_factors_are_selected_with_their_reserve_in_view(client):
    start_study(client, "stop-loss", health_files(**SMALL), set=["expense_loads.all=0.5"])
    (choice,) = ok(client.get(f"{STUDY}/lag-factors"))
    assert choice["reserve_on"] == pytest.approx({"given": 70 + 100, "derived": 70 + 85})
    ok(client.put(f"{STUDY}/lag-factors/specific", json={"basis": "derived", "typed": {"1": 0.1}, "reason": "Faster"}))
    assert summary(client)["reserve"] == pytest.approx(40 + 85)
    assert {each["reason"] for each in result_of(client, 1)["selections"]} == {"Faster"}
    refused(client.put(f"{STUDY}/lag-factors/specific", json={"typed": {"1": 0.9}}))
    assert ok(client.get(f"{STUDY}/loss-ratios"))[0]["assumption"] == "loss_ratios.2020"


def test_a_loss_ratio_test_sets_claims_and_outlook_in_one_revision(client):
    tables = {"premium": "year,duration,premium\n2020,1,1000\n2021,2,800\n", "slope": "duration,slope\n1,0.5\n"}
    start_study(client, "durational", health_files(**tables))
    body = {"projection": {"years": 1, "future_target": 0.5}, "actual_claims": {"2020": 600, "2021": 480}}
    assert ok(client.put(f"{STUDY}/loss-ratio-test", json=body))["latest_revision"] == 2
    assert summary(client)["rate_change"] == pytest.approx(0.2)
    ok(client.put(f"{STUDY}/loss-ratio-test", json={**body, "actual_claims": {"2020": None}}))
    inputs = ok(client.get(f"{STUDY}/loss-ratio-test"))
    assert [year["actual_claims"] for year in inputs["years"]] == [None, 480]
    assert inputs["estimated_persistency"] == {"1": 0.8}
    refused(client.get(f"{STUDY}/closes/next"), 404)
