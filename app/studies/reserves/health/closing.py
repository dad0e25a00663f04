"""The monthly close of a lag triangle: its statement a month on, from that month's payments or a whole new triangle."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from app.data.periods import origin_label
from app.data.statements import Statement, StatementValue, age_at, evaluation_at, from_month_index, month_index
from app.data.tables import ColumnSpec, Table, TableSpec
from app.exhibits.formats import show
from app.findings import Finding, InputError
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.health.members import members_of
from app.wording import listed

_MOST_MONTHS_PAID = 5  # a month's payments above this many of the dearest month's claims must be cumulative
_SAME_BOOK = 0.1  # how far a new triangle's history may differ from that stored

_INCURRED = (
    "incurred",
    "service month",
    "month of service",
    "service date",
    "date of service",
    "incurred date",
    "month",
)
PAYMENTS = TableSpec(
    "payments",
    "The month's payments",
    "What was paid in the month being closed, by incurred month.",
    (
        ColumnSpec("incurred_month", "Incurred month", "month", (*_INCURRED, "origin")),
        ColumnSpec("paid", "Paid", synonyms=("paid amount", "amount", "amount paid", "paid claims", "payments")),
        ColumnSpec("paid_month", "Paid month", "month", ("payment month", "paid date", "month paid"), required=False),
        ColumnSpec("lag", "Lag", "text", ("lag month", "lag months", "age", "duration"), required=False),
        ColumnSpec(
            "category", "Category", "text", ("claim category", "claim type", "service category", "line"), required=False
        ),
    ),
)


def next_month(book: Book) -> str:
    return origin_label(month_index(book.valuation) + 1, 1)


def is_one_month(table: Table) -> bool:
    """Whether a table holds a single month's payments, and not the whole history."""
    months = table.columns["incurred_month"]
    cells = set(zip(months, table.columns.get("lag", months), strict=True))
    return len(set(table.columns.get("paid_month", ()))) < 2 and len(cells) == len(set(months))


def with_payments(book: Book, basis: Basis, table: Table, findings: Sequence[Finding]) -> Statement:
    """The book's figures with one more diagonal. An incurred month that the table lacks has had nothing paid."""
    item, month, valuation = f"paid_{basis}", next_month(book), from_month_index(month_index(book.valuation) + 1)
    stored = {v.key: v for each in book.statements for v in each.values if v.evaluation <= book.valuation}
    standing = {v.origin: v for v in sorted(stored.values(), key=lambda v: v.evaluation) if v.item == item}
    if not standing:
        message = f"This book's {basis} payments are worked out from other figures, so a month cannot be added to them."
        raise InputError.of("paid-derived", message, "Give the whole triangle instead.")
    paid, rows = _by_month(book, table, {*standing, month})
    if sum(paid.values()) > _MOST_MONTHS_PAID * max(each.value for each in standing.values()):
        message = f"These payments come to {show(sum(paid.values()))}, several times any month's claims."
        raise table.error(
            "payments-look-cumulative", message, f"Give only what was paid in {month}, in the same units."
        )
    # Every month is carried to the longest lag, or that lag's factor would rest on the late payment alone.
    longest = max([book.ages[-1], *(age_at(origin, valuation) for origin, amount in paid.items() if amount)])
    added = []
    for origin in (*standing, month):
        last, now = standing.get(origin), age_at(origin, valuation)
        for age in range(age_at(origin, last.evaluation) + 1 if last else 1, min(now, longest) + 1):
            amount = round((last.value if last else 0.0) + (paid.get(origin, 0.0) if age == now else 0.0), 6)
            place = table.file, table.sheet, rows.get(origin) if age == now else None
            added.append(StatementValue("triangle", item, origin, evaluation_at(origin, age), amount, *place))
    newest = book.statements[-1]
    return replace(newest, valuation=valuation, values=(*stored.values(), *added), findings=tuple(findings))


