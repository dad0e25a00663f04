"""The lines' carried and indicated reserves, their totals, and adjusting expense."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from app.exhibits import charts
from app.exhibits.build import Cell, Cells, ExhibitBuilder, Part, ratio
from app.exhibits.model import Column, Exhibit, Row
from app.exhibits.terms import Term
from app.findings import Finding
from app.studies.company import schedule_p
from app.studies.company.insurer import Insurer, LineReview
from app.wording import capital, listed

SECTION = "Reserves by line"
UNREAD = "unread"
BASES = ("net", "gross")
_UNPAID = partial(Column, group="Unpaid loss and defense", note="is from the line's own review.")
_WITH = partial(Column, group="With adjusting expense")
_COLUMNS = [
    _UNPAID(key="carried_reserve", title="Carried"),
    _UNPAID(key="indicated_reserve", title="Indicated"),
    Column(key="redundancy", title="Redundancy (shortfall)", formula="[carried_reserve]-[indicated_reserve]"),
    Column(key="share", title="Of carried", format="percent", formula="[redundancy]/[carried_reserve]"),
    Column(key="benchmark_reserve", title="Benchmark", note="is from the line's own review."),
    Column(key="adjusting_carried", title="Adjusting expense", note="is as carried in Schedule P, Part 1."),
    _WITH(key="total_carried", title="Carried", formula="[carried_reserve]+[adjusting_carried]"),
    _WITH(key="total_indicated", title="Indicated", formula="[indicated_reserve]+[adjusting_carried]"),
]
_SUMMED = [each.key for each in _COLUMNS if each.key != "share"]
_ESTIMATES = ("indicated_reserve", "benchmark_reserve")


def basis_of(exhibit: Exhibit) -> str:
    """The basis of an exhibit of reserves by line."""
    return exhibit.key.removesuffix("_lines")


def reserves_by_line(insurer: Insurer) -> Part:
    part = Part()
    by_line: dict[str, dict[str, Any]] = {each.line: _own_figures(insurer, each) for each in insurer.lines}
    for basis in BASES:
        if exhibit := _exhibit(insurer, basis):
            part.exhibits.append(exhibit)
            part.summary |= _summary(basis, exhibit.row("total"))
            for review in insurer.lines:
                by_line[review.line] |= _summary(basis, exhibit.row(review.key))
    if not part.exhibits:
        part.exhibits.append(_finished(insurer, _lines(insurer, "net", [])))
    part.summary["net_prior_reserve"] = sum(line["net_prior_reserve"] for line in by_line.values())
    for years, name in enumerate(("one_year_development", "two_year_development"), 1):
        part.summary[name] = schedule_p.development(insurer, years).value
    part.summary["lines"] = by_line
    first = part.exhibits[0]
    drawn = [each.key for each in first.columns if each.key in ("carried_reserve", "indicated_reserve")]
    if len(insurer.lines) > 2 and drawn:
        part.charts.append(charts.of_columns(first.key, first.title, first, drawn, "bar"))
    part.findings += _findings(insurer, part.exhibits)
    return part


def _figure(insurer: Insurer, review: LineReview, name: str) -> float | None:
    return (Term(review.figure(name)) * insurer.scale(review)).value


def _own_figures(insurer: Insurer, review: LineReview) -> dict[str, Any]:
    return {
        "net_prior_reserve": _figure(insurer, review, "net_prior_reserve") or 0.0,
        "one_year_development": schedule_p.development(insurer, 1, review).value,
        "two_year_development": schedule_p.development(insurer, 2, review).value,
    }


def _summary(basis: str, row: Row) -> dict[str, Any]:
    return {f"{basis}_{key}": row.values.get(key) for key in _SUMMED}


def _cells(carried: Term, adjusting: Term, estimates: dict[str, Term]) -> Cells:
    indicated = estimates["indicated_reserve"]
    redundancy = (carried - indicated).value
    cells: dict[str, Cell] = {"carried_reserve": carried, **estimates}
    cells |= {"redundancy": redundancy, "share": ratio(redundancy, carried.value), "adjusting_carried": adjusting}
    return cells | {"total_carried": (carried + adjusting).value, "total_indicated": (indicated + adjusting).value}


def _reserves(insurer: Insurer, review: LineReview, basis: str) -> tuple[Term, Term, dict[str, Term]]:
    """The carried reserve, the carried adjusting expense, and the estimates by column."""
    carried, *estimates = (Term(_figure(insurer, review, f"{basis}_{key}")) for key in ("carried_reserve", *_ESTIMATES))
    return carried, schedule_p.adjusting_unpaid(insurer, basis, review), dict(zip(_ESTIMATES, estimates, strict=True))


def _add_row(
    table: ExhibitBuilder, key: str, label: str, reserves: tuple[Term, Term, dict[str, Term]], wanted: list[str]
) -> None:
    """Adds a line. Where it lacks an estimate that is `wanted`, it is taken at its carried reserve."""
    carried, adjusting, estimates = reserves
    lacking = [each for each in wanted if estimates[each].value is None and carried.value is not None]
    cells = _cells(carried, adjusting, estimates | dict.fromkeys(lacking, carried.named("[carried_reserve]")))
    marks, notes = (dict.fromkeys(lacking, each) for each in ("projected", "Taken at carried"))
    table.worked(key, label, cells, marks=marks, notes=notes)


def _lines(insurer: Insurer, basis: str, wanted: list[str]) -> ExhibitBuilder:
    table = ExhibitBuilder(f"{basis}_lines", f"{capital(basis)} reserves by line", SECTION, "Line", units=insurer.units)
    for review in insurer.lines:
        _add_row(table, review.key, review.title, _reserves(insurer, review, basis), wanted)
    return table


def _exhibit(insurer: Insurer, basis: str) -> Exhibit | None:
    """The reserves by line; None where no line has a reserve on this basis."""
    estimated = [key for key in _ESTIMATES if any(each.figure(f"{basis}_{key}") is not None for each in insurer.lines)]
    if not estimated and all(each.figure(f"{basis}_carried_reserve") is None for each in insurer.lines):
        return None
    table = _lines(insurer, basis, estimated)
    if insurer.summary is None:
        return _finished(insurer, table)
    cells = _cells(*_reserves(insurer, insurer.summary, basis))
    whole = table.worked(insurer.summary.key, "The Summary, reviewed as one book", cells, kind="summary").rows.pop()
    whole.formulas.update({each.key: each.formula for each in _COLUMNS if each.formula and cells[each.key] is not None})
    _add_unread(insurer, table, whole, estimated)
    return _finished(insurer, table, whole)


def _add_unread(insurer: Insurer, table: ExhibitBuilder, whole: Row, estimated: list[str]) -> None:
    """Adds what the Summary carries beyond the lines that were read, so that the total is still the company's."""

    def rest(column: str) -> Term:
        left = _cell(whole, column)
        for row in table.rows:
            left -= _cell(row, column)
        return left

    carried = rest("carried_reserve")
    if carried.value is not None and carried.value > schedule_p.rounding(insurer):
        reserves = carried, rest("adjusting_carried"), dict.fromkeys(_ESTIMATES, Term())
        _add_row(table, UNREAD, "Lines not read: the rest of the Summary", reserves, estimated)


