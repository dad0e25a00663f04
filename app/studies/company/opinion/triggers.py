"""The tests that call for the actuary's comment: adverse deviation, the bright line, development and IRIS 11 to 13."""

from collections.abc import Mapping
from typing import Any

from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formats import show
from app.exhibits.model import Column, Exhibit
from app.exhibits.terms import Term
from app.studies.company.insurer import Insurer
from app.studies.company.iris import RATIOS
from app.studies.company.opinion.fields import SECTION, Opinion
from app.studies.company.opinion.materiality import yes_or_no
from app.studies.company.position import Position

_YEARS, _LIMIT, _TIMES = 5, 0.05, 3
_RESERVE_RATIOS = (11, 12, 13)
_COLUMNS = [
    Column(key="value", title="Figure"),
    Column(key="limit", title="Against"),
    Column(key="reading", title="Calls for comment", format="text"),
]
_YEARLY = [
    Column(key="development", title="One-year development"),
    Column(key="surplus", title="Surplus a year before"),
    Column(key="share", title="Of surplus", format="percent"),
    Column(key="exceeds", title="Above 5%", format="text"),
]


def five_year_development(insurer: Insurer, position: Position | None) -> Part:
    """Whether adverse development was above 5% of the prior surplus in at least three of five years."""
    part = Part(summary=dict.fromkeys(("development_exceedances", "development_test")))
    if position is None:
        return part
    table = ExhibitBuilder("five_year_development", "Five-year development test", SECTION, "Year", *_YEARLY)
    exceeded: list[bool | None] = []
    for back in reversed(range(_YEARS)):
        development, surplus = position("one_year_development", back), position("surplus", back + 1)
        share = insurer.financial("five_year", "one_year_development_percent", back)
        if surplus.value is not None and development.value is not None:
            share = development.named("[development]") / surplus.named("[surplus]") if surplus.value > 0 else Term()
        exceeded.append(None if share.value is None else round(share.value, 12) > _LIMIT)
        cells: dict[str, Cell] = {"share": share, "exceeds": yes_or_no(exceeded[-1])}
        cells |= {key: t for key, t in (("development", development), ("surplus", surplus)) if t.value is not None}
        year = str(insurer.year - back)
        table.worked(year, year, cells, marks={"share": "flagged"} if exceeded[-1] else {})
    count, unknown = exceeded.count(True), exceeded.count(None)
    if unknown < _YEARS:
        triggered = True if count >= _TIMES else False if count + unknown < _TIMES else None
        part.summary = {"development_exceedances": count, "development_test": triggered}
        note = "Where the statement prints no surplus for the year before, the share is its five-year history's."
        part.exhibits.append(table.done(note, units=insurer.units))
    return part


def triggers(insurer: Insurer, exhibits: Mapping[str, Exhibit], summary: Mapping[str, Any], opinion: Opinion) -> Part:
    """`exhibits` and `summary` are the review's so far."""

    def cell(exhibit: str, row: str, column: str = "value") -> Term:
        return Term.of(exhibits[exhibit], row, column) if exhibit in exhibits else Term()

    def add(key: str, label: str, value: Term, limit: Term, holds: bool | None, format: str | None = None) -> None:
        cells: dict[str, Cell] = {"value": value, "limit": limit, "reading": yes_or_no(holds) or "Not tested"}
        table.worked(key, label, cells, format=format, marks={"reading": "flagged"} if holds else {})

    table = ExhibitBuilder("opinion_tests", "Tests that call for comment", SECTION, "Test", *_COLUMNS)
    adverse, within = cell("materiality", summary["materiality_basis"], "adverse"), summary["deviation_within_range"]
    high = cell("opinion", "high", exhibits["opinion"].columns[0].key)
    add("deviation", "Carried plus the materiality standard, against the top of the range", adverse, high, within)
    tenth, margin = cell("capital", "tenth"), cell("capital", "margin")
    label = "Bright line: a tenth of reserves, against capital above company action level"
    add("bright_line", label, tenth, margin, summary.get("bright_line"))
    label, count = "Years of five with adverse development above 5% of surplus", summary["development_exceedances"]
    add("development", label, Term(count), Term(_TIMES), summary["development_test"], "count")
    unusual = {}
    for number in _RESERVE_RATIOS:
        ratio, term = RATIOS[number], cell("iris", f"ratio_{number}")
        unusual[number] = None if term.value is None else ratio.is_unusual(term.value)
        add(
            f"iris_{number}",
            f"IRIS {number}: {ratio.title.lower()}",
            term,
            Term(ratio.high),
            unusual[number],
            "percent",
        )
    notes = [None if insurer.financials else "The financial pages are not in the data, so their tests are not made."]
    if (concluded := opinion.adverse_deviation) is not None:
        risk = "a significant" if concluded else "no significant"
        notes.append(f"The actuary concludes that there is {risk} risk of material adverse deviation.")
    part = Part([table.done(*notes, units=insurer.units)])
    part.summary = {"bright_line_reserves": tenth.value, "bright_line_capital": margin.value}
    part.summary["adverse_deviation"] = concluded
    part.summary["unusual_reserve_ratios"] = [n for n in unusual if unusual[n]] if insurer.financials else None
    if within and concluded is False:
        message = (
            f"Carried plus the materiality standard, {show(adverse.value)}, is no higher than the top of the "
            "reasonable range, yet the conclusion is that there is no significant risk of material adverse deviation."
        )
        remedy = "Explain it, or change the conclusion."
        part.findings.append(insurer.finding("warning", "deviation-in-range", message, remedy, exhibit="opinion_tests"))
    return part
