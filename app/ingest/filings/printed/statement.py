"""Schedule P as printed or exported, on either blank."""

import re
from statistics import median

from app.data.statements import PRIOR, TOTAL, Statement, StatementValue
from app.findings import Finding, InputError
from app.ingest.cells.grid import Cells, Grid
from app.ingest.cells.numbers import is_dash, read_numbers
from app.ingest.filings.editions import BLANK_CURRENT, EDITIONS, PERCENTAGES, Edition, HistoryPart, line_of
from app.ingest.filings.printed.blocks import Block, Heading, Title, figures_in, page_of, text_of
from app.ingest.filings.printed.columns import Column, Layout, block_cells, detail_layout, history_layout
from app.ingest.filings.printed.gaps import Gap, gaps_of
from app.ingest.filings.printed.places import is_set_in_columns
from app.ingest.formats.leaders import LEADERS
from app.ingest.limits import FIRST_YEAR, LAST_YEAR, MAX_COMPANY, MAX_LINE

# Filers leave these empty where they are nil.
_NIL_IF_EMPTY = re.compile(r"(loss|dcc|aoe|total)_(paid|case|bulk|unpaid)_|salvage|discount|balance")
_NIL_FOR_YEARS = re.compile("premium_earned|total_incurred|loss_dcc_|counts_|cumulative_premium")
_NIL_IF_COUNTED = re.compile("claims_")  # a column with no count at all was not filled in
_NIL_FOR_PRIOR = re.compile("loss_dcc_")

Cell = tuple[int, str]  # its column in the file, and its text


def read_printed(grid: Grid) -> list[Statement] | None:
    page = page_of(grid)
    if page is None or not (page.blocks or page.nil):
        return None
    # A stamp can scatter a table's rows, so one that is stamped is read only if it has an amount after all.
    filled = {
        (block.heading, block.title)
        for block in page.blocks
        if _has(grid, block, "[1-9]" if (block.heading, block.title) in page.nil else r"\d")
    }
    filled |= {(block.heading, block.title) for block in page.blocks if block.fault or _is_begun(grid, block)}
    grid.carried["filled"] = filled
    editions = _editions(grid, page.blocks, needed=bool(filled))
    for heading, title in dict.fromkeys([*page.nil, *((block.heading, block.title) for block in page.blocks)]):
        if (heading, title) not in filled:
            gaps_of(grid).nil.append(_gap(grid, editions.get(heading) or BLANK_CURRENT, heading, title))
    statements = []
    for block in page.blocks:
        edition = editions.get(block.heading) or BLANK_CURRENT
        try:
            layout = _layout(grid, edition, block, (block.heading, block.title) in filled)
            if layout and (block.heading, block.title) in filled:
                statements.append(_statement(grid, edition, block, layout))
        except InputError as error:
            if _is_refused(grid, edition, block, error):
                raise
            if _has(grid, block, "[1-9]") or block.fault:
                gaps_of(grid).unread.append(_gap(grid, edition, block.heading, block.title, error.findings[0]))
    grid.findings = list({(finding.code, finding.message): finding for finding in reversed(grid.findings)}.values())[
        ::-1
    ]
    return statements


def _has(grid: Grid, block: Block, pattern: str) -> bool:
    return any(re.search(pattern, text) for row in block.starts for _, text in figures_in(grid, block, row))


def _is_begun(grid: Grid, block: Block) -> bool:
    """Whether the block carries on a table that had figures on the page before."""
    return bool(block.begun or block.position) and (block.heading, block.title) in grid.carried.get("filled", ())


def _is_refused(grid: Grid, edition: Edition, block: Block, error: InputError) -> bool:
    """Better mended than read in part: a typed copy of the 1992 blank, and text that lost its empty cells."""
    if grid.paged or edition is not BLANK_CURRENT:
        return not grid.paged
    return error.findings[0].code == "shifted-row" and not (grid.blanks or is_set_in_columns(grid, block))


def _gap(grid: Grid, edition: Edition, heading: Heading, title: Title, fault: Finding | None = None) -> Gap:
    history = _history(edition, title)
    part = "detail" if title.part == 1 else history.part if history else ""
    return Gap(grid, heading, title, _line(edition, title)[:MAX_LINE], part, fault)


def _history(edition: Edition, title: Title) -> HistoryPart | None:
    return edition.histories.get((title.part, None)) or edition.histories.get((title.part, title.section))


def _line(edition: Edition, title: Title) -> str:
    claims_made = title.suffix == "b" or (title.part < 5 and title.section == 2) or "made" in title.text.lower()
    return line_of(edition, title.letter, title.text, claims_made)


