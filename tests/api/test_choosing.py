"""Rules, picks, last time's selections and each selection's worth. The figures are worked by hand from LOSSES."""

import re

import pytest

from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.lookup import chosen_book
from app.studies.reserves.selections.suggested import started
from tests.support.api import API, ok, refused, result_of, upload
from tests.support.books import ham, reviewed
from tests.support.files import text_file
from tests.support.monthly import monthly_triangle, quarterly_triangle

# Every origin develops by 2 and then 1.25, on premium of 1,000.
LOSSES = {2001: (100, 200, 250), 2002: (200, 400, 500), 2003: (400, 800), 2004: (300,)}
STUDY = f"{API}/studies/1"
METHODS, FACTORS = f"{STUDY}/methods/net", f"{STUDY}/factors/net_paid"
RULE = {"latest": {"1": {"weights": {"bf_paid": 1}}}, "settings": {"expected_loss_ratio": 0.5}}


def losses(year):
    rows = [
        f"{origin},{12 * (at + 1)},{paid},1000"
        for origin, amounts in LOSSES.items()
        for at, paid in enumerate(amounts)
        if origin + at <= year
    ]
    rows += ["2001,48,250,1000"] * (year == 2004)
    return text_file("losses.csv", "\n".join(["origin,age,paid,premium", *rows]))


@pytest.fixture
def book(client):
    upload(client, [losses(2003)])
    return client


def selected(client):
    return ok(client.get(METHODS))["selected"]


def test_a_rule_follows_the_latest_origins_through_a_roll_forward(book):
    ok(book.post(METHODS, json=RULE))
    assert selected(book) == pytest.approx([250, 500, 400 + 500 * 0.6])
    upload(book, [losses(2004)])
    ok(book.post(f"{STUDY}/roll-forward"))
    sheet = ok(book.get(METHODS))
    assert sheet["selected"] == pytest.approx([250, 500, 1000, 300 + 500 * 0.6])
    assert (sheet["rules"], sheet["prior"]) == (
        [None, None, None, 1],
        {"title": "2003", "selected": [250, 500, 700, None]},
    )
    # On Bornhuetter-Ferguson 2003 would now be 800 + 500 × 0.2. The rest of its move is the change of method.
    summary = result_of(book, 1)["summary"]
    assert (summary["net_bridge_experience"], summary["net_bridge_selections"]) == pytest.approx((200, 100))
    prior = ok(book.get(FACTORS))["prior"]
    assert (prior["selected"], prior["to_ultimate"]) == ([2, 1.25, None, None], [2.5, 1.25, 1, None])
    assert all("Selected at 2003" in book.get(f"/studies/1/{page}").text for page in ("factors", "methods"))


def test_the_narrowest_rule_applies_and_a_new_one_replaces_own_weights(book):
    own = {"weights": {"expected": 1}, "expected_loss_ratio": 0.6}
    ok(book.post(METHODS, json=RULE | {"origins": {"2002": own}, "reason": "A poor year"}))
    assert selected(book) == pytest.approx([250, 600, 700])
    book.post("/studies/1/methods/net/rule", data={"count": "2", "method": "bf_paid"}).raise_for_status()
    ok(book.post(METHODS, json={"latest": {"1": {"weights": {"expected": 1}}}}))
    assert selected(book) == pytest.approx([250, 400 + 600 * 0.2, 500])
    assert ok(book.get(METHODS))["choices"]["origins"]["2002"]["reason"] == "A poor year"
    book.post("/studies/1/methods/net/rule", data={"count": "1"}).raise_for_status()
    assert selected(book)[2] == pytest.approx(700)
    for latest in ({"0": {"weights": {"paid": 1}}}, {"1": {"weights": {"paid": 0}}}, {"1": {"weights": {"luck": 1}}}):
        refused(book.post(METHODS, json={"latest": latest}))
    assert book.post("/studies/1/methods/net/rule", data={"count": "1.5", "method": "paid"}).status_code == 422


def test_suggestions_leave_a_rule_standing_and_its_formulas_hold():
    given = ReserveAssumptions(start="suggested", net={"latest": {3: {"weights": {"bf_paid": 1}}}})
    result = reviewed(ham(), **started(chosen_book(ham(), given), given).model_dump())
    rows = result.exhibit("net_weights").rows
    assert [row.formulas["bf_paid"] for row in rows[-3:]] == ["[$net.latest.3.weights.bf_paid]"] * 3


