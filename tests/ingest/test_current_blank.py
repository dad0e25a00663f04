import random
from dataclasses import replace

import pytest

from app.data.statements import PRIOR, TOTAL
from app.findings import InputError
from app.ingest.checks import check_statements
from app.ingest.filings.editions import PERCENTAGES
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from tests.support.containers import pdf, xlsx, xml_2003
from tests.support.files import text_file
from tests.support.schedule_p import as_text, history_page, is_heading, pages, part_1, part_1_page


def statements_of(some_pages):
    return read([text_file("p.txt", as_text(some_pages))]).statements


def amounts(statement, part=None):
    return {v.key: v.value for v in statement.values if v.item not in PERCENTAGES and part in (None, v.part)}


(PLAIN,) = statements_of(pages())


def test_columns_are_known_by_todays_numbers():
    row, found = part_1(2022, 2025), {(v.item, v.origin, v.evaluation): v.value for v in PLAIN.values}
    items = {1: "premium_earned_gross", 9: "aoe_paid_ceded", 11: "total_paid_net", 13: "loss_case_gross"}
    items |= {21: "aoe_unpaid_gross", 23: "salvage_subrogation_anticipated", 25: "claims_outstanding"}
    items |= {26: "total_incurred_gross", 36: "balance_sheet_expense_unpaid"}
    assert {number: found[item, "2022", 202512] for number, item in items.items()} == {n: row[n] for n in items}
    assert found["counts_outstanding", "2022", 202312] == part_1(2022, 2023)[25]
    assert found["cumulative_premium_ceded", "2022", 202412] == row[2]
    assert found["loss_dcc_bulk_net", "2022", 202512] == row[15] - row[16] + row[19] - row[20]
    assert (PLAIN.layout, PLAIN.book, PLAIN.units) == ("blank-current", ("illustrative mutual", "summary"), "thousands")


def test_prior_is_no_origin_but_counts_in_the_totals():
    unpaid = {v.origin: v.value for v in PLAIN.values if v.item == "total_unpaid_net"}
    assert (unpaid[PRIOR], unpaid.pop(TOTAL)) == (310, sum(unpaid.values()))
    assert {view.origins[0] for view in triangles_of(read([text_file("p.txt", as_text(pages()))]))} == {"2016"}


def test_a_sound_statement_raises_nothing_and_says_that_empty_is_zero():
    assert check_statements([PLAIN]) == []
    assert [finding.code for finding in PLAIN.findings] == ["empty-as-zero"]


def spaced(row):
    return (
        row[0] if len(row) == 1 else "".join([*(cell.ljust(12) for cell in row[:1]), *(c.rjust(10) for c in row[1:])])
    )


def dotted(row):
    """Leaders up to every figure, and through some."""
    if len(row) < 2 or is_heading(row):
        return row
    return [row[0] + ".....", *("....." + ("..".join(cell) if "," in cell else cell) for cell in row[1:])]


@pytest.mark.parametrize(
    "make",
    [
        lambda: text_file("p.txt", as_text(pages(numbers_only=True))),
        lambda: text_file("p.txt", as_text(pages(nil=0), " ")),
        lambda: text_file("p.txt", "\n".join(spaced(row) for page in pages() for row in page)),
        lambda: text_file("p.txt", as_text([list(map(dotted, page)) for page in pages()])),
        lambda: text_file("p.txt", as_text([list(map(dotted, page)) for page in pages(nil=0)], " ")),
        lambda: text_file("p.txt", as_text(pages(nil=0), " ").replace(" XXX", " . . . . XXX")),
        lambda: xlsx({f"page {number}": page for number, page in enumerate(pages())}),
        lambda: pdf(pages(), heading_rows=is_heading),
        lambda: pdf(pages(numbers_only=True), leaders=True, heading_rows=is_heading),
        lambda: pdf(pages(), turn=90, heading_rows=is_heading),
        lambda: pdf(pages(), turn=270, leaders=True, heading_rows=is_heading),
        lambda: pdf([pages()[0][:17], pages()[0][17:], *pages()[1:]], heading_rows=is_heading),
    ],
    ids=[
        *("row numbers", "spaces", "aligned", "leaders", "spaced leaders", "open leaders", "xlsx"),
        *("pdf", "pdf leaders", "sideways", "sideways leaders", "split page"),
    ],
)
def test_every_printing_reads_alike(make):
    (statement,) = read([make()]).statements
    assert (statement.book, amounts(statement)) == (PLAIN.book, amounts(PLAIN))
    assert check_statements([statement]) == []


def test_pasted_text_that_lost_its_empty_cells_is_refused():
    with pytest.raises(InputError, match="nothing shows which are empty"):
        read([text_file("p.txt", as_text(pages(), " "))])


