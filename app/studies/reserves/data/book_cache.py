"""Keeps what an edit leaves unchanged, so that a review after one selection recomputes little else.

Books and positions never change and compare by identity, so nothing kept can go stale.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

from app.data.statements import Statement
from app.studies.reserves.data.book import Book, assemble_book

P = ParamSpec("P")
T = TypeVar("T")


class _Same:
    """Statements compared by identity, since hashing their values would cost as much as reading them."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self.statements, self._ids = statements, tuple(map(id, statements))

    def __hash__(self) -> int:
        return hash(self._ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self._ids == other._ids


@lru_cache(maxsize=12)
def _book(same: _Same, valuation_year: int | None, valuation: int | None = None) -> Book:
    return assemble_book(same.statements, valuation_year, valuation=valuation)


def kept_book(statements: Sequence[Statement], valuation_year: int | None, valuation: int | None = None) -> Book:
    return _book(_Same(statements), valuation_year, valuation)


def kept(function: Callable[P, T]) -> Callable[P, T]:
    """For a function of a book or a position, and other hashable arguments. Callers must not change its result."""

    @wraps(function)
    def ask(*arguments: P.args, **named: P.kwargs) -> T:
        first: Any = arguments[0]
        book: Book = first if isinstance(first, Book) else first.book
        return book.keep((function, *arguments, *named.items()), lambda: function(*arguments, **named))

    return ask
