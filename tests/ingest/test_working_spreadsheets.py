"""Spreadsheets and listings as they are met at work. The figures are illustrative."""

import io
import json
import zipfile
from functools import cache
from pathlib import Path

import pytest
import xlsxwriter

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.checks import check_statements
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from app.resources import chainladder_sample
from app.studies.detection import examine_as
from tests.support.containers import xlsx
from tests.support.files import text_file

FOLDER = Path(__file__).parent / "fixtures" / "working"
T = [[100, 160, 190, 200], [110, 180, 215], [120, 200], [130]]
BODY = "2021,100,160,190,200\n2022,110,180,215\n2023,120,200\n2024,130"
WIDE = f"AY,12,24,36,48\n{BODY}"


def fixture(name):
    return SourceFile(name, (FOLDER / name).read_bytes())


def plus(amount, rows=T):
    return [[figure + amount for figure in row] for row in rows]


class Read:
    def __init__(self, *files, **options):
        files = [text_file("t.csv", each) if isinstance(each, str) else each for each in files]
        self.data = read(files, options=ReadOptions(**options))
        self.views = triangles_of(self.data)
        self.rows = {
            each.name if each.line == "unspecified" else f"{each.line}/{each.name}": [
                [figure for figure in row if figure is not None] for row in each.values
            ]
            for each in self.views
        }
        self.findings = [*self.data.findings, *(f for each in self.data.statements for f in each.findings)]
        self.warnings = [finding for finding in self.findings if finding.severity == "warning"]
        self.codes = {finding.code for finding in self.warnings}


@cache
def read_fixture(name):
    return Read(fixture(name))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("payment-month-taken-for-an-amount.csv", {"paid_net": T}),
        ("origin-given-twice.csv", {"paid_net": T}),
        ("side-table-refuses-workbook.xlsx", {"paid_net": T}),
        ("symbol-triangle-refuses-workbook.xlsx", {"paid_net": T}),
        ("listing-beside-triangle.xlsx", {"reported_net": [[100, 160, 190], [110, 180], [120]]}),
        ("summary-sheet-indemnity-and-medical.xlsx", {"Indemnity/paid_net": T, "Medical/paid_net": plus(20)}),
        ("origins-across-zero-diagonal.xlsx", {"case_net": [[0, 300, 200, 100], [0, 320, 210], [0, 340], [0]]}),
        ("half-years-numbered-01-02.csv", {"paid_net": T}),
        ("claim-rows-with-lag.csv", {"paid_net": T}),
        ("listing-with-two-bad-rows.csv", {"paid_gross": [*T[:2], [120, 209], [133]]}),
        ("listing-in-numbered-periods.csv", {"paid_net": [[105, 170, 205, 220], [115, 190, 230], [125, 210], [135]]}),
        ("stray-number-becomes-an-origin.xlsx", {"paid_net": T}),
        ("sparse-increments.csv", {"paid_net": [[100, 160, 160, 170], [120, 170, 190], [90, 135], [130]]}),
        (
            "sheets-paired-by-abbreviation.xlsx",
            {
                "Indemnity/paid_net": T,
                "Indemnity/reported_net": plus(90),
                "Medical/paid_net": plus(20),
                "Medical/reported_net": plus(150),
            },
        ),
        (
            "line-merged-down.xlsx",
            {
                "Auto/paid_net": [[100, 150, 160], [110, 170], [120]],
                "GL/paid_net": [[200, 300, 320], [220, 340], [240]],
            },
        ),
        (
            "10k-footnote-mark-on-years.txt",
            {
                "Example Auto/carried_net": [[500, 510, 505], [540, 550], [600]],
                "Example Auto/paid_net": [[200, 400, 470], [220, 430], [240]],
            },
        ),
    ],
)
def test_whole_readings(name, rows):
    assert read_fixture(name).rows == rows


SOLVENCY = [10000, 16000, 19000, 20500, 21300, 21700, 21900, 22000, 22050, 22070]
QUIET = [400, 3400, 6200, 9100, 10300, 13600, 18800, 24900, 28900, 30900, 30900, 30950]


