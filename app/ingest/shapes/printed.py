"""Schedule P as printed: headings, then blocks of rows from Prior to Totals."""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from app.data.statements import PRIOR, TOTAL, Statement, StatementValue
from app.findings import Finding
from app.ingest.editions import EDITIONS, PERCENTAGES, Edition
from app.ingest.grid import Grid
from app.ingest.limits import FIRST_YEAR, LAST_YEAR, MAX_COMPANY, MAX_LINE
from app.ingest.numbers import read_numbers

_HEADING = re.compile(r"annual statement for the year (?:of )?(\d{4})(?: of (?:the )?(.+))?", re.IGNORECASE)
_PART = re.compile(r"schedule p\W+part ([1-9])([a-z]?)\b\W*(.*)", re.IGNORECASE)
_LABEL = re.compile(r"(?:\d{1,2}\.\s*)?(prior|totals?|[12]\d{3})[\s*.]*", re.IGNORECASE | re.ASCII)
_NUMBERED = re.compile(r"\(?(\d{1,2})\)?(?:\s+[A-Za-z].*)?", re.DOTALL)
_LINES = {"a": "homeowners", "b": "ppauto", "c": "comauto", "d": "wkcomp", "e": "cmp"}


@dataclass(frozen=True)
class Heading:
    company: str = ""
    year: int | None = None
    row: int | None = None


@dataclass
class Block:
    heading: Heading
    line: str
    part: int
    captions: list[int]  # the rows above the figures
    position: int  # how many blocks of this part came before it
    label_column: int
    origins: dict[int, str] = field(default_factory=dict)  # by row


def read_printed(grid: Grid) -> list[Statement] | None:
    if not any(_PART.match(_text(grid, row)) for row in range(min(len(grid.rows), 200))):
        return None
    blocks = _blocks(grid)
    if not blocks:
        return None
    edition = _edition(grid, blocks)
    return [statement for block in blocks if (statement := _statement(grid, edition, block))]


def _text(grid: Grid, row: int) -> str:
    return " ".join(" ".join(grid.rows[row][:40]).split())


def _blocks(grid: Grid) -> list[Block]:
    blocks: list[Block] = []
    heading, line, part, position = Heading(), "", 0, 0
    captions: list[int] = []
    block = None
    for row, cells in enumerate(grid.rows):
        if not (text := _text(grid, row)):
            continue
        column = next(index for index, cell in enumerate(cells) if cell.strip())
        label = _LABEL.fullmatch(grid.cell(row, column))
        year_ends = label and label[1].isdigit() and grid.cell(row, column + 1) == str(int(label[1]) + 1)
        if title := _HEADING.match(text):
            heading, block = Heading(title[2] or "", int(title[1]), row), None
        elif title := _PART.match(text):
            part, line, position, captions, block = int(title[1]), _line(title[2], title[3]), 0, [], None
        elif part and label and not (year_ends and block is None):
            origin = label[1] if label[1].isdigit() else PRIOR if label[1].lower() == PRIOR else TOTAL
            if block is None or origin == PRIOR:
                block = Block(heading, line, part, captions, position, column)
                blocks.append(block)
                captions, position = [], position + 1
            block.origins[row] = origin
        elif block and re.match(r"\d{1,2}\.\s", text) and sum(map(bool, cells)) > 2:
            raise grid.error("not-an-origin", "This row's year cannot be read.", "Write it as “2. 1992”.", row, column)
        else:
            captions.append(row)
            block = None
    return blocks


def _line(letter: str, title: str) -> str:
    return _LINES.get(letter.lower()) or title.lower() or (f"part {letter.lower()}" if letter else "summary")


def _edition(grid: Grid, blocks: list[Block]) -> Edition:
    captions = " ".join(_text(grid, row) for block in blocks for row in block.captions).lower()
    for edition in EDITIONS:
        if any(caption in captions for caption in edition.captions):
            return edition
    message = "The captions are not those of the 1992 blank, so the columns cannot be told by their numbers."
    remedy = "Include the captions above each block, or give the figures as a long table or as plain triangles."
    raise grid.error("unknown-edition", message, remedy, min(blocks[0].origins))


