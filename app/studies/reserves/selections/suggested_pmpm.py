"""The suggested tail and method for a health plan's lag triangle."""

import numpy as np

from app.studies.reserves.health.costs import is_lag_book
from app.studies.reserves.position import Position
from app.studies.reserves.selections.fields import STARTING_WEIGHTS, BasisChoices, TailChoice

_REASON = (
    "Suggested: completion factors for the months that reach the completion threshold, and the expected PMPM for the "
    "rest, whose few payments say little."
)


def suggest_no_tail(position: Position) -> BasisChoices:
    """The choices with no paid tail, where months have outlived the last lag. A curve would reopen every one."""
    choices, book = position.choices, position.book
    if choices.paid.tail != TailChoice() or position.carried or not is_lag_book(book, position.basis):
        return choices
    if book.current_ages[0] <= (last := position.projections["paid"].triangle.ages[-1]):
        return choices
    tail = TailChoice(factor=1.0, reason=f"Suggested: the older months show no payment after lag {last - 1}.")
    return choices.model_copy(update={"paid": choices.paid.model_copy(update={"tail": tail})})


def suggest_pmpm(position: Position) -> BasisChoices:
    """The choices with all weight on the PMPM method. It picks its months by completion, so this outlasts a close."""
    choices, estimate = position.choices, position.estimate("pmpm")
    if choices.weights != STARTING_WEIGHTS or estimate is None or np.isnan(estimate).any():
        return choices
    return choices.model_copy(update={"weights": {"pmpm": 1.0}, "reason": choices.reason or _REASON})
