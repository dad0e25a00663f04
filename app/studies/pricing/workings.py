"""The indication's figures with their formulas, noted as they are worked out.

They are plain values until an exhibit is asked for, since the sensitivity works the whole indication out many times.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.engines.reserving.triangles import Floats
from app.exhibits.build import ExhibitBuilder, Selectable, figures, worksheet
from app.exhibits.model import Exhibit
from app.exhibits.terms import Term
from app.findings import Finding, Severity
from app.studies.pricing.assumptions import PricingAssumptions
from app.studies.pricing.inputs import Inputs

NOTHING = Term()
ONE = Term(1.0, "1")
RATE = "percent:2"
FACTOR = "factor:4"
MONEY = "amount:2"


class Line(NamedTuple):
    label: str
    cell: Term | Selectable
    format: str
    is_total: bool


class YearColumn(NamedTuple):
    title: str
    values: Floats
    formula: str | Sequence[str]
    format: str
    note: str | None


class Pick(NamedTuple):
    """A figure that the actuary may select. `step` is how far the sensitivity moves it."""

    label: str
    cell: Selectable
    step: float


@dataclass
class Workings:
    """Lines and columns go by the key of their exhibit. `tried` replaces picks, by their assumptions' paths."""

    inputs: Inputs
    given: PricingAssumptions
    tried: Mapping[str, float] = field(default_factory=dict)
    lines: dict[str, dict[str, Line]] = field(default_factory=lambda: defaultdict(dict))
    columns: dict[str, dict[str, YearColumn]] = field(default_factory=lambda: defaultdict(dict))
    picks: dict[str, Pick] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    @property
    def by_premium(self) -> bool:
        return self.given.filing.method == "loss_ratio"

    @property
    def unit_format(self) -> str:
        """Of a loss ratio or a pure premium, whichever the method works in."""
        return RATE if self.by_premium else MONEY

    def note(self, severity: Severity, code: str, message: str, remedy: str | None = None, **place: Any) -> None:
        self.findings.append(Finding(severity=severity, code=code, message=message, remedy=remedy, **place))

    def line(self, sheet: str, key: str, label: str, term: Term, format: str = RATE, is_total: bool = False) -> Term:
        """The figure as other formulas refer to it. An undefined one makes no line."""
        if term.value is not None:
            self.lines[sheet][key] = Line(label, term, format, is_total)
        return self.at(sheet, key)

    def pick(
        self, sheet: str, path: str, label: str, computed: Term = NOTHING, format: str = RATE, step: float = 0.01
    ) -> Term:
        """The assumption at `path` or, failing that, the computed figure. Its line's key is the path with `_`."""
        name, _, own = path.partition(".")
        group = getattr(self.given, name)
        typed = self.tried.get(path, getattr(group, own))
        cell = Selectable(computed.value, computed.formula, path, typed, group.reason, format)
        if cell.value is not None:
            self.picks[path] = Pick(label, cell, step)
            shown = Term(typed, f"[${path}]") if computed.value is None else cell
            self.lines[sheet][f"{name}_{own}"] = Line(label, shown, format, False)
        return self.at(sheet, f"{name}_{own}")

    def at(self, sheet: str, key: str) -> Term:
        line = self.lines[sheet].get(key)
        return Term(line.cell.value, f"[{sheet}!value@{key}]") if line else NOTHING

    def column(
        self,
        sheet: str,
        key: str,
        title: str,
        values: Floats,
        formula: str | Sequence[str],
        format: str = "amount",
        note: str | None = None,
    ) -> Floats:
        """A column by year. Whole amounts are totalled."""
        self.columns[sheet][key] = YearColumn(title, values, formula, format, note)
        return values

    def total(self, sheet: str, key: str) -> Term:
        column = self.columns[sheet].get(key)
        return Term(float(column.values.sum()), f"[{sheet}!{key}@total]") if column else NOTHING

    def latest(self, sheet: str, key: str) -> Term:
        column = self.columns[sheet].get(key)
        return Term(float(column.values[-1]), f"[{sheet}!{key}@{self.inputs.years[-1]}]") if column else NOTHING

    def worksheet(self, key: str, title: str, section: str, *notes: str | None) -> list[Exhibit]:
        """The exhibit of some lines, if there are any."""
        sheet = worksheet(key, title, section)
        for row, line in self.lines[key].items():
            sheet.add(row, line.label, {"value": line.cell}, "total" if line.is_total else "body", line.format)
        return [sheet.done(*notes)] if sheet.rows else []

    def year_table(self, key: str, title: str, section: str) -> ExhibitBuilder:
        filing = self.given.filing
        columns = [
            figures(name, heading, values, formula, format == "amount", format=format, note=note)
            for name, (heading, values, formula, format, note) in self.columns[key].items()
        ]
        units = filing.units if any(each.summed for each in columns) else None
        years = "Policy year" if filing.years == "policy" else "Year"
        return ExhibitBuilder(key, title, section, years, units=units).fill(self.inputs.years, columns)

    def by_year(self, key: str, title: str, section: str) -> list[Exhibit]:
        """The exhibit of some columns, if there are any."""
        return [self.year_table(key, title, section).foot().done()] if self.columns[key] else []


def grown(rate: Term, years: Term) -> Term:
    """(1 + rate) to the power of the years; undefined if either is."""
    if rate.value is None or years.value is None:
        return NOTHING
    return Term((1 + rate.value) ** years.value, f"(1+{rate.formula})^{years.formula}")
