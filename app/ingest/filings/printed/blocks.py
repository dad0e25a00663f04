"""Cuts a printed Schedule P into blocks: the rows from Prior to Totals, each with its heading, title and captions."""

import re
from dataclasses import dataclass, field, replace

from app.data.statements import PRIOR, TOTAL
from app.findings import Finding
from app.ingest.cells.grid import Grid, squash
from app.ingest.cells.numbers import parse_figure
from app.ingest.formats.leaders import LEADERS, without_leaders

_HEADING = re.compile(r"statement (?:for|of|as of) .{0,40}?(\d{4})(?: of (?:the )?(.+))?$", re.IGNORECASE)
_BARE_HEADING = re.compile(r"\b(\d{4}) of the (.+)", re.IGNORECASE)
_NAIC = re.compile(r"\s*\(NAIC\W*(?:code\W*)?(\w+)\)\s*$", re.IGNORECASE)
_PART = re.compile(r"\W*sch(?:edule|\.)? ?p\W+p(?:ar)?t\.? ?([1-9]) ?([a-u]?)\b\W*(.*)", re.IGNORECASE)
_OTHER_PAGE = re.compile(r"SCHEDULE (?!P\b)[A-Z]{1,2}\b|(?i:schedule p\W+interrogatories)")
_SECTION = re.compile(r"\b(?:section|sn|s) ?([123])([ab]?)\b\W*", re.IGNORECASE)
_LABEL = re.compile(r"(?:1?\d\.?\s*)??(prior(?: years?)?|totals?|[12]\d{3})[\s*.]*", re.IGNORECASE | re.ASCII)
_ROW_NUMBER = re.compile(r"(\d{1,2})\.?", re.ASCII)
_STAMP = re.compile(r"N ?O ?N ?E|(?<![A-Za-z])(?:[NOE]|NON?|O?NE|ON)(?![A-Za-z])")
_STRAY = re.compile(r"(?:[-(]?[\d,.]+\)?|XXX|\s)++")
_WIDEST = 200
_TITLE_SEARCH_ROWS = 500


@dataclass(frozen=True)
class Heading:
    company: str = ""
    code: str = ""
    year: int | None = None
    row: int | None = field(default=None, compare=False)

    @property
    def key(self) -> str:
        return self.code or self.company.casefold()


@dataclass(frozen=True)
class Title:
    part: int
    letter: str = ""
    text: str = ""
    section: int | None = None
    suffix: str = ""  # of a section in Parts 5 and 6: a for occurrence, b for claims-made

    @property
    def name(self) -> str:
        section = f", Section {self.section}{self.suffix.upper()}" if self.section else ""
        return f"Part {self.part}{self.letter.upper()}{section}"


@dataclass
class Block:
    heading: Heading
    title: Title
    captions: list[int]  # the rows above the figures
    position: int  # how many blocks of this part came before it
    origins: dict[int, str] = field(default_factory=dict)  # by row
    starts: dict[int, int] = field(default_factory=dict)  # each row's first column after its label
    begun: "Block | None" = None  # its first rows, where the table is broken across pages
    fault: Finding | None = None

    @property
    def all_origins(self) -> list[str]:
        return [*(self.begun.all_origins if self.begun else ()), *self.origins.values()]

    @property
    def is_unfinished(self) -> bool:
        """Whether the statement's own year is still to come."""
        year, last = self.heading.year, self.all_origins[-1]
        return year is not None and (last == PRIOR or (last.isdigit() and int(last) < year))

    def goes_on_with(self, origin: str) -> bool:
        last = self.all_origins[-1]
        if origin == TOTAL:
            return last == str(self.heading.year)
        return origin.isdigit() and (last == PRIOR or last == str(int(origin) - 1))


@dataclass
class Page:
    blocks: list[Block] = field(default_factory=list)
    nil: list[tuple[Heading, Title]] = field(default_factory=list)  # the tables marked NONE
    heading: Heading = Heading()
    title: Title | None = None
    earlier: list[Block] = field(default_factory=list)  # the blocks under the present title


