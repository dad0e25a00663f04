import threading
from contextlib import closing
from itertools import count

import pytest
from fastapi.testclient import TestClient

from app.db.database import Database, schema_revision
from app.server import create_app
from app.settings import Settings
from tests.support.api import API, ok, result_of, upload
from tests.support.team import TRIANGLE, Team, contents, team_on


@pytest.fixture
def on(cli, monkeypatch):
    def run(database_url, *arguments):
        monkeypatch.setenv("RESERVE_REVIEW_DATABASE_URL", database_url)
        return cli(*arguments)

    return run


def stored_in(url):
    with closing(Database(url)) as database:
        return contents(database, but=["logins"])


def test_a_laptops_work_moves_to_postgresql_and_back_row_for_row(on, sqlite_url, postgresql_url, tmp_path):
    def work(client):
        for example in ("reserves", "stop-loss"):
            ok(client.post(f"{API}/examples/{example}"))
        ok(client.post(f"{API}/studies/1/copies", json={"name": "Ünïcode “copy”"}))
        ok(client.post(f"{API}/studies/1/revisions/1/sign-off", json={"action": "finalise"}))

    with team_on(sqlite_url, work) as laptop:
        token = ok(laptop.analyst.post(f"{API}/tokens", json={"name": "Script"}))["secret"]
        answers = [result_of(laptop.viewer, study) for study in (1, 2, 3)]
        assert on(postgresql_url, "restore", tmp_path / "test.sqlite3")[0] == 0  # the live file itself
    assert on(postgresql_url, "backup", tmp_path / "backup")[0] == 0
    assert on(f"sqlite:///{tmp_path / 'back.sqlite3'}", "restore", tmp_path / "backup")[0] == 0
    assert stored_in(sqlite_url) == stored_in(postgresql_url) == stored_in(f"sqlite:///{tmp_path / 'back.sqlite3'}")
    assert (tmp_path / "backup").stat().st_mode & 0o077 == 0

    with TestClient(create_app(Settings(database_url=postgresql_url))) as client:
        team = Team(client.app)
        assert [result_of(team.with_token(token), study) for study in (1, 2, 3)] == answers
        assert upload(team.analyst, [TRIANGLE])["study_ids"] == [4]


def test_a_backup_taken_amid_edits_is_of_one_moment(on, store_client, database_url, tmp_path):
    upload(store_client, [TRIANGLE])
    stop, statuses = threading.Event(), []

    def keep_editing():
        for turn in count():
            changes = {"changes": {"commentary": f"Edit {turn}"}}
            statuses.append(store_client.patch(f"{API}/studies/1/assumptions", json=changes).status_code)
            if stop.is_set():
                return

    (editor := threading.Thread(target=keep_editing)).start()
    try:
        for name in "abc":
            acknowledged = len(statuses)
            assert on(database_url, "backup", tmp_path / name)[0] == 0
            kept = stored_in(f"sqlite:///{tmp_path / name}")
            edits = [event for event in kept["audit_events"] if event.action == "study.revised"]
            assert kept["studies"][0].latest_revision == len(kept["revisions"]) == len(edits) + 1 > acknowledged
    finally:
        stop.set()
        editor.join()
    assert set(statuses) == {200}
    assert len(statuses) > 3


def test_a_running_server_sees_a_restore_into_its_empty_database_and_no_second(
    on, store_client, database_url, tmp_path
):
    source = f"sqlite:///{tmp_path / 'source.sqlite3'}"
    with TestClient(create_app(Settings(database_url=source)), "http://localhost") as client:
        upload(client, [TRIANGLE])
        answer = result_of(client, 1)
    assert on(database_url, "restore", tmp_path / "source.sqlite3")[0] == 0
    assert result_of(store_client, 1) == answer

    before = stored_in(database_url)
    status, _, err = on(database_url, "restore", tmp_path / "source.sqlite3")
    assert (status, "never overwrites" in err, stored_in(database_url)) == (2, True, before)


def test_a_backup_does_not_upgrade_and_a_restore_does(on, database_url, tmp_path):
    target = f"sqlite:///{tmp_path / 'new.sqlite3'}"
    with closing(Database(database_url)) as old:
        old.migrate("0001")
        assert on(database_url, "backup", tmp_path / "backup")[0] == 0
        with old.reading() as db:
            assert schema_revision(db.connection()) == "0001"
    assert on(target, "restore", tmp_path / "backup")[0] == 0
    assert stored_in(target)["users"] == []


def test_unusable_files_are_refused(on, client, sqlite_url, tmp_path):
    upload(client, [TRIANGLE])
    on(sqlite_url, "backup", tmp_path / "whole")
    whole = (tmp_path / "whole").read_bytes()
    assert "already exists" in on(sqlite_url, "backup", tmp_path / "whole")[2]
    assert "cannot be written" in on(sqlite_url, "backup", tmp_path / "absent" / "backup")[2]

    target = f"sqlite:///{tmp_path / 'target.sqlite3'}"
    assert "no such file" in on(target, "restore", tmp_path / "absent")[2]
    for content in (b"", b"just words", whole[: len(whole) // 2]):
        (tmp_path / "bad").write_bytes(content)
        status, _, err = on(target, "restore", tmp_path / "bad")
        assert (status, "not a backup" in err) == (2, True)
    assert not (tmp_path / "target.sqlite3").exists()
