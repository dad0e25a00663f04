"""The company's answer under the five names: the lines' ranges joined, and each line's share of the risk."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

from app.engines.reserving.aggregation import MEASURED_CORRELATION, joined
from app.exhibits.build import Cell, ExhibitBuilder, Part, ratio
from app.exhibits.model import Column, Exhibit, Selection
from app.exhibits.terms import Term
from app.findings import Finding
from app.studies.company.assumptions import CompanyAssumptions
from app.studies.company.insurer import Insurer
from app.studies.company.lines import LineReview
from app.studies.company.reserves import basis_of
from app.studies.reserves.answer.figures import Answer
from app.studies.reserves.answer.picture import picture
from app.wording import capital, listed

SECTION = "Range of outcomes"
_METHOD = (
    "Range of outcomes. Each line's range is joined to the others by a Gaussian copula with a correlation of {:g} "
    "between every pair, and the total is centred on the indicated reserve. The correlation measured between the "
    "back-test errors of one insurer's lines, in the CAS Loss Reserve Database for 1998 to 2007, is about {:g}. "
    "The company's reasonable range is the sum of the lines', unless one is selected for it."
)
_FITTED = partial(Column, source="fitted")
_COLUMNS = [
    Column(key="indicated_reserve", title="Indicated"),
    _FITTED(key="reasonable_low", title="Low", group="Reasonable range"),
    _FITTED(key="reasonable_high", title="High", group="Reasonable range"),
    _FITTED(key="p5", title="5th percentile", group="Range of outcomes"),
    _FITTED(key="p95", title="95th percentile", group="Range of outcomes"),
    Column(key="margin", title="95th less Indicated", group="Risk", formula="[p95]-[indicated_reserve]"),
    _FITTED(
        key="risk_share",
        title="Share",
        group="Risk",
        format="percent:0",
        note="is the line's covariance with the total, over the variance of the total.",
    ),
    _FITTED(key="chance_enough", title="Chance enough", format="percent:0"),
]
_ENDS = ("reasonable_low", "reasonable_high")
_LEVELS = (1, 5, 10, 25, 50, 75, 90, 95, 99)


@dataclass(frozen=True)
class _Line:
    """A row of the reserves by line, in the company's units."""

    review: LineReview | None  # None for the lines that were not read
    key: str
    label: str
    carried: float | None
    indicated: Term
    reasonable: tuple[float, float]
    percentiles: list[float] | None
    chance: float | None


def answers(insurer: Insurer, by_line: Exhibit, assumptions: CompanyAssumptions) -> tuple[Answer, Part]:
    """The answer on one basis, with its exhibits. The part's summary has each line's figures under `lines`."""
    basis = basis_of(by_line)
    carried, indicated, benchmark = (
        Term.of(by_line, "total", f"{name}_reserve").value for name in ("carried", "indicated", "benchmark")
    )
    if indicated is None:
        answer = Answer(basis, insurer.units, carried, None, benchmark, None, None, None)
        return answer, Part(summary=answer.summary() | {"lines": {}})
    lines = list(_lines(insurer, by_line))
    opinion = assumptions.opinion.at(insurer.valuation)
    summed = (Term(sum(each.reasonable[at] for each in lines), f"[{key}@total]") for at, key in enumerate(_ENDS))
    ends = opinion.reasonable(basis, Term(indicated, "[indicated_reserve@total]"), *summed)
    low, high = (each.value or 0.0 for each in ends)
    percentiles, chance, shares = _joined(lines, carried, assumptions.correlation)
    answer = Answer(basis, insurer.units, carried, indicated, benchmark, (low, high), percentiles, chance)
    table = _by_line(answer, lines, shares, dict(zip(_ENDS, ends, strict=True)), opinion.selects_range(basis))
    margins = (Term.of(table, row, "margin").value for row in ("diversification", "total"))
    saved, apart = margins
    summary = answer.summary() | {f"{basis}_diversification": ratio(saved and -saved, apart)}
    summary["lines"] = {each.review.line: _summary(basis, each, shares) for each in lines if each.review}
    part = Part([table], summary=summary, findings=list(_findings(insurer, basis, lines)))
    part.exhibits += [_percentiles(answer)] if percentiles else []
    part.charts += filter(None, [picture(answer, table)])
    return answer, part


def correlation_part(insurer: Insurer, assumptions: CompanyAssumptions) -> Part:
    """The method in words, and the correlation as a selection where it is not the measured one."""
    chosen = assumptions.correlation
    part = Part(methods=[_METHOD.format(chosen, MEASURED_CORRELATION)] * (len(insurer.lines) > 1))
    part.summary["correlation"] = chosen
    if chosen != MEASURED_CORRELATION:
        about: dict[str, Any] = {"computed": MEASURED_CORRELATION, "reason": assumptions.correlation_reason or None}
        part.selections.append(Selection(label="Correlation between lines", selected=chosen, **about))
    return part


def _lines(insurer: Insurer, by_line: Exhibit) -> Iterator[_Line]:
    basis, reviews = basis_of(by_line), {each.key: each for each in insurer.lines}
    for row in (each for each in by_line.rows if each.kind == "body"):
        carried, indicated = (Term.of(by_line, row.key, f"{name}_reserve") for name in ("carried", "indicated"))
        about = (review := reviews.get(row.key)), row.key, row.label, carried.value, indicated
        if review is None or review.figure(f"{basis}_indicated_reserve") is None:
            yield _Line(*about, (indicated.value or 0.0,) * 2, None, None)
            continue
        scale, spread = insurer.scale(review), review.says(f"{basis}_outcome_percentiles")
        low, high = (review.figure(f"{basis}_reasonable_{end}") for end in ("low", "high"))
        ends = -inf if low is None else low * scale, inf if high is None else high * scale
        spread = spread and (spread if scale == 1 else [each * scale for each in spread])
        yield _Line(*about, ends, spread, review.figure(f"{basis}_chance_enough"))


