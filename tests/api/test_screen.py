"""The screen and the back-tests through the API, the pages and the command line."""

import csv
import io
import json

import openpyxl
import pytest

from app.resources import chainladder_sample

CODES = ("1767", "2003", "337", "7080")


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    header, *lines = chainladder_sample("clrd2025.csv").read_text().splitlines()
    path = tmp_path_factory.mktemp("market") / "market.csv"
    path.write_text("\n".join([header, *(line for line in lines if line.split(",")[0] in CODES)]))
    return path


def upload(client, content):
    assert client.post("/api/v1/uploads", files={"files": ("market.csv", content)}).status_code == 201


@pytest.fixture
def stocked(client, market):
    upload(client, market.read_bytes())
    return client


def figures(rows):
    return [row | {"company_id": None, "study_id": None} for row in rows]


def test_the_command_and_the_api_give_the_same(store_client, market, cli):
    upload(store_client, market.read_bytes())
    status, out, _ = cli("screen", market, "--as-of", 2005, "--format", "json")
    stored = store_client.get("/api/v1/screen?as_of=2005").json()
    sent = store_client.post("/api/v1/screen?as_of=2005", files={"files": ("market.csv", market.read_bytes())}).json()
    assert status == 0
    assert json.loads(out) == sent == figures(stored)
    assert {row["company_code"] for row in stored} == set(CODES)
    study = store_client.get(f"/api/v1/studies/{stored[-1]['study_id']}").json()
    assert (study["company_id"], study["line"]) == (stored[-1]["company_id"], stored[-1]["line"])


def test_the_commands_write_every_format(market, cli, tmp_path):
    assert "State Farm Mut Grp" in cli("screen", market)[1]
    rows = json.loads(cli("screen", market, "--format", "json")[1])
    lines = list(csv.DictReader(io.StringIO(cli("screen", market, "--format", "csv")[1])))
    assert float(lines[-1]["horizon_paid_p95"]) == rows[-1]["horizon_paid_percentiles"][94]
    cli("screen", market, "--format", "xlsx", "--out", tmp_path / "screen.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "screen.xlsx").active.values for cell in row]
    assert rows[-1]["carried_reserve"] in cells
    assert "Cape Cod, paid" in cli("back-test", market)[1]


def test_unusable_input_exits_with_a_message(market, cli):
    for command in ("screen", "back-test"):
        status, out, error = cli(command, market, "--as-of", 1950)
        assert (status, out) == (2, "")
        assert "1950" in error


def test_a_new_version_or_an_archived_company_changes_the_screen(stocked, market):
    before = stocked.get("/api/v1/screen?search=1767&line=ppauto").json()[0]
    rows = list(csv.reader(market.read_text().splitlines()))
    latest = next(row for row in rows if (row[0], row[2], row[3], row[-1]) == ("1767", "2007", "2007", "ppauto"))
    latest[5] = str(float(latest[5]) + 500)
    upload(stocked, "\n".join(map(",".join, rows)))
    after = stocked.get("/api/v1/screen?search=1767&line=ppauto").json()[0]
    assert after["carried_reserve"] == before["carried_reserve"] + 500
    stocked.patch(f"/api/v1/companies/{after['company_id']}", json={"archived": True})
    assert stocked.get("/api/v1/screen?search=1767").json() == []
    assert stocked.get(f"/api/v1/companies/{after['company_id']}/peers").json()[0]["book"]["company_code"] == "1767"


def test_a_download_keeps_the_filter_and_the_order(stocked):
    query = "line=wkcomp&sort=carried_reserve&descending=true&as_of=&min_carried="
    lines = list(csv.DictReader(io.StringIO(stocked.get(f"/api/v1/screen/export/csv?{query}").text)))
    carried = [float(line["carried_reserve"]) for line in lines]
    assert {line["line"] for line in lines} == {"wkcomp"}
    assert carried == sorted(carried, reverse=True)


def test_the_portfolio_back_test_matches_the_commands(stocked, market, cli):
    report = stocked.get("/api/v1/back-test").json()
    own = json.loads(cli("back-test", market, "--format", "json")[1])["summary"]
    assert report["summary"]["year"] == own["year"] == 2007
    assert report["summary"]["scores"]["dense"]["paid"] == pytest.approx(own["scores"]["dense"]["paid"])
    lines = list(csv.DictReader(io.StringIO(stocked.get("/api/v1/back-test/csv").text)))
    assert sum(line["method"] == "calibrated" for line in lines) == report["summary"]["books"]


def test_without_later_payments_the_portfolio_is_cut_back(client):
    client.post("/api/v1/examples/reserves")
    assert client.get("/api/v1/back-test").json()["summary"]["year"] == 1998
    assert client.get("/api/v1/studies/1/back-test?cuts=2").json()["summary"]["years"] == [2000, 1999]
    assert "No other company is stored" in client.get("/companies/1/peers").text


@pytest.mark.parametrize("path", ["screen?sort=colour", "screen?as_of=soon", "screen?min_carried=nan", "back-test"])
def test_bad_requests_are_refused(client, path):
    assert client.get(f"/api/v1/{path}").status_code == 422


def test_pages_with_nothing_to_show_say_why(client):
    assert "No statements are stored yet" in client.get("/screen").text
    assert "No statements are stored yet" in client.get("/back-test").text
    assert client.get("/companies/1/peers").status_code == 404
    upload(client, "origin,age,paid\n2001,12,5\n2001,24,8\n2002,12,6\n")
    assert "cannot be back-tested" in client.get("/studies/1/back-test").text
    assert "No book has both" in client.get("/back-test").text
    assert "No book matches" in client.get("/screen?search=nobody").text
    assert "Nothing had been evaluated" in client.get("/screen?as_of=1990").text
