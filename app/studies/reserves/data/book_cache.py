"""Keeps what an edit leaves unchanged, so that a review after one selection recomputes little else.

Books and positions never change and compare by identity, so nothing kept can go stale.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from app.cache import WORKINGS
from app.data.statements import Statement
from app.studies.reserves.data.book import AS_GIVEN, Book, assemble_book
from app.studies.reserves.selections.dating import Periods

P = ParamSpec("P")
T = TypeVar("T")


def kept_book(
    statements: Sequence[Statement],
    valuation_year: int | None,
    valuation: int | None = None,
    periods: Periods = AS_GIVEN,
) -> Book:
    """The same book for the same statements. They compare by identity, as hashing would cost as much as reading."""
    key = *map(id, statements), valuation_year, valuation, periods.model_dump_json()

    def make() -> tuple[Book, list[Statement]]:
        # The entry holds the statements, so that their ids cannot pass to others.
        return assemble_book(statements, valuation_year, valuation=valuation, periods=periods), [*statements]

    return WORKINGS.get(key, make, 300 * sum(len(each.values) for each in statements))[0]


def kept(function: Callable[P, T]) -> Callable[P, T]:
    """Keeps the results of a function of a book or a position, and of other hashable arguments."""

    @wraps(function)
    def ask(*arguments: P.args, **named: P.kwargs) -> T:
        first: Any = arguments[0]
        book: Book = first if isinstance(first, Book) else first.book
        return book.keep((function, *arguments, *named.items()), lambda: function(*arguments, **named))

    return ask
