import io

import pytest
from openpyxl import load_workbook

from tests.support.api import API, ok, result_of, upload
from tests.support.files import EXAMPLES, files_in

STUDY = f"{API}/studies/1"


@pytest.fixture
def book(client):
    upload(client, files_in(EXAMPLES / "reserves"))
    return client


def test_suggestions_are_one_revision_of_ordinary_selections_that_can_be_undone(book):
    before = result_of(book, 1)["summary"]["net_indicated_reserve"]
    assert "Use suggested selections" in book.get("/studies/1").text
    study = ok(book.post(f"{STUDY}/suggested-selections"))
    assert study["revision"]["change"] == "Used the suggested selections"
    assert ok(book.get(f"{STUDY}/methods/net"))["choices"]["weights"]["calibrated"] == 0.6
    assert ok(book.post(f"{STUDY}/suggested-selections"))["revision"]["number"] == 2
    assert "Use suggested selections" not in book.get("/studies/1").text
    assert load_workbook(io.BytesIO(book.get(f"{STUDY}/export/xlsx").content)).sheetnames
    ok(book.post(f"{STUDY}/undo"))
    assert result_of(book, 1)["summary"]["net_indicated_reserve"] == before


def test_a_suggested_start_is_stored_as_the_selections_it_makes(book):
    ok(book.patch(f"{STUDY}/assumptions", json={"changes": {"start": "suggested"}}))
    sheet = ok(book.get(f"{STUDY}/methods/gross"))
    assert sheet["choices"]["origins"]["1992"]["reason"].startswith("Suggested")
    ok(book.post(f"{STUDY}/methods/gross", json={"origins": {"1992": None}}))
    assert "1992" not in ok(book.get(f"{STUDY}/methods/gross"))["choices"]["origins"]


def test_the_reasonable_range_is_selected_by_the_api_or_on_the_page(book):
    ok(book.post(f"{STUDY}/reasonable-range/gross", json={"range": {"below": 0.3}, "reason": "Wide methods"}))
    assert result_of(book, 1)["summary"]["gross_standing"] == "adequate"
    assert 'value="30%"' in book.get("/studies/1").text
    book.post("/studies/1/reasonable-range/gross", data={"low": "1%", "high": "90,000"}).raise_for_status()
    summary = result_of(book, 1)["summary"]
    assert (summary["gross_standing"], summary["gross_reasonable_high"]) == ("short", 90_000)
    assert book.post("/studies/1/reasonable-range/gross", data={"low": "9", "high": "1"}).status_code == 422
    assert book.post(f"{STUDY}/reasonable-range/ceded", json={"range": {}}).status_code == 404
