"""Which underwriting years run above, below or across the standard model."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.engines.stop_loss.model import Position, standard_position
from app.engines.stop_loss.monitoring import Course, Side, course, side
from app.exhibits.build import Cell, ExhibitBuilder, blanked, ratio
from app.exhibits.formats import show
from app.exhibits.model import Column, Exhibit, Mark
from app.studies.stop_loss.book import Book, Entry, by_year, position_of
from app.studies.stop_loss.exhibits.runoff import actual_paid

_MARKS: dict[Side, Mark] = {"above": "high", "below": "low"}


@dataclass(frozen=True)
class Flag:
    position: Position
    now: Side
    course: Course


def _gaps(book: Book, entries: Sequence[Entry]) -> list[float]:
    """Actual less standard paid: month end by month end from a listing, else as underwriting months are added."""
    if book.listing is None:
        months = sorted({entry.month for entry in entries})
        return [position_of([e for e in entries if e.month <= month]).difference or 0.0 for month in months]
    cohorts = [entry.cohort for entry in entries]
    settled = max(book.listing.last_month, *(cohort.month + len(cohort.lags) for cohort in cohorts))
    return [
        (actual_paid(book, entries, month) or 0.0) - standard_position(cohorts, month).standard_paid
        for month in range(entries[0].month, min(book.valuation, settled) + 1)
    ]


def flags(book: Book) -> dict[int, Flag]:
    """For each year whose paid claims are known."""
    found = {}
    for year, entries in by_year(book.written).items():
        position = position_of(entries)
        if position.difference is not None:
            margin = book.assumptions.in_line_within * position.model_ultimate
            found[year] = Flag(position, side(position.difference, margin), course(_gaps(book, entries), margin))
    return found


def monitoring(book: Book, flagged: dict[int, Flag]) -> Exhibit:
    margin = show(book.assumptions.in_line_within, "percent")
    path = "at each month end so far" if book.listing else "as the year's underwriting months are added one by one"
    across = f"is Across if the gap lies beyond that margin on both sides of the standard, taken {path}."
    share = "[gap]/[standard_by_year!model_ultimate]"
    table = ExhibitBuilder("monitoring", "Paid claims against the standard model", "Against the standard", "Year")
    table.columns = [
        Column(key="paid_claims", title="Actual paid", formula="[experience_by_year!paid_claims]"),
        Column(key="standard_paid", title="Standard paid", formula="[standard_by_year!paid_claims]"),
        Column(key="gap", title="Gap", formula="[paid_claims]-[standard_paid]"),
        Column(key="gap_to_ultimate", title="Gap to model ultimate", format="percent", formula=share),
        Column(key="now", title="Stands", format="text", note=f"is In line within {margin} of model ultimate."),
        Column(key="course", title="Has run", format="text", note=across),
    ]
    for year, entries in by_year(book.written).items():
        position, flag = position_of(entries), flagged.get(year)
        cells: dict[str, Cell] = {
            "paid_claims": position.paid,
            "standard_paid": position.standard_paid,
            "gap": position.difference,
            "gap_to_ultimate": ratio(position.difference, position.model_ultimate),
            "now": flag.now.capitalize() if flag else None,
            "course": flag.course.capitalize() if flag else None,
        }
        mark = _MARKS.get(flag.now) if flag else None
        table.add(year, year, blanked(cells), marks={"gap": mark} if mark else {})
    return table.done()
