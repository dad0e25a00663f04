"""Schedule P as filing programs print it. Every figure is illustrative."""

import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from app.data.dataset import SourceFile
from app.data.statements import FINANCIALS
from app.findings import InputError
from app.ingest.books.letterhead import share_company_codes
from app.ingest.cells.grid import Grid
from app.ingest.checks import check_statements
from app.ingest.formats import native
from app.ingest.options import ReadOptions
from app.ingest.progress import reporting_pages
from app.ingest.reader import read
from app.ingest.sources import Source
from app.ingest.triangles_view import triangles_of
from app.studies.detection import examine_as
from tests.support import company
from tests.support.books import finding, reviewed
from tests.support.containers import pdf
from tests.support.files import text_file
from tests.support.schedule_p import X, as_text, heading, history_page, is_heading, pages, part_1, part_1_page

FIXTURES = Path(__file__).parent / "fixtures"
COMP = "D - WORKERS' COMPENSATION"
OLDEST = [200, 700, 1100, 1400, 1600, 1760, 1860, 1920, 1960, 2000]


def fixture(name):
    return read([SourceFile(name, (FIXTURES / name).read_bytes())])


def paid(data):
    views = (view for view in triangles_of(data) if view.name == "loss_dcc_paid_net")
    rows = {view.line: zip(view.origins, view.values, strict=True) for view in views}
    return {line: {origin: [v for v in row if v is not None] for origin, row in each} for line, each in rows.items()}


def findings(data, severity="warning"):
    found = [*data.findings, *(f for each in data.statements for f in each.findings)]
    return [each for each in (*found, *check_statements(data.statements)) if each.severity == severity]


def amounts(data):
    return {(s.line, s.year, *v.key): v.value for s in data.statements for v in s.values if "ratio" not in v.item}


def typed(book):
    return read([text_file("p.txt", as_text(book))])


def layout_text(file):
    made = subprocess.run(["pdftotext", "-layout", "-", "-"], input=file.content, capture_output=True, check=True)
    return SourceFile("statement.txt", made.stdout)


def test_a_table_takes_the_headings_of_the_empty_one_above():
    data = fixture("headings-only-on-first-table.pdf")
    found = paid(data)
    assert set(found) == {"summary", "wkcomp"}
    assert found["summary"] == found["wkcomp"]
    assert [found["wkcomp"][year] for year in ("2015", "2023", "2024")] == [OLDEST, [280, 980], [290]]
    assert findings(data) == []


def test_a_stamped_table_is_no_line_though_it_prints_zeros():
    data = fixture("none-stamp-over-xxx.pdf")
    assert [statement.line for statement in data.statements] == ["wkcomp"]
    assert (paid(data)["wkcomp"]["2015"], findings(data)) == (OLDEST, [])


def test_an_empty_cell_of_a_triangle_is_nil():
    data = fixture("empty-paid-cells.pdf")
    rows = paid(data)["wkcomp"]
    assert [year for year, row in rows.items() if row[0] == 0] == ["2016", "2018", "2020", "2022", "2024"]
    assert (rows["2022"], rows["2024"]) == ([0, 945, 1485], [0])
    result = reviewed(data)
    assert finding(result, "empty-as-zero")
    assert finding(result, "nothing-to-develop").severity == "warning"


def test_a_run_of_dots_is_an_empty_cell():
    rows = paid(fixture("dotted-empty-cell.txt"))["wkcomp"]
    assert (rows["2015"], rows["2018"]) == (OLDEST, [0, 805, 1265, 1610, 1840, 2024, 2139])


def test_the_prior_reserve_leaves_out_adjusting_expense():
    summary = reviewed(fixture("prior-row-with-adjusting-expense.csv")).summary
    assert (summary["net_prior_reserve"], summary["net_carried_reserve"]) == (200, 315)


def test_a_two_year_lines_development_includes_its_prior_row():
    summary = reviewed(fixture("two-year-line.txt"), surplus={2021: 1000, 2022: 2000, 2023: 3000}).summary
    assert (summary["net_one_year_development"], summary["net_two_year_development"]) == (-110, -60)
    assert (summary["iris_11"], summary["iris_12"]) == pytest.approx((-0.055, -0.06))


def filing(year=2025):
    """The Summary and the one line that makes it up."""
    return [*pages(year)[:4], *pages(year, COMP)[:4]]


def empty_part(key, line):
    page = history_page(key, line=line)
    page[6:] = [[row[0], *(cell if cell == X else "" for cell in row[1:])] for row in page[6:]]
    page[10:10] = [["", "", "", "N", "O", "N", "E"]]
    return page


@cache
def printings():
    book = filing()
    first, paid_page = book[4], book[6]
    under_empty = [*empty_part("3", "C - COMMERCIAL AUTO"), paid_page[1], *paid_page[6:]]
    numbered = part_1_page(title=f"SCH P, PT 1{COMP}", numbers_only=True)
    prose = [[[f"Note {number}. Reserves are reviewed each year, as the board requires."]] for number in range(9)]
    return {
        "in order": book,
        "among other pages": [*prose[:5], *book[::-1], *prose[5:]],
        "under an empty table": [*book[:6], under_empty, book[7]],
        "triangle broken": [*book[:6], paid_page[:11], [heading(2025), *paid_page[11:]], book[7]],
        "title repeated": [*book[:6], paid_page[:11], [*paid_page[:6], *paid_page[11:]], book[7]],
        "part 1 broken": [*book[:4], first[:10], first[10:25], first[25:], *book[5:]],
        "broken after prior": [*book[:6], paid_page[:7], [heading(2025), *paid_page[7:]], book[7]],
        "row numbers broken": [*book[:4], numbered[:24], [*numbered[24:], *book[5][1:]], *book[6:]],
    }


