"""10-K tables. The figures are illustrative."""

import pytest

from app.findings import InputError
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from tests.support.containers import pdf, xlsx
from tests.support.files import text_file

YEARS = ["Year", "2020*", "2021*", "2022"]
INCURRED = [
    ["We summarize net incurred and paid losses and ALAE below, by accident year. Dollars are in millions."],
    ["Auto Liability"],
    ["Incurred Losses and ALAE through December 31,"],
    ["", "", "", "", "IBNR and Case", "Claims"],
    [*YEARS, "Liabilities", "(in thousands)"],
    ["2020", "$ 1,500", "$1,480", "$ 1,470", "$ 25", "2,720"],
    ["2021", "", "1,600", "1,590", "56", "2,790"],
    ["2022", "", "", "1,700", "618", "2,111"],
    ["Total", "", "", "$ 4,760"],
]
PAID = [
    ["Cumulative Paid Losses and ALAE through December 31,"],
    YEARS,
    ["2020", "$ 620", "$ 1,070", "$ 1,060"],
    ["2021", "", "—", "1,160"],
    ["2022", "", "", "760"],
    ["Total", "", "", "2,980"],
    ["Net unpaid losses and ALAE for accident years before 2020", "", "", "63"],
    ["* Unaudited required supplemental information"],
]
EXPECTED = {
    "carried_net": [[1500, 1480, 1470], [1600, 1590, None], [1700, None, None]],
    "paid_net": [[620, 1070, 1060], [0, 1160, None], [760, None, None]],
}
TEXT = "\n".join(" ".join(filter(None, row)) for row in INCURRED + PAID)
HTML = "".join(
    "<tr>" + "".join(f"<td>{piece}</td>" for cell in row for piece in cell.replace("$ ", "$|").split("|")) + "</tr>"
    for row in INCURRED + PAID
)
OTHER_TABLE = [["Debt falling due"], ["", "2023", "2024"], ["2021", "5", "6"], ["2022", "7", "8"]]


@pytest.mark.parametrize(
    "make",
    [
        lambda: text_file("pasted text", TEXT),
        lambda: text_file("10k.htm", f"<html><table>{HTML}</table></html>"),
        lambda: xlsx({"Note 16": INCURRED + PAID}),
        lambda: pdf([OTHER_TABLE, INCURRED, [*PAID[:6], PAID[7]]]),
    ],
    ids=["pasted", "html", "xlsx", "pdf over two pages"],
)
def test_ibnr_and_counts_are_not_diagonals(make):
    data = read([make()])
    assert {each.name: each.values for each in triangles_of(data)} == EXPECTED
    ((line, units, findings),) = [(each.line, each.units, each.findings) for each in data.statements]
    assert (line, units, {finding.severity for finding in findings}) == ("Auto Liability", "millions", {"info"})


def test_each_table_is_of_the_line_above_it():
    data = read([text_file("t.txt", f"{TEXT}\n{TEXT.replace('Auto Liability', 'Property')}\n{TEXT}")])
    assert [each.line for each in data.statements] == ["Auto Liability", "Property", "Auto Liability (2)"]


def test_a_total_that_differs_from_the_diagonal():
    (statement,) = read([text_file("t.txt", TEXT.replace("1,590", "1,950"))]).statements
    assert [(f.found, f.suggested) for f in statement.findings if f.code == "total-differs"] == [(4760, 5120)]


def test_a_lost_figure_does_not_shift_ibnr_into_the_triangle():
    with pytest.raises(InputError, match="2021 has fewer"):
        read([text_file("t.txt", TEXT.replace("1,600 ", ""))])


def test_the_data_view_runs_newest_first_in_blocks():
    rows = [["Claims Development (Details) - USD ($)", "Dec. 31, 2022", "Dec. 31, 2021"]]
    for year, incurred, paid in ((2021, [1590, 1600], [900, 910]), (2022, [1700], [760])):
        rows += [
            [f"Auto | Short-duration Insurance Contracts, Accident Year {year}"],
            ["Claims Development [Line Items]"],
            ["Incurred Claims and Allocated Claim Adjustment Expense, Net", *incurred],
            ["IBNR plus expected development", 55],
            ["Cumulative Paid Claims and Allocated Claim Adjustment Expense, Net", *paid],
        ]
    assert {(each.line, each.name): each.values for each in triangles_of(read([xlsx({"R69": rows})]))} == {
        ("Auto", "carried_net"): [[1600, 1590], [1700, None]],
        ("Auto", "paid_net"): [[910, 900], [760, None]],
    }
