"""Triangles as actuaries lay them out."""

import pytest

from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from tests.support.containers import xlsx
from tests.support.files import text_file

PAID = [[100, 150, 170], [110, 160, None], [120, None, None]]
REPORTED = [[200, 210, 205], [220, 230, None], [240, None, None]]
BODY = "AY,12,24,36\n2001,100,150,170\n2002,110,160\n2003,120"
OTHER = "AY,12,24,36\n2001,200,210,205\n2002,220,230\n2003,240"


def found(file, **options):
    data = read([text_file("t.csv", file) if isinstance(file, str) else file], options=ReadOptions(**options))
    codes = {f.code for f in (*data.findings, *(finding for each in data.statements for finding in each.findings))}
    return {(each.line, each.name): each.values for each in triangles_of(data)}, codes, data


def by_name(file, **options):
    return {name: values for (_, name), values in found(file, **options)[0].items()}


def shifted(text, rows, columns):
    return "\n" * rows + "\n".join("," * columns + line for line in text.split("\n"))


@pytest.mark.parametrize(
    "text",
    [
        "Paid,,,,,Incurred\nAY,12,24,36,,AY,12,24,36\n2001,100,150,170,,2001,200,210,205\n2002,110,160,,,2002,220,230\n2003,120,,,,2003,240",
        "Paid,,,,Incurred\n,1,2,3,,1,2,3\n2001,100,150,170,2001,200,210,205\n2002,110,160,,2002,220,230\n2003,120,,,2003,240",
        ",Paid,,,Incurred\nAY,12,24,36,12,24,36\n2001,100,150,170,200,210,205\n2002,110,160,,220,230\n2003,120,,,240",
        "Paid\nAY,12,24,36,,Incurred\n2001,100,150,170,,AY,12,24,36\n2002,110,160,,,2001,200,210,205\n2003,120,,,,2002,220,230\n,,,,,2003,240",
        shifted(f"Paid\n{BODY}", 70, 30) + shifted(f"Incurred\n{OTHER}", 90, 3),
        f"Paid\n{BODY}\nLDF,1.48,1.13\n\nAge-to-age factors\nAY,12,24\n2001,1.5,1.13\n2002,1.45\n\n\nIncurred\n{OTHER}",
        f"Paid,,,0.05\n,7\n{BODY}\nIncurred\n{OTHER}",
    ],
    ids=["beside", "touching", "shared origins", "staggered", "far", "factors between", "stray figures"],
)
def test_two_triangles_anywhere(text):
    assert by_name(xlsx({"Data": text})) == {"paid_net": PAID, "reported_net": REPORTED}


@pytest.mark.parametrize(
    "text",
    [
        "Paid\nAge,2001,2002,2003\n12,100,110,120\n24,150,160\n36,170",
        "Paid\nAY,,12,,24,,36,,Ultimate\n2001,,100,,150,,170,,175\n2002,,110,,160,,,,190\n2003,,120,,,,,,200",
        "Paid\nAY,36,24,12\n2001,170,150,100\n2002,,160,110\n2003,,,120",
        "Paid\nAY,12,24,36\n2003,120\n2002,110,160\n2001,100,150,170",
        "Paid\nExposure,,,1,2,3\n2050,,2001,100,150,170\n1990,,2002,110,160\n2100,,2003,120",
        f"Paid\n{BODY}\n\n2001,1.5,1.13\n2002,1.45",
    ],
    ids=["turned", "spacers", "ages falling", "newest first", "exposure like years", "headless factors"],
)
def test_one_triangle_in_many_layouts(text):
    assert by_name(xlsx({"Data": text})) == {"paid_net": PAID}


def test_numbered_origins_with_factor_rows_on_two_sheets():
    sheet = "ay,1,2,3\n1,{},{},{}\n2,{},{}\n3,{}\ncheck ATA,1.476,1.133\nsigma2_k,538,13"
    book = xlsx({"rpt": sheet.format(200, 210, 205, 220, 230, 240), "paid": sheet.format(100, 150, 170, 110, 160, 120)})
    assert by_name(book) == {"reported_net": REPORTED, "paid_net": PAID}


