"""Origins that only their column explains: 2005-06 may be a month or a fiscal year, and 2005-3 a quarter."""

import re
from calendar import month_name

from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Cells, quoted
from app.ingest.vocabulary.captions import valuation_in

_FOOTNOTED = re.compile(r"(\d{4}) ?[(\[]\w[)\]]")
_SHORT_YEAR = re.compile(r"(?:fy|py|uy|uwy) ?'?(\d\d)", re.IGNORECASE | re.ASCII)
_TWO_YEARS = re.compile(r"(?:[a-z]{2,3} ?)?(\d{4}) ?[-–/] ?(\d\d|\d{4})", re.IGNORECASE | re.ASCII)
_TERM = re.compile(r"(\d\d?/\d\d?/\d{2,4}) ?(?:[-–]|to) ?(\d\d?/\d\d?/)?\d{2,4}", re.ASCII)
_QUARTER = re.compile(r"((?:19|20)\d\d)[-./ ]?0?([1-4])", re.ASCII)


def plain_origin(text: str) -> str:
    """As `readings` knows it. A year that spans two is named for its end, and a term by one of its dates."""
    if len(text) > 40:
        return text
    if footnoted := _FOOTNOTED.fullmatch(text):
        return footnoted[1]
    if short := _SHORT_YEAR.fullmatch(text):
        return str(readings(f"Jan {short[1]}")[""].year)
    if term := _TERM.fullmatch(text):
        return text[term.start(2) :] if term[2] else term[1]
    return text if readings(text) else _closing_year(text) or text


def plain_origins(cells: Cells) -> tuple[Cells, int]:
    """With the month in which a year ends."""
    year_end = cells.grid.options.year_end_month
    texts = set(cells.texts)
    years = {text: year for text in texts if (year := _closing_year(text))}
    quarters = {text: f"{found[1]}Q{found[2]}" for text in texts if (found := _QUARTER.fullmatch(text))}
    first = quoted(cells.texts[0])
    if len(years) == len(texts) > 1:
        plain = years
        if not year_end:
            year_end = _month_valued(cells)
            message = f"The origin {first} was read as the year to {month_name[year_end]} {years[cells.texts[0]]}."
            remedy = "If the years end in another month, give it in the preview."
            cells.grid.note("warning", "fiscal-years", message, remedy, *cells.place(0))
    elif len(quarters) == len(texts) and _cross_a_year_end(set(quarters.values())):
        plain = quarters
        message = f"The origin {first} was read as a quarter, {quarters[cells.texts[0]]}."
        cells.grid.note("info", "origin-length", message, None, *cells.place(0))
    else:
        plain = {text: plain_origin(text) for text in texts}
    return cells._replace(texts=[plain[text] for text in cells.texts]), year_end or 12


def _month_valued(cells: Cells) -> int:
    """Fiscal years are most often valued at their end, which a title or the first date above them gives."""
    above = [text for row in cells.grid.rows[max(cells.rows[0] - 8, 0) : cells.rows[0]] for text in row[:200]]
    days = (each.month for text in above if not text.isdigit() for each in readings(text).values() if each.is_month_end)
    return next(days, None) or (valuation_in(" ".join(above)) or 12) % 100


def _closing_year(text: str) -> str | None:
    both = _TWO_YEARS.fullmatch(text)
    return year if both and (year := str(int(both[1]) + 1)).endswith(both[2]) else None


def _cross_a_year_end(quarters: set[str]) -> bool:
    """Months would go from 4 to 5."""
    return any(f"{int(each[:4]) + 1}Q1" in quarters for each in quarters if each.endswith("4"))
