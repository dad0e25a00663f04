"""How the reserve and the projected ultimate moved since the last close."""

from dataclasses import dataclass
from math import fsum

from app.engines.stop_loss.model import known_sum, movement, standard_position
from app.exhibits.build import Cell, ExhibitBuilder, added
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit
from app.studies.stop_loss.book import Book, by_year, position_of
from app.studies.stop_loss.exhibits.references import lag, ultimate, uncollected
from app.studies.stop_loss.months import month_name, month_of
from app.studies.stop_loss.tables import coverages_of

SECTION = "Movement"
_INCURRED = "is the loss ratio × the premium collected between the two dates."
_AMOUNT = Column(key="amount", title="Amount")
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
    now, group, closing = book.valuation, "Incurred on", "[opening]+[earned]+[new_business]-[expected_paid]"
    table = ExhibitBuilder("movement_by_year", "Movement by underwriting year", SECTION, "Year")
    table.columns = [
        Column(key="opening", title=f"Reserve, {month_name(since)}", note="is worked out on today's basis."),
        Column(key="earned", title="Policies in force", group=group, note=_INCURRED),
        Column(key="new_business", title="New policies", group=group, note=_INCURRED),
        Column(key="expected_paid", title="Expected payments", note="is model ultimate × the rise in the lag factor."),
        Column(key="reserve", title=f"Reserve, {month_name(now)}", formula=closing),
    ]
    for year, entries in by_year(book.written).items():
        moves = {entry.key: movement(entry.cohort, since, now) for entry in entries}
        old, new = [e for e in entries if e.month <= since], [e for e in entries if e.month > since]
        terms = (f"{ultimate(e)}*(1-{uncollected(e, since)}-{lag(book, e, since)})" for e in old)
        cells: dict[str, Cell] = {"opening": (fsum(moves[e.key].opening for e in old), added(terms, ""))}
        for name, part in (("earned", old), ("new_business", new)):
            terms = (f"{ultimate(e)}*({uncollected(e, since)}-{uncollected(e, now)})" for e in part)
            cells[name] = fsum(moves[e.key].earned for e in part), added(terms, "")
        terms = (f"{ultimate(e)}*({lag(book, e, now)}-{lag(book, e, since)})" for e in entries)
        cells["expected_paid"] = fsum(move.expected_paid for move in moves.values()), added(terms)
        table.add(year, year, cells | {"reserve": position_of(entries).reserve})
    return table.total(column.key for column in table.columns).done()


def reserve_bridge(book: Book, close: LastClose) -> Exhibit:
    moves = [(entry.month > close.month, movement(entry.cohort, close.month, book.valuation)) for entry in book.written]
    opening, then = fsum(move.opening for _, move in moves), month_name(close.month)
    table = ExhibitBuilder("reserve_bridge", f"The reserve since {then}", SECTION, "", _AMOUNT)
    booked, cells = _recorded(book, close, "reserve")
    if booked is None:
        table.add("opening", f"Reserve, {then}", {"amount": (opening, _TOTAL.format("opening"))})
        basis = f"No earlier close is on record, so the reserve at the end of {then} is on today's basis."
    else:
        revised = round(opening - booked, 6) or 0.0, f"{_TOTAL.format('opening')}-[amount@opening]"
        table.add("opening", f"Closed, {then}", {"amount": (booked, cells)})
        table.add("revisions", "Revised basis", {"amount": revised})
        basis = "Revised basis is the effect, at the last close, of premium, ratios and lags changed since."
    for key, policies, is_new in (("earned", "policies in force", False), ("new_business", "new policies", True)):
        earned = fsum(move.earned for new, move in moves if new == is_new)
        table.add(key, f"Incurred on {policies}", {"amount": (earned, _TOTAL.format(key))})
    paid = 0 - fsum(move.expected_paid for _, move in moves), f"0-{_TOTAL.format('expected_paid')}"
    table.add("expected_paid", "Expected payments", {"amount": paid})
    closing = book.total.reserve, "SUM([amount@*])"
    table.add("closing", f"Reserve, {month_name(book.valuation)}", {"amount": closing}, "total")
    incurred = (
        f"Incurred is the loss ratio × the premium collected since {then}: on policies already in force then, and on "
        "those written since. Expected payments are what the lag factors say was paid in that time."
    )
    return table.done(incurred, "Actual payments do not move this reserve; they move the projected ultimate.", basis)


def payments_since(book: Book, close: LastClose) -> Exhibit | None:
    """Actual against expected payments; None without the paid claims of both dates."""
    before, formula = _recorded(book, close, "paid_claims")
    notes = ["The difference is what these payments added to the projected ultimate."]
    if before is None and book.listing:
        before, formula = sum(book.listing.paid(entry.cohort_key, close.month) for entry in book.written), ""
        notes.append("The earlier figure sums the payment listing; in a workbook it is a value.")
    if before is None or book.total.paid is None:
        return None
    paid, then, now = book.total.paid, month_name(close.month), month_name(book.valuation)
    expected = book.total.standard_paid - standard_position((e.cohort for e in book.written), close.month).standard_paid
    table = ExhibitBuilder("payments_since", f"Payments since {then}", SECTION, "", _AMOUNT)
    table.add("now", f"Paid to {now}", {"amount": (paid, "[experience_by_year!paid_claims@total]")})
    table.add("before", f"Paid to {then}", {"amount": (before, formula)})
    table.add("actual", "Actual payments", {"amount": (paid - before, "[amount@now]-[amount@before]")})
    table.add("expected", "Expected payments", {"amount": (expected, _TOTAL.format("expected_paid"))})
    gap = paid - before - expected, "[amount@actual]-[amount@expected]"
    return table.add("gap", "Actual less expected", {"amount": gap}, "total").done(*notes)
