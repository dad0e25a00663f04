import pytest

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from app.resources import chainladder_sample
from tests.support.files import text_file

VALUES = [[0, 50, 60], [100, 150, None], [80, None, None]]
CELLS = [(2001, 0, 0), (2001, 1, 50), (2001, 2, 60), (2002, 0, 100), (2002, 1, 150), (2003, 0, 80)]
BODY = "2001,0,50,60\n2002,100,150,\n2003,80,,\n"
WIDE = "origin,12,24,36\n" + BODY


def dataset(text, name="t.csv", **options):
    return read([text_file(name, text)], options=ReadOptions(**options))


def view(text, name="t.csv", **options):
    (triangle,) = triangles_of(dataset(text, name, **options))
    return triangle


def codes(text, name="paid.csv"):
    return [finding.code for statement in dataset(text, name).statements for finding in statement.findings]


def sample(name):
    return read([SourceFile(name, chainladder_sample(name).read_bytes())])


@pytest.mark.parametrize(
    "age",
    [
        lambda year, lag: lag,
        lambda year, lag: lag + 1,
        lambda year, lag: 12 * lag + 12,
        lambda year, lag: year + lag,
        lambda year, lag: f"{year + lag}-12-31",
        lambda year, lag: f"12/31/{year + lag}",
        lambda year, lag: f"{year + lag + 1}-01-01",
        lambda year, lag: f"{year + lag}Q4",
    ],
)
def test_long_ages_read_alike(age):
    triangle = view("origin,age,paid\n" + "".join(f"{y},{age(y, lag)},{value}\n" for y, lag, value in CELLS))
    assert (triangle.name, triangle.company, triangle.line) == ("paid_net", "", "unspecified")
    assert (triangle.origins, triangle.ages, triangle.values) == (["2001", "2002", "2003"], [12, 24, 36], VALUES)


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        ",0,1,2\n" + BODY,
        "AY,1,2,3\n" + BODY + "Total,180,200,60\n",
        "Accident year,12 months,24 months,36 months\n" + BODY + "Factor,2.0,1.2,\n",
        "Some title\n\n,Age in months,,\nAY,12,24,36\n\n" + BODY,
        "AY,2001,2002,2003\n2001,0,50,60\n2002,XXX,100,150\n2003,0,0,80\n",
        "AY,2003,2002,2001\n2003,80,,\n2002,150,100,\n2001,60,50,0\n",
        "AY,12,24,36,Ultimate\n2001,0,50,60,60\n2002,100,150,,180\n2003,80,,,192\n",
        "AY,12,24,36\n2001,0,50,60\n2002,100,150,0\n2003,80,0,0\n",
        "12\t24\t36\n" + BODY.replace(",", "\t"),
        "AY  12  24  36\n2001  0  50  60\n2002  100  150\n2003  80\n",
        "AY,12,24,36\n2001-01-01,0,50,60\n2002-01-01,100,150\n2003-01-01,80\n",
        "AY,12,24,36\n12/31/2001,0,50,60\n12/31/2002,100,150\n12/31/2003,80\n",
        "Incremental paid\nAY,12,24,36\n2001,0,50,10\n2002,100,50\n2003,80\n",
    ],
)
def test_wide_layouts_read_alike(text):
    triangle = view(text)
    assert (triangle.origins, triangle.ages, triangle.values) == (["2001", "2002", "2003"], [12, 24, 36], VALUES)


