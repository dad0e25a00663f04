"""A table's printed lines: each one's number, its caption however it wraps, and its figures by column."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from app.ingest.cells.grid import Grid
from app.ingest.filings.financials.pages import Piece, letters

_AMOUNT = re.compile(r"\$?([(\-−–]?)\$?((?:\d{1,3}(?:,\d{3}){1,5}|\d{1,15})(?:\.\d{1,3})?)\)?%?", re.ASCII)
_GROUPED = re.compile(r"\d{1,3}(,\d{3})+")
_NO_AMOUNT = re.compile(r"[Xx]{3,}|[-–—]+")
_PASSED_OVER = re.compile(r"\([a-hA-H]\)|NONE|[NOE$%|]|[*#†‡]+|[_.]+")  # footnote marks, a stamp and rules
_MARGIN = re.compile(r"[\d.,&]+|SI?\d*|I")  # a sideways page number shares the margin with the line numbers
_LINE_NUMBER = re.compile(r"[1-9]\d?(\.\d{0,2})?\.?|\d{4}\.|\d\d(0\d|9[89])|\d{7}\.?", re.ASCII)
_ASIDE = re.compile(r"\([^()]*(\)|$)")
_WORD = re.compile(r"(?:\([a-h]\)(?=[\d(]))?(\S+)")
_NOWHERE = 1000
_MOST_WRAPPED = 6
_ALIGNED = 0.8  # the share of full rows that must end together for positions to mean anything


class Word(NamedTuple):
    text: str
    left: float
    right: float
    row: int
    column: int  # of the grid

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2


class Line(NamedTuple):
    row: int
    number: str
    words: list[Word]
    figures: list[Word]  # those that end the line; the first few may belong to the caption


class Cell(NamedTuple):
    value: float
    grid: Grid
    row: int
    column: int | None
    line: str  # its printed number


@dataclass
class Entry:
    """A numbered line with the rows that it wraps over, or a row without a number."""

    grid: Grid
    row: int
    number: str
    text: str = ""
    captions: list[str] = field(default_factory=list)  # letters only, as far as each of its rows
    figures: dict[int, Word] = field(default_factory=dict)  # by printed column
    placed: bool = True  # false if its figures fit no columns

    def cell(self, column: int) -> Cell:
        word = self.figures.get(column)
        match = _AMOUNT.fullmatch(word.text) if word else None
        value = float(match[2].replace(",", "")) * (-1 if match[1] else 1) + 0.0 if match else 0.0
        row, at = (word.row, word.column) if word else (self.row, None)
        return Cell(value, self.grid, row, at, self.number.rstrip("."))

    def is_named(self, pattern: re.Pattern[str]) -> bool:
        return any(map(pattern.fullmatch, self.captions))


Placing = Callable[[Line], list[int]]  # each figure's column; below the first for an amount inside the caption


class Sheet:
    """One piece of a table, as the rows of its heading and those of its body."""

    def __init__(self, piece: Piece, first: int) -> None:
        self.grid = grid = piece.grid
        self.first = first  # the number of its first column of figures
        self.positioned = bool(grid.spans) or not grid.spaced
        rows = [(row, words) for row in range(piece.title + 1, piece.end) if (words := _words(grid, row))]
        self.stamped_none = any(letters(_text(words)) == "none" for _, words in rows)
        lines = [line for row, words in rows if (line := _line(row, words))]
        top = next((at for at, line in enumerate(lines) if _opens_body(line)), len(lines))
        self.heading = [words for row, words in rows if top == len(lines) or row < lines[top].row][:16]
        foot = max((line.row for line in lines if line.number), default=0)
        self.lines = [line for line in lines[top:] if line.row <= foot or not _is_page_number(line)]
        self.centres = _column_numbers(self.heading, first)

    def headed(self, pattern: str) -> list[Word]:
        return [word for words in self.heading for word in words if re.fullmatch(pattern, word.text, re.IGNORECASE)]

    def placings(self, last: int) -> list[Placing]:
        """The ways to put figures in columns: by leaders, by the columns' numbers, and by rows that are full."""
        first, width = self.first, last - self.first + 1
        found: list[Placing] = []
        if self.positioned and len(self.centres) == width:
            slack = 0.1 * min(right - left for left, right in pairwise(self.centres))
            found.append(lambda line: [first - 1 + bisect_right(self.centres, w.right + slack) for w in line.figures])
        full = [line.figures[-width:] for line in self.lines if len(line.figures) >= width]
        if self.positioned and full:
            edges = [median(figures[at].right for figures in full) for at in range(width)]
            bounds = [edges[0] - (edges[1] - edges[0]) / 2, *((left + right) / 2 for left, right in pairwise(edges))]
            if sum(abs(row[-1].right - edges[-1]) < edges[-1] - bounds[-1] for row in full) >= _ALIGNED * len(full):
                found.append(lambda line: _by_edges(line, first, bounds))
        counted = partial(_by_count, first=first, width=width)
        if self.positioned and self.grid.blanks:
            otherwise = found[-1] if found else counted
            found.insert(0, lambda line: self._by_leaders(line, first, last) or otherwise(line))
        return [*found, counted] if full else found

    def _by_leaders(self, line: Line, first: int, last: int) -> list[int]:
        """Text drifts from row to row, but where each empty cell is a run of dots, cells can be counted."""
        after = line.words[-1].right if line.words else 0
        # Dots that end a space before a figure lead up to it.
        blanks = self.grid.blanks.get(line.row, ())
        empty = [left for left, right in blanks if not any(0 <= word.left - right < 3 for word in line.figures)]
        cells = sorted([*(word.left for word in line.figures), *empty])
        if sum(at >= after for at in cells) <= last - first:
            return []
        return [last - len(cells) + bisect_right(cells, word.left) for word in line.figures]

    def entries(self, placing: Placing) -> list[Entry]:
        entries = [Entry(self.grid, 0, "", captions=[_caption(_text(words))]) for words in self.heading]
        entry = Entry(self.grid, 0, "")
        for line in self.lines:
            text = _text(line.words)
            inside = entry.text.count("(") > entry.text.count(")") and not entry.figures
            if line.number and not (inside and "." not in line.number and len(line.number) < 7):
                entries.append(entry := Entry(self.grid, line.row, line.number))
            elif text:
                entries.append(Entry(self.grid, line.row, "", captions=[_caption(text)]))
            runs_on = not entry.figures or text[:1].islower() or entry.text.endswith("-")
            if text and runs_on and len(entry.captions) < _MOST_WRAPPED:
                entry.text = f"{entry.text} {text}".strip()
                entry.captions.append(_caption(entry.text))
            # Figures alone on a row have slipped from the row above.
            if not (text and entry.figures) and len(entry.captions) < _MOST_WRAPPED:
                placed = [each for each in zip(placing(line), line.figures, strict=True) if each[0] >= self.first]
                count, garbled = len(entry.figures) + len(placed), _garbled(line, placing, self.first)
                entry.row = line.row if (placed or garbled) and not entry.figures else entry.row
                entry.figures.update(placed)
                entry.placed &= len(entry.figures) == count and _NOWHERE not in entry.figures and not garbled
        return entries


