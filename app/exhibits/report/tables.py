"""Fits an exhibit to the page: upright if it can be, else turned, else in panels that repeat the row labels."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby
from typing import Any

from app.exhibits.choices import Paper
from app.exhibits.formats import show_cell
from app.exhibits.model import Column, Exhibit, Row

_ROOM = {"letter": (504.0, 684.0), "a4": (487.0, 733.0)}  # upright and turned, in points, as report.typ sets them
_FITS = (
    (False, 8.5),
    (False, 8.0),
    (False, 7.5),
    (True, 8.5),
    (True, 7.5),
)  # turned, and type size, in order of choice
_PADDING = 7.0
_WIDEST_LABEL, _WIDEST_TEXT = 22.0, 20.0  # in ems; longer ones wrap
_ROOMY = 1.25  # how far a table that fits may be spread
_LONG_WORD = 26


def breakable(text: str, longest: int = _LONG_WORD) -> str:
    """Printable, and with a place to break in any word too long for its line."""
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", "", text).replace("\t", " ")
    return re.sub(rf"\S{{{longest + 1},}}", lambda word: "\u200b".join(re.findall(".{1,12}", word[0])), text)


def _ems(text: str, bold: bool = False) -> float:
    """A little over the width in Libertinus Serif."""
    width = 0.0
    for character in text:
        if character in " ,.():;/ijlft'-":
            width += 0.31
        elif character.isdigit():
            width += 0.47
        elif character in "MWmw%—" or unicodedata.east_asian_width(character) in "WF":
            width += 0.86 if character.isascii() else 1
        else:
            width += 0.52 if character.islower() else 0.68
    return width * (1.1 if bold else 1)


def _longest_word(text: str) -> float:
    return max(_ems(word, bold=True) for word in re.split("[ \n\u200b]|(?<=[a-z]-)", breakable(text)))


def _text_width(texts: Sequence[str], widest: float) -> float:
    whole = max((_ems(text, bold=True) for text in texts), default=0)
    return whole if whole <= widest else max(widest, *map(_longest_word, texts))


def _column_width(exhibit: Exhibit, column: Column, cells: Sequence[str], span: int) -> float:
    """`span` counts the columns that share its group's heading."""
    if any(isinstance(row.values.get(column.key), str) for row in exhibit.rows):
        body = _text_width(cells, _WIDEST_TEXT)
    else:
        body = _ems(max(cells, key=len, default=""), bold=True) + 0.4
    # A heading takes at most about four lines.
    return max(body, _longest_word(column.title), _longest_word(column.group or "") / span, _ems(column.title) / 3.2, 2)


def lay_out(exhibit: Exhibit, paper: Paper = "letter", only: Collection[str] | None = None) -> dict[str, Any]:
    """The exhibit's panels. Given the keys of `only` some columns, it has those, under their own numbers."""
    numbers = {each.key: f"({at})" for at, each in enumerate(exhibit.columns, 1) if only is None or each.key in only}
    exhibit = exhibit.model_copy(update={"columns": [each for each in exhibit.columns if each.key in numbers]})
    shown = [[show_cell(row, column) for row in exhibit.rows] for column in exhibit.columns]
    labels = [row.label for row in exhibit.rows if row.kind != "heading"]
    label = max(_text_width(labels, _WIDEST_LABEL), _longest_word(exhibit.row_title), 3)
    runs = [len(list(columns)) for _, columns in groupby(exhibit.columns, lambda column: column.group)]
    spans = [span for span in runs for _ in range(span)]
    ems = [label, *(_column_width(exhibit, *each) for each in zip(exhibit.columns, shown, spans, strict=True))]
    for turned, size in _FITS:
        room, widths = _ROOM[paper][turned], [each * size + _PADDING for each in ems]
        if sum(widths) <= room:
            break
    panels = [_panel(exhibit, shown, widths, columns, room, numbers) for columns in _split(widths, room)]
    return {"turned": turned, "size": size, "panels": panels}


def _split(widths: Sequence[float], room: float) -> list[list[int]]:
    """The columns of each panel, by index."""
    panels: list[list[int]] = [[]]
    used = widths[0]
    for at, width in enumerate(widths[1:]):
        if used + width > room and panels[-1]:
            panels.append([])
            used = widths[0]
        panels[-1].append(at)
        used += width
    return panels


def _panel(
    exhibit: Exhibit,
    shown: list[list[str]],
    widths: list[float],
    indices: list[int],
    room: float,
    numbers: Mapping[str, str],
) -> dict[str, Any]:
    columns = [exhibit.columns[at] for at in indices]
    own = [widths[0], *(widths[at + 1] for at in indices)]
    spread = min(room / sum(own), _ROOMY)
    rows = []
    for at, row in enumerate(exhibit.rows):
        # A triangle's later panels have nothing for its later origins.
        if indices[:1] in ([], [0]) or row.kind != "body" or any(column.key in row.values for column in columns):
            ruled = row.kind == "total" or (row.kind == "summary" and at > 0 and exhibit.rows[at - 1].kind == "body")
            cells = [_cell(row, exhibit.columns[index], shown[index][at]) for index in indices]
            rows.append({"kind": row.kind, "label": breakable(row.label), "ruled": ruled, "cells": cells})
    groups = [(breakable(group or ""), len(list(each))) for group, each in groupby(columns, lambda each: each.group)]
    return {
        "widths": [round(width * spread, 1) for width in own],
        "groups": groups if any(group for group, _ in groups) else [],
        "corner": breakable(exhibit.row_title),
        "titles": [breakable(column.title) for column in columns],
        "numbers": [numbers[column.key] for column in columns] if exhibit.layout == "table" else [],
        "left": [True, *(column.format == "text" for column in columns)],
        "rows": rows,
    }


def _cell(row: Row, column: Column, text: str) -> str | list[str]:
    """The text, with its mark if it has one."""
    if isinstance(row.values.get(column.key), str):
        text = breakable(text)
    return [text, row.marks[column.key]] if column.key in row.marks and text else text
