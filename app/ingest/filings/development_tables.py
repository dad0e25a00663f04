"""The claims development tables of a 10-K (ASC 944): incurred and paid, by accident year and year-end."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from app.data.statements import Statement, StatementValue
from app.ingest.cells.grid import Grid
from app.ingest.cells.numbers import is_dash, is_missing, parse_figure, read_numbers
from app.ingest.cells.ranges import Area
from app.ingest.limits import MAX_LINE
from app.ingest.options import SourceOptions
from app.ingest.sources import Source, attempt
from app.ingest.vocabulary.measures import Measure, basis_of

_MOST_ROWS = 20_000
_YEAR = re.compile(r"(?:dec\w*\.? ?31,? ?)?((?:19|20)\d\d) ?(?:\*+|\(\w\)|\(?unaudited\)?)?", re.IGNORECASE | re.ASCII)
_MARKED = re.compile(r"((?:19|20)\d\d)[1-9¹²³]", re.ASCII)  # a footnote's number that has lost its height
_TITLE = re.compile(
    r"(incurred|paid) (?:net )?(?:loss|claim)\w*,? (?:and|&|net)|(?:loss|claim)\w* .{0,50}(incurred|paid), net"
)
_MARK = re.compile(
    r"unaudited|incurred.but.not|ibnr (and|plus|liab)|short.duration|total of ibnr|years? ended december.*ibnr"
)
_UNITS = re.compile(r"(?:dollars|amounts|\$|usd)[ ,(]*(?:are )?in (thousands|millions)|in (millions|thousands(?=, ex))")
_CAPTION = re.compile(
    r"incurred|paid|unpaid|\bloss|cumulative|accident\b(?! and| &)|year|audited|number|ibnr|liabilities|development"
    r"|reported|thousands|millions|continued|december|expense|reinsurance\)|net of|^claims$|as of|information|\d"
)
_ACCIDENT_YEAR = re.compile(r"accident year ((?:19|20)\d\d)")


@dataclass
class _Table:
    header: int
    years: dict[int, int]  # by column
    rows: dict[int, int]  # the accident year of each row
    kind: str = ""
    line: str = ""
    first_row: int = 0
    aligned: bool = False  # whether the figures stand in the columns of their years


def read_development_tables(grid: Grid) -> list[Source]:
    texts = [" ".join(" ".join(row[:80]).split()) for row in grid.rows[:_MOST_ROWS]]
    whole = " ".join(texts).lower() if len(grid.rows) <= _MOST_ROWS else ""
    if units := _UNITS.search(whole):
        grid.carried["units"] = units[1] or units[2]
    if not (_MARK.search(whole) or "line" in grid.carried) or not _TITLE.search(whole):
        return []
    if "in thousands)" in whole and "number of" not in whole:
        grid.carried.setdefault("units", "thousands")
    tables = _stacked(grid, texts) or _by_accident_year(grid, texts)
    sources: list[Source] = []
    for number, table in enumerate(tables, 1):
        piece = grid.piece(number) if len(tables) > 1 else grid
        piece.seen.header, piece.seen.cumulative = table.header, True
        piece.seen.across = range(len(grid.rows[table.header]))
        piece.seen.area = Area(table.first_row, 0, max(table.rows) + 2, max(len(grid.rows[row]) for row in table.rows))
        sources += attempt(piece, "10-k", partial(_read, table=table, texts=texts))
    return sources


def _years(grid: Grid, row: int) -> dict[int, int]:
    """The year-ends of a header row."""
    cells = [(column, text.strip()) for column, text in enumerate(grid.rows[row][:80]) if text.strip()]
    years = {
        column: int(year[1]) for column, text in cells if (year := _YEAR.fullmatch(text) or _MARKED.fullmatch(text))
    }
    steps = {later - earlier for earlier, later in pairwise(years.values())}
    before = [text for column, text in cells if years and column < min(years)]
    others = any(parse_figure(text) for column, text in cells if column not in years)
    return years if steps in ({1}, {-1}) and len(before) < 2 and not others else {}


def _stacked(grid: Grid, texts: list[str]) -> list[_Table]:
    tables: list[_Table] = []
    start = 0
    for header in range(len(texts)):
        if header < start or not (years := _years(grid, header)):
            continue
        table = _Table(header, years, {})
        for row in range(header + 1, len(texts)):
            label = _YEAR.fullmatch(next((text.strip() for text in grid.rows[row] if text.strip()), ""))
            if label and not _years(grid, row):
                table.rows[row] = int(label[1])
            elif texts[row] and (table.rows or row > header + 6):
                break
        titles = [(row, _TITLE.search(texts[row].lower())) for row in range(max(start, header - 10), header + 1)]
        titled = [(row, title) for row, title in titles if title and not _is_prose(texts[row])]
        if table.rows and titled and max(table.rows.values()) <= max(years.values()):
            table.first_row, title = titled[-1]
            table.kind = "paid" if "paid" in title.groups() else "carried"
            table.line = _line(grid, texts[start:header], table.kind)
            table.aligned = _is_aligned(grid, table)
            tables.append(table)
        start = max(table.rows, default=header) + 1
    return tables


def _is_aligned(grid: Grid, table: _Table) -> bool:
    """Not where currency signs have cells of their own, which push some rows along."""
    last = max(table.years, key=table.years.__getitem__)
    signs = any(text.strip() == "$" for row in table.rows for text in grid.rows[row])
    return not (grid.spaced or signs) and all(parse_figure(grid.cell(row, last)) for row in table.rows)


def _is_prose(text: str) -> bool:
    """A sentence, or the total under the table before."""
    return len(text) > 160 or text.endswith(".") or "unpaid" in text.lower() or bool(re.search(r"\d,\d{3}$", text))


def _line(grid: Grid, above: list[str], kind: str) -> str:
    """The nearest heading above, or else that of the table before, which may be on the page before."""
    headings = [
        text
        for text in above
        if text[:1].isupper() and len(text.split()) < 9 and text[-1] not in ".,:;" and not _CAPTION.search(text.lower())
    ]
    seen: set[tuple[str, str]] = grid.carried.setdefault("lines", set())
    line = grid.carried.get("line", "")
    follows = line and (line, kind) not in seen and len(above) < 15
    name = grid.carried["line"] = line if follows or not headings else headings[-1][: MAX_LINE - 6]
    for repeat in range(2, len(seen) + 2):
        if (grid.carried["line"], kind) in seen:
            grid.carried["line"] = f"{name or 'Table'} ({repeat})"
    seen.add((grid.carried["line"], kind))
    return grid.carried["line"]


def _by_accident_year(grid: Grid, texts: list[str]) -> list[_Table]:
    """The SEC's data view: a block of rows for each accident year, under one header."""
    header = next((row for row in range(min(len(texts), 20)) if _years(grid, row)), None)
    rows: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    line, year = "", None
    for row in range(header + 1, len(texts)) if header is not None else ():
        label = grid.cell(row, 0)
        if block := _ACCIDENT_YEAR.search(label.lower()):
            parts = (part.replace("[Member]", "").strip() for part in label.split("|"))
            line, year = ", ".join(p for p in parts if not _ACCIDENT_YEAR.search(p.lower()))[:MAX_LINE], int(block[1])
        elif year and (title := _TITLE.search(label.lower())):
            rows[line, "paid" if "paid" in title.groups() else "carried"][row] = year
        elif label == texts[row] and not re.search(r"\[(line items|abstract)\]|development", label.lower()):
            year = None
    years = {} if header is None else _years(grid, header)
    return [_Table(header or 0, years, found, kind, line, aligned=True) for (line, kind), found in rows.items()]