def _text(words: Sequence[Word]) -> str:
    return " ".join(word.text for word in words)


def _garbled(line: Line, placing: Placing, first: int) -> bool:
    """Whether something that is no figure stands among the columns, hiding any figures to its left."""
    last = line.words[-1] if line.words else None
    if last and len(last.text) < 3 and len(line.words) > 1 and _GROUPED.fullmatch(line.words[-2].text):
        return _garbled(line._replace(words=line.words[:-1]), placing, first)
    if last is None or not re.search(r"\d[\d,]*\w?\d", last.text) or last.text.endswith((")", ":")):
        return False
    before = line.words[-2] if len(line.words) > 1 else None
    apart = before is None or last.left - before.right > 2 * (last.right - last.left) / len(last.text)
    return apart and placing(line._replace(figures=[last]))[0] >= first


def _by_edges(line: Line, first: int, bounds: Sequence[float]) -> list[int]:
    columns = [first - 1 + bisect_right(bounds, word.right) for word in line.figures]
    if sum(column >= first for column in columns) == len(bounds):  # a full row, however it has drifted
        return _by_count(line, first, len(bounds))
    return columns


def _by_count(line: Line, first: int, width: int) -> list[int]:
    """Without positions, only a full row or a nil one can be placed."""
    count = len(line.figures)
    if count >= width:
        return list(range(first + width - count, first + width))
    return [first - 1 if all(word.text.strip("0.X") == "" for word in line.figures) else _NOWHERE] * count


