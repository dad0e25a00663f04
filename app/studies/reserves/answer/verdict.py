"""The answer in words, and how far it can be trusted."""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan
from typing import Any

import numpy as np

from app.engines.reserving.triangles import divide
from app.exhibits.formats import show
from app.exhibits.model import Exhibit, KeyFigure
from app.findings import Finding
from app.studies.reserves.answer.figures import verdict_clause
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.answer.second_opinion import SecondOpinion
from app.studies.reserves.answer.wording import amount_in_words, gap_in_words
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.exhibits.answer import spread_in_words
from app.studies.reserves.exhibits.comparison import ladder_totals
from app.studies.reserves.health.costs import is_lag_book
from app.studies.reserves.health.hindsight import hindsight_of
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Projection
from app.wording import capital, listed

FEWEST_ORIGINS = 5
ERRATIC_ABOVE = 0.3  # Mack's standard error, over the reserve
UNSEEN_ABOVE = 0.1  # what is carried on origins that a method projects to nothing, over the reserve
PLAUSIBLE_TAILS = (0.95, 1.5)
_FLAGGED = {
    "typed-factor-outlying": "a typed factor is far outside its ratios",
    "pmpm-out-of-line": "a recent month's PMPM is out of line",
    "net-above-gross": "net is above gross",
    "outside-reasonable": "the indication is outside the selected reasonable range",
}


def verdict(
    review: Review, assumptions: ReserveAssumptions, opinions: Mapping[str, SecondOpinion], findings: Sequence[Finding]
) -> str:
    positions = [position for position in review.headline_positions if position.selected is not None]
    if not positions:
        return _without_history(review)
    clauses = [_clause(review.book, each, assumptions, _objections(each, opinions, findings)) for each in positions]
    if any("," in clause or ":" in clause for clause in clauses):
        return " ".join(f"{capital(clause)}." for clause in clauses)
    return f"{capital('; '.join(clauses))}."


def all_doubts(review: Review, opinions: Mapping[str, SecondOpinion], findings: Sequence[Finding]) -> dict[str, Any]:
    """For the summary: every reason for which each basis's verdict is qualified."""
    return {
        f"{each.basis}_doubts": [*_objections(each, opinions, findings), *doubts(review.book, each, each.assumptions)]
        for each in review.headline_positions
        if each.selected is not None and not np.isnan(each.selected).any()
    }


def _objections(position: Position, opinions: Mapping[str, SecondOpinion], findings: Sequence[Finding]) -> list[str]:
    """Doubts from outside the projections, which come before theirs."""
    slips = (each for each in findings if each.code == "outlying-link-ratio" and each.suggested is not None)
    mistyped = any(str(each.item).endswith(position.basis) for each in slips)
    opinion = opinions.get(position.basis)
    codes = {each.code for each in findings if (each.field or "").partition(".")[0] == position.basis}
    absent = dict.fromkeys(str(each.found or each.origin) for each in findings if each.code == "origin-missing")
    return [
        *["a figure looks mistyped"] * mistyped,
        *[f"the file has no usable figures for {listed(list(absent))}"] * bool(absent),
        *(doubt for code, doubt in _FLAGGED.items() if code in codes),
        *([opinion.objection] if opinion and opinion.objection else []),
    ]


def _without_history(review: Review) -> str:
    carried = [
        f"{amount_in_words(review.book, reserve)} {position.basis}"
        for position in review.headline_positions
        if (reserve := position.carried_reserve) is not None and reserve > 0
    ]
    answer = "Reserves cannot be estimated: no origin is seen at two successive ages."
    return f"{answer} The company carries {listed(carried)}." if carried else answer


def _clause(book: Book, position: Position, assumptions: ReserveAssumptions, objections: list[str]) -> str:
    basis = position.basis
    if position.selected is None or np.isnan(position.selected).any():
        gap = any(np.isnan(each.triangle.latest).any() for each in position.projections.values())
        cause = "an origin has no amount to develop" if gap else "a development factor is undefined and needs selecting"
        if not any(np.isnan(each.ultimate).any() for each in position.projections.values()):
            cause = "the methods that have a weight give no ultimate for some origins"
        return f"{basis} reserves cannot be estimated yet: {cause}"
    if position.carried_reserve == 0 and position.is_adequate(position.indicated_reserve or 0):
        return f"no {basis} reserve is carried, and past development indicates none"
    reasons = [*objections, *doubts(book, position, assumptions)]
    but = f", but this is uncertain: {listed(reasons[:2])}" if reasons else ""
    if position.redundancy is None or np.isnan(position.redundancy).any():
        return _indication(book, position, float(position.selected.sum())) + but
    redundancy = float(position.redundancy.sum())
    verb = "look" if reasons else "are"
    if clause := verdict_clause(answer_of(position), verb):
        return clause + but
    if position.is_adequate(redundancy):  # without payments there is no reserve to set a range about
        return f"{basis} reserves {verb} adequate{but}"
    return f"{basis} reserves {verb} {gap_in_words(book, redundancy)}{but}"


