"""Listed amounts, laid on a book's axes."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.data.statements import evaluation_at, origin_period
from app.engines.reserving.triangles import Floats
from app.studies.reserves.data.book import Book
from app.studies.reserves.inputs.fields import Entry

Place = tuple[int, int]  # the indices of an origin and an age


@dataclass(frozen=True, eq=False)
class Listed:
    """A triangle of sums, with the rows behind each."""

    values: Floats
    rows: Mapping[Place, list[int]]


def origin_index(book: Book, origin: str) -> int | None:
    """The book's origin that holds this one, which may be shorter."""
    try:
        start, months = origin_period(origin, book.year_end_month)
    except ValueError:
        return None
    age = book.current_ages[0] - (start - origin_period(book.origins[0], book.year_end_month)[0])
    within = (
        at for at, own in enumerate(book.current_ages) if months <= book.origin_months - (own - age) and own >= age
    )
    return next(within, None)


def outside(book: Book, rows: Sequence[Entry]) -> list[str]:
    """The origins of rows up to the valuation that the book does not have."""
    named = dict.fromkeys(row.origin for row in rows if row.valuation <= book.valuation)
    return [origin for origin in named if origin_index(book, origin) is None]


def laid_out(book: Book, rows: Sequence[Entry], amounts: Mapping[int, float], standing: Floats | None = None) -> Listed:
    """The sums of `amounts`, which are by row index. A cell that has no row, or lacks one of its parts, is missing.

    At each cell of a `standing` triangle, a claim instead stays at its latest row, and is nil before its first.
    """
    claims: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for at in amounts:
        claims[rows[at].claim][rows[at].valuation] = at
    by_origin = defaultdict(list)
    for (origin, _), history in claims.items():
        by_origin[origin_index(book, origin)].append((origin, sorted(history), history))
    values = np.full((len(book.origins), len(book.ages)), np.nan) if standing is None else np.abs(standing) * 0
    behind: dict[Place, list[int]] = {}
    for row, origin in enumerate(book.origins):
        for column, age in enumerate(book.ages if row in by_origin else ()):
            if age > book.current_ages[row] or (standing is not None and np.isnan(standing[row, column])):
                continue
            when = evaluation_at(origin, age, book.year_end_month)
            begun = [(dates, history) for _, dates, history in by_origin[row] if dates[0] <= when]
            if begun and (standing is not None or all(when in history for _, history in begun)):
                behind[row, column] = [history[dates[bisect(dates, when) - 1]] for dates, history in begun]
                values[row, column] = sum(amounts[at] for at in behind[row, column])
    return Listed(values, behind)


def amounts_of(rows: Sequence[Entry], measure: str) -> dict[int, float]:
    return {at: amount for at, row in enumerate(rows) if (amount := getattr(row, measure)) is not None}
