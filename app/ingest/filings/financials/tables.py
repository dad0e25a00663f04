"""Reads one table by its form, and proves the reading by the table's own arithmetic."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from app.data.financials import ALL_LINES, BY_LINE, ITEMS, PART_TITLES, line_item
from app.findings import Finding
from app.ingest.cells.grid import quoted
from app.ingest.filings.financials.forms import BONDS, DATED_BONDS, FIVE_YEAR, REINSURANCE, Form
from app.ingest.filings.financials.pages import Piece
from app.ingest.filings.financials.rows import Cell, Entry, Sheet

ROUNDING = 10  # in the table's units; filers round each cell apart
_MOST_FAULTS = 3  # one wrong cell can break this many sums
COMPARE = "Compare it with the printed page before relying on it."
_AFFILIATES = re.compile(r"(?<!un)(?<!non)affiliate")
_ALL_AFFILIATES = re.compile(r".*(?<!non)affiliates(totals?)?")
_SUBTOTAL = re.compile(r"\d{7}\.?")
_STANDING = re.compile(r"unauthorized|authorized|certified|reciprocal")


class UnreadableError(Exception):
    """Why a table is left out."""


class Check(NamedTuple):
    cell: Cell
    column: int
    expected: float
    basis: str

    @property
    def fails(self) -> bool:
        return abs(self.cell.value - self.expected) > ROUNDING


@dataclass
class Table:
    figures: dict[tuple[str, int], Cell] = field(default_factory=dict)  # by item and how many years back
    findings: list[Finding] = field(default_factory=list)
    faults: int = 0


def read_table(form: Form, pieces: Sequence[Piece], year: int) -> Table:
    """The reading with the fewest faults, among the ways of putting the figures in columns."""
    sheets = [Sheet(piece, form.first) for piece in pieces]
    if form in (REINSURANCE, BONDS):
        if all(sheet.stamped_none and not any(line.figures for line in sheet.lines) for sheet in sheets):
            nil = Cell(0.0, pieces[0].grid, pieces[0].title, None, "")
            return Table({(item, 0): nil for item in ITEMS[form.part]})
        if form is REINSURANCE:
            sheets = [sheet for sheet in sheets if sheet.headed("unearned")]
    form = _as_headed(form, sheets, year)
    ways = [(sheet, sheet.placings(_width(form, sheet))) for sheet in sheets if sheet.lines]
    if not any(placings for _, placings in ways):
        raise UnreadableError("its columns could not be told apart" if ways else "it has no numbered lines")
    tables, failure = [], None
    for way in range(max(len(placings) for _, placings in ways)):
        chosen = [(sheet, placings[min(way, len(placings) - 1)]) for sheet, placings in ways if placings]
        entries = [entry for sheet, placing in chosen for entry in sheet.entries(placing)]
        try:
            tables.append(_table(form, entries))
        except UnreadableError as error:
            failure = failure or error
        if tables and not tables[-1].faults:
            break
    if failure and not tables:
        raise failure
    return min(tables, key=lambda table: table.faults)


def _width(form: Form, sheet: Sheet) -> int:
    if form.part == "reinsurance":
        last = form.first - 1 + len(sheet.centres)
        return last if last >= 15 else form.width + bool(sheet.headed("dispute"))
    return max(len(sheet.centres), form.width) if form.part == "bonds" else form.width


def _as_headed(form: Form, sheets: Sequence[Sheet], year: int) -> Form:
    """The form with its columns as the headings give them."""
    if form is BONDS:
        return BONDS if any(sheet.headed("date") for sheet in sheets) else DATED_BONDS
    if form is FIVE_YEAR:
        for sheet in sheets:
            for words in sheet.heading:
                years = [int(word.text) for word in words if re.fullmatch(r"(19|20)\d\d", word.text)]
                if sorted(years) == list(range(year - 4, year + 1)):
                    return replace(form, years={column: year - each for column, each in enumerate(years, 1)})
                if len(years) == 5:
                    raise UnreadableError(f"its columns are headed {years[0]} to {years[-1]} in a {year} statement")
    elif form.width == 2:
        current, prior = (sheets[0].headed(pattern) for pattern in (f"current|{year}", f"prior|{year - 1}"))
        if current and prior and prior[0].left < current[0].left:
            return replace(form, years={1: 1, 2: 0})
    return form


def _table(form: Form, entries: list[Entry]) -> Table:
    title = PART_TITLES[form.part]
    entries = [each for each in entries if not re.fullmatch(r"\d{4}\.?", each.number)]  # details of write-ins
    found = {name: at for name, pattern in form.rows.items() if (at := _find(entries, pattern)) is not None}
    if lacking := [name for name in form.needed if name not in found or not entries[found[name]].placed]:
        words = ITEMS[form.part].get(lacking[0], "total").lower()
        raise UnreadableError(f"its line for {words} {'could not be read' if lacking[0] in found else 'was not found'}")
    rows = {name: entries[at] for name, at in found.items()}
    if form.part in BY_LINE:
        entries = entries[: found[ALL_LINES] + 1]
        rows = {name: entry for name, entry in rows.items() if found[name] < len(entries)}
    elif form.part == "reinsurance":
        rows |= _affiliates(entries)
    used = [each for each in entries if each.number] if form.part in BY_LINE else list(rows.values())
    if (illegible := sum(not each.placed for each in used)) > _MOST_FAULTS:
        raise UnreadableError(f"the figures of {illegible} of its lines fit no columns")
    current = [column for column, back in form.years.items() if not back]
    if len(form.years) > 1 and not any(each.cell(current[0]).value for each in used):
        raise UnreadableError("no figures were found in the column of the current year")
    checks = [*_across(form, [each for each in used if each.placed]), *_down(form, entries, found)]
    checks = [check for check in checks if check.cell.value or check.expected]
    failed = [check for check in checks if check.fails]
    if len(failed) > max(_MOST_FAULTS, len(checks) / 2):
        raise UnreadableError(
            f"{len(failed)} of its {len(checks)} sums fail, so its figures may be in the wrong columns"
        )
    table = Table(dict(_figures(form, {name: entry for name, entry in rows.items() if entry.placed})))
    if form.part == "reinsurance" and not all(entry.placed for entry in used):
        del table.figures["unearned_ceded_affiliates", 0]
    for cell, column, expected, basis in failed:
        message = f"{title}, line {cell.line}, column {column} is {cell.value:,.0f}, but {basis} {expected:,.0f}."
        table.findings.append(warning(cell, "does-not-add-up", message, found=cell.value, suggested=expected))
    for entry in used:
        cell, name = entry.cell(0), f"{title}, line {entry.number.rstrip('.')}, {quoted(entry.text)},"
        if not entry.placed:
            table.findings.append(warning(cell, "row-left-out", f"{name} was left out: its figures could not be read."))
        elif not any(entry is each for each in rows.values()) and any(entry.cell(at).value for at in form.items):
            message = f"{name} is not a known line of business. It counts in the total only."
            table.findings.append(warning(cell, "row-left-out", message))
    table.faults = len(table.findings)
    if form.years and (absent := [words.lower() for item, words in ITEMS[form.part].items() if item not in found]):
        message = f"{title} has no line that was recognised as: {'; '.join(absent)}."
        table.findings.append(used[0].grid.finding("info", "row-not-found", message))
    return table


def warning(cell: Cell, code: str, message: str, **more: float) -> Finding:
    return cell.grid.finding("warning", code, message, COMPARE, cell.row, cell.column, **more)


def _find(entries: Sequence[Entry], pattern: str) -> int | None:
    after, _, caption = pattern.rpartition(">")
    start = 0
    if after:
        heading = re.compile(after)
        start = next((at + 1 for at, entry in enumerate(entries) if entry.is_named(heading)), len(entries))
    wanted = re.compile(caption)
    return next((at for at in range(start, len(entries)) if entries[at].number and entries[at].is_named(wanted)), None)


def _affiliates(entries: Sequence[Entry]) -> dict[str, Entry]:
    """Schedule F's total for the affiliates of each standing: authorized, unauthorized, certified and reciprocal."""
    subtotals: dict[str, list[Entry]] = {}
    for entry in entries:
        if _SUBTOTAL.fullmatch(entry.number) and (caption := next(filter(_AFFILIATES.search, entry.captions[:2]), "")):
            standing = _STANDING.search(caption)
            subtotals.setdefault(standing[0] if standing else "", []).append(entry)
    rows = {}
    for name, group in subtotals.items():
        whole = [each for each in group if each.is_named(_ALL_AFFILIATES)] or [each for each in group if each.figures]
        if whole:
            clear = len(whole) == 1 or whole[-1].is_named(_ALL_AFFILIATES)
            rows[f"affiliates {name}"] = replace(whole[-1], placed=whole[-1].placed and clear)
    return rows


