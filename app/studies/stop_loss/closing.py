"""The monthly close: the tables as they stand once a month's premium and payments are added."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.data.tables import Table
from app.findings import InputError
from app.studies.stop_loss.book import Book, cohort_rows, grouped_rows, position_of
from app.studies.stop_loss.listing import CohortKey, sum_payments
from app.studies.stop_loss.months import first_day, last_day, month_name, month_of
from app.studies.stop_loss.tables import Coverage, coverages_of

_LISTED = ("underwriting_month", "payment_date", "amount", "coverage")


def obstacle(book: Book) -> str | None:
    """Why the next month's payments cannot be added to the paid claims that the book holds."""
    if book.total.paid is not None:
        return None
    return f"Paid claims to {month_name(book.valuation)} are not known, so a month's payments cannot be added to them."


def closed_tables(
    book: Book, premium: Mapping[Coverage, float], payments: Mapping[CohortKey, float], uploaded: Mapping[str, Table]
) -> dict[str, Table]:
    """The tables that change. An uploaded listing holds the new month alone; any other table replaces its namesake."""
    month, tables = book.valuation + 1, dict(uploaded)
    experience = _with_premium(tables.get("experience", book.experience), book, premium)
    rows = cohort_rows(experience, book.assumptions)
    for written, coverage in payments:
        if (written, coverage) not in rows or written > month:
            message = f"A payment is for {month_name(written)}, but no {coverage} premium for it is written by then."
            raise InputError.of("payment-without-premium", message, "Correct the month, or give its premium.")
    listed = tables.pop("payments", None)
    if listed:
        _refuse_other_months(listed, month)
    in_file = sum_payments(listed, rows).payments if listed else {}
    if book.listing:
        if listed or payments:
            tables["payments"] = _longer_listing(book, listed, payments, rows)
    elif "experience" in uploaded:
        if listed or payments:
            message = "The uploaded experience already holds cumulative paid claims, so payments would count twice."
            raise InputError.of("paid-twice", message, "Give either the experience or the month's payments.")
    elif why := obstacle(book):
        raise InputError.of("paid-unknown", why, "Upload the experience with paid claims to the new month instead.")
    else:
        paid = {key: payments.get(key, 0.0) + in_file.get(key, {}).get(month, 0.0) for key in rows if key[0] <= month}
        experience, taking = _rows_to_pay(experience, book, paid)
        experience = _with_paid(experience, taking, month)
    return {**tables, "experience": experience, "closes": _recorded(tables.get("closes"), book)}


def _longer(table: Table, more: Mapping[str, Sequence[Any]]) -> Table:
    """The added rows come from no row of the table's file."""
    count = len(next(iter(more.values())))
    columns = {name: [*cells, *more.get(name, [None] * count)] for name, cells in table.columns.items()}
    places = [*table.source_rows, *[None] * (len(table) + count - len(table.source_rows))]
    return replace(table, columns=columns, source_rows=places)


def _with_cells(table: Table, column: str, cells: Mapping[int, float], why: str) -> Table:
    old = table.columns[column]
    changed = {at: cell for at, cell in cells.items() if cell != old[at]}
    notes = {f"{column}@{at}": why if old[at] is None else f"{why}; it was {old[at]:,.15g}" for at in changed}
    columns = {**table.columns, column: [changed.get(at, cell) for at, cell in enumerate(old)]}
    return replace(table, columns=columns, corrections={**table.corrections, **notes})


def _with_premium(experience: Table, book: Book, premium: Mapping[Coverage, float]) -> Table:
    month, rows = book.valuation + 1, grouped_rows(experience, book.assumptions)
    for coverage, amount in premium.items():
        if "coverage" not in experience.columns and coverage not in book.patterns:
            message = f"The experience has no {coverage} coverage to add premium to."
            raise InputError.of("no-such-coverage", message, "Give it a Coverage column first.")
        index, *others = rows.get((month, coverage), [len(experience)])
        if others:
            if abs(sum(experience.columns["annualized_premium"][at] for at in (index, *others)) - amount) < 0.5:
                continue
            message = f"The {coverage} premium for {month_name(month)} is given by group, so one figure cannot set it."
            raise InputError.of("premium-by-group", message, "Change the groups' rows in the experience.")
        if index == len(experience):
            experience = _longer(experience, {"underwriting_month": [first_day(month)], "coverage": [coverage]})
        experience = _with_cells(
            experience, "annualized_premium", {index: amount}, f"Set at the {month_name(month)} close"
        )
    return experience


