"""What the review has to say about the book: what it lacks, what was assumed, and what needs a selection."""

from collections.abc import Iterator
from itertools import pairwise
from math import isnan
from typing import Any

import numpy as np

from app.exhibits.formats import show
from app.findings import Finding, Severity
from app.ingest.checks import check_statements
from app.studies.reserves.answer.verdict import has_plausible_tail, methods_disagree, stale_origins
from app.studies.reserves.answer.wording import date_of, finding_on, span
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.comparison import comparison_key, ladder_totals
from app.studies.reserves.exhibits.dates import date_findings
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.health.costs import costs_of, is_lag_book
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Projection
from app.wording import capital, listed


@kept
def statement_findings(book: Book) -> list[Finding]:
    """What the readers and the identities found in the book's statements, up to its valuation."""
    read = [finding for statement in book.statements for finding in statement.findings]
    found = [*read, *check_statements(book.statements)]
    return [_correctable(book, finding) for finding in found if (finding.evaluation or 0) <= book.valuation]


def _correctable(book: Book, finding: Finding) -> Finding:
    """A finding about one figure names the statement that it is taken from, so that it can be corrected there."""
    if finding.statement_year or not finding.evaluation:
        return finding
    key = finding.part, finding.item, finding.origin, finding.evaluation
    holding = (each.year for each in book.statements[::-1] if any(value.key == key for value in each.values))
    return finding.model_copy(update={"statement_year": next(holding, None)})


def review_findings(review: Review, assumptions: ReserveAssumptions) -> list[Finding]:
    book = review.book
    found = [*_about_the_data(book), *date_findings(review), *_what_is_missing(review)]
    for position in review.positions.values():
        # The answer does not rest on ceded losses developed alone, so their troubles are only noted.
        # Nor does it rest on a chain ladder that has no weight where it fails.
        for measure, projection in position.projections.items():
            failing = np.isnan(projection.ultimate) | (projection.triangle.latest == 0)
            answered = failing.any() and not np.isnan(np.asarray(position.selected)).any()
            answered = answered and not (failing & position.rests_on(measure)).any()
            severity: Severity = "warning" if position in review.headline_positions and not answered else "info"
            name, exhibit = f"{position.basis} {measure}", factors_key(position, measure)
            found += _undefined_factors(book, name, projection, severity, exhibit)
            found += _awkward_origins(book, position, measure, severity)
    for position in review.headline_positions:
        found += [
            *_tails(book, position),
            *_about_the_position(book, position, assumptions),
        ]
    if review.claims:
        found += _undefined_factors(book, "reported claims", review.claims, "info", "claims_reported_factors")
    if method := review.counts_and_averages:
        found += _undefined_factors(book, "paid per claim", method.average_paid, "info", "paid_per_claim_factors")
    return found


def _about_the_data(book: Book) -> Iterator[Finding]:
    if book.retired_origins:
        message = f"The latest statement no longer shows {span(book.retired_origins)}, so the triangles start later."
        yield finding_on(book, "info", "retired-origins", message)
    if book.empty_origins:
        message = f"There is no business in {span(book.empty_origins)}, so the triangles start at {book.origins[0]}."
        yield finding_on(book, "info", "empty-origins", message)
    newest = book.statements[-1]
    if newest.year > book.valuation // 100 and newest.layout not in ("cas", "triangle"):
        message = (
            f"There is no statement for {book.valuation // 100}. Its figures are read from the {newest.year} "
            "statement, which may have restated them."
        )
        yield finding_on(book, "info", "later-statement", message, statement_year=newest.year)
    stages = [f"{stage}_{side}" for stage in ("paid", "case", "bulk") for side in ("gross", "ceded")]
    lacking = [
        each for each in stages if book.has_item("detail", f"loss_{each}") > book.has_item("detail", f"dcc_{each}")
    ]
    if lacking:
        columns = listed([" ".join(each.split("_")[::-1]) for each in lacking])
        message = f"Part 1 gives no defense and cost containment for {columns}, so those amounts are loss alone."
        yield finding_on(book, "warning", "no-defense-expense", message, "Add those columns if the company has any.")


def _what_is_missing(review: Review) -> Iterator[Finding]:
    book, needs = review.book, []
    if lagged := [position for position in review.headline_positions if is_lag_book(book, position.basis)]:
        if costs_of(lagged[0]) is None:
            message = "Without members there is no PMPM, so the latest months rest on their few payments."
            yield finding_on(book, "info", "analyses-left-out", message, "Add a table of members by month.")
        return
    for basis in ("net", "gross"):
        position = review.positions.get(basis)
        if position is None or not position.projections:
            source = "Parts 2 to 4" if basis == "net" else "Part 1 of successive statements"
            needs.append(f"a {basis} indication needs {source}, or a {basis} triangle")
            continue
        for measure, amounts in (("paid", "payments"), ("incurred", "case reserves or reported losses")):
            if measure not in position.projections:
                needs.append(f"the {basis} {measure} method needs a triangle of {amounts}")
        if position.carried is None:
            needs.append(f"a {basis} redundancy needs the carried ultimates or the bulk and IBNR reserves")
    if review.counts_and_averages is None:
        needs.append("counts and averages and the severity trend need triangles of reported claims and payments")
    if book.triangle("claims_outstanding") is None:
        needs.append("average case reserves and closing rates need open or closed claim counts")
    if needs:
        message = f"The data does not allow every analysis: {'; '.join(needs)}."
        yield finding_on(book, "info", "analyses-left-out", message)