def test_workings_under_an_untitled_triangle_are_passed_over():
    first = (
        "Exposure,,,1,2,3,,U Initial\n41020,,1992,-75,150,170,,300.5\n57547,,1993,110,160,,,310\n60940,,1994,120,,,,320"
    )
    steps = "\n\n,,,1,2,3\n,,1992,-75,225,20\n,,1993,110,50\n,,1994,120"
    rates = "\n\n,,,1,2,3\n,,1992,0.1,0.3,0.2\n,,1993,0.1,0.2\n,,1994,0.4"
    triangles, codes, data = found(xlsx({"Sheet1": first + steps, "Again": first + steps + rates}))
    assert triangles == {("unspecified", "paid_net"): [[-75, 150, 170], *PAID[1:]]}
    assert [v.value for v in data.statements[0].values if v.item == "exposure"] == [41020, 57547, 60940]
    assert "table-passed-over" in codes


@pytest.mark.parametrize(
    "sheets",
    [
        {"Auto": f"Paid\n{BODY}", "Home": f"Paid\n{OTHER}"},
        {"Auto paid": BODY, "Home paid": OTHER},
        {"Data": f"Auto paid losses ($000)\n{BODY}\n\nHome paid losses ($000)\n{OTHER}"},
    ],
)
def test_several_lines_are_named_for_their_sheets_or_titles(sheets):
    assert found(xlsx(sheets))[0] == {("Auto", "paid_net"): PAID, ("Home", "paid_net"): REPORTED}


def test_two_triangles_that_claim_to_be_the_same_are_refused():
    with pytest.raises(InputError, match="same figure"):
        found(f"Paid\n{BODY}\n\nPaid\n{OTHER}")


SQUARE = "AY,12,24,36\n2001,100,150,170\n2002,110,160,181.3\n2003,120,177.1,200.8"


def test_projections_beyond_the_diagonal_are_set_aside():
    triangles, codes, data = found(f"Paid\n{SQUARE}")
    assert (triangles["unspecified", "paid_net"], codes, len(data.statements[0].values)) == (
        PAID,
        {"after-valuation"},
        9,
    )
    assert by_name(f"Paid\n{SQUARE}", valuation_year=2005)["paid_net"][2] == [120, 177.1, 200.8]


def test_a_title_dates_the_diagonal():
    text = "Paid as of 12/31/2003\nAY,12,24,36\n2001,100,150,170\n2002,110,160,181\n2003,120,177"
    assert by_name(text) == {"paid_net": PAID}


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("AY,12,24,36,48\n2001,1,2,3,4\n2002,1,2,3\n2003,1,2", {"valuation-assumed"}),
        ("AY,12,24\n2001,1,2\n2002,1,2\n2003,1,2\n2004,1", set()),
    ],
)
def test_run_off_and_short_triangles_lose_nothing(text, codes):
    assert found(f"Paid\n{text}")[1] == codes


@pytest.mark.parametrize(
    ("title", "options"), [("Paid as at 31 August 2003", {}), ("Paid", {"valuation_date": "2003-08-31"})]
)
def test_a_last_diagonal_part_of_the_way_through_the_year(title, options):
    _, codes, data = found(f"{title}\n{BODY}", **options)
    (triangle,) = triangles_of(data)
    assert (triangle.ages, triangle.values[1], codes) == (
        [8, 12, 20, 24, 32],
        [None, 110, 160, None, None],
        {"partial-diagonal"},
    )


