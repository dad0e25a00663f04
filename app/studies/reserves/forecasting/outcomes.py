"""A book as it stood at an earlier valuation, with what it went on to pay."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import MAXYEAR

import numpy as np

from app.data.statements import Statement, evaluation_at
from app.engines.reserving.triangles import Floats, Indices
from app.findings import InputError
from app.studies.reserves.data.book import Book, amount_of, assemble_book
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.forecasting.subjects import Subject, subject_of, whole_book


@dataclass(frozen=True, eq=False)
class Outcome:
    subject: Subject
    until: Indices  # each origin's last age, among the subject's, at which its paid amount is now known
    payments: Floats  # by origin, from the valuation to that age

    @property
    def is_complete(self) -> bool:
        """Whether every origin was followed to the subject's last age."""
        return bool((self.until == len(self.subject.ages) - 1).all())

    @property
    def is_dense(self) -> bool:
        """Every origin up to the valuation, each with premium, and with paid and incurred above zero in every cell."""
        subject = self.subject
        due = np.array(subject.ages) <= np.array(subject.book.current_ages)[:, None]
        given = [each[due] for each in (subject.paid, subject.incurred) if each is not None]
        priced = (subject.premium > 0).all() or subject.book.per_origin(f"{subject.basis}_premium") is None
        unbroken = len(subject.now) * subject.book.origin_months >= subject.book.current_ages[0]
        return bool(unbroken and priced and all((each > 0).all() for each in given))


def with_hindsight(statements: Sequence[Statement]) -> Book:
    """Every evaluation that the statements hold, even those after their own valuation."""
    return whole_book(statements, MAXYEAR)


def outcome_of(
    statements: Sequence[Statement], year: int, hindsight: Book, basis: Basis | None = None, trim: bool = False
) -> Outcome:
    """Raises InputError where there was nothing to forecast from in that year, or nothing is known of what followed."""
    book = assemble_book(statements, year, trim)
    if book.valuation // 100 != year:
        raise InputError.of("valuation-out-of-range", f"There is no evaluation in {year}.")
    subject = subject_of(book, basis)
    until, payments = subject.now.copy(), np.zeros(len(book.origins))
    for row, (origin, now) in enumerate(zip(book.origins, subject.now.tolist(), strict=True)):
        for at in range(len(subject.ages) - 1, now, -1):
            place = origin, evaluation_at(origin, subject.ages[at], book.year_end_month)
            if sources := hindsight.sources_at(f"{subject.basis}_paid", place):
                until[row], payments[row] = at, amount_of(sources) - subject.paid[row, now]
                break
    if (until == subject.now).all():
        raise InputError.of("no-outcome", f"No payments after {year} are known.")
    return Outcome(subject, until, payments)
