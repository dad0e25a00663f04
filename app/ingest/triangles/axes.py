"""The two axes of a plain triangle: which periods its origins are, and when each figure was evaluated."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from app.data.periods import origin_label
from app.data.statements import origin_period
from app.ingest.cells.dates import Period, read_periods, readings
from app.ingest.cells.grid import Cells, quoted, words
from app.ingest.cells.numbers import parse_figure
from app.ingest.limits import MAX_AGE_MONTHS, MAX_AGES, MAX_ORIGINS
from app.ingest.options import GRAIN_MONTHS
from app.ingest.triangles.origin_spellings import YEARS_BACK, as_parts_of_years, dated_back, plain_origin, plain_origins

_NUMBERED = re.compile(r"(?:ay|origin|year|period|año|année|jahr)?[ _]*(\d{1,3})(?:\.0)?", re.IGNORECASE | re.ASCII)
_AGE = re.compile(
    r"(?:dev\w*?(?: (?:year|month|lag|period))?|lag|age|year|yr|dy|month|period"
    r"|qtr|año|année|jahr|mes|mois|n ?\+|[xdm])?[ _.]*(\d{1,4})(?:[.,]0+)?"
    r"(?:st|nd|rd|th)?[ _]*(?:m|mos?|mths?|months?|y|yrs?|years?|report)?\.?(?: ?&? ?\+)?",
    re.IGNORECASE | re.ASCII,
)
# As the notes to IFRS accounts count ages.
_OWN_YEAR_END = re.compile(
    r"(at )?(the )?end of (the )?((accident|underwriting|policy|loss|first|reporting) )?year\W*", re.IGNORECASE
)
YEARS_LATER = re.compile(r"\W*(\w+) years? later\W*", re.IGNORECASE | re.ASCII)
_COUNTED = {
    spelling: number
    for number, word in enumerate(words("one two three four five six seven eight nine ten eleven twelve"), 1)
    for spelling in (word, str(number))
}
_UNITS = {"month": 1, "mo": 1, "mth": 1, "quarter": 3, "qtr": 3, "year": 12, "yr": 12}
_GRAIN_NAMES = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}


class Origins(NamedTuple):
    labels: list[str]
    starts: list[int]  # month indexes
    grain: int  # months
    year_end_month: int


@lru_cache(maxsize=8192)
def is_origin(text: str) -> bool:
    return bool(_NUMBERED.fullmatch(text) or YEARS_BACK.fullmatch(text) or readings(plain_origin(text)))


@lru_cache(maxsize=8192)
def heading_key(text: str) -> int | None:
    """A key by which ages, or dates, are in order. Dates are below zero, since the two never mix."""
    if (age := age_in(text)) is not None:
        return age
    periods = readings(text)
    return max(period.start for period in periods.values()) - 10**6 if periods else None


def age_in(text: str) -> int | None:
    if len(text) >= 40:
        return None
    text = unicodedata.normalize("NFKC", text)
    if "E+" in text.upper() and (figure := parse_figure(text)):
        text = f"{figure.value:g}"
    if match := _AGE.fullmatch(text):
        return int(match[1]) if int(match[1]) < MAX_AGE_MONTHS else None
    if later := YEARS_LATER.fullmatch(text):
        return _COUNTED.get(later[1].lower())
    return 0 if text == "N" or _OWN_YEAR_END.fullmatch(text) else None


def read_origins(cells: Cells, caption: str = "") -> Origins:
    cells = dated_back(cells)
    texts = set(cells.texts)
    year_end = cells.grid.options.year_end_month or 12
    numbered = {text: match for text in texts if (match := _NUMBERED.fullmatch(text))}
    if len(numbered) == len(texts):
        labels, grain = {text: str(int(match[1])) for text, match in numbered.items()}, 12
        numbers = sorted(map(int, labels.values()))
        if any(later - earlier > 50 for earlier, later in pairwise(numbers)):
            cause = "{} seems to be a year without its century."
            cells.refuse([0], "not-an-origin", cause, "Write years with four digits.")
    else:
        cells, year_end = plain_origins(cells, caption)
        periods = _periods(cells, "an origin period", "2005, 2005Q3 or 2005-07")
        labels, grain, year_end = _dated(cells, periods, year_end)
    if len(set(labels.values())) > MAX_ORIGINS:
        cells.refuse([0], "too-large", f"There are more than {MAX_ORIGINS} origins.", "Group them into longer periods.")
    each = [labels[text] for text in cells.texts]
    return Origins(each, [origin_period(label, year_end)[0] for label in each], grain, year_end)


def _periods(cells: Cells, what: str, example: str) -> dict[str, Period]:
    periods = read_periods(cells, what, example)
    cells.refuse_texts(set(cells.texts) - periods.keys(), "empty-cell", f"This row needs {what}.", "Fill it in.")
    return periods


def _dated(cells: Cells, periods: dict[str, Period], year_end: int) -> tuple[dict[str, str], int, int]:
    grain = Counter(periods[text].months for text in cells.texts).most_common(1)[0][0]
    odd = (text for text, period in periods.items() if period.months != grain)
    cause = f"{{}} is not a {_GRAIN_NAMES[grain]}, as the other origins are."
    cells.refuse_texts(odd, "not-an-origin", cause, "Give every origin the same length.")
    if grain > 1:
        return {text: origin_label(period.start, grain) for text, period in periods.items()}, grain, year_end
    starts = {period.start for period in periods.values()}
    if len(starts) < len(set(periods.values())):
        cause = "The origins, such as {}, are single days: this is a listing of claims, not a triangle."
        cells.refuse(
            [0], "not-a-triangle", cause, "Say in the preview which column holds the date of each transaction."
        )
    grain = _step(starts) if len(starts) > 1 else 12 if min(starts) % 12 in (0, 11) else 1
    # 2005-01-01 opens its period; 2005-12-31 and 2005-12 close theirs.
    closing = all(each.is_month_end or (each.day is None and each.month % grain == 0) for each in periods.values())
    shift = 1 - grain if closing else 0
    if (min(starts) + shift - year_end) % grain:
        year_end = (min(starts) + shift) % grain or 12
    to_fiscal = shift + (12 - year_end if grain > 1 else 0)
    labels = {text: origin_label(period.start + to_fiscal, grain) for text, period in periods.items()}
    if grain > 1:
        text = cells.texts[0]
        edge = "ends" if closing else "begins"
        message = f"The origin {quoted(text)} was read as the {_GRAIN_NAMES[grain]} that {edge} then, {labels[text]}."
        cells.grid.note("info", "origin-length", message, None, *cells.place(0))
    return labels, grain, year_end


def _step(months: Iterable[int]) -> int:
    step = gcd(12, *(later - earlier for earlier, later in pairwise(sorted(months))))
    return step if step in _GRAIN_NAMES else 1


def read_evaluations(cells: Cells, origins: Origins, caption: str, filled: Sequence[bool]) -> list[int]:
    """The month index at whose end each figure stood. `filled` marks the cells that hold a figure."""
    ages = {text: age for text in set(cells.texts) if (age := age_in(text)) is not None}
    if any(map(YEARS_LATER.fullmatch, ages)) and not any(map(_OWN_YEAR_END.fullmatch, ages)):
        cause = "Ages such as {} with no “At end of accident year” follow each balance sheet's reserve, not an origin."
        cells.refuse([0], "not-a-triangle", cause, "Give the table by accident year, with its ages in months.")
    if 2 * len(ages) > len(set(cells.texts)):
        remedy = f"Give a lag, or an age of under {MAX_AGE_MONTHS} months."
        cells.refuse_texts(set(cells.texts) - ages.keys(), "impossible-age", "{} is not a possible age.", remedy)
        ends = _from_ages(cells, [ages[text] for text in cells.texts], origins, caption, filled)
    else:
        ends = _from_dates(cells, origins, caption)
    months = {i: end - start + 1 for i, (end, start) in enumerate(zip(ends, origins.starts, strict=True)) if filled[i]}
    odd = (index for index, age in months.items() if not 0 < age <= MAX_AGE_MONTHS)
    cause = "{} is before its origin began, or too long after."
    cells.refuse(odd, "impossible-age", cause, "Correct the origin or the evaluation.")
    this_year = date.today().year
    if months and max(origins.starts) // 12 <= this_year < min(ends[index] for index in months) // 12 - 5:
        cause = f"As an age of development, {{}} would put the valuation in {max(ends[i] for i in months) // 12}."
        remedy = "If this column is something else, such as a claimant's age, say which column dates the figures."
        cells.refuse([max(months, key=ends.__getitem__)], "impossible-age", cause, remedy)
    if len(set(months.values())) > MAX_AGES:
        cells.refuse([0], "too-large", f"There are more than {MAX_AGES} ages.", "Keep fewer evaluation dates.")
    return ends


def _from_ages(cells: Cells, ages: list[int], origins: Origins, caption: str, filled: Sequence[bool]) -> list[int]:
    distinct = sorted(set(ages))
    step = gcd(*(later - earlier for earlier, later in pairwise(distinct)))
    said = {_UNITS.get(word.removesuffix("s")) for word in words(f"{caption} {cells.texts[0]}")} - {None}
    if stated := cells.grid.options.development_grain:
        unit = GRAIN_MONTHS[stated] if step <= 1 else 1
    elif said == {1} or (step != 1 and distinct[-1] >= 3 and (step or distinct[0]) % 3 == 0):
        unit = 1
    else:
        unit = _unit_of_staircase(ages, origins, filled) or (said.pop() if len(said) == 1 else None) or origins.grain
        if unit not in (1, origins.grain):
            message = f"The lags were read as steps of one {_GRAIN_NAMES[unit]}."
            cells.grid.note("warning", "lag-length", message, "If that is wrong, give ages in months.", *cells.place(0))
    if unit == 12 and distinct[0] >= 50:
        cause = "{} is not a likely first age in years. It may be an amount."
        cells.refuse([0], "impossible-age", cause, "Check that the header gives the ages, and every row its origin.")
    shift = (step or 1) if any(age == 0 and known for age, known in zip(ages, filled, strict=True)) else 0
    if shift > 1:
        message = f"The ages start at 0, so 0 was read as {shift} months, and the rest alike."
        cells.grid.note("warning", "lag-length", message, "If that is wrong, remove age 0.", *cells.place(0))
    return [start + (age + shift) * unit - 1 for start, age in zip(origins.starts, ages, strict=True)]


def _unit_of_staircase(ages: list[int], origins: Origins, filled: Sequence[bool]) -> int | None:
    """Along the latest diagonal, each origin is one origin period younger than the last. That measures a lag."""
    latest: dict[int, int] = {}
    for start, age, known in zip(origins.starts, ages, filled, strict=True):
        if known:
            latest[start] = max(age, latest.get(start, 0))
    drops = [latest[old] - latest[new] for old, new in pairwise(sorted(latest)) if new - old == origins.grain]
    for drop, count in Counter(drop for drop in drops if drop > 0).most_common(1):
        convincing = drop in (1, 12) or (count > 1 and 2 * count > len(drops))
        if convincing and origins.grain % drop == 0 and origins.grain // drop in _GRAIN_NAMES:
            return origins.grain // drop
    return None


def _from_dates(cells: Cells, origins: Origins, caption: str) -> list[int]:
    parts = as_parts_of_years(set(cells.texts), caption, origins.grain) if origins.grain in (3, 6) else {}
    plain = {text: parts.get(text) or (text if readings(text) else plain_origin(text)) for text in set(cells.texts)}
    cells = cells._replace(texts=[plain[text] for text in cells.texts])
    periods = _periods(cells, "an age or an evaluation date", "12, 2005 or 2005-12-31")
    fiscal = origins.year_end_month - 12
    ends = {text: each.start + each.months - 1 + (fiscal if each.months > 1 else 0) for text, each in periods.items()}
    if all(each.months == 1 and each.day in (None, 1) for each in periods.values()):
        gaps = {ends[text] - start for text, start in zip(cells.texts, origins.starts, strict=True)}
        step = _step(gaps)
        if 0 in gaps and step > 1:
            message = f"Evaluations such as {quoted(cells.texts[0])} name the start of a {_GRAIN_NAMES[step]}, "
            cells.grid.note("info", "evaluation-date", f"{message}and were taken at its end.", None, *cells.place(0))
            ends = {text: end + step - 1 for text, end in ends.items()}
        elif 0 not in gaps:  # a figure as at 1 January is that of 31 December
            ends = {text: end - (periods[text].day == 1) for text, end in ends.items()}
    return [ends[text] for text in cells.texts]
