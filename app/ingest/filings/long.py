"""Schedule P as a long table: one row for each figure."""

from collections import defaultdict

from app.data.statements import LINE_TITLES, PRIOR, TOTAL, Statement, StatementValue
from app.ingest.cells.grid import Cells, Grid, is_total, squash, words
from app.ingest.cells.headers import data_rows, find_header
from app.ingest.cells.numbers import parse_figure, read_numbers, read_required
from app.ingest.filings.editions import known_items
from app.ingest.limits import FIRST_YEAR, LAST_YEAR, MAX_COMPANY, MAX_LINE

_NEEDED = ("statement_year", "part", "origin", "item", "evaluation_year", "value")
_NAMES = {squash(name): name for name in (*_NEEDED, "company", "company_code", "line")} | {
    "companyname": "company",
    "naiccode": "company_code",
    "lob": "line",
    "lineofbusiness": "line",
    "accidentyear": "origin",
    "amount": "value",
}


def read_long(grid: Grid) -> list[Statement] | None:
    header = find_header(grid, lambda caption: _NAMES.get(squash(caption)), ("part", "item"))
    if header is None:
        return None
    at = header.columns
    if missing := [name for name in _NEEDED if name not in at]:
        message = f"This looks like Schedule P in long form, but it has no column {', '.join(missing)}."
        raise grid.error("missing-column", message, f"It needs the columns {', '.join(_NEEDED)}.", header.row)
    rows = data_rows(grid, header.row, {min(at.values())} - {at["origin"]})
    cells = {name: grid.column(column, rows) for name, column in at.items()}
    names, codes, lines = (
        cells[name].names(limit) if name in cells else [""] * len(rows)
        for name, limit in (("company", MAX_COMPANY), ("company_code", MAX_COMPANY), ("line", MAX_LINE))
    )
    lines = [line.lower() if line.lower() in LINE_TITLES else line for line in lines]
    years = read_required(cells["statement_year"], "year", FIRST_YEAR, LAST_YEAR)
    ends = read_required(cells["evaluation_year"], "year", FIRST_YEAR, LAST_YEAR)
    origins = _origins(cells["origin"])
    early = (i for i, origin in enumerate(origins) if origin.isdigit() and ends[i] < int(origin))
    cause = "The evaluation year {} is before its origin year."
    cells["evaluation_year"].refuse(early, "impossible-age", cause, "Correct one of the two years.")
    parts, items = _items(cells["part"], cells["item"])

    found: dict[tuple[str, str, int], list[StatementValue]] = defaultdict(list)
    titles: dict[str, str] = {}
    for i, amount in enumerate(read_numbers(cells["value"])):
        if amount is not None:
            code = codes[i] or names[i].casefold()
            titles.setdefault(code, names[i] or code)
            place = grid.file, grid.sheet, rows[i] + grid.first_row, at["value"] + 1
            value = StatementValue(parts[i], items[i], origins[i], ends[i] * 100 + 12, amount, *place)
            found[code, lines[i] or "unspecified", years[i]].append(value)
    return [
        Statement(code, titles[code], line, year * 100 + 12, "long", tuple(values), "thousands")
        for (code, line, year), values in found.items()
    ]


def _origins(cells: Cells) -> list[str]:
    origins = {text: _origin(text) for text in set(cells.texts)}
    unread = (text for text, origin in origins.items() if not origin)
    cells.refuse_texts(unread, "not-an-origin", "{} is not an origin year.", "Write a year, Prior or Total.")
    return [origins[text] for text in cells.texts]


def _origin(text: str) -> str:
    if figure := parse_figure(text):
        year = figure.taking("")
        return str(int(year)) if year % 1 == 0 and FIRST_YEAR <= year <= LAST_YEAR else ""
    return PRIOR if squash(text) == PRIOR else TOTAL if is_total(text) else ""


def _items(part_cells: Cells, item_cells: Cells) -> tuple[list[str], list[str]]:
    known = known_items()
    tidy = {text: "_".join(words(text)) for text in {*part_cells.texts, *item_cells.texts}}
    parts, items = [tidy[text] for text in part_cells.texts], [tidy[text] for text in item_cells.texts]
    unknown = (i for i, part in enumerate(parts) if part not in known)
    part_cells.refuse(unknown, "unknown-part", "{} is not a part.", f"Use one of {', '.join(known)}.")
    unknown = (i for i, item in enumerate(items) if item not in known[parts[i]])
    remedy = "Check its spelling and its part against the list in the guide to input formats."
    item_cells.refuse(unknown, "unknown-item", "{} is not an item of this row's part.", remedy)
    return parts, items
