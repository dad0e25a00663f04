"""The selections that a careful actuary would start from. Each is an ordinary selection, with its reason."""

from collections.abc import Callable

from app.studies.reserves.analysis import position_of
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.recipes import BASES
from app.studies.reserves.position import Position
from app.studies.reserves.selections.fields import STARTING_WEIGHTS, BasisChoices, ReasonableRange

Step = Callable[[Position], BasisChoices]


def suggest(book: Book, assumptions: ReserveAssumptions) -> ReserveAssumptions:
    """The assumptions with suggestions written in wherever nothing is selected, and `start` spent."""
    assumptions = assumptions.model_copy(update={"start": "chain_ladder"})
    for basis in BASES:
        position = position_of(book, basis, assumptions)
        for step in STEPS:
            if position and position.projections and (choices := step(position)) != position.choices:
                assumptions = assumptions.model_copy(update={basis: choices})
                position = position_of(book, basis, assumptions)
    return assumptions


def started(book: Book, assumptions: ReserveAssumptions) -> ReserveAssumptions:
    """The assumptions to analyse: with the suggestions written in, if `start` asks for them."""
    return suggest(book, assumptions) if assumptions.start == "suggested" else assumptions


def is_untouched(assumptions: ReserveAssumptions) -> bool:
    """Whether nothing has been selected that could move an indicated reserve."""
    idle = {"reasonable_range": ReasonableRange(), "also_run": []}
    chosen = (assumptions.of_basis(basis).model_copy(update=idle) for basis in BASES)
    return assumptions.start == "chain_ladder" and all(each == BasisChoices() for each in chosen)


def _weights(position: Position) -> BasisChoices:
    if position.choices.weights != STARTING_WEIGHTS or position.estimate("calibrated") is None:
        return position.choices
    return position.choices.model_copy(update={"weights": {"calibrated": 1.0}, "reason": "Suggested: the benchmark."})


STEPS: list[Step] = [_weights]
