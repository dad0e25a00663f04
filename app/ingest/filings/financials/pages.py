"""Finds a file's financial tables by their titles, and says whose statement each belongs to."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from app.ingest.cells.grid import Grid
from app.ingest.filings.financials.forms import FORMS
from app.ingest.limits import FIRST_YEAR, LAST_YEAR, MAX_COMPANY

_MARKS = re.compile(r"statement|assets|liabilities|part|five|schedule|write|code|\*\d{17}|exhibit|cash flow|affairs")
_HEADING = re.compile(
    r"\W*(?:\w{1,5} )?(?:(?:combined |amended )?annual )?statement (?:for|as of|of) (?P<date>.{0,40}?)(?P<year>\d{4})"
    r" (?:of|for)\b(?: the\b)? ?(?P<name>.*)",
    re.IGNORECASE,
)
_JURAT = re.compile(r"(\d{4}) of the condition and affairs of(?: the)?\n?(.+)", re.IGNORECASE)
_INTERIM = re.compile(r"march|june|september|quarter", re.IGNORECASE)
_CODE = re.compile(r"(?:company code|\(NAIC(?: code)?)[\s.:#_]*(\d{5})(?![\d,])", re.IGNORECASE)
_BAR_CODE = re.compile(r"\*(\d{5})(?:19|20)\d{10}\*")
_OWN_CODE = re.compile(r"group code|employer|\(NAIC", re.IGNORECASE)
_END = re.compile(
    r"(?i:details? of write|overflow page)|(SCHEDULE [A-Z]{1,2}|EXHIBIT OF|CASH FLOW|PART \d[A-Z]?)\b(?!.*\))"
)
_TITLES = [(form.part, re.compile(rf"(?:{form.title})(?:cont(?:inue)?d)?")) for form in FORMS]
_FIRST_ROWS = 400
_WIDEST = 60


@dataclass
class Piece:
    """The rows of one page that stand under a table's title."""

    grid: Grid
    title: int
    end: int


@dataclass
class Filing:
    """One company's statement for one year."""

    name: str = ""
    year: int | None = None
    interim: bool = False
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    codes: Counter[tuple[bool, str]] = field(default_factory=Counter)

    @property
    def code(self) -> str:
        """A code beside the group's, or in a bar code, is the filer's own. Any other may be an affiliate's."""
        return max((each for each in self.codes if each[0]), key=self.codes.__getitem__, default=(False, ""))[
            1
        ] or next((code for (_, code), count in self.codes.items() if count > 1 or len(self.codes) == 1), "")


def filings_in(grids: Sequence[Grid]) -> list[Filing]:
    filings = [filing := Filing()]
    for grid in filter(_may_hold_pages, grids):
        piece: Piece | None = None
        for row, text in _marked_rows(grid):
            heading = _heading(grid, row, text)
            part = None if heading else _part_titled(grid, row, text, piece)
            if piece and (heading or part or _END.match(text)):
                piece.end, piece = row, None
            if heading:
                filing = _filing_of(heading, filing, filings)
            elif part:
                filing.pieces.setdefault(part, []).append(piece := Piece(grid, row, len(grid.rows)))
            if code := _BAR_CODE.search(text):
                filing.codes[True, code[1]] += 1
            if (code := _CODE.search(text)) and int(code[1]):
                filing.codes[bool(_OWN_CODE.search(text) or heading or row < 8), code[1]] += 1
    return [each for each in filings if each.pieces and not each.interim]


def letters(text: str) -> str:
    return re.sub(r"[^a-z]", "", text.lower())


def _text(grid: Grid, row: int) -> str:
    return " ".join(" ".join(grid.rows[row][:_WIDEST]).split())[:600]


def _may_hold_pages(grid: Grid) -> bool:
    if grid.options.skip:
        return False
    return grid.paged or any("statement" in _text(grid, row).lower() for row in range(min(len(grid.rows), _FIRST_ROWS)))


def _marked_rows(grid: Grid) -> Iterator[tuple[int, str]]:
    for row, cells in enumerate(grid.rows):
        text = " ".join(cells[:_WIDEST]).lower()
        if _MARKS.search(text) or "a s s e t s" in text:
            yield row, _text(grid, row)


def _heading(grid: Grid, row: int, text: str) -> Filing | None:
    if said := _HEADING.match(text):
        name, year, interim = said["name"], int(said["year"]), bool(_INTERIM.search(said["date"]))
    elif "condition and affairs" in text.lower():
        around = [each for at in range(max(row - 3, 0), min(row + 5, len(grid.rows))) if (each := _text(grid, at))]
        at = around.index(text)
        before = " ".join(around[: at + 1])
        if not (said := _JURAT.search("\n".join([before, *around[at + 1 :]]))):
            return None
        name, year, interim = said[2], int(said[1]), bool(_INTERIM.search(before))
    else:
        return None
    name = re.sub(r"\(NAIC.*|\*\d+\*|NAIC (Group|Company) Code.*", "", name).strip()[:MAX_COMPANY]
    return Filing(name, year, interim) if FIRST_YEAR <= year <= LAST_YEAR else None


def _filing_of(heading: Filing, present: Filing, filings: list[Filing]) -> Filing:
    """The filing that a page's heading names. A name that is cut short is the same name."""
    if present.year is None:
        present.name, present.year, present.interim = heading.name, heading.year, heading.interim
        return present
    for filing in (present, *filings):
        short, long = sorted((letters(each.name).removeprefix("the") for each in (filing, heading)), key=len)
        if (filing.year, filing.interim) == (heading.year, heading.interim) and long.startswith(short):
            filing.name = filing.name or heading.name
            return filing
    filings.append(heading)
    return heading


def _part_titled(grid: Grid, row: int, text: str, within: Piece | None) -> str | None:
    key = re.sub(r"[^a-z0-9]", "", re.sub(r"\*\d+\*", "", text.lower()).replace("&", "and"))
    part = next((part for part, title in _TITLES if title.fullmatch(key)), None)
    # Prose and column headings use the same words, but neither in capitals nor at the top of a page.
    at_top = within is None and (row < 3 or any(_HEADING.match(_text(grid, row - back)) for back in (1, 2, 3)))
    return part if at_top or (text[:6].isupper() and not (within and part == "assets")) else None
