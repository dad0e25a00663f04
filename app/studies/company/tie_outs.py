"""Schedule P against the figures that the rest of the statement prints for the same thing."""

from collections.abc import Iterator
from dataclasses import dataclass

from app.data.financials import BUSINESS_LINES, line_item
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formats import show
from app.exhibits.model import Column
from app.exhibits.terms import Term, sum_of_terms
from app.studies.company import schedule_p
from app.studies.company.insurer import Insurer, LineReview
from app.studies.company.schedule_p import LOSS_AND_DEFENSE, unpaid
from app.studies.reserves.answer.totals import holds_other_lines

SECTION = "Tie-outs"
_COLUMNS = [
    Column(key="schedule_p", title="Schedule P"),
    Column(key="other", title="Elsewhere"),
    Column(key="gap", title="Difference", formula="[schedule_p]-[other]"),
    Column(key="status", title="Reading", format="text"),
    Column(key="where", title="Compared with", format="text"),
]
_DISCOUNTED = "Schedule P states it before discount"
_POOLED = "Schedule P is after pooling with affiliates"


@dataclass(frozen=True)
class _Tie:
    key: str
    label: str
    schedule_p: Term
    other: Term
    where: str
    excuse: str | None = None  # why the two may rightly differ


def tie_outs(insurer: Insurer) -> Part:
    groups: dict[LineReview | None, list[_Tie]] = {None: list(_of_company(insurer))}
    groups |= {each: list(_of_line(insurer, each)) for each in insurer.filed_lines if not holds_other_lines(each.line)}
    part = Part()
    table = ExhibitBuilder("tie_outs", "Schedule P against the rest of the statement", SECTION, "", *_COLUMNS)
    for review, ties in groups.items():
        title, allowed = review.title if review else "All lines", schedule_p.rounding(insurer, review)
        made = [(tie, gap) for tie in ties if (gap := (tie.schedule_p - tie.other).value) is not None]
        if made:
            table.heading(f"heading_{len(table.rows)}", title)
        for tie, gap in made:
            fails = abs(gap) > allowed and not tie.excuse
            status = "Ties" if abs(gap) <= allowed else f"Differs: {tie.excuse}" if tie.excuse else "Does not tie"
            cells: dict[str, Cell] = {"schedule_p": tie.schedule_p, "other": tie.other, "gap": gap}
            cells |= {"status": status, "where": tie.where}
            key = f"{review.key}_{tie.key}" if review else tie.key
            table.worked(key, tie.label, cells, marks={"gap": "flagged"} if fails else {})
            if fails:
                message = (
                    f"{title}, {tie.label.lower()}: Schedule P has {show(tie.schedule_p.value)} against "
                    f"{show(tie.other.value)} in {tie.where}, a gap of {show(abs(gap))} (in {insurer.units})."
                )
                remedy = "Trace both figures to their pages. If they were read rightly, ask the company to explain."
                line = review.line if review else None
                part.findings.append(
                    insurer.finding("warning", "tie-out", message, remedy, line=line, found=gap, exhibit="tie_outs")
                )
    if rows := table.rows:
        whole, one = (show(schedule_p.rounding(insurer, of)) for of in (None, insurer.lines[0]))
        limits = one if one == whole else f"{one} in a line, or {whole} in all lines,"
        note = f"Each cell of Schedule P is rounded, so a difference of up to {limits} ties."
        part.exhibits.append(table.done(note, units=insurer.units))
        part.summary = {"tie_outs": sum(row.kind == "body" for row in rows), "tie_outs_failed": len(part.findings)}
    return part