def _figures(form: Form, rows: dict[str, Entry]) -> Iterator[tuple[tuple[str, int], Cell]]:
    for name, entry in rows.items():
        for column, back in form.years.items():
            yield (name, back), entry.cell(column)
        cells = {item: entry.cell(column) for column, item in form.items.items()}
        if form.part in BY_LINE and (name == ALL_LINES or any(cell.value for cell in cells.values())):
            yield from (((line_item(item, name), 0), cell) for item, cell in cells.items())
        elif form.part not in BY_LINE and name == "total":
            yield from (((item, 0), cell) for item, cell in cells.items())
    if form.part == "reinsurance":
        ceded = [entry.cell(13) for name, entry in rows.items() if name != "total"]
        place = max(ceded, key=lambda cell: abs(cell.value), default=rows["total"].cell(0))
        yield ("unearned_ceded_affiliates", 0), place._replace(value=sum((cell.value for cell in ceded), 0.0))


def _sides(formula: str) -> tuple[str, list[tuple[int, str]]]:
    left, _, *right = formula.split()
    signs = [1, *(-1 if sign == "-" else 1 for sign in right[1::2])]
    return left, list(zip(signs, right[::2], strict=True))


def _across(form: Form, entries: Sequence[Entry]) -> Iterator[Check]:
    for formula in form.across:
        left, terms = _sides(formula)
        basis = f"columns {formula.partition('= ')[2].replace('-', '−')} give"
        for entry in entries:
            expected = sum(sign * entry.cell(int(column)).value for sign, column in terms)
            yield Check(entry.cell(int(left)), int(left), expected, basis)


def _down(form: Form, entries: Sequence[Entry], found: dict[str, int]) -> Iterator[Check]:
    def lines(term: str) -> Sequence[Entry]:
        start, between, end = term.rpartition("..")
        return entries[found.get(start, -1) + 1 : found[end]] if between else [entries[found[end]]]

    for formula in form.down:
        if set(re.findall(r"\w+", formula)) <= found.keys():
            left, terms = _sides(formula)
            parts = [(sign, entry) for sign, term in terms for entry in lines(term) if entry.number]
            if all(entry.placed for _, entry in parts) and entries[found[left]].placed:
                for column in form.years or form.items:
                    expected = sum(sign * entry.cell(column).value for sign, entry in parts)
                    yield Check(entries[found[left]].cell(column), column, expected, "the lines that make it give")
