import io

import openpyxl
import pypdfium2
import pytest

from app.exhibits.model import Result
from app.exhibits.trace import CellAddress, trace
from app.studies.exporting import dossier_of
from tests.support.files import EXAMPLES
from tests.support.workbooks import example, exhibit_cell, input_behind, saved, values_of

TRIANGLE = "origin,age,paid\n2001,12,100\n2001,24,150\n2002,12,110\n"


def traced(client, exhibit, row, column):
    return client.get(f"/api/v1/studies/1/exhibits/{exhibit}/trace", params={"row": row, "column": column})


@pytest.fixture
def small(client):
    assert client.post("/api/v1/uploads", files={"files": ("paid.csv", TRIANGLE)}).is_success
    return client


def test_a_figure_is_followed_back_to_the_files_cell(small):
    step = traced(small, "net_paid_ultimate", "2002", "remaining").json()
    assert (step["formula"], step["workings"], step["exact"]) == ("[Ultimate] − [Paid to date]", "165 − 110", "55")
    while cell := step["operands"][-1]["cell"]:
        step = traced(small, **cell).json()
    assert step["basis"] == "data"
    assert step["operands"][0]["source"] == {"file": "paid.csv", "sheet": None, "row": 4, "column": 3}
    assert traced(small, "net_paid_ultimate", "2002", "mack_se").json()["basis"] == "fitted"


@pytest.mark.parametrize("cell", [("none", "2002", "12"), ("net_paid", "x", "12"), ("net_paid", "2002", "24")])
def test_a_figure_that_is_not_there_is_not_found(small, cell):
    assert traced(small, *cell).status_code == 404


def test_a_workbook_changed_and_uploaded_revises_the_review_and_shows_in_the_trace(small):
    download = small.get("/api/v1/studies/1/export/xlsx")
    result = Result.model_validate(small.get("/api/v1/studies/1/result").json())
    book = openpyxl.load_workbook(io.BytesIO(download.content))
    input_behind(book, exhibit_cell(book, result, "net_paid", "2002", "12")).value = 200
    receipt = small.post("/api/v1/uploads", files={"files": ("back.xlsx", saved(book))}).json()
    assert receipt["study_ids"] == [1]
    assert small.get("/api/v1/studies/1/result").json()["summary"]["net_paid_ultimate"] == 150 + 200 * 1.5
    assert "Changed from 110" in traced(small, "net_paid", "2002", "12").json()["operands"][0]["correction"]
    assert small.get("/api/v1/studies/1/export/pdf").content.startswith(b"%PDF")


def report_of(client, **params):
    pages = pypdfium2.PdfDocument(client.get("/api/v1/studies/1/export/pdf", params=params).content)
    return round(pages[0].get_width()), " ".join(" ".join(p.get_textpage().get_text_range() for p in pages).split())


def test_appendices_and_paper_are_kept_with_the_study_and_leave_a_signed_revision_signed(small):
    assert small.post("/studies/1/revisions/1/sign-off", data={"step": "finalise"}).status_code < 400
    refused = small.put("/api/v1/studies/1/report", json={"appendices": ["Poetry"]})
    assert (refused.status_code, "Net methods" in refused.text) == (422, True)
    assert small.post("/studies/1/report", data={"paper": "a4", "appendices": ["Net methods"]}).status_code < 400
    assert small.get("/api/v1/studies/1/report").json()["appendices"] == ["Net methods"]
    assert 'value="Net methods" checked' in small.get("/studies/1/report").text
    width, text = report_of(small)
    assert (width, "Appendix A: Net methods" in text, "DRAFT" in text) == (595, True, False)

    assert small.post("/api/v1/uploads", files={"files": ("paid.csv", TRIANGLE.replace("110", "200"))}).is_success
    width, text = report_of(small)
    assert (width, "Revision 1 (Finalised by" in text) == (595, True)
    assert "55 100 45" in text, "the reserve then, now, and its change"


def test_the_command_line_names_the_sections_when_an_appendix_is_unknown(cli):
    status, _, errors = cli("run", "durational", EXAMPLES / "durational", "--appendix", "Poetry")
    assert (status, "Persistency" in errors) == (2, True)


def test_the_command_line_writes_a_workbook_and_runs_from_it(cli, tmp_path):
    path = tmp_path / "study.xlsx"
    assert cli("run", "durational", EXAMPLES / "durational", "--format", "xlsx", "--out", path)[0] == 0
    assert values_of(path.read_bytes()).sheetnames[:2] == ["Summary", "Assumptions"]
    assert cli("run", "durational", path)[:2] == cli("run", "durational", EXAMPLES / "durational")[:2]


@pytest.mark.parametrize("kind", ["reserves", "rate-level", "stop-loss", "durational", "dfa"])
def test_every_column_of_every_example_can_be_traced(kind):
    run = example(kind)
    dossier = dossier_of(run)
    for exhibit in run.result.exhibits:
        for row in exhibit.rows[:2] + exhibit.rows[-2:]:
            for column in exhibit.columns:
                found = trace(dossier, CellAddress(exhibit=exhibit.key, row=row.key, column=column.key))
                assert (found is not None) == (column.key in row.values)
                if found:
                    assert found.value == row.values[column.key]
                    assert (found.workings is not None) == bool(exhibit.formula(row, column))


def test_an_earlier_workbook_takes_the_review_back_to_its_figures(small):
    earlier = small.get("/api/v1/studies/1/export/xlsx").content
    small.post("/api/v1/uploads", files={"files": ("paid.csv", TRIANGLE.replace("110", "200"))})
    assert small.get("/api/v1/studies/1/result").json()["summary"]["net_paid_ultimate"] == 150 + 200 * 1.5
    small.post("/api/v1/uploads", files={"files": ("earlier.xlsx", earlier)})
    assert small.get("/api/v1/studies/1/result").json()["summary"]["net_paid_ultimate"] == 150 + 110 * 1.5


def test_a_corrected_reviews_workbook_goes_back_in_unchanged(small):
    book = openpyxl.load_workbook(io.BytesIO(small.get("/api/v1/studies/1/export/xlsx").content))
    book["Data Triangles"]["B7"] = 200
    small.post("/api/v1/uploads", files={"files": ("changed.xlsx", saved(book))})
    before = small.get("/api/v1/studies/1").json()["latest_revision"]
    small.post("/api/v1/uploads", files={"files": ("again.xlsx", small.get("/api/v1/studies/1/export/xlsx").content)})
    assert (before, small.get("/api/v1/studies/1").json()["latest_revision"]) == (2, 2)


def test_a_copys_workbook_goes_back_to_the_copy_and_leaves_the_main_review(small):
    def send_back(content):
        return small.post("/api/v1/uploads", files={"files": ("back.xlsx", content)}).json()["study_ids"]

    def ultimate(study):
        return small.get(f"/api/v1/studies/{study}/result").json()["summary"]["net_paid_ultimate"]

    assert small.post("/api/v1/studies/1/copies", json={"name": "High"}).is_success
    small.post("/api/v1/studies/2/factors/net_paid/typed", json={"factors": {"12": 2}})
    workbook = small.get("/api/v1/studies/2/export/xlsx").content
    small.post("/api/v1/studies/2/undo")
    assert send_back(workbook) == [2]
    small.patch("/api/v1/studies/2", json={"name": "Renamed"})
    assert send_back(workbook) == [3]
    assert list(map(ultimate, (1, 2, 3))) == [150 + 110 * 1.5, 150 + 110 * 2, 150 + 110 * 2]