def cells_in(grid: Grid, row: int, start: int = 0) -> list[tuple[int, str]]:
    """A row's filled cells with their columns, without dot leaders."""
    cells = []
    for column, text in enumerate(grid.rows[row][start:_WIDEST], start):
        if LEADERS.search(text):
            text = " ".join(piece for word in text.split() for piece, _, _ in without_leaders(word))
        if text := text.strip():
            cells.append((column, text))
    return cells


def figures_in(grid: Grid, block: Block, row: int) -> list[tuple[int, str]]:
    """A row's cells after its label, without signs and without the letters of a NONE stamped across it."""
    cells = ((column, _STAMP.sub("", text).strip()) for column, text in cells_in(grid, row, block.starts[row]))
    return [cell for cell in cells if cell[1] not in ("", "$", "%")]


def text_of(grid: Grid, row: int) -> str:
    return " ".join(" ".join(grid.rows[row][:_WIDEST]).split())[:1000]


def page_of(grid: Grid) -> Page | None:
    """None for a grid that is not Schedule P. A page of a PDF carries on where the one before it stopped."""
    before: Page = grid.carried.pop("schedule-p", Page())
    page = Page(heading=replace(before.heading, row=None))
    texts = [text_of(grid, row) for row in range(min(len(grid.rows), _TITLE_SEARCH_ROWS))]
    if _runs_on(grid, before):
        page.title, page.earlier = before.title, before.earlier
    elif not any(map(_PART.match, texts)):
        page.title = _implied_title(grid, texts)
        if page.title is None:
            return None
    _cut(grid, page)
    grid.carried["schedule-p"] = page
    return page


def _runs_on(grid: Grid, before: Page) -> bool:
    """Whether the table in which the page before ended may have more to come."""
    if before.title is None or (before.heading, before.title) in before.nil:
        return False
    if before.title.part == 1 and 0 < len(before.earlier) < 3:
        return True
    if not (grid.paged and before.blocks):
        return False
    last = before.earlier[-1].all_origins[-1] if before.earlier else PRIOR
    return last != TOTAL and (before.title.part < 3 or last != str(before.heading.year))


def _implied_title(grid: Grid, texts: list[str]) -> Title | None:
    """An export of one page may name only the line, in its third row."""
    whole = " ".join(texts).lower()
    marks = ("premiums earned", "prior", "defense")
    if texts and _BARE_HEADING.search(texts[0]) and all(mark in whole for mark in marks):
        return Title(1, text=(texts[2] if len(texts) > 2 else "") or grid.name)
    return None


def _cut(grid: Grid, page: Page) -> None:
    captions: list[int] = []
    block: Block | None = None
    stray: int | None = None  # a row of amounts without a label, since the last row with one
    for row in range(len(grid.rows)):
        if not (cells := cells_in(grid, row)):
            continue
        text = text_of(grid, row)
        if said := _HEADING.search(text) or (row < 3 and _BARE_HEADING.search(text)):
            page.heading, block = _heading(said, row), None
        elif _PART.match(text) or _OTHER_PAGE.match(text) or (page.title and _SECTION.match(text)):
            title, captions, block = _title(text, page.title), [], None
            if not _is_repeated(title, page):
                page.title, page.earlier = title, []
            if page.title and squash(text[-12:]).endswith("none"):
                page.nil.append((page.heading, page.title))
        elif page.title is None:
            continue
        elif squash(text) == "none":
            page.nil.append((page.heading, page.title))
        elif not _STAMP.sub("", text).strip():
            continue
        elif label := _label(cells, block, page):
            if block is None or label[0] == PRIOR:
                block, captions = _opened(page, page.title, label[0], captions), []
            elif stray is not None and stray > max(block.origins):
                message, remedy = "These figures stand between two rows.", "Upload the PDF itself, or mend the rows."
                block.fault = grid.finding("error", "shifted-row", message, remedy, stray)
            block.origins[row], block.starts[row] = label
            if "NONE" in text:
                page.nil.append((page.heading, page.title))
        elif block and _is_damaged_row(cells, block, text):
            message = "This row's year cannot be read."
            block.fault = grid.finding("error", "not-an-origin", message, "Write it as “2. 1992”.", row, cells[0][0])
        elif block and (grid.paged or grid.spaced) and block.is_unfinished and _STRAY.fullmatch(text):
            stray = row if any(re.search(r"[1-9][\d,)]*$", each) for _, each in cells) else stray
        else:
            captions.append(row)
            block = None


