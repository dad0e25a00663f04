"""What users stored with any release must open, whole, in this one. Never change a frozen folder to pass."""

import json
import lzma
from contextlib import closing

import pytest
from fastapi.testclient import TestClient

from app.data.dataset import SourceFile
from app.db.backup import restore
from app.db.database import Database
from app.server import create_app
from app.settings import Settings
from tests.support.api import API, ok, result_of
from tests.support.releases import RELEASES, WORKBOOKS, data_in, headlines, work_in
from tests.support.team import Team
from tests.support.workbooks import run_of, values_of


@pytest.fixture(params=sorted(path.parent.name for path in RELEASES.glob("*/work.json")))
def release(request):
    return RELEASES / request.param


def assert_kept(was, now, place="work"):
    """A later release may add fields, and nothing else."""
    if isinstance(was, dict):
        assert was.keys() <= now.keys(), place
        for key in was:
            assert_kept(was[key], now[key], f"{place} › {key}")
    elif isinstance(was, list):
        assert len(was) == len(now), place
        for at, pair in enumerate(zip(was, now, strict=True)):
            assert_kept(*pair, f"{place} › {at}")
    else:
        assert now == (pytest.approx(was, rel=1e-9) if isinstance(was, float) else was), place


def test_its_store_opens_in_place_and_restores_onto_postgresql(release, database_url, tmp_path):
    file = tmp_path / "frozen.sqlite3"
    file.write_bytes(lzma.decompress((release / "database.xz").read_bytes()))
    if database_url.startswith("sqlite"):
        database_url = f"sqlite:///{file}"
    else:
        with closing(Database(database_url)) as database:
            restore(file, database)
    app = create_app(Settings(database_url=database_url))
    with TestClient(app):
        team = Team(app)
        assert_kept(json.loads((release / "work.json").read_text()), work_in(team))
        assert result_of(team.viewer, 6)["summary"]["net_paid_ultimate"] == pytest.approx(165 + 1.2 * (165 + 90 * 1.5))
        for id in range(1, 7):
            assert team.viewer.get(f"/studies/{id}").status_code == 200
        (dfa,) = ok(team.viewer.get(f"{API}/studies", params={"kind": "dfa"}))["items"]
        regenerated = ok(team.viewer.get(f"{API}/studies/{dfa['id']}/outputs/surplus"))["years"][-1]
        assert regenerated["mean"] == pytest.approx(
            result_of(team.viewer, dfa["id"])["summary"]["surplus"]["2002"]["mean"]
        )
        signed = values_of(team.viewer.get(f"{API}/studies/1/export/xlsx").content)["Summary"]
        assert "Signed by The Reviewer" in signed["A2"].value
        assert team.viewer.get(f"{API}/studies/1/export/pdf").content.startswith(b"%PDF")
        edit = {"base_revision": 6, "changes": {"commentary": "Carried on."}}
        assert ok(team.analyst.patch(f"{API}/studies/1/assumptions", json=edit))["latest_revision"] == 7


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_its_workbooks_restore_their_studies(release, kind):
    was = json.loads((release / "work.json").read_text())[f"study {WORKBOOKS[kind]}"]
    run = run_of(kind, [SourceFile("old.xlsx", (release / f"{kind}.xlsx").read_bytes())])
    assert_kept(was["data"], data_in(run.data))
    assert_kept(was["understood"], run.assumptions.model_dump(mode="json"))
    assert_kept(was["figures"], headlines(run.result.summary))
    assert [each.code for each in run.data.findings if each.code.startswith("workbook-")] == ["workbook-restored"]
