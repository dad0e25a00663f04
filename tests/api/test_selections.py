import pytest

from tests.support.api import API, ok, refused, result_of, upload
from tests.support.files import EXAMPLES, files_in, text_file

PAID = "origin,age,paid\n2001,12,100\n2001,24,150\n2001,36,180\n2002,12,200\n2002,24,400\n2003,12,400\n"
STUDY = f"{API}/studies/1"
FACTORS = f"{STUDY}/factors/net_paid"


@pytest.fixture
def book(client):
    upload(client, [text_file("losses.csv", PAID)])
    return client


def selected(client):
    return ok(client.get(FACTORS))["selected"]


def test_each_selection_is_a_revision_that_keeps_its_reason(book):
    study = ok(book.post(f"{FACTORS}/ratio", json={"origin": "2002", "age": 12, "reason": "One large claim"}))
    assert study["revision"]["change"] == "Net paid: excluded the 2002 ratio from 12 months"
    assert selected(book) == pytest.approx([1.5, 1.2, 1])
    assert ok(book.get(FACTORS))["ratios"]["2002"][0]["excluded_by"] == "ratio"
    assert [each["reason"] for each in result_of(book, 1)["selections"]] == ["One large claim"]
    ok(book.post(f"{FACTORS}/ratio", json={"origin": "2002", "age": 12, "excluded": False}))
    ok(book.post(f"{FACTORS}/average", json={"rule": {"average": "simple"}, "age": 12}))
    assert selected(book)[0] == 1.75
    ok(book.post(f"{FACTORS}/diagonal", json={"year": 2003}))
    assert selected(book) == [1.5, None, 1]
    ok(book.post(f"{FACTORS}/typed", json={"factors": {"24": 1.1}}))
    ok(book.post(f"{FACTORS}/tail", json={"tail": {"method": "bondy"}}))
    assert selected(book) == pytest.approx([1.5, 1.1, 1.1])
    ok(book.post(f"{STUDY}/undo"))
    assert selected(book) == pytest.approx([1.5, 1.1, 1])
    assert ok(book.get(FACTORS, params={"revision": 1}))["selected"] == pytest.approx([550 / 300, 1.2, 1])


def test_weights_and_overrides_change_only_what_is_given(book):
    methods = f"{STUDY}/methods/net"
    ok(book.post(methods, json={"origins": {"2003": {"ultimate": 1000}}, "reason": "Known claims"}))
    ok(book.post(methods, json={"origins": {"2002": {"ultimate": 500}}, "settings": {"cape_cod_trend": 0.02}}))
    sheet = ok(book.get(methods))
    assert (sheet["selected"], sheet["choices"]["origins"]["2003"]["reason"]) == ([180, 500, 1000], "Known claims")
    ok(book.post(methods, json={"origins": {"2002": None}}))
    sheet = ok(book.get(methods))
    assert (sheet["selected_total"], sheet["choices"]["cape_cod_trend"]) == (1660, 0.02)


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("factors/net_paid/ratio", {"origin": "2003", "age": 12}, 422),
        ("factors/net_paid/diagonal", {"year": 1990}, 422),
        ("factors/net_paid/typed", {"factors": {"13": 1.1}}, 422),
        ("factors/net_paid/typed", {"factors": {"12": -1}}, 422),
        ("factors/net_paid/typed", {"factors": {"12": 2}, "base_revision": 7}, 409),
        ("factors/net_paid/tail", {"tail": {"method": "industry"}}, 422),
        ("factors/gross_paid/typed", {"factors": {"12": 2}}, 404),
        ("methods/net", {"weights": {"astrology": 1}}, 422),
        ("methods/net", {"weights": {"paid": 0}}, 422),
        ("methods/net", {"origins": {"1950": {"ultimate": 1}}}, 422),
        ("methods/gross", {}, 404),
        ("roll-forward", {}, 409),
    ],
)
def test_a_refused_selection_makes_no_revision(book, path, body, status):
    refused(book.post(f"{STUDY}/{path}", json=body), status)
    assert ok(book.get(STUDY))["latest_revision"] == 1


