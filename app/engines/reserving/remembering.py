"""Remembers slow calculations on arrays, so that an edit elsewhere in a study does not repeat them."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")
_FORGETTERS: list[Callable[[], None]] = []


class _Call:
    """Arguments that compare by content."""

    def __init__(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> None:
        self.arguments, self.named = arguments, named
        self._key = tuple(map(_content, (*arguments, *named, *named.values())))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Call) and self._key == other._key


def _content(argument: Any) -> Hashable:
    return (argument.shape, argument.dtype.str, argument.tobytes()) if isinstance(argument, np.ndarray) else argument


def remembered(function: Callable[P, T]) -> Callable[P, T]:
    """Callers share the result, and must not change it."""

    @lru_cache(maxsize=32)
    def answer(call: _Call) -> T:
        return function(*call.arguments, **call.named)

    @wraps(function)
    def ask(*arguments: P.args, **named: P.kwargs) -> T:
        return answer(_Call(arguments, named))

    _FORGETTERS.append(answer.cache_clear)
    return ask


def forget_all() -> None:
    for forget in _FORGETTERS:
        forget()
