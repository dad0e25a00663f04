import hashlib
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from app import __version__
from app.services.studies import results
from app.studies.exporting import FORMATS
from app.studies.registry import kinds
from tests.support.api import API, finished, ok, refused, result_of, upload
from tests.support.team import TRIANGLE
from tests.support.workbooks import values_of


def step(client, action, revision=1, study=1, **fields):
    return client.post(f"{API}/studies/{study}/revisions/{revision}/sign-off", json={"action": action, **fields})


def edit(client, base, commentary):
    return client.patch(
        f"{API}/studies/1/assumptions", json={"base_revision": base, "changes": {"commentary": commentary}}
    )


def exported(client, format, study=1):
    response = client.get(f"{API}/studies/{study}/export/{format}", params={"revision": 1})
    assert response.status_code == 200, response.text
    return response.content


def report_text(client):
    import pypdfium2

    pages = pypdfium2.PdfDocument(exported(client, "pdf"))
    return " ".join(" ".join(page.get_textpage().get_text_range() for page in pages).split())


def test_a_revision_is_submitted_returned_mended_and_signed(store_team):
    team = store_team
    refused(step(team.reviewer, "sign"), 409)
    assert ok(step(team.analyst, "submit"))["allowed"] == ["withdraw", "comment"]
    assert ok(team.reviewer.get(f"{API}/sign-offs", params={"state": "submitted"}))["total"] == 1
    refused(step(team.reviewer, "return"))
    assert ok(step(team.reviewer, "return", comment="Explain the tail."))["state"] == "returned"
    refused(step(team.reviewer, "sign"), 409)

    ok(edit(team.analyst, 1, "The tail is explained."))
    ok(step(team.analyst, "submit", 2))
    assert ok(step(team.reviewer, "comment", 2, comment="Better."))["state"] == "submitted"
    signed = ok(step(team.reviewer, "sign", 2))
    assert [(each["action"], each["author"]) for each in signed["steps"]] == [
        ("submitted", "analyst"),
        ("commented", "reviewer"),
        ("signed", "reviewer"),
    ]
    assert signed["signature"]["statement"].startswith("Signed by The Reviewer on ")
    for action in ("submit", "withdraw", "return", "sign", "finalise"):
        refused(step(team.administrator, action, 2, comment="Too late."), 409)

    assert ok(edit(team.analyst, 2, "Later work."))["revision"]["number"] == 3
    listed = ok(team.viewer.get(f"{API}/sign-offs"))["items"]
    assert [(each["revision"], each["last_step"]["action"]) for each in listed] == [(2, "signed"), (1, "returned")]
    assert ok(team.viewer.get(f"{API}/studies/1/revisions/3/sign-off"))["state"] == "draft"


def test_only_a_different_person_with_the_role_reviews(team):
    ok(edit(team.administrator, 1, "Mine."))
    ok(step(team.reviewer, "submit", 2))
    for person in (team.analyst, team.reviewer, team.administrator):  # too low, its submitter, its author
        refused(step(person, "sign", 2), 403)
        refused(step(person, "return", 2, comment="No."), 403)
        refused(step(person, "finalise", 2), 403)
    refused(step(team.analyst, "withdraw", 2), 403)
    assert ok(step(team.reviewer, "withdraw", 2))["state"] == "draft"
    ok(step(team.analyst, "submit", 2))
    refused(step(team.reviewer, "sign", 2), 403)
    ok(step(team.root, "sign", 2))


def test_the_only_working_member_may_finalise(team):
    ok(team.outsider.put(f"{API}/workspaces/2/members/viewer", json={"role": "viewer"}))
    [study] = upload(team.outsider, [TRIANGLE])["study_ids"]
    assert (
        ok(step(team.outsider, "finalise", study=study, name="Someone else"))["steps"][0]["author_name"]
        == "The Outsider"
    )


def test_finalising_on_a_laptop_takes_the_draft_mark_off_and_says_that_no_one_reviewed(client):
    upload(client, [TRIANGLE])
    assert "draft" in report_text(client).lower()
    refused(step(client, "submit"), 409)
    ok(step(client, "finalise", name="The Actuary"))
    report = report_text(client)
    assert "draft" not in report.lower()
    assert "Finalised by The Actuary" in report
    assert "without a second person" in report


@pytest.mark.parametrize("kind", kinds())
def test_a_later_release_cannot_change_a_signed_result(client, kind, monkeypatch):
    study = ok(client.post(f"{API}/examples/{kind}"))["study_ids"][0]
    if job := ok(client.get(f"{API}/studies/{study}"))["job"]:
        finished(client, job["id"])
    before = {format: exported(client, format, study) for format in ("json", "csv", "table")}
    verdict = client.get(f"/studies/{study}").text.partition('id="verdict"')[2].partition("</")[0]
    signature = ok(step(client, "finalise", study=study))["signature"]

    client.app.state.runtime.results.clear()
    monkeypatch.setattr(results, "run_study", lambda *_: pytest.fail("a signed revision was computed again"))
    assert {format: exported(client, format, study) for format in before} == before
    assert hashlib.sha256(before["json"]).hexdigest() == signature["checksum"]
    assert verdict
    assert verdict in client.get(f"/studies/{study}").text
    assert result_of(client, study) == json.loads(before["json"])
    if kind == "durational":
        assert all(exported(client, format) for format in FORMATS)


