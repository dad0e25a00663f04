"""A runner's hold on a job or a chunk. It lasts while the runner lives to renew it."""

import os
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache

from sqlalchemy import update

from app.db.database import Database
from app.db.models import Job, JobChunk, now

_held: set[str] = set()  # by this process


class Leases:
    def __init__(self, database: Database, seconds: float) -> None:
        self.database, self.seconds = database, seconds

    def expiry(self) -> datetime:
        return now() + timedelta(seconds=self.seconds)

    @contextmanager
    def holding(self) -> Iterator[str]:
        """A new holder's name: machine, process and turn. Rows that bear it are renewed until the block ends."""
        holder = f"{_machine()} {os.getpid()} {uuid.uuid4().hex}"
        _held.add(holder)
        try:
            yield holder
        finally:
            _held.discard(holder)

    def renew(self) -> None:
        holders = list(_held)
        for model in (Job, JobChunk) if holders else ():
            self.database.change(update(model).where(model.holder.in_(holders)).values(lease_until=self.expiry()))


def process_of(holder: str) -> str:
    return holder.rpartition(" ")[0]


def has_lapsed(holder: str | None, until: datetime | None) -> bool:
    """A holder on this machine can be seen to have died, so a restarted server need not wait out the lease."""
    machine, _, pid = process_of(holder or "").rpartition(" ")
    if machine == _machine():
        if int(pid) == os.getpid():
            return holder not in _held
        if _has_exited(int(pid)):
            return True
    return until is None or until < now()


@cache
def _machine() -> str:
    """Containers may share a host name and still number their processes apart."""
    namespace = "/proc/self/ns/pid"
    return socket.gethostname() + (f"/{os.stat(namespace).st_ino}" if os.path.exists(namespace) else "")


def _has_exited(pid: int) -> bool:
    if os.name != "posix":  # on Windows, signal 0 is not a mere question
        return False
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
