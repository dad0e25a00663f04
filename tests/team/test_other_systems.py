"""What differs on macOS and Windows, as far as Linux can imitate it."""

import mimetypes
import re

from tests.support import spawning
from tests.support.api import finished, start_study
from tests.support.files import EXAMPLES, files_in
from tests.support.server import Worker
from tests.support.services import Redis
from tests.support.team import team_on


def test_a_worker_that_spawns_its_processes_runs_jobs(sqlite_url, tmp_path):
    with (
        Redis() as redis,
        (tmp_path / "log").open("w") as log,
        Worker(sqlite_url, spawning.COMMAND, log=log, broker_url=redis.url),
        team_on(sqlite_url, broker_url=redis.url) as team,
    ):
        job_id = start_study(team.analyst, "dfa", files_in(EXAMPLES / "dfa"))["job"]["id"]
        assert finished(team.analyst, job_id, 60)["state"] == "done"
    assert f"INFO [job-{job_id}] Job {job_id} started" in (tmp_path / "log").read_text()


def test_the_api_documentation_has_the_right_types_whatever_the_registry_says(request, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("any.js")[0] == "text/plain"
    client = request.getfixturevalue("client")
    files = re.findall(r'"(/static-offline-docs/[^"]+\.(js|css))"', client.get("/docs").text)
    types = {suffix: client.get(path).headers["content-type"].partition(";")[0] for path, suffix in files}
    assert types == {"js": "text/javascript", "css": "text/css"}