def _by_month(book: Book, table: Table, months: set[str]) -> tuple[dict[str, float], dict[str, int | None]]:
    """The payments by incurred month, and the row in the file of each month's first."""
    paid: dict[str, float] = defaultdict(float)
    rows: dict[str, int | None] = {}
    closing = next_month(book)
    for index, row in _own_rows(book, table):
        if (when := row.get("paid_month")) and f"{when:%Y-%m}" != closing:
            message = f"This was paid in {when:%Y-%m}, and the month being closed is {closing}."
            raise table.error("payment-outside-month", message, "Give that month's payments.", index, "paid_month")
        if (origin := f"{row['incurred_month']:%Y-%m}") not in months:
            message = f"This payment is for {origin}, but the triangle runs from {min(months)} to {closing}."
            raise table.error("payment-outside-triangle", message, "Correct or remove it.", index, "incurred_month")
        paid[origin] += row["paid"]
        rows.setdefault(origin, table.place(index)["row"])
    return paid, rows


def _own_rows(book: Book, table: Table) -> Iterator[tuple[int, dict[str, Any]]]:
    """Those of the book's claim category; all of them, where it or the table names none."""
    named = table.columns.get("category") if book.line != "unspecified" else None
    if not len(table):
        raise table.error("empty-table", "There are no payments.", "Add a row for each incurred month.")
    if named and book.line.casefold() not in {each.casefold() for each in named}:
        raise _other_category(book, named)
    return (
        (at, row) for at, row in enumerate(table.rows()) if not named or named[at].casefold() == book.line.casefold()
    )


def _other_category(book: Book, named: Sequence[str]) -> InputError:
    message = f"This review is of {book.line}, but the data is for {listed(dict.fromkeys(named))}."
    return InputError.of("other-category", message, "Give this category's payments, under the same name.")


def from_triangle(book: Book, basis: Basis, statements: Sequence[Statement]) -> Statement:
    """The statement, among those read, that carries this book on."""
    lines = [each for each in statements if any(value.item == f"paid_{basis}" for value in each.values)]
    if not lines:
        message = f"The data holds no {basis} paid claims."
        raise InputError.of("no-payments", message, "Give the columns Incurred month and Paid, or a lag triangle.")
    own = [each for each in lines if each.line.casefold() == book.line.casefold()]
    if not own and [each.line for each in lines] != ["unspecified"]:
        raise _other_category(book, [each.line for each in lines])
    new = max(own or lines, key=lambda each: each.valuation)
    if new.valuation <= book.valuation:
        message = f"The triangle ends in {origin_label(month_index(new.valuation), 1)}, so it adds no month."
        raise InputError.of("nothing-newer", message, f"Give it with the payments of {next_month(book)}.")
    stored = {value.key: value.value for each in book.statements for value in each.values}
    shared = np.array([(stored[v.key], v.value) for v in new.values if v.item == f"paid_{basis}" and v.key in stored])
    if not shared.size or np.abs(shared[:, 1] - shared[:, 0]).sum() > _SAME_BOOK * np.abs(shared[:, 0]).sum():
        message = "This triangle's earlier payments are not those of this review."
        raise InputError.of("another-book", message, "Check the book and its units, or upload it as a new review.")
    named = replace(new, company_code=book.company_code, company_name=book.company_name)
    return replace(named, line=book.line, units=new.units or book.units)


def with_members(book: Book, statement: Statement, members: float | None) -> Statement:
    """The statement with its last month's members: those typed, or else its own."""
    month = origin_label(month_index(statement.valuation), 1)
    others = tuple(each for each in statement.values if (each.item, each.origin) != ("exposure", month))
    if members is not None:
        typed = StatementValue("triangle", "exposure", month, statement.valuation, members, "Typed at the close")
        return replace(statement, values=(*others, typed))
    if len(others) == len(statement.values) and members_of(book) is not None:
        raise InputError.of("members-missing", f"The members of {month} are needed.", "Enter them.", field="members")
    return statement
