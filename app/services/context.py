"""What every use case is given: who is acting, in which workspace, on which store."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Generic, TypeVar

from sqlalchemy.orm import Session

from app.data.dataset import Dataset
from app.db.database import Database
from app.db.models import AuditEvent, Owned
from app.exhibits.model import Result
from app.services.errors import Forbidden, NotFound
from app.settings import Settings

T = TypeVar("T")
OwnedRecord = TypeVar("OwnedRecord", bound=Owned)


class Role(IntEnum):
    VIEWER = 1
    ANALYST = 2
    REVIEWER = 3
    ADMINISTRATOR = 4


@dataclass(frozen=True)
class Actor:
    name: str
    workspace_id: int
    role: Role


LOCAL_USER = Actor("local user", workspace_id=1, role=Role.ADMINISTRATOR)


class Recent(Generic[T]):
    """The last few values made from immutable records, so no entry can go stale."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, T] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        return self.put(key, make())

    def put(self, key: Hashable, value: T) -> T:
        with self._lock:
            self._values[key] = value
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        return value

    def clear(self) -> None:
        with self._lock:
            self._values.clear()


class Runtime:
    """One process's hold on the store, with its caches and its pool for jobs."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.datasets: Recent[Dataset] = Recent(32)
        self.results: Recent[Result] = Recent(64)
        self.pool = ThreadPoolExecutor(max_workers=1, thread_name_prefix="job")
        self.stopping = threading.Event()

    def close(self) -> None:
        self.stopping.set()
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
            raise Forbidden(f"This needs the {role.name.lower()} role. Ask an administrator of the workspace.")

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
