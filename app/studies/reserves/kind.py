"""The `reserves` study."""

from dataclasses import replace

from app.data.dataset import Dataset
from app.exhibits.build import Part
from app.exhibits.model import Result
from app.findings import by_severity
from app.studies.kind import StudyKind
from app.studies.reserves.analysis import analyse
from app.studies.reserves.answer import verdict
from app.studies.reserves.answer.checks import selection_checks
from app.studies.reserves.answer.figures import beside_verdict
from app.studies.reserves.answer.findings import review_findings, statement_findings
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.answer.outliers import outlier_findings
from app.studies.reserves.answer.paragraphs import describe_methods
from app.studies.reserves.answer.second_opinion import objections, second_opinions
from app.studies.reserves.answer.wording import date_of, gathered
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.lookup import chosen_book, chosen_statements
from app.studies.reserves.exhibits import (
    adjusting,
    answer,
    checklist,
    claim_reserve,
    claims,
    comparison,
    counts_and_averages,
    development,
    diagnostics,
    inputs,
    iris,
    payout,
    ranges,
    residuals,
    roll_forward,
    selection,
    shortcuts,
)
from app.studies.reserves.position import Review
from app.studies.reserves.selections.suggested import started


def run(data: Dataset, assumptions: ReserveAssumptions) -> Result:
    book = chosen_book(data, assumptions)
    assumptions = started(book, assumptions)
    review = analyse(book, assumptions)
    since = roll_forward.roll_forward(review, _narrow(data, assumptions).statements, assumptions)
    contents = _contents(review, since)
    opinions = second_opinions(review, contents.summary)
    found = [
        *statement_findings(book),
        *selection_checks(review),
        *claim_reserve.claim_findings(review),
        *objections(opinions),
        *review_findings(review, assumptions),
    ]
    return Result(
        kind="reserves",
        title=f"{book.title}, at {date_of(book.valuation)}" if book.is_dated else book.title,
        verdict=verdict.verdict(review, assumptions, opinions, found),
        beside_verdict=beside_verdict(*map(answer_of, review.headline_positions))
        + claim_reserve.in_words(review, contents.summary),
        caveats=verdict.caveats(review, assumptions),
        units=book.units,
        summary={"valuation": book.valuation, **contents.summary, **verdict.all_doubts(review, opinions, found)},
        key_figures=verdict.key_figures(review, contents.exhibits)
        + claim_reserve.key_figures(review, contents.summary),
        findings=by_severity([*found, *contents.findings]),
        methods=[*describe_methods(review), *dict.fromkeys(contents.methods)],
        selections=gathered(book, contents.selections),
        exhibits=contents.exhibits,
        charts=contents.charts,
    )


def _contents(review: Review, since_prior: Part) -> Part:
    """In reading order."""
    per_claim, evidence = claims.claims(review), diagnostics.diagnostics(review)
    made = {exhibit.key: exhibit for exhibit in (*per_claim.exhibits, *evidence.exhibits)}
    by_basis = _by_basis(review)
    return Part().add(
        comparison.overview(review),
        answer.answers(review),
        claim_reserve.claim_reserves(review),
        since_prior,
        by_basis,
        inputs.inputs(review),
        ranges.ranges(review),
        payout.payout(review),
        adjusting.adjusting_expense(review),
        per_claim,
        counts_and_averages.counts_and_averages(review),
        checklist.checklist(review, {*made, *(exhibit.key for exhibit in by_basis.exhibits)}),
        evidence,
        iris.iris(review, made.get("net_past_development")),
        residuals.residuals(review),
        shortcuts.shortcuts(review),
    )


def _by_basis(review: Review) -> Part:
    """Each basis's development and then its methods, before any method that has a section of its own."""
    part, sections = Part(), set()
    for position in review.positions.values():
        part.add(development.development(review.book, position))
        is_headline = position in review.headline_positions
        part.add(selection.selection(position, is_headline))
        part.findings += outlier_findings(position, selection.methods_run(position, is_headline))
        sections |= {development.section_of(position), selection.section_of(position)}
    part.add(comparison.ceded_check(review))
    part.exhibits.sort(key=lambda exhibit: exhibit.section not in sections)
    return part


def _narrow(data: Dataset, assumptions: ReserveAssumptions) -> Dataset:
    return replace(data, statements=tuple(chosen_statements(data, assumptions.company, assumptions.line)))


def _written_out(data: Dataset, assumptions: ReserveAssumptions) -> ReserveAssumptions:
    return started(chosen_book(data, assumptions), assumptions) if assumptions.start == "suggested" else assumptions


KIND = StudyKind(
    name="reserves",
    title="Reserve review",
    description="Tests carried loss reserves against paid and incurred development, from Schedule P or any triangle.",
    assumptions=ReserveAssumptions,
    run=run,
    example_title="HAM Insurance Company, 1992 to 2001",
    order=1,
    narrow=_narrow,
    written_out=_written_out,
)
