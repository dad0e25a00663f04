"""The `company` study."""

from contextlib import suppress
from dataclasses import replace

from app.cache import WORKINGS
from app.data.dataset import Dataset
from app.exhibits.build import Part
from app.exhibits.model import Result
from app.findings import InputError, by_severity
from app.studies.company import verdict
from app.studies.company.assumptions import CompanyAssumptions
from app.studies.company.bridge import bridge
from app.studies.company.insurer import Insurer, insurer_of, statements_of_company
from app.studies.company.iris import iris
from app.studies.company.opinion.draft import draft, on_typed_estimate
from app.studies.company.opinion.fields import Opinion
from app.studies.company.opinion.reconciliation import reconciliation
from app.studies.company.outcomes import answers, correlation_part
from app.studies.company.position import Position, financial_position, position_of
from app.studies.company.reserves import basis_of, reserves_by_line
from app.studies.company.status import line_status
from app.studies.company.tie_outs import tie_outs
from app.studies.kind import StudyKind
from app.studies.reserves.answer.figures import beside_verdict
from app.studies.reserves.answer.wording import date_of
from app.studies.reserves.data.lookup import chosen_book
from app.studies.reserves.groups import members_of
from app.studies.reserves.selections.suggested import suggest

_METHOD = (
    "Each line is reviewed on its own, with its own selections, and the company's figures are the sums. "
    "The Summary of Schedule P already holds the lines, so it is reviewed apart, as a check."
)


def run(data: Dataset, assumptions: CompanyAssumptions) -> Result:
    insurer = insurer_of(data, assumptions)
    contents = reserves_by_line(insurer)
    by_basis = list(contents.exhibits)
    answered = [answers(insurer, each, assumptions) for each in by_basis]
    _add_by_line(contents, line_status(insurer, basis_of(by_basis[0])), *(part for _, part in answered))
    of_statement, position, tied = _kept_statement(insurer)
    contents.add(correlation_part(insurer, assumptions), bridge(insurer), of_statement)
    contents.add(draft(insurer, contents, [answer for answer, _ in answered], position, assumptions.opinion, tied))
    findings = by_severity(
        [*contents.findings, *verdict.gross_needs(insurer, by_basis), *verdict.line_findings(insurer)]
    )
    doubts = [*findings, *data.findings]
    return Result(
        kind="company",
        title=f"{insurer.name or 'All lines'}, at {date_of(insurer.valuation)}",
        verdict=verdict.verdict(insurer, [(a, of) for (a, _), of in zip(answered, by_basis, strict=True)], doubts),
        beside_verdict=[*beside_verdict(*(answer for answer, _ in answered)), *on_typed_estimate(contents.summary)],
        caveats=verdict.caveats(insurer, by_basis, doubts),
        units=insurer.units,
        summary={"company_code": insurer.code, "company_name": insurer.name, "valuation": insurer.valuation}
        | contents.summary,
        key_figures=list(verdict.key_figures(contents.exhibits, position)),
        findings=findings,
        methods=[_METHOD, *contents.methods],
        selections=contents.selections,
        exhibits=contents.exhibits,
        charts=contents.charts,
    )


def _kept_statement(insurer: Insurer) -> tuple[Part, Position | None, Part]:
    """The tie-outs and ratios, the financial position, and the reconciliation. No selection moves them."""
    reviews = [*insurer.filed_lines, *filter(None, [insurer.summary])]
    statements = [*insurer.financials, *(each for review in reviews for each in review.statements)]
    key = _kept_statement, insurer.valuation, *(each.line for each in insurer.lines), *map(id, statements)
    # The entry holds the statements, so that their ids cannot pass to others.
    kept: tuple[Part, Position | None, Part, object] = WORKINGS.get(
        key, lambda: (*_statement(insurer), reconciliation(insurer), statements), 200_000
    )
    return kept[:3]


def _statement(insurer: Insurer) -> tuple[Part, Position | None]:
    part = tie_outs(insurer)
    if insurer.financials:
        position = position_of(insurer)
        return part.add(iris(insurer, position), financial_position(insurer, position)), position
    message = f"The financial pages of {insurer.year} are not in the data, so there is no surplus or IRIS ratio."
    part.findings.append(insurer.finding("info", "no-financials", message, "Upload the whole annual statement."))
    return part, None


def _add_by_line(contents: Part, *parts: Part) -> None:
    """Adds parts whose summaries each give more of every line's figures, under `lines`."""
    lines = contents.summary["lines"]
    for part in parts:
        for line, figures in part.summary["lines"].items():
            lines[line] |= figures
    contents.add(*parts).summary["lines"] = lines


def written_out(data: Dataset, assumptions: CompanyAssumptions) -> CompanyAssumptions:
    """The assumptions as a revision holds them: every line's and group's, with any suggested selections written in."""
    lines = {}
    for line in [*(line for _, line in _narrow(data, assumptions).books()), *assumptions.members]:
        lines[line] = own = assumptions.of_line(line)
        if own.start == "suggested":
            with suppress(InputError):  # a run reports it
                chosen = own.model_copy(update={"company": assumptions.company, "line": line})
                lines[line] = suggest(chosen_book(data, chosen), own)
    unknown = {line: own for line, own in assumptions.lines.items() if not members_of(line, lines)}
    opinion = _dated(data, assumptions)
    return assumptions.model_copy(update={"lines": unknown | lines, "valuation_year": None, "opinion": opinion})


def _dated(data: Dataset, assumptions: CompanyAssumptions) -> Opinion:
    """The opinion with the date of its typed amounts, so that they do not pass to the next statement."""
    opinion = assumptions.opinion
    date = None if opinion == opinion.undated() else opinion.valuation or insurer_of(data, assumptions).valuation
    return opinion.model_copy(update={"valuation": date})


def _narrow(data: Dataset, assumptions: CompanyAssumptions) -> Dataset:
    return replace(data, statements=tuple(statements_of_company(data, assumptions.company)))


KIND = StudyKind(
    name="company",
    title="Company review",
    description="Reads a filed annual statement, reviews each line, and ties the total to surplus and the IRIS ratios.",
    assumptions=CompanyAssumptions,
    run=run,
    example_title="An illustrative insurer's annual statement",
    order=2,
    narrow=_narrow,
    written_out=written_out,
)
