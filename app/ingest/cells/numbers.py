"""From text to numbers: the one place that knows how people spell them."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable
from statistics import median
from typing import NamedTuple

from app.findings import Severity
from app.ingest.cells.grid import Cells, Grid, quoted
from app.ingest.cells.ranges import cell_name
from app.ingest.limits import MAX_AMOUNT, MAX_ERRORS

_MISSING = re.compile(
    r"|[-–—−·.]+|x+|#?n/?a|n\.a\.?|nya|nan|null|none|not (yet )?(available|applicable)( \(\w+\))?", re.IGNORECASE
)
_CURRENCY = re.compile(r"US\$|R\$|\\?[$€£¥₹]|USD|EUR|GBP|CAD|CHF|MXN")
_GROUP_SPACE = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_SIGNED = re.compile(r"\(([^()]+)\)|[-−–](.+)|(.+)-|\+?(.+)")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_POINT = re.compile(r"(\d+|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})?(\.\d*)?([eE][-+]?\d{1,3})?")
_COMMA = re.compile(r"(\d+|[1-9]\d{0,2}(\.\d{3})+)?(,\d+)?([eE][-+]?\d{1,3})?")
_NOT_PLAIN = re.compile(r"[^0-9.\n-]")
_SURE_POINT = re.compile(r"\.\d{1,2}$|\.\d{4}|\d{4}\.|^-?0\.", re.MULTILINE)
_OTHER = {".": ",", ",": "."}


class Figure(NamedTuple):
    value: float
    decimal_mark: str | None = None  # the convention that this spelling proves
    doubtful_mark: str | None = None  # set for 1.234 and 1,234, whose `value` takes the mark to be decimal
    percent: bool = False

    def taking(self, decimal_mark: str) -> float:
        if self.doubtful_mark in (None, decimal_mark):
            return self.value
        return round(self.value * 1000, 2)


def is_missing(text: str) -> bool:
    return len(text) < 40 and _MISSING.fullmatch(_CURRENCY.sub("", text).strip()) is not None


def is_dash(text: str) -> bool:
    """Accountants write a dash for zero, and others for a figure they lack."""
    return _CURRENCY.sub("", text).strip() in ("-", "--", "–", "—", "−")


def parse_figure(text: str) -> Figure | None:
    """One cell on its own, or None if it is not a number."""
    if len(text) > 60:
        return None
    text = _GROUP_SPACE.sub("", _CURRENCY.sub("", text)).strip("'=\" \xa0")
    percent = "%" in text
    signed = _SIGNED.fullmatch(text.replace("%", "", 1).strip())
    if signed is None or signed.lastindex is None:
        return None
    digits = signed[signed.lastindex].strip()
    proves = doubtful = None
    if either := _EITHER.fullmatch(digits):
        plain, doubtful = digits.replace(",", "."), either[1]
    elif _POINT.fullmatch(digits):
        plain, proves = digits.replace(",", ""), "." if "." in digits or "," in digits else None
    elif _COMMA.fullmatch(digits):
        plain, proves = digits.replace(".", "").replace(",", "."), ","
    else:
        return None
    try:
        value = float(f"{plain}e-2" if percent else plain)
    except ValueError:
        return None
    if value > MAX_AMOUNT:
        return None
    return Figure(value if signed.lastindex == 4 else 0.0 - value, proves, doubtful, percent)


def spell(value: float) -> str:
    """A number that is already typed, as text that can be read in only one way."""
    text = repr(value).removesuffix(".0")
    return f"{text}0" if _EITHER.fullmatch(text.lstrip("-")) else text


def note_errors(cells: Cells, indexes: Iterable[int]) -> None:
    """Names each of these cells that holds a workbook's error."""
    errors = cells.grid.facts.errors
    places = [place for index in indexes if (place := cells.place(index)) in errors] if errors else []
    for number, (row, column) in enumerate(places[:MAX_ERRORS], 1):
        message = f"Cell {cell_name(row + 1, column)} holds the error {errors[row, column]}, so its figure is missing."
        message += f" So do {len(places) - number:,} more." if number == MAX_ERRORS < len(places) else ""
        remedy = "Mend its formula, or type the figure."
        cells.grid.note("warning", "cell-error", message, remedy, row, column, found=errors[row, column])


def read_numbers(cells: Cells, *, ratio: bool = False, errors: bool = True) -> list[float | None]:
    """Each cell's number, or None where it is marked as missing. A percentage is divided by 100.

    Without `errors`, the caller names the workbook's errors that matter.
    """
    if errors:
        note_errors(cells, range(len(cells.texts)))
    if (plain := _plain_numbers(cells)) is not None:
        return plain
    texts = set(cells.texts)
    figures = {text: figure for text in texts if (figure := parse_figure(text)) is not None}
    unread = (text for text in texts - figures.keys() if not is_missing(text))
    remedy = "Write a figure such as 1234.5, or leave the cell empty if it is not known."
    cells.refuse_texts(unread, "not-a-number", "{} is not a number that can be used.", remedy)
    mark = cells.grid.options.decimal_mark
    if mark is None and any(figure.doubtful_mark for figure in figures.values()):
        return _settle(cells, figures, ratio)
    return _taking(cells, figures, mark or ".")


def _taking(cells: Cells, figures: dict[str, Figure], mark: str) -> list[float | None]:
    values = {text: figure.taking(mark) for text, figure in figures.items()}
    return list(map(values.get, cells.texts))