def _cell(row: Row, column: str) -> Term:
    value = row.values.get(column)
    return Term(value, f"[{column}@{row.key}]") if isinstance(value, float) else Term()


def _finished(insurer: Insurer, table: ExhibitBuilder, *below: Row) -> Exhibit:
    """The lines with their total, in the columns that have a figure."""
    total = table.total(_SUMMED).rows[-1]
    total.values["share"], total.formulas["share"] = (_cell(total, "redundancy") / _cell(total, "carried_reserve")).cell
    table.rows += below
    shown = [each for each in _COLUMNS if any(row.values.get(each.key) is not None for row in table.rows)]
    table.columns = shown or _COLUMNS[:2]
    for row in table.rows:
        for key in row.values.keys() - {each.key for each in table.columns}:
            del row.values[key]
    return table.done(
        "Reserves include the Prior row, as carried." if insurer.financials or insurer.summary else None,
        any(row.marks for row in table.rows) * "A reserve in italics is no estimate: it is taken at carried.",
    )


def taken_at_carried(exhibit: Exhibit) -> list[Row]:
    return [row for row in exhibit.rows if row.marks.get("indicated_reserve") == "projected"]


def _findings(insurer: Insurer, exhibits: list[Exhibit]) -> Iterator[Finding]:
    for review, why in insurer.left_out.items():
        yield insurer.finding(
            "warning", "line-left-out", f"{review.title} is not reviewed here: {why}.", line=review.line
        )
    for exhibit in exhibits:
        basis = basis_of(exhibit)
        if names := [row.label for row in taken_at_carried(exhibit) if row.key != UNREAD]:
            message = f"There is no {basis} estimate for {listed(names)}, so the total takes what is carried."
            remedy = "Open the line: its review says what it needs."
            yield insurer.finding("warning", "line-at-carried", message, remedy, exhibit=exhibit.key)
        if names := [row.label for row in exhibit.rows if row.kind == "body" and _lacks_carried(row)]:
            message = f"The data has no carried {basis} reserve for {listed(names)}, so the total has none."
            yield insurer.finding("info", "line-without-carried", message, exhibit=exhibit.key)
    if any(row.key == UNREAD for row in exhibits[0].rows):
        message = "The Summary carries more than the lines that were read. The rest is taken as carried, untested."
        remedy = "Upload the missing lines' pages of Schedule P."
        yield insurer.finding("warning", "lines-missing", message, remedy, exhibit=exhibits[0].key)


def _lacks_carried(row: Row) -> bool:
    return "carried_reserve" in row.values and row.values["carried_reserve"] is None
