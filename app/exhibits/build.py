"""The one way to put an exhibit together, and what a subject adds to a result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from app.exhibits.formats import show
from app.exhibits.model import Chart, Column, Exhibit, Mark, Row, Selection, Value
from app.exhibits.terms import Term
from app.findings import Finding


@dataclass
class Part:
    """What one subject adds to the result."""

    exhibits: list[Exhibit] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    summary: dict[str, Any] = field(default_factory=dict)
    methods: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    selections: list[Selection] = field(default_factory=list)

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it takes."""
        return 1_000 * len(self.findings) + sum(each.nbytes for each in self.pieces)

    @property
    def pieces(self) -> list[Exhibit | Chart]:
        return [*self.exhibits, *self.charts]

    def add(self, *others: "Part") -> "Part":
        for other in others:
            self.exhibits += other.exhibits
            self.charts += other.charts
            self.summary |= other.summary
            self.methods += other.methods
            self.findings += other.findings
            self.selections += other.selections
        return self


@dataclass(frozen=True)
class Selectable:
    """A computed value that a selection may replace, on the page or by typing over it in the workbook."""

    computed: float | None
    formula: str  # of the computed value
    path: str  # of the assumption that holds the selection
    selected: float | None = None
    reason: str | None = None
    format: str = "factor"

    @property
    def value(self) -> float | None:
        return self.computed if self.selected is None else self.selected

    def selections(self, label: str) -> list[Selection]:
        """Its entry for the result's list of selections, if one was made."""
        about: dict[str, Any] = {"computed": self.computed, "format": self.format, "reason": self.reason or None}
        return [] if self.selected is None else [Selection(label=label, selected=self.selected, **about)]


# A bare value takes its column's formula. A pair or a term has its own, which may be empty for none.
Cell = Value | tuple[Value, str] | Term | Selectable
Cells = Mapping[str, Cell]


@dataclass(frozen=True)
class Figures:
    """A column with its cells. `formulas` gives each row its own; a row whose formula is None has no cell."""

    column: Column
    values: NDArray[np.float64]
    formulas: Sequence[str | None] | None = None
    summed: bool = False


def figures(
    key: str,
    title: str,
    values: NDArray[np.float64],
    formula: str | Sequence[str | None] | None = None,
    summed: bool = False,
    **column: Any,
) -> Figures:
    """A column with its cells. `formula` is the column's, or one for each row."""
    if formula is None or isinstance(formula, str):
        return Figures(Column(key=key, title=title, formula=formula, **column), values, None, summed)
    return Figures(Column(key=key, title=title, **column), values, formula, summed)


def fitted(key: str, title: str, values: NDArray[np.float64], note: str | None = None, **column: Any) -> Figures:
    """A summed column of amounts that a model gives, and so no formula."""
    return figures(key, title, values, None, True, source="fitted", note=note, **column)


