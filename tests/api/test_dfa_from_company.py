import io
import zipfile

import openpyxl
import pytest

from tests.support.api import API, finished, ok, refused, result_of, start_study, upload
from tests.support.files import text_file
from tests.support.insurers import SMALL, schedule_p_of

OPENING = {"start.surplus": 400_000, "start.assets": 1_600_000, "run.trials": 200, "run.years": 2}


def done(client, study):
    assert finished(client, study["job"]["id"])["state"] == "done"
    return study["id"]


def test_a_company_with_schedule_p_alone_is_projected_and_its_programmes_compared(client):
    line = upload(client, [schedule_p_of("7080")], valuation_year=2007)["study_ids"][0]
    company = ok(client.get(f"{API}/studies/{line}"))["company_id"]
    review = int(client.post(f"/companies/{company}/review").url.path.rpartition("/")[2])
    refused(client.post(f"{API}/studies/{line}/dfa"), 404)
    assert refused(client.post(f"{API}/studies/{review}/dfa"))["findings"][0]["field"] == "start.surplus"
    assert 'name="start.assets"' in client.post(f"/studies/{review}/dfa").text

    base = done(client, ok(client.post(f"{API}/studies/{review}/dfa", json={"changes": OPENING}), 201))
    assert result_of(client, base)["summary"]["opening_surplus"] == pytest.approx(400_000)
    treaties = [{"line": "wkcomp", "quota_share": 0.5}]
    ceding = done(
        client, ok(client.post(f"{API}/studies/{base}/scenarios", json={"name": "Half", "treaties": treaties}))
    )
    comparison = ok(client.get(f"{API}/studies/{base}/scenarios/comparison"))
    assert comparison["warnings"] == []
    gain, weighed = comparison["exhibits"][0]["rows"], comparison["exhibits"][-1]["rows"]
    difference = next(row["values"][str(ceding)] for row in gain if row["key"] == "gain")
    assert weighed[1]["values"]["cost"] == pytest.approx(-difference)

    content = client.get(f"{API}/studies/{base}/scenarios/comparison/export/xlsx").content
    cells = {cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.values for cell in row}
    assert "Half" in cells
    assert any("Risk removed" in str(cell) for cell in cells)
    parts = zipfile.ZipFile(io.BytesIO(content))
    assert any(b"scatterChart" in parts.read(name) for name in parts.namelist() if "charts/chart" in name)


def test_a_scenario_that_changes_a_treaty_in_force_keeps_the_opening_sheet(client):
    tables = SMALL | {"treaties": "line,quota_share,first_year\nAuto,0.5,2020"}
    tables["lines"] = tables["lines"].replace(",flat,", ",mature_soft,")
    files = [text_file(f"{name}.csv", text) for name, text in tables.items()]
    base = done(client, start_study(client, "dfa", files, set=["run.first_year=2030", "run.trials=10"]))
    bare = done(client, ok(client.post(f"{API}/studies/{base}/scenarios", json={"name": "None", "treaties": []})))
    assert [result_of(client, each)["summary"]["opening_surplus"] for each in (base, bare)] == [1_350_000] * 2

    page = client.post("/new/dfa", files=[("files", (each.name, each.content)) for each in files])
    in_browser = ok(client.get(f"{API}{page.url.path}"))["assumptions"]["run"]["large_claims"]
    assert (in_browser, result_of(client, base)["summary"]["large_claims"]) == ("drawn", "expected")


def test_a_reviews_reserves_bring_its_uncertainty(client):
    (study,) = ok(client.post(f"{API}/examples/dfa"))["study_ids"]
    (review,) = ok(client.post(f"{API}/examples/reserves"))["study_ids"]
    changes = {"random.inflation": False, "random.interest": False}
    ok(client.patch(f"{API}/studies/{study}/assumptions", json={"changes": changes}))
    rows = ok(client.get(f"{API}/studies/{study}/tables/lines"))["items"]
    ok(client.put(f"{API}/studies/{study}/tables/lines", json={"rows": [row | {"payment_cv": None} for row in rows]}))
    done(client, ok(client.post(f"{API}/studies/{study}/opening-reserves", json={"review_id": review, "line": "OL"})))

    outcomes = result_of(client, review)["summary"]["net_outcome_percentiles"]
    whole = 1000 * (outcomes[94] - outcomes[4]) / 3.29
    years = ok(client.get(f"{API}/studies/{study}/outputs/development", params={"line": "OL"}))["years"]
    assert sum(year["sd"] ** 2 for year in years) ** 0.5 == pytest.approx(whole, rel=0.08)
