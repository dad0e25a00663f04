"""The steps, as figures, from an earlier review's ultimate to this one's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.data.statements import Statement
from app.engines.reserving.triangles import Floats, Mask
from app.findings import InputError
from app.studies.reserves.assumptions import PriorReview, ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept_book
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.position import Position, Review
from app.studies.reserves.selections.prior import Steps, last_year_end, steps


class Step(NamedTuple):
    amounts: Floats
    rows: Mask  # the origins that it applies to


@dataclass(frozen=True, eq=False)
class Bridge:
    position: Position
    then: Position  # the earlier review, rerun
    path: str  # of the assumption that records it; empty if none does
    recorded: Mapping[str, float]  # its ultimates, as they were selected
    origins: list[str]  # of both reviews
    opening: Step
    steps: dict[str, Step]  # those that apply, of: restated, experience, exposure, patterns, selections, new, retired
    closing: Step

    @property
    def totals(self) -> dict[str, float]:
        """`prior`, each step, and `current`, which is their sum."""
        every = {"prior": self.opening, **self.steps, "current": self.closing}
        return {key: float(amounts[rows].sum()) for key, (amounts, rows) in every.items()}


def bridges(
    review: Review, statements: Sequence[Statement], assumptions: ReserveAssumptions
) -> dict[Basis, list[Bridge]]:
    """By basis: the bridge from the prior review, then that from the last year end if the prior review is later."""
    book, prior = review.book, assumptions.prior
    if prior is None:
        return {}
    found = {each.position.basis: [each] for each in _since(review, statements, assumptions, prior, "prior")}
    if (opening := last_year_end(book)) < prior.valuation:
        start, path = assumptions.year_start, "year_start"
        if start is None or start.valuation != opening:
            start, path = _as_if_at(prior, opening), ""
        for each in _since(review, statements, assumptions, start, path):
            if each.then.book.valuation == opening and each.position.basis in found:
                found[each.position.basis].append(each)
    return found


def _as_if_at(prior: PriorReview, valuation: int) -> PriorReview:
    return prior.model_copy(update={"valuation": valuation, "ultimates": {}})


def _since(
    review: Review, statements: Sequence[Statement], assumptions: ReserveAssumptions, prior: PriorReview, path: str
) -> list[Bridge]:
    if prior.valuation >= review.book.valuation:
        return []
    try:
        before = kept_book(statements, None, prior.valuation, assumptions.periods)
    except InputError:
        return []
    way = steps(before, review.book, prior, assumptions.periods)
    return [
        _bridge(position, way, path, prior.ultimates.get(position.basis, {}))
        for position in review.headline_positions[::-1]
        if position.selected is not None
        and (then := way.prior.positions.get(position.basis))
        and then.selected is not None
    ]


def along(origins: Sequence[str], book: Book, values: Floats | None) -> Floats:
    """A book's figures on another list of origins; NaN where it lacks one."""
    known = dict(zip(book.origins, [] if values is None else values.tolist(), strict=False))
    return np.array([known.get(origin, np.nan) for origin in origins])


def _bridge(position: Position, way: Steps, path: str, recorded: Mapping[str, float]) -> Bridge:
    book, before = position.book, way.prior.book
    then, held, repatterned = (each.positions[position.basis] for each in (way.prior, way.experienced, way.repatterned))
    origins = list(dict.fromkeys((*before.origins, *book.origins)))
    was, stays = np.isin(origins, before.origins), np.isin(origins, book.origins)
    rerun, experienced, afresh, closing = (
        along(origins, each.book, each.selected) for each in (then, held, repatterned, position)
    )
    opening = np.array([recorded.get(origin, each) for origin, each in zip(origins, rerun.tolist(), strict=True)])
    restated = bool((np.abs(rerun - opening) > 1e-12 * np.abs(opening)).any())
    start, both = rerun if restated else opening, was & stays
    # A typed ultimate does not grow with its origin's exposure.
    earlier = along(origins, before, then.earned) / along(origins, book, held.earned)
    earning = both & (earlier < 1 - 1e-9) & np.isnan(along(origins, book, held.overrides))
    exposure = np.where(earning, experienced * (1 - earlier), 0.0)
    moves = {
        "restated": Step(rerun - opening, was & restated),
        "experience": Step(experienced - exposure - start, both),
        "exposure": Step(exposure, both & earning.any()),
        "patterns": Step(afresh - experienced, both),
        "selections": Step(closing - afresh, both),
        "new": Step(closing, ~was),
        "retired": Step(-start, ~stays),
    }
    applying = {key: step for key, step in moves.items() if step.rows.any()}
    return Bridge(position, then, path, recorded, origins, Step(opening, was), applying, Step(closing, stays))
