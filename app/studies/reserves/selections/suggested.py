"""The selections that a careful actuary would start from. Each is an ordinary selection, with its reason.

A step looks at a position and gives its choices with one kind of suggestion added. None replaces a selection.
"""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

from app.studies.reserves.analysis import position_of
from app.studies.reserves.answer.verdict import PLAUSIBLE_TAILS, has_plausible_tail
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data import industry
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.recipes import BASES, Basis
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Projection, Rule
from app.studies.reserves.selections.fields import (
    STARTING_WEIGHTS,
    BasisChoices,
    OriginChoice,
    ReasonableRange,
    TailChoice,
)
from app.studies.reserves.selections.patterns import select_tail
from app.studies.reserves.selections.suggested_pmpm import suggest_no_tail, suggest_pmpm
from app.studies.reserves.selections.suggested_weights import BENCHMARK, suggest_weights

Step = Callable[[Position], BasisChoices]
YEARS_AVERAGED = 10
_UNSELECTED = BasisChoices()
_REASONS: dict[str, Any] = {measure: {"reason": True, "tail": {"reason"}} for measure in ("paid", "incurred")}
_RUN_OFF = 1.005  # a last factor below this leaves no tail worth fitting


def suggest(
    book: Book, assumptions: ReserveAssumptions, bases: Iterable[Basis] | None = None, replace: bool = False
) -> ReserveAssumptions:
    """The assumptions with suggestions written in wherever nothing is selected, and `start` spent.

    The bases are those of the answer, unless given. With `replace`, their averages, tails and weights are cleared
    first; typed factors, exclusions, loss ratios and overrides stay.
    """
    assumptions = assumptions.model_copy(update={"start": "chain_ladder"})
    for basis in bases or _answered(book):
        if replace:
            assumptions = assumptions.model_copy(update={basis: _cleared(assumptions.of_basis(basis))})
        position = position_of(book, basis, assumptions)
        for step in STEPS:
            if position is None or not can_suggest(position):
                break
            before, choices = position.choices, step(position)
            assumptions = assumptions.model_copy(update={basis: choices})
            if step is STEPS[-1] or choices.model_dump(exclude=_REASONS) == before.model_dump(exclude=_REASONS):
                position = dataclasses.replace(position, assumptions=assumptions)  # nothing to work out again
            else:
                position = position_of(book, basis, assumptions)
    return assumptions


def started(book: Book, assumptions: ReserveAssumptions) -> ReserveAssumptions:
    """The assumptions to analyse: with the suggestions written in, if `start` asks for them."""
    return suggest(book, assumptions) if assumptions.start == "suggested" else assumptions


def can_suggest(position: Position) -> bool:
    """Whether there is a triangle to develop or, failing that, a benchmark."""
    return bool(position.projections) or position.estimate(BENCHMARK) is not None


def is_untouched(assumptions: ReserveAssumptions) -> bool:
    """Whether nothing has been selected that could move an indicated reserve."""
    idle = {"reasonable_range": ReasonableRange(), "also_run": []}
    chosen = (assumptions.of_basis(basis).model_copy(update=idle) for basis in BASES)
    return assumptions.start == "chain_ladder" and all(each == _UNSELECTED for each in chosen)


def _answered(book: Book) -> list[Basis]:
    """Net and gross. Ceded losses are only a check on them, unless they are all there is."""
    measures = ("paid", "incurred", "carried")
    held = [basis for basis in BASES if any(book.triangle(f"{basis}_{each}") is not None for each in measures)]
    return [basis for basis in held if basis != "ceded"] or held


def _cleared(choices: BasisChoices) -> BasisChoices:
    unselected = {**Rule()._asdict(), "reason": "", "tail": TailChoice()}
    changes = {measure: getattr(choices, measure).model_copy(update=unselected) for measure in ("paid", "incurred")}
    typed = {origin: own.model_copy(update={"weights": None}) for origin, own in choices.origins.items()}
    origins = {origin: own for origin, own in typed.items() if own != OriginChoice(reason=own.reason)}
    reason = choices.reason if choices.expected_loss_ratio is not None else ""
    weights = {"weights": STARTING_WEIGHTS, "latest": {}, "origins": origins}
    return choices.model_copy(update={**changes, **weights, "reason": reason})


def _for_each_triangle(suggestion: Callable[[Position, Projection], dict[str, Any]]) -> Step:
    def step(position: Position) -> BasisChoices:
        changes = {
            measure: getattr(position.choices, measure).model_copy(update=suggestion(position, each))
            for measure, each in position.projections.items()
        }
        return position.choices.model_copy(update=changes)

    return step


def _average(position: Position, projection: Projection) -> dict[str, Any]:
    if Rule.of(projection.choices) != Rule() or projection.choices.reason:
        return {}
    window = YEARS_AVERAGED * 12 // position.book.origin_months
    if projection.triangle.pairs.sum(axis=0).max() > window:
        reason = f"Suggested: weighted by volume over {YEARS_AVERAGED} years. Older ratios say little about today."
        return {"latest": window, "reason": reason}
    return {"reason": "Suggested: all ratios, weighted by volume, so that no small or odd origin sets a factor."}


def _tail(position: Position, projection: Projection) -> dict[str, Any]:
    if projection.choices.tail != TailChoice():
        return {}
    book, triangle, oldest = position.book, projection.triangle, projection.tail.origin
    if oldest is not None and has_plausible_tail(projection):
        reason = f"Suggested: what is carried for {book.origins[oldest]} is the book's only evidence of later years."
        return {"tail": TailChoice(reason=reason)}
    lack = "nothing is carried" if oldest is None else f"what is carried for {book.origins[oldest]} is no guide"
    if book.line in industry.LINES and book.origin_months == 12 and triangle.ages[-1] <= industry.AGES[-1]:
        return {
            "tail": TailChoice(method="industry", reason=f"Suggested: {lack}, so the line's industry tail is used.")
        }
    if not projection.pattern.factors[-1] > _RUN_OFF:
        why = "the last factor shows no growth to extend"
    else:
        curve = TailChoice(method="exponential", reason=f"Suggested: {lack}, so the factors' own decay is extended.")
        if 1 <= select_tail(book, triangle, projection.pattern, curve, projection.path).factor <= PLAUSIBLE_TAILS[1]:
            return {"tail": curve}
        why = "no curve gives a plausible tail. Losses are still growing at the last age, so select one if you can"
    return {"tail": TailChoice(factor=1.0, reason=f"Suggested: {lack}, and {why}.")}


STEPS: list[Step] = [
    _for_each_triangle(_average),
    suggest_no_tail,
    _for_each_triangle(_tail),
    suggest_pmpm,
    suggest_weights,
]
