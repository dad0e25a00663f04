"""The amounts opined on, the kind of opinion that they imply, and the tables that are filed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

from app.exhibits.build import ExhibitBuilder, Part, worksheet
from app.exhibits.formats import show
from app.exhibits.model import Column, Exhibit, Selection
from app.exhibits.terms import Term, sum_of_terms
from app.findings import Finding
from app.studies.company import schedule_p
from app.studies.company.insurer import Insurer
from app.studies.company.opinion.fields import SECTION, USUAL_SHARE, Opinion
from app.studies.company.position import Position
from app.studies.company.reserves import taken_at_carried
from app.studies.reserves.answer.figures import Answer, starting_range
from app.studies.reserves.answer.totals import holds_other_lines
from app.wording import capital, listed

_KINDS = {"short": "deficient", "adequate": "reasonable", "redundant": "redundant", None: "none"}


@dataclass(frozen=True)
class Amounts:
    """Unpaid claims on one basis, with any adjusting expense as carried."""

    basis: str
    carried: Term
    estimate: Term
    low: Term
    high: Term
    adjusting: Term
    untested: Term  # carried on lines that have no estimate
    is_typed: bool
    standing: str  # the kind of opinion, but for any qualification


def amounts_of(insurer: Insurer, exhibits: Mapping[str, Exhibit], answer: Answer, opinion: Opinion) -> Amounts:
    basis, by_line = answer.basis, exhibits[f"{answer.basis}_lines"]
    carried, estimate = (Term.of(by_line, "total", f"{name}_reserve") for name in ("carried", "indicated"))
    is_typed = basis == "gross" and estimate.value is None and opinion.gross_estimate is not None
    low = high = Term()
    if is_typed:
        estimate = Term(opinion.gross_estimate, "[$opinion.gross_estimate]")
        ends = starting_range(1.0, min(each.assumptions.adequate_within for each in insurer.lines))
        low, high = opinion.reasonable(basis, estimate, *(estimate * e if isfinite(e) else Term() for e in ends))
    elif ranges := exhibits.get(f"{basis}_outcomes"):
        low, high = (Term.of(ranges, ranges.rows[-1].key, f"reasonable_{end}") for end in ("low", "high"))
    if is_typed and low.value is not None and high.value is not None:
        answer = Answer(basis, answer.units, carried.value, estimate.value, None, (low.value, high.value), None, None)
    adjusting = Term.of(by_line, "total", "adjusting_carried")
    whole = [each if adjusting.value is None else each + adjusting for each in (carried, estimate, low, high)]
    untested = sum_of_terms(Term.of(by_line, row.key, "carried_reserve") for row in taken_at_carried(by_line))
    return Amounts(
        basis, whole[0], whole[1], whole[2], whole[3], adjusting, untested, is_typed, _KINDS[answer.standing]
    )


def _by_basis(key: str, title: str, insurer: Insurer, bases: Sequence[Amounts]) -> ExhibitBuilder:
    columns = (Column(key=each.basis, title=capital(each.basis)) for each in bases)
    return ExhibitBuilder(key, title, SECTION, "", *columns, units=insurer.units)


def implied_opinion(insurer: Insurer, bases: Sequence[Amounts], opinion: Opinion, standard: float | None) -> Part:
    """Where the carried reserve stands in the range. It is qualified where a material part has no estimate."""
    table, part = _by_basis("opinion", "The opinion that the figures imply", insurer, bases), Part()
    for key, label in {
        "carried": "Carried",
        "adjusting": "Of which adjusting expense",
        "untested": "Of which lines with no estimate",
        "low": "Lowest reasonable amount",
        "estimate": "Point estimate",
        "high": "Highest reasonable amount",
    }.items():
        cells: dict[str, Term] = {each.basis: getattr(each, key) for each in bases}
        part.summary |= {f"{basis}_opinion_{key}": term.value for basis, term in cells.items()}
        if key in ("adjusting", "untested"):
            cells = {basis: term for basis, term in cells.items() if term.value is not None}
        table.worked(key, label, cells).drop_empty_rows()
    outside = {each.basis: each.low - each.carried for each in bases if each.standing == "deficient"}
    outside |= {each.basis: each.carried - each.high for each in bases if each.standing == "redundant"}
    if outside:
        table.worked("outside", "Carried is outside the range by", outside)
    left_out = [] if insurer.summary else [each.title for each in insurer.left_out if not holds_other_lines(each.line)]
    kinds = {each.basis: _kind(each, standard, bool(left_out)) for each in bases}
    words = {"none": "No opinion", "qualified": "Qualified; otherwise {}"}
    said = {each.basis: words.get(kinds[each.basis], capital(each.standing)).format(each.standing) for each in bases}
    table.add("kind", "Opinion implied", said, "total", "text")
    part.summary |= {f"{basis}_opinion": kind for basis, kind in kinds.items()}
    part.exhibits.append(table.done(*_notes(insurer, bases, opinion, left_out, "qualified" in kinds.values())))
    part.selections += _selections(bases, opinion)
    part.findings += _findings(insurer, bases, opinion)
    return part


def _kind(amounts: Amounts, standard: float | None, leaves_out: bool) -> str:
    material = USUAL_SHARE * abs(amounts.carried.value or 0) if standard is None else standard
    is_qualified = leaves_out or abs(amounts.untested.value or 0) > material
    return "qualified" if is_qualified and amounts.standing != "none" else amounts.standing


def _notes(
    insurer: Insurer, bases: Sequence[Amounts], opinion: Opinion, left_out: list[str], is_qualified: bool
) -> Iterator[str]:
    yield "These figures are a draft for the actuary, who alone gives the opinion."
    if lacking := [each.basis for each in bases if each.adjusting.value is None]:
        yield f"The {listed(lacking)} amounts leave out adjusting expense, which the data does not give for every line."
    if len(lacking) < len(bases):
        yield "Adjusting expense and the Prior row are not estimated: every amount takes them as carried."
    for each in bases:
        if each.is_typed:
            own = "" if opinion.selects_range("gross") else ", and its range is the lines' tolerance around it"
            yield f"The gross estimate is the actuary's own{own}."
        elif each.standing == "none":
            yield f"The data gives no {each.basis} {'estimate' if each.estimate.value is None else 'carried reserve'}."
        elif doubted := [line.title for line in insurer.lines if line.is_uncertain(each.basis)]:
            yield f"The {each.basis} estimate is in doubt for {listed(doubted)}."
    if left_out:
        yield f"The amounts leave out {listed(left_out)}."
    elif is_qualified:
        yield "Lines with no estimate carry more than the materiality standard, or a tenth of reserves if none is set."


def _selections(bases: Sequence[Amounts], opinion: Opinion) -> Iterator[Selection]:
    for each in bases:
        adjusting = each.adjusting.otherwise(Term(0))
        if each.is_typed:
            typed, reason = opinion.gross_estimate, opinion.gross_basis
            yield Selection(label="Gross estimate", selected=typed, format="amount", reason=reason)
        if opinion.selects_range(each.basis) and each.estimate.value is not None:
            ends = " to ".join(show((end - adjusting).value) for end in (each.low, each.high))
            why = opinion.range_of(each.basis).reason or None
            yield Selection(label=f"{capital(each.basis)} reasonable range", selected=ends, format="text", reason=why)


def _findings(insurer: Insurer, bases: Sequence[Amounts], opinion: Opinion) -> Iterator[Finding]:
    estimates = {each.basis: (each.estimate - each.adjusting.otherwise(Term(0))).value for each in bases}
    for basis, estimate in estimates.items():
        low, high = opinion.range_of(basis).low, opinion.range_of(basis).high
        if estimate is not None and ((low is not None and low > estimate) or (high is not None and high < estimate)):
            message = (
                f"The {basis} estimate, {show(estimate)}, is outside the range selected for the company, "
                "which is widened to reach it."
            )
            remedy, field = "Select the range again.", f"opinion.{basis}_range"
            yield insurer.finding("warning", "outside-reasonable", message, remedy, field=field, exhibit="opinion")
    typed, net = opinion.gross_estimate, estimates.get("net")
    if typed is not None and not any(each.is_typed for each in bases):
        why = "gives a gross estimate" if "gross" in estimates else "has no gross reserve to compare it with"
        message = f"The typed gross estimate, {show(typed)}, is not used, as the data {why}."
        yield insurer.finding("warning", "estimate-unused", message, "Clear it.", field="opinion.gross_estimate")
    elif typed is not None and net is not None and typed < net:
        message = f"The typed gross estimate, {show(typed)}, is below the net one, {show(net)}."
        remedy = "Check its amount and units."
        yield insurer.finding("warning", "gross-below-net", message, remedy, field="opinion.gross_estimate")


def opinion_summary(insurer: Insurer, bases: Sequence[Amounts], implied: Exhibit) -> Exhibit:
    """Items A to D of the Actuarial Opinion Summary."""
    table = _by_basis("opinion_summary", "Actuarial Opinion Summary", insurer, bases)

    def row(key: str) -> dict[str, Term]:
        return {each.basis: Term.of(implied, key, each.basis) for each in bases}

    table.worked("low", "A. Range of estimates, low", row("low"))
    table.worked("high", "A. Range of estimates, high", row("high"))
    table.worked("estimate", "B. Point estimate", row("estimate"))
    table.worked("carried", "C. Carried", row("carried"))
    for key, label in (("low", "the low end"), ("estimate", "the point estimate"), ("high", "the high end")):
        gaps = {basis: row("carried")[basis] - term for basis, term in row(key).items()}
        table.worked(f"less_{key}", f"D. Carried less {label}", gaps)
    return table.done("This table is filed in confidence. Item E is the five-year development test.")


def exhibit_a(insurer: Insurer, position: Position | None, bases: Sequence[Amounts]) -> list[Exhibit]:
    """The reserves that Exhibit A lists; nothing where the data has neither the liabilities page nor Part 1."""
    losses, expenses = (position(key) if position else Term() for key in ("loss_reserves", "lae_reserves"))
    gross = schedule_p.unpaid(insurer, ("loss_case", "loss_bulk"), "gross")
    defense = schedule_p.unpaid(insurer, ("dcc_case", "dcc_bulk"), "gross")
    items = {
        "net_losses": ("1. Unpaid losses (Liabilities, line 1)", losses),
        "net_expenses": ("2. Unpaid adjustment expense (Liabilities, line 3)", expenses),
        "gross_losses": ("3. Unpaid losses, direct and assumed (Schedule P, columns 13 and 15)", gross),
        "gross_expenses": (
            "4. Unpaid adjustment expense, direct and assumed (columns 17, 19 and 21)",
            defense + schedule_p.adjusting_unpaid(insurer, "gross"),
        ),
    }
    if all(term.value is None for _, term in items.values()):
        return []
    table = worksheet("exhibit_a", "Exhibit A: scope", SECTION, "Amount", units=insurer.units)
    for key, (label, term) in items.items():
        table.worked(key, label, {"value": term})
    notes = ["Retroactive reinsurance, other loss reserves and premium reserves (items 5 to 9) are not read."]
    gap = next((losses + expenses - each.carried for each in bases if each.basis == "net"), Term()).value
    if gap is not None and abs(gap) > schedule_p.rounding(insurer):
        notes.append(f"Items 1 and 2 differ by {show(abs(gap))} from the carried amount, which is Schedule P's.")
    return [table.done(*notes)]
