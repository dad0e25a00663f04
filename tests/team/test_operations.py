"""A frozen database, a full disk, an unknown certificate and a killed parent. Each is the test's own."""

import errno
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import suppress
from types import SimpleNamespace

import httpx
import pytest
from sqlalchemy import event, text

from app.db import database
from app.findings import InputError
from app.services import health
from app.services.errors import Unavailable
from app.services.jobs.broker import Broker
from tests.support.api import API, as_upload, ok, refused, upload
from tests.support.files import text_file
from tests.support.server import Server, eventually
from tests.support.services import Redis, Relay, program
from tests.support.team import TRIANGLE, team_on


def test_a_frozen_database_gives_503_and_hangs_nothing(postgresql_url, monkeypatch):
    with Relay(postgresql_url) as relay, team_on(f"{relay.url}?connect_timeout=2") as team:
        ok(team.analyst.get("/healthz"))
        with monkeypatch.context() as patch:
            patch.setattr(health, "SECONDS", 0.2)
            patch.setattr(database, "_PING_SECONDS", 0.3)
            relay.freeze()
            for path in ("/healthz", "/healthz", f"{API}/studies"):
                assert "database cannot be reached" in refused(team.analyst.get(path), 503)["message"]
        relay.mend()
        eventually(lambda: team.visitor().get("/healthz").is_success)
        ok(team.analyst.get(f"{API}/studies"))


def assert_full(answer):
    assert "disk is full" in refused(answer, 503)["message"]


def test_a_full_sqlite_database_is_called_full_and_fails_the_health_check_until_there_is_room(client):
    upload(client, [TRIANGLE])
    engine = client.app.state.runtime.database.engine

    def allow_no_more_pages(connection, _):
        connection.execute("PRAGMA max_page_count=1")

    event.listen(engine, "connect", allow_no_more_pages)
    engine.dispose()
    cells = (f"{1980 + at},{12 * age},{at + age * 977}" for at in range(40) for age in range(1, 41 - at))
    files = as_upload([text_file("large.csv", "\n".join(["origin,age,paid", *cells]))])
    assert_full(client.post(f"{API}/uploads", files=files, data={"company": "Another"}))
    assert_full(client.get("/healthz"))
    assert ok(client.get(f"{API}/studies"))["total"] == 1

    event.remove(engine, "connect", allow_no_more_pages)
    engine.dispose()
    ok(client.get("/healthz"))
    with engine.connect() as connection:
        assert not connection.scalar(text("SELECT count(*) FROM sqlite_master WHERE name = 'room_check'"))
    ok(client.post(f"{API}/uploads", files=files, data={"company": "Another"}))


def test_a_full_postgresql_database_is_called_full_likewise(postgresql_url):
    """Triggers in the test's own database raise the error that a full disk does."""
    full = "LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$"
    with team_on(postgresql_url) as team:
        with team.runtime.database.writing() as db:
            db.execute(text(f"CREATE FUNCTION no_row() RETURNS trigger {full}"))
            db.execute(text(f"CREATE FUNCTION no_table() RETURNS event_trigger {full}"))
            db.execute(text("CREATE TRIGGER no_row BEFORE INSERT ON uploads EXECUTE FUNCTION no_row()"))
            db.execute(text("CREATE EVENT TRIGGER no_table ON ddl_command_start EXECUTE FUNCTION no_table()"))
        assert_full(team.analyst.post(f"{API}/uploads", files=as_upload([TRIANGLE])))
        assert_full(team.visitor().get("/healthz"))
        with team.runtime.database.writing() as db:
            db.execute(text("DROP EVENT TRIGGER no_table"))
        ok(team.visitor().get("/healthz"))


def test_the_health_check_sees_a_full_disk_before_any_write_fails(client, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=4096))
    assert_full(client.get("/healthz"))


def test_an_upload_that_has_no_room_in_the_temporary_folder_is_not_called_a_bad_request(client, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", no_room)
    assert_full(client.post(f"{API}/uploads", files=as_upload([TRIANGLE])))


@pytest.mark.parametrize("name", ["IP:127.0.0.1", "DNS:another.invalid"])
def test_a_broker_over_tls_must_show_a_trusted_certificate_in_its_own_name(name, tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test"
    files = "-keyout", key, "-out", certificate, "-addext", f"subjectAltName={name}"
    subprocess.run([program("openssl"), *request.split(), *files], check=True, capture_output=True)

    def connects(query):
        try:
            Broker(redis.url + query, "test").check()
        except Unavailable as refusal:
            return "untrusted" if "certificate cannot be verified" in str(refusal) else str(refusal)
        return True

    with Redis(tls=(certificate, key)) as redis:
        assert connects("") == connects("?ssl_cert_reqs=REQUIRED") == "untrusted"
        assert connects(f"?ssl_ca_certs={certificate}") == (name.startswith("IP") or "untrusted")
        assert connects("?ssl_cert_reqs=none") is True
        with pytest.raises(InputError, match="ssl_cert_reqs must be"):
            connects("?ssl_cert_reqs=yes")


def test_web_processes_end_with_a_killed_parent_and_free_the_port(sqlite_url):
    def is_free():
        with suppress(OSError), socket.create_server(("127.0.0.1", server.port)):
            return True

    with Server(sqlite_url, options=("--processes", "2")) as server:
        try:
            ok(httpx.get(f"{server.url}/healthz", timeout=90))
            os.kill(server.process.pid, signal.SIGKILL)
            eventually(is_free, 25)
        finally:
            server.signal(signal.SIGKILL)
