import pytest

from tests.support.api import API, ok, refused, result_of, upload
from tests.support.files import text_file

REQUEST = {
    "effective_date": "2023-01-01",
    "rate_changes": [{"effective_date": "2022-01-01", "rate_change": "10%"}],
    "variable_expense": 0.2,
    "profit": 0.05,
    "loss_trend": 0,
}


def review(client, premium=True):
    rows = ["origin,age,paid,premium", "2020,12,400,1000", "2020,24,600,1000", "2021,12,1600,3000"]
    text = "\n".join(row if premium else row.rpartition(",")[0] for row in rows)
    return upload(client, [text_file("book.csv", text)])["study_ids"][0]


def test_a_line_is_priced_from_the_revision_asked_for(client):
    study = review(client)
    ok(client.post(f"{API}/studies/{study}/factors/net_paid/typed", json={"factors": {"12": 2}}))
    for query, ultimates in (({"revision": 1}, 3000), ({}, 3800)):
        priced = ok(client.post(f"{API}/studies/{study}/pricing", json=REQUEST, params=query), 201)
        assert result_of(client, priced["id"])["summary"]["indicated_change"] == pytest.approx(ultimates / 4400 / 0.75)


def test_a_change_of_five_starts_no_study(client):
    body = REQUEST | {"rate_changes": [{"effective_date": "2022-01-01", "rate_change": 5}]}
    [finding] = refused(client.post(f"{API}/studies/{review(client)}/pricing", json=body))["findings"]
    assert (finding["table"], finding["row"], finding["suggested"]) == ("rate_changes", 1, 0.05)
    assert ok(client.get(f"{API}/studies", params={"kind": "pricing"}))["total"] == 0


def test_a_review_without_premium_says_what_it_lacks(client):
    study = review(client, premium=False)
    assert "no whole, dated year" in client.get(f"/studies/{study}/pricing").text
    assert (
        refused(client.post(f"{API}/studies/{study}/pricing", json=REQUEST))["findings"][0]["code"] == "no-experience"
    )


def test_a_fit_replaces_the_typed_trend_and_is_traced(client):
    [study] = ok(client.post(f"{API}/examples/pricing"))["study_ids"]
    view = ok(client.post(f"{API}/studies/{study}/trends/loss_trend/fit", json={"points": 8, "reason": "Recent"}))
    assert view["assumptions"]["loss_trend"].get("projected") is None
    place = {"row": "loss_trend_projected", "column": "value"}
    assert (
        "loss_trend_fits" in client.get(f"{API}/studies/{study}/exhibits/loss_trend_selection/trace", params=place).text
    )


def test_development_is_selected_by_the_reserve_reviews_routes(client):
    [study] = ok(client.post(f"{API}/examples/pricing"))["study_ids"]
    factors = f"{API}/studies/{study}/factors/net_incurred"
    ok(client.post(f"{factors}/tail", json={"tail": {"factor": 1.1}}))
    assert ok(client.get(factors))["title"] == "Reported losses"
    assert result_of(client, study)["summary"]["loss_ratio"] == pytest.approx(0.619 * 1.1, abs=6e-4)
    refused(client.get(f"{API}/studies/{study}/methods/net"), 404)


def test_quarters_are_added_into_whole_years(client):
    quarters = ["2020Q4", "2021Q1", "2021Q2", "2021Q3", "2021Q4", "2022Q1"]
    rows = [f"{origin},{3 * age},60,100" for at, origin in enumerate(quarters) for age in range(1, 7 - at)]
    [study] = upload(client, [text_file("book.csv", "\n".join(["origin,age,paid,premium", *rows]))])["study_ids"]
    [year] = ok(client.get(f"{API}/studies/{study}/pricing"))["experience"]["net"]
    assert (year["year"], year["earned_premium"], year["loss_alae"]) == (2021, 400, pytest.approx(240))
