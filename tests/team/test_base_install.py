"""One person on a laptop needs nothing that a team's server does."""

import sys

import httpx
import pytest

from tests.support.api import API, finished, ok, result_of, start_study, upload
from tests.support.files import EXAMPLES, files_in
from tests.support.server import Server
from tests.support.team import TRIANGLE
from tests.support.without_extras import COMMAND


def test_it_serves_simulates_and_exports_without_the_extra_or_posix_modules(sqlite_url):
    with Server(sqlite_url, COMMAND) as server, httpx.Client(base_url=server.url, timeout=120) as client:
        upload(client, [TRIANGLE])
        assert result_of(client, 1)["summary"]["net_paid_ultimate"] == pytest.approx(165 + 165 * 1.1 + 80 * 1.65)
        for path in ("/studies/1", f"{API}/studies/1/export/xlsx", f"{API}/studies/1/export/pdf"):
            assert client.get(path).status_code == 200
        study = start_study(client, "dfa", files_in(EXAMPLES / "dfa"), set="run.trials=200")
        assert finished(client, study["job"]["id"])["state"] == "done"
        ok(client.get("/healthz"))


@pytest.mark.parametrize(
    ("setting", "address", "library"),
    [("DATABASE_URL", "postgresql:///unused", "psycopg"), ("BROKER_URL", "redis://127.0.0.1:0", "celery")],
)
def test_a_setting_that_needs_the_extra_says_so(cli, monkeypatch, sqlite_url, setting, address, library):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.setenv("RESERVE_REVIEW_DATABASE_URL", sqlite_url)
    monkeypatch.setenv(f"RESERVE_REVIEW_{setting}", address)
    status, _, error = cli("worker")
    assert (status, "`server` extra" in error) == (2, True)
