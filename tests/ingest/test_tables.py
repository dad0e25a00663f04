from dataclasses import replace
from datetime import date

import pytest

from app.data.tables import ColumnSpec, TableSpec, WideLayout
from app.findings import InputError
from app.ingest.reader import read
from app.ingest.tables import table_from_rows
from tests.support.files import text_file

EXPERIENCE = TableSpec(
    "experience",
    "Experience",
    "",
    (
        ColumnSpec("month", "Month", "month", synonyms=("year month",)),
        ColumnSpec("premium", "Annualized premium", minimum=0),
        ColumnSpec("paid", "Paid claims", blank=True),
        ColumnSpec("share", "Share", "ratio", required=False, maximum=1),
    ),
    key=("month",),
)
PREMIUM = TableSpec(
    "premium",
    "Premium by duration",
    "",
    (
        ColumnSpec("calendar_year", "Calendar year", "integer", minimum=1900),
        ColumnSpec("duration", "Duration", "integer", minimum=1, maximum=100),
        ColumnSpec("premium", "Premium"),
    ),
    key=("calendar_year", "duration"),
    wide=WideLayout("duration", "calendar_year", "premium"),
)
SPECS = (EXPERIENCE, PREMIUM)
HEADER = "month,premium,paid\n"
CROSSTAB = "Earned\n\nDur\t1995\t1996\tTotal\n1\t5,100\t8,200\t13,300\n2\t\t4,300\t4,300\n3\t\t\t-\n\t5,100\t12,500\t\n"


def dataset(text, name="pasted text", specs=SPECS):
    return read([text_file(name, text)], specs)


def errors(text, name="f.csv", specs=SPECS):
    with pytest.raises(InputError) as error:
        dataset(text, name, specs)
    return error.value.findings


def test_a_table_as_a_person_pastes_it():
    found = dataset(
        'Block A\n\nPaid Claims,Year-Month,Annualized Premium ($)\n"(7,181)",Dic-98,"1,585,144"\n\n'
        "1.013.308,Ene-99,1.928.550\n340.340,Abr-99,874.815\nNYA,Ago-99,$1200000\n"
    )
    table = found.tables["experience"]
    assert table.columns["month"] == [date(1998, 12, 1), date(1999, 1, 1), date(1999, 4, 1), date(1999, 8, 1)]
    assert table.columns["premium"] == [1585144, 1928550, 874815, 1200000]
    assert table.columns["paid"] == [-7181, 1013308, 340340, None]
    assert "share" not in table.columns
    assert (table.place(2, "premium")["row"], table.place(2, "premium")["column"]) == (7, 3)
    assert ("ambiguous-number", "874.815", 7) in [(f.code, f.found, f.row) for f in found.findings]


def test_semicolons_decimal_commas_totals_and_notes():
    text = "MONTH;PREMIUM;PAID;SHARE\n01.02.1998;1.234;5,5;12,5%\nTotal;1.234;5,5;\nSource: the general ledger\n"
    assert list(dataset(text).tables["experience"].rows()) == [
        {"month": date(1998, 2, 1), "premium": 1234, "paid": 5.5, "share": 0.125}
    ]


def test_dashes_and_percent_captions_are_announced():
    found = dataset("month,premium,paid,share (%)\n1998-01,-,-,37\n")
    assert list(found.tables["experience"].rows()) == [
        {"month": date(1998, 1, 1), "premium": 0, "paid": None, "share": 0.37}
    ]
    assert [finding.code for finding in found.findings] == ["dash-as-zero", "dash-as-missing", "percent-caption"]


@pytest.mark.parametrize("text", [CROSSTAB, ",1,2\n1995,5100,-\n1996,8200,4300\n"])
def test_a_cross_tabulation_either_way_round(text):
    found = dataset(text)
    rows = sorted(tuple(row.values()) for row in found.tables["premium"].rows())
    assert rows == [(1995, 1, 5100), (1996, 1, 8200), (1996, 2, 4300)]
    assert all(finding.severity == "info" for finding in found.findings)


def test_a_cross_tabulation_keeps_places_and_checks_totals():
    found = dataset(CROSSTAB.replace("13,300", "13,900"))
    place = found.tables["premium"].place(2, "premium")
    assert (place["row"], place["column"]) == (5, 3)
    assert [(f.code, f.row, f.column) for f in found.findings if f.severity == "warning"] == [("total-differs", 4, 4)]


def test_errors_are_collected_with_their_places():
    found = errors(HEADER + "1998-13,1,1\n1998-02,-5,1\n1998-03,1,lots\n")
    assert [(f.code, f.row, f.column, f.field) for f in found] == [
        ("not-a-date", 2, 1, "month"),
        ("out-of-range", 3, 2, "premium"),
        ("not-a-number", 4, 3, "paid"),
    ]
    assert all(finding.remedy and finding.file == "f.csv" for finding in found)