def _editions(grid: Grid, blocks: list[Block], needed: bool) -> dict[Heading, Edition | None]:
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
    for block in blocks if needed else ():
        if found[block.heading] is None and (grid.carried["edition"] is None or len(known) > 1):
            message = "The captions are those of neither the 1992 blank nor today's, whose columns are numbered apart."
            remedy = "Include the captions above each block, or give the figures as a long table or as plain triangles."
            raise grid.error("unknown-edition", message, remedy, min(block.origins))
    return {heading: edition or grid.carried["edition"] for heading, edition in found.items()}


def _layout(grid: Grid, edition: Edition, block: Block, filled: bool) -> Layout | None:
    """None for a block that is not used. A block with no captions takes those of the like table above it."""
    top, title = min(block.origins), block.title
    if block.fault:
        raise InputError(block.fault)
    years = [int(origin) for origin in block.all_origins if origin.isdigit()]
    if grid.paged and block.heading.year and not years:  # the page ends after the Prior row
        years = [block.heading.year - edition.year_ends + 1]
    history = _history(edition, title)
    if not years or (title.part != 1 and history is None):
        if filled and _has(grid, block, r"\d"):
            message = f"This block of Part {title.part} is not used." if years else "These rows name no year."
            grid.note("info" if title.part > 6 else "warning", "rows-passed-over", message, None, top)
        return None
    if min(years) < FIRST_YEAR or max(years) > LAST_YEAR:
        raise grid.error("out-of-range", "A year in this block is impossible.", "Correct it.", top)
    if history and block.position and grid.paged and block.all_origins[0] == PRIOR:
        message = "A second table follows under this title, with none of its own. The first was read."
        raise grid.error("unknown-block", message, "Give that table as text or in a workbook, under its title.", top)
    year = _year(grid, block, years)
    layout = (
        history_layout(grid, edition, history, block, year) if history else detail_layout(grid, edition, block, year)
    )
    above: dict[tuple[int, int], tuple[str | None, Layout]] = grid.carried.setdefault("layouts", {})
    sheet, like = above.get((title.part, block.position), (None, None))
    if like and layout.anchors is None and grid.spans and (block.begun or sheet == grid.sheet):
        if block.begun and title.part == 1:
            layout = like
        elif len(like.columns) == len(layout.columns):
            layout = layout._replace(anchors=like.anchors)
    above[title.part, block.position] = grid.sheet, layout
    return layout


def _year(grid: Grid, block: Block, years: list[int]) -> int:
    """That of the last row, unless the table breaks off before it."""
    headed = block.heading.year
    broken = (grid.paged or grid.spaced) and TOTAL not in block.all_origins and block.all_origins[0] == PRIOR
    return headed if headed and broken and headed - years[0] in (1, 9) and headed > max(years) else max(years)


def _statement(grid: Grid, edition: Edition, block: Block, layout: Layout) -> Statement:
    heading, line, year = block.heading, _line(edition, block.title), layout.columns[-1].year
    if max(len(heading.company), len(heading.code)) > MAX_COMPANY or len(line) > MAX_LINE:
        raise grid.error("text-too-long", "The company's or line's name is too long.", "Shorten it.", heading.row)
    values, findings = _values(grid, edition, block, layout), _heading_findings(grid, heading, year)
    unfinished = gaps_of(grid).unfinished
    unfinished.pop((heading, block.title, block.position), None)
    if str(year) not in block.all_origins:
        message = f"Its rows after {block.all_origins[-1]} were not found; those before were read."
        fault = grid.finding("error", "rows-missing", message, "Add the rest of the table.", max(block.origins))
        unfinished[heading, block.title, block.position] = _gap(grid, edition, heading, block.title, fault)
    return Statement(
        heading.key, heading.company, line, year * 100 + 12, edition.layout, values, "thousands", 12, findings
    )


def _values(grid: Grid, edition: Edition, block: Block, layout: Layout) -> tuple[StatementValue, ...]:
    dotted = grid.leaders or any(LEADERS.search(text) for row in block.origins for text in grid.rows[row])
    found = block_cells(grid, block, layout)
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


def _nils(grid: Grid, block: Block, layout: Layout, found: dict[int, dict[int, Cell]]) -> list[StatementValue]:
    """A zero, with no column, for each empty cell that the blank means to be filled."""
    values = []
    counted = {index for cells in found.values() for index, (_, text) in cells.items() if text[-1].isdigit()}
    first = min((int(origin) for origin in block.all_origins if origin.isdigit()), default=0)
    for row, origin in block.origins.items():
        for index, (part, item, end) in enumerate(layout.columns):
            in_force = origin not in (PRIOR, TOTAL) and end >= int(origin)
            nil = _NIL_IF_EMPTY.match(item) or (in_force and _NIL_FOR_YEARS.match(item))
            nil = nil or (in_force and index in counted and _NIL_IF_COUNTED.match(item))
            nil = nil or (origin == PRIOR and end >= first - 1 and _NIL_FOR_PRIOR.match(item))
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
