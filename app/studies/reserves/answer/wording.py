"""Small pieces of the review's sentences."""

import calendar
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from app.data.statements import origin_period
from app.exhibits.formats import in_words
from app.exhibits.model import Selection
from app.findings import Finding, Severity
from app.studies.reserves.data.book import Book
from app.studies.reserves.health.members import has_members


def span(origins: Sequence[str]) -> str:
    return origins[0] if len(origins) == 1 else f"{origins[0]} to {origins[-1]}"


def gathered(book: Book, selections: Sequence[Selection]) -> list[Selection]:
    """The selections, with one entry for successive origins that have the same weights for the same reason."""
    places = {origin: at for at, origin in enumerate(book.origins)}

    def run_of(numbered: tuple[int, Selection]) -> object:
        at, each = numbered
        name, _, origin = each.label.rpartition(", ")
        is_weights = name.endswith(" weights") and origin in places
        return (name, each.selected, each.reason, places[origin] - at) if is_weights else at

    found = []
    for _, run in groupby(enumerate(selections), run_of):
        first, *rest = (each for _, each in run)
        label = f"{first.label} to {rest[-1].label.rpartition(', ')[2]}" if rest else first.label
        found.append(first.model_copy(update={"label": label}))
    return found


def size_in_words(book: Book, amount: float) -> str:
    """Data in thousands cannot tell amounts apart more finely."""
    return in_words(round(amount, 0 if book.units == "thousands" else 8), book.units)


def amount_in_words(book: Book, amount: float) -> str:
    size = size_in_words(book, amount)
    return f"minus {size}" if amount < 0 and size != "0" else size


def gap_in_words(book: Book, redundancy: float) -> str:
    return f"{size_in_words(book, redundancy)} {'redundant' if redundancy > 0 else 'short'}"


def date_of(evaluation: int) -> str:
    year, month = divmod(evaluation, 100)
    return f"{calendar.monthrange(max(year, 1), month)[1]} {calendar.month_name[month]} {year}"


def origin_title(book: Book) -> str:
    if book.origin_months == 1 and has_members(book):
        return "Incurred month"
    annual = origin_period(book.origins[0], book.year_end_month)[1] == 12
    return "Origin year" if annual and book.is_dated else "Origin"


def finding_on(
    book: Book, severity: Severity, code: str, message: str, remedy: str | None = None, **place: Any
) -> Finding:
    return Finding(
        severity=severity, code=code, message=message, remedy=remedy, company=book.company_code, line=book.line, **place
    )
