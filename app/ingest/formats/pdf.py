"""PDFs with a text layer. Columns come from where the words stand, since an empty cell leaves no trace in the text."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.cells.grid import Grid, Span
from app.ingest.formats import native
from app.ingest.formats.filings import FEW_PAGES, SCHEDULE_P, WANTED
from app.ingest.formats.leaders import LEADERS, without_leaders
from app.ingest.formats.workbooks import read_natively
from app.ingest.limits import MAX_PAGES

_FIGURE = re.compile(r"[-−–($€£]*\d[\d,./Q-]*[)%*]*|[Xx]{3,}|[-–—]")
_CURRENCY_SIGNS = ("$", "€", "£")
_BYTES_PER_PROCESS = 250_000
_MOST_PROCESSES = 4


class Word(NamedTuple):
    text: str
    left: float
    right: float
    baseline: float
    height: float


Line = list[Word]


@dataclass
class Column:
    left: float
    right: float
    lines: set[int]


def read_pdf(file: SourceFile) -> list[Grid]:
    """A page each. Of an annual statement, only the pages that are read."""
    pages, is_statement = _laid_out(file, FEW_PAGES)
    if None in pages.values() and not is_statement:
        pages, _ = _laid_out(file, MAX_PAGES)
    if not any(len(words or ()) > 5 for words in pages.values()):
        message = "This PDF has no text: its pages are scanned pictures."
        remedy = "Ask for the original PDF or a workbook, or run text recognition on it and check every figure."
        raise InputError.of("scanned-pdf", message, remedy, file=file.name)
    grids = [_page(file.name, number, words) for number, words in pages.items() if words]
    if scanned := [str(number) for number, words in pages.items() if words == []]:
        message = f"Pages that are blank or scanned, with no text to read: {', '.join(scanned[:20])}."
        grids[0].findings.append(grids[0].finding("info", "scanned-pages", message).model_copy(update={"sheet": None}))
    return grids


def _laid_out(file: SourceFile, few: int) -> tuple[dict[int, list[native.Word] | None], bool]:
    """The words of the pages in order, and whether any holds a table of Schedule P."""
    count = min(os.cpu_count() or 1, _MOST_PROCESSES, 1 + len(file.content) // _BYTES_PER_PROCESS)
    shares = read_natively("pdf", file, MAX_PAGES, [(share, count, WANTED, few) for share in range(count)])
    pages = sorted(page for share in shares for page in share.items())
    is_statement = any(re.search(SCHEDULE_P, text) and "prior" in text.lower() for _, (text, _) in pages)
    return {number: words for number, (_, words) in pages}, is_statement


def _page(file: str, number: int, words: list[native.Word]) -> Grid:
    pieces = [piece for word in words for piece in _pieces(Word(*word))]
    tall = 1.5 * median(piece.height for piece in pieces) if pieces else 0
    large = _lines([piece for piece in pieces if piece.height > tall])
    stamps = {word for line in large if all(word.text in ("NONE", "N", "O", "E") for word in line) for word in line}
    # A stamp across a table makes a line of its own, so that it joins no cell.
    apart = _lines([piece for piece in pieces if piece not in stamps]) + _lines(list(stamps))
    lines = [_cells(line) for line in sorted(apart, key=lambda line: min(word.baseline for word in line))]
    rows: list[list[str]] = []
    spans: dict[tuple[int, int], Span] = {}
    for band, top in _bands(lines):
        columns = _columns(band, top)
        for line in band:
            row: list[str] = []
            for cell in line:
                column = max(_column_of(cell, columns) if len(line) > 1 or top < len(band) else 0, len(row))
                row += [*[""] * (column - len(row)), cell.text]
                spans[len(rows), column] = cell.left, cell.right
            rows.append(row)
    return Grid(
        file, rows, f"page {number}", spans=spans, paged=True, leaders=any(LEADERS.search(word[0]) for word in words)
    )


def _pieces(word: Word) -> Iterator[Word]:
    """A word's parts between leaders. A dot is taken to be half as wide as any other character."""
    text = word.text
    if text in _CURRENCY_SIGNS:
        return
    if not LEADERS.search(text) and text != ".":
        yield word
        return
    unit = (word.right - word.left) / (2 * len(text) - text.count("."))
    for piece, start, end in without_leaders(text):
        left, right = (word.left + unit * (2 * at - text.count(".", 0, at)) for at in (start, end))
        yield Word(piece, left, right, word.baseline, word.height)


def _lines(words: list[Word]) -> list[Line]:
    lines: list[Line] = []
    for word in sorted(words, key=lambda word: word.baseline):
        if not lines or word.baseline - lines[-1][0].baseline > 0.4 * min(word.height, lines[-1][0].height):
            lines.append([])
        lines[-1].append(word)
    return [sorted(line, key=lambda word: word.left) for line in lines]


def _cells(line: Line) -> Line:
    """Words a space apart make one cell, unless both are figures."""
    cells = line[:1]
    for before, word in pairwise(line):
        figures = _FIGURE.fullmatch(word.text) and _FIGURE.fullmatch(cells[-1].text)
        if not figures and word.left - before.right < 0.45 * word.height:
            joint = "" if word.text in ("%", ")", "*") else " "
            cells[-1] = cells[-1]._replace(text=f"{cells[-1].text}{joint}{word.text}", right=word.right)
        else:
            cells.append(word)
    return cells


def _bands(lines: list[Line]) -> Iterator[tuple[list[Line], int]]:
    """Each run of rows of figures, with the captions above it and the index of its first row."""
    start, top = 0, None
    for index, line in enumerate(lines):
        figures = len(line) > 1 and 2 * sum(bool(_FIGURE.fullmatch(cell.text)) for cell in line) >= len(line) - 1
        if figures and top is None:
            top = index
        elif not figures and top is not None:
            yield lines[start:index], top - start
            start, top = index, None
    yield lines[start:], (len(lines) if top is None else top) - start


def _columns(band: list[Line], top: int) -> list[Column]:
    """Cells that overlap share a column. So do a heading and the figures set to its right."""
    fullest = max(map(len, band), default=0)
    body = [
        (index, line)
        for index, line in enumerate(band)
        if (index >= top and (len(line) == fullest or len(line[0].text) < 16)) or (index == top - 1 and len(line) > 1)
    ]
    columns: list[Column] = []
    for cell, index in sorted(((cell, index) for index, line in body for cell in line), key=lambda each: each[0].left):
        last = columns[-1] if columns else None
        if last and index not in last.lines and cell.left < last.right:
            last.right = max(last.right, cell.right)
            last.lines.add(index)
        else:
            columns.append(Column(cell.left, cell.right, {index}))
    joined = columns[:1]
    for column in columns[1:]:
        last = joined[-1]
        if len(last.lines) == 1 and max(last.lines) <= top and min(column.lines) > max(last.lines):
            joined[-1] = Column(last.left, column.right, last.lines | column.lines)
        else:
            joined.append(column)
    return joined


def _column_of(cell: Word, columns: list[Column]) -> int:
    """The column that a cell overlaps most, or lies nearest to."""
    overlaps = [min(cell.right, column.right) - max(cell.left, column.left) for column in columns]
    return overlaps.index(max(overlaps)) if overlaps and cell.right - cell.left < 25 * cell.height else 0
