"""The screen: the calibrated method on every company and line, against what each carries."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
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
from app.studies.reserves.data.book import Book, assemble_book
from app.studies.reserves.forecasting.subjects import Subject, batches, subject_of, whole_book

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
        default=None, description="horizon_paid − paid_to_date + tail + prior_reserve"
    )
    indicated_low: float | None = Field(default=None, description="Its 5th percentile.")
    indicated_high: float | None = Field(default=None, description="Its 95th percentile.")
    carried_reserve: float | None = None
    redundancy: float | None = Field(default=None, description="Carried less indicated; below zero, a deficiency.")
    redundancy_ratio: float | None = Field(default=None, description="As a share of the carried reserve.")
    carried_percentile: float | None = Field(
        default=None, description="The chance, from 0 to 1, that the carried reserve is enough."
    )
    one_year_development: float | None = Field(
        default=None, description="The change in carried ultimates, as a share of the reserve a year before."
    )
    two_year_development: float | None = Field(default=None, description="The same over two years.")
    loss_ratio: float | None = Field(default=None, description="Indicated ultimates over premium, all origins.")
    notes: list[str] = Field(default=[], description="What the estimate does without.")
    reason: str | None = None
    company_id: int | None = Field(default=None, description="Where the statements are stored.")
    study_id: int | None = Field(default=None, description="The review, where the statements are stored.")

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


def screen(books: Iterable[Sequence[Statement]], as_of: int | None = None) -> list[ScreenRow]:
    """A row for each book, in the order given. Without `as_of`, each stands at its latest statement."""
    remaining = iter(books)
    rows: list[ScreenRow] = []
    while some := list(islice(remaining, _BOOKS_AT_ONCE)):
        with collector_paused():
            rows += _screen(some, as_of)
    return rows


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
            row |= {"valuation": book.valuation, "units": book.units}
            subjects.append(_subject(book))
            row["valuation"] = subjects[-1].book.valuation
        except InputError as error:
            row["reason"] = error.findings[0].message
        else:
            row["notes"] = [*subjects[-1].notes, *_cautions(subjects[-1], book.valuation, as_of or newest.year)]
            open_rows.append(row)
    for places, experience in batches(subjects):
        alike = [subjects[at] for at in places]
        for at, figures in zip(places, _figures(alike, forecast(Evidence.of(experience))), strict=True):
            open_rows[at]["notes"] += figures.pop("notes")
            open_rows[at] |= figures
    return map(ScreenRow.model_validate, rows)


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
    }
    if books.carried is not None:
        carried = (books.carried - books.paid_to_date).sum(axis=-1)
        columns["carried_reserve"], columns["redundancy"] = carried + prior, carried + prior - indicated
        columns["carried_percentile"] = made.reserve_range.level_of(carried)
    is_finite = np.isfinite(np.column_stack(list(columns.values())).sum(axis=-1))
    listed = {name: column.tolist() for name, column in columns.items()}
    for at, subject in enumerate(subjects):
        if not is_finite[at]:
            yield {"notes": [], "reason": "The amounts develop too erratically to be projected."}
            continue
        row = {name: column[at] for name, column in listed.items()}
        if "redundancy" in row:
            row["redundancy_ratio"] = _share(row["redundancy"], row["carried_reserve"])
            row["one_year_development"], row["two_year_development"] = _development(subject)
        row["loss_ratio"] = ratio(float(priced[at]), float(books.premium[at].sum()))
        thin = made.credibility[at] < 0.5 and row["indicated_reserve"] > 0 and is_open[at]
        yield row | {"basis": subject.basis, "horizon_age": subject.ages[-1], "notes": [_THIN] if thin else []}


def _share(amount: float, reserve: float) -> float | None:
    return amount / reserve if reserve > 0 else None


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
        found.append(_share(change, reserve) if change == change else None)
    return found
