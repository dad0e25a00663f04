"""Lays out one exhibit, row by row, with the filing's rounding in its formulas and its selections marked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from app.engines.rate_level.rounding import COEFFICIENT_PLACES, FACTOR_PLACES
from app.exhibits.formats import show
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit, Mark, Row, Value
from app.studies.rate_level import selections
from app.studies.rate_level.analysis import Analysis

FACTOR = "factor:4"
WORKINGS = "Workings"


@dataclass(frozen=True)
class Pick:
    """A cell that may be overridden: its selection's key, and the formula of its computed value."""

    key: str
    formula: str


# A bare value takes its column's formula; a pair is a value and its own formula.
Cell = Value | tuple[Value, str] | Pick


@dataclass(frozen=True)
class Rounder:
    """Writes ROUND around a formula wherever the engine's `Rounding` rounds."""

    as_filed: bool

    def factor(self, formula: str) -> str:
        return self._to(formula, FACTOR_PLACES)

    def amount(self, formula: str) -> str:
        return self._to(formula, 0)

    def coefficient(self, formula: str) -> str:
        return self._to(formula, COEFFICIENT_PLACES)

    def _to(self, formula: str, places: int) -> str:
        return f"ROUND({formula}, {places})" if self.as_filed else formula


def rounder(analysis: Analysis) -> Rounder:
    return Rounder(analysis.rounding.as_filed)


def factor(key: str, title: str, formula: str | None = None, note: str | None = None, **more: Any) -> Column:
    return Column(key=key, title=title, formula=formula, note=note, **{"format": FACTOR, **more})


def amount(key: str, title: str, formula: str | None = None, note: str | None = None, **more: Any) -> Column:
    return Column(key=key, title=title, formula=formula, note=note, **more)


def text(key: str, title: str) -> Column:
    return Column(key=key, title=title, format="text")


def added(formulas: Iterable[str]) -> str:
    return " + ".join(formulas) or "0"


class Sheet:
    def __init__(
        self, analysis: Analysis, key: str, title: str, section: str, row_title: str, *columns: Column
    ) -> None:
        self.analysis = analysis
        self._heading = {"key": key, "title": title, "section": section, "row_title": row_title}
        self._columns = columns
        self._rows: list[Row] = []
        self._overridden: set[str] = set()

    def given(self, table: str, column: str, index: int) -> tuple[Value, str]:
        """A cell of a data table."""
        return self.analysis.data.tables[table].columns[column][index], table_cell(table, column, index)

    def heading(self, key: str, label: str) -> None:
        self._rows.append(Row(key=key, label=label, kind="heading"))

    def add(
        self,
        key: object,
        label: object,
        cells: Mapping[str, Cell],
        kind: Literal["body", "total", "summary"] = "body",
        format: str | None = None,
        marks: Mapping[str, Mark] | None = None,
        notes: Mapping[str, str] | None = None,
    ) -> None:
        row: dict[str, Any] = {
            "values": {},
            "formulas": {},
            "sets": {},
            "marks": {**(marks or {})},
            "notes": {**(notes or {})},
        }
        for column, cell in cells.items():
            if isinstance(cell, Pick):
                self._pick(row, column, cell)
            elif isinstance(cell, tuple):
                row["values"][column], row["formulas"][column] = cell
            else:
                row["values"][column] = cell
        self._rows.append(Row(key=str(key), label=str(label), kind=kind, format=format, **row))

    def _pick(self, row: dict[str, Any], column: str, pick: Pick) -> None:
        computed, override = self.analysis.computed[pick.key], self.analysis.overrides.get(pick.key)
        place = f"{column}--computed" if override else column
        row["values"][place], row["formulas"][place] = computed, "" if computed is None else pick.formula
        row["sets"][column] = override.path if override else selections.home(pick.key)
        if override:
            self._overridden.add(column)
            row["values"][column], row["formulas"][column] = override.value, f"[${override.path}]"
            row["marks"][column] = "override"
            replaced = show(computed, selections.sort_of(pick.key).format)
            row["notes"][column] = f"Selected in place of {replaced}. {override.reason or 'No reason is given.'}"

    def done(self, *notes: str, **more: Any) -> Exhibit:
        """A column with an override gains one before it, for the computed values that were replaced."""
        columns = []
        for column in self._columns:
            if column.key in self._overridden:
                note = f"is the computed value that a selection replaces in “{column.title}”."
                own = {"key": f"{column.key}--computed", "title": "Computed", "formula": None, "note": note}
                columns.append(column.model_copy(update=own))
            columns.append(column)
        return Exhibit(
            **self._heading, columns=columns, rows=self._rows, notes=[note for note in notes if note], **more
        )
