"""What every use case is given: who is acting, in which workspace, on which store."""

import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Generic, Literal, TypeVar
from weakref import WeakValueDictionary

from sqlalchemy.orm import Session

from app.data.dataset import Dataset
from app.db.database import Database, is_outage
from app.db.models import AccountEvent, AuditEvent, Owned
from app.exhibits.model import Result
from app.services.errors import Forbidden, NotFound
from app.services.jobs.broker import Broker
from app.services.jobs.leases import Leases
from app.settings import Settings

log = logging.getLogger(__name__)
RoleName = Literal["viewer", "analyst", "reviewer", "administrator"]
NO_WORKSPACE = 0
T = TypeVar("T")
OwnedRecord = TypeVar("OwnedRecord", bound=Owned)


class Role(IntEnum):
    VIEWER = 1
    ANALYST = 2
    REVIEWER = 3
    ADMINISTRATOR = 4

    @classmethod
    def named(cls, name: str) -> "Role":
        return cls[name.upper()]

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Seat:
    """A person's place in a workspace."""

    workspace_id: int
    workspace_name: str
    role: Role


@dataclass(frozen=True)
class Person:
    """A user who has shown a login or an API token."""

    id: int
    full_name: str
    seats: dict[int, Seat]  # by workspace id; a token has one
    login_id: int | None  # None for a token


@dataclass(frozen=True)
class Actor:
    name: str
    workspace_id: int
    role: Role
    person: Person | None = None  # None without accounts, in jobs and on the command line
    runs_server: bool = False  # may manage users and workspaces


LOCAL_USER = Actor("local user", workspace_id=1, role=Role.ADMINISTRATOR)
COMMAND_LINE = Actor("command line", NO_WORKSPACE, Role.ADMINISTRATOR, runs_server=True)


class Recent(Generic[T]):
    """The last few values made from immutable records, so no entry can go stale."""

    def __init__(self, size: int, places_of: Callable[[T], int] = lambda value: 1) -> None:
        """A large value may take several of the `size` places. The newest is kept however large."""
        self._size, self._places_of = size, places_of
        self._values: OrderedDict[Hashable, T] = OrderedDict()
        self._making: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """Those who want the same value at once wait for the first to make it."""
        with self._lock:
            turn = self._making.setdefault(key, threading.RLock())
        with turn:
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key]
            return self.put(key, make())

    def put(self, key: Hashable, value: T) -> T:
        with self._lock:
            self._values[key] = value
            while len(self._values) > 1 and sum(map(self._places_of, self._values.values())) > self._size:
                self._values.popitem(last=False)
        return value

    def clear(self) -> None:
        with self._lock:
            self._values.clear()


def _places_of(data: Dataset) -> int:
    """Each close of a million-row listing makes another dataset of about 100 MB; two of those fit."""
    return 1 + sum(map(len, data.tables.values())) // 100_000


class Runtime:
    """One process's hold on the store, with its caches and its pool for jobs."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.datasets: Recent[Dataset] = Recent(32, _places_of)
        self.results: Recent[Result] = Recent(64)
        self.pool = ThreadPoolExecutor(max_workers=1, thread_name_prefix="job")
        self.pooled: set[int] = set()  # the jobs that wait in the pool
        self.broker = Broker(settings.broker_url, settings.broker_queue) if settings.broker_url else None
        self.leases = Leases(self.database, settings.job_lease_seconds)
        self.has_accounts = False  # once seen, for good
        self.stopping = threading.Event()
        self._chores: list[threading.Thread] = []

    def repeat(self, chore: Callable[[], None], seconds: float) -> None:
        """Until the runtime closes, whatever fails meanwhile."""

        def loop() -> None:
            while not self.stopping.wait(seconds):
                try:
                    chore()
                except Exception as error:
                    if not is_outage(error):
                        log.exception("Housekeeping failed")

        self._chores.append(threading.Thread(target=loop, name="chore", daemon=True))
        self._chores[-1].start()

    def close(self) -> None:
        self.stopping.set()
        for chore in self._chores:
            chore.join()
        self.pool.shutdown(cancel_futures=True)
        self.database.close()


@dataclass(frozen=True)
class Context:
    runtime: Runtime
    actor: Actor

    @property
    def workspace_id(self) -> int:
        return self.actor.workspace_id

    def require(self, role: Role) -> None:
        if self.actor.role < role:
            raise Forbidden(f"This needs the {role.label} role. Ask an administrator of the workspace.")

    def reading(self) -> AbstractContextManager[Session]:
        return self.runtime.database.reading()

    def writing(self, role: Role = Role.ANALYST) -> AbstractContextManager[Session]:
        self.require(role)
        return self.runtime.database.writing()

    def find(self, db: Session, model: type[OwnedRecord], id: int, lock: bool = False) -> OwnedRecord:
        """Another workspace's record is not found, which does not give away that it exists."""
        record = db.get(model, id, with_for_update=lock or None)
        if record is None or record.workspace_id != self.workspace_id:
            raise NotFound(f"There is no {model.__name__.removesuffix('Version').lower()} {id}.")
        return record

    def audit(self, db: Session, action: str, subject: str, **details: Any) -> None:
        author = self.actor.name
        db.add(
            AuditEvent(workspace_id=self.workspace_id, author=author, action=action, subject=subject, details=details)
        )

    def audit_account(self, db: Session, action: str, username: str, **details: Any) -> None:
        db.add(AccountEvent(author=self.actor.name, action=action, subject=f"user {username}", details=details))

    def require_server_administrator(self) -> None:
        if not self.actor.runs_server:
            self.require_login()
            raise Forbidden("Only an administrator of the server may do this.")

    def require_login(self) -> Person:
        """A token must not be able to make more credentials, or to reach past its workspace."""
        if self.actor.person is None:
            raise Forbidden("This server has no accounts. Create the first with `reserve-review users add NAME`.")
        if self.actor.person.login_id is None:
            raise Forbidden("An API token cannot do this. Sign in with your password.")
        return self.actor.person
