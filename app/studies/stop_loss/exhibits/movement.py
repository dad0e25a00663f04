"""How the reserve and the projected ultimate moved since the last close."""

from dataclasses import dataclass
from math import fsum

from app.engines.stop_loss.model import known_sum, movement, standard_position
from app.exhibits.build import total_row
from app.exhibits.derived_rows import Derived, added, derived_row
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit, Row
from app.studies.stop_loss.book import Book, by_year, position_of
from app.studies.stop_loss.exhibits.references import lag, ultimate, uncollected
from app.studies.stop_loss.months import month_name, month_of
from app.studies.stop_loss.tables import coverages_of

SECTION = "Movement"
_INCURRED = "is the loss ratio × the premium collected between the two dates."
_TOTAL = "[movement_by_year!{}@total]"


@dataclass(frozen=True)
class LastClose:
    month: int
    rows: list[int]  # of the table of earlier closes; none where the month before stands in for a close


def last_close(book: Book) -> LastClose:
    """The latest earlier close that recorded the coverages being valued."""
    table = book.data.tables.get("closes")
    if table:
        named, months = coverages_of(table), [month_of(day) for day in table.columns["close_month"]]
        for month in sorted({each for each in months if each < book.valuation}, reverse=True):
            rows = [at for at, each in enumerate(months) if each == month and (not named or named[at] in book.patterns)]
            if named is None or {named[at] for at in rows} == set(book.patterns):
                return LastClose(month, rows)
    return LastClose(book.valuation - 1, [])


def _recorded(book: Book, close: LastClose, column: str) -> tuple[float | None, str]:
    cells = book.data.tables["closes"].columns.get(column) if close.rows else None
    if cells is None:
        return None, ""
    return known_sum(cells[at] for at in close.rows), added(table_cell("closes", column, at) for at in close.rows)


def movement_by_year(book: Book, since: int) -> Exhibit:
    now, rows = book.valuation, []
    for year, entries in by_year(book.written).items():
        moves = {entry.key: movement(entry.cohort, since, now) for entry in entries}
        old, new = [e for e in entries if e.month <= since], [e for e in entries if e.month > since]
        cells: dict[str, Derived] = {
            "opening": (
                fsum(moves[e.key].opening for e in old),
                added(f"{ultimate(e)}*(1-{uncollected(e, since)}-{lag(book, e, since)})" for e in old),
            )
        }
        for name, part in (("earned", old), ("new_business", new)):
            terms = (f"{ultimate(e)}*({uncollected(e, since)}-{uncollected(e, now)})" for e in part)
            cells[name] = fsum(moves[e.key].earned for e in part), added(terms)
        cells["expected_paid"] = (
            fsum(move.expected_paid for move in moves.values()),
            added(f"{ultimate(e)}*({lag(book, e, now)}-{lag(book, e, since)})" for e in entries),
        )
        cells["reserve"] = position_of(entries).reserve
        rows.append(derived_row(str(year), str(year), cells))
    group = "Incurred on"
    closing = "[opening]+[earned]+[new_business]-[expected_paid]"
    columns = [
        Column(key="opening", title=f"Reserve, {month_name(since)}", note="is worked out on today's basis."),
        Column(key="earned", title="Policies in force", group=group, note=_INCURRED),
        Column(key="new_business", title="New policies", group=group, note=_INCURRED),
        Column(key="expected_paid", title="Expected payments", note="is model ultimate × the rise in the lag factor."),
        Column(key="reserve", title=f"Reserve, {month_name(now)}", formula=closing),
    ]
    return Exhibit(
        key="movement_by_year",
        title="Movement by underwriting year",
        section=SECTION,
        row_title="Year",
        columns=columns,
        rows=[*rows, total_row(rows, (column.key for column in columns))],
    )


def _line(key: str, label: str, amount: float | None, formula: str, kind: str = "body") -> Row:
    return derived_row(key, label, {"amount": (amount, formula)}, kind=kind)


def _lines(key: str, title: str, rows: list[Row], notes: list[str]) -> Exhibit:
    columns = [Column(key="amount", title="Amount")]
    return Exhibit(key=key, title=title, section=SECTION, columns=columns, rows=rows, notes=notes)


def reserve_bridge(book: Book, close: LastClose) -> Exhibit:
    moves = [(entry.month > close.month, movement(entry.cohort, close.month, book.valuation)) for entry in book.written]
    opening, then = fsum(move.opening for _, move in moves), month_name(close.month)
    booked, cells = _recorded(book, close, "reserve")
    notes = ["Actual payments do not move this reserve; they move the projected ultimate."]
    if booked is None:
        rows = [_line("opening", f"Reserve, {then}", opening, _TOTAL.format("opening"))]
        notes.append(f"No earlier close is on record, so the reserve at the end of {then} is on today's basis.")
    else:
        revised = f"{_TOTAL.format('opening')}-[amount@opening]"
        rows = [
            _line("opening", f"Closed, {then}", booked, cells),
            _line("revisions", "Revised basis", round(opening - booked, 6) or 0.0, revised),
        ]
        notes.append("Revised basis is the effect, at the last close, of premium, ratios and lags changed since.")
    expected_paid = fsum(move.expected_paid for _, move in moves)
    rows += [
        _line(
            "earned",
            "Incurred on policies in force",
            fsum(m.earned for new, m in moves if not new),
            _TOTAL.format("earned"),
        ),
        _line(
            "new_business",
            "Incurred on new policies",
            fsum(m.earned for new, m in moves if new),
            _TOTAL.format("new_business"),
        ),
        _line("expected_paid", "Expected payments", 0 - expected_paid, f"0-{_TOTAL.format('expected_paid')}"),
        _line("closing", f"Reserve, {month_name(book.valuation)}", book.total.reserve, "SUM([amount@*])", "total"),
    ]
    incurred = (
        f"Incurred is the loss ratio × the premium collected since {then}: on policies already in force then, and on "
        "those written since. Expected payments are what the lag factors say was paid in that time."
    )
    notes.insert(0, incurred)
    return _lines("reserve_bridge", f"The reserve since {then}", rows, notes)


def payments_since(book: Book, close: LastClose) -> Exhibit | None:
    """Needs the paid claims of both dates."""
    before, formula = _recorded(book, close, "paid_claims")
    notes = ["The difference is what these payments added to the projected ultimate."]
    if before is None and book.listing:
        before, formula = sum(book.listing.paid(entry.cohort_key, close.month) for entry in book.written), ""
        notes.append("The earlier figure sums the payment listing; in a workbook it is a value.")
    if before is None or book.total.paid is None:
        return None
    paid, then = book.total.paid, month_name(close.month)
    expected = book.total.standard_paid - standard_position((e.cohort for e in book.written), close.month).standard_paid
    rows = [
        _line("now", f"Paid to {month_name(book.valuation)}", paid, "[experience_by_year!paid_claims@total]"),
        _line("before", f"Paid to {then}", before, formula),
        _line("actual", "Actual payments", paid - before, "[amount@now]-[amount@before]"),
        _line("expected", "Expected payments", expected, _TOTAL.format("expected_paid")),
        _line("gap", "Actual less expected", paid - before - expected, "[amount@actual]-[amount@expected]", "total"),
    ]
    return _lines("payments_since", f"Payments since {then}", rows, notes)