def _of_company(insurer: Insurer) -> Iterator[_Tie]:
    stated, printed = insurer.schedule_p, insurer.financial
    losses, expense, earned = _balance_sheet(insurer, None)
    yield _Tie("losses", "Unpaid losses", losses, printed("liabilities", "loss_reserves"), "the liabilities page")
    yield _Tie(
        "lae", "Unpaid adjustment expense", expense, printed("liabilities", "lae_reserves"), "the liabilities page"
    )

    where, excuse = "the exhibit of unpaid losses", _DISCOUNTED if stated("detail", "discount_loss").value else None
    case, direct, assumed, ceded = (
        printed("unpaid", line_item(item)) for item in ("case_net", "ibnr_direct", "ibnr_assumed", "ibnr_ceded")
    )
    yield _Tie("case", "Case losses", unpaid(insurer, ("loss_case",), "net"), case, where, excuse)
    yield _Tie("ibnr", "IBNR losses", unpaid(insurer, ("loss_bulk",), "net"), direct + assumed - ceded, where, excuse)
    other = printed("income", "net_earned_premium")
    yield _Tie("earned", f"Net premium earned in {insurer.year}", earned, other, "the statement of income")

    items = "loss_case_ceded", "lae_case_ceded", "loss_ibnr_ceded", "lae_ibnr_ceded"
    recoverable = sum_of_terms(printed("reinsurance", item) for item in items)
    excuse = _POOLED if printed("written", line_item("ceded_affiliates")).value else excuse
    ceded = unpaid(insurer, (*LOSS_AND_DEFENSE, "aoe_unpaid"), "ceded")
    yield _Tie("ceded", "Ceded unpaid losses and expense", ceded, recoverable, "Schedule F", excuse)

    for years, word in enumerate(("one", "two"), 1):
        developed, other = schedule_p.development(insurer, years), printed("five_year", f"{word}_year_development")
        yield _Tie(f"{word}_year", f"{word.capitalize()}-year development", developed, other, "the five-year history")

    net, label = unpaid(insurer, LOSS_AND_DEFENSE, "net"), "Net unpaid loss and defense"
    left = stated("incurred", "loss_dcc_incurred_net") - stated("paid", "loss_dcc_paid_net")
    # Part 2 is before tabular discount too, which only the notes give.
    tabular = any(each.line == "wkcomp" for each in insurer.filed_lines) and ((left - net).value or 0) > 0
    yield _Tie(
        "parts", label, net, left, "Part 2 less Part 3", "Part 2 is before tabular discount" if tabular else None
    )
    if insurer.summary:
        lines = sum_of_terms(unpaid(insurer, LOSS_AND_DEFENSE, "net", each) for each in insurer.lines)
        yield _Tie("lines", f"{label}, in the Summary", net, lines, "the sum of the lines")


def _balance_sheet(insurer: Insurer, of: LineReview | None) -> tuple[Term, Term, Term]:
    """Unpaid losses and expense after discount, and the latest year's net earned premium."""
    losses, expense = (
        insurer.schedule_p("detail", f"balance_sheet_{each}_unpaid", of=of) for each in ("loss", "expense")
    )
    return losses, expense, insurer.schedule_p("detail", "premium_earned_net", str(insurer.year), of)


def _of_line(insurer: Insurer, review: LineReview) -> Iterator[_Tie]:
    business_lines = [name for name, (_, line) in BUSINESS_LINES.items() if line == review.line]

    def printed(part: str, item: str) -> Term:
        """A line of business that is wholly nil has no figures, but nor has one whose row could not be read."""
        if any(
            each.code == "row-left-out" and each.part == part
            for pages in insurer.financials[-1:]
            for each in pages.findings
        ):
            return Term()
        terms = (insurer.financial(part, line_item(item, name)) for name in business_lines)
        return sum_of_terms(term for term in terms if term.value is not None)

    losses, expense, earned = _balance_sheet(insurer, review)
    where = "the exhibit of unpaid losses"
    yield _Tie("losses", "Unpaid losses", losses, printed("unpaid", "losses_net"), where)
    yield _Tie("lae", "Unpaid adjustment expense", expense, printed("unpaid", "lae_net"), where)
    label = f"Net premium earned in {insurer.year}"
    yield _Tie("earned", label, earned, printed("earned", "net_earned"), "the exhibit of premiums earned")