def _indication(book: Book, position: Position, ultimate: float) -> str:
    reserve, on = position.indicated_reserve, f"on an ultimate of {amount_in_words(book, ultimate)}"
    if reserve is not None and not isnan(reserve):
        if is_lag_book(book, position.basis):
            return f"{position.basis} claims incurred but not paid are {amount_in_words(book, reserve)}"
        return f"the indicated {position.basis} reserve is {amount_in_words(book, reserve)} {on}"
    if position.incurred and "incurred" in position.projections:
        ibnr = ultimate - float(position.incurred.latest.sum())
        return f"indicated {position.basis} IBNR is {amount_in_words(book, ibnr)} {on}"
    return f"the indicated {position.basis} ultimate is {amount_in_words(book, ultimate)}"


def doubts(book: Book, position: Position, assumptions: ReserveAssumptions) -> list[str]:
    """Why a position's indication should not be stated flatly, the weightiest reason first."""
    projections = list(position.projections.values())
    size = reserve_size(position)
    errors = [error for each in position.projections if not isnan(error := float(position.errors(each).total))]
    if (record := hindsight_of(position)) and (past_error := record.error(position.indicated_reserve or 0)):
        errors = [past_error]
    redundancy = abs(float(position.redundancy.sum())) if position.redundancy is not None else 0
    standing = answer_of(position).standing
    beyond_adequate = standing != "adequate" if standing else not position.is_adequate(redundancy)
    erratic = bool(errors) and min(errors) > ERRATIC_ABOVE * size + 1e-9
    thin = not projections or any(map(_is_thin, projections))
    whole_period = position.cover.includes_unearned and (
        position.carried is not None or not assumptions.earned_part_only
    )
    reasons = {
        "the data is thin": thin,
        "the paid and incurred methods disagree widely": methods_disagree(position, assumptions),
        "some origins have nothing yet to develop": _unseen_reserve(position) > UNSEEN_ABOVE * size + 1e-9,
        "the latest origin is only part earned": whole_period,
        "the indicated reserve is negative": (position.indicated_reserve or 0) < -1e-9,
        "the tail is implausible": _own_share(position) > 0 and not all(map(has_plausible_tail, projections)),
        "some origins are not evaluated at the valuation date": any(stale_origins(book, each) for each in projections),
        "development is erratic": erratic,
        "no standard error can be measured": not errors and not thin,
        "the gap is less than one standard error": not erratic and beyond_adequate and redundancy < min(errors or [0]),
    }
    return [reason for reason, holds in reasons.items() if holds]


def _own_share(position: Position) -> float:
    """The most weight that any origin puts on methods other than the benchmark."""
    if "calibrated" not in position.weights:
        return 1.0
    return float(np.nan_to_num(1 - divide(position.weights["calibrated"], sum(position.weights.values()))).max())


def reserve_size(position: Position) -> float:
    """The yardstick for differences: the larger of the two reserves or, without payments, what is left to develop."""
    reserves = [
        abs(each) for each in (position.indicated_reserve, position.carried_reserve) if each and not isnan(each)
    ]
    totals = ladder_totals(position)
    remaining = (abs(totals[key] - float(each.triangle.latest.sum())) for key, each in position.projections.items())
    return max(reserves or remaining, default=0.0)


def methods_disagree(position: Position, assumptions: ReserveAssumptions) -> bool:
    if len(position.projections) < 2:
        return False
    paid, incurred = ladder_totals(position).values()
    return abs(paid - incurred) > assumptions.disagreement_above * reserve_size(position) + 1e-9


def _unseen_reserve(position: Position) -> float:
    if position.carried is None or not position.projections:
        return 0.0
    at_zero = np.any(
        [(each.triangle.latest == 0) & position.rests_on(key) for key, each in position.projections.items()], axis=0
    )
    return float(np.nansum(position.carried.latest[at_zero]))


def _is_thin(projection: Projection) -> bool:
    """Too few origins with losses, a single link ratio at every age, or a fifth of the pairs opening at nothing."""
    triangle = projection.triangle
    ratios = triangle.pairs & (triangle.values[:, :-1] > 0)
    few = np.count_nonzero(triangle.latest > 0) < FEWEST_ORIGINS or ratios.sum(axis=0).max() < 2
    return bool(few or ratios.sum() < 0.8 * triangle.pairs.sum())


def has_plausible_tail(projection: Projection) -> bool:
    return PLAUSIBLE_TAILS[0] <= projection.tail.factor <= PLAUSIBLE_TAILS[1]


def stale_origins(book: Book, projection: Projection) -> list[str]:
    """Those still developing whose last amount is older than the valuation."""
    triangle = projection.triangle
    ages = zip(book.origins, triangle.latest_ages, book.current_ages, strict=True)
    return [origin for origin, seen, current in ages if seen < min(current, triangle.ages[-1])]


