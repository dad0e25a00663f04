"""An annual statement's pages outside Schedule P. The truth is what the illustrative insurer's books hold."""

import re
from dataclasses import replace

import pytest

from app.data.dataset import SourceFile
from app.data.financials import BUSINESS_LINES, ITEMS, figures_of, financials_among
from app.data.statements import LINE_TITLES, PRIOR
from app.exhibits.statements import item_title, lay_out
from app.ingest.filings.financials import TITLES, read_financials
from app.ingest.filings.financials.forms import FORMS
from app.ingest.formats.containers import grids_of
from app.ingest.reader import read
from tests.support import schedule_p
from tests.support.company import CODE, NAME, STYLES, as_pdf, as_text, claims, figures, pages, schedule
from tests.support.company.printing import Page, Table
from tests.support.files import ROOT, text_file

EXAMPLE = ROOT / "examples" / "company" / "illustrative-mutual-2024.pdf"
EDITIONS = [(2024, "ruled"), (2022, "dotted"), (2015, "spaced"), (2019, "through")]


def statement_in(file):
    (source,) = read_financials(grids_of(file))
    return source.statements[0]


def amounts(statement):
    return {key: value.value for key, value in figures_of(statement).items()}


def table_titled(sheets, title):
    return next(
        table for page in sheets for table in page.tables if any(each.startswith(title) for each in table.titles)
    )


def row_of(sheets, title, caption):
    return next(row for row in table_titled(sheets, title).rows if row[1].startswith(caption))


def without(found, *parts):
    return {key: value for key, value in found.items() if key[0] not in parts}


@pytest.fixture
def sheets():
    return pages(2024, schedule=False)


@pytest.mark.parametrize("printed", [as_pdf, as_text])
@pytest.mark.parametrize(("year", "style"), EDITIONS)
def test_every_figure_is_read_in_each_style(printed, year, style):
    statement = statement_in(printed(pages(year, schedule=False), STYLES[style]))
    assert (statement.company_code, statement.company_name, statement.year) == (CODE, NAME, year)
    assert amounts(statement) == figures(year)
    assert statement.findings == ()


@pytest.mark.parametrize(
    ("year", "file"),
    [
        (2024, lambda: SourceFile(EXAMPLE.name, EXAMPLE.read_bytes())),
        (2024, lambda: as_text(pages(2024))),
        (2022, lambda: as_text(pages(2022), STYLES["dotted"])),
        (2015, lambda: as_text(pages(2015), STYLES["spaced"])),
    ],
)
def test_a_whole_statement_is_read_with_its_schedule_p(year, file):
    dataset = read([file()])
    by_line = {statement.line: statement for statement in dataset.statements}
    assert {statement.company_code for statement in dataset.statements} == {CODE}
    assert amounts(by_line.pop("financial_pages")) == figures(year)
    assert by_line.keys() == {"summary", *claims.LINES}
    for line, statement in by_line.items():
        found = {value.key: value.value for value in statement.values}
        origins = schedule.origins(line, year)
        for origin in origins:
            for end in range(origin, year + 1):
                cells, when = claims.summed(line, origin, origin, end), (str(origin), end * 100 + 12)
                assert found["incurred", "loss_dcc_incurred_net", *when] == claims.incurred(cells)
                assert found["paid", "loss_dcc_paid_net", *when] == claims.net(cells, 4, 6)
                assert found["bulk", "loss_dcc_bulk_net", *when] == claims.net(cells, 15, 19)
        older = claims.summed(line, claims.FIRST_ORIGIN, origins[0] - 1, year)
        assert found["detail", "total_unpaid_net", PRIOR, year * 100 + 12] == claims.net(older, 13, 15, 17, 19, 21)
    noticed = [*dataset.findings, *(finding for each in dataset.statements for finding in each.findings)]
    assert [str(finding) for finding in noticed if finding.severity != "info"] == []


def test_statements_two_years_apart_each_keep_their_own_years():
    files = [as_text(pages(year), STYLES[style], f"{year}.txt") for year, style in EDITIONS[:2]]
    older, newer = financials_among(read(files).statements)
    assert (amounts(older), amounts(newer)) == (figures(2022), figures(2024))


def test_two_statements_in_one_file_are_kept_apart(sheets):
    sources = read_financials(grids_of(as_text(sheets + pages(2022, schedule=False))))
    assert [amounts(source.statements[0]) for source in sources] == [figures(2024), figures(2022)]


def test_page_order_and_line_numbers_do_not_matter(sheets):
    for row in (row for page in sheets for table in page.tables for row in table.rows):
        row[0] = re.sub(r"^\d{1,2}(?=\.)", lambda number: str(int(number[0]) + 23), row[0])
    assert amounts(statement_in(as_text(sheets[::-1]))) == figures(2024)


