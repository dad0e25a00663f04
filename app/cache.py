"""The one cache: values made from inputs that never change, kept up to a size."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial, wraps
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar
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


def _pieces_of(value: Any) -> list[Any] | None:
    """What other values may hold too, as each revision's result holds an exhibit until an edit changes it."""
    members = value if isinstance(value, tuple) else [value]
    named = [each.pieces for each in members if hasattr(each, "pieces")]
    return [piece for pieces in named for piece in pieces] if named or value is None else None


class _Entry(NamedTuple):
    value: Any
    places: int  # of its own
    pieces: dict[int, tuple[Any, int]]  # each with its places, by its id


class Cache(Generic[T]):
    """The values used most recently. The newest is kept however large. Callers must not change a value."""

    def __init__(self, size: int, places_of: Callable[[T], int] = lambda value: 1) -> None:
        """`places_of` gives the share of `size` that a value takes. In bytes, shared `pieces` count once."""
        self.size, self.used = size, 0
        self._places_of = places_of
        # Bounded in `put`, since entries that share pieces have no size of their own.
        self._entries: LRUCache[Hashable, _Entry] = LRUCache(math.inf)
        self._holders: Counter[int] = Counter()
        self._making: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T], guess: int = 0) -> T:
        """The value, made if need be. Those who want it at once wait for the first to make it."""
        with self._lock:
            if entry := self._entries.get(key):
                return entry.value
            turn = self._making.setdefault(key, threading.RLock())
        with turn:
            with self._lock:
                entry = self._entries.get(key)
            return entry.value if entry else self.put(key, make(), guess)

    def find(self, key: Hashable) -> T | None:
        with self._lock:
            return entry.value if (entry := self._entries.get(key)) else None

    def put(self, key: Hashable, value: T, guess: int = 0) -> T:
        """`guess` is the places of what a value holds but cannot count, unless it is None or names its pieces."""
        places, pieces = self._places_of(value), {}
        if self._places_of is bytes_of and (named := _pieces_of(value)) is not None:
            pieces, guess = {id(each): (each, bytes_of(each)) for each in named}, 1_000
            places = max(places - sum(size for _, size in pieces.values()), 0)
        entry = _Entry(value, places + guess, pieces)
        with self._lock:
            if key in self._entries:
                self._release(self._entries.pop(key))
            self._entries[key] = entry
            self.used += entry.places + sum(size for at, (_, size) in pieces.items() if at not in self._holders)
            self._holders.update(pieces.keys())
            while self.used > self.size and len(self._entries) > 1:
                self._release(self._entries.popitem()[1])
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._holders.clear()
            self.used = 0

    def _release(self, entry: _Entry) -> None:
        self.used -= entry.places
        for at, (_, size) in entry.pieces.items():
            self._holders[at] -= 1
            if not self._holders[at]:
                del self._holders[at]
                self.used -= size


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
