"""Shorthands for putting exhibits together."""

from collections.abc import Iterable, Mapping, Sequence
from math import fsum
from typing import Any

from app.exhibits.model import Row


def total_row(
    rows: Sequence[Row],
    summed: Iterable[str],
    derived: Mapping[str, tuple[Any, str]] | None = None,
    label: str = "Total",
) -> Row:
    """Sums the body rows' columns; a sum over an undefined cell is undefined. `derived` gives (value, formula)."""
    values: dict[str, Any] = {}
    formulas: dict[str, str] = {}
    for key in summed:
        cells = [row.values[key] for row in rows if row.kind == "body" and key in row.values]
        numbers = [cell for cell in cells if isinstance(cell, float)]
        if cells and len(numbers) == len(cells):
            values[key], formulas[key] = fsum(numbers), f"SUM([{key}@*])"
        elif cells:
            values[key] = None
    for key, (value, formula) in (derived or {}).items():
        values[key], formulas[key] = value, formula
    return Row(key="total", label=label, kind="total", values=values, formulas=formulas)


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    """None where either is missing or the denominator is zero."""
    return numerator / denominator if numerator is not None and denominator else None
