"""From the formula language to Excel's.

An undefined or missing cell is the text "n/a", never a blank, which Excel would take for zero. As in the engines,
SUM, AVERAGE and COUNT pass over it and arithmetic on it fails.
"""

import re
from collections.abc import Hashable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from app.data.workbook_record import dotted
from app.exhibits.dossier import Dossier
from app.exhibits.formats import UNDEFINED
from app.exhibits.formulas import Reference, references, rewrite, table_rows
from app.exhibits.model import Exhibit, Row, Value

_LONGEST_FORMULA = 8_000
_MOST_ARGUMENTS = 255
_PRODUCT_OF_RUNS = re.compile(r"SUMPRODUCT\(((?:\s*\[[^\]]+\]\s*,?)+)\)")


class Place(NamedTuple):
    sheet: str
    row: int
    column: int

    def name(self, seen_from: str | None = None) -> str:
        cell = xl_rowcol_to_cell(self.row, self.column)
        return cell if self.sheet == seen_from else f"'{self.sheet}'!{cell}"


class Operand(NamedTuple):
    """The cells that a reference covers, row by row."""

    places: Sequence[Place]
    values: Sequence[Any]


def input_keys(dossier: Dossier, reference: Reference) -> list[Hashable]:
    """What identifies each input behind a reference: a dotted path, a table's cell or a statement's value."""
    if reference.target == "assumption":
        return [dotted(dossier.setting_at[reference.column].path)]
    if reference.target == "table":
        return [(reference.scope, reference.column, at) for at in table_rows(reference)]
    return [dossier.stated(reference)] if reference.target == "statement" else []


class Translator:
    def __init__(
        self, dossier: Dossier, corners: dict[str, Place], inputs: dict[Hashable, Place], nothing: Place
    ) -> None:
        """`corners` are the exhibits' first cells, and `nothing` is a cell that holds "n/a"."""
        self._dossier, self._corners, self._inputs, self._nothing = dossier, corners, inputs, nothing

    def translate(
        self, formula: str, value: Value, sheet: str, exhibit: Exhibit | None = None, row: Row | None = None
    ) -> str | None:
        """None where Excel could not hold the formula."""
        undefined: list[str] = []

        def spelled(reference: Reference) -> str:
            places, values = self._operand(reference, exhibit, row)
            text = ",".join(_ranges(places, sheet))
            if not reference.is_run and values[0] is None:
                undefined.append(text)
            return text

        def product(match: re.Match[str]) -> str:
            runs = [self._operand(each, exhibit, row).places for each in references(match[1])]
            if all(len(_ranges(run, sheet)) == 1 and _shape(run) == _shape(runs[0]) for run in runs):
                return match[0]
            # SUMPRODUCT takes only unbroken ranges of one shape.
            terms = ("*".join(f"N({place.name(sheet)})" for place in each) for each in zip(*runs, strict=True))
            return f"({'+'.join(terms)})"

        text = rewrite(_PRODUCT_OF_RUNS.sub(product, formula), spelled)
        if value is None:
            text = f'IFERROR({text},"{UNDEFINED}")'
            if undefined:  # Excel compares text with numbers without complaint
                text = f'IF(COUNT({",".join(undefined)})<{len(undefined)},"{UNDEFINED}",{text})'
        elif undefined and isinstance(value, float):
            text = f"1*({text})"  # should a change let the text through, this fails rather than drop out of a sum
        return text if len(text) <= _LONGEST_FORMULA and _most_arguments(text) <= _MOST_ARGUMENTS else None

    def _operand(self, reference: Reference, exhibit: Exhibit | None, own: Row | None) -> Operand:
        if reference.target != "exhibit":
            places = [self._inputs[key] for key in input_keys(self._dossier, reference)]
            return Operand(places, self._dossier.input_values(reference))
        key = reference.scope or (exhibit.key if exhibit else "")
        axes, (sheet, top, left) = self._dossier.axes[key], self._corners[key]
        rows, columns = axes.span(reference, own)
        if reference.is_run:
            places = [Place(sheet, top + row, left + column) for row in rows for column in columns]
            return Operand(places or [self._nothing], ())
        held, name = axes.exhibit.rows[rows[0]].values, reference.column
        place = Place(sheet, top + rows[0], left + columns[0]) if name in held else self._nothing
        return Operand([place], [held.get(name)])


def _shape(places: Sequence[Place]) -> tuple[int, int]:
    return places[-1].row - places[0].row, places[-1].column - places[0].column


def _ranges(places: Sequence[Place], seen_from: str) -> list[str]:
    """The unbroken blocks of rows among cells that are given row by row."""
    if len(places) == 1:
        return [places[0].name(seen_from)]
    rows = [list(cells) for _, cells in groupby(places, lambda place: place.row)]
    ranges = []
    for _, numbered in groupby(enumerate(rows), lambda each: each[1][0].row - each[0]):
        block = [cells for _, cells in numbered]
        first, last = block[0][0], block[-1][-1]
        ranges.append(first.name(seen_from) + ("" if first == last else f":{last.name(last.sheet)}"))
    return ranges


def _most_arguments(formula: str) -> int:
    if formula.count(",") < _MOST_ARGUMENTS:
        return 0
    counts, most = [1], 1
    for mark in re.findall(r"[(),]", re.sub(r"'[^']*'|\"[^\"]*\"", "", formula)):
        if mark == "(":
            counts.append(1)
        elif mark == ",":
            counts[-1] += 1
        else:
            most = max(most, counts.pop())
    return most
