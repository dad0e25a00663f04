"""Layouts and captions from working files that can be taken for something else."""

import io
import re
import zipfile

import pytest

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from app.studies.registry import kind_named
from tests.support.files import EXAMPLES, text_file

ROWS = [[100, 150, 170], [110, 160, None], [120, None, None]]
BODY = "2001,100,150,170\n2002,110,160\n2003,120"
TRIANGLE = f"AY,12,24,36\n{BODY}"


def found(file):
    data = read([text_file("t.csv", file) if isinstance(file, str) else file])
    codes = {f.code for f in (*data.findings, *(finding for each in data.statements for finding in each.findings))}
    return {(each.line, each.name): each for each in triangles_of(data)}, codes


def paid(file):
    return found(file)[0]["unspecified", "paid_net"]


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.split("\n"):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(content := io.BytesIO())
    return SourceFile("book.xlsx", content.getvalue())


@pytest.mark.parametrize(
    "text",
    [
        f"Paid\nYear incurred,12,24,36\n{BODY}",
        f"Net paid gross of salvage\nAY,1st report,2nd report,3rd report\n{BODY}",
        "Paid (non-cumulative)\nAY,12,24,36\n2001,100,50,20\n2002,110,50\n2003,120",
        "AY,2001,2002,2003\n,1,2,3\n2001,100,150,170\n2002,,110,160\n2003,,,120",
        "AY,As of 12/31/2001,As of 12/31/2002,As of 12/31/2003\n2001,100,150,170\n2002,,110,160\n2003,,,120",
        "Calendar year,2001,2002,2003\n2001,100\n2002,150,110\n2003,170,160,120",
        "AY,2001,2002,2003\nAt end of accident year,100,110,120\nOne year later,150,160\nTwo years later,170",
        "Age,2001,2002,2003\n12 months,100,110,120\n24 months,150,160\n36 months,170",
        "Accident Year 2001 2002 2003\n2001 100 150 170\n2002 110 160\n2003 120",
        "origin 1 2 3\n2001 100 150 170\n2002 110 160 NA\n2003 120 NA NA",
        f"AY,12,24,36\nIncurred\n2001,200,210,205\n2002,220,230\n2003,240\nPaid\n{BODY}",
        "AY,Age,Paid\n(1),(2),(3)\n2001,12,100\n2001,24,150\n2001,36,170\n2002,12,110\n2002,24,160\n2003,12,120",
    ],
)
def test_one_triangle_in_many_layouts(text):
    triangle = paid(text)
    assert (triangle.origins, triangle.ages, triangle.values) == (["2001", "2002", "2003"], [12, 24, 36], ROWS)


@pytest.mark.parametrize(
    ("spelled", "meant"),
    [
        ("2005-06|2006-07|2007-08", "2006|2007|2008"),
        ("2017/18|2018/19|2019/20", "2018|2019|2020"),
        ("7/1/2017-6/30/2018|7/1/2018-6/30/2019|7/1/2019-6/30/2020", "2018|2019|2020"),
        ("FY18|FY19|FY20", "2018|2019|2020"),
        ("2018|2019 (a)|2020", "2018|2019|2020"),
        ("2022-3|2022-4|2023-1", "2022Q3|2022Q4|2023Q1"),
        ("20223|20224|20231", "2022Q3|2022Q4|2023Q1"),
        ("2005-04|2005-05|2005-06", "2005-04|2005-05|2005-06"),
    ],
)
def test_origins_are_told_by_their_column(spelled, meant):
    text = "Origin,1,2,3\n{},100,150,170\n{},110,160\n{},120".format(*spelled.split("|"))
    assert paid(text).origins == meant.split("|")


def test_development_of_balance_sheet_reserves_is_not_taken_for_accident_years():
    with pytest.raises(InputError, match="balance sheet"):
        found("Paid as of,2001,2002,2003\nOne year later,100,110,120\nTwo years later,150,160\nThree years later,170")


def test_figures_past_the_last_origin_are_pointed_out():
    assert found("Paid\nAY,12,24,36\n2001,100,150,170\n2002,110,160,180\n2003,120,175")[1] == {"valuation-assumed"}


def test_expenses_and_averages_do_not_part_paid_from_incurred():
    other = "AY,12,24,36\n2001,10,15,17\n2002,11,16\n2003,12"
    triangles, _ = found(workbook(PaidALAE=other, PaidSeverity=other, PaidLoss=TRIANGLE, IncurredLoss=other))
    assert set(triangles) == {
        ("Adjustment expense", "paid_net"),
        ("unspecified", "paid_net"),
        ("unspecified", "reported_net"),
    }
    assert triangles["unspecified", "paid_net"].values == ROWS


def test_cells_that_a_workbook_gives_no_value_for_are_pointed_out():
    assert {"cell-missing", "formulas-unsaved"} <= found(workbook(Paid=TRIANGLE.replace("150", "=75*2")))[1]


@pytest.mark.parametrize(
    ("captions", "first", "second", "code"),
    [
        ("Paid indemnity,Paid medical,Paid expense", "70,20,10", "30,15,5", "columns-added"),
        ("Paid indemnity,Paid medical,Total paid", "70,30,100", "30,20,50", "listing-summed"),
        ("Paid to date", "100", "150", "running-totals"),
        ("Paid,Recovery", "100,5", "50,5", "recoveries"),
    ],
)
def test_a_listing_s_amounts(captions, first, second, code):
    text = f"Claim,Loss date,Payment date,{captions}\nA,2001-03-01,2001-12-01,{first}\nA,2001-03-01,2002-12-01,{second}"
    assert paid(text).values[0] == [100, 150]
    assert code in found(text)[1]