@pytest.mark.parametrize(
    ("name", "origins", "ages", "oldest"),
    [
        ("origin-given-twice.csv", "2024-01 2024-04", (1, 4), {"paid_net": T[0]}),
        ("half-years-numbered-01-02.csv", "2023H1 2024H2", (6, 24), {"paid_net": T[0]}),
        ("ratio-column-taken-for-case.csv", "2021 2024", (12, 48), {"paid_net": T[0], "case_net": [400, 200, 100, 50]}),
        ("spanish-flag-column.csv", "2021 2024", (12, 48), {"paid_net": T[0], "reported_net": [500, 360, 290, 250]}),
        ("french-long.csv", "2018 2024", (12, 84), {"paid_net": [200, 700, 1100, 1400, 1600, 1760, 1860]}),
        (
            "french-sap-triangle.xlsx",
            "2019 2024",
            (12, 72),
            {"paid_net": [500, 1400, 1800, 1950, 2010, 2030], "case_net": [2000, 1200, 700, 400, 200, 100]},
        ),
        ("quiet-quarters-left-out.csv", "2022Q1 2024Q4", (3, 36), {"paid_net": QUIET}),
        ("solvency-s1901-n-minus.xlsx", "1 10", (12, 120), {"paid_gross": SOLVENCY}),
        ("solvency-s1901-years.xlsx", "2015 2024", (12, 120), {"paid_gross": SOLVENCY}),
    ],
)
def test_axes_and_oldest_origins(name, origins, ages, oldest):
    found = read_fixture(name)
    view = found.views[0]
    assert (f"{view.origins[0]} {view.origins[-1]}", (view.ages[0], view.ages[-1])) == (origins, ages)
    assert {name: rows[0] for name, rows in found.rows.items()} == oldest


def test_year_n_is_the_valuation_year():
    assert Read(fixture("solvency-s1901-n-minus.xlsx"), valuation_year=2024).views[0].origins[::9] == ["2015", "2024"]


def test_a_year_formatted_as_an_amount():
    assert read_fixture("year-with-separator.csv").views[0].origins[0] == "2018"


def test_triangles_are_not_taken_for_another_kind_of_study():
    reading, specs = examine_as(None, [fixture("french-long.csv")], ReadOptions())
    assert (specs, reading.errors) == ((), [])
    reading, _ = examine_as(None, [fixture("reserve-run-off-by-balance-date.xlsx")], ReadOptions())
    (error,) = reading.errors
    assert all(each in error.message for each in ("by balance date", "1000, 980, 950, 930", "200, 330, 420"))


def test_a_claimant_s_age_is_no_age_of_development():
    with pytest.raises(InputError, match="valuation in 2078"):
        Read(fixture("claimant-age-column.csv"))
    (view,) = Read(fixture("claimant-age-column.csv"), columns={"file_year": "age"}).views
    assert (view.ages, [row[3 - at] for at, row in enumerate(view.values)]) == ([12, 24, 36, 48], [200, 215, 200, 130])


def test_a_format_that_shows_millions_does_not_make_the_figures_millions():
    (view,) = read_fixture("shown-in-millions-by-cell-format.xlsx").views
    assert (view.units, view.values[0]) == ("units", [figure * 1e6 for figure in T[0]])


@pytest.mark.parametrize(
    ("name", "places"),
    [
        ("listing-sound.csv", []),
        ("listing-blank-amount.csv", [(2, 5)]),
        ("listing-error-amounts.xlsx", [(2, 5), (37, 5)]),
        ("listing-with-two-bad-rows.csv", [(1, 4), (12, 1), (13, 3)]),
        ("sound-triangle.xlsx", []),
    ],
)
def test_each_doubtful_cell_is_named(name, places):
    assert [(each.row, each.column) for each in read_fixture(name).warnings] == places


def test_an_error_that_loses_an_origin_says_so():
    found = {each.code: each for each in read_fixture("error-in-last-origin.xlsx").warnings}
    assert ("C7" in found["cell-error"].message, found["origin-missing"].origin) == (True, "2023")


def test_a_stray_far_cell_is_passed_over():
    found = read_fixture("stray-far-cell.xlsx")
    assert found.rows == read_fixture("sound-triangle.xlsx").rows
    assert any("Z1048576" in each.message for each in found.findings)


