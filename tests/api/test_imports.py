import pytest

from app.services.uploads import imports
from tests.support.api import API, as_upload, finished, ok, result_of
from tests.support.files import EXAMPLES, files_in, text_file


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(imports, "LARGE_BYTES", 10)


def imported(client, path, files, **fields):
    return finished(client, ok(client.post(API + path, files=as_upload(files), data=fields), 202)["id"])


def test_large_statements_import_as_a_job_with_their_options(store_client):
    job = imported(store_client, "/uploads", files_in(EXAMPLES / "reserves-as-printed"), valuation_year="2000")
    assert "2000" in result_of(store_client, job["outcome"]["study_ids"][0])["title"]
    assert store_client.get(f"/jobs/{job['id']}").url.path == "/uploads/1"


def test_large_tables_import_as_a_job(client):
    job = imported(client, "/studies", files_in(EXAMPLES / "stop-loss"), kind="stop-loss")
    assert result_of(client, job["outcome"]["study_ids"][0])["summary"]["reserve"] == pytest.approx(8_116_862, abs=1)


def test_a_failed_import_names_the_cell_and_stores_nothing(client):
    job = imported(client, "/uploads", [text_file("bad.csv", "origin,age,paid\n2020,12,1\n2020,24,lots\n2021,12,8\n")])
    assert (job["state"], job["findings"][0]["file"], job["findings"][0]["row"]) == ("failed", "bad.csv", 3)
    assert ok(client.get(f"{API}/uploads"))["total"] == 0
