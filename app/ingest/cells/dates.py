"""From text to dates, months and periods: the one place that knows how people spell them."""

import re
from calendar import monthrange
from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

from app.ingest.cells.grid import Cells, quoted, words
from app.ingest.cells.numbers import is_missing
from app.ingest.limits import FIRST_YEAR, LAST_YEAR

_MONTH_NAMES = (
    "january enero januar janvier janeiro",
    "february febrero februar fevrier fevereiro",
    "march marzo marz mrz mars marco",
    "april abril avril",
    "may mayo mai maio",
    "june junio juni juin junho",
    "july julio juli juillet julho",
    "august agosto aout",
    "september septiembre setiembre septembre setembro",
    "october octubre oktober octobre outubro",
    "november noviembre novembre novembro",
    "december diciembre dezember decembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_TIME = re.compile(r"[T ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]m|Z|UTC|[-+]\d\d:?\d\d)?$", re.IGNORECASE)
_TOKEN = re.compile(r"[0-9]+|[^\W0-9]+")
_FILLERS = set(words("de del of as at st nd rd th m ay py uy uwy cy fy ry ye fye year end ended ending x"))
_SERIALS = range(18_264, 73_051)  # a spreadsheet's day numbers for 1950 to 2099
_CENTURY_PIVOT = 50


class Period(NamedTuple):
    """A year, half, quarter, month or day."""

    year: int
    month: int = 1
    months: int = 12
    day: int | None = None

    @property
    def start(self) -> int:
        return self.year * 12 + self.month - 1

    @property
    def is_month_end(self) -> bool:
        return self.day == monthrange(self.year, self.month)[1]


def readings(text: str) -> dict[str, Period]:
    """What a cell can mean: under "" if that is certain, else under "mdy" and "dmy" as far as each is possible."""
    if len(text) > 50:
        return {}
    text = _TIME.sub("", text).removesuffix(".0")
    tokens = [token for token in _TOKEN.findall(" ".join(words(text))) if token not in _FILLERS]
    if not all(token.isascii() for token in tokens):
        return {}
    shape = "".join("M" if t in _MONTHS else t if t in "qh" else "9" if t.isdigit() else "?" for t in tokens)
    digits = [token for token in tokens if token.isdigit()]
    if shape == "999" and len(digits[0]) < 4:
        first, second, year = int(digits[0]), int(digits[1]), _year(digits[2])
        both = {"mdy": _day(year, first, second), "dmy": _day(year, second, first)}
        if both["dmy"] and text.count(".") == 2:
            del both["mdy"]  # dotted dates put the day first
        return {order: period for order, period in both.items() if period}
    period = _certain(shape, tokens, digits)
    return {"": period} if period and FIRST_YEAR <= period.year <= LAST_YEAR else {}


def _certain(shape: str, tokens: list[str], digits: list[str]) -> Period | None:
    if shape == "9":
        return _from_digits(digits[0])
    if shape == "999":
        return _day(_year(digits[0]), int(digits[1]), int(digits[2]))
    if shape == "99":
        year, month = digits if len(digits[0]) == 4 else digits[::-1]
        return _month(int(year), int(month)) if len(year) == 4 and len(month) < 3 else None
    if shape in ("9q9", "q99", "9h9", "h99"):
        year, number = digits if len(digits[0]) > 1 else digits[::-1]
        months = 3 if "q" in shape else 6
        return Period(_year(year), (int(number) - 1) * months + 1, months) if 0 < int(number) * months <= 12 else None
    named = next((_MONTHS[token] for token in tokens if token in _MONTHS), 0)
    if shape == "M9" or (shape == "9M" and int(digits[0]) > 31):
        return _month(_year(digits[0]), named)
    if shape in ("9M9", "M99"):
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        return _day(_year(year), named, int(day))
    return None