def _read(grid: Grid, table: _Table, texts: list[str]) -> list[Statement]:
    grid.options = SourceOptions(decimal_mark=None if grid.delimiter == ";" else ".").under(grid.options)
    places = _aligned_places(table) if table.aligned else _counted_places(grid, table)
    cells = grid.block([(row, column) for row, column, _ in places])
    # HTML tables put a closing parenthesis in a cell of its own.
    closed = [f"{text})" if text.startswith("(") and not text.endswith(")") else text for text in cells.texts]
    amounts = read_numbers(cells._replace(texts=["0" if is_dash(text) else text for text in closed]))
    if any(map(is_dash, closed)):
        grid.note("info", "dash-as-zero", "Dashes inside the table were read as zeros, as accounts use them.")
    basis = grid.options.basis or basis_of(texts[table.first_row])
    item = Measure(grid.options.measure or table.kind, basis).item
    values = [
        StatementValue(
            "triangle",
            item,
            str(table.rows[row]),
            year * 100 + 12,
            amount,
            grid.file,
            grid.sheet,
            row + grid.first_row,
            column + 1,
        )
        for (row, column, year), amount in zip(places, amounts, strict=True)
        if amount is not None
    ]
    if table.kind == "carried" and not grid.options.measure:
        message = "This was read as a 10-K development table, whose incurred amounts include IBNR."
        grid.note("info", "measure-assumed", message, "If they do not, choose Reported in the preview.", table.header)
    latest = max(table.years.values()) * 100 + 12
    _check_foot(grid, table, texts, [value.value for value in values if value.evaluation == latest])
    valuation = min(latest, ((grid.options.valuation() or latest) - 12) // 100 * 100 + 12)
    return [
        Statement("", "", table.line or "unspecified", valuation, "triangle", tuple(values), grid.carried.get("units"))
    ]


def _aligned_places(table: _Table) -> list[tuple[int, int, int]]:
    return [
        (row, column, year)
        for row, origin in table.rows.items()
        for column, year in table.years.items()
        if year >= origin
    ]


def _counted_places(grid: Grid, table: _Table) -> list[tuple[int, int, int]]:
    """An accident year has one figure for each year-end since. Any further ones are IBNR and claim counts."""
    places: list[tuple[int, int, int]] = []
    extras = {}
    for row, origin in table.rows.items():
        filled = [column for column, text in enumerate(grid.rows[row]) if text.strip() not in ("", "$", ")", "*")][1:]
        years = [year for year in table.years.values() if year >= origin]
        corner = len(table.years) - len(years)
        if corner and len(filled) >= len(table.years) and all(is_missing(grid.cell(row, c)) for c in filled[:corner]):
            filled = filled[corner:]
        extras[row] = len(filled) - len(years)
        places += [(row, column, year) for column, year in zip(filled, years, strict=False)]
    usual = max(0, sorted(extras.values())[len(extras) // 2])
    for row in (row for row, count in extras.items() if count != usual):
        message = (
            f"Accident year {table.rows[row]} has {'more' if extras[row] > usual else 'fewer'} figures than it should."
        )
        raise grid.error("shifted-row", message, "Give it one figure for each year-end, with 0 or NA for a gap.", row)
    return places


def _check_foot(grid: Grid, table: _Table, texts: list[str], diagonal: list[float]) -> None:
    end = max(table.rows) + 1
    for row in range(end, min(end + 5, len(texts))):
        label = texts[row].lower()
        figures = [
            figure.taking(".")
            for text in grid.rows[row]
            if not _YEAR.fullmatch(text) and (figure := parse_figure(text))
        ]
        is_total = row == end and re.match(r"total|incurred|paid|\$|\d", label)
        if figures and is_total and all(abs(each - sum(diagonal)) > (len(diagonal) + 1) / 2 for each in figures):
            message = (
                f"The printed total, {figures[0]:,.15g}, differs from the latest diagonal's sum, {sum(diagonal):,.15g}."
            )
            remedy = "Check the last column against the report."
            grid.note("warning", "total-differs", message, remedy, row, found=figures[0], suggested=sum(diagonal))
        elif figures and re.search("before|prior", label):
            message = (
                f"The reserve of {figures[-1]:,.15g} for earlier accident years has no history, and is not reviewed."
            )
            grid.note("info", "prior-reserve", message, None, row, found=figures[-1])
