"""The filing's columns and cells: its rounding in their formulas, and its selections marked."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from app.engines.rate_level.rounding import COEFFICIENT_PLACES, FACTOR_PLACES
from app.exhibits import build
from app.exhibits.build import Selectable
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Value
from app.studies.rate_level import selections
from app.studies.rate_level.analysis import Analysis

FACTOR = "factor:4"
WORKINGS = "Workings"
added = partial(build.added, plus=" + ")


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


def data_cell(analysis: Analysis, table: str, column: str, index: int) -> tuple[Value, str]:
    return analysis.data.tables[table].columns[column][index], table_cell(table, column, index)


def pick(analysis: Analysis, key: str, formula: str) -> Selectable:
    """A cell that may be overridden, given its selection's key and the formula of its computed value."""
    computed, format = analysis.computed[key], selections.sort_of(key).format
    if override := analysis.overrides.get(key):
        return Selectable(computed, formula, override.path, override.value, override.reason, format)
    return Selectable(computed, formula, selections.home(key), format=format)