def test_a_signed_revisions_files_name_their_author_result_and_release(team, monkeypatch):
    ok(edit(team.analyst, 1, "Adequate."))
    with monkeypatch.context() as earlier:
        earlier.setattr(results, "__version__", "0.0.1")
        ok(step(team.analyst, "submit", 2))
    signature = ok(step(team.reviewer, "sign", 2))["signature"]
    summary = values_of(team.viewer.get(f"{API}/studies/1/export/xlsx").content)["Summary"]
    facts = dict(summary.iter_rows(max_col=2, values_only=True))
    assert facts["Revised by"] == "The Analyst (analyst)"
    assert facts["Signed result (SHA-256)"] == signature["checksum"]
    assert facts["Software"] == f"Reserve Review 0.0.1 (this file was written by {__version__})"
    assert "Reserve Review 0.0.1" in summary.oddFooter.left.text


def test_reviewers_who_act_at_once_get_one_outcome(store_team):
    team = store_team
    ok(step(team.analyst, "submit"))
    acts = [(team.reviewer, "sign"), (team.root, "return"), (team.administrator, "sign"), (team.analyst, "withdraw")]
    with ThreadPoolExecutor(4) as pool:
        statuses = sorted(each.status_code for each in pool.map(lambda act: step(*act, comment="Now."), acts))
    assert statuses == [200, 409, 409, 409]


def test_people_who_edit_at_once_get_a_conflict_and_no_edit_is_lost(store_team):
    people = {name: getattr(store_team, name) for name in ("analyst", "reviewer", "administrator", "root")}
    with ThreadPoolExecutor(4) as pool:
        statuses = dict(
            zip(people, pool.map(lambda name: edit(people[name], 1, name).status_code, people), strict=True)
        )
    assert sorted(statuses.values()) == [200, 409, 409, 409]
    study = ok(store_team.viewer.get(f"{API}/studies/1"))
    assert (study["latest_revision"], statuses[study["assumptions"]["commentary"]]) == (2, 200)
    loser = next(name for name in people if statuses[name] == 409)
    refused(people[loser].put(f"{API}/studies/1/assumptions", json={"assumptions": {}}), 409)  # without having looked


def test_the_database_itself_refuses_to_rewrite_history(store_team):
    ok(step(store_team.analyst, "submit"))
    columns = {"results": "content", "revisions": "change", "sign_off_steps": "author", "statement_values": "item"}
    for table, column in (columns | {"audit_events": "author", "account_events": "author"}).items():
        for statement in (f"UPDATE {table} SET {column} = 'changed'", f"DELETE FROM {table}"):
            with pytest.raises(DBAPIError, match="append-only"):
                store_team.change(text(statement))


def test_the_audit_trail_says_who_changed_what_and_from_what(team):
    ok(edit(team.analyst, 1, "First."))
    ok(edit(team.reviewer, 2, "Second."))
    ok(team.administrator.put(f"{API}/workspaces/1/members/viewer", json={"role": "analyst"}))
    events = ok(team.viewer.get(f"{API}/audit-events"))["items"]
    assert [(each["author"], each["subject"], each["changes"]) for each in events[:2]] == [
        ("administrator", "user viewer", [{"what": "Role", "before": "viewer", "after": "analyst"}]),
        ("reviewer", "study 1", [{"what": "Commentary", "before": "First.", "after": "Second."}]),
    ]
    assert ok(team.viewer.get(f"{API}/audit-events", params={"subject": "study 1", "author": "analyst"}))["total"] == 1
    assert "from <b>First.</b> to <b>Second.</b>" in team.viewer.get("/audit").text


def test_the_audit_trail_has_the_cell_that_was_edited(client):
    ok(client.post(f"{API}/examples/durational"))
    table, column = next(
        (spec.name, column.name)
        for spec in kinds()["durational"].tables
        for column in spec.columns
        if spec.required and column.required and column.type == "number"
    )
    address = f"{API}/studies/1/tables/{table}"
    was = ok(client.get(address))["items"][0][column]
    ok(client.patch(address, json={"changed": {0: {column: was + 1}}}))
    [change] = ok(client.get(f"{API}/audit-events/{ok(client.get(f'{API}/audit-events'))['items'][0]['id']}"))[
        "changes"
    ]
    assert (change["before"], change["after"]) == (was, was + 1)
    assert change["what"].endswith(f"row 1, {column}")

    last = ok(client.get(address))["total"] - 1
    ok(client.patch(address, json={"removed": [last], "incomplete": True}))
    event = ok(client.get(f"{API}/audit-events"))["items"][0]["id"]
    [change] = ok(client.get(f"{API}/audit-events/{event}"))["changes"]
    assert (column in change["before"], change["after"]) == (True, None)
    assert f"row {last + 1}</td>" in client.get(f"/audit/{event}").text
