"""The screen: the benchmark on every company and line, against what each carries."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import isfinite
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from app.data.bulk import collector_paused
from app.data.dataset import Dataset
from app.data.statements import Statement, size_of_units
from app.engines.reserving.calibrated.forecast import Evidence, Forecast, forecast
from app.engines.reserving.calibrated.ranges import PERCENTILES
from app.engines.reserving.scoring import HIGH, LOW
from app.exhibits.build import ratio
from app.exhibits.statements import month_title
from app.findings import InputError
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.data.book import Book, assemble_book
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.forecasting.reviewed import reviewed
from app.studies.reserves.forecasting.subjects import Subject, batches, leading_basis, subject_of, whole_book

WIDE_IBNR_GAP = 0.1
_BOOKS_AT_ONCE = 1000
_LATE_START = "The oldest origins are empty, so the later ages rest on a default payout."
_THIN = "A thin book: the estimate rests mostly on a single view, and the range is wide."


class ScreenRow(BaseModel):
    """One company and line. Amounts are in its own units; where there is no estimate, `reason` says why."""

    company_code: str
    company_name: str
    line: str = Field(description="As the file spells it.")
    valuation: int | None = Field(default=None, description="YYYYMM")
    basis: str | None = Field(default=None, description="`net`, or `gross` where that is all there is.")
    units: str | None = None
    paid_to_date: float | None = None
    horizon_age: int | None = Field(default=None, description="The triangle's last age, in months.")
    horizon_paid: float | None = Field(
        default=None, description="The median forecast of cumulative paid at that age, summed over origins. No tail."
    )
    horizon_paid_percentiles: list[float] | None = Field(default=None, description="Its 1st to 99th percentiles.")
    tail: float | None = Field(default=None, description="Still unpaid at that age.")
    prior_reserve: float | None = Field(default=None, description="The Prior row, taken as carried.")
    indicated_reserve: float | None = Field(
        default=None,
        description="The benchmark, under its first name: horizon_paid − paid_to_date + tail + prior_reserve. "
        "It is not a review's indicated reserve.",
    )
    indicated_low: float | None = Field(default=None, description="Its 5th percentile.")
    indicated_high: float | None = Field(default=None, description="Its 95th percentile.")
    carried_reserve: float | None = None
    redundancy: float | None = Field(default=None, description="Carried less the benchmark; below zero, a deficiency.")
    redundancy_ratio: float | None = Field(default=None, description="As a share of the carried reserve.")
    carried_percentile: float | None = Field(
        default=None, description="Where the carried reserve falls in the benchmark's range, from 0 to 1."
    )
    one_year_development: float | None = Field(
        default=None, description="The change in carried ultimates, as a share of the reserve a year before."
    )
    two_year_development: float | None = Field(default=None, description="The same over two years.")
    loss_ratio: float | None = Field(default=None, description="The benchmark's ultimates over premium, all origins.")
    notes: list[str] = Field(default=[], description="What the estimate does without.")
    reason: str | None = None
    company_id: int | None = Field(default=None, description="Where the statements are stored.")
    study_id: int | None = Field(default=None, description="The review, where the statements are stored.")
    benchmark_reserve: float | None = Field(default=None, description="As the book's review gives it.")
    benchmark_low: float | None = Field(default=None, description="Its 5th percentile.")
    benchmark_high: float | None = Field(default=None, description="Its 95th percentile.")
    benchmark_without_ibnr: float | None = Field(default=None, description="With the booked IBNR ignored.")
    ibnr_gap: float | None = Field(default=None, description="That less the benchmark, as a share of the benchmark.")
    ibnr_flag: bool = Field(default=False, description="Whether the gap is wide, so that booked IBNR may be too low.")
    suggested_reserve: float | None = Field(
        default=None, description="The reserve that its review indicates with the suggested selections."
    )
    # What a company's total needs, even of a book that has no estimate.
    held_basis: Basis | None = Field(default=None, exclude=True)
    held_reserve: float | None = Field(default=None, exclude=True)
    reserve_percentiles: list[float] | None = Field(default=None, exclude=True)

    @property
    def unit_size(self) -> float:
        """So that books in different units can be ranked by size."""
        return size_of_units(self.units)


def books_in(data: Dataset) -> list[list[Statement]]:
    if not data.statements:
        remedy = "Add Schedule P statements, rows of the CAS database, or triangles."
        raise InputError.of("no-statements", "The data holds no statements or triangles.", remedy)
    return list(data.books().values())


def screen_dataset(data: Dataset, as_of: int | None = None) -> list[ScreenRow]:
    """Raises InputError if no book had been evaluated by `as_of`."""
    rows = screen(books_in(data), as_of)
    if as_of is not None and not any(row.valuation for row in rows):
        first = min(value.evaluation for statement in data.statements for value in statement.values) // 100
        if as_of < first:
            message, remedy = f"Nothing had been evaluated by {as_of}.", f"Choose {first} or later."
            raise InputError.of("valuation-out-of-range", message, remedy, field="as_of")
    return rows


def screen(books: Iterable[Sequence[Statement]], as_of: int | None = None, suggested: bool = True) -> list[ScreenRow]:
    """A row for each book, in the order given. Without `as_of`, each stands at its latest statement.

    The suggested reserve takes most of the time, and can be left out.
    """
    remaining = iter(books)
    rows: list[ScreenRow] = []
    while some := list(islice(remaining, _BOOKS_AT_ONCE)):
        with collector_paused():
            for statements, row in zip(some, _screen(some, as_of), strict=True):
                row.suggested_reserve = suggested_reserve(statements, row, as_of) if suggested else None
                rows.append(row)
    return rows


def suggested_reserve(statements: Sequence[Statement], row: ScreenRow, as_of: int | None) -> float | None:
    """What the review of a row's book indicates with the suggested selections."""
    if row.valuation is None or row.held_basis is None:
        return None
    position = reviewed(statements, as_of, row.valuation, row.held_basis, suggested=True)
    return _finite(position.indicated_reserve) if position else None


