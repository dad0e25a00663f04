"""What the inputs' workings share."""

from collections.abc import Iterator, Sequence
from math import isnan
from typing import Any

import numpy as np

from app.engines.reserving.triangles import Floats
from app.exhibits.build import Figures, figures
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book import Book
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Triangle
from app.wording import capital


def worked(
    key: str, title: str, values: Floats, formula: str | Sequence[str], summed: bool = False, **column: Any
) -> Figures:
    """A column whose undefined cells keep no formula, as a spreadsheet would take their blank inputs for zeros."""
    if isinstance(formula, str) and not np.isnan(values).any():
        return figures(key, title, values, formula, summed, **column)
    each = [formula] * len(values) if isinstance(formula, str) else formula
    kept = ["" if isnan(value) else own for value, own in zip(values.tolist(), each, strict=True)]
    return figures(key, title, values, kept, summed, **column)


def on_cycle(book: Book, name: str, values: Floats) -> Triangle | None:
    """Values over the book's axes as a triangle to develop; None where they make no link ratio."""
    if np.isnan(values).all():
        return None
    triangle = Triangle.of(name, book.ages, values).valued_at(book.current_ages, book.origin_months, book.term)
    return triangle if triangle.has_history else None


def times_earned(position: Position) -> str:
    """The part of a formula that takes a whole period's figure to the review's basis."""
    return f"*[{position.basis}_selection!earned]" * bool(position.earned.min() < 1)


def section(position: Position, subject: str) -> str:
    return f"{capital(position.basis)} {subject}"


def unweighted(position: Position, keys: Sequence[str], what: str, exhibit: str) -> Iterator[Finding]:
    """A note that an input moves no reserve, as none of its methods has a weight."""
    if not any(position.rests_on(key).any() for key in keys):
        message = f"The indicated {position.basis} reserve does not rest on {what}: no method on it has a weight."
        remedy = "Give one a weight under Methods and weights."
        yield finding_on(position.book, "info", "input-unweighted", message, remedy, exhibit=exhibit)