def _caption(text: str) -> str:
    text = re.sub(r"\(((?:non\W*)?liability(?: portion)?)\)", r"\1", text, flags=re.IGNORECASE)  # tells two lines apart
    while "(" in text:
        text = _ASIDE.sub("", text)
    return letters(text.replace("&", "and"))


def _words(grid: Grid, row: int) -> list[Word]:
    """A sheet's cells have no places but their columns."""
    words = []
    for column, cell in enumerate(grid.rows[row][:80]):
        if not (cell := cell.strip()[:400]):
            continue
        left, right = grid.spans.get((row, column)) or (1000 * (column + 1) - len(cell), 1000 * (column + 1))
        unit = (right - left) / len(cell)
        for word in _WORD.finditer(cell.replace("X X X", "XXXXX")):
            words.append(Word(word[1], left + unit * word.start(1), left + unit * word.end(), row, column))
    return words


def _line(row: int, words: list[Word]) -> Line | None:
    words = [word for word in words if not _PASSED_OVER.fullmatch(word.text)]
    start = next((at for at, word in enumerate(words) if not _MARGIN.fullmatch(word.text)), len(words))
    number = ""
    if 0 < start < len(words) and words[start].text[:1].isupper() and _LINE_NUMBER.fullmatch(words[start - 1].text):
        number, words = words[start - 1].text, words[start:]
    elif words and re.fullmatch(r"\d{1,2}(\.\d\d?)?\.|\d{4}\.|(\w\w-)?\d{7}\.?", words[0].text):
        number, words = words[0].text, words[1:]
    words = _rejoined(words)
    end = len(words)
    while end and _is_figure(words[end - 1].text):
        end -= 1
    return Line(row, number, words[:end], words[end:]) if words or number else None


def _rejoined(words: list[Word]) -> list[Word]:
    """Brackets that stand apart from their figure are joined to it, and leaders' stray dots dropped."""
    joined: list[Word] = []
    for word in words:
        if (
            "," in word.text
            and "." in word.text
            and re.fullmatch(r"\(?\d{1,3}(,\d{3})+\)?", word.text.replace(".", ""))
        ):
            word = word._replace(text=word.text.replace(".", ""))
        elif re.fullmatch(r"\.\(?\d+\)?", word.text):
            word = word._replace(text=word.text[1:])
        if joined and (joined[-1].text == "(" or word.text == ")"):
            joined[-1] = joined[-1]._replace(text=joined[-1].text + word.text, right=word.right)
        else:
            joined.append(word)
    return joined


def _is_figure(text: str) -> bool:
    return bool(_NO_AMOUNT.fullmatch(text) or (_AMOUNT.fullmatch(text) and ("(" in text) == (")" in text)))


def _opens_body(line: Line) -> bool:
    """A column's number before a word of the heading is no line number."""
    return bool(line.number and line.words) and ("." in line.number or len(line.number) >= 7 or _has_amount(line))


def _is_page_number(line: Line) -> bool:
    return not line.words and re.fullmatch(r"[1-9]\d{0,2}(\.\d+)?", _text(line.figures)) is not None


def _has_amount(line: Line) -> bool:
    return any("," in word.text or word.text == "0" for word in line.figures) or (
        line.number == "1" and letters(line.words[0].text) in ("fire", "claim", "liability")
    )


def _column_numbers(heading: Sequence[Sequence[Word]], first: int) -> list[float]:
    """Where the columns' numbers stand. They may be on several rows; a number inside a phrase is none of them."""
    alone: dict[str, list[float]] = {}
    for words in heading:
        for at, word in enumerate(words):
            gap = 1.2 * (word.right - word.left) / len(word.text)
            before = at and word.left - words[at - 1].right < gap
            after = at + 1 < len(words) and words[at + 1].left - word.right < gap
            if not (before or after):
                alone.setdefault(word.text.strip("()"), []).append(word.centre)
    centres: list[float] = []
    while found := [at for at in alone.get(str(len(centres) + first), ()) if not centres or at > centres[-1]]:
        centres.append(found[0])
    return centres
