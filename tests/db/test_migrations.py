import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from fastapi.testclient import TestClient
from sqlalchemy import MetaData, select, text

from app.db.database import Database
from app.db.models import Base
from app.server import create_app
from app.settings import Settings
from tests.support.api import API, ok, result_of
from tests.support.team import contents, team_on


def test_the_migrations_match_the_models_and_may_run_twice(database_url):
    with closing(Database(database_url)) as database:
        database.migrate()
        database.migrate()
        with database.reading() as db:
            context = MigrationContext.configure(db.connection(), opts={"compare_server_default": True})
            assert compare_metadata(context, Base.metadata) == []


def test_a_first_release_database_upgrades_with_its_work(database_url, tmp_path):
    app = create_app(Settings(database_url=f"sqlite:///{tmp_path / 'source.sqlite3'}"))
    with TestClient(app, "http://localhost") as client:
        for example in ("reserves", "stop-loss"):
            ok(client.post(f"{API}/examples/{example}"))
        ok(client.patch(f"{API}/studies/1/assumptions", json={"changes": {"valuation_year": 2000}}))
        answers = [result_of(client, study) for study in (1, 2)]
        work = contents(app.state.runtime.database)

    with closing(Database(database_url)) as old:
        old.migrate("0001")
        with old.writing() as db:
            (schema := MetaData()).reflect(db.connection())
            db.execute(text("DELETE FROM workspaces"))
            tables = [table for table in schema.sorted_tables if work.get(table.name)]
            for table in tables:
                db.execute(table.insert(), [row._asdict() for row in work[table.name]])
            db.execute(
                text(
                    "INSERT INTO jobs (workspace_id, task, arguments, author, state, done, total, outcome, findings, "
                    "created_at) VALUES (1, 'simulate', '{}', 'someone', 'done', 1, 1, '{}', '[]', CURRENT_TIMESTAMP)"
                )
            )
            before = [db.execute(select(table).order_by(*table.primary_key)).all() for table in tables]
        old.migrate()
        with old.writing() as db:
            assert [db.execute(select(table).order_by(*table.primary_key)).all() for table in tables] == before
            for table in ("workspaces", "audit_events") if not old.is_sqlite else ():  # the rows came with their ids
                db.execute(text(f"SELECT setval('{table}_id_seq', max(id)) FROM {table}"))

    with team_on(database_url) as team:
        assert [result_of(team.root, study) for study in (1, 2)] == answers
        assert ok(team.root.get(f"{API}/jobs/1"))["state"] == "done"


def test_many_may_migrate_one_new_database_at_once(database_url):
    databases = [Database(database_url) for _ in range(6)]
    with ThreadPoolExecutor(len(databases)) as pool:
        list(pool.map(Database.migrate, databases))
    assert len(contents(databases[0])["workspaces"]) == 1
    for database in databases:
        database.close()


@pytest.mark.parametrize("command", ["serve", "users list", "backup unwritten.sqlite3"])
def test_a_newer_releases_database_is_refused_untouched(database_url, cli, monkeypatch, tmp_path, command):
    monkeypatch.setenv("RESERVE_REVIEW_DATABASE_URL", database_url)
    monkeypatch.chdir(tmp_path)
    with closing(Database(database_url)) as database:
        database.migrate()
        with database.writing() as db:
            db.execute(text("UPDATE alembic_version SET version_num = '9999'"))
        before = contents(database)
        status, _, err = cli(*command.split())
        assert (status, "newer release" in err) == (2, True)
        assert contents(database) == before
    assert not (tmp_path / "unwritten.sqlite3").exists()


def test_not_a_byte_of_a_newer_file_changes(cli, monkeypatch, tmp_path):
    path = tmp_path / "newer.sqlite3"
    with closing(sqlite3.connect(path)) as newer:
        newer.executescript("CREATE TABLE alembic_version (version_num); INSERT INTO alembic_version VALUES ('9999')")
    before = path.read_bytes()
    monkeypatch.setenv("RESERVE_REVIEW_DATABASE_URL", f"sqlite:///{path}")
    assert cli("serve")[0] == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("DATABASE_URL", "hunter2", "names no database"),
        ("DATABASE_URL", "postgresql://someone:hunter2@/db?host=/no/such/folder", "cannot be used"),
        ("BROKER_URL", "amqp://someone:hunter2@localhost", "not a Redis address"),
        ("LOGIN_HOURS", "soon", "RESERVE_REVIEW_LOGIN_HOURS"),
    ],
)
def test_an_unusable_setting_is_explained_without_its_password(cli, monkeypatch, sqlite_url, name, value, said):
    monkeypatch.setenv("RESERVE_REVIEW_DATABASE_URL", sqlite_url)
    monkeypatch.setenv(f"RESERVE_REVIEW_{name}", value)
    status, _, err = cli("serve")
    assert (status, said in err, "hunter2" in err) == (2, True, False)
