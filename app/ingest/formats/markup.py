"""Excel 2003 XML, and the tables of a web page, which many systems export under the name of a workbook."""

import io
import re
from contextlib import suppress
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from app.findings import InputError
from app.ingest.cells.grid import Grid, clean_text
from app.ingest.cells.numbers import spell
from app.ingest.formats.archives import damaged
from app.ingest.formats.bounds import refuse_many_cells, too_large
from app.ingest.limits import MAX_ROWS, MAX_SHEETS

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


def read_markup(file: str, text: str) -> list[Grid]:
    if _SS[1:-1] in text[:5000] and "<html" not in text[:5000].lower():
        try:
            return _worksheets(file, text)
        except (ParseError, DefusedXmlException, ValueError):
            raise damaged(file, "Excel 2003 XML file") from None
    if not re.search("<table", text, re.IGNORECASE):
        message = "This XML or HTML file is not an Excel 2003 workbook, and holds no table."
        raise InputError.of("unsupported-file", message, "Save the table as a workbook or CSV.", file=file)
    page = _Page(file)
    with suppress(AssertionError):  # the parser's way of giving up on a malformed declaration
        page.feed(text)
    return [Grid(file, [[" ".join("".join(cell).split()) for cell in row] for row in page.rows])]


def _worksheets(file: str, text: str) -> list[Grid]:
    grids: list[Grid] = []
    rows: list[list[str]] = []
    cells = 0
    # Exports often leave an ampersand bare, as in “P&C”.
    text = re.sub(r"&(?!#?\w{1,8};)", "&amp;", text.lstrip())
    for _, element in iterparse(io.StringIO(text)):
        if element.tag == f"{_SS}Row":
            skipped = max(int(element.get(f"{_SS}Index", 0)) - 1 - len(rows), 0)
            if len(rows) + skipped > MAX_ROWS:
                raise too_large(file, "A sheet has too many rows", f"{MAX_ROWS:,}")
            rows += [*([[]] * skipped), _row(file, element)]
            cells += len(rows[-1]) + skipped + 1
            refuse_many_cells(file, cells)
            element.clear()
        elif element.tag == f"{_SS}Worksheet":
            grids.append(Grid(file, rows, clean_text(element.get(f"{_SS}Name", ""))[:100] or None, typed=True))
            rows = []
            if len(grids) > MAX_SHEETS:
                raise too_large(file, "The workbook has too many sheets", f"{MAX_SHEETS:,}")
    return grids


def _row(file: str, row: Element) -> list[str]:
    """Cells are sparse: one may name its column, and a merged one covers several."""
    texts: list[str] = []
    column = 0
    for cell in row.iterfind(f"{_SS}Cell"):
        column = max(int(cell.get(f"{_SS}Index", 0)) - 1, column)
        refuse_many_cells(file, column)
        if (data := cell.find(f"{_SS}Data")) is not None:
            text = "".join(data.itertext())
            if data.get(f"{_SS}Type") == "Number":
                with suppress(ValueError):
                    text = spell(float(text))
            texts += [*[""] * (column - len(texts)), text]
        column += 1 + max(int(cell.get(f"{_SS}MergeAcross", 0)), 0)
    return texts


class _Page(HTMLParser):
    """A page as one grid: a row for each table row, and for each paragraph between the tables."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.rows: list[list[list[str]]] = []
        self.cell: list[str] | None = None
        self.in_row = self.silent = False
        self.cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.silent = tag in ("script", "style", "title")
        if tag == "tr":
            self.rows.append([])
            self.in_row, self.cell = True, None
        elif tag in ("td", "th") and self.in_row:
            span = dict(attrs).get("colspan") or ""
            self.cell = []
            self.rows[-1] += [self.cell, *([[]] * (int(span) - 1 if re.fullmatch("[0-9]{1,2}", span) else 0))]
            self.cells += 1 + len(span) * 5
            refuse_many_cells(self.file, self.cells)
        elif re.fullmatch(r"br|p|div|h\d|caption", tag) and self.cell is not None:
            self.cell.append(" ")
            self.cell = self.cell if self.in_row else None

    def handle_endtag(self, tag: str) -> None:
        self.silent = False
        if tag in ("tr", "table"):
            self.in_row, self.cell = False, None

    def handle_data(self, data: str) -> None:
        if self.cell is None and not self.in_row and not self.silent and data.strip():
            self.cell = []
            self.rows.append([self.cell])
        if self.cell is not None and not self.silent:
            self.cell.append(data)
