"""Docker cannot run in CI, so the commands of docker-compose.yml are run as processes."""

import json
import re
import subprocess
import tomllib
from contextlib import ExitStack

import httpx
import pytest
import yaml

from app.settings import Settings
from tests.support.api import API, finished, ok, start_study, upload
from tests.support.files import EXAMPLES, ROOT, files_in, text_file
from tests.support.server import COMMAND, Server, Worker, environment
from tests.support.services import Redis
from tests.support.team import PASSWORD

COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_each_service_has_a_health_check_and_no_secret_has_a_default():
    assert set(SERVICES) == {"web", "worker", "postgres", "redis"}
    assert all("healthcheck" in service for service in SERVICES.values())
    assert all(SERVICES[name]["volumes"] and "ports" not in SERVICES[name] for name in ("postgres", "redis"))
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", COMPOSE)) == {":?"}
    assert not re.search(r"PASSWORD=.", (ROOT / ".env.example").read_text())
    assert {name.removeprefix("RESERVE_REVIEW_").lower() for name in SERVICES["web"]["environment"]} <= set(
        Settings.model_fields
    )


def test_the_image_runs_as_a_plain_user_and_gets_what_the_wheel_needs():
    assert re.findall(r"^USER (.+)", DOCKERFILE, re.M) == ["10001"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {
        "app",
        project["project"]["readme"],
        *project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"],
    }
    assert needed <= set(re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.M))


def options_of(service):
    """As in the file, but on loopback."""
    return [word.replace("0.0.0.0", "127.0.0.1") for word in SERVICES[service]["command"][2:]]


@pytest.fixture
def log(tmp_path):
    with (tmp_path / "log").open("a+") as file:
        yield file


def test_the_composed_commands_start_together_share_the_work_and_log_no_secret(postgresql_url, log):
    with Redis() as redis, ExitStack() as running:
        shared = {"broker_url": redis.url, "log_level": "info"}
        servers = [Server(postgresql_url, options=each, log=log, **shared) for each in (options_of("web"), ())]
        worker = Worker(postgresql_url, options=options_of("worker"), log=log, **shared)

        def run(*command, typed=None):
            settings = environment(database_url=postgresql_url, **shared)
            return subprocess.run(command, env=settings, cwd=ROOT, input=typed, capture_output=True, text=True)

        for process in (*servers, worker):  # on a database that none has migrated yet
            running.push(process.launch())
        for process in (*servers, worker):
            process.ready()
        assert run(*COMMAND, "users", "add", "root", typed=PASSWORD).returncode == 0

        one, other = (httpx.Client(base_url=each.url, headers={"Origin": each.url}, timeout=120) for each in servers)
        one.post(f"{API}/sign-in", json={"username": "root", "password": PASSWORD})
        other.cookies = one.cookies
        token = ok(other.post(f"{API}/tokens", json={"name": "Script"}))["secret"]
        study = start_study(one, "dfa", files_in(EXAMPLES / "dfa"), set="run.trials=30000")
        job = finished(other, study["job"]["id"])
        assert (job["state"], job["outcome"]["processes"]) == ("done", 2)

        web_check = SERVICES["web"]["healthcheck"]["test"][2:]
        assert json.dumps(web_check)[1:-1] in DOCKERFILE
        assert run(COMMAND[0], *(word.replace(":8000", f":{servers[0].port}") for word in web_check)).returncode == 0
        worker_check = *COMMAND, *SERVICES["worker"]["healthcheck"]["test"][2:]
        assert run(*worker_check).returncode == 0
        worker.stop()
        assert (worker.process.returncode, run(*worker_check).returncode) == (0, 1)

        upload(one, [text_file("Zanzibar.csv", "origin,age,paid\n2020,12,7654321\n2020,24,7654322\n2021,12,1\n")])
        one.get("/studies/1/exhibits/Zanzibar", params={"search": "7654321"})
        answer = one.get(f"{API}/studies/1", headers={"Authorization": f"Bearer {token}"})
        for server in servers:
            server.stop()
    log.seek(0)
    written = log.read()
    assert re.search(rf"\[{answer.headers['x-request-id']}\] GET /api/v1/studies/1 200 \d+ ms root", written)
    assert f"[job-{job['id']}] Job {job['id']} is done" in written
    private = PASSWORD, token, one.cookies["reserve_review_login"], redis.password, "7654321", "Zanzibar"
    assert [word for word in private if word in written] == []