def caveats(review: Review, assumptions: ReserveAssumptions) -> list[str]:
    book, said = review.book, []
    positions = [position for position in review.headline_positions if position.selected is not None]
    for position in positions:
        if methods_disagree(position, assumptions):
            said.append(_both_methods(book, position))
    projections = [each for position in positions for each in position.projections.values()]
    starting = [each.tail for each in projections if each.choices.tail.method == "carried"]
    tails = [tail for tail in starting if not isnan(tail.factor)]
    if oldest := next((book.origins[tail.origin] for tail in tails if tail.origin is not None), None):
        nil = " It carries no further development, so the tail is 1." if all(each.factor == 1 for each in tails) else ""
        which = "The tail" if len(starting) == len(projections) else "Where none is selected, the tail"
        said.append(f"{which} leans on the company's own figure: it takes {oldest} to its carried ultimate.{nil}")
    elif tails:
        which = "There is no tail" if len(starting) == len(projections) else "Where no tail is selected, there is none"
        said.append(f"{which}: development is taken to stop at {projections[0].triangle.ages[-1]} months.")
    for position in positions:
        if typed := [book.origins[at] for at in np.flatnonzero(~np.isnan(position.overrides))]:
            said.append(f"The {position.basis} ultimate for {listed(typed)} is typed, not computed.")
    said += dict.fromkeys(position.cover.sentence for position in positions if position.cover.is_partial or book.term)
    if any(_own_share(position) < 1 for position in positions):
        said.append("The benchmark has a weight and takes no selections, so a factor or tail moves only the rest.")
    if any(position.redundancy is not None for position in positions):
        said.append(_meaning_of_adequate(positions, assumptions))
    elif positions:
        said.append("The data has no carried reserves to compare the indication with.")
    untested = [position.basis for position in review.headline_positions if position.selected is None]
    if positions and untested:
        said.append(f"{capital(untested[0])} reserves are not tested: that needs them at two or more evaluations.")
    if any(position.prior_reserve for position in positions):
        said.append("Reserves on the Prior row count in the totals as carried; they are not tested.")
    answers = [answer for answer in map(answer_of, positions) if answer.indicated is not None]
    return [*said, *dict.fromkeys(map(spread_in_words, answers))]


def _meaning_of_adequate(positions: Sequence[Position], assumptions: ReserveAssumptions) -> str:
    meaning = "“Adequate” means that the carried reserve is in the reasonable range."
    ranges = (position.choices.reasonable_range for position in positions)
    if all(len(each.model_dump(exclude={"reason"}, exclude_none=True)) == 2 for each in ranges):
        return meaning
    within = f"{assumptions.adequate_within * 100:g}%"
    return f"{meaning} Until one is selected, that is where Indicated is within {within} of Carried."


def _both_methods(book: Book, position: Position) -> str:
    totals = ladder_totals(position)
    if position.carried is None or np.isnan(position.carried.latest).any():
        paid, incurred = (amount_in_words(book, amount) for amount in totals.values())
        return f"The {position.basis} ultimate is {paid} by the paid method and {incurred} by the incurred."
    paid, incurred = (gap_in_words(book, float(position.carried.latest.sum()) - amount) for amount in totals.values())
    return f"{capital(position.basis)} reserves are {paid} by the paid method and {incurred} by the incurred."


def key_figures(review: Review, exhibits: Sequence[Exhibit]) -> list[KeyFigure]:
    labels = {
        "carried_reserve": "carried reserve",
        "indicated_reserve": "indicated reserve",
        "indicated_ibnr": "indicated IBNR",
        "redundancy": "redundancy (shortfall)",
    }
    found, made = [], {exhibit.key: exhibit for exhibit in exhibits}
    overview = made["position"]
    for position in review.headline_positions:
        row = overview.row(position.basis)
        shown = labels if "redundancy" in row.values else {"selected": "indicated ultimate", **labels}
        for key, label in shown.items():
            if key in row.values:
                share = row.values.get("share") if key == "redundancy" else None
                note = f"{show(abs(share), 'percent')} of the carried reserve" if isinstance(share, float) else None
                formula = f"[{overview.key}!{key}@{row.key}]"
                found.append(KeyFigure(label=f"{row.label} {label}", value=row.values[key], note=note, formula=formula))
        if ranges := made.get(f"{position.basis}_answer"):
            found += _range_figures(row.label, ranges)
    return found


def _range_figures(basis: str, ranges: Exhibit) -> Iterator[KeyFigure]:
    wanted = (
        ("chance", "carried", "chance that carried is enough", None),
        ("reserve", "benchmark", "benchmark", "takes no selections"),
        ("reserve", "low", "reasonable range, low", None),
        ("reserve", "high", "reasonable range, high", None),
        ("reserve", "p5", "range of outcomes, low", "5th percentile"),
        ("reserve", "p95", "range of outcomes, high", "95th percentile"),
    )
    rows = {row.key: row.values for row in ranges.rows}
    for column, row, label, note in wanted:
        if column in rows.get(row, {}):
            format, formula = "percent:0" if column == "chance" else "amount", f"[{ranges.key}!{column}@{row}]"
            yield KeyFigure(
                label=f"{basis} {label}", value=rows[row][column], format=format, note=note, formula=formula
            )
