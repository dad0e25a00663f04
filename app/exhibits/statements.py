"""A statement's own figures, laid out for reading."""

from collections.abc import Mapping, Sequence

from app.data.financials import (
    ALL_LINES,
    BUSINESS_LINES,
    BY_LINE,
    IN_PERCENT,
    IN_THOUSANDS,
    ITEMS,
    PART_TITLES,
    line_item,
)
from app.data.items import item_words
from app.data.periods import period_title
from app.data.statements import FINANCIALS, PRIOR, TOTAL, Statement, StatementValue, origin_order
from app.exhibits.build import ExhibitBuilder
from app.exhibits.model import Column, Exhibit, Mark
from app.wording import capital

_PARTS = {
    "detail": "Part 1",
    "incurred": "Part 2",
    "paid": "Part 3",
    "bulk": "Bulk and IBNR part",
    "counts": "Part 5",
    "premium": "Part 6",
}
_COLUMNS_IN_A_BLOCK = 12
_FINANCIAL_TOTALS = {
    ("assets", "admitted_assets"),
    ("liabilities", "total_liabilities"),
    ("liabilities", "surplus"),
    ("income", "underwriting_gain"),
    ("income", "net_income"),
    ("expenses", "expenses_incurred"),
}


def item_title(item: str, layout: str = "") -> str:
    words = item_words(item, layout)
    return capital(words)


def origin_title(origin: str) -> str:
    return {PRIOR: "Prior", TOTAL: "Total"}.get(origin, origin)


def month_title(yyyymm: int) -> str:
    """A bare year for December, as statements are known, and the quarter's name at another quarter's end."""
    return period_title(yyyymm)


def lay_out(statement: Statement) -> list[Exhibit]:
    """A statement's exhibits: items given once per origin side by side, and each of the others as a triangle."""
    if statement.line == FINANCIALS:
        parts = {part: [value for value in statement.values if value.part == part] for part in PART_TITLES}
        return [_financial_page(part, values) for part, values in parts.items() if values]
    items: dict[tuple[str, str], list[StatementValue]] = {}
    for value in statement.values:
        items.setdefault((value.part, value.item), []).append(value)
    single: dict[str, list[list[StatementValue]]] = {}
    triangles = []
    for (part, item), values in items.items():
        if len({value.origin for value in values}) == len(values):
            single.setdefault(part, []).append(values)
        else:
            title = item_title(item, statement.layout)
            title = f"{_PARTS[part]}: {title}" if part in _PARTS else title
            triangles.append(_exhibit(statement, f"{part}-{item}", title, values, by_item=False))
    blocks = [
        _exhibit(
            statement,
            f"{part}-{start}",
            _PARTS.get(part, "By origin") + (" (continued)" if start else ""),
            [value for values in columns[start : start + _COLUMNS_IN_A_BLOCK] for value in values],
            by_item=True,
        )
        for part, columns in single.items()
        for start in range(0, len(columns), _COLUMNS_IN_A_BLOCK)
    ]
    return [*blocks, *triangles]


def _exhibit(statement: Statement, key: str, title: str, values: Sequence[StatementValue], by_item: bool) -> Exhibit:
    def column_key(value: StatementValue) -> str:
        return value.item if by_item else str(value.evaluation)

    by_column: dict[str, list[StatementValue]] = {}
    by_origin: dict[str, list[StatementValue]] = {}
    for value in values if by_item else sorted(values, key=lambda value: value.evaluation):
        by_column.setdefault(column_key(value), []).append(value)
        by_origin.setdefault(value.origin, []).append(value)
    columns = [
        Column(
            key=name,
            title=item_title(name, statement.layout) if by_item else month_title(int(name)),
            format="amount" if all(float(cell.value).is_integer() for cell in cells) else "amount:3",
        )
        for name, cells in by_column.items()
    ]
    table = ExhibitBuilder(key, title, "Statement", "Origin", *columns, layout="triangle")
    for origin in sorted(by_origin, key=origin_order):
        cells = {column_key(cell): cell for cell in by_origin[origin]}
        later = [column for column, cell in cells.items() if cell.evaluation > statement.valuation]
        _add_row(table, origin, origin_title(origin), cells, origin == TOTAL, later=later)
    has_later = any(value.evaluation > statement.valuation for value in values)
    return table.done(has_later * "Figures in italics come after the valuation date, and stay out of the review.")


def _add_row(
    table: ExhibitBuilder,
    key: str,
    label: str,
    cells: Mapping[str, StatementValue],
    is_total: bool,
    format: str | None = None,
    later: Sequence[str] = (),
) -> None:
    """Adds a row whose cells note where they were read. `later` are the columns after the valuation date."""
    marks: dict[str, Mark] = dict.fromkeys(later, "projected")
    marks |= {column: "override" for column, cell in cells.items() if cell.correction}
    values = {column: cell.value for column, cell in cells.items()}
    notes = {column: _source(cell) for column, cell in cells.items()}
    table.add(key, label, values, "total" if is_total else "body", format, marks, notes)


def _financial_page(part: str, values: Sequence[StatementValue]) -> Exhibit:
    """Lines of business by item, or items by year with the latest first, as the statement prints them."""
    if part in BY_LINE:
        titles, named = ITEMS[part], {value.item: value for value in values}
        labels = {line: title for line, (title, _) in BUSINESS_LINES.items()} | {ALL_LINES: "Total"}
        cells = {
            line: {item: named[name] for item in titles if (name := line_item(item, line)) in named} for line in labels
        }
    else:
        ends = sorted({value.evaluation for value in values}, reverse=True)
        titles, labels = {str(end): month_title(end) for end in ends}, dict(ITEMS[part])
        cells = {item: {str(value.evaluation): value for value in values if value.item == item} for item in labels}
    all_thousands = all((part, item) in IN_THOUSANDS for item in labels)
    other_units = {item: "thousands" for of, item in IN_THOUSANDS if of == part and not all_thousands}
    other_units |= {item: "%" for of, item in IN_PERCENT if of == part}
    table = ExhibitBuilder(part, PART_TITLES[part], "Statement", "Line of business" if part in BY_LINE else "")
    table.columns += [Column(key=key, title=title) for key, title in titles.items()]
    for key, label in labels.items():
        if cells[key]:
            title = f"{label} ({other_units[key]})" if key in other_units else label
            is_total = key == ALL_LINES or (part, key) in _FINANCIAL_TOTALS
            _add_row(table, key, title, cells[key], is_total, "amount:1" if (part, key) in IN_PERCENT else None)
    pages = " and ".join(dict.fromkeys(value.sheet for value in values if value.sheet))
    note = pages and f"{'From' if part in (*BY_LINE, 'bonds') else 'Selected lines from'} {pages}."
    return table.done(note, units="thousands of dollars" if all_thousands else "dollars", layout="triangle")


def _source(value: StatementValue) -> str:
    place = [value.file, value.sheet, value.row and f"row {value.row}", value.column and f"column {value.column}"]
    return ", ".join(str(each) for each in place if each) + (f". {value.correction}" if value.correction else "")
