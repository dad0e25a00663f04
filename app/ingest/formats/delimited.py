"""Delimited text, and text whose columns are set apart by spaces."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace

from app.findings import InputError
from app.ingest.cells.grid import Grid, Span
from app.ingest.formats.bounds import refuse_many_cells, too_large
from app.ingest.formats.filings import FEW_PAGES, SCHEDULE_P, WANTED
from app.ingest.formats.leaders import LEADERS, with_figures_raised, without_leaders
from app.ingest.limits import MAX_CELLS, MAX_ROWS

_DELIMITERS = "\t;|,"
_MOST_ROWS_PLACED = 50_000
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_CELL_BREAK = re.compile(
    r"\s{2,}|(?<=[\d)%*])\s|\s(?=[-($]?\d|[Xx]{3}|\$\s)|(?<=[Xx]{3})\s|(?<=\bNA)\s|(?<=[-–—])\s(?=[-–—])"
)
_BLANK = re.compile(r"(?<!\S)[.…]{3,}(?!\S)")


def read_text(file: str, text: str) -> list[Grid]:
    """One grid; or, of an annual statement printed to text, one for each page that is read."""
    pages = text.rstrip().split("\f")
    if len(pages) < 2 or "\t" in text or not re.search(SCHEDULE_P, text):
        return [read_delimited(file, text)]
    if len(pages) <= FEW_PAGES and (whole := read_delimited(file, text)).delimiter:
        return [whole]
    grids, line = [], 1
    for number, page in enumerate(pages, 1):
        if len(pages) <= FEW_PAGES or number == 1 or re.search(WANTED, page):
            grids.append(replace(_spaced(file, page, True), sheet=f"page {number}", paged=True, first_row=line))
        line += page.count("\n")
    return grids


def read_delimited(file: str, text: str) -> Grid:
    if (lines := text.count("\n")) > MAX_ROWS:
        raise too_large(file, f"The file has {lines:,} rows", f"{MAX_ROWS:,}")
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(text)
    if delimiter is None:
        return _spaced(file, text, re.search(SCHEDULE_P, text[:100_000]) is not None)
    refuse_many_cells(file, text.count(delimiter) + lines)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error:
        message = "A cell is far too long, which usually means that a quotation mark was never closed."
        remedy = "Close or remove the quotation mark, at or above this row."
        raise InputError.of("unclosed-quote", message, remedy, file=file, row=reader.line_num) from None
    grid = Grid(file, rows, delimiter=delimiter)
    if text.count('"') % 2 and rows[-1] and "\n" in rows[-1][-1].strip():
        message = "A quotation mark opens here and is never closed."
        raise grid.error("unclosed-quote", message, "Close or remove it.", len(rows) - 1, len(rows[-1]) - 1)
    return grid


def _delimiter(text: str) -> str | None:
    """The mark that splits most lines. Commas come last, since they also stand inside figures."""
    lines = [line for line in re.sub(r'"[^"]*"', "x", text[:100_000]).split("\n")[:300] if line.strip()]
    split = Counter(mark for line in lines for mark in _DELIMITERS if mark in line)
    if not split:
        return None
    mark = next(mark for mark in _DELIMITERS if split[mark] >= 0.6 * max(split.values()))
    if mark != ",":
        # A mark that the header lacks is part of some text, if commas give every row the header's width.
        table = lines[max(next(at for at, line in enumerate(lines) if mark in line) - 1, 0) : 299]
        widths = {line.count(",") for line in table}
        return "," if mark not in table[0] and len(widths) == 1 and 0 not in widths else mark
    # Where figures stand a space apart, the commas are those of thousands and of prose.
    lines = [LEADERS.sub("", line) for line in lines]
    spaced = sum(
        re.search(r"[\dX][ $(.]+ ?\d{1,3},\d{3}|\d[ $]+\d+[ $]+\d", line) is not None and " " in line for line in lines
    )
    delimited = sum(re.search(r",(?! |$|\d{3}(?!\d))|\d{4},\S|\d, \d{1,3}\b", line) is not None for line in lines)
    return None if spaced > 3 * delimited else mark


def _spaced(file: str, text: str, filed: bool) -> Grid:
    """Captions keep their single spaces; figures are split at every one. A `filed` page always has spans."""
    if len(text) > MAX_CELLS:
        raise too_large(file, "The text is too long to be split at its spaces", f"{MAX_CELLS:,} characters")
    text = re.sub(r"(?: \.){3,}", lambda run: "." * len(run[0]), text)  # leaders set with spaces
    rows: list[list[str]] = []
    spans: dict[tuple[int, int], Span] = {}
    blanks: dict[int, list[Span]] = {}
    lines = text.split("\n")
    for line in with_figures_raised(lines) if filed else lines:
        if alone := [run.span() for run in _BLANK.finditer(line)]:
            blanks[len(rows)] = [*alone]
        line = re.sub(r"\S+", _blank_leaders, line) if LEADERS.search(line) else line
        row: list[str] = []
        end = 0
        for cell in filter(None, map(str.strip, _CELL_BREAK.split(line))):
            start = line.index(cell, end)
            end = start + len(cell)
            if cell != "$":
                if len(rows) < _MOST_ROWS_PLACED:
                    spans[len(rows), len(row)] = start, end
                row.append(cell)
        rows.append(row)
    return Grid(
        file,
        rows,
        spans=spans if (filed or _is_aligned(spans)) and len(rows) <= _MOST_ROWS_PLACED else {},
        blanks=blanks,
        spaced=True,
        leaders=bool(LEADERS.search(text)),
    )


def _is_aligned(spans: dict[tuple[int, int], Span]) -> bool:
    """Whether the text is set in columns, so that a figure ends where the one above it does."""
    ends = {(row, end) for (row, column), (_, end) in spans.items() if column > 1}
    return sum((row - 1, end) in ends or (row + 1, end) in ends for row, end in ends) > 0.85 * len(ends)


def _blank_leaders(word: re.Match[str]) -> str:
    """The word with spaces for its leaders, and each figure ending where it did."""
    text = ""
    for piece, _, end in without_leaders(word[0]):
        text += piece.rjust(end - len(text))
    return text.ljust(len(word[0]))
