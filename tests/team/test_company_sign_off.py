"""Answers to findings, and the rules of a signature, on a company and its lines."""

import pytest

from tests.support.api import API, finished, ok, refused, result_of, upload
from tests.support.files import text_file
from tests.support.market import STATE_FARM, market
from tests.support.team import team_on

COMAUTO, WKCOMP, COMPANY = 1, 2, 3


@pytest.fixture
def team(sqlite_url):
    def work(client):
        upload(client, [market(STATE_FARM, lines=("comauto", "wkcomp"))])
        assert ok(client.post(f"{API}/companies/1/review"))["id"] == COMPANY

    with team_on(sqlite_url, work) as team:
        yield team


def latest(client, study):
    return ok(client.get(f"{API}/studies/{study}"))["latest_revision"]


def edit(client, study, changes):
    body = {"base_revision": latest(client, study), "changes": changes}
    ok(client.patch(f"{API}/studies/{study}/assumptions", json=body))


def step(client, action, study=COMPANY, revision=None, **fields):
    address = f"{API}/studies/{study}/revisions/{revision or latest(client, study)}/sign-off"
    return client.post(address, json={"action": action, **fields})


def state(client, study, revision):
    return ok(client.get(f"{API}/studies/{study}/revisions/{revision}/sign-off"))["state"]


def warn(client):
    """Selects a range that Indicated is above, which is a warning that quotes it."""
    edit(client, WKCOMP, {"net.reasonable_range.high": 1000})


def warning(client, study, **query):
    listed = ok(client.get(f"{API}/studies/{study}/findings", params=query))["items"]
    return next(each for each in listed if (each["finding"]["field"] or "").endswith("reasonable_range"))


def answer(client, study, action, **fields):
    return client.post(
        f"{API}/studies/{study}/findings/{warning(client, study)['key']}", json={"action": action, **fields}
    )


def open_findings(client):
    result = result_of(client, COMPANY)
    [table] = (each for each in result["exhibits"] if each["key"] == "line_status")
    count = result["summary"]["lines"]["wkcomp"]["open_findings"]
    assert table["rows"][1]["values"]["open_findings"] == count
    return count


def test_an_answer_to_a_lines_finding_shows_on_the_company_until_its_figures_change(team):
    warn(team.analyst)
    before, revision = open_findings(team.viewer), latest(team.viewer, WKCOMP)
    refused(answer(team.viewer, WKCOMP, "accept"), 403)
    refused(answer(team.analyst, WKCOMP, "explain", comment=" "))
    refused(answer(team.analyst, WKCOMP, "accept", author="reviewer"))
    ok(answer(team.analyst, WKCOMP, "explain", comment="<b>Meant</b>.", name="Someone else"))

    shown = warning(team.viewer, COMPANY)
    assert (shown["answer"]["author"], shown["answer"]["author_name"]) == ("analyst", "The Analyst")
    assert shown["finding"]["answer"].startswith("Explained by The Analyst on ")
    assert (open_findings(team.viewer), latest(team.viewer, WKCOMP)) == (before - 1, revision)
    assert "&lt;b&gt;Meant&lt;/b&gt;." in team.analyst.get(f"/studies/{COMPANY}").text
    assert "Meant" in team.viewer.get("/audit").text

    edit(team.analyst, COMAUTO, {"net.paid.latest": 3})
    assert warning(team.viewer, COMPANY)["answer"]
    edit(team.analyst, WKCOMP, {"net.paid.latest": 3, "net.incurred.latest": 3})
    reopened = warning(team.viewer, COMPANY)
    assert (reopened["answer"], reopened["finding"]["lapsed_answer"]) == (None, shown["finding"]["answer"])
    assert open_findings(team.viewer) == before
    refused(team.analyst.post(f"{API}/studies/{COMPANY}/findings/{shown['key']}", json={"action": "accept"}), 409)

    ok(answer(team.reviewer, COMPANY, "accept"))
    assert warning(team.viewer, WKCOMP)["answer"]["action"] == "accepted"
    assert ok(answer(team.analyst, WKCOMP, "reopen"))["answer"] is None