@pytest.mark.parametrize(
    ("title", "item", "doubted"),
    [
        ("Incurred losses, not discounted", "reported_net", False),
        ("Case incurred losses, not trended", "reported_net", False),
        ("Incurred losses - IBNR not included", "reported_net", False),
        ("Incurred losses (IBNR excluded)", "reported_net", False),
        ("Incurred losses, IBNR included", "carried_net", False),
        ("Paid losses (excludes ceded)", "paid_net", True),
        ("Direct Line Group - paid claims, net", "paid_net", False),
        ("Paid losses including salvage and subrogation", "paid_net", False),
        ("Paid losses excluding asbestos", "paid_net", True),
        ("Gross paid losses, net of reinsurance", "paid_net", True),
        ("Incurred losses, discounted", "reported_net", True),
        ("Charges brutes de réassurance hors IBNR", "reported_gross", False),
        ("Siniestros pagados, netos de reaseguro", "paid_net", False),
        ("Kumulierte Schadenzahlungen brutto", "paid_gross", False),
        ("Schadenaufwand inkl. IBNR", "carried_net", False),
        ("Gross reported but not settled claims (RBNS)", "case_gross", False),
    ],
)
def test_qualifiers_in_titles(title, item, doubted):
    found = Read(f'"{title}"\n{WIDE}')
    assert (found.rows, found.codes) == ({item: T}, {"caption-doubtful"} if doubted else set())


def test_what_the_user_states_settles_a_doubt():
    found = Read(f"Paid losses (excludes ceded)\n{WIDE}", basis="gross")
    assert (found.rows, found.codes) == ({"paid_gross": T}, set())


PAIRS = "2021,100,190,160,250,190,280,200,290\n2022,110,200,180,270,215,305\n2023,120,210,200,290\n2024,130,220"
TURNS = (
    "2021,Paid,100,160,190,200\n,Incurred,190,250,280,290\n2022,Paid,110,180,215\n,Incurred,200,270,305\n"
    "2023,Paid,120,200\n,Incurred,210,290\n2024,Paid,130\n,Incurred,220"
)


@pytest.mark.parametrize(
    "text",
    [
        f",12,,24,,36,,48\nAY{',Paid,Incurred' * 4}\n{PAIRS}",
        f"AY{',Paid,Incurred' * 4}\n,12,12,24,24,36,36,48,48\n{PAIRS}",
        "AY," + ",".join(f"Paid_{age},Incurred_{age}" for age in (12, 24, 36, 48)) + f"\n{PAIRS}",
        f"AY,,12,24,36,48\n{TURNS}",
        f"{WIDE}\nPaid losses\n\nAY,12,24,36,48\n2021,190,250,280,290\n2022,200,270,305\n2023,210,290\n"
        "2024,220\nIncurred",
    ],
    ids=["ages above", "ages below", "captions", "rows", "titles below"],
)
def test_two_measures_that_take_turns(text):
    found = Read(text)
    assert (found.rows, found.codes) == ({"paid_net": T, "reported_net": plus(90)}, set())


@pytest.mark.parametrize(
    "text",
    [
        f"Paid\norigin,X12,X24,X36,X48\n{BODY}",
        "Paid\nAY,12,24,36,48\n2021,100,160,190,200\n,1.6,1.188,1.053\n2022,110,180,215\n,1.636,1.194\n"
        "2023,120,200\n,1.667\n2024,130",
        "Paid\nAY,12,24,36,48\n2021,100,160,190,200\n2021,,1.6,1.188,1.053\n2022,110,180,215\n2022,,1.636,1.194\n"
        "2023,120,200\n2023,,1.667\n2024,130",
        f"Paid\n{WIDE}\n2021,1.6,1.188,1.053\n2022,1.636,1.194\n2023,1.667",
        "Paid\n" + WIDE.replace("2021", "2021*").replace("2022", "2022¹"),
        f"{WIDE}\nTable 1: cumulative paid claims",
    ],
    ids=["R", "ratios between", "ratios between, with origins", "ratios below", "footnotes", "title below"],
)
def test_one_triangle_among_ratios_and_marks(text):
    found = Read(text)
    assert (found.rows, found.codes) == ({"paid_net": T}, set())


def test_parts_side_by_side():
    rows = [(2021 + at, 12 * age, paid) for at, row in enumerate(T) for age, paid in enumerate(row, 1)]
    text = "AY,Age,Paid indemnity,Paid medical\n" + "\n".join(f"{o},{a},{paid},{paid + 20}" for o, a, paid in rows)
    assert Read(text).rows == {"Indemnity/paid_net": T, "Medical/paid_net": plus(20)}
    found = read_fixture("alae-column.csv").rows
    assert {name: rows[0][:2] for name, rows in found.items()} == {
        "paid_net": [400, 760],
        "Adjustment expense/paid_net": [120, 228],
    }


def test_a_sum_of_parts_is_not_a_third_line():
    def sheet(title, rows):
        return [[title], ["AY", 12, 24, 36, 48], *([2021 + at, *row] for at, row in enumerate(rows))]

    doubled = [[2 * figure + 20 for figure in row] for row in T]
    sheets = {"a": sheet("Indemnity paid", T), "b": sheet("Medical paid", plus(20)), "c": sheet("Total paid", doubled)}
    assert Read(xlsx(sheets)).rows == {"Indemnity/paid_net": T, "Medical/paid_net": plus(20)}