def test_increments_without_a_caption_are_summed_with_a_warning():
    text = "Paid\nAY,1,2,3,4\n2001,100,40,-10,5\n2002,90,50,10\n2003,80,30\n2004,70"
    assert (by_name(text)["paid_net"][0], found(text)[1]) == ([100, 140, 130, 135], {"looks-incremental"})
    assert by_name(text, cumulative=True)["paid_net"][0] == [100, 40, -10, 5]
    assert by_name(text.replace("Paid", "Case reserves"))["case_net"][0] == [100, 40, -10, 5]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Paid loss ratios", "0.1,0.15,0.17"),
        ("Paid", "10%,15%,17%"),
        ("Paid", "0.1,0.15,0.17"),
        ("Paid as % of premium", "10,15,17"),
    ],
)
def test_loss_ratios_are_multiplied_by_their_premium(title, cells):
    first = cells.split(",")[0]
    text = f'{title}\n"Treaty\nYear",Earned Premium,,12,24,36\n2001,1000,,{cells}\n2002,2000,,{first},,'
    triangles = by_name(text)
    assert triangles["paid_net"] == [[100, 150, 170], [200, None, None]]
    assert triangles["paid_ratio_net"][0] == [0.1, 0.15, 0.17]


def test_ratios_without_premium_are_never_taken_for_amounts():
    triangles, codes, _ = found("Paid loss ratios\nAY,12,24\n2001,0.1,0.2\n2002,0.15")
    assert (list(triangles), codes) == ([("unspecified", "paid_ratio_net")], {"ratios-without-premium"})


def test_each_triangle_takes_its_own_options():
    sources = {"t.csv:2": {"measure": "incurred", "basis": "gross"}, "t.csv": {"line": "Marine"}}
    assert found(f"{BODY}\n\n{OTHER}", sources=sources)[0] == {
        ("Marine", "paid_net"): PAID,
        ("Marine", "reported_gross"): REPORTED,
    }
    assert by_name(f"{BODY}\n\n{OTHER}", sources={"t.csv:1": {"skip": True}}) == {"paid_net": REPORTED}


def test_columns_can_be_mapped():
    text = "Jahr;Alter;Betrag;Paid\n2001;12;1,5;9\n2001;24;2,5;9\n"
    columns = {"jahr": "origin", "Alter": "age", "Betrag": "reported_gross", "Paid": "ignore"}
    assert by_name(text, columns=columns) == {"reported_gross": [[1.5, 2.5]]}


def test_a_reinsurers_sheets_of_loss_ratios():
    """Headers in two rows, empty first columns, reported above paid, and one sheet to a line."""

    def sheet(premium):
        rows = [
            ["", "", "", "Treaty\nYear", "Earned Premium\nin USD m", "", "Reported Loss Ratios per Development Month"]
        ]
        rows[0] += ["", "", "Ultimate Loss Ratio"]
        rows += [
            [*[""] * 6, 12, 24],
            ["", "", "", 2001, premium, "", 0.5, 0.75, "", 0.8],
            ["", "", "", 2002, premium, "", 0.25],
        ]
        rows += [[], [*[""] * 6, "Paid Loss Ratios per Development Month"], [*[""] * 6, 12, 24]]
        return [*rows, ["", "", "", 2001, "", "", 0.125, 0.5], ["", "", "", 2002, "", "", 0.25, ""]]

    triangles = found(xlsx({"Property": sheet(200), "Motor": sheet(400)}))[0]
    assert triangles["Property", "reported_net"] == [[100, 150], [50, None]]
    assert triangles["Motor", "paid_net"] == [[50, 200], [100, None]]


@pytest.mark.parametrize("order", [1, -1])
def test_premium_in_a_table_of_its_own(order):
    text = "\n\n".join(["AY,Earned premium\n2001,300\n2002,310\n2003,320", f"Paid\n{BODY}"][::order])
    triangles, codes, data = found(text)
    assert (triangles, codes) == ({("unspecified", "paid_net"): PAID}, set())
    assert [value.value for value in data.statements[0].values if value.item == "premium_net"] == [300, 310, 320]
