"""The suggested selections, written into a stored line's assumptions so that a later release cannot move them."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy.orm import Session

from app.data.dataset import Dataset
from app.db.statements import load_statements
from app.findings import InputError
from app.studies.company.suggestions import cleared, is_as_suggested, moved_on
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.lookup import chosen_book
from app.studies.reserves.selections.suggested import suggest

Assumptions = dict[str, Any]


def written_out(db: Session, ids: Iterable[int], given: Assumptions) -> Assumptions:
    """The assumptions to store. Where they ask for suggestions, they have those for these statements."""
    if given.get("start") != "suggested":
        return given
    assumptions = ReserveAssumptions.model_validate(given)
    book = _book(db, ids, assumptions)
    try:
        assumptions = suggest(book, assumptions) if book else assumptions
    except InputError:  # the line's own page says what is wrong with them
        return given
    return assumptions.model_copy(update={"start": "chain_ladder"}).model_dump(mode="json")


def renewed(db: Session, before: Iterable[int], after: Iterable[int], given: Assumptions) -> Assumptions | None:
    """The assumptions for the statements `after`, if these hold nothing but the suggestions for those `before`."""
    assumptions = ReserveAssumptions.model_validate(given)
    bare = cleared(assumptions)
    if bare == assumptions or bare != ReserveAssumptions(line=bare.line, prior=bare.prior, year_start=bare.year_start):
        return None
    book = _book(db, before, assumptions)
    if book and is_as_suggested(book, assumptions) and (onto := _book(db, after, assumptions)):
        return moved_on(assumptions, book, onto).model_dump(mode="json")
    return None


def _book(db: Session, ids: Iterable[int], assumptions: ReserveAssumptions) -> Book | None:
    try:
        return chosen_book(Dataset(tuple(load_statements(db, list(ids)).values())), assumptions)
    except InputError:
        return None