@pytest.mark.parametrize("title", ["SCHEDULE P - PART 1C - COMMERCIAL AUTO/TRUCK", "COMMERCIAL AUTO LIABILITY"])
def test_a_data_vendors_export(title):
    """Sparse XML, with labels in the third column and spacers between the figures."""
    rows = [["", "ANNUAL STATEMENT FOR THE YEAR 2025 OF THE A & B Co (NAIC #12345)"], [], [title]]
    for row in part_1_page()[3:]:
        number, _, label = row[0].partition(" ")
        rows.append(["", number, label, *(text for cell in row[1:] for text in ("", cell))] if row[1:] else row)
    (statement,) = read([xml_2003({"COMM'L AUTO L": rows, "PG19": [["EXHIBIT OF PREMIUMS"]]})]).statements
    assert (statement.book, statement.company_name) == (("12345", "comauto"), "A & B Co")
    assert amounts(statement) == amounts(PLAIN, "detail")


def test_lines_sections_years_none_and_index_pages_in_one_file():
    index = [["INDEX"], ["Schedule P - Part 1A - Homeowners 35"], ["Schedule P - Part 2 - Summary 34"]]
    book = [
        index,
        part_1_page(2024, "SCHEDULE P - PART 1F - SECTION 1 - MEDICAL PROFESSIONAL LIABILITY - OCCURRENCE"),
        part_1_page(2025, "SCH P, PT 1F S1"),
        part_1_page(2025, "SCH P, PT 1H S2"),
        history_page("5 3", line="H - OTHER LIABILITY", suffix="B"),
        part_1_page(2023, "SCHEDULE P - PART 1J - AUTO PHYSICAL DAMAGE", years=2),
        [["SCHEDULE P - PART 1T - WARRANTY"], ["N O N E"]],
        [["SCHEDULE T - PREMIUMS WRITTEN"], ["", "12", "24"], ["2024", "5", "6"], ["2025", "7", ""]],
    ]
    for file in text_file("p.txt", as_text(book)), pdf(book, heading_rows=is_heading):
        data = read([file])
        assert {(s.line, s.year): {v.part for v in s.values} for s in data.statements} == {
            ("medmal_occurrence", 2024): {"detail"},
            ("medmal_occurrence", 2025): {"detail"},
            ("othliab_claims_made", 2025): {"detail", "counts"},
            ("auto_physical_damage", 2023): {"detail"},
        }
        findings = [*data.findings, *(finding for each in data.statements for finding in each.findings)]
        assert any("NONE" in finding.message and "Warranty" in finding.message for finding in findings)
        assert check_statements(data.statements) == []


def test_a_file_of_none_pages_says_so():
    with pytest.raises(InputError, match="NONE"):
        statements_of([[["SCHEDULE P - PART 1T - WARRANTY"], ["NONE"]]])


def changed(statement, changes):
    values = (v._replace(value=v.value + changes.get((v.item, v.origin, v.evaluation), 0)) for v in statement.values)
    return replace(statement, values=tuple(values))


def test_one_damaged_amount_is_named_and_only_warns():
    rng = random.Random(2025)
    covered = ("premium_earned", "loss_paid", "loss_case", "loss_bulk", "dcc", "aoe", "total", "balance")
    cells = rng.sample([value for value in PLAIN.values if value.item.startswith(covered) and value.value], 200)
    named = 0
    for cell in cells:
        findings = check_statements([changed(PLAIN, {cell[1:4]: rng.choice([-1, 1]) * rng.randint(15, 2000)})])
        assert {finding.severity for finding in findings} == {"warning"}
        named += (findings[0].row, findings[0].column) == (cell.row, cell.column)
    assert named >= 190


def test_tabular_discount_is_no_fault():
    discount = {(item, "2020", 202512): 150 for item in ("loss_dcc_incurred_net", "loss_dcc_bulk_net")}
    discount |= {(f"development_{span}_year", "2020", 202512): 150 for span in ("one", "two")}
    assert check_statements([changed(PLAIN, discount)]) == []


def test_the_prior_row_rolls_forward():
    """Last year's Prior and its oldest origin paid 25 and 10 a year, so this year's Prior must pay 35."""

    def part_3(year, prior):
        page = history_page("3", year)
        page[6][1:11] = [str(prior * step) for step in range(10)]
        page[7][1:11] = [str(500 + 10 * step) for step in range(10)]
        return page

    old, new = statements_of([part_3(2024, 25), part_3(2025, 35)])
    assert [f for f in check_statements([old, new]) if f.code != "outlying-link-ratio"] == []
    finding = check_statements([old, changed(new, {("loss_dcc_paid_net", PRIOR, 202012): 60})])[0]
    assert "Prior row of the statement before" in finding.message


def test_column_numbers_at_several_heights_among_captions_that_repeat_them():
    page = part_1_page()
    numbers = page[4]
    page[4:5] = [
        [*[""] * 12, "12"],
        [*numbers[:4], *[""] * 6, "10", "11"],
        [*[""] * 4, *numbers[4:10], "", "Total"],
        [*[""] * 3, "(Cols. 1 - 2)", *[""] * 7, "4 - 5 + 6"],
    ]
    (statement,) = read([pdf([page], heading_rows=is_heading)]).statements
    assert amounts(statement) == amounts(PLAIN, "detail")
