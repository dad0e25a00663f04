"""A stored company review, and the reviews of its lines."""

import pytest

from app.data.dataset import SourceFile
from app.services.uploads import imports
from tests.support.api import API, as_upload, finished, ok, result_of, upload
from tests.support.files import EXAMPLES, files_in, text_file

STATEMENT = files_in(EXAMPLES / "company")


def filed(client):
    """The ids of the company's review and of its workers' compensation review."""
    receipt = upload(client, STATEMENT)
    return receipt["company_review_id"], next(
        each["study_id"] for each in receipt["statements"] if each["line"] == "wkcomp"
    )


def change(client, study_id, changes):
    return ok(client.patch(f"{API}/studies/{study_id}/assumptions", json={"changes": changes}))


def indicated(client, company, line):
    """Workers' compensation, as the company has it and as the line has."""
    whole = result_of(client, company)["summary"]["lines"]["wkcomp"]
    return whole["net_indicated_reserve"], result_of(client, line)["summary"]["net_indicated_reserve"]


def test_the_company_and_its_lines_agree_whichever_is_changed(store_client):
    company, line = filed(store_client)
    start, own = indicated(store_client, company, line)
    assert start == own

    change(store_client, line, {"net.paid.latest": 2})
    selected, own = indicated(store_client, company, line)
    assert selected == own != start
    ok(store_client.post(f"{API}/studies/{company}/undo"))
    assert indicated(store_client, company, line) == (start, start)
    change(store_client, company, {"lines.wkcomp.net.paid.latest": 2})
    assert indicated(store_client, company, line) == (selected, selected)

    ok(store_client.patch(f"{API}/studies/{line}", json={"archived": True}))
    assert "wkcomp" not in result_of(store_client, company)["summary"]["lines"]


def test_a_figure_traces_to_its_page_and_can_be_corrected(client):
    company, _ = filed(client)
    cell = {"row": "surplus", "column": "2024"}
    [operand] = ok(client.get(f"{API}/studies/{company}/exhibits/financial_position/trace", params=cell))["operands"]
    assert operand["source"]["sheet"].startswith("page ")
    assert operand["label"].startswith("Surplus, 2024")

    figure = {"statement_year": 2024, "part": "liabilities", "item": "surplus", "origin": "total", "evaluation": 202412}
    ok(client.post(f"{API}/studies/{company}/corrections", json=figure | {"value": 1_000_000}))
    assert result_of(client, company)["summary"]["surplus"] == 1000


def test_the_financial_pages_are_no_line_of_business(client):
    company, _ = filed(client)
    [listed] = ok(client.get(f"{API}/companies"))["items"]
    assert listed["review_id"] == company
    lines = {each["line"] for each in listed["lines"]}
    assert lines == {each["line"] for each in ok(client.get(f"{API}/screen"))}
    assert lines == {"summary", *result_of(client, company)["summary"]["lines"]}
    assert upload(client, STATEMENT)["id"] is None
    assert ok(client.get(f"{API}/studies/{company}"))["latest_revision"] == 1


def test_a_workbook_restores_the_company_and_its_lines(client):
    company, line = filed(client)
    change(client, line, {"net.paid.latest": 2})
    change(client, company, {"commentary": "As signed"})
    selected, workbook = indicated(client, company, line), client.get(f"{API}/studies/{company}/export/xlsx").content
    change(client, company, {"lines.wkcomp.net.paid.latest": 4, "commentary": ""})

    receipt = upload(client, [SourceFile("company.xlsx", workbook)])
    assert {each["outcome"] for each in receipt["statements"]} == {"already stored"}
    assert indicated(client, company, line) == selected
    assert ok(client.get(f"{API}/studies/{company}"))["assumptions"]["commentary"] == "As signed"


def test_plain_triangles_make_a_company_review_on_request(client):
    for line, paid in (("Motor", 100), ("Property", 200)):
        text = f"origin,age,paid\n2020,12,{paid}\n2020,24,{paid * 1.5}\n2021,12,{paid}\n"
        receipt = upload(client, [text_file(f"{line}.csv", text)], company="Illustrative", line=line)
    assert receipt["company_review_id"] is None
    review = ok(client.post(f"{API}/companies/{receipt['statements'][0]['company_id']}/review"))
    change(client, review["id"], {f"lines.{line}.net": {"weights": {"paid": 1}} for line in ("Motor", "Property")})
    assert result_of(client, review["id"])["summary"]["net_indicated_reserve"] == pytest.approx(50 + 100)


def test_a_long_pdf_is_read_as_a_job_in_the_browser_and_ends_on_the_company(client, monkeypatch):
    monkeypatch.setattr(imports, "LONG_PDF_BYTES", 1000)
    place = client.post("/uploads", files=as_upload(STATEMENT), follow_redirects=False).headers["location"]
    job = finished(client, int(place.removeprefix("/jobs/")))
    assert job["total"]
    assert "Net reserves by line" in client.get(job["outcome"]["page"]).text