@pytest.mark.parametrize(
    ("text", "origins", "ages", "valuation"),
    [
        ("AY,6,18\n2001,1,2\n2002,3", ["2001", "2002"], [6, 18], 200206),
        ("AQ,1,2\n2001Q4,1,2\nQ1 2002,3", ["2001Q4", "2002Q1"], [3, 6], 200203),
        ("AM,0,1\nDec-01,1,2\nJan-02,3", ["2001-12", "2002-01"], [1, 2], 200201),
        ("i,1,2\n1,1,2\n2,3", ["1", "2"], [12, 24], 212),
        ("AY,12,24\n2001-02-01,1,2\n2002-02-01,3", ["2002", "2003"], [12, 24], 200301),
        ("origin,valuation,paid\n2001,2001-03-31,1\n2001,2001-06-30,2", ["2001"], [3, 6], 200106),
        ("origin,age,paid\n2001,12,1\n2001,20,2\n2002,8,1", ["2001", "2002"], [8, 12, 20], 200208),
        ("origin,age,paid\n2001,12,1\n2001,19,2\n2002,7,1", ["2001", "2002"], [7, 12, 19], 200207),
        ("origin,age,paid\n2001,8,1\n2001,20,2\n2002,8,1", ["2001", "2002"], [8, 20], 200208),
        ("AY,1,2,3,4,5,6,7,8,9\n2001,1,2,3,4,5,6,7,8,9\n2002,1,2,3,4,5\n2003,1", None, list(range(3, 28, 3)), 200303),
    ],
)
def test_grains_and_valuations(text, origins, ages, valuation):
    assert view(text).ages == ages
    assert origins in (None, view(text).origins)
    assert dataset(text).statements[0].valuation == valuation


def test_the_year_end_is_a_setting():
    (statement,) = dataset(WIDE, year_end_month=6).statements
    assert (statement.valuation, statement.year_end_month) == (200306, 6)
    assert view(WIDE, year_end_month=6).ages == [12, 24, 36]


def test_a_missing_first_cell_stays_missing():
    assert view("AY,12,24\n2001,·,222000\n2002,5,").values == [[None, 222000], [5, None]]


def test_the_measure_comes_from_the_title_or_file_name_or_is_paid():
    assert (view(WIDE).name, codes(WIDE, "t.csv")) == ("paid_net", ["measure-assumed"])
    assert (view(WIDE, "gross_incurred.csv").name, codes(WIDE, "incurred.csv")) == ("reported_gross", [])
    assert view("Closed claim counts\n" + WIDE).name == "claims_closed"
    assert view("Incurred including IBNR\n" + WIDE).name == "carried_net"
    assert dataset("Paid ($000)\n" + WIDE).statements[0].units == "thousands"


def test_triangles_one_under_another():
    ratios = "Link ratios\nAY,12-24,24-36\n2001,,1.2\n2002,1.5,\n"
    found = triangles_of(dataset(f"Paid\n{WIDE}\n{ratios}\nIncurred\n{WIDE}"))
    assert [(each.name, each.values) for each in found] == [("paid_net", VALUES), ("reported_net", VALUES)]


def test_files_merge_into_one_statement():
    premium = "origin,premium\n2001,10\n2002,20\n2003,30\n2004,40\n"
    files = [text_file("paid.csv", WIDE), text_file("incurred.csv", WIDE), text_file("premium.csv", premium)]
    (statement,) = read(files).statements
    assert {(value.item, value.file) for value in statement.values} == {
        ("paid_net", "paid.csv"),
        ("reported_net", "incurred.csv"),
        ("premium_net", "premium.csv"),
    }
    assert statement.valuation == 200312


def test_a_conflict_names_both_places():
    with pytest.raises(InputError, match=r"b.csv, row 3, column 3: .* 151 here and 150 in a.csv, row 3, column 3"):
        read([text_file("a.csv", WIDE), text_file("b.csv", WIDE.replace("150", "151"))])


def test_premium_is_dated_at_the_end_of_its_origin_or_the_valuation():
    (statement,) = dataset("AY,EP,6,18\r2001,900,1,2\r2002,950,3,\r").statements
    premiums = [(value.evaluation, value.value, value.column) for value in statement.values if "premium" in value.item]
    assert premiums == [(200112, 900, 2), (200206, 950, 2)]


def test_company_line_basis_and_measure_columns():
    text = (
        "company,line,basis,measure,origin,age,value\nAcme,auto,gross,paid,2001,12,1\nACME,auto,net,incurred,2001,12,2\n"
        "Acme,home,ceded,paid,2005,12,3\n"
    )
    found = {(s.book, s.valuation): [v.item for v in s.values] for s in dataset(text).statements}
    assert found == {
        (("acme", "auto"), 200112): ["paid_gross", "reported_net"],
        (("acme", "home"), 200512): ["paid_ceded"],
    }


def test_options_name_the_book_and_set_the_valuation():
    options = {"company": "Acme Re", "line": "auto", "units": "millions", "valuation_year": 2002}
    (statement,) = dataset(WIDE, **options).statements
    assert (statement.book, statement.units, len(statement.values)) == (("acme re", "auto"), "millions", 6)
    assert view(WIDE, **options).values == [[0, 50], [100, None]]