def test_typed_figures_are_preferred_to_formulas_and_hidden_rows_are_named():
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        derived, typed = book.add_worksheet("Summary"), book.add_worksheet("Input")
        for sheet in (derived, typed):
            sheet.write_row(0, 0, ["Paid", 12, 24, 36, 48])
        for row, figures in enumerate(T, 1):
            typed.write_row(row, 0, [2020 + row, *figures])
            derived.write(row, 0, 2020 + row)
            for column, figure in enumerate(figures, 1):
                derived.write_formula(row, column, f"=Input!{'ABCDE'[column]}{row + 1}", None, figure)
        typed.set_row(2, options={"hidden": True})
    found = Read(SourceFile("book.xlsx", content.getvalue()))
    assert (found.rows, {value.sheet for value in found.data.statements[0].values}) == ({"paid_net": T}, {"Input"})
    assert [(each.code, each.row) for each in found.warnings] == [("hidden-rows", 3)]


def test_paid_above_incurred_is_pointed_out():
    data = Read(
        f"Incurred\n{WIDE}\n\nPaid\nAY,12,24,36,48\n2021,190,250,280,290\n2022,200,270,305\n2023,210,290\n2024,220"
    ).data
    assert "measures-doubtful" in {finding.code for finding in check_statements(data.statements)}


def test_link_ratios_are_no_amounts_whatever_their_title():
    with pytest.raises(InputError, match="link ratios"):
        Read("Paid\nAY,12,24,36\n2021,1.6,1.188,1.053\n2022,1.636,1.194\n2023,1.667")


def test_a_blank_increment_is_a_zero_with_a_warning():
    found = Read("Incremental paid\nAY,1,2,3\n2001,1,,3\n2002,1,2\n2003,1")
    assert found.rows == {"paid_net": [[1, 1, 4], [1, 3], [1]]}
    assert [(each.code, each.row, each.column) for each in found.warnings] == [("blank-as-zero", 3, 3)]


def test_origins_older_than_a_listing_are_unknown_and_not_zero():
    found = read_fixture("listing-starts-late.csv")
    assert found.rows == {"paid_net": [[520, 1010, 1240], [480, 860], [560]]}
    assert [(each.code, each.found) for each in found.warnings] == [("origin-missing", "2018, 2019 and 2020")]


def test_a_few_bad_rows_are_left_out_and_totalled_unless_the_user_refuses_them():
    text = (
        "Loss date,Paid date,Paid\n" + "2023-03-01,2023-12-01,10\n" * 40 + "2023-03-01,soon,7\n2023-03-01,2022-01-01,4"
    )
    found = Read(text)
    assert found.rows == {"paid_net": [[400]]}
    assert "2 of 42 rows, with amounts of 11.00" in found.warnings[0].message
    assert [(each.row, each.column) for each in found.warnings[1:]] == [(42, 2), (43, 2)]
    with pytest.raises(InputError, match="more than the 0%"):
        Read(text, bad_rows=0)
    with pytest.raises(InputError, match="more than the 5%"):
        Read(text.replace("soon,7", "soon,70"))
    assert Read(text.replace("soon,7", "soon,70"), bad_rows=1).rows == {"paid_net": [[400]]}


def test_the_grain_regroups_a_triangle_or_is_refused():
    halves = fixture("half-years-numbered-01-02.csv")
    assert Read(halves, grain="year").rows == {"paid_net": [[160 + 110, 200 + 215], [200 + 130]]}
    with pytest.raises(InputError, match="cannot be split"):
        Read(halves, grain="quarter")


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        (WIDE, []),
        (WIDE.replace("AY", "Policy year"), ["policy"]),
        (WIDE.replace("AY", "Year of account"), ["underwriting"]),
        ("Paid by report year\n" + WIDE.replace("AY", "Year"), ["report"]),
    ],
)
def test_the_kind_of_origin_is_passed_on(text, kinds):
    assert [each.found for each in Read(text).findings if each.code == "origin-kind"] == kinds


def test_development_that_slows_is_no_outlier():
    assert check_statements(read_fixture("underwriting-year-premium.csv").data.statements) == []