class ExhibitBuilder:
    """Takes an exhibit's rows in order. `about` gives its other fields, such as `units`."""

    def __init__(self, key: str, title: str, section: str, row_title: str = "", *columns: Column, **about: Any) -> None:
        self.columns = list(columns)
        self.rows: list[Row] = []
        self._about = {"key": key, "title": title, "section": section, "row_title": row_title, **about}
        self._replaced: set[str] = set()
        self._summed: list[str] = []

    def add(
        self,
        key: object,
        label: object,
        cells: Mapping[str, Cell],
        kind: Literal["body", "total", "summary", "heading"] = "body",
        format: str | None = None,
        marks: Mapping[str, Mark] | None = None,
        notes: Mapping[str, str] | None = None,
        sets: Mapping[str, str] | None = None,
        formulas: Mapping[str, str] | None = None,
    ) -> Self:
        """Adds a row. `formulas` are by column, and take the place of the cells' own."""
        row: dict[str, Any] = {"values": {}, "formulas": {}}
        row |= {"marks": {**(marks or {})}, "notes": {**(notes or {})}, "sets": {**(sets or {})}}
        for column, cell in cells.items():
            if isinstance(cell, tuple):
                row["values"][column], row["formulas"][column] = cell
            elif isinstance(cell, Term):
                row["values"][column], row["formulas"][column] = cell.cell
            elif isinstance(cell, Selectable):
                self._select(row, column, cell)
            else:
                row["values"][column] = cell
        row["formulas"] |= formulas or {}
        self.rows.append(Row(key=str(key), label=str(label), kind=kind, format=format, **row))
        return self

    def worked(self, key: str, label: str, cells: Cells, **row: Any) -> Self:
        """Adds a row whose undefined cells keep no formula, as a spreadsheet would take their blanks for zeros."""
        last = self.add(key, label, cells, **row).rows[-1]
        last.formulas.update({column: "" for column, value in last.values.items() if value is None})
        return self

    def line(self, key: str, label: str, value: Value, formula: str = "", format: str = "amount", **row: Any) -> Self:
        """Adds a line to a table whose one column is `value`."""
        return self.add(key, label, {"value": (value, formula)}, format=format, **row)

    def fill(self, keys: Iterable[object], columns: Sequence[Figures], labels: Sequence[str] | None = None) -> Self:
        """Adds whole columns, and a row for each key. A row's label is its key, unless `labels` are given."""
        self.columns += [each.column for each in columns]
        self._summed += [each.column.key for each in columns if each.summed]
        lists = [(each.column.key, each.values.tolist(), each.formulas) for each in columns]
        for at, row in enumerate(map(str, keys)):
            values = {key: cells[at] for key, cells, by_row in lists if by_row is None or by_row[at] is not None}
            formulas = {key: formula for key, _, by_row in lists if by_row is not None and (formula := by_row[at])}
            label = labels[at] if labels else row
            self.rows.append(Row(key=row, label=label, values=values, formulas=formulas, marks={}, notes={}, sets={}))
        return self

    def foot(self, others: Cells | None = None) -> Self:
        """Adds the total of the filled columns that are summed, with `others`; no row where there is neither."""
        return self.total(self._summed, others) if self._summed or others else self

    def drop_empty_rows(self) -> Self:
        self.rows = [row for row in self.rows if row.values]
        return self

    def drop_empty_columns(self) -> Self:
        self.columns = [column for column in self.columns if any(column.key in row.values for row in self.rows)]
        return self

    def heading(self, key: str, label: str) -> Self:
        return self.add(key, label, {}, "heading")

    def total(self, summed: Iterable[str], others: Mapping[str, Cell] | None = None, label: str = "Total") -> Self:
        """Sums the body rows' columns; a sum over an undefined cell is undefined. `others` are its other cells."""
        sums: dict[str, Cell] = {}
        for key in summed:
            if cells := [row.values[key] for row in self.rows if row.kind == "body" and key in row.values]:
                numbers = [cell for cell in cells if isinstance(cell, float)]
                sums[key] = (fsum(numbers), f"SUM([{key}@*])") if len(numbers) == len(cells) else None
        return self.add("total", label, {**sums, **(others or {})}, "total")

    def _select(self, row: dict[str, Any], column: str, cell: Selectable) -> None:
        place = column if cell.selected is None else f"{column}--computed"
        row["values"][place], row["formulas"][place] = cell.computed, "" if cell.computed is None else cell.formula
        row["sets"][column] = cell.path
        if cell.selected is not None:
            self._replaced.add(column)
            row["values"][column], row["formulas"][column] = cell.selected, f"[${cell.path}]"
            row["marks"][column] = "override"
            replaced = show(cell.computed, cell.format)
            row["notes"][column] = f"Selected in place of {replaced}. {cell.reason or 'No reason is given.'}"

    def done(self, *notes: str | None, **about: Any) -> Exhibit:
        """The exhibit. A column with a selection gains one before it, for the computed values that were replaced."""
        columns = []
        for column in self.columns:
            if column.key in self._replaced:
                note = f"is the computed value that a selection replaces in “{column.title}”."
                computed = {"key": f"{column.key}--computed", "title": "Computed", "formula": None, "note": note}
                columns.append(column.model_copy(update=computed))
            columns.append(column)
        return Exhibit(**self._about | about, columns=columns, rows=self.rows, notes=[note for note in notes if note])


def worksheet(key: str, title: str, section: str, heading: str = "Figure", **about: Any) -> ExhibitBuilder:
    """An empty table of one column, `value`, to be worked line by line."""
    return ExhibitBuilder(key, title, section, "", Column(key="value", title=heading), **about)


def added(formulas: Iterable[str], nothing: str = "0", plus: str = "+") -> str:
    """The formula of a sum, or `nothing` where there is nothing to add."""
    return plus.join(formulas) or nothing


def blanked(cells: Cells) -> dict[str, Cell]:
    """The cells, with no formula on an undefined one: a spreadsheet would take its blank inputs for zeros."""
    values = {key: cell[0] if isinstance(cell, tuple) else cell for key, cell in cells.items()}
    return {key: (None, "") if values[key] is None else cell for key, cell in cells.items()}


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    """The quotient; None where either is missing or the denominator is zero."""
    return numerator / denominator if numerator is not None and denominator else None