def test_a_statement_pasted_into_a_workbook_keeps_its_percentages():
    text = (EXAMPLES / "reserves-as-printed" / "ham-2001.txt").read_text(encoding="utf-8")
    stored = re.sub(r"([\d.]+)%", lambda found: f"{float(found[1]) / 100:.4f}", text.replace(",", ""))
    pasted = workbook(Sheet1=stored.replace("\t", ","))
    assert read([pasted]).checksum() == read([text_file("ham.txt", text)]).checksum()


def test_an_archive_s_letters_and_pictures_are_passed_over():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in {"a/paid.csv": TRIANGLE, "logo.png": b"\x89PNG", "letter.txt": "Dear all"}.items():
            archive.writestr(name, text)
    triangles, codes = found(SourceFile("data.zip", content.getvalue()))
    assert triangles["unspecified", "paid_net"].values == ROWS
    assert codes == {"unsupported-file", "unknown-layout"}


def test_a_total_that_sums_the_rows_is_not_a_line():
    text = "line,reserve\nHome,100\nAuto,250\nTotal,350"
    spec = next(spec for spec in kind_named("dfa").tables if spec.name == "reserves")
    file = text_file("reserves.csv", text.replace("reserve", spec.columns[1].name))
    assert read([file], [spec]).tables["reserves"].columns["line"] == ["Home", "Auto"]


def test_a_row_of_units_completes_the_captions():
    text = "market,effective_date,change_factor,loss_cost_share\n,,-,%\nvoluntary,1988-02-01,,69.7"
    table = read([text_file("rate_changes.csv", text)], kind_named("rate-level").tables).tables["rate_changes"]
    assert table.columns["loss_cost_share"] == [0.697]


HEADED = f"Example Mutual Insurance Company\nGeneral liability - net of reinsurance\n\nPaid\n{TRIANGLE}"
BOOKED = "Accident year,Earned premium,Booked ultimate\n2001,300,175\n2002,310,190\n2003,320,205"


@pytest.mark.parametrize("year", [None, 2002])
def test_booked_ultimates_are_carried_amounts_at_their_own_date(year):
    [statement] = read([workbook(A=HEADED, B=BOOKED)], options=ReadOptions(valuation_year=year)).statements
    carried = [value for value in statement.values if value.item == "carried_net"]
    assert ([value.value for value in carried], {value.evaluation for value in carried}) == ([175, 190, 205], {200312})


def test_titles_name_the_company_only_with_its_line():
    [statement] = read([text_file("t.csv", HEADED), text_file("booked.csv", BOOKED)]).statements
    assert (statement.company_name, statement.line) == ("Example Mutual Insurance Company", "General liability")
    [statement] = read([text_file("t.csv", HEADED.replace("General liability", "Exhibit 1"))]).statements
    assert statement.book == ("", "unspecified")


@pytest.mark.parametrize(
    ("title", "item"),
    [
        ("Paid losses before reinsurance", "paid_gross"),
        ("Direct and assumed paid losses net of reinsurance", "paid_net"),
        ("Paid net of salvage and gross of reinsurance", "paid_gross"),
        ("Paid losses limited to $250k per occurrence", "paid_net"),
        ("# of claims reported", "claims_reported"),
        ("No. of reported claims", "claims_reported"),
        ("Incurred losses (not including IBNR)", "reported_net"),
        ("Incurred losses before IBNR", "reported_net"),
        ("Incurred losses (paid + case)", "reported_net"),
        ("Incurred losses on open and closed claims", "reported_net"),
        ("Incurred but not reported (IBNR)", "bulk_net"),
        ("Paid + case + IBNR", "carried_net"),
        ("Booked ultimate losses", "carried_net"),
    ],
)
def test_what_a_title_means(title, item):
    assert list(found(f"{title}\n{TRIANGLE}")[0]) == [("unspecified", item)]


def test_a_heading_s_basis_holds_for_the_triangles_under_it():
    pair = f"Paid\n{TRIANGLE}\n\nIncurred\n{TRIANGLE}\n\n"
    triangles, _ = found(f"Gross of reinsurance\n\n{pair}Net of reinsurance\n\n{pair}")
    assert {name for _, name in triangles} == {"paid_gross", "reported_gross", "paid_net", "reported_net"}


def test_a_merged_label_holds_for_its_rows():
    triangles, _ = found("Line,AY,12,24,36\nAuto," + BODY.replace("\n", "\n,"))
    assert {key: each.values for key, each in triangles.items()} == {("Auto", "paid_net"): ROWS}


def test_fiscal_years_end_when_they_are_valued():
    text = "Paid as of 30 June 2020\nYear,12,24,36\n2017-18,100,150,170\n2018-19,110,160\n2019-20,120"
    [statement] = read([text_file("t.csv", text)]).statements
    assert (statement.year_end_month, statement.valuation, paid(text).values) == (6, 202006, ROWS)


def test_a_listing_s_bases_and_currencies_are_not_added_together():
    text = "Loss date,Payment date,Paid,{}\n2001-03-01,2001-12-01,100,{}\n2001-03-01,2001-12-01,60,{}"
    triangles, _ = found(text.format("Basis", "Gross", "Net"))
    assert {name: each.values for (_, name), each in triangles.items()} == {"paid_gross": [[100]], "paid_net": [[60]]}
    with pytest.raises(InputError, match="JPY"):
        found(text.format("Currency", "USD", "JPY"))