def _statement(grid: Grid, edition: Edition, block: Block) -> Statement | None:
    top, name = min(block.origins), block.heading.company
    years = [int(origin) for origin in block.origins.values() if origin.isdigit()]
    if not years or (block.part != 1 and block.part not in edition.histories):
        message = f"This block of Part {block.part} is not used." if years else "These rows name no year."
        grid.note("warning", "rows-passed-over", message, None, top)
        return None
    if min(years) < FIRST_YEAR or max(years) > LAST_YEAR:
        raise grid.error("out-of-range", "A year in this block is impossible.", "Correct it.", top)
    if len(name) > MAX_COMPANY or len(block.line) > MAX_LINE:
        raise grid.error("text-too-long", "The company's or line's name is too long.", "Shorten it.", block.heading.row)
    year = max(years)
    columns = _detail_columns(grid, edition, block, year) if block.part == 1 else _history(grid, edition, block, year)
    values = _values(grid, block, columns)
    findings = _heading_findings(grid, block.heading, year)
    valuation = year * 100 + 12
    return Statement(name.casefold(), name, block.line, valuation, edition.layout, values, "thousands", 12, findings)


def _detail_columns(grid: Grid, edition: Edition, block: Block, year: int) -> list[tuple[str, str, int]]:
    """The block is known by the column numbers over it; a caption or two may be displaced."""
    printed = {
        int(m[1]) for row in block.captions for cell in grid.rows[row] if (m := _NUMBERED.fullmatch(cell.strip()))
    }
    numbers = edition.detail_columns
    blocks = edition.detail_blocks
    items = [item for each in blocks if 2 * sum(numbers[item] in printed for item in each) > len(each) for item in each]
    if not items and block.position >= len(blocks):
        message = "It is not clear which columns of Part 1 these are."
        raise grid.error("unknown-block", message, "Include the numbered captions.", min(block.origins))
    return [("detail", item, year) for item in items or blocks[block.position]]


def _history(grid: Grid, edition: Edition, block: Block, year: int) -> list[tuple[str, str, int]]:
    history = edition.histories[block.part]
    ends = list(range(year - edition.year_ends + 1, year + 1))
    for row in block.captions:
        cells = [cell.strip() for cell in grid.rows[row] if cell.strip()]
        printed = [int(cell) for cell in takewhile(re.compile(r"(19|20)\d\d").fullmatch, cells)]
        if len(printed) > 1:
            ends = printed
            if ends != list(range(year - len(ends) + 1, year + 1)):
                message = f"These year-ends do not run year by year to {year}, the last row's year."
                raise grid.error("impossible-age", message, "Correct the years, or add the missing rows.", row)
    return [(history.part, history.item, end) for end in ends] + [(history.part, i, year) for i in history.trailing]


def _values(grid: Grid, block: Block, columns: list[tuple[str, str, int]]) -> tuple[StatementValue, ...]:
    first = block.label_column + 1
    for row in block.origins:
        if "".join(grid.rows[row][first + len(columns) :]).strip():
            message = f"This row has more than the {len(columns)} figures that its block of Part {block.part} holds."
            raise grid.error("too-many-cells", message, "Look for a figure split in two, or a cell too many.", row)
    places = [(row, first + offset) for row in block.origins for offset in range(len(columns))]
    cells = grid.block(places)
    amounts = read_numbers(cells._replace(texts=[text.replace("%", "") for text in cells.texts]))
    values = []
    for (row, column), text, amount in zip(places, cells.texts, amounts, strict=True):
        (part, item, end), origin = columns[column - first], block.origins[row]
        if amount is None or (origin.isdigit() and end < int(origin) and amount == 0):
            continue
        if ("%" in text and item not in PERCENTAGES) or (origin.isdigit() and end < int(origin)):
            message = "This figure cannot belong in this column; the row's cells seem to have shifted."
            raise grid.error("shifted-row", message, "Keep a cell, empty or XXX, for every column.", row, column)
        place = grid.file, grid.sheet, row + grid.first_row, column + 1
        values.append(StatementValue(part, item, origin, end * 100 + 12, amount, *place))
    return tuple(values)


def _heading_findings(grid: Grid, heading: Heading, year: int) -> tuple[Finding, ...]:
    if heading.year in (None, year):
        return ()
    message = f"The statement is headed {heading.year}, but its rows end in {year}. It was taken as {year}."
    remedy = f"If it is the {heading.year} statement, add its missing rows."
    return (grid.finding("warning", "heading-year", message, remedy, heading.row, found=heading.year, suggested=year),)
