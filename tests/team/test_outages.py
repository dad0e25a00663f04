import signal
import threading

from app.services.studies import results
from tests.support.api import API, as_upload, finished, ok, refused, start_study, upload
from tests.support.files import EXAMPLES, files_in
from tests.support.server import Worker
from tests.support.services import Redis, Relay
from tests.support.team import TRIANGLE, team_on


def test_with_the_database_down_callers_get_503_until_it_returns(postgresql_url):
    with Relay(postgresql_url) as relay, team_on(relay.url, job_lease_seconds=1) as team:
        upload(team.analyst, [TRIANGLE])
        relay.cut()
        answers = [
            team.analyst.get(f"{API}/studies/1/result"),
            team.analyst.patch(f"{API}/studies/1", json={"name": "New"}),
            team.visitor().post(f"{API}/sign-in", json={"username": "analyst", "password": "any"}),
            team.visitor().get("/healthz"),
        ]
        for answer in answers:
            assert "database cannot be reached" in refused(answer, 503)["message"]
            assert answer.headers["retry-after"]
        page = team.analyst.get("/studies/1")
        assert (page.status_code, "database cannot be reached" in page.text) == (503, True)

        relay.mend()
        ok(team.analyst.patch(f"{API}/studies/1", json={"name": "New"}))
        ok(team.visitor().get("/healthz"))


def test_a_job_outlasts_an_outage_of_the_database(postgresql_url, monkeypatch):
    with Relay(postgresql_url) as relay, team_on(relay.url, job_lease_seconds=1) as team:
        run_study, runs = results.run_study, []

        def run_then_lose_the_database(*arguments):
            runs.append(run_study(*arguments))
            if len(runs) == 1:
                accepted.wait()
                relay.cut()
            return runs[-1]

        accepted = threading.Event()
        monkeypatch.setattr(results, "run_study", run_then_lose_the_database)
        study = start_study(team.analyst, "dfa", files_in(EXAMPLES / "dfa"))
        accepted.set()
        team.runtime.pool.submit(relay.mend).result()  # once the first attempt has failed
        assert finished(team.analyst, study["job"]["id"])["state"] == "done"
        assert len(runs) == 2


def test_with_the_broker_down_jobs_get_503_and_the_same_processes_recover(sqlite_url):
    with Redis() as redis:
        shared = {"broker_url": redis.url, "job_lease_seconds": 2}
        with team_on(sqlite_url, **shared) as team, Worker(sqlite_url, **shared) as worker:
            analyst, files = team.analyst, files_in(EXAMPLES / "dfa")
            worker.signal(signal.SIGSTOP)  # so that the first job's message is still in the broker when that is lost
            accepted = start_study(analyst, "dfa", files)
            redis.stop()
            worker.signal(signal.SIGCONT)

            answer = analyst.post(f"{API}/studies", files=as_upload(files), data={"kind": "dfa"})
            assert "job queue cannot be reached" in refused(answer, 503)["message"]
            refused(analyst.get("/healthz"), 503)
            assert ok(analyst.get(f"{API}/studies"))["total"] == 1
            upload(analyst, [TRIANGLE])  # work that needs no job goes on

            redis.start()
            ok(analyst.get("/healthz"))
            for study in (accepted, start_study(analyst, "dfa", files)):
                assert finished(analyst, study["job"]["id"])["state"] == "done"
