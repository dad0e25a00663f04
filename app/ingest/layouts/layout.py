"""A layout: where a table's axes and figures stand, and what they hold, with the evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from app.findings import Finding, InputError
from app.ingest.cells.grid import Cells, Grid
from app.ingest.cells.ranges import Area
from app.ingest.vocabulary.measures import Measure


class Strength(IntEnum):
    """How much a proposal rests on. Of two that claim the same cells, the stronger is read."""

    SHAPE_ALONE = 1  # a staircase of figures with no header
    BESIDE = 2  # premium among other columns, which counts only beside a triangle
    BY_ORIGIN = 3  # premium or exposure
    AXES = 4  # a row of ages over a column of origins
    PAIRED_AXES = 5  # the same, with a measure named for each column
    CAPTIONS = 6  # columns captioned as origin, age and amount
    TRANSACTIONS = 7
    LAG_TABLE = 8  # captions of a month of service and a month of payment
    STATED = 9


class Evidence(NamedTuple):
    about: str
    read_as: str
    because: str


class Axis(NamedTuple):
    """Labels as they are to be read, each with its cell. One that a merge or a pivot table left out is filled in."""

    texts: Sequence[str]
    rows: Sequence[int]
    columns: int | Sequence[int]
    caption: str = ""

    @classmethod
    def down(cls, grid: Grid, column: int, rows: Sequence[int], caption: str = "") -> "Axis":
        return cls(grid.merged_column(column, rows), rows, column, caption)

    @classmethod
    def across(cls, grid: Grid, row: int, columns: Sequence[int], caption: str = "") -> "Axis":
        return cls([grid.cell(row, column) for column in columns], [row] * len(columns), columns, caption)

    def cells(self, grid: Grid) -> Cells:
        return Cells(grid, self.texts, self.rows, self.columns)

    def taken(self, indexes: Sequence[int]) -> "Axis":
        columns = self.columns if isinstance(self.columns, int) else [self.columns[at] for at in indexes]
        return Axis([self.texts[at] for at in indexes], [self.rows[at] for at in indexes], columns, self.caption)


class Field(NamedTuple):
    """The cells of one measure. `entries` gives each one's index on the layout's axes."""

    measure: Measure
    entries: Sequence[int]
    rows: Sequence[int]
    columns: int | Sequence[int]
    aged: bool = True  # False for figures given once for each origin

    def cells(self, grid: Grid) -> Cells:
        if isinstance(self.columns, int):
            return grid.column(self.columns, self.rows)
        return grid.block(list(zip(self.rows, self.columns, strict=True)))


@dataclass(frozen=True)
class Heading:
    """What a table's titles, and the names of its sheet and file, say."""

    titles: Sequence[str] = ()  # its own, the nearest first
    measure: Measure = Measure(None)  # noqa: RUF009
    named: bool = False  # whether the table itself, and not only its sheet or file, names the measure
    units: str | None = None
    valuation: int | None = None
    origin_kind: str | None = None
    loss_ratios: bool = False
    reserves: bool = False  # it speaks of reserves without saying which
    doubts: Sequence[str] = ()
    evidence: Sequence[Evidence] = ()


@dataclass(frozen=True)
class Layout:
    shape: str
    strength: Strength
    area: Area  # its header, labels and figures
    header: int
    shown: Area | None = None  # the same with its titles and the columns beside it
    heading: Heading = Heading()
    origins: Axis | None = None
    ages: Axis | None = None
    labels: Mapping[str, Axis] = field(default_factory=dict)  # by role
    fields: Sequence[Field] = ()
    columns: Mapping[int, str] = field(default_factory=dict)  # what each captioned column is read as
    across: Sequence[int] = ()  # the columns that ages or dates head
    by_payment: bool = False  # its figures are given by the period in which they were paid
    by_claim: bool = False  # its rows are claims, to be added up
    workings: str | None = None  # why it seems to hold no losses
    notes: Sequence[Finding] = ()  # to be said if it is read
    refusal: Sequence[Finding] = ()  # why it cannot be read

    @classmethod
    def refused(cls, shape: str, strength: Strength, area: Area, error: InputError, **more: object) -> "Layout":
        return cls(shape, strength, area, area.top, refusal=error.findings, **more)  # type: ignore[arg-type]

    def evidence(self) -> list[Evidence]:
        axes = [
            Evidence(about, f"{axis.texts[0]} to {axis.texts[-1]}", _because(axis))
            for about, axis in (("origins", self.origins), ("ages", self.ages))
            if axis and axis.texts
        ]
        return [*axes, *self.heading.evidence]


def _because(axis: Axis) -> str:
    return f"the caption “{axis.caption}”" if axis.caption else "their order and place"