def test_a_table_may_run_on_under_its_title(sheets):
    history = table_titled(sheets, "FIVE-YEAR")
    rest = replace(history, titles=["FIVE-YEAR HISTORICAL DATA (Continued)"], rows=history.rows[20:], caption_width=40)
    del history.rows[20:]
    assert amounts(statement_in(as_text([*sheets, Page(sheets[1].heading, [rest])]))) == figures(2024)


@pytest.mark.parametrize("title", ["LIABILITIES", "FIVE-YEAR"])
def test_years_are_taken_from_the_headings(sheets, title):
    table = table_titled(sheets, title)
    table.columns.reverse()
    table.rows = [[*row[:2], *row[:1:-1]] for row in table.rows]
    assert amounts(statement_in(as_text(sheets))) == figures(2024)


def test_an_overflow_page_is_not_taken_for_the_table(sheets):
    rows = [["2504.", "Losses", 1, 2], ["2597.", "Total liabilities", 1, 2]]
    overflow = Table(["LIABILITIES, SURPLUS AND OTHER FUNDS"], ["Current Year", "Prior Year"], rows)
    statement = statement_in(as_text([sheets[0], Page(sheets[1].heading, [overflow]), *sheets[1:]]))
    assert (amounts(statement), statement.findings) == (figures(2024), ())


def test_each_figure_names_its_cell(sheets):
    file = as_pdf(sheets)
    grids = {grid.sheet: grid for grid in grids_of(file)}
    values = figures_of(statement_in(file))
    assert values["liabilities", "surplus", 2024].sheet == "page 3"
    for (_, item, _), value in values.items():
        if value.value and not item.endswith("percent"):
            assert grids[value.sheet].cell(value.row - 1, value.column - 1).strip("()") == f"{abs(value.value):,.0f}"


def test_a_wrong_figure_is_kept_and_named(sheets):
    row_of(sheets, "LIABILITIES", "Losses")[2] += 90_000
    statement = statement_in(as_pdf(sheets))
    true = figures(2024)["liabilities", "loss_reserves", 2024]
    assert amounts(statement)["liabilities", "loss_reserves", 2024] == true + 90_000
    first, *others = statement.findings
    assert (first.code, first.sheet, first.suggested - first.found) == ("does-not-add-up", "page 3", 90_000)
    assert {(each.code, each.part, each.found) for each in others} == {
        ("pages-disagree", part, true) for part in ("losses", "unpaid", "five_year")
    }


def test_rounding_is_not_remarked_on(sheets):
    row_of(sheets, "LIABILITIES", "Losses")[2] += 3
    assert statement_in(as_text(sheets)).findings == ()


@pytest.mark.parametrize(
    ("title", "caption", "part"),
    [("PART 2A", "Workers", "unpaid"), ("SCHEDULE D", "Totals", "bonds"), ("SCHEDULE F", "Totals", "reinsurance")],
)
def test_a_row_that_does_not_cross_foot_is_named(sheets, title, caption, part):
    row_of(sheets, title, caption)[5] += 500
    assert ("does-not-add-up", part) in {(each.code, each.part) for each in statement_in(as_text(sheets)).findings}


def test_a_table_whose_columns_are_astray_is_left_out(sheets):
    for row in table_titled(sheets, "PART 1B").rows:
        row[2:] = row[3:] + row[2:3]
    statement = statement_in(as_text(sheets))
    (finding,) = statement.findings
    assert (finding.severity, finding.code, finding.part) == ("warning", "table-left-out", "written")
    assert amounts(statement) == without(figures(2024), "written")


def test_an_illegible_figure_is_never_nil(sheets):
    row_of(sheets, "LIABILITIES", "Borrowed")[3] = "2,O12,5OO"
    statement = statement_in(as_text(sheets))
    assert [finding.code for finding in statement.findings] == ["row-left-out"]
    assert amounts(statement) == {key: value for key, value in figures(2024).items() if key[1] != "borrowed_money"}


def test_a_row_that_is_not_printed_has_no_value(sheets):
    table_titled(sheets, "STATEMENT OF INCOME").rows.remove(row_of(sheets, "STATEMENT OF INCOME", "Dividends to stock"))
    statement = statement_in(as_text(sheets))
    assert ("income", "stockholder_dividends", 2024) not in amounts(statement)
    assert [(finding.severity, finding.code) for finding in statement.findings] == [("info", "row-not-found")]


def test_an_unknown_line_of_business_counts_in_the_total_only(sheets):
    row_of(sheets, "PART 1B", "Workers")[1] = "Space tourism"
    statement = statement_in(as_text(sheets))
    assert "Space tourism" in statement.findings[0].message
    assert amounts(statement).items() < figures(2024).items()


def test_the_halves_of_commercial_multiple_peril_are_told_apart(sheets):
    row_of(sheets, "PART 1B", "Workers")[1] = "Commercial multiple peril (non-liability portion)"
    row_of(sheets, "PART 1B", "Other liability - occ")[1] = "Commercial multiple peril (liability portion)"
    found, true = amounts(statement_in(as_text(sheets))), figures(2024)
    assert found["written", "direct__cmp_property", 2024] == true["written", "direct__wkcomp", 2024]
    assert found["written", "direct__cmp_liability", 2024] == true["written", "direct__othliab", 2024]


