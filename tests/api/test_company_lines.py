"""A company's lines, worked on together."""

import pytest

from tests.support.api import API, ok, refused, result_of, upload
from tests.support.files import text_file
from tests.support.market import STATE_FARM, market

LINES = ("comauto", "othliab", "wkcomp")


def started(client, year=2007):
    """The id of State Farm's review, and those of its lines."""
    upload(client, [market(STATE_FARM, year=year, lines=LINES)])
    review = ok(client.post(f"{API}/companies/1/review"))["id"]
    return review, line_ids(client, review)


def line_ids(client, review):
    return {each["line"]: each["study_id"] for each in ok(client.get(f"{API}/studies/{review}/lines"))}


def study(client, id):
    return ok(client.get(f"{API}/studies/{id}"))


def agreed(client, review):
    """The company's summary, once each of its lines is seen to say the same."""
    whole, ids = result_of(client, review)["summary"], line_ids(client, review)
    for line, figures in whole["lines"].items():
        assert result_of(client, ids[line])["summary"]["net_indicated_reserve"] == figures["net_indicated_reserve"]
    return whole


def select(client, review, **body):
    return client.post(f"{API}/studies/{review}/lines/selections", json=body)


def test_starting_gives_only_untouched_lines_the_suggestions_as_a_revision(client):
    upload(client, [market(STATE_FARM, lines=LINES)])
    ok(client.patch(f"{API}/studies/1/assumptions", json={"changes": {"net.paid.latest": 3}}))
    review = ok(client.post(f"{API}/companies/1/review"))["id"]
    assert sorted(each["selections"] for each in agreed(client, review)["lines"].values()) == [
        "Own",
        *["Suggested"] * 2,
    ]
    assert "suggested selections" in study(client, 2)["revision"]["change"]
    [row] = ok(client.get(f"{API}/screen", params={"by": "company"}))
    ok(select(client, review, suggested=True))
    assert agreed(client, review)["net_indicated_reserve"] == pytest.approx(row["suggested_reserve"])


def test_one_selection_reaches_the_chosen_lines_and_one_undo_takes_it_back(client):
    review, ids = started(client)
    before = agreed(client, review)
    chosen = {"rule": {"average": "simple", "latest": 3}, "tail": {"factor": 1.02}, "weights": {"paid": 1}}
    ok(select(client, review, lines=LINES[:2], triangles=["paid"], reason="Faster settlement", **chosen))
    net = study(client, ids["othliab"])["assumptions"]["net"]
    assert (net["paid"]["latest"], net["paid"]["reason"], net["incurred"]["latest"]) == (3, "Faster settlement", None)
    alone = result_of(client, ids["othliab"])["summary"]
    assert alone["net_selected_ultimate"] == pytest.approx(alone["net_paid_ultimate"])
    assert agreed(client, review)["lines"]["wkcomp"]["selections"] == "Suggested"
    ok(client.post(f"{API}/studies/{review}/undo"))
    assert agreed(client, review) == before
    for wrong in ({}, {"lines": ["marine"], "suggested": True}, {"weights": {"guess": 1}}, {"weights": {"paid": 0}}):
        refused(select(client, review, **wrong))
    refused(select(client, ids["wkcomp"], suggested=True), 404)


def test_the_correlation_sets_the_diversification(client):
    review, _ = started(client)
    usual = result_of(client, review)["summary"]
    assert usual["net_outcome_percentiles"][49] == pytest.approx(usual["net_indicated_reserve"])
    assert sum(each["net_risk_share"] for each in usual["lines"].values()) == pytest.approx(1)
    assert client.post(f"/studies/{review}/correlation", data={"correlation": "1"}).is_success
    as_one = result_of(client, review)["summary"]
    added = sum(each["net_outcome_percentiles"][94] for each in as_one["lines"].values())
    assert as_one["net_outcome_percentiles"][94] == pytest.approx(added)
    assert usual["net_outcome_percentiles"][94] < added
    assert usual["net_diversification"] > as_one["net_diversification"] == pytest.approx(0, abs=1e-9)


