"""The one cache: values made from inputs that never change, kept up to a size."""

import threading
from collections.abc import Callable, Hashable
from functools import partial, wraps
from typing import Any, Generic, ParamSpec, TypeVar
from weakref import WeakValueDictionary

from cachetools import LRUCache

P = ParamSpec("P")
T = TypeVar("T")
MEGABYTE = 2**20


def bytes_of(value: Any) -> int:
    """Roughly the memory that a value takes: its `nbytes`, or the sum over a list, tuple or dict."""
    if isinstance(value, list | tuple | dict):
        return sum(map(bytes_of, value.values() if isinstance(value, dict) else value))
    return int(getattr(value, "nbytes", 0))


class Cache(Generic[T]):
    """The values used most recently. The newest is kept however large. Callers must not change a value."""

    def __init__(self, size: int, places_of: Callable[[T], int] = lambda value: 1) -> None:
        """`places_of` gives the share of `size` that a value takes, such as its bytes."""
        self._places_of = places_of
        self._values: LRUCache[Hashable, tuple[T, int]] = LRUCache(size, lambda entry: min(entry[1], size))
        self._making: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T], more_places: int = 0) -> T:
        """The value, made if need be. Those who want it at once wait for the first to make it."""
        with self._lock:
            if entry := self._values.get(key):
                return entry[0]
            turn = self._making.setdefault(key, threading.RLock())
        with turn:
            with self._lock:
                entry = self._values.get(key)
            return entry[0] if entry else self.put(key, make(), more_places)

    def find(self, key: Hashable) -> T | None:
        with self._lock:
            return entry[0] if (entry := self._values.get(key)) else None

    def put(self, key: Hashable, value: T, more_places: int = 0) -> T:
        entry = value, self._places_of(value) + more_places
        with self._lock:
            self._values[key] = entry
        return value

    def clear(self) -> None:
        with self._lock:
            self._values.clear()


# What the arithmetic keeps between runs, so that an edit recomputes little else.
WORKINGS: Cache[Any] = Cache(160 * MEGABYTE, bytes_of)
forget_all = WORKINGS.clear


def remembered(function: Callable[P, T]) -> Callable[P, T]:
    """Keeps a slow calculation's results among the workings. Arrays among its arguments compare by content."""

    @wraps(function)
    def ask(*arguments: P.args, **named: P.kwargs) -> T:
        given: tuple[Any, ...] = (*arguments, *named, *named.values())
        key = tuple((each.shape, each.dtype.str, each.tobytes()) if hasattr(each, "dtype") else each for each in given)
        return WORKINGS.get((function, key), partial(function, *arguments, **named), 4 * bytes_of(given) + 10_000)

    return ask