@pytest.mark.parametrize(
    ("path", "form"),
    [
        ("factors/net_paid/typed", {"typed.12": "high"}),
        ("factors/net_paid/typed", {"typed.tail": "0"}),
        ("factors/net_paid/average", {"average": "simple", "latest": "0"}),
        ("factors/net_paid/ratio?excluded=true", {}),
        ("factors/net_paid/tail", {"method": "weibull", "periods": "many"}),
        ("methods/net", {"weight.paid": "-5"}),
        ("methods/net", {"weight.paid": ""}),
    ],
)
def test_a_mistyped_form_is_explained(book, path, form):
    response = book.post(f"/studies/1/{path}", data=form)
    assert (response.status_code, 'id="problem"' in response.text) == (422, True)


def test_a_review_rolls_on_to_a_new_statement_with_its_selections(client):
    *earlier, last = files_in(EXAMPLES / "reserves-as-printed")
    upload(client, earlier)
    ok(client.post(f"{STUDY}/factors/gross_paid/typed", json={"factors": {"12": 1.3}}))
    ok(client.post(f"{STUDY}/methods/gross", json={"origins": {"2000": {"weights": {"bf_paid": 1}}}}))
    before = result_of(client, 1)["summary"]
    upload(client, [last])
    assert ok(client.get(f"{STUDY}/roll-forward"))["years"] == [2001]
    assert "Roll forward to 2001" in client.get("/studies/1").text

    study = ok(client.post(f"{STUDY}/roll-forward", json={"shift_weights": True}))
    assert study["assumptions"]["gross"]["paid"]["ages"]["12"]["factor"] == 1.3
    assert list(study["assumptions"]["gross"]["origins"]) == ["2001"]
    after = result_of(client, 1)["summary"]
    steps = {key: value for key, value in after.items() if key.startswith("gross_bridge_") and "current" not in key}
    assert steps["gross_bridge_prior"] == pytest.approx(before["gross_selected_ultimate"], abs=1e-6)
    assert sum(steps.values()) == pytest.approx(after["gross_selected_ultimate"], abs=1e-6)
    ok(client.post(f"{STUDY}/undo"))
    assert result_of(client, 1)["summary"] == before


def line_file(line, year=2002, scale=1):
    cells = [(year - 1, 12, 100), (year - 1, 24, 150), (year, 12, 200)]
    rows = "".join(f"Acme,{line},{origin},{age},{amount * scale}\n" for origin, age, amount in cells)
    return text_file(f"{line}.csv", f"company,line,origin,age,paid\n{rows}")


def test_a_company_totals_its_lines_in_one_unit_at_one_date_without_the_summary(client):
    upload(client, [line_file("ppauto"), line_file("summary", scale=9), line_file("medmal", 2001)], units="thousands")
    upload(client, [line_file("wkcomp", scale=2)], units="millions")
    [net] = ok(client.get(f"{API}/companies/1/totals"))
    total = next(row["values"] for row in net["rows"] if row["key"] == "total")
    assert (net["units"], total["indicated_reserve"], total["redundancy"]) == ("thousands", 100 + 200_000, None)
    assert sum("is not in the total" in note for note in net["notes"]) == 2
    assert "200,100" in client.get("/companies/1").text


def test_one_step_selects_the_undefined_factors_that_an_ultimate_waits_for(client):
    text = "origin,age,paid\n2001,12,0\n2001,24,0\n2001,36,50\n2002,12,0\n2002,24,70\n2003,12,0\n"
    [study] = client.post("/api/v1/uploads", files={"files": ("paid.csv", text)}).json()["study_ids"]
    assert "Select 1.000" in client.get(f"/studies/{study}").text

    chosen = client.post(f"/api/v1/studies/{study}/undefined-factors").json()["assumptions"]
    assert list(chosen["net"]["paid"]["ages"]) == ["24"]
    assert client.get(f"/api/v1/studies/{study}/result").json()["summary"]["net_selected_ultimate"] == 120
    assert "Select 1.000" not in client.get(f"/studies/{study}").text
    assert client.post(f"/api/v1/studies/{study}/factors/net_paid/ratio", json={"origin": 2002, "age": 12}).is_success
