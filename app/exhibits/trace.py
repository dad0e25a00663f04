"""Follows one figure back a step: its formula with the numbers in it, and where each of those came from."""

from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, Field

from app.exhibits.dossier import Dossier, show_exactly
from app.exhibits.formats import UNDEFINED, cell_format, show, show_cell, split_format
from app.exhibits.formulas import Reference, as_printed, lone_reference, references, rewrite, table_rows
from app.exhibits.model import Column, Exhibit, Row, Value
from app.exhibits.notes import column_title

_MOST_IN_A_RUN = 14
_MOST_OPERANDS = 600
_MORE_DECIMALS = {"amount": 2, "count": 2, "factor": 3, "percent": 3, "text": 0}


class CellAddress(BaseModel):
    exhibit: str
    row: str
    column: str


class FilePlace(BaseModel):
    file: str | None
    sheet: str | None = Field(description="The sheet, or a PDF's page, as 'page 3'.")
    row: int | None = Field(description="From 1; null for a figure that was typed in.")
    column: int | None

    def __str__(self) -> str:
        letters = f" ({_letters(self.column)})" if self.column and not (self.sheet or "").startswith("page ") else ""
        sheet = self.sheet if not self.sheet or self.sheet.startswith("page ") else f"sheet “{self.sheet}”"
        parts = [self.file, sheet, self.row and f"row {self.row}", self.column and f"column {self.column}{letters}"]
        return ", ".join(str(part) for part in parts if part)


class Operand(BaseModel):
    """A figure that a formula reads: another exhibit cell, an assumption, or data."""

    kind: Literal["cell", "assumption", "data"]
    label: str
    value: float | bool | str | None
    shown: str
    cell: CellAddress | None = Field(default=None, description="Trace this cell to go a step further back.")
    assumption: str | None = Field(default=None, description="Its dotted path.")
    source: FilePlace | None = None
    correction: str | None = None


class Trace(BaseModel):
    cell: CellAddress
    exhibit_number: str
    exhibit_title: str
    label: str
    value: Value
    shown: str
    basis: Literal["formula", "data", "assumption", "fitted", "simulated", "value"] = Field(
        description="`data` and `assumption` repeat one input. The last three have no formula."
    )
    formula: str | None = Field(description="In words.")
    workings: str | None = Field(description="The formula with its numbers.")
    exact: str = Field(description="The figure to more places than the exhibit prints.")
    notes: list[str]
    operands: list[Operand]
    operands_left_out: int = 0


def trace(dossier: Dossier, address: CellAddress) -> Trace | None:
    """None where the result has no such cell."""
    axes = dossier.axes.get(address.exhibit)
    if axes is None or address.row not in axes.row_at or address.column not in axes.column_at:
        return None
    exhibit = axes.exhibit
    row, column = exhibit.rows[axes.row_at[address.row]], exhibit.columns[axes.column_at[address.column]]
    if column.key not in row.values:
        return None
    formula = exhibit.formula(row, column)
    read = {each: list(_operands(dossier, each, exhibit, row)) for each in references(formula or "")}
    operands = list({each.model_dump_json(): each for run in read.values() for each in run}.values())
    copied = operands[0].kind if formula and lone_reference(formula) else "cell"

    def words(reference: Reference) -> str:
        return _in_words(dossier, reference, read[reference], exhibit, row)

    is_own = row.kind == "body" or not formula
    column_note = f"{column_title(column)} {column.note}" if column.note and is_own else None
    return Trace(
        cell=address,
        exhibit_number=dossier.numbers[exhibit.key],
        exhibit_title=exhibit.title,
        label=_cell_title(exhibit, row, column),
        value=row.values[column.key],
        shown=show_cell(row, column),
        basis=(column.source or "value") if not formula else "formula" if copied == "cell" else copied,
        formula=rewrite(formula, words, as_printed).strip() if formula else None,
        workings=rewrite(formula, lambda each: _in_figures(read[each]), _between_figures).strip() if formula else None,
        exact=_closely(row.values[column.key], cell_format(row, column)),
        notes=[note for note in (row.notes.get(column.key), column_note, exhibit.caution) if note],
        operands=operands[:_MOST_OPERANDS],
        operands_left_out=max(len(operands) - _MOST_OPERANDS, 0),
    )


