"""A health plan's members."""

import numpy as np

from app.engines.reserving.triangles import Floats
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept


def has_members(book: Book) -> bool:
    """Whether the book's exposure was given as members."""
    said = (each for statement in book.statements for each in statement.findings)
    return any(each.code == "exposure-unit" and each.found == "members" for each in said)


@kept
def members_of(book: Book) -> Floats | None:
    """By month, NaN where there are none; None where no month has any."""
    members = book.per_origin("exposure")
    return np.where(members > 0, members, np.nan) if members is not None and (members > 0).any() else None