def _plain_numbers(cells: Cells) -> list[float | None] | None:
    """The quick way, for a column that a program wrote."""
    joined = "\n".join(cells.texts)
    if _NOT_PLAIN.search(joined):
        return None
    if "." in joined and (cells.grid.options.decimal_mark == "," or not _SURE_POINT.search(joined)):
        return None
    try:
        values = [float(text) if text else None for text in cells.texts]
    except ValueError:
        return None
    return values if max(map(abs, filter(None, values)), default=0) <= MAX_AMOUNT else None


def _settle(cells: Cells, figures: dict[str, Figure], ratio: bool) -> list[float | None]:
    """Decides figures such as 1.234: by the spelling of the others, else by their size, else by custom."""
    doubtful = {figure.doubtful_mark for figure in figures.values() if figure.doubtful_mark}
    sure = [figure for figure in figures.values() if not figure.doubtful_mark]
    proved = _proved(sure)
    fractions = any(figure.value % 1 for figure in sure)
    if len(proved) == 1 and (fractions or not proved & doubtful):
        return _taking(cells, figures, proved.pop())
    if len(doubtful) == 1 and not proved:
        (mark,) = doubtful
        if ratio or all(figure.percent for figure in figures.values()):
            return _taking(cells, figures, mark)
        # A workbook's own numbers reach us with a point, whatever its text uses.
        elsewhere = _proved_in(cells.grid) - ({"."} if cells.grid.typed and mark == "." else set())
        large = any(abs(figure.value) >= 1000 for figure in sure)
        if len(elsewhere) == 1 and not (large and elsewhere == doubtful):
            return _taking(cells, figures, elsewhere.pop())
        if not large:
            return _by_custom(cells, figures, mark, whole_numbers=any(figure.value for figure in sure))
    return _by_neighbours(cells, figures)


def _proved(figures: Iterable[Figure | None]) -> set[str]:
    return {figure.decimal_mark for figure in figures if figure and figure.decimal_mark}


def _proved_in(grid: Grid) -> set[str]:
    texts = {text for row in grid.rows[:500] for text in row[:100] if "." in text or "," in text}
    return _proved(map(parse_figure, texts))


def _by_custom(cells: Cells, figures: dict[str, Figure], mark: str, whole_numbers: bool) -> list[float | None]:
    """Nothing proves the convention. Whole numbers under 1,000 among the figures speak for a thousands mark."""
    delimiter = cells.grid.delimiter
    customary = "," if delimiter == ";" else "."
    decimal_mark = _OTHER[mark] if whole_numbers and delimiter != "," else customary
    values = _taking(cells, figures, decimal_mark)
    obvious = decimal_mark == "." and ((mark == "," and whole_numbers) or (delimiter == "," and not whole_numbers))
    if not obvious:
        index = next(i for i, text in enumerate(cells.texts) if text in figures and figures[text].doubtful_mark)
        severity: Severity = "info" if mark == "," and decimal_mark == "." else "warning"
        _note(
            cells, index, values[index], "Nothing in the table proves its decimal mark", "and the rest alike", severity
        )
    return values


def _by_neighbours(cells: Cells, figures: dict[str, Figure]) -> list[float | None]:
    found = [figures.get(text) for text in cells.texts]
    values = [figure.taking(".") if figure else None for figure in found]
    doubts = [index for index, figure in enumerate(found) if figure and figure.doubtful_mark]
    sizes = {i: math.log10(abs(f.value)) for i, f in enumerate(found) if f and f.value and not f.doubtful_mark}
    if not sizes:
        cause = "{} could have a decimal mark or a thousands mark, and the column uses both points and commas."
        cells.refuse(doubts[:1], "ambiguous-number", cause, "Write the figures without thousands marks.")
    anchors = list(sizes)
    unusual = []
    for index in doubts:
        figure = figures[cells.texts[index]]
        at = bisect_left(anchors, index)
        size = median(sizes[anchor] for anchor in anchors[max(at - 3, 0) : at + 3])
        grouped = size - math.log10(abs(figure.value)) > 1.5
        values[index] = round(figure.value * 1000, 2) if grouped else figure.value
        if values[index] != figure.taking("."):
            unusual.append(index)
    if unusual:
        others = f"and {len(unusual) - 1} more alike" if len(unusual) > 1 else ""
        _note(cells, unusual[0], values[unusual[0]], "Judging by the size of its neighbours", others)
    return values


def _note(
    cells: Cells, index: int, value: float | None, reason: str, others: str, severity: Severity = "warning"
) -> None:
    text = cells.texts[index]
    message = f"{reason}: {quoted(text)} was read as {value:.15g}{', ' if others else ''}{others}."
    remedy = "If that is wrong, state the decimal mark, or write the figures without thousands marks."
    cells.grid.note(severity, "ambiguous-number", message, remedy, *cells.place(index), found=text)


def read_integers(cells: Cells) -> list[int | None]:
    values = read_numbers(cells)
    broken = (index for index, value in enumerate(values) if value and value % 1)
    cells.refuse(broken, "not-a-whole-number", "{} is not a whole number.", "Write a whole number.")
    return [None if value is None else int(value) for value in values]


def read_required(cells: Cells, what: str, low: int, high: int) -> list[int]:
    """Whole numbers that must be present and within bounds, such as years."""
    values = read_integers(cells)
    bad = (index for index, value in enumerate(values) if value is None or not low <= value <= high)
    cells.refuse(bad, "out-of-range", f"{{}} is not a possible {what}.", f"Give a {what} from {low} to {high}.")
    return [value or 0 for value in values]
