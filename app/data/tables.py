"""Typed tables, and the specifications by which a study kind asks for them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from app.findings import Finding, InputError, Severity

Cell = str | int | float | date | None
# A ratio is a number that may be written as a percentage. A month is held as the date of its first day.
CellType = Literal["text", "integer", "number", "ratio", "date", "month"]


@dataclass(frozen=True)
class ColumnSpec:
    name: str
    title: str
    type: CellType = "number"
    synonyms: tuple[str, ...] = ()
    required: bool = True  # whether the file must have the column
    blank: bool = False  # whether a cell may be empty
    minimum: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class WideLayout:
    """The same table as a cross-tabulation: one key down the side, one across the top, either way round."""

    down: str
    across: str
    value: str
    suffix: str | None = None  # if set, the columns across are those whose captions end with it, be it only one


@dataclass(frozen=True)
class TableSpec:
    """A file or sheet is matched to a specification by its headers, and by its name where headers leave a doubt."""

    name: str
    title: str
    description: str
    columns: tuple[ColumnSpec, ...]
    key: tuple[str, ...] = ()  # columns that no two rows may share
    required: bool = True
    synonyms: tuple[str, ...] = ()  # other names for the file or sheet
    wide: WideLayout | None = None
    # A text column and its values, each of which may instead head columns of its own, as in "Specific premium".
    side_by_side: tuple[str, tuple[str, ...]] | None = None


@dataclass(frozen=True)
class Table:
    """Held by column, since a listing may have a million rows. An optional column that the file lacks is absent."""

    name: str
    columns: Mapping[str, Sequence[Any]]
    file: str = ""
    sheet: str | None = None
    source_rows: Sequence[int | None] = ()  # each row's row in the file
    # Each column's column in the file; one per row where the table was read from a cross-tabulation.
    source_columns: Mapping[str, int | Sequence[int | None]] = field(default_factory=dict)
    corrections: Mapping[str, str] = field(default_factory=dict)  # "column@index" -> what was changed, and why

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def rows(self) -> Iterator[dict[str, Any]]:
        for cells in zip(*self.columns.values(), strict=True):
            yield dict(zip(self.columns, cells, strict=True))

    def place(self, index: int | None = None, column: str | None = None) -> dict[str, Any]:
        """Where a row or cell came from, as the fields of a finding."""
        row = self.source_rows[index] if index is not None and index < len(self.source_rows) else None
        at = self.source_columns.get(column or "")
        if at is not None and not isinstance(at, int):
            at = at[index] if index is not None and index < len(at) else None
        file = self.file or self.name
        return {"file": file, "sheet": self.sheet, "table": self.name, "row": row, "column": at, "field": column}

    def finding(
        self,
        severity: Severity,
        code: str,
        message: str,
        remedy: str | None = None,
        index: int | None = None,
        column: str | None = None,
    ) -> Finding:
        return Finding(severity=severity, code=code, message=message, remedy=remedy, **self.place(index, column))

    def error(
        self, code: str, message: str, remedy: str | None = None, index: int | None = None, column: str | None = None
    ) -> InputError:
        return InputError(self.finding("error", code, message, remedy, index, column))
