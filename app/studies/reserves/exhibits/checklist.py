"""The questions to ask before trusting development: has anything changed, and which method answers it?"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan

import numpy as np

from app.engines.reserving.diagnostics import Statistic, latest_shift
from app.engines.reserving.triangles import Floats, divide
from app.exhibits.build import Cells, ExhibitBuilder, Part
from app.exhibits.formats import in_words, show
from app.exhibits.model import Column
from app.findings import Severity
from app.studies.reserves.answer.verdict import reserve_size
from app.studies.reserves.answer.wording import finding_on, size_in_words
from app.studies.reserves.data import industry
from app.studies.reserves.data.book import Book
from app.studies.reserves.exhibits.diagnostics import SECTION
from app.studies.reserves.position import Position, Review
from app.wording import capital

BEYOND_CHANCE = 2.5  # standard deviations
_FAR_OUTRUN = 0.25
_STILL_PAYING = 1.02  # over the last two steps
_NOTES = [
    "A change is the latest diagonal against the mean of the earlier years, over the first four ages. It is flagged "
    f"when it passes the limit and is over {BEYOND_CHANCE} standard deviations, judged by the scatter of those years.",
    "The data cannot show every change, such as one in the mix of business, claims systems, lump sums, catastrophes, "
    "litigation, or claims closed without payment.",
]


@dataclass(frozen=True)
class Check:
    code: str
    question: str
    measured: Statistic
    limit: float
    message: str
    remedy: str
    evidence: str  # an exhibit's key
    basis: str = ""
    severity: Severity = "warning"

    @property
    def fails(self) -> bool:
        return abs(self.measured.value) > self.limit and not abs(self.measured.score) <= BEYOND_CHANCE


def checklist(review: Review, exhibits: set[str]) -> Part:
    """The checklist and its findings. `exhibits` are the keys of those that can stand as evidence."""
    asked = [*_closing_rates(review.book), *_case_adequacy(review.per_claim_position)]
    asked += [*_net_pattern(review), *_reinsurance(review.book)]
    for position in review.headline_positions[::-1]:
        asked += [*_paid_against_incurred(position), *_tail(position)]
    checks = [check for check in asked if not isnan(check.measured.value)]
    if not checks:
        return Part()
    columns = [
        Column(key="measured", title="Measured", format="percent", source="fitted"),
        Column(key="limit", title="Limit", format="percent:0", source="fitted"),
        Column(key="outcome", title="Outcome", format="text", source="fitted"),
    ]
    table = ExhibitBuilder("checklist", "Checklist: what could distort development", SECTION, "", *columns)
    part = Part()
    for check in checks:
        passed = "Within the usual scatter." if abs(check.measured.value) > check.limit else "Within the limit."
        outcome = check.message if check.fails else passed
        cells: Cells = {"measured": check.measured.value, "limit": check.limit, "outcome": outcome}
        key = "_".join(filter(None, [check.basis, check.code]))
        table.add(key, check.question, cells, marks={"measured": "flagged"} if check.fails else {})
        if check.fails:
            shown = check.evidence if check.evidence in exhibits else "checklist"
            finding = finding_on(review.book, check.severity, check.code, check.message, check.remedy, exhibit=shown)
            part.findings.append(finding)
    return part.add(Part([table.done(*_NOTES)]))


def _shift(book: Book, values: Floats) -> Statistic:
    return latest_shift(values, np.equal.outer(book.current_ages, book.ages))


def _by(change: Statistic) -> str:
    return f"{show(abs(change.value), 'percent')} {'above' if change.value > 0 else 'below'}"


def _closing_rates(book: Book) -> Iterator[Check]:
    reported, closed = book.triangle("claims_reported"), book.triangle("claims_closed")
    if reported is None or closed is None:
        return
    change = _shift(book, divide(closed, reported))
    pace, error = ("faster", "overstate") if change.value > 0 else ("more slowly", "understate")
    yield Check(
        "closing-rates-changing",
        "Change in closing rates",
        change,
        0.03,
        f"Claims are closing {pace}: the latest closing rates are {_by(change)} earlier years' at the same ages. "
        f"Paid development, and counts and averages, will tend to {error} the ultimate.",
        "Run Berquist-Sherman on paid, which restates the history to the latest closing rates.",
        "closing_rates",
    )


def _case_adequacy(position: Position) -> Iterator[Check]:
    """Against the average paid. The assumed trend stands in without one, or where reserves far outrun that trend."""
    book, trend = position.book, position.choices.severity_trend
    case, paid = book.triangle(f"{position.basis}_case"), book.triangle(f"{position.basis}_paid")
    still_open, closed = book.triangle("claims_outstanding"), book.triangle("claims_closed")
    if case is None or still_open is None:
        return
    average = divide(case, still_open)

    def against(yardstick: str, values: Floats) -> Check:
        change = _shift(book, divide(average, values))
        way, error = ("stronger", "overstate") if change.value > 0 else ("weaker", "understate")
        return Check(
            "case-adequacy-changing",
            f"Change in average case reserve, against {yardstick}",
            change,
            0.1,
            f"Case reserves look {way}: against {yardstick}, the latest average reserves are {_by(change)} earlier "
            f"years'. Incurred development will tend to {error} the ultimate.",
            "Run Berquist-Sherman on incurred, which restates the history to the latest case adequacy.",
            "average_case",
        )

    by_trend = against(f"a severity trend of {show(trend, 'percent')}", (1 + trend) ** book.years[:, None])
    if paid is None or closed is None:
        yield by_trend
        return
    by_paid = against("the average paid per closed claim", divide(paid, closed))
    yield by_trend if by_trend.fails and by_trend.measured.value > _FAR_OUTRUN and not by_paid.fails else by_paid


def _paid_against_incurred(position: Position) -> Iterator[Check]:
    book, basis = position.book, position.basis
    paid, incurred = book.triangle(f"{basis}_paid"), book.triangle(f"{basis}_incurred")
    if paid is None or incurred is None:
        return
    change = _shift(book, divide(paid, incurred))
    cause = "faster payment or weaker" if change.value > 0 else "slower payment or stronger"
    yield Check(
        "paid-and-incurred-diverging",
        f"Change in {basis} paid to incurred",
        change,
        0.03,
        f"{capital(basis)} paid and incurred are diverging: the latest ratios of one to the other are {_by(change)} "
        f"earlier years'. That points to {cause} case reserves, and one of the two chain ladders is off.",
        "Run the Munich chain ladder, which reconciles them, or Berquist-Sherman if claim counts show the cause.",
        f"{basis}_paid_to_incurred",
        basis,
    )


def _net_pattern(review: Review) -> Iterator[Check]:
    net, gross = review.positions.get("net"), review.positions.get("gross")
    shared = [
        each for each in ("incurred", "paid") if net and gross and each in net.projections.keys() & gross.projections
    ]
    if not (net and gross and shared):
        return
    gross_projection = gross.projections[shared[0]]
    gap = float(
        (gross_projection.triangle.latest * net.projections[shared[0]].origin_factors - gross_projection.ultimate).sum()
    )
    share = float(divide(gap, reserve_size(gross)))
    yield Check(
        "net-pattern-unfit",
        "Error in the gross reserve, were it developed on the net pattern",
        Statistic(share),
        0.1,
        f"The net pattern is unfit for gross losses: it would {'overstate' if gap > 0 else 'understate'} the gross "
        f"{shared[0]} ultimate by {in_words(gap, review.book.units) if not isnan(gap) else ''}.",
        "Develop gross losses on their own history, as the gross chain ladder here does.",
        "patterns",
        severity="info",  # the review does not make this mistake
    )


def _reinsurance(book: Book) -> Iterator[Check]:
    net, gross = book.per_origin("net_premium"), book.per_origin("gross_premium")
    if net is None or gross is None:
        return
    retained = divide(net, gross)[:, None]
    change = latest_shift(retained, np.arange(len(retained))[:, None] == len(retained) - 1)
    yield Check(
        "reinsurance-changing",
        "Change in the share of premium retained",
        change,
        0.1,
        f"Reinsurance has changed: the share of premium retained in {book.origins[-1]} is {_by(change)} earlier "
        "years'. Their net pattern may not fit it.",
        "Compare the net chain ladder with Bornhuetter-Ferguson for the latest origins.",
        "checklist",
    )


def _tail(position: Position) -> Iterator[Check]:
    projection, book = position.projections.get("paid"), position.book
    if projection is None or position.basis != "net" or book.line not in industry.LINES:
        return
    theirs = industry.tail(book.line, "paid", projection.triangle.ages[-1])
    change = Statistic(projection.tail.factor / theirs - 1)
    moved = float(projection.ultimate.sum() * (divide(theirs, projection.tail.factor) - 1))
    effect = "" if isnan(moved) else f" Theirs would move the paid ultimate by {size_in_words(book, moved)}."
    # A book that has all but stopped paying by its last ages has shown that its tail is shorter than the industry's.
    still_paying = projection.pattern.factors[-2:].prod() > _STILL_PAYING
    unexamined = projection.choices.tail.method == "carried" and (still_paying or change.value > 0)
    yield Check(
        "tail-unlike-industry",
        "Net paid tail, against the industry's",
        change,
        0.05,
        f"The net paid tail of {show(projection.tail.factor, 'factor')} is {_by(change)} the industry's "
        f"{show(theirs, 'factor')} for this line.{effect}",
        "Try the industry's tail or a fitted curve, and see how far the reserve moves.",
        "net_paid_factors",
        severity="warning" if unexamined else "info",
    )