@pytest.mark.parametrize("name", ["prism_oydy.csv", "prism_oqdq.csv", "prism_osds.csv"])
def test_sparse_samples_of_increments_add_up(name):
    lines = chainladder_sample(name).read_text().split()[1:]
    rows = Read(SourceFile(name, chainladder_sample(name).read_bytes())).rows
    for item, column in (("paid_net", 4), ("reported_net", 5)):
        assert sum(row[-1] for row in rows[item]) == pytest.approx(sum(float(x.split(",")[column] or 0) for x in lines))


def test_the_chainladder_package_s_json():
    content = chainladder_sample("friedland_ch7_xyz_paid.json").read_bytes()
    (view,) = Read(SourceFile("xyz.json", content)).views
    increments = json.loads(json.loads(content)["data"])["data"]
    assert (view.name, view.origins[0], view.values[0][2:4]) == ("paid_net", "1998", [6309, 6309 + 2212])
    assert sum([*filter(None, row)][-1] for row in view.values) == pytest.approx(sum(row[-1] for row in increments))


def test_a_triangle_in_a_pdf_exhibit():
    import typst

    def exhibit(title, rows):
        cells = [f"[{cell}]" for at, row in enumerate(rows) for cell in (2021 + at, *row, *[""] * at)]
        heads = "[Accident \\ Year], [12], [24], [36], [48]"
        return f"Exhibit 2\n\n{title}\n#table(columns: 5, stroke: none, align: right, {heads}, {', '.join(cells)})"

    pages = "\n#pagebreak()\n".join([exhibit("Paid losses", T), exhibit("Reported losses", plus(90))])
    assert Read(SourceFile("report.pdf", typst.compile(pages.encode()))).rows == {
        "paid_net": T,
        "reported_net": plus(90),
    }


def test_a_formula_filled_across_is_read_in_every_cell():
    from app.ingest.exported.sheets import _formulas_in

    cells = '<c r="B2"><f t="shared" si="0" ref="B2:C3">B1*$A1+LOG10(B$9)&amp;"A1"</f></c>'
    cells += '<c r="C3"><f t="shared" si="0"/></c>'
    with zipfile.ZipFile(io.BytesIO(), "w") as archive:
        archive.writestr(
            "s", f'<a xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><row>{cells}</row></a>'
        )
        assert _formulas_in(archive, "s")[2, 2] == 'C2*$A2+LOG10(C$9)&"A1"'


LONG = "\n".join(f"{2021 + at},{12 * age},{paid}" for at, row in enumerate(T) for age, paid in enumerate(row, 1))


@pytest.mark.parametrize(
    "text",
    [
        f"Paiements\nAnnée,N,N+1,N+2,N+3\n{BODY}",
        f"Pagos\nAño,Año 0,Año 1,Año 2,Año 3\n{BODY}",
        f"Zahlungen\nAnfalljahr / Abwicklungsjahr,0,1,2,3\n{BODY}",
        f"Paid\nAY,12,24,36,48\n2020 & prior,5,6,7,8\n{BODY}",
        f"Accident Year (AY),Development index,Paid\n{LONG}",
        f"Paid\nAY,1.2E+01,24,36,48\n{BODY}",
        f"AY,Month,Paid\n{LONG}",
    ],
)
def test_other_spellings_of_the_axes(text):
    found = Read(text)
    assert (found.rows, found.views[0].ages) == ({"paid_net": T}, [12, 24, 36, 48])


def test_the_development_table_of_ifrs_accounts_is_carried():
    text = (
        "Gross\nAccident year,2021,2022,2023,2024,Total\nEstimate of cumulative claims:\n"
        "At end of accident year,100,110,120,130\nOne year later,160,180,200\nTwo years later,190,215\n"
        "Three years later,200\nCurrent estimate,200,215,200,130,745"
    )
    assert Read(text).rows == {"carried_gross": T}


@pytest.mark.parametrize(
    ("name", "settings", "reserve"),
    [
        ("alae-column.csv", [], 1555),
        ("alae-column.csv", ["--set", "line=Adjustment expense"], 466),
        ("sparse-increments.csv", [], 118.75),
    ],
)
def test_reserves_worked_by_hand(cli, name, settings, reserve):
    summary = json.loads(cli("run", "reserves", FOLDER / name, *settings, "--format", "json")[1])["summary"]
    assert summary["net_indicated_reserve"] == pytest.approx(reserve, abs=0.5)


def test_the_verdict_names_an_origin_that_is_missing(cli):
    result = json.loads(cli("run", "reserves", FOLDER / "error-in-last-origin.xlsx", "--format", "json")[1])
    assert "no usable figures for 2023" in result["verdict"]
