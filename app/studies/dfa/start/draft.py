"""A model's tables and assumptions as they are put together, each value with its source."""

from collections import defaultdict
from typing import Any, NamedTuple

from pydantic import Field

from app.data.dataset import Dataset
from app.data.tables import Table
from app.findings import Finding, Severity
from app.studies.assumptions import with_changes
from app.studies.company.assumptions import CompanyAssumptions
from app.studies.dfa.assumptions import LARGEST_AMOUNT
from app.studies.dfa.tables import TABLES

INFLATION = 0.025
_FILE = "Derived from the statements"


class Start(CompanyAssumptions):
    """The company review to start from, and figures in place of those of the financial pages."""

    surplus: float | None = Field(default=None, ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT, title="Surplus")
    assets: float | None = Field(default=None, gt=0, le=LARGEST_AMOUNT, title="Cash and invested assets")
    expense_ratio: float | None = Field(default=None, ge=0, le=1, title="Underwriting expense ratio")
    investment_yield: float | None = Field(default=None, ge=0, le=0.3, title="Investment yield")


class Value(NamedTuple):
    """A figure, where it came from, and what a plausible error in it would do to final surplus."""

    figure: float
    source: str
    swing: float | None = None
    error: str | None = None


def default(figure: float, why: str = "") -> Value:
    return Value(figure, f"Default: {why}" if why else "Default")


class Draft:
    def __init__(self, years: range) -> None:
        self.years = years
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.assumptions: dict[str, Any] = {}
        self.findings: list[Finding] = []

    def cite(self, input: str, value: Value, row: str | None = None) -> float:
        """Records a value's source, and gives its figure as it is stored."""
        figure, swing = round(float(value.figure), 8), round(abs(float(value.swing)), 3) if value.swing else None
        about = {"source": value.source, "row": row, "swing": swing, "error": value.error if swing else None}
        self.rows["sources"].append({"input": input, "starting_value": figure, **about})
        return figure

    def add(self, table: str, name: str, /, **cells: Any) -> None:
        """Adds the row of a line or class. A cell that is a `Value` is cited."""
        first = next(spec.columns[0].name for spec in TABLES if spec.name == table)
        cited = {key: self.cite(f"{table}.{key}", each, name) for key, each in cells.items() if isinstance(each, Value)}
        self.rows[table].append({first: name} | cells | cited)

    def assume(self, path: str, value: Value) -> None:
        self.assumptions[path] = self.cite(path, value)

    def total(self, table: str, column: str) -> float:
        return float(sum(row.get(column) or 0 for row in self.rows[table]))

    def note(self, severity: Severity, code: str, message: str, remedy: str | None = None, **place: Any) -> None:
        self.findings.append(Finding(severity=severity, code=code, message=message, remedy=remedy, **place))

    def dataset(self) -> Dataset:
        tables = {}
        for spec in TABLES:
            if rows := self.rows[spec.name]:
                columns = {each.name: [row.get(each.name) for row in rows] for each in spec.columns}
                filled = {name: cells for name, cells in columns.items() if any(cell is not None for cell in cells)}
                tables[spec.name] = Table(spec.name, filled, _FILE, source_rows=list(range(1, len(rows) + 1)))
        return Dataset(tables=tables, findings=tuple(self.findings), assumptions=with_changes({}, self.assumptions))
