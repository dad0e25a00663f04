"""Rows written cell by cell, each figure beside the formula that gives it."""

from collections.abc import Iterable, Mapping
from typing import Any

from app.exhibits.model import Row, Value

# A bare value takes its column's formula, if there is one. An empty formula means none.
Derived = Value | tuple[Value, str]


def derived_row(key: str, label: str, cells: Mapping[str, Derived], **more: Any) -> Row:
    """An undefined figure keeps no formula, since a spreadsheet would take its blank inputs for zeros."""
    values = {name: cell[0] if isinstance(cell, tuple) else cell for name, cell in cells.items()}
    formulas = {name: cell[1] for name, cell in cells.items() if isinstance(cell, tuple)}
    formulas |= {name: "" for name, value in values.items() if value is None}
    return Row(key=key, label=label, values=values, formulas=formulas, **more)


def added(terms: Iterable[str]) -> str:
    """The formula of a sum; empty where there is nothing to add."""
    return "+".join(terms)