@pytest.mark.parametrize("style", printings())
def test_printings_and_their_text_read_alike(style):
    file = pdf(printings()[style], heading_rows=is_heading)
    for data in read([file]), read([layout_text(file)]):
        assert findings(data) == []
        assert amounts(data) == amounts(typed(filing()))


def test_text_of_figures_printed_over_leaders():
    data = read([layout_text(pdf(filing(), leaders=True, heading_rows=is_heading))])
    assert (findings(data), amounts(data)) == ([], amounts(typed(filing())))


@pytest.mark.parametrize("style", ["ruled", "dotted"])
def test_text_whose_captions_have_drifted_from_their_figures(style):
    file = company.as_pdf(company.pages(2024), company.STYLES[style])
    original, text = read([file]), read([layout_text(file)])
    assert (findings(text), amounts(text)) == ([], amounts(original))


def test_figures_between_rows_are_not_taken_for_empty_cells():
    book = filing()
    book[6][9:10] = [book[6][9][:4], ["", "", "", "", *book[6][9][4:]]]
    (left_out,) = findings(read([pdf(book, heading_rows=is_heading)]))
    assert (left_out.code, left_out.part) == ("table-left-out", "paid")


def test_an_unreadable_table_is_named_and_the_rest_goes_on():
    book = filing()
    book[7][9][5] = "1,2x4"
    data = read([pdf(book, heading_rows=is_heading)])
    (left_out,) = findings(data)
    assert (left_out.code, left_out.line, left_out.part, left_out.sheet) == (
        "table-left-out",
        "wkcomp",
        "bulk",
        "page 8",
    )
    result = reviewed(data, line="wkcomp")
    assert "Part 4D" in finding(result, "table-left-out").message
    assert result.summary["net_carried_reserve"] == reviewed(data, line="summary").summary["net_carried_reserve"]


def test_a_line_of_which_nothing_can_be_read_is_named_on_the_summary():
    page = history_page("3", line=COMP)
    page[9][5] = "1,2x4"
    (summary,) = typed([history_page("3"), page]).statements
    assert [(f.code, f.line) for f in summary.findings if f.severity == "warning"] == [("table-left-out", "wkcomp")]


def test_a_table_that_breaks_off_says_so():
    book = filing()
    del book[6][12:]
    (broken,) = findings(read([pdf(book, heading_rows=is_heading)]))
    assert (broken.code, broken.part) == ("table-left-out", "paid")


def test_a_none_part_of_a_line_with_business_is_nil():
    data = typed([history_page("2", line=COMP), [heading(2025), ["Sch. P - Pt. 4D"], ["NONE"]]])
    bulk = [value.value for value in data.statements[0].values if value.part == "bulk"]
    assert bulk == [0] * (55 + 10)


def test_the_summary_disproves_an_empty_cell():
    book = filing()
    book[6][8][2] = ""  # paid for 2017 at its first year-end
    doubted = [each for each in findings(typed(book)) if each.code == "lines-disagree"]
    assert [(f.line, f.origin, f.evaluation) for f in doubted] == [(n, "2017", 201712) for n in ("summary", "wkcomp")]


def test_an_empty_cell_after_payments_is_doubted_without_a_summary():
    page = history_page("3", line=COMP)
    page[8][10] = ""
    assert [(each.code, each.origin) for each in findings(typed([page]))] == [("empty-unproved", "2017")]


def test_a_two_year_line_is_summed_only_where_it_shows_the_year():
    data = typed([part_1_page(2023), part_1_page(2023, "SCHEDULE P - PART 1J - AUTO PHYSICAL DAMAGE", years=2)])
    (gap,) = findings(data)  # the older years' reserves are in no line
    assert (gap.code, gap.origin) == ("lines-disagree", "total")


def test_statements_years_apart_invent_nothing_between():
    data = typed([*pages(2023)[:4], *pages(2025)[:4]])
    gross = next(view for view in triangles_of(data) if view.name == "loss_paid_gross")
    row = dict(zip(gross.ages, gross.values[gross.origins.index("2022")], strict=True))
    assert [row[age] for age in (12, 24, 36, 48)] == [None, part_1(2022, 2023)[4], None, part_1(2022, 2025)[4]]
    both, alone = reviewed(data), reviewed(typed(pages(2025)[:4]))
    for name in ("net_indicated_reserve", "net_carried_reserve", "gross_carried_reserve", "net_two_year_development"):
        assert both.summary[name] == alone.summary[name]
    assert both.summary.get("gross_indicated_reserve") is None


def test_a_statement_that_gives_only_the_name_takes_the_others_code():
    (named,) = typed(pages(2023)[:1]).statements
    coded = replace(named, company_code="12345", line=FINANCIALS, valuation=202512)
    sources = [Source(Grid("old", []), "printed", [named]), Source(Grid("new", []), "financials", [coded])]
    share_company_codes(sources)
    assert sources[0].statements[0].book == ("12345", "summary")


def test_a_pdf_is_opened_once_and_reports_its_pages(monkeypatch):
    runs, seen, run = [], [], native.run
    monkeypatch.setattr(native, "run", lambda *given: runs.append(given) or run(*given))
    with reporting_pages(lambda *counts: seen.append(counts)):
        examine_as(None, [pdf([[["Nothing of any study stands on this page at all."]]] * 3)], ReadOptions())
    assert (len(runs), seen[-1]) == (1, (3, 3))


def test_a_faulty_schedule_p_is_not_answered_as_another_kind():
    page = history_page("3")
    page[9][5] = "1,2x4"
    reading, specs = examine_as(None, [text_file("p.txt", as_text([page]))], ReadOptions())
    assert not specs
    with pytest.raises(InputError, match="1,2x4"):
        reading.dataset()