def test_errors_are_capped():
    found = errors(HEADER + "1998-01,what,1\n" * 500)
    assert (len(found), found[-1].code) == (21, "more-errors")


def test_a_repeated_key_names_both_rows():
    (finding,) = errors(HEADER + "1998-01,1,1\n1998-02,1,1\nJan 1998,2,2\n")
    assert (finding.row, finding.message) == (4, "This row repeats the month 1998-01 of row 2.")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (HEADER + "1998-01,,1", "empty-cell"),
        ("calendar year,duration,premium\n1995,1.5,1", "not-a-whole-number"),
        ("month,premium\n1998-01,1", "missing-column"),
        ("month,premium,paid,paid\n1998-01,1,1,2", "repeated-column"),
        ("a,b\n1,2", "unknown-table"),
    ],
)
def test_refusals(text, code):
    assert errors(text)[0].code == code


def test_the_name_settles_what_headers_leave_in_doubt():
    specs = (EXPERIENCE, replace(EXPERIENCE, name="plan", title="Plan"))
    assert list(dataset(HEADER + "1998-01,1,1", "2024 Plan.csv", specs).tables) == ["plan"]
    assert errors(HEADER + "1998-01,1,1", specs=specs)[0].code == "ambiguous-table"


def test_a_stray_file_is_passed_over_and_a_second_copy_refused():
    good = text_file("a.csv", HEADER + "1998-01,1,1")
    found = read([good, text_file("b.csv", "x,y\n1,2")], SPECS)
    assert [(finding.severity, finding.file) for finding in found.findings] == [("warning", "b.csv")]
    with pytest.raises(InputError, match=r"already given in a\.csv"):
        read([good, good], SPECS)


def test_rows_from_a_page():
    rows = [["1998-01", 874.815, None], ["", None, " "], ["Feb 1998", 841169, "(5)"]]
    table, findings = table_from_rows(EXPERIENCE, ["month", "premium", "paid"], rows, "edited")
    assert (table.columns["premium"], table.columns["paid"], findings) == ([874.815, 841169], [None, -5], [])
    assert list(table.source_rows) == [1, 3]


def test_no_rows_is_an_empty_table():
    table, _ = table_from_rows(EXPERIENCE, ["month", "premium", "paid"], [], "edited")
    assert table.columns == {"month": [], "premium": [], "paid": []}


@pytest.mark.parametrize(
    "cell", [float("nan"), float("inf"), 10**5000, "\ud800", -1, True], ids=lambda c: type(c).__name__
)
def test_rows_from_a_page_are_validated(cell):
    with pytest.raises(InputError) as error:
        table_from_rows(EXPERIENCE, ["month", "premium", "paid"], [["1998-01", cell, 1]], "edited")
    assert error.value.findings[0].row == 1
    assert "edited" in error.value.findings[0].model_dump_json()


def test_total_in_a_column_of_text():
    columns = (ColumnSpec("group", "Group", "text"), ColumnSpec("year", "Year", "integer"), ColumnSpec("paid", "Paid"))
    specs = [TableSpec("groups", "Groups", "", columns)]
    for last, groups in (("Total,,5", ["a"]), ("Total,2001,5", ["a", "Total"])):
        assert dataset(f"group,year,paid\na,2001,5\n{last}", specs=specs).tables["groups"].columns["group"] == groups


CLASS = ColumnSpec("class_code", "Class", "text")
BOOK = TableSpec("book", "Book", "", (CLASS, ColumnSpec("payroll", "Payroll"), ColumnSpec("losses", "Losses")))
RATES = TableSpec("rates", "Rates", "", (CLASS, ColumnSpec("rate", "Rate")))


@pytest.mark.parametrize(("last", "classes"), [("Total,100,7", ["A"]), ("Total,100,9", ["A", "Total"])])
def test_the_total_of_a_single_row(last, classes):
    data = read([text_file("book.csv", f"Class,Payroll,Losses\nA,100,7\n{last}")], [BOOK])
    assert data.tables["book"].columns["class_code"] == classes


def test_a_code_that_lost_its_leading_zeros():
    book = text_file("book.csv", "Class,Payroll,Losses\n6,100,7\n8810,50,1")
    data = read([book, text_file("rates.csv", "Class,Rate\n0006,1.5\n8810,0.2")], [BOOK, RATES])
    assert data.tables["book"].columns["class_code"] == ["0006", "8810"]
    assert [(each.code, each.file, each.row) for each in data.findings] == [("leading-zeros", "book.csv", 2)]