def test_a_signature_covers_the_lines_as_submitted_and_fixes_the_answers(team):
    warn(team.analyst)
    submitted = {study: latest(team.viewer, study) for study in (COMAUTO, WKCOMP, COMPANY)}
    count = ok(step(team.analyst, "submit"))["open_warnings"]
    assert "Waiting for your review" in team.reviewer.get("/").text
    assert "Waiting for your review" not in team.analyst.get("/").text
    edit(team.analyst, COMAUTO, {"net.paid.latest": 3})

    signing = {"revision": submitted[COMPANY]}
    refused(step(team.reviewer, "sign", **signing, confirm_warnings=False), 409)
    assert ok(step(team.reviewer, "sign", **signing))["open_warnings"] == count > 0
    assert [state(team.viewer, *each) for each in submitted.items()] == ["signed"] * 3
    assert state(team.viewer, COMAUTO, submitted[COMAUTO] + 1) == "draft"
    assert "Waiting for your review" not in team.reviewer.get("/").text

    refused(answer(team.analyst, WKCOMP, "accept"), 409)
    ok(answer(team.analyst, COMPANY, "accept"))
    assert warning(team.viewer, COMPANY, revision=submitted[COMPANY])["answer"] is None


def test_whoever_changed_a_figure_on_any_line_cannot_sign_until_another_has(team):
    edit(team.reviewer, WKCOMP, {"net.paid.latest": 3})
    edit(team.administrator, WKCOMP, {"commentary": "Words only.", "net.reason": "And a reason."})
    edit(team.analyst, COMPANY, {"commentary": "A colleague's edit."})
    ok(step(team.analyst, "submit"))
    ok(step(team.analyst, "submit", WKCOMP))
    refused(step(team.reviewer, "sign"), 403)
    refused(step(team.reviewer, "sign", WKCOMP), 403)
    assert "You changed a figure" in team.reviewer.get(f"/studies/{COMPANY}/sign-off").text
    ok(step(team.administrator, "sign"))

    edit(team.analyst, COMAUTO, {"net.paid.latest": 4})
    ok(step(team.analyst, "submit"))
    ok(step(team.reviewer, "sign"))


def test_a_change_to_a_line_counts_though_made_before_the_company_review_began(sqlite_url):
    with team_on(sqlite_url, lambda client: upload(client, [market(STATE_FARM, lines=("comauto", "wkcomp"))])) as team:
        edit(team.reviewer, WKCOMP, {"net.paid.latest": 3})
        ok(team.analyst.post(f"{API}/companies/1/review"))
        ok(step(team.analyst, "submit"))
        refused(step(team.reviewer, "sign"), 403)


def test_a_review_with_no_estimate_cannot_be_signed(client):
    [study] = upload(client, [text_file("one.csv", "origin,age,paid\n2020,12,0\n2020,24,50\n2021,12,40\n")])[
        "study_ids"
    ]
    assert result_of(client, study)["summary"]["net_indicated_reserve"] is None
    assert "finalise" not in ok(client.get(f"{API}/studies/{study}/revisions/1/sign-off"))["allowed"]
    refused(step(client, "finalise", study), 409)


def test_a_simulations_finding_is_answered_without_running_it_again(client):
    ok(client.post(f"{API}/examples/dfa"))
    job = ok(client.get(f"{API}/studies/1"))["job"]["id"]
    finished(client, job)
    key = ok(client.get(f"{API}/studies/1/findings"))["items"][0]["key"]
    ok(client.post(f"{API}/studies/1/findings/{key}", json={"action": "accept", "name": "The Actuary"}))
    assert result_of(client, 1)["findings"][-1]["answer"].startswith("Accepted by The Actuary on ")
    assert ok(client.get(f"{API}/studies/1"))["job"]["id"] == job
