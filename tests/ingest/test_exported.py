"""Uploading an exported workbook restores the study, with what was changed in it."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.reader import read
from app.studies.exporting import FORMATS
from tests.support.files import text_file
from tests.support.workbooks import (
    assumption_cell,
    example,
    exhibit_cell,
    exported,
    input_behind,
    run_of,
    saved,
    through_libreoffice,
)

TRIANGLE = "origin,age,paid\n2001,12,100\n2001,24,150\n2001,36,165\n2002,12,110\n2002,24,165\n2003,12,120\n"


@pytest.fixture(scope="module")
def small():
    return run_of("reserves", [text_file("paid.csv", TRIANGLE)])


def uploaded(run, book):
    return run_of(run.kind.name, [SourceFile("back.xlsx", saved(book))])


def refusal(run, book):
    with pytest.raises(InputError) as error:
        uploaded(run, book)
    return error.value.findings[0]


def said(run, code):
    return [finding for finding in run.result.findings if finding.code == code]


@pytest.mark.parametrize("kind", ["reserves", "rate-level", "stop-loss", "durational", "dfa"])
def test_an_untouched_workbook_gives_the_same_result(kind):
    run = example(kind)
    again = run_of(kind, [SourceFile("back.xlsx", FORMATS["xlsx"].render(run))])
    assert (again.assumptions, again.data.checksum()) == (run.assumptions, run.data.checksum())
    others = [finding for finding in again.result.findings if finding.code != "workbook-restored"]
    assert again.result.model_copy(update={"findings": others}) == run.result


def test_a_changed_amount_is_a_correction_that_keeps_its_source(small):
    book = exported(small)
    input_behind(book, exhibit_cell(book, small.result, "net_paid", "2003", "12")).value = 200
    again = uploaded(small, book)
    assert again.result.summary["net_paid_ultimate"] == pytest.approx(165 + 165 * 1.1 + 200 * 1.5 * 1.1)
    [changed] = [value for value in again.data.statements[0].values if value.correction]
    assert (changed.file, changed.row, changed.value) == ("paid.csv", 7, 200)
    assert "Changed from 120" in changed.correction


def test_figures_typed_over_a_selected_factor_and_a_triangle_are_restored(small):
    book = exported(small)
    exhibit_cell(book, small.result, "net_paid_factors", "selected", "12").value = 2
    exhibit_cell(book, small.result, "net_paid", "2003", "12").value = 200
    again = uploaded(small, book)
    assert again.result.summary["net_paid_ultimate"] == pytest.approx(165 + 165 * 1.1 + 200 * 2 * 1.1)
    assert len(said(again, "workbook-changed")) == 2
    assert not said(again, "workbook-not-restored")


@pytest.mark.parametrize("typed", [999, "=B5*2", None])
def test_a_change_that_cannot_be_restored_is_reported(small, typed):
    book = exported(small)
    cell = exhibit_cell(book, small.result, "net_paid_ultimate", "2002", "remaining")
    cell.value = typed
    again = uploaded(small, book)
    [finding] = said(again, "workbook-not-restored")
    assert (finding.severity, finding.sheet) == ("warning", cell.parent.title)
    assert (finding.row, finding.column) == (cell.row, cell.column)
    assert again.result.summary == small.result.summary


def test_assumptions_are_restored_and_checked(small):
    book = exported(small)
    assumption_cell(book, "commentary").value = "=my words"
    assumption_cell(book, "commentary").data_type = "s"
    assumption_cell(book, "valuation_year").value = 2002
    again = uploaded(small, book)
    assert (again.assumptions.commentary, again.assumptions.valuation_year) == ("=my words", 2002)
    assumption_cell(book, "adequate_within").value = 7
    assert refusal(small, book).field == "adequate_within"


def test_inputs_are_found_by_their_labels_when_rows_move(small):
    book = exported(small)
    book["Data Triangles"].insert_rows(7)
    book["Assumptions"].insert_rows(6, 3)
    assert uploaded(small, book).data.checksum() == small.data.checksum()
    book["Data Triangles"].delete_rows(8)
    assert "“2002” is gone" in refusal(small, book).message


def test_cleared_added_and_unusable_figures_are_announced(small):
    book = exported(small)
    sheet = book["Data Triangles"]
    sheet["C8"], sheet["D6"] = 180, None
    again = uploaded(small, book)
    assert [(each.row, each.column) for each in said(again, "workbook-not-restored")] == [(8, 3)]
    assert [(each.row, each.column) for each in said(again, "workbook-cleared")] == [(6, 4)]
    for typed in ("about 100", "=1/0"):
        sheet["B6"] = typed
        finding = refusal(small, book)
        assert (finding.sheet, finding.row, finding.column) == ("Data Triangles", 6, 2)


def test_a_tables_rows_may_be_changed_deleted_and_added():
    run = example("stop-loss")
    book, before = exported(run), run.data.tables["experience"]
    sheet = book["Data Experience"]
    sheet["C7"] = 5
    sheet.append([None, datetime(2003, 12, 1), 1000])
    sheet.delete_rows(5)
    table = uploaded(run, book).data.tables["experience"]
    assert list(table.columns["annualized_premium"][1:]) == [5, *before.columns["annualized_premium"][3:], 1000]
    assert table.columns["underwriting_month"][-1] == date(2003, 12, 1)
    assert list(table.source_rows) == [*before.source_rows[1:], None]
    assert "Changed from" in table.corrections["annualized_premium@1"]
    sheet["C6"] = "lots"
    finding = refusal(run, book)
    assert (finding.sheet, finding.row, finding.column) == ("Data Experience", 6, 3)


def test_a_long_listing_is_kept_whole_though_only_part_is_shown(monkeypatch):
    monkeypatch.setattr("app.exhibits.workbook.inputs.MOST_TABLE_CELLS", 1500)
    monkeypatch.setattr("app.exhibits.workbook.inputs._FIRST_ROWS", 10)
    run = example("stop-loss", "stop-loss-listing")
    book = exported(run)
    longest = max(run.data.tables.values(), key=len)
    assert any(f"of the {len(longest):,} rows are shown" in str(sheet["A2"].value) for sheet in book)
    assert uploaded(run, book).data.checksum() == run.data.checksum()


def test_only_the_reviewed_book_is_exported():
    rows = [f"{company},{line}" for company in "AB" for line in TRIANGLE.splitlines()[1:]]
    text = "\n".join(["company,origin,age,paid", *rows]).replace("B,2003,12,120", "B,2003,12,777")
    run = run_of("reserves", [text_file("two.csv", text)], {"company": "A"})
    again = uploaded(run, exported(run))
    assert [statement.company_name for statement in again.data.statements] == ["A"]
    assert again.result.summary == run.result.summary


def test_a_workbook_of_another_kind_or_with_a_spoilt_record_is_refused(small):
    book = exported(small)
    assert refusal(example("durational"), book).code == "workbook-other-kind"
    assert refusal(small, exported(example("durational"))).code == "workbook-other-kind"
    record = book["Reserve Review record"]["A2"]
    record.value = record.value[:-400]
    assert refusal(small, book).code == "workbook-record"


def test_a_record_with_impossible_figures_is_refused(small):
    [statement] = small.data.statements
    data = replace(small.data, statements=(replace(statement, year_end_month=13),))
    with pytest.raises(InputError, match="hidden sheet"):
        read([SourceFile("back.xlsx", FORMATS["xlsx"].render(replace(small, data=data)))])


@pytest.mark.parametrize("format", ["ods", "xls"])
def test_inputs_are_read_from_other_formats_with_a_warning(small, format, tmp_path):
    book = exported(small)
    book["Data Triangles"]["B8"] = 200
    content = through_libreoffice(tmp_path, {"back": saved(book)}, format)["back"]
    again = run_of("reserves", [SourceFile(f"back.{format}", content)])
    assert again.result.summary["net_paid_ultimate"] == pytest.approx(165 + 165 * 1.1 + 200 * 1.5 * 1.1)
    assert again.assumptions == small.assumptions
    assert "Changes to the exhibits are not" in said(again, "workbook-not-restored")[0].message