def _is_repeated(title: Title | None, page: Page) -> bool:
    """Whether a title only heads the rest of an unfinished table."""
    if not (title and page.title and page.earlier and title.name == page.title.name):
        return False
    last = page.earlier[-1]
    return last.heading == page.heading and (last.is_unfinished or (title.part == 1 and len(page.earlier) < 3))


def _opened(page: Page, title: Title, origin: str, captions: list[int]) -> Block:
    begun = _unfinished(page, origin)
    earlier = page.earlier[:-1] if begun else page.earlier[-9:]
    block = Block(page.heading, title, captions, len(earlier), begun=begun)
    page.blocks.append(block)
    page.earlier = [*earlier, block]
    return block


def _unfinished(page: Page, origin: str) -> Block | None:
    last = page.earlier[-1] if page.earlier else None
    return last if last and last.heading == page.heading and last.goes_on_with(origin) else None


def _heading(said: re.Match[str], row: int) -> Heading:
    name = said[2] or ""
    code = _NAIC.search(name)
    return Heading(_NAIC.sub("", name), code[1] if code else "", int(said[1]), row)


def _title(text: str, standing: Title | None) -> Title | None:
    if named := _PART.match(text):
        title, rest = Title(int(named[1]), named[2].lower()), named[3]
    elif standing and _SECTION.match(text):
        title, rest = standing, text
    else:
        return None
    if section := _SECTION.search(rest):
        title = replace(title, section=int(section[1]), suffix=section[2].lower())
    rest = re.sub(r"(?i)\W*\bn ?o ?n ?e\W*$|\W*\(\$?000.*", "", _SECTION.sub("", rest)).strip(" -")
    return replace(title, text=title.text or rest)


def _label(cells: list[tuple[int, str]], block: Block | None, page: Page) -> tuple[str, int] | None:
    """A row's origin, and the column after its label. The later blocks of Part 1 may print only the row's number."""
    number = _ROW_NUMBER.fullmatch(cells[0][1])
    at = 1 if number and len(cells) > 1 else 0
    label = _LABEL.fullmatch(cells[at][1])
    origin = label and (label[1] if label[1].isdigit() else PRIOR if label[1][0] in "pP" else TOTAL)
    first = page.earlier[0] if page.earlier else None
    if number and first and first is not block and first.title.part == 1:
        known, index = first.all_origins, int(number[1]) - 1
        in_turn = index == 0 or index == len((block or page.earlier[-1]).all_origins)
        if in_turn and index < len(known) and origin != known[index] and origin not in (PRIOR, TOTAL):
            return known[index], cells[0][0] + 1
    if not origin or (block is None and origin == TOTAL and not _unfinished(page, origin)):
        return None
    year_ends = origin.isdigit() and [text for _, text in cells[at + 1 : at + 2]] == [str(int(origin) + 1)]
    return None if year_ends and (block is None or TOTAL in block.origins.values()) else (origin, cells[at][0] + 1)


def _is_damaged_row(cells: list[tuple[int, str]], block: Block, text: str) -> bool:
    numbered = re.match(r"\d{1,2}\.\s", text) and sum(parse_figure(each) is not None for _, each in cells[1:]) > 1
    numbered = numbered and any(re.search("[1-9]", each) for _, each in cells[2:])
    closed = TOTAL in block.origins.values() or re.search("prem|earned", text.lower()) or block.title.part > 6
    return bool(numbered) and not closed
