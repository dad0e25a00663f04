"""Tables that must not be joined, projections that look like run-off, and less usual axes."""

from datetime import date

import pytest

from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from app.studies.detection import examine_as
from tests.support.files import text_file

ROWS = [[100, 150, 170], [110, 160, None], [120, None, None]]
BODY = "2001,100,150,170\n2002,110,160\n2003,120"
TRIANGLE = f"AY,12,24,36\n{BODY}"


def found(*files):
    data = read([text_file(name, text) for name, text in files])
    codes = {f.code for f in (*data.findings, *(finding for each in data.statements for finding in each.findings))}
    return triangles_of(data), codes


@pytest.mark.parametrize(
    ("paid", "incurred", "lines", "codes"),
    [
        ("Auto paid", "GL incurred", {"Auto", "General liability"}, {"line-assumed"}),
        ("wc/paid", "marine/incurred", {"Workers' compensation", "Marine"}, {"line-assumed"}),
        ("north_paid", "south_incurred", {"unspecified"}, {"books-joined"}),
        ("Segment 1 paid", "Segment 2 incurred", {"unspecified"}, {"books-joined"}),
        ("paid", "incurred", {"unspecified"}, set()),
        ("auto_paid_v2", "Auto incurred final", {"unspecified"}, set()),
    ],
)
def test_names_keep_books_apart(paid, incurred, lines, codes):
    triangles, noticed = found((f"{paid}.csv", TRIANGLE), (f"{incurred}.csv", TRIANGLE))
    assert ({each.line for each in triangles}, noticed) == (lines, codes)


@pytest.mark.parametrize(("last", "fraction"), [(date.today().year - 1, ""), (2004, ".4")])
def test_a_square_partly_filled_with_projections(last, fraction):
    rows = [
        "10,20,30,40",
        f"11,21,31,41{fraction}",
        f"12,22,32{fraction},42{fraction}",
        f"13,23{fraction},33{fraction}",
    ]
    text = "\n".join(["AY,12,24,36,48", *(f"{last - 3 + at},{row}" for at, row in enumerate(rows))])
    (triangle,), codes = found(("paid.csv", text))
    assert (triangle.values[2:], codes) == ([[12, 22, None, None], [13, None, None, None]], {"after-valuation"})


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"AY,0-12,12-24,24-36\n{BODY}", "age-spans"),
        (f"AY,1-12,13-24,25-36\n{BODY}\n\nAY,12-24,24-36\n2001,1.5,1.1\n2002,1.4", "age-spans"),
        ("AY,Age,Paid\n2001,12,100\n,24,150\n,36,170\n2002,12,110\n,24,160\n2003,12,120", "origins-repeated"),
        (BODY, "ages-assumed"),
        (f"Paid losses\n{BODY}", "ages-assumed"),
    ],
)
def test_less_usual_axes(text, code):
    (triangle,), codes = found(("paid.csv", text))
    assert (triangle.ages, triangle.values) == ([12, 24, 36], ROWS)
    assert code in codes


@pytest.mark.parametrize(
    "text",
    [
        "Year,Quarter,3,6,9\n2001,Q3,100,150,170\n,Q4,110,160\n2002,Q1,120",
        "Accident Year,Accident Quarter,Age,Paid\n2001,3,3,100\n2001,3,6,150\n2001,3,9,170\n"
        "2001.0,4.0,3,110\n2001,4,6,160\n2002,1,3,120",
    ],
)
def test_year_and_quarter_in_two_columns(text):
    (triangle,), _ = found(("paid.csv", text))
    assert (triangle.origins, triangle.ages, triangle.values) == (["2001Q3", "2001Q4", "2002Q1"], [3, 6, 9], ROWS)


@pytest.mark.parametrize(
    "text",
    [
        "n/a,100,150,170\n2002,110,160\n2003,120",
        "2001,400,100,150,170\n2002,410,110,160\n2003,420,120",
        "AY,Age,Paid\n2001,12,1\n2001,24,2\n2002,12,1\n,24,2",
    ],
)
def test_what_is_in_doubt_is_still_refused(text):
    with pytest.raises(InputError):
        found(("paid.csv", text))


@pytest.mark.parametrize(("origin", "warned"), [("Underwriting month", True), ("Accident month", False)])
def test_a_lone_stop_loss_listing_says_how_it_was_read(origin, warned):
    file = text_file("p.csv", f"{origin},Payment date,Amount\n2022-01,2022-02-28,20\n2023-01,2023-03-10,35")
    reading, _ = examine_as(None, [file], ReadOptions())
    assert any(each.code == "kind-assumed" and "stop-loss" in each.message for each in reading.findings) == warned


def test_a_title_may_date_the_diagonal_by_its_year_end():
    text = "Paid as of year-end 2003\nAY,12,24,36\n2001,100,150,170\n2002,110,160,180\n2003,120,170"
    (triangle,), codes = found(("t.csv", text))
    assert (triangle.values, codes) == (ROWS, {"after-valuation"})