def _finite(amount: float | None) -> float | None:
    return amount if amount is not None and isfinite(amount) else None


def _screen(books: list[Sequence[Statement]], as_of: int | None) -> Iterator[ScreenRow]:
    rows: list[dict[str, Any]] = []
    subjects, open_rows = [], []
    for statements in books:
        newest = max(statements, key=lambda statement: statement.valuation)
        row: dict[str, Any] = {"company_code": newest.company_code, "company_name": newest.company_name}
        row["line"] = newest.line
        rows.append(row)
        try:
            book = whole_book(statements, as_of)
            row |= {"valuation": book.valuation, "units": book.units, "held_basis": leading_basis(book)}
            subjects.append(_subject(book))
            row["valuation"] = subjects[-1].book.valuation
        except InputError as error:
            row["reason"] = error.findings[0].message
            if error.findings[0].code == "all-zero" and not abs(book.prior_reserve(row["held_basis"])) > 0:
                row["held_basis"] = None
        else:
            row["notes"] = [*subjects[-1].notes, *_cautions(subjects[-1], book.valuation, as_of or newest.year)]
            row["is_part_earned"] = subjects[-1].book.current_ages[-1] < book.origin_months
            open_rows.append(row)
    for places, experience in batches(subjects):
        alike = [subjects[at] for at in places]
        for at, figures in zip(places, _figures(alike, forecast(Evidence.of(experience))), strict=True):
            open_rows[at]["notes"] += figures.pop("notes")
            open_rows[at] |= figures
    for statements, row in zip(books, rows, strict=True):
        if row.get("held_basis") and (row.get("reason") or row["is_part_earned"]):
            row |= _from_review(statements, as_of, row)
    return map(ScreenRow.model_validate, rows)


def _from_review(statements: Sequence[Statement], as_of: int | None, row: dict[str, Any]) -> dict[str, Any]:
    """What a book with no estimate carries; or a part-earned book's reserves, which are for the earned part alone."""
    position = reviewed(statements, as_of, row["valuation"], row["held_basis"])
    carried = _finite(position.carried_reserve) if position else None
    if position is None or row.get("reason"):
        return {"held_reserve": carried}
    unranged = dict.fromkeys(("benchmark_low", "benchmark_high", "reserve_percentiles"))
    return unranged | _against_carried(carried, answer_of(position).benchmark)


def _against_carried(carried: float | None, benchmark: float | None) -> dict[str, Any]:
    redundancy = None if carried is None or benchmark is None else carried - benchmark
    reserves = {"carried_reserve": carried, "held_reserve": carried, "benchmark_reserve": benchmark}
    return reserves | {"redundancy": redundancy, "redundancy_ratio": share_of(redundancy, carried)}


def ibnr_figures(benchmark: float | None, without: float | None) -> dict[str, Any]:
    """The benchmark that ignores booked IBNR, and its gap. Only a gap upwards can hide a shortfall."""
    if benchmark is None or without is None:
        return {}
    is_wide = without - benchmark > max(WIDE_IBNR_GAP * abs(benchmark), 1e-9)
    return {
        "benchmark_without_ibnr": without,
        "ibnr_gap": share_of(without - benchmark, benchmark),
        "ibnr_flag": is_wide,
    }


