"""Pieces of formula that several exhibits share."""

from collections.abc import Sequence

from app.exhibits.build import added
from app.exhibits.formulas import table_cell
from app.studies.stop_loss.book import Book, Entry

TERM = "[$policy_term_months]"


def given(entry: Entry, column: str) -> str:
    """A column of the experience, summed over the month's employer groups."""
    first, last = entry.rows[0], entry.rows[-1]
    if last > first and last - first + 1 == len(entry.rows):
        return f"SUM([#experience!{column}@{first}..{last}])"
    return added(table_cell("experience", column, index) for index in entry.rows)


def ultimate(entry: Entry) -> str:
    return f"[premium!model_ultimate@{entry.key}]"


def lag(book: Book, entry: Entry, month: int) -> str:
    """The selected factor at this month end; a plain 0 before the cohort is written and 1 beyond the table."""
    pattern, duration = book.patterns[entry.coverage], month - entry.month
    return (
        "0" if duration < 0 else f"[{pattern.exhibit}!selected@{duration}]" if duration < len(pattern.selected) else "1"
    )


def uncollected(entry: Entry, month: int) -> str:
    return "1" if month < entry.month else f"MAX(0,{TERM}-{month - entry.month + 1})/{TERM}"


def run_of(exhibit: str, column: str, entries: Sequence[Entry]) -> str:
    """The entries must be neighbours in that exhibit."""
    return f"[{exhibit}!{column}@{entries[0].key}..{entries[-1].key}]"
