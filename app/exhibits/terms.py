"""Figures that carry their formulas through arithmetic, so that the two cannot drift apart."""

import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce

from app.exhibits.model import Exhibit

_ENCLOSED = re.compile(r"\[[^\]]*\]|\([^()]*\)")


@dataclass(frozen=True)
class Term:
    """A value and the formula that gives it. None spreads: so does a division by zero."""

    value: float | None = None
    formula: str = ""

    @classmethod
    def of(cls, exhibit: Exhibit, row: str, column: str) -> "Term":
        """Another exhibit's cell; undefined where it has none."""
        value = next((each.values.get(column) for each in exhibit.rows if each.key == row), None)
        return cls(value, f"[{exhibit.key}!{column}@{row}]") if isinstance(value, float) else cls()

    @property
    def cell(self) -> tuple[float | None, str]:
        return self.value, self.formula

    def named(self, reference: str) -> "Term":
        """The same value, as read from the cell that holds it."""
        return Term(self.value, reference)

    def otherwise(self, other: "Term") -> "Term":
        return other if self.value is None else self

    def __add__(self, other: "Term | float") -> "Term":
        return self._with(other, "+", operator.add, "", "")

    def __sub__(self, other: "Term | float") -> "Term":
        return self._with(other, "-", operator.sub, "", "+-")

    def __mul__(self, other: "Term | float") -> "Term":
        return self if other == 1 else self._with(other, "*", operator.mul, "+-", "+-")

    def __truediv__(self, other: "Term | float") -> "Term":
        return self if other == 1 else self._with(other, "/", operator.truediv, "+-", "+-*/")

    def _with(
        self, other: "Term | float", sign: str, work: Callable[[float, float], float], left: str, right: str
    ) -> "Term":
        """`left` and `right` are the signs that bind more loosely than this one, on either side."""
        term = other if isinstance(other, Term) else Term(other, f"{other:.15g}")
        if self.value is None or term.value is None or (sign == "/" and not term.value):
            return Term()
        value = work(self.value, term.value)
        if not (self.formula and term.formula):
            return Term(value)
        return Term(value, f"{_enclosed(self.formula, left)}{sign}{_enclosed(term.formula, right)}")


def sum_of_terms(terms: Iterable[Term]) -> Term:
    """Undefined where there are none."""
    held = list(terms)
    return reduce(operator.add, held) if held else Term()


def _enclosed(formula: str, signs: str) -> str:
    outside, count = formula, 1
    while count:
        outside, count = _ENCLOSED.subn("", outside)
    return f"({formula})" if set(signs) & set(outside) else formula
