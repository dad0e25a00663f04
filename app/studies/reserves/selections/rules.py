"""Whose weights each origin takes: its own, those of a rule for the latest origins, or those for all origins."""

from collections.abc import Sequence
from typing import NamedTuple

from app.studies.reserves.selections.fields import BasisChoices


class Weighting(NamedTuple):
    weights: dict[str, float]
    path: str  # of the weights, within the basis's choices
    latest: int | None = None  # the rule's count of origins, where they come from one


def weightings(choices: BasisChoices, origins: Sequence[str]) -> list[Weighting]:
    """By origin. Of several rules that reach an origin, the one for the fewest applies."""
    found = []
    for origin, latest in zip(origins, rules_reaching(choices, len(origins)), strict=True):
        if own := choices.of_origin(origin).weights:
            found.append(Weighting(own, f"origins.{origin}.weights"))
        elif latest:
            found.append(Weighting(choices.latest[latest].weights, f"latest.{latest}.weights", latest))
        else:
            found.append(Weighting(choices.weights, "weights"))
    return found


def rules_reaching(choices: BasisChoices, count: int) -> list[int | None]:
    """For each of `count` origins, oldest first, the narrowest rule that reaches it."""
    return [min((each for each in choices.latest if each >= count - at), default=None) for at in range(count)]


def pinned(choices: BasisChoices, origins: Sequence[str]) -> BasisChoices:
    """The choices with the weights that these origins take made their own, so that no rule moves off them."""
    if not choices.latest:
        return choices
    own = {
        origin: choices.of_origin(origin).model_copy(update={"weights": each.weights})
        for origin, each in zip(origins, weightings(choices, origins), strict=True)
    }
    return choices.model_copy(update={"origins": choices.origins | own})


def latest_title(count: int) -> str:
    return "the latest origin" if count == 1 else f"the latest {count} origins"
