"""What a review says of its dates: which diagonals make ratios, what is earned, and how premium was read."""

from collections.abc import Iterator

import numpy as np

from app.data.periods import period_title
from app.data.statements import evaluation_at
from app.engines.reserving import cycles
from app.engines.reserving.triangles import Mask
from app.exhibits.formats import show
from app.findings import Finding, Severity
from app.studies.reserves.answer.wording import date_of, finding_on
from app.studies.reserves.cover import looks_whole, premium_growth, share_stated
from app.studies.reserves.data.book import Book
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Triangle
from app.wording import listed

ON_PREMIUM = ("expected", "bf_", "benktander_", "cape_cod_")


def date_findings(review: Review) -> Iterator[Finding]:
    positions = review.headline_positions
    yield from _grain(review.book, positions[-1]) if positions else ()
    yield from _cover(positions[-1]) if positions else ()
    for position in positions:
        found = (each for measure in position.projections for each in _diagonals(position, measure))
        yield from {each.code: each for each in reversed(list(found))}.values()


def _dates(book: Book, triangle: Triangle, cells: Mask) -> list[int]:
    places = np.argwhere(cells).tolist()
    return sorted({evaluation_at(book.origins[row], triangle.ages[at], book.year_end_month) for row, at in places})


def _titles(book: Book, dates: list[int]) -> str:
    titles = [period_title(each, book.year_end_month) for each in dates]
    return listed(titles) if len(titles) < 5 else f"{titles[0]} to {titles[-1]} ({len(titles)} in all)"


def ratios_used(book: Book, triangle: Triangle) -> str | None:
    """Which diagonals make the link ratios, where some do not."""
    whole = triangle.whole
    if whole is None:
        return None
    used = _dates(book, triangle, ~np.isnan(triangle.values))
    aside = _dates(book, whole, ~np.isnan(whole.values) & ~np.isin(whole.ages, triangle.ages))
    return (
        f"The {int(triangle.pairs.sum())} link ratios are between the diagonals of {_titles(book, used)}, where the "
        f"history is whole. None uses the interim ones of {_titles(book, aside)}."
    )


def _diagonals(position: Position, measure: str) -> Iterator[Finding]:
    book, triangle = position.book, position.projections[measure].triangle
    name, exhibit = f"{position.basis} {measure}", f"{position.basis}_{measure}_factors"
    if triangle.off_cycle:
        at = f", at {date_of(book.valuation)}," if book.is_dated else ""
        message = (
            f"The last {position.basis} diagonal{at} is out of step with the history. It makes no link ratios, "
            "and the factors to ultimate are interpolated to its ages."
        )
        remedy = None
        if triangle.latest_ages[-1] < triangle.ages[0]:
            message += f" That of {book.origins[-1]} rests on an assumed curve, as no ratio starts so early."
            remedy = "Consider Bornhuetter-Ferguson for it, or develop a full history of interim diagonals."
        yield finding_on(book, "info", "off-cycle", message, remedy, exhibit=f"{exhibit}_interpolated")
    if whole := triangle.whole:
        earlier = np.greater.outer(book.current_ages, whole.ages) & ~np.isnan(whole.values)
        if (earlier & ~np.isin(whole.ages, triangle.ages)).any():
            message = f"The {name} triangle has interim diagonals. {ratios_used(book, triangle)}"
            yield finding_on(book, "info", "interim-diagonals", message, exhibit=exhibit)
        if whole.ages[-1] > triangle.ages[-1] + book.origin_months:
            message = (
                f"The {name} ratios stop at {triangle.ages[-1]} months, though other diagonals reach "
                f"{whole.ages[-1]}. Development between those ages is only in the tail."
            )
            yield finding_on(book, "warning", "history-unused", message, "Select a tail for it.", exhibit=exhibit)
    gaps = cycles.skipped(triangle.values)
    if lost := int((gaps[:, 1:] & ~gaps[:, :-1]).sum()):
        made = int(triangle.pairs.sum())
        message = (
            f"The {name} triangle has no amounts at {_titles(book, _dates(book, triangle, gaps))} for some origins. "
            f"Its factors rest on {made} link ratios, and leave out the development across {lost} such gap"
            f"{'s' * (lost > 1)}."
        )
        remedy = "Add the amounts" + (", or view the origins as years." if book.origin_months < 12 else ".")
        severity: Severity = "warning" if 4 * lost > made else "info"
        yield finding_on(book, severity, "ratios-lost", message, remedy, exhibit=exhibit)


def _grain(book: Book, position: Position) -> Iterator[Finding]:
    periods = position.assumptions.periods
    if periods.grain or periods.development_grain:
        origins = f"The origins are added up by {periods.grain}, and link" if periods.grain else "Link"
        message = f"{origins} ratios are taken by {periods.development_grain or periods.grain}."
        yield finding_on(book, "info", "coarser-grain", message.replace("half", "half-year"), field="periods")
    if book.short_origins:
        message = f"The data has only part of {listed(book.short_origins)}, which will develop unlike a whole period."
        yield finding_on(book, "warning", "short-origin", message, "Consider excluding its ratios.", field="periods")


def _cover(position: Position) -> Iterator[Finding]:
    book, cover = position.book, position.cover
    if cover.includes_unearned:
        remedy = "Give the policy term to count the earned part alone."
        remedy = remedy if cover.earned_only else "Switch on “Earned part only” to leave those out."
        message = f"{cover.sentence} Carried loss reserves do not cover those."
        severity: Severity = "info" if cover.earned_only and position.carried is None else "warning"
        yield finding_on(book, severity, "part-earned-origin", message, remedy, origin=book.origins[-1])
    elif cover.is_partial:
        message = f"{cover.sentence} Every method, error and range is for that part."
        yield finding_on(book, "info", "part-earned-origin", message, origin=book.origins[-1])
    elif book.origin_kind != "accident":
        yield finding_on(book, "info", "origin-cover", cover.sentence)


def premium_findings(position: Position, name: str) -> Iterator[Finding]:
    """How premium that is not final was read. It is a warning only where a method with a weight rests on it."""
    book, exhibit, words = position.book, f"{position.basis}_expected", name.replace("_", " ")
    severity: Severity = "warning" if any(key.startswith(ON_PREMIUM) for key in position.weights) else "info"
    growth, stated = premium_growth(book, name), share_stated(position.cover, name)
    if growth and book.term:
        message = (
            f"The {words} of these {book.origin_kind} periods is still growing, so it is developed: that of "
            f"{book.origins[-1]} is taken as {show(stated[-1], 'percent')} of its ultimate."
        )
        yield finding_on(book, "info", "premium-developed", message, exhibit=exhibit)
    elif growth:
        message = f"The {words} goes on growing after an origin period ends, but the latest amounts are taken as final."
        remedy = "If the origins are policy or underwriting periods, say so among the assumptions, and it is developed."
        yield finding_on(book, severity, "premium-growing", message, remedy, exhibit=exhibit)
    elif whole := [book.origins[at] for at in np.flatnonzero(looks_whole(book.per_origin(name), stated))]:
        message = f"The {words} of {listed(whole)} is read as earned to date, but is of the size of a whole period's."
        remedy = "Give the part earned by the valuation."
        yield finding_on(book, severity, "premium-looks-whole", message, remedy, exhibit=exhibit)
    elif book.term and position.cover.earning == "written" and severity == "warning":
        message = f"The {words} is taken as that of the policies' whole terms. If it is earned to date, it is too low."
        remedy = "Then give the policy term among the assumptions, or the premium at each age."
        yield finding_on(book, severity, "premium-growing", message, remedy, exhibit=exhibit)