def _from_digits(digits: str) -> Period | None:
    if len(digits) == 4:
        return Period(int(digits))
    if len(digits) == 5 and int(digits) in _SERIALS:
        day = date(1899, 12, 30) + timedelta(int(digits))
        return Period(day.year, day.month, 1, day.day)
    if len(digits) == 6:
        return _month(int(digits[:4]), int(digits[4:]))
    return _day(int(digits[:4]), int(digits[4:6]), int(digits[6:])) if len(digits) == 8 else None


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (2000 if int(digits) < _CENTURY_PIVOT else 1900)


def _month(year: int, month: int) -> Period | None:
    return Period(year, month, 1) if 1 <= month <= 12 else None


def _day(year: int, month: int, day: int) -> Period | None:
    possible = FIRST_YEAR <= year <= LAST_YEAR and 1 <= month <= 12 and 1 <= day <= monthrange(year, month)[1]
    return Period(year, month, 1, day) if possible else None


def read_periods(cells: Cells, what: str, example: str) -> dict[str, Period]:
    """The period of each distinct text that is not marked as missing."""
    found = {text: readings(text) for text in set(cells.texts) if not is_missing(text)}
    unread = (text for text, meanings in found.items() if not meanings)
    cells.refuse_texts(unread, "not-a-date", f"{{}} is not {what}.", f"Write it like {example}.")
    order = _order(cells, {text: meanings for text, meanings in found.items() if "" not in meanings})
    periods = {text: meanings.get("") or meanings[order] for text, meanings in found.items()}
    if serial := next((text for text in sorted(periods) if len(text) == 5 and text.isdigit()), None):
        year, month, _, day = periods[serial]
        message = f"{quoted(serial)} was read as a spreadsheet's day number, {year}-{month:02}-{day:02}."
        cells.grid.note("warning", "date-as-number", message, None, *cells.place(cells.texts.index(serial)))
    return periods


def _order(cells: Cells, found: dict[str, dict[str, Period]]) -> str:
    """Whether the day or the month comes first: one answer for the whole column."""
    stated = cells.grid.options.date_order
    orders = [stated] if stated else ["mdy", "dmy"]
    misfits = {order: [text for text, meanings in found.items() if order not in meanings] for order in orders}
    possible = [order for order in orders if not misfits[order]]
    if not possible:
        cause = "{} puts the day and the month in another order than the rest."
        fewest = min(misfits.values(), key=len)
        cells.refuse_texts(fewest, "mixed-dates", cause, "Write dates like 2005-03-31.")
    doubtful = {text for text, meanings in found.items() if len({meanings[order] for order in possible}) > 1}
    if not doubtful:
        return possible[0]
    index = next(index for index, text in enumerate(cells.texts) if text in doubtful)
    firsts = [order for order in possible if _all_firsts([meanings[order] for meanings in found.values()])]
    remedy = "State the order of dates, or write them like 2005-03-31."
    if len(firsts) != 1:
        cells.refuse([index], "ambiguous-date", "{} could have the day or the month first.", remedy)
    leading = "month" if firsts[0] == "mdy" else "day"
    message = f"{quoted(cells.texts[index])} was read with the {leading} first, so that every date is a month's first."
    cells.grid.note("warning", "ambiguous-date", message, f"If that is wrong: {remedy.lower()}", *cells.place(index))
    return firsts[0]


def _all_firsts(periods: Collection[Period]) -> bool:
    return all(period.day == 1 for period in periods)


def read_dates(cells: Cells, *, months: bool = False) -> list[date | None]:
    """Days or, with `months`, the first day of each month."""
    what, example = ("a month", "2005-03") if months else ("a date", "2005-03-31")
    periods = read_periods(cells, what, example)
    vague = (text for text, period in periods.items() if period.months > 1 or not (months or period.day))
    cells.refuse_texts(vague, "not-a-date", f"{{}} is not {what}.", f"Write it like {example}.")
    days = {text: date(each.year, each.month, 1 if months else each.day or 1) for text, each in periods.items()}
    return list(map(days.get, cells.texts))
