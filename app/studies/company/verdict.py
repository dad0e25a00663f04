"""The company's answer in words, and what it lacks."""

from collections.abc import Iterator, Sequence

from app.exhibits.formats import in_words, show
from app.exhibits.model import Exhibit, KeyFigure
from app.exhibits.terms import Term
from app.findings import Finding
from app.studies.company.insurer import Insurer
from app.studies.company.position import Position
from app.studies.company.reserves import taken_at_carried
from app.studies.reserves.answer.wording import span
from app.wording import capital, listed

_UNREAD = ("table-left-out", "line-left-out", "lines-missing")


def _basis(exhibit: Exhibit) -> str:
    return exhibit.key.removesuffix("_lines")


def _total(exhibit: Exhibit, column: str) -> float | None:
    return Term.of(exhibit, "total", column).value


def _tolerance(insurer: Insurer) -> float:
    """The strictest of the lines'."""
    return min(each.assumptions.adequate_within for each in insurer.lines)


def verdict(insurer: Insurer, by_basis: Sequence[Exhibit], findings: Sequence[Finding]) -> str:
    doubts = {
        "part of the statement is not in it": any(each.code in _UNREAD for each in findings),
        "Schedule P does not tie to the rest of the statement": any(each.code == "tie-out" for each in findings),
    }
    reasons = [reason for reason, holds in doubts.items() if holds]
    return " ".join(f"{capital(_sentence(insurer, each, reasons))}." for each in by_basis)


def _sentence(insurer: Insurer, exhibit: Exhibit, doubts: list[str]) -> str:
    basis = _basis(exhibit)
    carried, indicated = _total(exhibit, "carried_reserve"), _total(exhibit, "indicated_reserve")
    if indicated is None:
        amount = "" if carried is None else f" of {in_words(carried, insurer.units)}"
        return f"{basis} reserves{amount} cannot be tested on this data"
    if carried is None:
        return f"the indicated {basis} reserve is {'minus ' * (indicated < 0)}{in_words(indicated, insurer.units)}"
    gap = carried - indicated
    reasons = [*doubts, *_doubts(insurer, exhibit, abs(carried))]
    judgement = f"{in_words(gap, insurer.units)} {'redundant' if gap > 0 else 'short'}"
    judgement = "adequate" if abs(gap) <= _tolerance(insurer) * abs(carried) + 1e-9 else judgement
    but = f", but this is uncertain: {listed(reasons[:2])}" if reasons else ""
    return f"{basis} reserves {'look' if reasons else 'are'} {judgement}{but}"


def _doubts(insurer: Insurer, exhibit: Exhibit, carried: float) -> Iterator[str]:
    """The lines' doubts, where they are large enough to change the answer."""

    def size(key: str) -> float:
        return max(abs(Term.of(exhibit, key, column).value or 0) for column in ("carried_reserve", "indicated_reserve"))

    material = _tolerance(insurer) * carried
    if sum(size(row.key) for row in taken_at_carried(exhibit)) > material:
        yield "some of the reserve is taken at carried"
    doubtful = [each for each in insurer.lines if each.is_uncertain(_basis(exhibit))]
    if sum(size(each.key) for each in doubtful) > material:
        yield f"the estimate is in doubt for {'one line' if len(doubtful) == 1 else f'{len(doubtful)} lines'}"


def caveats(insurer: Insurer, by_basis: Sequence[Exhibit], findings: Sequence[Finding]) -> list[str]:
    notes = [each.message for each in findings if each.code in _UNREAD][:4]
    notes += filter(None, (_lines_short(insurer, each) for each in by_basis if len(insurer.lines) > 1))
    if any(_total(each, "redundancy") is not None for each in by_basis):
        within = f"{_tolerance(insurer) * 100:g}%"
        notes.append(
            f"Reserves are for loss and defense expense; adjusting expense is shown as carried. "
            f"“Adequate” means that the indication is within {within} of the carried reserve."
        )
    return notes


def _lines_short(insurer: Insurer, exhibit: Exhibit) -> str | None:
    """Names the lines that are short, which the total can hide."""
    short = []
    for each in insurer.lines:
        gap, carried = (Term.of(exhibit, each.key, column).value or 0 for column in ("redundancy", "carried_reserve"))
        if -gap > each.assumptions.adequate_within * abs(carried) + 1e-9:
            short.append((gap, f"{each.title} ({in_words(gap, insurer.units)})"))
    return f"Short on a {_basis(exhibit)} basis: {listed([words for _, words in sorted(short)])}." if short else None


def gross_needs(insurer: Insurer, by_basis: Sequence[Exhibit]) -> Iterator[Finding]:
    """Part 1 gives one gross diagonal, so a gross estimate needs the statements before it."""
    gross = next((each for each in by_basis if _basis(each) == "gross"), None)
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
    """The warnings of each line's review, under the line's name. Its exhibits are not the company's."""
    for review in insurer.lines:
        for each in review.result.findings if review.result else ():
            if each.severity != "info":
                yield each.model_copy(
                    update={"message": f"{review.title}: {each.message}", "line": review.line, "exhibit": None}
                )
    for review in [insurer.summary] if insurer.summary else ():
        yield from (each for filed in review.statements for each in filed.findings if each.severity != "info")
    yield from (each for statement in insurer.financials for each in statement.findings)


def key_figures(by_basis: Sequence[Exhibit], position: Position | None) -> Iterator[KeyFigure]:
    labels = {
        "carried_reserve": "carried reserve",
        "indicated_reserve": "indicated reserve",
        "redundancy": "redundancy (shortfall)",
    }
    surplus = position("surplus") if position else Term()
    for exhibit in by_basis:
        for column, label in labels.items():
            if (term := Term.of(exhibit, "total", column)).value is not None:
                share = (term / surplus).value if column == "redundancy" and (surplus.value or 0) > 0 else None
                note = None if share is None else f"{show(abs(share), 'percent')} of surplus"
                yield KeyFigure(
                    label=f"{capital(_basis(exhibit))} {label}", value=term.value, note=note, formula=term.formula
                )
    adjusting = Term.of(by_basis[0], "total", "adjusting_carried")
    for label, term in (
        (f"{capital(_basis(by_basis[0]))} adjusting expense, carried", adjusting),
        ("Surplus", surplus),
    ):
        if term.value is not None:
            yield KeyFigure(label=label, value=term.value, formula=term.formula)
