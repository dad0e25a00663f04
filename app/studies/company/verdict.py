"""The company's answer in words, and what it lacks."""

from collections.abc import Iterator, Sequence

from app.exhibits.formats import in_words, show
from app.exhibits.model import Exhibit, KeyFigure
from app.exhibits.terms import Term
from app.findings import Finding
from app.studies.company.insurer import Insurer
from app.studies.company.position import Position
from app.studies.company.reserves import BASES, basis_of, taken_at_carried
from app.studies.reserves.answer.figures import Answer, verdict_clause
from app.studies.reserves.answer.wording import span
from app.wording import capital, listed

_UNREAD = ("table-left-out", "line-left-out", "lines-missing")
_KEY_FIGURES = {
    "carried_reserve": "carried reserve",
    "indicated_reserve": "indicated reserve",
    "redundancy": "redundancy (shortfall)",
    "benchmark_reserve": "benchmark",
    "total_carried": "carried, in all",
    "total_indicated": "indicated, in all",
}


def _total(exhibit: Exhibit, column: str) -> float | None:
    return Term.of(exhibit, "total", column).value


def _tolerance(insurer: Insurer) -> float:
    """The strictest of the lines'."""
    return min(each.assumptions.adequate_within for each in insurer.lines)


def verdict(insurer: Insurer, answers: Sequence[tuple[Answer, Exhibit]], findings: Sequence[Finding]) -> str:
    """A sentence for each basis."""
    doubts = {
        "part of the statement is not in it": any(each.code in _UNREAD for each in findings),
        "Schedule P does not tie to the rest of the statement": any(each.code == "tie-out" for each in findings),
    }
    reasons = [reason for reason, holds in doubts.items() if holds]
    return " ".join(f"{capital(_sentence(insurer, *each, reasons))}." for each in answers)


def _sentence(insurer: Insurer, answer: Answer, exhibit: Exhibit, doubts: list[str]) -> str:
    basis, carried, indicated = answer.basis, answer.carried, answer.indicated
    if indicated is None:
        amount = "" if carried is None else f" of {in_words(carried, insurer.units)}"
        return f"{basis} reserves{amount} cannot be tested on this data"
    if carried is None:
        return f"the indicated {basis} reserve is {'minus ' * (indicated < 0)}{in_words(indicated, insurer.units)}"
    reasons = [*doubts, *_doubts(insurer, exhibit, abs(carried))]
    but = f", but this is uncertain: {listed(reasons[:2])}" if reasons else ""
    return f"{verdict_clause(answer, 'look' if reasons else 'are')}{but}"


def _doubts(insurer: Insurer, exhibit: Exhibit, carried: float) -> Iterator[str]:
    """The lines' doubts, where they are large enough to change the answer."""

    def size(key: str) -> float:
        return max(abs(Term.of(exhibit, key, column).value or 0) for column in ("carried_reserve", "indicated_reserve"))

    material = _tolerance(insurer) * carried
    if sum(size(row.key) for row in taken_at_carried(exhibit)) > material:
        yield "some of the reserve is taken at carried"
    doubtful = [each for each in insurer.lines if each.is_uncertain(basis_of(exhibit))]
    if sum(size(each.key) for each in doubtful) > material:
        yield f"the estimate is in doubt for {'one line' if len(doubtful) == 1 else f'{len(doubtful)} lines'}"


def caveats(insurer: Insurer, by_basis: Sequence[Exhibit], findings: Sequence[Finding]) -> list[str]:
    notes = [each.message for each in findings if each.code in _UNREAD][:4]
    notes += filter(None, (_lines_short(insurer, each) for each in by_basis if len(insurer.lines) > 1))
    if any(_total(each, "redundancy") is not None for each in by_basis):
        notes.append(
            "Reserves are for loss and defense expense; adjusting expense is shown as carried. "
            "“Adequate” means that Carried is in the reasonable range, which is the sum of the lines' "
            "unless one is selected for the company."
        )
    return notes


def _lines_short(insurer: Insurer, exhibit: Exhibit) -> str | None:
    """Names the lines that are short, which the total can hide."""
    short = [
        (gap, f"{each.title} ({in_words(gap, insurer.units)})")
        for each in insurer.lines
        if each.says(f"{basis_of(exhibit)}_standing") == "short"
        if (gap := Term.of(exhibit, each.key, "redundancy").value or 0) < 0
    ]
    return f"Short on a {basis_of(exhibit)} basis: {listed([words for _, words in sorted(short)])}." if short else None


def gross_needs(insurer: Insurer, by_basis: Sequence[Exhibit]) -> Iterator[Finding]:
    """Part 1 gives one gross diagonal, so a gross estimate needs the statements before it."""
    gross = next((each for each in by_basis if basis_of(each) == "gross"), None)
    filed = [each for review in insurer.lines for each in review.statements if each.layout != "triangle"]
    if gross and filed and _total(gross, "indicated_reserve") is None:
        years_filed = {each.year for each in filed}
        if wanted := [str(year) for year in range(insurer.year - 9, insurer.year) if year not in years_filed]:
            years = span(wanted) if len(wanted) == int(wanted[-1]) - int(wanted[0]) + 1 else ", ".join(wanted)
            message = "Schedule P prints net triangles, but gross amounts only at its own date."
            remedy = (
                f"Upload the {wanted[-1]} statement for a first gross estimate, from one year's development. "
                f"Those of {years} complete the gross triangles."
            )
            yield insurer.finding("info", "gross-needs-statements", message, remedy, exhibit=gross.key)


def line_findings(insurer: Insurer) -> Iterator[Finding]:
    """The warnings of each line's review, and those of the pages that are no line's."""
    yield from (each for review in insurer.lines for each in review.open_findings)
    for review in [insurer.summary] if insurer.summary else ():
        yield from (each for filed in review.statements for each in filed.findings if each.severity != "info")
    yield from (each for statement in insurer.financials for each in statement.findings)


def key_figures(exhibits: Sequence[Exhibit], position: Position | None) -> Iterator[KeyFigure]:
    """The totals, from the exhibits of reserves by line and of their ranges."""
    surplus, by_key = position("surplus") if position else Term(), {each.key: each for each in exhibits}
    for basis in (basis for basis in BASES if f"{basis}_lines" in by_key):
        for column, label in _KEY_FIGURES.items():
            if (term := Term.of(by_key[f"{basis}_lines"], "total", column)).value is not None:
                share = (term / surplus).value if column == "redundancy" and (surplus.value or 0) > 0 else None
                note = None if share is None else f"{show(abs(share), 'percent')} of surplus"
                note = "with adjusting expense" if column.startswith("total") else note
                yield KeyFigure(label=f"{capital(basis)} {label}", value=term.value, note=note, formula=term.formula)
        ranges = by_key.get(f"{basis}_outcomes")
        if ranges and (term := Term.of(ranges, "company", "chance_enough")).value is not None:
            label = f"{capital(basis)} chance enough"
            yield KeyFigure(label=label, value=term.value, format="percent:0", formula=term.formula)
    if surplus.value is not None:
        yield KeyFigure(label="Surplus", value=surplus.value, formula=surplus.formula)