def test_a_pick_selects_one_method_and_a_second_takes_it_back(book):
    def pick(value):
        return book.post("/studies/1/methods/net/pick", data={"pick": value})

    ok(book.post(METHODS, json={"origins": {"2003": {"ultimate": 5}}, "settings": {"expected_loss_ratio": 0.5}}))
    pick("bf_paid:2003")
    sheet = ok(book.get(METHODS))
    line = next(each for each in sheet["methods"] if each["key"] == "bf_paid")
    assert (sheet["selected"][2], line["shares"]) == (pytest.approx(700), [0, 0, 1])
    assert line["loss_ratios"] == pytest.approx([0.25, 0.5, 0.7])
    pick("bf_paid:2003")
    assert selected(book)[2] == pytest.approx(1000)
    pick("bf_paid:2002")
    pick("expected")
    assert selected(book) == [500, 500, 500]
    assert [pick(each).status_code for each in ("luck:2003", "paid:1950", "")] == [422] * 3


def test_each_selection_is_worth_what_taking_it_back_would_change(book):
    ok(book.post(f"{FACTORS}/typed", json={"factors": {"12": 3}}))
    ok(book.post(f"{FACTORS}/tail", json={"tail": {"factor": 1.1}}))
    ok(book.post(f"{FACTORS}/ratio", json={"origin": "2001", "age": 12}))
    assert ok(book.get(f"{FACTORS}/worth"))["amounts"] == pytest.approx(
        {
            "Net paid: 12–24 months (typed)": 400 * (3 - 2) * 1.25 * 1.1,
            "Net paid: tail (A typed factor)": (250 + 500 + 1500) * 0.1,
            "Net paid: the 2001 ratio from 12 months": 0,
        }
    )
    assert '<td class="number">550</td>' in book.get("/studies/1/factors/net_paid/worth").text


def test_the_methods_selections_have_their_worth_under_their_own_labels(book):
    ok(book.post(METHODS, json=RULE | {"origins": {"2001": {"ultimate": 280}}}))
    amounts = ok(book.get(f"{METHODS}/worth"))["amounts"]
    assert amounts == pytest.approx(
        {
            "Net weights, the latest origin": 700 - 1000,
            "Net expected loss ratio": (500 - 1750 / 3) * 0.6,
            "Net ultimate, 2001": 30,
        }
    )
    assert set(amounts) == {each["label"] for each in result_of(book, 1)["selections"]}


def test_the_charts_draw_the_ratios_the_curves_and_the_loss_ratios(book):
    assert '"series": "Link ratio", "value": 1.25' in book.get("/studies/1/factors/net_paid/ratio-chart?age=24").text
    assert book.get("/studies/1/factors/net_paid/ratio-chart?age=25").status_code == 404
    # The excess over 1 falls from 1 to a quarter, and so next to a sixteenth.
    decay = re.findall(
        r'"Exponential decay", "value": ([\d.]+)', book.get("/studies/1/factors/net_paid/tail-chart").text
    )
    assert list(map(float, decay))[:3] == pytest.approx([2, 1.25, 1.0625])
    assert '"series": "Selected", "value": 0.25' in book.get("/studies/1/methods/net/chart").text


def test_quarters_are_offered_whole_years_of_ratios(client):
    upload(client, [quarterly_triangle(14)])
    windows = set(re.findall(r">Volume-weighted, latest (\d+)<", client.get("/studies/1/factors").text))
    assert windows == {"4", "8", "12"}


def test_a_large_triangle_comes_in_tiles_that_hold_every_ratio_once(client):
    upload(client, [monthly_triangle(45)])
    page = client.get("/studies/1/factors").text
    names = {name.replace("&amp;", "&") for name in re.findall(r'data-tile="([^"]+)"', page)}
    tiles = "".join(client.get(f"/studies/1/factors/net_paid/tile?{name}").text for name in names)
    ratios = re.findall(r'name="ratio" value="([^"]+)"', page + tiles)
    assert len(ratios) == len(set(ratios)) == 44 * 45 // 2
    assert 'value="volume::False:44"' in tiles


@pytest.mark.parametrize(
    "text",
    [
        "origin,age,incurred\n2001,12,100\n2001,24,90\n2002,12,50\n",
        "origin,age,paid,premium\n2001,12,0,0\n2001,24,0,0\n2001,36,50,0\n2002,12,0,9\n2002,24,70,9\n2003,12,5,9\n",
        "origin,age,paid,premium\n2001,24,100,500\n2002,12,50,500\n",
    ],
    ids=["one ratio", "undefined factors", "one diagonal"],
)
def test_every_later_part_of_the_pages_loads_for_a_thin_book(client, text):
    upload(client, [text_file("losses.csv", text)])
    ok(client.post(METHODS, json=RULE))
    pages = [client.get(f"/studies/1/{page}").raise_for_status().text for page in ("factors", "methods?show=weights")]
    parts = re.findall(r'data-later="([^"]+)"', "".join(pages))
    assert {client.get(address).status_code for address in parts} == {200}
