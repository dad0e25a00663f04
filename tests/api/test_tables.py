"""Editing the tables of any kind, tried on the durational example."""

import pytest

from tests.support.api import API, as_upload, ok, refused, result_of, start_study
from tests.support.files import EXAMPLES, files_in, text_file

PREMIUM = f"{API}/studies/1/tables/premium"


@pytest.fixture
def claims_moved(client):
    start_study(client, "durational", files_in(EXAMPLES / "durational"))
    return lambda: result_of(client, 1)["summary"]["expected_claims"] - 18_534_661.32


def test_a_changed_cell_moves_the_answer_and_keeps_the_old_revision(client, claims_moved):
    ok(client.patch(PREMIUM, json={"changed": {"0": {"premium": 565_464 + 1000}}}))
    assert claims_moved() == pytest.approx(1000 * 0.37, abs=0.01)
    assert ok(client.get(PREMIUM, params={"revision": 1, "limit": 1}))["items"][0]["premium"] == 565_464
    assert 'title="Changed from 565464' in client.get("/studies/1/data/premium").text


def test_rows_are_removed_and_added(client, claims_moved):
    ok(client.patch(PREMIUM, json={"removed": [0], "added": [{"calendar_year": 1995, "duration": 1, "premium": 0}]}))
    assert claims_moved() == pytest.approx(-565_464 * 0.37, abs=0.01)


@pytest.mark.parametrize(
    "changes",
    [
        {"changed": {"0": {"premium": "lots"}}},
        {"changed": {"99": {}}},
        {"added": [{"colour": "red"}]},
        {"removed": [-1]},
    ],
)
def test_an_unusable_edit_is_refused(client, claims_moved, changes):
    refused(client.patch(PREMIUM, json=changes))
    assert claims_moved() == pytest.approx(0, abs=0.01)


def test_a_study_may_be_left_incomplete_on_request_and_then_mended(client, claims_moved):
    rows = ok(client.get(PREMIUM))["items"]
    refused(client.put(PREMIUM, json={"rows": []}))
    ok(client.put(PREMIUM, json={"rows": [], "incomplete": True}))
    assert "cannot be computed" in client.get("/studies/1").text
    ok(client.put(PREMIUM, json={"rows": rows}))
    assert claims_moved() == pytest.approx(0, abs=0.01)


def test_a_file_replaces_its_own_table_only(client, claims_moved):
    premium = text_file("premium.csv", "calendar_year,duration,premium\n2002,2,1000\n")
    ok(client.post(f"{API}/studies/1/files", files=as_upload([premium])))
    assert result_of(client, 1)["summary"]["expected_claims"] == pytest.approx(518)
