"""The figures of a screened book that come from its review, so that the two cannot differ."""

from collections.abc import Sequence
from contextlib import suppress

from app.data.statements import Statement
from app.findings import InputError
from app.studies.reserves.analysis import position_of
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import assemble_book
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.position import Position
from app.studies.reserves.selections.suggested import suggest

_STARTING = ReserveAssumptions()


def reviewed(
    statements: Sequence[Statement], as_of: int | None, valuation: int, basis: Basis, suggested: bool = False
) -> Position | None:
    """The position that the book's review has at that valuation, with the suggested selections or none."""
    with suppress(InputError):
        book = assemble_book(statements, as_of)
        book = book if book.valuation == valuation else assemble_book(statements, valuation=valuation)
        return position_of(book, basis, suggest(book, _STARTING, [basis]) if suggested else _STARTING)
    return None
