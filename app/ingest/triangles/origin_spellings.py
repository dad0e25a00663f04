"""Origins that only their column explains: 2005-06 may be a month or a fiscal year, and 2005-3 a quarter."""

import re
from calendar import month_name
from collections.abc import Collection, Iterable

from app.data.periods import origin_label
from app.data.statements import month_index
from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Cells, quoted
from app.ingest.options import SourceOptions
from app.ingest.vocabulary.titles import valuation_in

_FOOTNOTED = re.compile(r"(\d{4}) ?(?:[(\[]\w[)\]]|[¹²³⁴-⁹†‡*]+)")
_GROUPED = re.compile(r"(1[,. '\xa0]9\d\d|2[,. '\xa0]0\d\d)(?:\.0+)?", re.ASCII)  # a year formatted as an amount
_HALVES = re.compile("half|semest|halbj", re.IGNORECASE)
YEARS_BACK = re.compile(r"N(?: ?[-–−] ?(\d\d?))?", re.ASCII)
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
    if grouped := _GROUPED.fullmatch(text):
        return grouped[1][0] + grouped[1][2:]
    if short := _SHORT_YEAR.fullmatch(text):
        return str(readings(f"Jan {short[1]}")[""].year)
    if term := _TERM.fullmatch(text):
        return text[term.start(2) :] if term[2] else term[1]
    return text if readings(text) else _closing_year(text) or text


def counted_back(periods: Iterable[int], options: SourceOptions, months: int = 12) -> list[str]:
    """The origins so many periods before the valuation's own. With no valuation they are numbered from 1."""
    periods, year_end = list(periods), options.year_end_month or 12
    if valuation := options.valuation(year_end):
        return [origin_label(month_index(valuation) - back * months, months, year_end) for back in periods]
    oldest = max(periods)
    return [str(oldest - back + 1) for back in periods]


def dated_back(cells: Cells) -> Cells:
    """Solvency II's templates call the years N-9 to N."""
    found = {text: match for text in set(cells.texts) if (match := YEARS_BACK.fullmatch(text))}
    if len(found) < len(set(cells.texts)):
        return cells
    labels = dict(
        zip(found, counted_back((int(each[1] or 0) for each in found.values()), cells.grid.options), strict=True)
    )
    message = f"The origin {quoted(cells.texts[0])} was read as {labels[cells.texts[0]]}."
    cells.grid.note("info", "origins-assumed", message, "The valuation year says which year N is.", *cells.place(0))
    return cells._replace(texts=[labels[text] for text in cells.texts])


def as_parts_of_years(texts: Collection[str], caption: str, months: int | None = None) -> dict[str, str]:
    """2005-02 as a half or a quarter, where the caption says so or the count starts again each year. Else nothing."""
    found = {text: match for text in texts if (match := _QUARTER.fullmatch(text))}
    places = {(int(each[1]), int(each[2])) for each in found.values()}
    count = max((number for _, number in places), default=0)
    wraps = any((year + 1, 1) in places for year, number in places if number == count)
    if len(found) < len(texts):
        return {}
    if count == 2 and months in (None, 6) and (wraps or _HALVES.search(caption)):
        return {text: f"{each[1]}H{each[2]}" for text, each in found.items()}
    captioned = re.search("quarter|qtr|trimest|quartal", caption, re.IGNORECASE) and any(n == 2 for _, n in places)
    quarters = months in (None, 3) and ((count == 4 and wraps and any(n in (2, 3) for _, n in places)) or captioned)
    return {text: f"{each[1]}Q{each[2]}" for text, each in found.items()} if quarters else {}


def plain_origins(cells: Cells, caption: str) -> tuple[Cells, int]:
    """With the month in which a year ends."""
    year_end = cells.grid.options.year_end_month
    texts = set(cells.texts)
    years = {text: year for text in texts if (year := _closing_year(text))}
    first = quoted(cells.texts[0])
    if len(years) == len(texts) > 1:
        plain = years
        if not year_end:
            year_end = _month_valued(cells)
            message = f"The origin {first} was read as the year to {month_name[year_end]} {years[cells.texts[0]]}."
            remedy = "If the years end in another month, give it in the preview."
            cells.grid.note("warning", "fiscal-years", message, remedy, *cells.place(0))
    elif plain := as_parts_of_years(texts, caption):
        label = plain[cells.texts[0]]
        message = f"The origin {first} was read as a {'quarter' if 'Q' in label else 'half-year'}, {label}."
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
