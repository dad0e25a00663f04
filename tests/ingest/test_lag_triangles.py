"""A health plan's lag triangles. The figures are illustrative."""

import csv
from itertools import accumulate

import pytest

from tests.ingest.test_working_spreadsheets import FOLDER, Read, fixture


def members_of(statement):
    named = any(each.code == "exposure-unit" and each.found == "members" for each in statement.findings)
    return [value.value for value in statement.values if value.item == "exposure"] if named else None


@pytest.mark.parametrize("name", ["paid_by_lag.csv", "paid_by_paid_month.csv", "paid_long.csv", "paid_transposed.csv"])
def test_four_layouts_read_alike_with_their_members(name):
    _, *lags = csv.reader((FOLDER / "paid_by_lag.csv").read_text().splitlines())
    found = Read(fixture(name), fixture("members.csv"))
    assert found.rows == {"paid_net": [list(accumulate(int(cell) for cell in row[1:] if cell)) for row in lags]}
    (statement,) = found.data.statements
    assert (statement.valuation, members_of(statement)[:2], len(members_of(statement))) == (202512, [20000, 20080], 36)


MONTHS = [("202401", "202401", 10), ("202401", "202402", 50), ("202401", "202403", 5), ("202402", "202403", 60)]
MONTHS += [("202403", "202403", 12)]
SUMS = [[10, 60, 65], [0, 60], [12]]
DOUBLED = [[2 * figure for figure in row] for row in SUMS]
MEMBERS = "Month,Member months\nJan-24,100\nFeb-24,101\nMar-24,102"


@pytest.mark.parametrize(
    "text",
    [
        "Service Month,Paid Month,Claim Category,Paid Amount\n"
        + "".join(f"{a},{b},Inpatient,{paid}\n{a},{b},Pharmacy,{2 * paid}\n" for a, b, paid in MONTHS),
        "Month of service,Month paid,Inpatient,Pharmacy\n"
        + "".join(f"{a},{b},{paid},{2 * paid}\n" for a, b, paid in MONTHS),
        "Claim ID,Incurred month,Paid date,Bucket,Service type,Paid\n"
        + "".join(
            f"7,{a},{b}15,x,{kind},{paid}\n" for a, b, paid in MONTHS for kind in ("Inpatient", *["Pharmacy"] * 2)
        ),
    ],
    ids=["a column of categories", "a column for each", "claim rows"],
)
def test_each_category_is_a_line_with_the_plan_s_members(text):
    found = Read(text, MEMBERS)
    assert found.rows == {"Inpatient/paid_net": SUMS, "Pharmacy/paid_net": DOUBLED}
    assert [members_of(each) for each in found.data.statements] == [[100, 101, 102]] * 2


@pytest.mark.parametrize(
    "text",
    [
        "Incremental paid\nIncurred Month,Members,0,1,2\n2024-01,100,10,50,5\n2024-02,101,0,60\n2024-03,102,12",
        "Incurred Month,Paid Month,Paid,Members\n" + "".join(f"{a},{b},{p},{int(a) - 202301}\n" for a, b, p in MONTHS),
        "Paid Month,Jan-24,Feb-24,Mar-24\nJan-24,10\nFeb-24,50,0\nMar-24,5,60,12\nTotal,65,60,12\nMembers,100,101,102",
    ],
    ids=["a column beside the lags", "a column of a long table", "a row under the months of service"],
)
def test_members_in_the_same_table(text):
    found = Read(text)
    assert (found.rows, members_of(found.data.statements[0])) == ({"paid_net": SUMS}, [100, 101, 102])


def test_a_listing_that_comes_with_members_is_summed_by_month():
    claims = "Date of service,Paid date,Paid\n" + "".join(f"{a}03,{b}20,{paid}\n" for a, b, paid in MONTHS)
    assert Read(claims, MEMBERS).rows == {"paid_net": SUMS}
