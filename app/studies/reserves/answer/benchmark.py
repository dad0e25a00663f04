"""The benchmark: the calibrated method on one book and basis. It takes no selections, so it is kept with the book."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.calibrated.forecast import Evidence, Forecast, forecast
from app.engines.reserving.triangles import Floats
from app.findings import InputError
from app.studies.reserves.data.book import Book, assemble_book
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.forecasting.subjects import Subject, experience_of, subject_of


@dataclass(frozen=True, eq=False)
class Benchmark:
    subject: Subject
    made: Forecast  # of this one book
    first: int = 0  # the place among the subject's origins of the book's own first

    def by_origin(self, amounts: Floats) -> Floats:
        """An array of the forecast, over the book's origins."""
        return np.asarray(amounts[0, self.first :])


@kept
def benchmark_of(book: Book, basis: Basis) -> Benchmark | None:
    """The book's benchmark; None where the method cannot take the book.

    A book in its first year has no history, and so borrows the ages of its empty early origins, as on the screen.
    """
    is_new = len(book.origins) == 1 and book.empty_origins
    whole = assemble_book(book.statements, trim=False, valuation=book.valuation) if is_new else book
    try:
        subject = subject_of(whole, basis)
    except InputError:
        return None
    return Benchmark(subject, forecast(Evidence.of(experience_of([subject]))), len(whole.origins) - len(book.origins))


def untested_on(book: Book, ages: tuple[int, ...]) -> str | None:
    """What sets a book with these ages apart from those of the back-tests, to follow "untested on"."""
    if book.origin_months != 12:
        return {1: "monthly", 3: "quarterly", 6: "half-yearly"}.get(book.origin_months, "such") + " origins"
    if book.term:
        return f"{book.origin_kind} years"
    if book.current_ages[-1] < 12:
        return "a part-earned year"
    if any(age % 12 for age in (*ages, *book.current_ages)):
        return "evaluations between year ends"
    return None
