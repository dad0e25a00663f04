"""Schedule P as printed or exported, on either blank."""

import re
from statistics import median

from app.data.statements import PRIOR, TOTAL, Statement, StatementValue, line_title
from app.findings import Finding
from app.ingest.editions import BLANK_CURRENT, EDITIONS, PERCENTAGES, Edition, line_of
from app.ingest.formats.leaders import LEADERS
from app.ingest.grid import Cells, Grid
from app.ingest.limits import FIRST_YEAR, LAST_YEAR, MAX_COMPANY, MAX_LINE
from app.ingest.numbers import is_dash, read_numbers
from app.ingest.shapes.printed_blocks import Block, Heading, Title, cells_in, page_of, text_of
from app.ingest.shapes.printed_columns import Column, Layout, detail_layout, history_layout, row_cells

# Filers leave these empty where they are nil.
_NIL_IF_EMPTY = re.compile(r"(loss|dcc|aoe|total)_(paid|case|bulk|unpaid)_|salvage|discount|balance")
_NIL_FOR_YEARS = re.compile("premium_earned|total_incurred|loss_dcc_bulk|counts_outstanding")


def read_printed(grid: Grid) -> list[Statement] | None:
    page = page_of(grid)
    if page is None or not (page.blocks or page.nil):
        return None
    if page.nil:
        lines = dict.fromkeys(line_title(_line(BLANK_CURRENT, title)) for title in page.nil)
        grid.note("info", "no-business", f"Marked NONE, with no business to read: {', '.join(lines)}.")
    blocks = [block for block in page.blocks if _has_figures(grid, block)]
    editions = _editions(grid, blocks)
    statements = [each for block in blocks if (each := _statement(grid, editions[block.heading], block))]
    grid.findings = list({(finding.code, finding.message): finding for finding in reversed(grid.findings)}.values())[
        ::-1
    ]
    return statements


def _has_figures(grid: Grid, block: Block) -> bool:
    texts = (text for row, start in block.starts.items() for _, text in cells_in(grid, row, start))
    return any(re.search(r"\d", text) for text in texts)


def _line(edition: Edition, title: Title) -> str:
    claims_made = title.suffix == "b" or (title.part < 5 and title.section == 2) or "made" in title.text.lower()
    return line_of(edition, title.letter, title.text, claims_made)


def _editions(grid: Grid, blocks: list[Block]) -> dict[Heading, Edition]:
    """By each statement's own captions, else by those of the rest of the file."""
    captions: dict[Heading, str] = {}
    for block in blocks:
        said = " ".join(text_of(grid, row) for row in block.captions).lower()
        captions[block.heading] = f"{captions.get(block.heading, '')} {said}"
    found = {
        heading: next((edition for edition in EDITIONS if re.search(edition.captions, text)), None)
        for heading, text in captions.items()
    }
    known = {edition.layout: edition for edition in found.values() if edition}
    grid.carried["edition"] = next(iter(known.values()), grid.carried.get("edition"))
    for block in blocks:
        if found[block.heading] is None and (grid.carried["edition"] is None or len(known) > 1):
            message = "The captions are those of neither the 1992 blank nor today's, whose columns are numbered apart."
            remedy = "Include the captions above each block, or give the figures as a long table or as plain triangles."
            raise grid.error("unknown-edition", message, remedy, min(block.origins))
    return {heading: edition or grid.carried["edition"] for heading, edition in found.items()}


def _statement(grid: Grid, edition: Edition, block: Block) -> Statement | None:
    top, heading, title = min(block.origins), block.heading, block.title
    years = [int(origin) for origin in block.origins.values() if origin.isdigit()]
    history = edition.histories.get((title.part, None)) or edition.histories.get((title.part, title.section))
    if not years or (title.part != 1 and history is None):
        message = f"This block of Part {title.part} is not used." if years else "These rows name no year."
        grid.note("info" if title.part > 6 else "warning", "rows-passed-over", message, None, top)
        return None
    if min(years) < FIRST_YEAR or max(years) > LAST_YEAR:
        raise grid.error("out-of-range", "A year in this block is impossible.", "Correct it.", top)
    line, year = _line(edition, title), max(years)
    if max(len(heading.company), len(heading.code)) > MAX_COMPANY or len(line) > MAX_LINE:
        raise grid.error("text-too-long", "The company's or line's name is too long.", "Shorten it.", heading.row)
    if history is None:
        layout = detail_layout(grid, edition, block, year)
    else:
        layout = history_layout(grid, edition, history, block, year)
    values = _values(grid, edition, block, layout)
    code, findings = heading.code or heading.company.casefold(), _heading_findings(grid, heading, year)
    return Statement(code, heading.company, line, year * 100 + 12, edition.layout, values, "thousands", 12, findings)