def _operands(dossier: Dossier, reference: Reference, own: Exhibit, own_row: Row) -> Iterator[Operand]:
    if reference.target == "assumption":
        setting = dossier.setting_at[reference.column]
        about: dict[str, Any] = {"label": setting.title, "value": setting.value, "shown": setting.shown}
        yield Operand(kind="assumption", assumption=reference.column, **about)
    elif reference.target == "table":
        yield from (_table_operand(dossier, reference.scope or "", reference.column, i) for i in table_rows(reference))
    elif reference.target == "statement":
        number, at = dossier.stated(reference)
        statement = dossier.data.statements[number]
        value = statement.values[at]
        yield Operand(
            kind="data",
            label=dossier.stated_title(statement, value),
            value=value.value,
            shown=show_exactly(value.value),
            source=FilePlace(file=value.file or None, sheet=value.sheet, row=value.row, column=value.column),
            correction=value.correction,
        )
    else:
        axes = dossier.axes[reference.scope or own.key]
        exhibit = axes.exhibit
        elsewhere = "" if exhibit is own else f" (Exhibit {dossier.numbers[exhibit.key]}, {exhibit.title})"
        for row, column in axes.cells(reference, own_row):
            if column.key in row.values or not reference.is_run:
                held = column.key in row.values
                yield Operand(
                    kind="cell",
                    label=_cell_title(exhibit, row, column) + elsewhere,
                    value=row.values.get(column.key),
                    shown=_closely(row.values[column.key], cell_format(row, column)) if held else "missing",
                    cell=CellAddress(exhibit=exhibit.key, row=row.key, column=column.key) if held else None,
                )


def _table_operand(dossier: Dossier, name: str, column: str, index: int) -> Operand:
    table = dossier.data.tables[name]
    cell, place = table.columns[column][index], table.place(index, column)
    return Operand(
        kind="data",
        label=dossier.table_cell_title(name, column, index),
        value=cell if cell is None or isinstance(cell, int | float) else str(cell),
        shown=dossier.show_table_cell(name, column, index),
        source=FilePlace(**{**place, "column": place["column"] if place["row"] else None}),
        correction=table.corrections.get(f"{column}@{index}"),
    )


def _cell_title(exhibit: Exhibit, row: Row, column: Column) -> str:
    return row.label if len(exhibit.columns) == 1 else f"{row.label}, {_column_name(column)}"


def _column_name(column: Column) -> str:
    """Under "Age in months", the column 24 is "24 months"."""
    is_age = (column.group or "").endswith(" in months")
    return column.title + " months" * column.title[-1:].isdigit() if is_age else column_title(column)


def _in_words(dossier: Dossier, reference: Reference, operands: list[Operand], own: Exhibit, own_row: Row) -> str:
    """Leaves out the exhibit and the row where they are the formula's own."""
    if reference.target == "table" and reference.is_run:
        table = reference.scope or ""
        return f"[{dossier.table_title(table)}: {dossier.column_spec(table, reference.column).title}]"
    if reference.target != "exhibit":
        return f"[{operands[0].label}]"
    axes = dossier.axes[reference.scope or own.key]
    exhibit, (rows, columns) = axes.exhibit, axes.span(reference, own_row)
    parts = [] if exhibit is own else [exhibit.title]
    if reference.row is not None and [exhibit.rows[at].key for at in rows] != [own_row.key]:
        parts.append(_ends([exhibit.rows[at].label for at in rows]))
    if len(exhibit.columns) > 1 or not parts:
        parts.append(_ends([_column_name(exhibit.columns[at]) for at in columns]))
    return f"[{', '.join(filter(None, parts))}]"


def _ends(names: list[str]) -> str:
    return f"{names[0]} to {names[-1]}" if len(names) > 1 else "".join(names)


def _between_figures(operators: str) -> str:
    """Semicolons part the arguments, as the figures have commas of their own."""
    return as_printed(operators).replace(",", ";")


def _in_figures(operands: list[Operand]) -> str:
    """In a formula, parentheses alone would not say that a figure is negative."""
    shown = [f"(−{each.shown[1:]}" if _is_negative(each) else each.shown for each in operands]
    if len(shown) > _MOST_IN_A_RUN:
        shown[_MOST_IN_A_RUN - 2 : -1] = ["…"]
    return "; ".join(shown) or UNDEFINED


def _is_negative(operand: Operand) -> bool:
    return isinstance(operand.value, float) and operand.value < 0 and operand.shown.startswith("(")


def _closely(value: Value, format: str) -> str:
    """With enough places for the arithmetic to be checked by hand."""
    style, decimals = split_format(format)
    return (
        show_exactly(value, format, max(decimals, 0) + _MORE_DECIMALS[style])
        if isinstance(value, float)
        else show(value)
    )


def _letters(column: int) -> str:
    """A spreadsheet's name for a column."""
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
