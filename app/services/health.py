"""Whether the server can do its work: the database answers and has room, and the broker answers."""

import asyncio
import shutil
import threading
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from sqlalchemy import text

from app.cache import MEGABYTE
from app.db.database import Database
from app.services.context import Runtime
from app.services.errors import Unavailable

SECONDS = 5.0
LEAST_FREE = 16 * MEGABYTE
UNREACHABLE = "The database cannot be reached just now. Saved work is safe. Try again shortly."
DISK_FULL = (
    "The server's disk is full, or refuses to write, so nothing more can be saved. Saved work is safe. "
    "Free some space there and try again."
)


class HealthCheck:
    """One probe at a time, on a thread of its own: requests that wait on a frozen database may hold all the others."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._probe: Future[None] | None = None
        self._silence = UNREACHABLE

    async def passed(self) -> None:
        """Raises what is wrong."""
        if self._probe is None or self._probe.done():
            self._probe = Future()
            self._probe.set_running_or_notify_cancel()  # so that one who stops waiting cannot cancel it
            threading.Thread(target=self._run, args=[self._probe], name="health", daemon=True).start()
        try:
            await asyncio.wait_for(asyncio.wrap_future(self._probe), SECONDS)
        except TimeoutError:
            raise Unavailable(self._silence) from None

    def _run(self, probe: Future[None]) -> None:
        try:
            self._silence = UNREACHABLE
            _check_database(self._runtime.database)
            if self._runtime.broker:
                self._silence = "The job queue cannot be reached just now. Try again shortly."
                self._runtime.broker.check()
        except Exception as error:
            probe.set_exception(error)
        else:
            probe.set_result(None)


def _check_database(database: Database) -> None:
    with database.reading() as db:
        db.execute(text("SELECT 1"))
    if database.is_sqlite:
        with suppress(OSError):
            if shutil.disk_usage(Path(database.name).parent).free < LEAST_FREE:
                raise Unavailable(DISK_FULL)
    if database.has_lacked_room:
        _try_writing(database)
        database.has_lacked_room = False


def _try_writing(database: Database) -> None:
    """About 4 MB, which is more than SQLite holds back in memory, and then takes it back."""
    rows = "SELECT zeroblob(4000000)" if database.is_sqlite else "SELECT generate_series(1, 100000)"
    with database.writing() as db:
        db.execute(text(f"CREATE TABLE room_check AS {rows} AS filler"))
        db.rollback()
