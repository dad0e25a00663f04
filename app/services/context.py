"""What every use case is given: who is acting, in which workspace, on which store."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, TypeVar

from sqlalchemy.orm import Session

from app.cache import MEGABYTE, Cache, bytes_of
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
Recent = Cache  # as released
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


class Runtime:
    """One process's hold on the store, with its caches and its pool for jobs."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.datasets: Cache[Dataset] = Cache(192 * MEGABYTE, bytes_of)
        self.results: Cache[Result] = Cache(96 * MEGABYTE, bytes_of)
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

    def signer(self, name: str | None) -> str:
        """The actor's name as reports print it. `name` counts only where there are no accounts to take it from."""
        return self.actor.person.full_name if self.actor.person else name or self.actor.name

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
