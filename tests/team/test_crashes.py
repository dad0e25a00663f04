"""Real processes, killed at the worst moment."""

import signal
from contextlib import closing, suppress

import httpx
import pytest

from app.db.database import Database
from app.db.models import Job, now
from app.services.jobs import queue
from app.services.uploads import imports
from tests.support.api import API, as_upload, finished, ok, result_of, start_study, upload
from tests.support.crashing import crashing_at
from tests.support.files import EXAMPLES, files_in, text_file
from tests.support.server import COMMAND, Server, Worker, eventually
from tests.support.services import Redis
from tests.support.team import TRIANGLE, contents
from tests.support.workbooks import run_of

TRIALS = 4000  # four chunks


def client_of(server):
    return httpx.Client(base_url=server.url, timeout=120)


def simulate(client):
    return start_study(client, "dfa", files_in(EXAMPLES / "dfa"), set=f"run.trials={TRIALS}")


@pytest.fixture(scope="module")
def undisturbed():
    """With no database, job or worker."""
    return run_of("dfa", files_in(EXAMPLES / "dfa"), {"run.trials": TRIALS}).result.model_dump(mode="json")


def figures(result):
    return result["summary"], result["exhibits"]


def test_a_server_killed_amid_an_upload_keeps_what_it_acknowledged_and_nothing_else(database_url):
    # By its review's first revision, an upload's file, statements and values have all been written.
    server = Server(database_url, crashing_at("INSERT INTO revisions", turn=2))
    statements = files_in(EXAMPLES / "reserves")
    with server, client_of(server) as client, closing(Database(database_url)) as database:
        upload(client, [TRIANGLE])
        acknowledged = contents(database)
        with pytest.raises(httpx.TransportError):
            upload(client, statements)
        server.stop()
        assert contents(database) == acknowledged

        server.command = COMMAND
        server.start()
        [study] = upload(client, statements)["study_ids"]
        assert result_of(client, study)["summary"]["net_carried"] == 203417


@pytest.mark.parametrize("moment", ["INSERT INTO revisions", "UPDATE jobs SET state.*'done'"], ids=["amid", "after"])
def test_a_large_import_that_was_accepted_is_stored_once_whenever_its_server_dies(client, sqlite_url, moment):
    files = files_in(EXAMPLES / "durational")
    padding = text_file("assumptions.toml", "#" * imports.LARGE_BYTES + "\n")
    [assumptions] = [file for file in files if file.name == padding.name]
    files[files.index(assumptions)] = text_file(padding.name, (padding.content + assumptions.content).decode())
    client.app.state.runtime.stopping.set()  # this process only watches
    with Server(sqlite_url, crashing_at(moment)) as server, client_of(server) as caller:
        with suppress(httpx.TransportError):
            caller.post(f"{API}/studies", files=as_upload(files), data={"kind": "durational"})
        assert server.process.wait(60) == -signal.SIGKILL
    with Server(sqlite_url, job_lease_seconds=3600):
        assert finished(client, 1)["outcome"]["study_ids"] == [1]
    assert [ok(client.get(f"{API}/{path}"))["total"] for path in ("studies", "uploads")] == [1, 1]


def test_a_lone_server_resumes_a_simulation_at_once(sqlite_url, undisturbed):
    server = Server(sqlite_url, crashing_at("INSERT INTO results"), job_lease_seconds=3600)
    with server, client_of(server) as client:
        study = simulate(client)
        assert server.process.wait(60) == -signal.SIGKILL
        server.stop()
        server.command = COMMAND
        server.start()
        assert finished(client, study["job"]["id"])["state"] == "done"
        assert figures(result_of(client, study["id"])) == figures(undisturbed)


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_another_worker_finishes_a_lost_workers_simulation(postgresql_url, undisturbed, fate):
    """A frozen worker stands for one on a machine that has gone silent: only its lease can tell."""
    with Redis() as redis, closing(Database(postgresql_url)) as database:
        shared = {"broker_url": redis.url, "job_lease_seconds": 3}
        doomed = Worker(postgresql_url, crashing_at("UPDATE job_chunks SET content", 3, fate), **shared)
        with Server(postgresql_url, **shared) as server, client_of(server) as client, doomed:
            study = simulate(client)
            eventually(lambda: sum(chunk.holder is not None for chunk in contents(database)["job_chunks"]) == 3)
            assert client.get(f"{API}/studies/{study['id']}/result").status_code == 409
            with Worker(postgresql_url, **shared):
                job = finished(client, study["job"]["id"])
            assert (job["state"], job["outcome"]["processes"]) == ("done", 2)  # the first's chunks were kept

            doomed.signal(signal.SIGCONT)
            doomed.stop()
            assert ok(client.get(f"{API}/jobs/{job['id']}")) == job
            assert figures(result_of(client, study["id"])) == figures(undisturbed)
            eventually(lambda: not contents(database)["job_chunks"])


def test_a_job_that_keeps_killing_its_runner_is_given_up(client):
    runtime = client.app.state.runtime
    with runtime.database.writing() as db:
        lost = {"state": "running", "holder": "elsewhere 1 a", "lease_until": now(), "attempts": queue.MOST_ATTEMPTS}
        db.add(Job(workspace_id=1, task="simulate", arguments={}, author="someone", **lost))
    queue.recover(runtime)
    assert [finding["code"] for finding in finished(client, 1)["findings"]] == ["interrupted"]


def test_a_starting_server_leaves_a_living_runner_its_job(client):
    runtime = client.app.state.runtime
    with runtime.database.writing() as db:
        held = {"state": "running", "holder": "elsewhere 1 a", "lease_until": runtime.leases.expiry()}
        db.add(Job(workspace_id=1, task="simulate", arguments={}, author="someone", **held))
    before = contents(runtime.database)
    queue.recover(runtime, every_queued=True)
    assert contents(runtime.database) == before
