"""A company's lines, added up where they can be: one valuation, one unit, and no line counted twice."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

from app.data.statements import line_title, size_of_units
from app.exhibits.build import Cell, Cells, ExhibitBuilder
from app.exhibits.model import Column, Exhibit, Result
from app.studies.reserves.answer.wording import date_of
from app.wording import capital, listed

_COLUMNS = [
    Column(key="paid_to_date", title="Paid to date"),
    Column(key="selected_ultimate", title="Indicated", group="Ultimate"),
    Column(key="carried", title="Carried", group="Ultimate"),
    Column(key="indicated_reserve", title="Indicated", group="Reserve"),
    Column(key="carried_reserve", title="Carried", group="Reserve"),
    Column(key="redundancy", title="Redundancy"),
]
_WHOLE_COMPANY = {"summary", "all", "all lines", "total", "combined"}


@dataclass(frozen=True)
class LineReview:
    study_id: int
    line: str
    result: Result

    @property
    def valuation(self) -> int:
        return int(str(self.result.summary["valuation"]))

    @property
    def may_hold_others(self) -> bool:
        return holds_other_lines(self.line)


def holds_other_lines(line: str) -> bool:
    """Whether a line is, or may be, all of a company's lines as one."""
    return line.casefold() in _WHOLE_COMPANY or line == "unspecified"


def rounding_over(lines: int, units: str | None) -> float:
    """The gap that rounding can leave between the Summary and its lines, each of whose cells is in whole thousands."""
    return round(10 * sqrt(max(1, lines / 2))) * (1 if units == "thousands" else 1000)


def company_totals(reviews: Sequence[LineReview], failed: Sequence[str] = ()) -> list[Exhibit]:
    """One exhibit for each basis; none for a single line. `failed` are the lines whose reviews have no result."""
    lines = [each for each in reviews if not each.may_hold_others]
    if not lines or len(reviews) + len(failed) < 2:
        return []
    valuation = max(each.valuation for each in lines)
    stated = {each.result.units for each in lines if each.valuation == valuation} - {None}
    units = min(stated, key=size_of_units, default=None)
    apart = {each.study_id: why for each in reviews if (why := _why_apart(each, valuation, units))}
    notes = [
        f"{line_title(each.line)} is not in the total: {apart[each.study_id]}."
        for each in reviews
        if each.study_id in apart
    ]
    notes += [f"{line_title(line)} is not in the total: its review has no result." for line in failed]
    bases = [
        basis
        for basis in ("net", "gross")
        if any(f"{basis}_selected_ultimate" in each.result.summary for each in lines)
    ]
    return [_exhibit(basis, reviews, set(apart), valuation, units, notes) for basis in bases]


def _why_apart(review: LineReview, valuation: int, units: str | None) -> str | None:
    if review.may_hold_others:
        return "it may already hold the other lines" if review.line == "unspecified" else "it already holds the lines"
    if review.valuation != valuation:
        return f"its review is at {date_of(review.valuation)}"
    return "its units are not stated" if units and not review.result.units else None


def _cells(basis: str, review: LineReview, units: str | None) -> Cells:
    scale = size_of_units(review.result.units) / size_of_units(units)
    comparable = bool(review.result.units) == bool(units)
    amounts = {each.key: review.result.summary.get(f"{basis}_{each.key}") for each in _COLUMNS}
    return {key: each * scale if isinstance(each, float) and comparable else None for key, each in amounts.items()}


def _exhibit(
    basis: str, reviews: Sequence[LineReview], apart: set[int], valuation: int, units: str | None, notes: list[str]
) -> Exhibit:
    title = f"{capital(basis)} reserves by line, at {date_of(valuation)}"
    table = ExhibitBuilder(f"{basis}_lines", title, "Company total", "Line", *_COLUMNS, units=units)
    counted = [(each, _cells(basis, each, units)) for each in reviews if each.study_id not in apart]
    is_estimated = any(cells["selected_ultimate"] is not None for _, cells in counted)
    for review, cells in counted:
        taken: dict[str, Cell] = {}
        if is_estimated and cells["selected_ultimate"] is None and cells["carried"] is not None:
            taken = {"selected_ultimate": cells["carried"], "indicated_reserve": cells["carried_reserve"]}
            taken["redundancy"] = 0.0
        table.add(review.study_id, line_title(review.line), {**cells, **taken}, marks=dict.fromkeys(taken, "projected"))
    if at_carried := [row.label for row in table.rows if row.marks]:
        notes = [*notes, f"There is no estimate for {listed(at_carried)}, so the total takes what is carried."]
    if lacking := [row.label for row in table.rows if None in row.values.values()]:
        notes = [*notes, f"A total is undefined where a line lacks the figure, as for {listed(lacking)}."]
    table.total(each.key for each in _COLUMNS)
    for review in (each for each in reviews if each.study_id in apart):
        label = f"{line_title(review.line)}, at {date_of(review.valuation)} (not in the total)"
        table.add(review.study_id, label, _cells(basis, review, units), "summary")
    return table.done(*notes, "Each line is as its own review now stands. A redundancy in parentheses is a shortfall.")