def test_schedule_f_marked_none_is_nil(sheets):
    kept = [page for page in sheets if not page.tables[0].titles[0].startswith("SCHEDULE F")]
    none = Page(sheets[1].heading, [Table(["Schedule F - Part 3 - Ceded Reinsurance", "N O N E"])])
    assert re.search(TITLES, as_text([none]).content.decode())
    found = amounts(statement_in(as_text([*kept, none])))
    assert [found["reinsurance", item, 2024] for item in ITEMS["reinsurance"]] == [0] * 6


def test_cessions_to_affiliates_are_unknown_without_their_total(sheets):
    table = table_titled(sheets, "SCHEDULE F")
    table.rows = [row for row in table.rows if "Affiliates" not in row[1]]
    statement = statement_in(as_text(sheets))
    assert ("reinsurance", "unearned_ceded_affiliates", 2024) not in amounts(statement)
    assert [finding.code for finding in statement.findings] == ["row-left-out"]


def test_schedule_f_headings_and_empty_subtotals_take_no_figures(sheets):
    rows = table_titled(sheets, "SCHEDULE F").rows
    width = len(rows[0]) - 2
    rows.insert(6, ["2299999.", "Total Unauthorized - Affiliates", *[0] * width])
    rows.insert(6, ["", "Certified - Affiliates", *[None] * width])
    assert amounts(statement_in(as_text(sheets))) == figures(2024)


@pytest.mark.parametrize(
    ("said", "code"),
    [
        ("NAIC Group Code.....9990   NAIC Company Code.....99901   BUSINESS IN GRAND TOTAL DURING THE YEAR", CODE),
        ("BUSINESS IN GRAND TOTAL DURING THE YEAR   *99901202443059100*", CODE),
        ("NAIC Group Code 99900", NAME.casefold()),
    ],
)
def test_the_code_is_found_without_a_jurat(sheets, said, code):
    statement = statement_in(as_text([*sheets[1:], Page(sheets[1].heading, [Table([said])])]))
    assert (statement.company_code, statement.company_name) == (code, NAME)


def test_text_that_has_lost_its_spacing_gives_no_wrong_figure(sheets):
    text = re.sub(" +", " ", as_text(sheets).content.decode())
    statement = statement_in(text_file("pasted.txt", text))
    assert amounts(statement).items() < figures(2024).items()
    assert "table-left-out" in {finding.code for finding in statement.findings}


def test_spaced_dots_that_stop_short_of_a_figure_are_no_empty_cell(sheets):
    text = as_text(sheets, STYLES["dotted"]).content.decode()
    text = re.sub(r"\.{6,}", lambda run: (" ." * 99)[: len(run[0]) - 1] + " ", text)
    assert amounts(statement_in(text_file("spaced.txt", text))) == figures(2024)


def test_other_documents_give_nothing(sheets):
    quarterly = [replace(page, heading=f"STATEMENT AS OF JUNE 30, 2024 OF THE {NAME}") for page in sheets[1:]]
    report = [Page("Annual report, financial statements", [table_titled(sheets, "ASSETS")])]
    only_schedule = text_file("p.txt", schedule_p.as_text(schedule_p.pages(), "  "))
    for file in (as_text(quarterly), as_text(report), only_schedule):
        assert read_financials(grids_of(file)) == []


def test_every_line_of_business_has_a_caption_and_a_place_in_schedule_p():
    assert next(form for form in FORMS if form.part == "unpaid").rows.keys() == {*BUSINESS_LINES, "total"}
    assert {line for _, line in BUSINESS_LINES.values()} <= LINE_TITLES.keys()


def test_no_two_figures_of_a_table_share_a_title():
    assert item_title("net_written__othliab") == "Net written, other liability, occurrence"
    named = {(part, item) for part, item, _ in figures(2024)}
    assert len({(part, item_title(item)) for part, item in named}) == len(named)


def test_the_pages_are_laid_out_with_each_figure_s_place(sheets):
    exhibits, true = {each.key: each for each in lay_out(statement_in(as_pdf(sheets)))}, figures(2024)
    assert list(exhibits) == list(ITEMS)
    assert exhibits["unpaid"].value("wkcomp", "lae_net") == true["unpaid", "lae_net__wkcomp", 2024]
    history = exhibits["five_year"]
    assert [column.title for column in history.columns] == ["2024", "2023", "2022", "2021", "2020"]
    assert history.value("one_year_development", "202312") == true["five_year", "one_year_development", 2023]
    assert history.row("one_year_development").label == "One-year development (thousands)"
    assert history.row("surplus").notes["202012"].startswith("statement.pdf, page 5, row ")


def test_a_statement_without_schedule_p_gives_its_financial_pages():
    (statement,) = read([as_text(pages(2024, schedule=False))]).statements
    assert (statement.company_code, statement.line) == (CODE, "financial_pages")
