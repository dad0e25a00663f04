"""A backup is a SQLite file, whichever database it came from. So restoring one also moves work between databases."""

import errno
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, MetaData, Table, exc, func, inspect, select, text

from app.db.database import Database, is_full, is_outage, schema_revision
from app.findings import InputError

# Logins and half-finished chunks mean nothing on another day.
_LEFT_OUT = {"alembic_version", "logins", "sign_in_attempts", "job_chunks"}
_BULKY = {"uploaded_files", "staged_files", "data_tables", "results"}
Counts = dict[str, int]


def back_up(source: Database, path: Path) -> Counts:
    """Copies one moment's state without stopping writers. The file appears whole or not at all."""
    if os.path.exists(path):
        raise InputError.of("file-exists", "This file already exists.", "Choose another name.", file=str(path))
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
            partial = Path(folder, "partial")
            partial.touch(mode=0o600)
            counts = _snapshot(source, partial)
            os.replace(partial, path)
    except OSError as error:
        message = f"The backup cannot be written: {error.strerror}."
        raise InputError.of("cannot-write", message, "Choose another folder.", file=str(path)) from None
    return counts


def restore(path: Path, target: Database) -> Counts:
    """Into a database with no work in it, in one transaction. An older release's backup is upgraded on the way."""
    _check_readable(path)
    with tempfile.TemporaryDirectory() as folder:
        with _opened(path) as backup:
            _check_sound(backup)
            try:
                _snapshot(backup, Path(folder, "upgraded"))
            except OSError as error:
                message = f"A working copy cannot be written in {tempfile.gettempdir()}: {error.strerror}."
                raise InputError.of("cannot-write", message, "Free some space, or set TMPDIR.") from None
        with _opened(Path(folder, "upgraded")) as upgraded:
            upgraded.migrate()
            target.migrate()
            with target.explaining(), upgraded.reading() as source, target.writing() as db:
                _require_empty(db.connection())
                return _copy(source.connection(), db.connection())


@contextmanager
def _opened(path: Path) -> Iterator[Database]:
    with closing(Database(URL.create("sqlite", database=str(path)))) as database:
        yield database


def _check_readable(path: Path) -> None:
    try:
        is_file = stat.S_ISREG(path.stat().st_mode)
        if is_file:
            path.open("rb").close()
    except (FileNotFoundError, NotADirectoryError):
        is_file = False
    except OSError as error:
        remedy = "A backup is readable by its owner alone. Restore as that user, or change the file's owner."
        raise _cannot_open(path, error.strerror, remedy) from None
    if not is_file:
        raise InputError.of("no-file", "There is no such file.", "Give a backup or a SQLite database.", file=str(path))


def _cannot_open(path: Path | str, cause: object, remedy: str) -> InputError:
    message = f"This file cannot be opened: {cause}. Nothing was restored."
    return InputError.of("cannot-open", message, remedy, file=str(path))


def _check_sound(backup: Database) -> None:
    try:
        with backup.reading() as db:
            sound = db.scalar(text("PRAGMA integrity_check(1)")) == "ok" and inspect(db.connection()).has_table(
                "studies"
            )
    except exc.DBAPIError as error:
        if is_outage(error):
            remedy = "Stop what is using it, or copy it, with any -wal file beside it, to a folder that you may write."
            raise _cannot_open(backup.name, error.orig, remedy) from None
        sound = False
    if not sound:
        message = "This is not a backup of Reserve Review, or it is damaged. Nothing was restored."
        raise InputError.of("not-a-backup", message, "Try another copy.", file=backup.name)


def _snapshot(source: Database, path: Path) -> Counts:
    """At the source's own schema: a backup taken before an upgrade must not be what upgrades it."""
    with source.explaining(), source.engine.connect() as connection, _opened(path) as copy:
        if not source.is_sqlite:
            connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        revision = schema_revision(connection)
        if revision is None:
            message = f"The database {source.name} holds nothing of Reserve Review's."
            raise InputError.of("empty-database", message, "Check RESERVE_REVIEW_DATABASE_URL.")
        try:
            copy.migrate(revision)
            with copy.writing() as db:
                counts = _copy(connection, db.connection())
            with closing(copy.engine.raw_connection()) as raw:
                raw.cursor().execute("PRAGMA journal_mode=DELETE")  # one file, which opens on read-only media too
        except Exception as error:
            if copy.has_lacked_room or is_full(error):  # which is no fault of the source's
                raise OSError(errno.ENOSPC, "the disk is full") from None
            raise
    return counts


def _tables(connection: Connection) -> list[Table]:
    """Each after those that it refers to."""
    schema = MetaData()
    schema.reflect(connection)
    return [table for table in schema.sorted_tables if table.name not in _LEFT_OUT]


def _require_empty(connection: Connection) -> None:
    if connection.dialect.name == "postgresql":
        connection.execute(text("LOCK TABLE workspaces, users IN EXCLUSIVE MODE"))  # all other records hang on these
    for table in _tables(connection):
        if (connection.scalar(select(func.count()).select_from(table)) or 0) > (table.name == "workspaces"):
            message = "The database already holds work or users, and a restore never overwrites."
            remedy = "Set RESERVE_REVIEW_DATABASE_URL to a new, empty database."
            raise InputError.of("database-in-use", message, remedy)


def _copy(source: Connection, target: Connection) -> Counts:
    originals = {table.name: table for table in _tables(source)}
    target.execute(text("DELETE FROM workspaces"))  # the one that a new database comes with
    counts = {}
    for table in _tables(target):
        original, counts[table.name] = originals[table.name], 0
        query = select(original).order_by(*original.primary_key)
        batches = source.execute(query.execution_options(yield_per=4 if table.name in _BULKY else 5000))
        for rows in batches.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in rows])
            counts[table.name] += len(rows)
        if target.dialect.name == "postgresql" and "id" in table.c and counts[table.name]:
            target.execute(select(func.setval(func.pg_get_serial_sequence(table.name, "id"), func.max(table.c.id))))
    return counts
