"""Exhibits are data: the page, JSON, CSV, the workbook and the PDF all render these models."""

import math
import re
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, JsonValue

from app.findings import Finding


def plain(value: Any) -> Any:
    """NumPy scalars become Python's, and NaN and infinity become None, at any depth."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {  # most values need nothing, and a call for each would be much of a review's time
            str(k): v if (t := type(v)) is str or (t is float and v - v == 0) or t is int or v is None else plain(v)
            for k, v in value.items()
        }
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    return value


Value = float | str | None
Format = Annotated[
    str,
    Field(
        pattern=r"^(text|(amount|count|factor|percent)(:-?\d{1,2})?)$",
        description="`amount`, `count`, `factor`, `percent` or `text`, with optional decimals, as in `factor:4`. "
        "`amount:-3` is to the nearest thousand.",
    ),
]
Mark = Literal["latest", "selected", "override", "excluded", "projected", "flagged", "high", "low"]


class Column(BaseModel):
    model_config = ConfigDict(frozen=True)

    key: str
    title: str
    format: Format = "amount"
    group: str | None = Field(default=None, description="A heading shared with the neighbouring columns.")
    formula: str | None = Field(default=None, description="How each body row is derived; see docs/architecture.md.")
    note: str | None = Field(default=None, description="The derivation in words, where the formula is not enough.")
    source: Literal["fitted", "simulated"] | None = Field(default=None, description="Why a cell has no formula.")


class Row(BaseModel):
    model_config = ConfigDict(frozen=True)

    key: str
    label: str
    values: Annotated[dict[str, Value], BeforeValidator(plain)] = Field(
        default={}, description="By column key. An absent key is missing; null is undefined."
    )
    kind: Literal["body", "total", "summary", "heading"] = Field(
        default="body", description="Only body rows take their column's formula and count in `[column@*]`."
    )
    format: Format | None = Field(default=None, description="Replaces the format of the numeric columns.")
    formulas: dict[str, str] = Field(default={}, description="By column key; an empty text means no formula.")
    marks: dict[str, Mark] = {}
    notes: dict[str, str] = Field(default={}, description="By column key: why a cell is marked or undefined.")
    sets: dict[str, str] = Field(
        default={}, description="By column key: the assumption that a figure typed over this cell in the workbook sets."
    )


class Exhibit(BaseModel):
    model_config = ConfigDict(frozen=True)

    key: str
    title: str
    section: str = Field(description="The heading it stands under; sections are read in order of first use.")
    row_title: str = ""
    units: str | None = None
    layout: Literal["table", "triangle"] = Field(default="table", description="A triangle's columns are unnumbered.")
    columns: list[Column]
    rows: list[Row]
    notes: list[str] = []
    caution: str | None = Field(default=None, description="Why these figures must not be relied on.")

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it takes."""
        return 2_000 + sum(1_200 + 70 * len(row.values) + 130 * len(row.formulas) for row in self.rows)

    @property
    def pieces(self) -> "list[Exhibit]":
        """What a cache counts once, however many of its values hold it."""
        return [self]

    def row(self, key: str) -> Row:
        for row in self.rows:
            if row.key == key:
                return row
        raise KeyError(f"{self.key} has no row {key}")

    def value(self, row: str, column: str) -> Value:
        return self.row(row).values.get(column)

    def formula(self, row: Row, column: Column) -> str | None:
        if column.key not in row.values:
            return None
        return row.formulas.get(column.key, column.formula if row.kind == "body" else None) or None


class Chart(BaseModel):
    model_config = ConfigDict(frozen=True)

    key: str
    title: str
    exhibit: str = Field(description="Key of the exhibit it draws, and stands beside.")
    lead: bool = Field(default=False, description="Whether it is also shown with the answer.")
    mark: Literal["bar", "line", "scatter"] | None = Field(
        default=None, description="Set where it plots whole columns."
    )
    series: list[str] = Field(default=[], description="The keys of those columns.")
    spec: Annotated[dict[str, Any], BeforeValidator(plain)] = Field(description="Vega-Lite, with its data.")

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it takes."""
        points = (each.get("data", {}).get("values", ()) for each in (self.spec, *self.spec.get("layer", ())))
        return 5_000 + 300 * sum(map(len, points))


class KeyFigure(BaseModel):
    """A figure shown with the answer."""

    model_config = ConfigDict(frozen=True)

    label: str
    value: Annotated[Value, BeforeValidator(plain)]
    format: Format = "amount"
    note: str | None = None
    formula: str | None = Field(default=None, description="A reference to the exhibit cell that holds it.")

    def cell(self) -> dict[str, str] | None:
        """The exhibit, row and column that hold the figure."""
        match = re.fullmatch(r"\[(?P<exhibit>[^#$!.]+)!(?P<column>[^@.]+)@(?P<row>[^\].*^]+)\]", self.formula or "")
        return match.groupdict() if match else None


class Selection(BaseModel):
    """A judgement that replaced or shaped a computed value."""

    model_config = ConfigDict(frozen=True)

    label: str
    selected: Annotated[Value, BeforeValidator(plain)]
    computed: Annotated[Value, BeforeValidator(plain)] = None
    format: Format = "factor"
    reason: str | None = None


class Result(BaseModel):
    model_config = ConfigDict(frozen=True)

    kind: str
    title: str = Field(description="What was studied, and as of when.")
    verdict: str = Field(description="The answer, in a sentence or two.")
    beside_verdict: list[str] = Field(default=[], description="Sentences that are shown wherever the verdict is.")
    caveats: list[str] = Field(default=[], description="What the answer leans on.")
    units: str | None = None
    summary: Annotated[dict[str, JsonValue], BeforeValidator(plain)]
    key_figures: list[KeyFigure] = []
    findings: list[Finding] = []
    methods: list[str] = Field(default=[], description="A short paragraph for each method used.")
    selections: list[Selection] = []
    exhibits: list[Exhibit] = Field(default=[], description="In reading order. The first is shown with the answer.")
    charts: list[Chart] = []
    numbering: dict[str, str] = Field(default={}, description="Each exhibit's number, the same from year to year.")

    @property
    def headline(self) -> str:
        """The verdict, with what stands beside it."""
        return " ".join([self.verdict, *self.beside_verdict])

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it takes."""
        return 20_000 + 1_000 * len(self.findings) + sum(each.nbytes for each in self.pieces)

    @property
    def pieces(self) -> list[Exhibit | Chart]:
        return [*self.exhibits, *self.charts]

    def exhibit(self, key: str) -> Exhibit:
        for exhibit in self.exhibits:
            if exhibit.key == key:
                return exhibit
        raise KeyError(key)

    def sections(self) -> dict[str, list[Exhibit]]:
        sections: dict[str, list[Exhibit]] = {}
        for exhibit in self.exhibits:
            sections.setdefault(exhibit.section, []).append(exhibit)
        return sections

    def numbers(self) -> dict[str, str]:
        """Each exhibit's number by its key, as every format prints it. Those with no fixed one follow in order."""
        numbers, others = {}, dict[str, list[str]]()
        for exhibit in self.exhibits:
            if exhibit.key in self.numbering:
                numbers[exhibit.key] = self.numbering[exhibit.key]
            else:
                others.setdefault(exhibit.section, []).append(exhibit.key)
        last = max((int(each.partition(".")[0]) for each in numbers.values()), default=0) if others else 0
        for section, keys in enumerate(others.values(), last + 1):
            numbers |= {key: f"{section}.{place}" for place, key in enumerate(keys, 1)}
        return numbers