def test_doubtful_readings_are_announced():
    assert codes("AY,12,24,36\n2001,1,2,3\n2002,1,2,3\n2003,1,2,3") == ["after-valuation"]
    assert codes("AY,12,24\n2001,-,2\n2002,1,-") == ["dash-as-missing"]
    assert codes("AY,1,2,3,4\n2001,9,5,3,1\n2002,9,5,3\n2003,9,5\n2004,9") == ["looks-incremental"]


@pytest.mark.parametrize(
    ("text", "code", "row"),
    [
        ("origin,age,paid\n2001,12,1\n2001,99999,2\n2002,24,1", "impossible-age", 3),
        ("origin,age,paid\n2001,12,1\n2001,-12,2\n2002,24,1", "impossible-age", 3),
        ("origin,age,paid\n2001,12,1\n20011,12,2\n2002,12,2", "not-an-origin", 3),
        ("origin,age,paid\n2001,12,1\n9999,12,2", "not-a-date", 3),
        ("origin,valuation,paid\n2001,2000,1", "impossible-age", 2),
        ("origin,age,paid\n2001,12,1\n2001,12,2", "conflicting-values", 3),
        ("origin,age,paid\n2001,12,ten", "not-a-number", 2),
        ("origin,age,paid\n", "no-figures", None),
        (WIDE.replace("2002", "20O2"), "not-an-origin", 3),
        ("origin,age,paid\n" + "".join(f"{origin},1,1\n" for origin in range(700)), "too-large", 2),
    ],
)
def test_refusals(text, code, row):
    with pytest.raises(InputError) as error:
        dataset(text)
    assert (error.value.findings[0].code, error.value.findings[0].row) == (code, row)


@pytest.mark.parametrize(("name", "total"), [("raa.csv", 160_987), ("genins.csv", 34_358_090)])
def test_published_latest_diagonals(name, total):
    (triangle,) = triangles_of(sample(name))
    assert sum(row[-1 - index] for index, row in enumerate(triangle.values)) == total


def test_quarterly_sample():
    triangle = triangles_of(sample("quarterly.csv"))[0]
    assert (triangle.ages[0], triangle.ages[-1], triangle.values[0][0]) == (3, 135, 44)


@pytest.mark.parametrize("name", sorted(path.name for path in chainladder_sample("").glob("friedland*.csv")))
def test_friedland_samples(name):
    items = {value.item for statement in sample(name).statements for value in statement.values}
    assert items & {"paid_net", "reported_net"}


def test_claims_are_amounts_unless_called_counts():
    (statement,) = sample("friedland_med_mal.csv").statements
    first = {value.item: value.value for value in statement.values if value.row == 2}
    assert first == {"reported_net": 2897000, "paid_net": 125000, "case_net": 2772000, "claims_outstanding": 749}


@pytest.mark.parametrize(
    ("name", "item"),
    [
        ("test_case.csv", "paid_net"),
        ("case reserves.csv", "case_net"),
        ("case.csv", "case_net"),
        ("case_incurred.csv", "reported_net"),
        ("paid_with_premium.csv", "paid_net"),
        ("paid_incurred.csv", "paid_net"),
    ],
)
def test_file_names_are_read_with_care(name, item):
    assert view(WIDE, name).name == item


def test_an_age_that_cannot_be_read_is_a_warning():
    (statement,) = dataset(WIDE.replace("36", "3b"), "paid.csv").statements
    assert [(f.row, f.column) for f in statement.findings if f.severity == "warning"] == [(1, 4)]


def test_a_table_of_ratios_is_not_taken_for_losses():
    with pytest.raises(InputError, match="ratios"):
        dataset("Link ratios\n" + WIDE)


def test_letter_case_does_not_split_a_line():
    assert view("line,origin,age,paid\nAuto,2001,12,1\nAUTO,2001,24,2").line == "Auto"


def test_short_rows_under_a_long_header_are_refused():
    with pytest.raises(InputError, match="2,000,000 cells"):
        dataset("AY," + ",".join(map(str, range(1, 501))) + "\n" + "2001,1\n" * 5000)
