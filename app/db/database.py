"""Connections, transactions and migrations, alike on SQLite and PostgreSQL."""

import errno
import selectors
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Engine, Update, create_engine, event, exc, make_url, text
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.orm import Session

from app.findings import InputError
from app.resources import folder

_MIGRATION_LOCK = 0x5245_5356  # any number that other users of the PostgreSQL server are unlikely to choose
# Without these, a request to a database that has gone silent would wait for many minutes.
_POSTGRESQL_TIMEOUTS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 20_000,
}
_PING_SECONDS = 3
_SQLITE_OUTAGES = ("SQLITE_BUSY", "SQLITE_CANTOPEN", "SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY")
_POSTGRESQL_OUTAGES = ("08", "40", "53", "57", "58")  # classes of SQLSTATE


class Database:
    def __init__(self, url: str | URL) -> None:
        self.engine = _engine(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        # SQLite's own wait for its one writer polls; a lock hands over at once.
        self._writer: AbstractContextManager[Any] = threading.Lock() if self.is_sqlite else nullcontext()
        self._for_writing = self.engine.execution_options(writing=True)
        self.has_lacked_room = False  # since the health check last found some
        event.listen(self.engine, "handle_error", self._note)

    def _note(self, failure: ExceptionContext) -> None:
        if is_full(failure.original_exception):
            self.has_lacked_room = True

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """One transaction, committed whole or not at all. Never open one inside another."""
        with self._writer, Session(self._for_writing, expire_on_commit=False) as session, session.begin():
            yield session

    def change(self, statement: Update) -> int:
        """One statement, giving the rows it changed. A process that stalls here leaves no PostgreSQL row locked."""
        if self.is_sqlite:
            with self.writing() as session:
                return session.connection().execute(statement).rowcount
        with self.engine.connect() as connection:
            return connection.execution_options(isolation_level="AUTOCOMMIT").execute(statement).rowcount

    def migrate(self, revision: str = "head") -> None:
        """Processes that start together take turns. A newer release's database is refused before any write."""
        with self.explaining():
            with self.reading() as session:
                schema_revision(session.connection())
            if self.is_sqlite:
                self._use_write_ahead_log()
            with self.writing() as session:
                if not self.is_sqlite:
                    session.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
                schema_revision(session.connection())
                command.upgrade(alembic_config(session.connection()), revision)

    def _use_write_ahead_log(self) -> None:
        """The file remembers it. SQLite does not wait for this one lock, so we do."""
        deadline = time.monotonic() + 60
        with closing(self.engine.raw_connection()) as connection:
            while True:
                try:
                    connection.cursor().execute("PRAGMA journal_mode=WAL")
                    return
                except sqlite3.OperationalError as error:
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                        raise
                    time.sleep(0.05)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """For commands: turns the driver's error into a message that names the database, without its password."""
        try:
            yield
        except (exc.DBAPIError, sqlite3.Error) as error:
            cause = str(getattr(error, "orig", error)).partition("\n")[0].rstrip(".")
            message = f"The database {self.name} cannot be used: {cause}."
            remedy = "Free some space on its disk." if is_full(error) else "Check that it is running and undamaged."
            raise InputError.of("database-unusable", message, remedy) from None

    @property
    def name(self) -> str:
        url = self.engine.url
        return str(url.database) if self.is_sqlite else f"{url.database} on {url.host or 'this machine'}"

    def close(self) -> None:
        self.engine.dispose()


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(folder("migrations")).replace("%", "%%"))
    return config


def schema_revision(connection: Connection) -> str | None:
    """The last migration applied, or None for an empty database. One that this release does not know is refused."""
    found = MigrationContext.configure(connection).get_current_revision()
    known = {script.revision for script in ScriptDirectory.from_config(alembic_config(connection)).walk_revisions()}
    if found is not None and found not in known:
        message = (
            f"This database was written by a newer release of Reserve Review: its schema is {found}, "
            f"and this release knows up to {max(known)}. It has not been changed."
        )
        raise InputError.of("newer-database", message, "Upgrade Reserve Review.")
    return found


def is_outage(error: BaseException) -> bool:
    """Whether the database is down, full or too busy, so that the same request may work later."""
    if not isinstance(error, exc.DBAPIError):
        # The pool has no class for giving up on connections that open and then answer no ping.
        return isinstance(error, exc.TimeoutError) or error.args == ("This connection is closed",)
    if isinstance(error.orig, sqlite3.Error):
        return getattr(error.orig, "sqlite_errorname", "").startswith(_SQLITE_OUTAGES)
    state = getattr(error.orig, "sqlstate", None) or "08"  # a failed connection has none
    return error.connection_invalidated or (
        isinstance(error, exc.OperationalError) and state[:2] in _POSTGRESQL_OUTAGES
    )


def is_full(error: BaseException) -> bool:
    """Whether a write failed for want of room. SQLite reports a quota or a limit on a file's size as a failed write."""
    cause = getattr(error, "orig", error)
    return (
        getattr(cause, "sqlite_errorname", None) in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")
        or getattr(cause, "sqlstate", None) == "53100"
        or (isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG))
    )


def _engine(address: str | URL) -> Engine:
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return _postgresql_engine(url)
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return _sqlite_engine(url)
    remedy = "Give sqlite:///path/to/file or postgresql://user:password@host/database."
    raise InputError.of("database-url", "RESERVE_REVIEW_DATABASE_URL names no database that can be used.", remedy)


def _postgresql_engine(url: URL) -> Engine:
    try:
        engine = create_engine(
            url.set(drivername="postgresql+psycopg"),
            connect_args={name: value for name, value in _POSTGRESQL_TIMEOUTS.items() if name not in url.query},
            pool_size=10,
            max_overflow=30,
            hide_parameters=True,
        )
    except ImportError:
        remedy = "Install Reserve Review with its `server` extra."
        raise InputError.of("no-driver", "The driver for PostgreSQL is not installed.", remedy) from None
    event.listen(engine, "checkout", _ping)
    return engine


def _ping(connection: Any, *_: Any) -> None:
    """In place of the pool's own ping, which waits for ever on a frozen server whose machine keeps the line open."""
    from psycopg import OperationalError, pq

    line = connection.pgconn
    try:
        line.send_query(b"")
        with selectors.DefaultSelector() as selector:
            selector.register(line.socket, selectors.EVENT_READ)
            while True:
                while line.is_busy():
                    if not selector.select(_PING_SECONDS):
                        raise exc.InvalidatePoolError
                    line.consume_input()
                if (result := line.get_result()) is None:
                    return
                if result.status != pq.ExecStatus.EMPTY_QUERY:
                    raise exc.InvalidatePoolError
    except OperationalError:
        raise exc.InvalidatePoolError from None


def _sqlite_engine(url: URL) -> Engine:
    try:
        Path(url.database or "").parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        message = f"The folder for the database {url.database} cannot be made: {error.strerror}."
        raise InputError.of("database-unusable", message, "Set RESERVE_REVIEW_DATABASE_URL to another.") from None
    engine = create_engine(url, connect_args={"timeout": 60}, pool_size=10, max_overflow=-1, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        connection.isolation_level = None  # the driver's own BEGIN comes late and leaves out schema changes
        connection.execute("PRAGMA synchronous=FULL")  # what is acknowledged survives a power cut
        connection.execute("PRAGMA foreign_keys=ON")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writing") else "BEGIN")

    return engine
