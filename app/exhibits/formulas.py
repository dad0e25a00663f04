"""The formula language. A formula is declared once; the footnote, the trace and the workbook all come from it.

It is a spreadsheet expression (`+ - * / ^`, comparisons, and functions such as SUM, IF and ROUND) whose references
stand in square brackets:

    [paid]                     this row of a column         [paid@1992]        another row
    [paid@^]                   the body row above           [paid@*]           every body row
    [paid@1992..2000]          a run of rows                [12..108@chosen]   a run of columns
    [net_paid!12]              another exhibit, the row with this row's key; also with @ and runs
    [$expenses.commission]     an assumption, by dotted path (a list's items are numbered from 0)
    [#premium!amount@3]        a data table's cell, by row index from 0
    [#200112/detail!loss_paid_gross@1992/200112]     a statement's value: valuation/part!item@origin/evaluation
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from app.data.statements import StatementValue
from app.exhibits.model import Column, Exhibit, Result, Row

FUNCTIONS = frozenset(
    {"ABS", "AND", "AVERAGE", "COUNT", "EXP", "GEOMEAN", "IF", "IFERROR", "LN", "MAX", "MEDIAN", "MIN", "OR"}
    | {"PRODUCT", "ROUND", "SQRT", "SUM", "SUMPRODUCT"}
)
_REFERENCE = re.compile(r"\[([^\[\]]+)\]")
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]")


@dataclass(frozen=True)
class Reference:
    target: Literal["exhibit", "assumption", "table", "statement"]
    scope: str | None  # the exhibit, the table, or "valuation/part"; None is the formula's own exhibit
    column: str  # for an assumption, its path
    row: str | None  # None is the formula's own row


def safe_key(text: object) -> str:
    """A row or column key for any text, users' included; different texts keep different keys."""
    return _UNSAFE.sub(lambda match: f"~{ord(match[0]):x}~", str(text))


def table_cell(table: str, column: str, index: int) -> str:
    return f"[#{table}!{column}@{index}]"


def statement_cell(valuation: int, value: StatementValue) -> str:
    return f"[#{valuation}/{value.part}!{value.item}@{value.origin}/{value.evaluation}]"


def parse_reference(text: str) -> Reference:
    if text.startswith("$"):
        return Reference("assumption", None, text[1:], None)
    scope, _, cell = text.rpartition("!")
    column, _, row = cell.partition("@")
    if scope.startswith("#"):
        return Reference("statement" if "/" in scope else "table", scope[1:], column, row)
    return Reference("exhibit", scope or None, column, row or None)


def references(formula: str) -> list[Reference]:
    return [parse_reference(text) for text in _REFERENCE.findall(formula)]


def rewrite(formula: str, reference: Callable[[Reference], str], between: Callable[[str], str] = str) -> str:
    """Translates a formula, passing each reference and each stretch between references through a function."""
    pieces = _REFERENCE.split(formula)
    return "".join(reference(parse_reference(piece)) if i % 2 else between(piece) for i, piece in enumerate(pieces))


def cells(reference: Reference, exhibit: Exhibit, row: Row | None) -> list[tuple[Row, Column]]:
    """The cells of `exhibit` that a reference covers, seen from a formula in `row`."""
    keys = [column.key for column in exhibit.columns]
    first, _, last = reference.column.partition("..")
    columns = exhibit.columns[keys.index(first) : keys.index(last or first) + 1]
    return [(each, column) for each in _rows(reference.row, exhibit, row) for column in columns]


def _rows(wanted: str | None, exhibit: Exhibit, own: Row | None) -> list[Row]:
    if wanted == "*":
        return [row for row in exhibit.rows if row.kind == "body"]
    keys = [row.key for row in exhibit.rows]
    if wanted is None or wanted == "^":
        at = keys.index(own.key if own else "")
        return [row for row in exhibit.rows[:at] if row.kind == "body"][-1:] if wanted else [exhibit.rows[at]]
    first, _, last = wanted.partition("..")
    return exhibit.rows[keys.index(first) : keys.index(last or first) + 1]


def as_printed(operators: str) -> str:
    """The stretch between two references, as an exhibit would print it."""
    text = re.sub(r"\s*([-+*/])\s*", r" \1 ", operators).replace("*", "×").replace(" - ", " − ")
    return re.sub(r",\s*", ", ", text).replace("( − ", "(−")


def footnotes(exhibit: Exhibit, result: Result | None = None, titles: Mapping[str, str] | None = None) -> list[str]:
    """One line per derived column, such as `(6) = (4) × (5)`. `titles` names assumptions by their paths."""
    numbered = exhibit.layout == "table"
    lines = []
    for number, column in enumerate(exhibit.columns, 1):
        name = f"({number})" if numbered else column.title
        if column.note:
            lines.append(f"{name} {column.note}" if numbered else f"{name}: {column.note}")
        elif column.formula and numbered:
            words = rewrite(column.formula, lambda each: _name(each, exhibit, result, titles or {}), as_printed)
            lines.append(f"{name} = {words.strip()}")
    return lines


def _name(reference: Reference, own: Exhibit, result: Result | None, titles: Mapping[str, str]) -> str:
    if reference.target == "assumption":
        return titles.get(reference.column, reference.column.rpartition(".")[2].replace("_", " ")).lower()
    if reference.target != "exhibit":
        return reference.column.replace("_", " ")
    exhibit = result.exhibit(reference.scope) if reference.scope and result else own
    keys = [column.key for column in exhibit.columns]
    places = [keys.index(key) for key in reference.column.split("..")]
    name = " to ".join(f"({at + 1})" if exhibit.layout == "table" else exhibit.columns[at].title for at in places)
    if reference.row == "^":
        name += " of the row above"
    elif reference.row and reference.row != "*":
        labels = " to ".join(exhibit.row(key).label for key in reference.row.split(".."))
        name += f" “{labels}”"
    return name if exhibit is own or result is None else f"Exhibit {result.numbers()[exhibit.key]} {name}"