def test_a_group_is_reviewed_as_one_book_and_can_be_taken_apart(store_client):
    client = store_client
    review, ids = started(client)
    apart = agreed(client, review)
    ok(client.put(f"{API}/studies/{review}/lines/groups", json={"groups": [LINES[:2]]}))
    group = line_ids(client, review)["comauto+othliab"]
    ok(client.patch(f"{API}/studies/{group}/assumptions", json={"changes": {"net.paid.latest": 3}}))
    whole = agreed(client, review)
    assert set(whole["lines"]) == {"comauto+othliab", "wkcomp"}
    assert whole["net_carried_reserve"] == apart["net_carried_reserve"]
    paid = [result_of(client, id)["summary"]["net_paid_to_date"] for id in (group, ids["comauto"], ids["othliab"])]
    assert paid[0] == paid[1] + paid[2]
    assert "are not in its total" in client.get(f"/studies/{ids['comauto']}/factors").text
    for page in (f"{group}", f"{group}/factors", f"{group}/data", f"{review}/groups"):
        assert "Commercial auto liability + Other liability" in client.get(f"/studies/{page}").text
    refused(client.put(f"{API}/studies/{review}/lines/groups", json={"groups": [LINES[:2], LINES[1:]]}))

    assert client.post(f"/studies/{review}/groups", data={"ungroup": "comauto+othliab"}).is_success
    assert agreed(client, review) == apart
    ok(client.post(f"{API}/studies/{review}/undo"))
    assert agreed(client, review) == whole


def assert_bridged(before, after):
    assert (before["valuation"], after["valuation"], len(after["lines"])) == (200612, 200712, len(before["lines"]))
    steps = [amount for name, amount in after.items() if name.startswith("net_bridge_") and "current" not in name]
    assert sum(steps) == pytest.approx(after["net_bridge_current"])


def test_lines_with_only_suggestions_follow_the_next_statement(client):
    review, _ = started(client, 2006)
    before = agreed(client, review)
    upload(client, [market(STATE_FARM, lines=LINES)])
    after = agreed(client, review)
    assert_bridged(before, after)
    [row] = ok(client.get(f"{API}/screen", params={"by": "company"}))
    assert after["net_indicated_reserve"] == pytest.approx(row["suggested_reserve"])


def test_one_worked_line_holds_the_rest_until_all_are_rolled_forward(client):
    review, ids = started(client, 2006)
    ok(client.put(f"{API}/studies/{review}/lines/groups", json={"groups": [LINES[:2]]}))
    ok(select(client, review, lines=["wkcomp"], rule={"latest": 3}))
    before, ids = agreed(client, review), line_ids(client, review)
    ultimates = [result_of(client, ids[line])["summary"]["net_selected_ultimate"] for line in before["lines"]]
    refused(client.post(f"{API}/studies/{review}/lines/roll-forward"), 409)
    upload(client, [market(STATE_FARM, lines=LINES)])
    assert agreed(client, review) == before
    assert "Roll all lines forward to" in client.get(f"/studies/{review}").text

    assert "bridge from the prior review" in client.post(f"/studies/{review}/roll-lines").text
    after = agreed(client, review)
    assert_bridged(before, after)
    assert after["net_bridge_prior"] == pytest.approx(sum(ultimates))
    assert [each["selections"] for each in after["lines"].values()] == ["Suggested", "Own"]
    assert study(client, ids["wkcomp"])["assumptions"]["net"]["paid"]["latest"] == 3


def test_a_line_with_no_estimate_leaves_every_total_defined(client):
    tables = {"Motor": "2020,12,100,200\n2020,24,150,200\n2021,12,100,220\n", "Pets": "2021,12,3,10\n"}
    for line, rows in tables.items():
        upload(client, [text_file("book.csv", f"origin,age,paid,carried\n{rows}")], company="Illustrative", line=line)
    [net] = ok(client.get(f"{API}/companies/1/totals"))
    assert net["rows"][-1]["values"]["indicated_reserve"] == pytest.approx((150 + 170) / 2 + 7)  # paid and incurred
    [row] = ok(client.get(f"{API}/screen", params={"by": "company"}))
    whole = result_of(client, ok(client.post(f"{API}/companies/1/review"))["id"])["summary"]
    assert whole["net_carried_reserve"] == row["carried_reserve"] == 50 + 120 + 7
    assert whole["net_benchmark_reserve"] == pytest.approx(row["benchmark_reserve"])
    assert whole["lines"]["Pets"]["status"] == "No estimate: taken at carried"
