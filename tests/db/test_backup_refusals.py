"""A backup that cannot be opened or written is not called damaged."""

import os
import sqlite3
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from app.db.backup import back_up, restore
from app.db.database import Database
from app.findings import InputError
from tests.support.files import ROOT
from tests.support.server import COMMAND, environment

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and limits")


@pytest.fixture
def database(sqlite_url):
    with closing(Database(sqlite_url)) as database:
        database.migrate()
        yield database


@contextmanager
def as_a_plain_user():
    """No permission stops root."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize(
    ("file_mode", "folder_mode", "cause"),
    [(0o000, 0o755, "Permission denied"), (0o644, 0o000, "Permission denied"), (0o444, 0o555, "")],
    ids=["the file", "its folder", "a laptop's database in a folder that may not be written"],
)
def test_a_backup_that_may_not_be_opened_is_not_called_damaged(database, file_mode, folder_mode, cause):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sound.backup")
        back_up(database, path)
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("PRAGMA journal_mode=WAL")
        path.chmod(file_mode)
        path.parent.chmod(folder_mode)
        with as_a_plain_user(), pytest.raises(InputError) as refusal:
            restore(path, database)
    assert f"cannot be opened: {cause}" in str(refusal.value)
    assert "damaged" not in str(refusal.value)


def test_a_backup_with_no_room_blames_its_own_disk_and_leaves_nothing(database, sqlite_url, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    limited = ["sh", "-c", 'ulimit -f 100; exec "$@"', "sh", *COMMAND, "backup", folder / "new.backup"]
    settings = environment(database_url=sqlite_url) | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(limited, env=settings, cwd=ROOT, capture_output=True, text=True)
    assert "The backup cannot be written: the disk is full" in done.stderr
    assert (done.returncode, list(folder.iterdir())) == (2, [])