def _rows_to_pay(experience: Table, book: Book, paid: Mapping[CohortKey, float]) -> tuple[Table, dict[int, float]]:
    """The month's payments by row. They name no group, so where a month has several they go on a row with none."""
    rows = grouped_rows(experience, book.assumptions)
    amounts: dict[int, float] = {}
    for key, amount in paid.items():
        amounts |= dict.fromkeys(rows[key], 0.0)
        ungrouped = [at for at in rows[key] if len(rows[key]) == 1 or experience.columns["group"][at] is None]
        if amount and not ungrouped:
            ungrouped = [len(experience)]
            row = {"underwriting_month": first_day(key[0]), "coverage": key[1], "annualized_premium": 0.0}
            experience = _longer(experience, {name: [cell] for name, cell in (row | {"paid_claims": 0.0}).items()})
        amounts |= dict.fromkeys(ungrouped, amount)
    return experience, amounts


def _with_paid(experience: Table, in_month: Mapping[int, float], month: int) -> Table:
    """A blank stays blank, unless it is the new month's: its earlier payments are not known."""
    before, months = experience.columns["paid_claims"], experience.columns["underwriting_month"]
    after = {
        at: round((before[at] or 0.0) + amount, 6)
        for at, amount in in_month.items()
        if before[at] is not None or month_of(months[at]) == month
    }
    return _with_cells(experience, "paid_claims", after, f"Brought forward at the {month_name(month)} close")


def _refuse_other_months(listed: Table, month: int) -> None:
    for index, day in enumerate(listed.columns["payment_date"]):
        if month_of(day) != month:
            message = f"This payment is dated {day}, and the month being closed is {month_name(month)}."
            remedy = "Give only that month's payments here. A whole listing goes in with the study's data."
            raise listed.error("payment-outside-month", message, remedy, index, "payment_date")


def _longer_listing(
    book: Book, listed: Table | None, typed: Mapping[CohortKey, float], rows: Mapping[CohortKey, int]
) -> Table:
    listing, month = book.data.tables["payments"], book.valuation + 1
    more = [(first_day(written), last_day(month), amount, coverage) for (written, coverage), amount in typed.items()]
    if listed:
        if book.listing and any(month in by_month for by_month in book.listing.payments.values()):
            message = f"The listing already holds payments for {month_name(month)}, so these might count twice."
            remedy = "Close the month without this file, or replace the whole listing in the study's data."
            raise listed.error("paid-twice", message, remedy)
        held = {coverage for _, coverage in rows}
        named = coverages_of(listed) or [min(held)] * len(listed)
        cells = zip(*(listed.columns[name] for name in _LISTED[:3]), named, strict=True)
        more += [row for row in cells if row[3] in held or "coverage" in listing.columns]
    return _longer(listing, dict(zip(_LISTED, zip(*more, strict=True), strict=True))) if more else listing


def _recorded(uploaded: Table | None, book: Book) -> Table:
    """The table of closes with the book's position added. A figure already on record for that month stands."""
    blank = Table("closes", {name: [] for name in ("close_month", "reserve", "paid_claims", "coverage")})
    table = uploaded or book.data.tables.get("closes") or blank
    table = replace(table, columns={"paid_claims": [None] * len(table), **table.columns})
    named = coverages_of(table)
    on_record = [at for at, day in enumerate(table.columns["close_month"]) if month_of(day) == book.valuation]
    if named is None:
        positions = {} if on_record else {"": book.total}
    else:
        positions = {
            coverage: position_of([entry for entry in book.written if entry.coverage == coverage])
            for coverage in book.patterns
            if coverage not in {named[at] for at in on_record}
        }
    added: dict[str, Sequence[Any]] = {
        "close_month": [first_day(book.valuation)] * len(positions),
        "reserve": [position.reserve for position in positions.values()],
        "paid_claims": [position.paid for position in positions.values()],
        "coverage": list(positions),
    }
    return _longer(table, added)