def _values(grid: Grid, edition: Edition, block: Block, layout: Layout) -> tuple[StatementValue, ...]:
    dotted = grid.leaders or any(LEADERS.search(text) for row in block.origins for text in grid.rows[row])
    found = {row: row_cells(grid, block, layout, row) for row in block.origins}
    places = [(row, index, *cell) for row, cells in found.items() for index, cell in cells.items()]
    texts = [_figure(grid, text, layout.columns[index], dotted) for _, index, _, text in places]
    amounts = read_numbers(Cells(grid, texts, [each[0] for each in places], [each[2] for each in places]))
    if grid.typed:
        bare = [layout.columns[index].item in PERCENTAGES and "%" not in text for _, index, _, text in places]
        amounts = _in_points(amounts, bare)
    values = []
    for (row, index, column, text), amount in zip(places, amounts, strict=True):
        (part, item, end), origin = layout.columns[index], block.origins[row]
        if amount is None or (origin.isdigit() and end < int(origin) and amount == 0):
            continue
        if ("%" in text and item not in PERCENTAGES) or (origin.isdigit() and end < int(origin)):
            message = "This figure cannot belong in this column; the row's cells seem to have shifted."
            raise grid.error("shifted-row", message, "Keep a cell, empty or XXX, for every column.", row, column)
        place = grid.file, grid.sheet, row + grid.first_row, column + 1
        values.append(StatementValue(part, item, origin, end * 100 + 12, amount, *place))
    return (*values, *(_nils(grid, block, layout, found) if edition is BLANK_CURRENT else ()))


def _in_points(amounts: list[float | None], percentages: list[bool]) -> list[float | None]:
    """A spreadsheet that is given 62.9% stores 0.629. No book's loss ratios are mostly under 3%."""
    sizes = [abs(amount) for amount, percentage in zip(amounts, percentages, strict=True) if percentage and amount]
    if not sizes or median(sizes) >= 3:
        return amounts
    return [round(100 * a, 10) if a and percentage else a for a, percentage in zip(amounts, percentages, strict=True)]


def _figure(grid: Grid, text: str, column: Column, dotted: bool) -> str:
    """Among leaders, a dot in an amount is a leader, and a percentage can lose its point."""
    if column.item not in PERCENTAGES:
        whole = text.replace(".", "")
        return whole if dotted and re.fullmatch(r"[(-]?\d{1,3}(,\d{3})*\)?", whole) else text
    if dotted and re.fullmatch(r"[(-]?[1-9][\d,]*\)?%?|0\d+", text):
        message = "Percentages whose decimal point was lost among dot leaders were left out. No amount depends on them."
        grid.note("info", "percentages-left-out", message)
        return ""
    return text.replace("%", "")


def _nils(
    grid: Grid, block: Block, layout: Layout, found: dict[int, dict[int, tuple[int, str]]]
) -> list[StatementValue]:
    values = []
    for row, origin in block.origins.items():
        for index, (part, item, end) in enumerate(layout.columns):
            in_force = origin not in (PRIOR, TOTAL) and end >= int(origin)
            nil = _NIL_IF_EMPTY.match(item) or (in_force and _NIL_FOR_YEARS.match(item))
            empty = index not in found[row] or is_dash(found[row][index][1])
            if nil and empty and (origin != TOTAL or found[row]):
                values.append(
                    StatementValue(part, item, origin, end * 100 + 12, 0.0, grid.file, grid.sheet, row + grid.first_row)
                )
    if values:
        message = (
            f"Empty cells among the amounts of Part {block.title.part} were read as zero, as filers leave nil blank."
        )
        grid.note(
            "info",
            "empty-as-zero",
            message,
            "Write XXX or NA for a figure that is not known.",
            (values[0].row or 0) - grid.first_row,
        )
    return values


def _heading_findings(grid: Grid, heading: Heading, year: int) -> tuple[Finding, ...]:
    if heading.year in (None, year):
        return ()
    message = f"The statement is headed {heading.year}, but its rows end in {year}. It was taken as {year}."
    remedy = f"If it is the {heading.year} statement, add its missing rows."
    return (grid.finding("warning", "heading-year", message, remedy, heading.row, found=heading.year, suggested=year),)