def _joined(
    lines: list[_Line], carried: float | None, correlation: float
) -> tuple[tuple[float, ...] | None, float | None, dict[str, float]]:
    """The total's percentiles, the chance that what is carried is enough, and the lines' shares by row."""
    ranged = [each for each in lines if each.percentiles]
    if not ranged:
        return None, None, {}
    fixed = [each for each in lines if not each.percentiles]
    known = sum(each.indicated.value or 0 for each in fixed)
    total = joined([each.percentiles or () for each in ranged], correlation)
    chance = None if carried is None else total.level_of(carried - known)
    if len(ranged) == 1 and all(each.carried == each.indicated.value for each in fixed):
        chance = ranged[0].chance  # exact, where the total's is read between percentiles
    shares = dict(zip((each.key for each in ranged), total.shares.tolist(), strict=True))
    return tuple((total.percentiles + known).tolist()), chance, shares


def _summary(basis: str, line: _Line, shares: dict[str, float]) -> dict[str, Any]:
    named = dict(zip(_ENDS, line.reasonable, strict=True))
    figures = {
        "outcome_percentiles": line.percentiles,
        "chance_enough": line.chance,
        "risk_share": shares.get(line.key),
    }
    standing = {"standing": line.review and line.review.says(f"{basis}_standing")}
    return {f"{basis}_{name}": value for name, value in {**named, **figures, **standing}.items()}


def _cells(indicated: Term, reasonable: tuple[float, float], low: float, high: float) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"indicated_reserve": indicated}
    cells |= {"reasonable_low": reasonable[0], "reasonable_high": reasonable[1]}
    return cells | {"p5": low, "p95": high, "margin": high - (indicated.value or 0)}


def _by_line(
    answer: Answer, lines: list[_Line], shares: dict[str, float], ends: dict[str, Term], is_selected: bool
) -> Exhibit:
    """`ends` are those of the company's reasonable range."""
    title = f"{capital(answer.basis)} ranges and risk by line"
    table = ExhibitBuilder(f"{answer.basis}_outcomes", title, SECTION, "Line", *_COLUMNS, units=answer.units)
    for line in lines:
        spread = line.percentiles or [line.indicated.value or 0.0] * 99
        cells = _cells(line.indicated, line.reasonable, spread[4], spread[94])
        if line.percentiles:
            table.worked(line.key, line.label, cells | {"risk_share": shares[line.key], "chance_enough": line.chance})
        else:
            marks = dict.fromkeys(("p5", "p95"), "projected")
            table.worked(line.key, line.label, cells, marks=marks, notes=dict.fromkeys(marks, "Taken as certain"))
    table.total([each.key for each in _COLUMNS[:-1]], label="Sum of the lines")
    if answer.percentiles is None:
        table.columns = _COLUMNS[:3]
        for row in table.rows:
            for key in (each.key for each in _COLUMNS[3:]):
                row.values.pop(key, None), row.formulas.pop(key, None), row.marks.pop(key, None)
        if is_selected:
            indicated = Term(answer.indicated, "[indicated_reserve@total]")
            table.worked("company", "Company", {"indicated_reserve": indicated, **ends}, kind="total")
        return table.done()
    summed = {key: Term(value, f"[{key}@total]") for key, value in table.rows[-1].values.items()}  # type: ignore[arg-type]
    own = {"p5": Term(answer.percentiles[4], "[p5@company]"), "p95": Term(answer.percentiles[94], "[p95@company]")}
    own["margin"] = own["p95"] - summed["indicated_reserve"]
    table.worked("diversification", "Diversification", {key: own[key] - summed[key] for key in own}, kind="summary")
    cells = {"indicated_reserve": summed["indicated_reserve"], **ends}
    cells |= {"p5": own["p5"].value, "p95": own["p95"].value, "margin": own["margin"], "chance_enough": answer.chance}
    table.worked("company", "Company", cells, kind="total")
    return table.done(
        "Percentiles add up only if the lines move as one. Diversification is the company less their sum.",
        any(row.marks for row in table.rows) * "A line in italics has no range of its own, and is taken as certain.",
    )


def _percentiles(answer: Answer) -> Exhibit:
    key, title = f"{answer.basis}_percentiles", f"{capital(answer.basis)} range of outcomes"
    table = ExhibitBuilder(key, title, SECTION, "Percentile", _FITTED(key="reserve", title="Unpaid claims"))
    for level in _LEVELS:
        label = f"{level}{'st' if level == 1 else 'th'}"
        table.add(f"p{level}", label, {"reserve": (answer.percentiles or ())[level - 1]})
    return table.done(units=answer.units)


def _findings(insurer: Insurer, basis: str, lines: list[_Line]) -> Iterator[Finding]:
    estimated = (each for each in lines if each.review and each.review.figure(f"{basis}_indicated_reserve"))
    names = [each.label for each in estimated if not each.percentiles]
    if names and any(each.percentiles for each in lines):
        message = f"No {basis} range can be measured for {listed(names)}, so the company's range is too narrow by that."
        yield insurer.finding("warning", "line-without-range", message, exhibit=f"{basis}_outcomes")