def _subject(book: Book) -> Subject:
    """A book whose last diagonal alone is of a part year stands at the year's end before it."""
    try:
        return subject_of(book)
    except InputError as error:
        year, month = divmod(book.valuation, 100)
        if error.findings[0].code != "broken-history" or month == book.year_end_month:
            raise
        year_end = (year - (month < book.year_end_month)) * 100 + book.year_end_month
        with suppress(InputError):
            return subject_of(assemble_book(book.statements, trim=False, valuation=year_end))
        raise


def _cautions(subject: Subject, latest: int, year: int) -> Iterator[str]:
    book, carried = subject.book, subject.carried
    if carried is not None and not (carried[0] or subject.premium[0] or subject.paid[0, subject.now[0]]):
        yield _LATE_START
    if book.valuation < latest:
        yield f"The last diagonal, at {month_title(latest)}, is of a part year and is left out."
    elif book.valuation // 100 < year:
        yield f"The latest evaluation is in {book.valuation // 100}, not {year}."
    if any(finding.severity != "info" for statement in book.statements for finding in statement.findings):
        yield "Its statements have findings to check: see the review."


def _figures(subjects: list[Subject], made: Forecast) -> Iterator[dict[str, Any]]:
    books = made.evidence.books
    paid, is_open = books.paid_to_date.sum(axis=-1), np.asarray((books.now < books.last).any(axis=-1))
    prior = np.nan_to_num([each.book.prior_reserve(each.basis) for each in subjects])
    indicated = made.reserve_range.median + prior
    low, high = made.reserve_range.quantiles([LOW, HIGH]).T + prior
    priced = ((books.paid_to_date + made.payments + made.tail) * (books.premium > 0)).sum(axis=-1)
    columns = {
        "paid_to_date": paid,
        "horizon_paid": paid + made.range.median,
        "horizon_paid_percentiles": paid[:, None] + made.range.quantiles(PERCENTILES) * is_open[:, None],
        "tail": made.tail.sum(axis=-1),
        "prior_reserve": prior,
        "indicated_reserve": indicated,
        "indicated_low": low,
        "indicated_high": high,
        "reserve_percentiles": made.reserve_range.quantiles(PERCENTILES) + prior[:, None],
    }
    without_ibnr = [None] * len(subjects)
    if books.carried is not None:
        carried = (books.carried - books.paid_to_date).sum(axis=-1)
        columns["carried_reserve"] = carried + prior
        without_ibnr = (forecast(Evidence.of(replace(books, carried=None))).reserve_range.median + prior).tolist()
        columns["carried_percentile"] = made.reserve_range.level_of(carried)
    is_finite = np.isfinite(np.column_stack(list(columns.values())).sum(axis=-1))
    listed = {name: column.tolist() for name, column in columns.items()}
    for at, subject in enumerate(subjects):
        if not is_finite[at]:
            yield {"notes": [], "reason": "The amounts develop too erratically to be projected."}
            continue
        row = {name: column[at] for name, column in listed.items()}
        row |= {"benchmark_low": row["indicated_low"], "benchmark_high": row["indicated_high"]}
        row |= _against_carried(row.get("carried_reserve"), row["indicated_reserve"])
        if books.carried is not None:
            row |= ibnr_figures(row["benchmark_reserve"], _finite(without_ibnr[at]))
            row["one_year_development"], row["two_year_development"] = _development(subject)
        row["loss_ratio"] = ratio(float(priced[at]), float(books.premium[at].sum()))
        thin = made.credibility[at] < 0.5 and row["indicated_reserve"] > 0 and is_open[at]
        yield row | {"basis": subject.basis, "horizon_age": subject.ages[-1], "notes": [_THIN] if thin else []}


def share_of(amount: float | None, reserve: float | None) -> float | None:
    """The quotient; None on a base that is not above zero, whose sign would mislead."""
    return amount / reserve if amount is not None and reserve is not None and reserve > 0 else None


def _development(subject: Subject) -> list[float | None]:
    """As in Schedule P Part 2, over the origins that have a row; a Prior row is left out."""
    book = subject.book
    carried, paid = (np.asarray(book.triangle(f"{subject.basis}_{each}")).tolist() for each in ("carried", "paid"))
    column = {age: at for at, age in enumerate(book.ages)}
    found: list[float | None] = []
    for months in (12, 24):
        change = reserve = 0.0
        for age, ultimates, payments in zip(book.current_ages, carried, paid, strict=True):
            if age in column and age - months in column:
                before = column[age - months]
                change += ultimates[column[age]] - ultimates[before]
                reserve += ultimates[before] - payments[before]
        found.append(share_of(change, reserve) if change == change else None)
    return found
