"""Tells a line that still has just its suggested selections from one that has been worked on."""

from app.studies.reserves.analysis import analyse
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.recipes import BASES
from app.studies.reserves.selections.fields import BasisChoices
from app.studies.reserves.selections.prior import rolled
from app.studies.reserves.selections.suggested import suggest

_CLEARED: dict[str, BasisChoices] = dict.fromkeys(BASES, BasisChoices())


def cleared(assumptions: ReserveAssumptions) -> ReserveAssumptions:
    """The assumptions without their selections."""
    return assumptions.model_copy(update=_CLEARED)


def is_as_suggested(book: Book, assumptions: ReserveAssumptions) -> bool:
    """Whether the selections are those that would be suggested for the book."""
    bare = cleared(assumptions).model_copy(update={"prior": None, "year_start": None, "commentary": ""})
    suggested = book.keep((is_as_suggested, bare.model_dump_json()), lambda: suggest(book, bare))
    return all(assumptions.of_basis(basis) == suggested.of_basis(basis) for basis in BASES)


def moved_on(
    assumptions: ReserveAssumptions, book: Book, onto: Book, shift_weights: bool = False
) -> ReserveAssumptions:
    """A line's assumptions for new data. Suggested selections are made afresh, and a later date gets its bridge."""
    moved = assumptions
    if onto.valuation > book.valuation:
        moved = rolled(assumptions, analyse(book, assumptions), onto, shift_weights)
    return suggest(onto, cleared(moved)) if is_as_suggested(book, assumptions) else moved