def _undefined_factors(
    book: Book, name: str, projection: Projection, severity: Severity, exhibit: str
) -> Iterator[Finding]:
    triangle = projection.triangle
    steps = zip(pairwise(triangle.ages), projection.pattern.factors.tolist(), strict=True)
    undefined = {f"{start}–{end}": at for at, ((start, end), factor) in enumerate(steps) if isnan(factor)}
    if not undefined:
        return
    causes = {_why_undefined(projection, at) for at in undefined.values()}
    affected = _origins_where(book, np.isnan(projection.ultimate) & ~np.isnan(triangle.latest))
    message = f"The {name} factor is undefined at {listed(list(undefined))} months: {' or '.join(sorted(causes))}."
    if affected:
        message += f" That leaves {listed(affected)}, and so the total, without an ultimate."
        remedy = "Select a factor for each of those ages."
        yield finding_on(book, severity, "undefined-factor", message, remedy, exhibit=exhibit)
    else:
        yield finding_on(book, "info", "undefined-factor", f"{message} No ultimate depends on it.", exhibit=exhibit)


def _why_undefined(projection: Projection, at: int) -> str:
    used = projection.pattern.used[:, at]
    if not used.any():
        return "every ratio is left out" if projection.triangle.pairs[:, at].any() else "no origin is seen at both ages"
    if projection.pattern.rules[at].average == "geometric" and projection.triangle.values[used, at].any():
        return "a geometric average needs ratios above zero"
    return "the opening amounts sum to zero"


def _awkward_origins(book: Book, position: Position, measure: str, severity: Severity) -> Iterator[Finding]:
    projection, exhibit = position.projections[measure], ultimate_key(position, measure)
    latest, name = projection.triangle.latest, f"{position.basis} {measure}"
    if absent := _origins_where(book, np.isnan(latest)):
        message = f"The {name} triangle has no amount for {listed(absent)}, so its total ultimate is undefined."
        yield finding_on(
            book, severity, "missing-origin", message, "Add the amounts, or zeros if nil.", exhibit=exhibit
        )
    if stale := stale_origins(book, projection):
        at = date_of(book.valuation) if book.is_dated else "the latest diagonal"
        message = f"The {name} triangle has no amount at {at} for {listed(stale)}; the last one known is developed."
        yield finding_on(book, severity, "stale-origin", message, "Add the latest amounts.", exhibit=exhibit)
    if nil := _origins_where(book, latest == 0):
        message = f"Nothing is {measure} {position.basis} for {listed(nil)}, so that method projects nothing there."
        expected = position.carried is None or bool((position.carried.latest[latest == 0] > 0).any())
        remedy = (
            "If claims are still expected, weight Bornhuetter-Ferguson there, or type an ultimate."
            if expected
            else None
        )
        yield finding_on(book, severity if expected else "info", "nothing-to-develop", message, remedy, exhibit=exhibit)


def _tails(book: Book, position: Position) -> Iterator[Finding]:
    described, oldest, exhibit = [], None, None
    for measure, projection in position.projections.items():
        tail, name = projection.tail, f"The {position.basis} {measure} tail"
        origin = None if tail.origin is None else book.origins[tail.origin]
        place = {"origin": origin, "exhibit": factors_key(position, measure)}
        if isnan(tail.factor):
            cause = "the factors above 1 are too few, or do not fall away, for that method"
            cause = f"{origin} has a carried ultimate but nothing {measure}" if origin else cause
            yield finding_on(
                book, "warning", "undefined-tail", f"{name} is undefined: {cause}.", "Select a tail.", **place
            )
        elif not has_plausible_tail(projection):
            alone = f"rests on {origin} alone and " if origin else ""
            message = f"{name} of {show(tail.factor, 'factor')} {alone}is implausible. It is still used."
            yield finding_on(book, "warning", "implausible-tail", message, "Select a tail.", found=tail.factor, **place)
        if origin:
            described.append(f"{show(tail.factor, 'factor')} on {measure}")
            oldest, exhibit = origin, place["exhibit"]
    if described:
        message = f"The {position.basis} tail, {listed(described)}, takes {oldest} to the company's carried ultimate."
        yield finding_on(book, "info", "starting-tail", message, origin=oldest, exhibit=exhibit)


def _about_the_position(book: Book, position: Position, assumptions: ReserveAssumptions) -> Iterator[Finding]:
    exhibit = comparison_key(position)
    if position.incurred_includes_bulk:
        message = (
            f"The data does not separate case from bulk reserves, so the {position.basis} incurred method develops "
            "the carried ultimates, IBNR included. It is less independent of the company's own estimate."
        )
        yield finding_on(book, "info", "incurred-includes-bulk", message, exhibit=exhibit)
    if position.carried and (absent := _origins_where(book, np.isnan(position.carried.latest))):
        message = f"No {position.basis} ultimate is carried for {listed(absent)}, so the total redundancy is undefined."
        yield finding_on(book, "warning", "missing-carried", message, "Add the carried amounts.", exhibit=exhibit)
    if methods_disagree(position, assumptions):
        paid, incurred = map(show, ladder_totals(position).values())
        message = f"{capital(position.basis)} paid and incurred ultimates disagree widely: {paid} against {incurred}."
        remedy = "Look for a change in the speed of payment or in case reserving before weighting them."
        yield finding_on(book, "warning", "methods-disagree", message, remedy, exhibit=exhibit)


def _origins_where(book: Book, holds: Any) -> list[str]:
    return [origin for origin, wanted in zip(book.origins, holds.tolist(), strict=True) if wanted]
