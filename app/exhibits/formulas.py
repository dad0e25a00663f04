"""The formula language. A formula is declared once; the footnote, the trace and the workbook all come from it.

It is a spreadsheet expression (`+ - * / ^`, comparisons, and functions such as SUM, IF and ROUND) whose references
stand in square brackets:

    [paid]                     this row of a column         [paid@1992]        another row
    [paid@^]                   the body row above           [paid@*]           every body row
    [paid@1992..2000]          a run of rows                [12..108@chosen]   a run of columns
    [net_paid!12]              another exhibit, the row with this row's key; also with @ and runs
    [$expenses.commission]     an assumption, by dotted path (a list's items are numbered from 0)
    [#premium!amount@3]        a data table's cell, by row index from 0; also a run, @3..40
    [#200112/detail!loss_paid_gross@1992/200112]     a statement's value: valuation/part!item@origin/evaluation
    [#wkcomp/200112/detail!loss_paid_gross@1992/200112]     the same, where the data holds several lines
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

from app.data.statements import StatementValue
from app.exhibits.model import Column, Exhibit, Result, Row

FUNCTIONS = frozenset(
    {"ABS", "AND", "AVERAGE", "COUNT", "EXP", "GEOMEAN", "IF", "IFERROR", "LN", "MAX", "MEDIAN", "MIN", "OR"}
    | {"PRODUCT", "ROUND", "SQRT", "SUM", "SUMPRODUCT"}
)
_REFERENCE = re.compile(r"\[([^\[\]]+)\]")
_SIGNS = {"*": "×", "-": "−", "<>": "≠", "<=": "≤", ">=": "≥"}
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]")


@dataclass(frozen=True)
class Reference:
    target: Literal["exhibit", "assumption", "table", "statement"]
    scope: str | None  # the exhibit, the table, or "valuation/part"; None is the formula's own exhibit
    column: str  # for an assumption, its path
    row: str | None  # None is the formula's own row

    @property
    def is_run(self) -> bool:
        return self.row == "*" or ".." in f"{self.column} {self.row}"

    def __str__(self) -> str:
        """As a formula spells it."""
        sign = {"exhibit": "", "assumption": "$"}.get(self.target, "#")
        return f"[{sign}{f'{self.scope}!' if self.scope else ''}{self.column}{f'@{self.row}' if self.row else ''}]"


def safe_key(text: object) -> str:
    """A row or column key for any text, users' included; different texts keep different keys."""
    return _UNSAFE.sub(lambda match: f"~{ord(match[0]):x}~", str(text))


def table_cell(table: str, column: str, index: int) -> str:
    return f"[#{table}!{column}@{index}]"


def statement_cell(valuation: int, value: StatementValue, line: str | None = None) -> str:
    """`line` is needed where the data holds several."""
    return f"[#{statement_scope(valuation, value.part, line)}!{value.item}@{value.origin}/{value.evaluation}]"


def statement_scope(valuation: int, part: str, line: str | None = None) -> str:
    return f"{valuation}/{part}" if line is None else f"{safe_key(line)}/{valuation}/{part}"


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


def lone_reference(formula: str) -> Reference | None:
    """The reference of a formula that only repeats one other cell."""
    match = _REFERENCE.fullmatch(formula.strip())
    reference = parse_reference(match[1]) if match else None
    return None if reference is None or reference.is_run else reference


def rewrite(formula: str, reference: Callable[[Reference], str], between: Callable[[str], str] = str) -> str:
    """Translates a formula, passing each reference and each stretch between references through a function."""
    pieces = _REFERENCE.split(formula)
    return "".join(reference(parse_reference(piece)) if i % 2 else between(piece) for i, piece in enumerate(pieces))


class Axes:
    """An exhibit's rows and columns by key, for following many references into it."""

    def __init__(self, exhibit: Exhibit) -> None:
        self.exhibit = exhibit
        self.row_at = {row.key: at for at, row in enumerate(exhibit.rows)}
        self.column_at = {column.key: at for at, column in enumerate(exhibit.columns)}
        self._body = [at for at, row in enumerate(exhibit.rows) if row.kind == "body"]

    def span(self, reference: Reference, own: Row | None) -> tuple[Sequence[int], Sequence[int]]:
        """The indices of the rows and columns that a reference covers, seen from a formula in the row `own`."""
        columns = _run(reference.column, self.column_at.__getitem__)
        if reference.row == "*":
            return self._body, columns
        if reference.row not in (None, "^"):
            return _run(reference.row or "", self.row_at.__getitem__), columns
        here = self.row_at[own.key if own else ""]
        return [at for at in self._body if at < here][-1:] if reference.row else [here], columns

    def cells(self, reference: Reference, own: Row | None) -> list[tuple[Row, Column]]:
        rows, columns = self.span(reference, own)
        return [(self.exhibit.rows[row], self.exhibit.columns[column]) for row in rows for column in columns]


def _run(text: str, place: Callable[[str], int]) -> range:
    first, _, last = text.partition("..")
    return range(place(first), place(last or first) + 1)


def table_rows(reference: Reference) -> range:
    """The indices of the data table's rows that a reference covers."""
    return _run(reference.row or "", int)


def cells(reference: Reference, exhibit: Exhibit, row: Row | None) -> list[tuple[Row, Column]]:
    """The cells of `exhibit` that a reference covers, seen from a formula in `row`."""
    return Axes(exhibit).cells(reference, row)


def as_printed(operators: str) -> str:
    """The stretch between two references, as an exhibit would print it."""
    pieces = re.split(r'("[^"]*"|\d[eE][-+]\d)', operators)
    for at in range(0, len(pieces), 2):
        text = re.sub(r"\s*(<>|[<>]=?|[-+*/=])\s*", lambda sign: f" {_SIGNS.get(sign[1], sign[1])} ", pieces[at])
        pieces[at] = re.sub(r",\s*", ", ", re.sub(r"([(,]) +− ", r"\1−", text))
    return "".join(pieces)


def footnotes(exhibit: Exhibit, result: Result | None = None, titles: Mapping[str, str] | None = None) -> list[str]:
    """One line per derived column, such as `(6) = (4) × (5)`. `titles` names assumptions by their paths."""
    numbered = exhibit.layout == "table"
    lines = []
    for number, column in enumerate(exhibit.columns, 1):
        name = f"({number})" if numbered else column.title
        if column.note:
            lines.append(f"{name} {column.note}" if numbered else f"{name}: {column.note}")
        elif column.formula and numbered:
            formula, rounding = _unrounded(column.formula)
            words = rewrite(formula, lambda each: _name(each, exhibit, result, titles or {}), as_printed)
            lines.append(f"{name} = {words.strip()}{rounding}")
    return lines


def _unrounded(formula: str) -> tuple[str, str]:
    """A formula without the ROUND that encloses it, and that rounding in words."""
    match = re.fullmatch(r"ROUND\((.*),\s*(\d+)\)", formula)
    if not match or min(accumulate((mark == "(") - (mark == ")") for mark in match[1]), default=0) < 0:
        return formula, ""
    return match[1], ", rounded" if match[2] == "0" else f", to {match[2]} decimal{'' if match[2] == '1' else 's'}"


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
