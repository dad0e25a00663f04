"""Suggested methods by maturity, with a weight on the benchmark."""

from math import isfinite
from typing import NamedTuple

import numpy as np

from app.engines.reserving.calibrated.experience import YEARLY_WEIGHT
from app.studies.reserves.answer.benchmark import benchmark_of, untested_on
from app.studies.reserves.position import Position
from app.studies.reserves.selections.fields import STARTING_WEIGHTS, BasisChoices

BENCHMARK = "calibrated"
OWN_SHARE = 0.4  # of the book's own methods, where it is large enough to be wholly credible
MATURE_FACTOR = 2.0  # at most this factor to ultimate, so at least half developed
_PLAUSIBLE_LEVELS = 0.01, 0.99  # wide, since a method that merely disagrees may be the one to see a shortfall
_MATERIAL_TAIL = 1.02


class _Blend(NamedTuple):
    weights: dict[str, float]
    reason: str


def suggest_weights(position: Position) -> BasisChoices:
    """The latest origin's weights stand for all, so that the next new origin gets them; the others have their own."""
    choices = position.choices
    if choices.weights != STARTING_WEIGHTS:
        return choices
    candidates = _Candidates(position)
    blends = {origin: candidates.blend(at) for at, origin in enumerate(position.book.origins)}
    general = next((each for each in reversed(blends.values()) if each), None)
    if general is None:
        return choices
    origins = dict(choices.origins)
    unruled = max(len(blends) - max(choices.latest, default=0), 0)
    for origin, blend in list(blends.items())[:unruled]:
        own = choices.of_origin(origin)
        if blend and blend.weights != general.weights and own.weights is None and own.ultimate is None:
            origins[origin] = own.model_copy(update={"weights": blend.weights, "reason": own.reason or blend.reason})
    changes: dict[str, object] = {"weights": general.weights, "origins": origins}
    reason = general.reason
    uses_cape_cod = any(key.startswith("cape_cod") for each in blends.values() if each for key in each.weights)
    if uses_cape_cod and choices.cape_cod_decay in (1, YEARLY_WEIGHT):
        changes["cape_cod_decay"] = YEARLY_WEIGHT
        reason += " Cape Cod leans on the nearest years, since rates change."
    return choices.model_copy(update=changes | {"reason": choices.reason or reason})


def _own_share(position: Position) -> tuple[float, str]:
    """The weight left to the book's own methods beside the benchmark, in tenths, and why."""
    benchmark, paid = benchmark_of(position.book, position.basis), position.projections.get("paid")
    if benchmark is None or paid is None:
        return 1.0, ""
    if unlike := untested_on(position.book, paid.triangle.ages):
        return 1.0, f"The benchmark has no weight: it is untested on {unlike}."
    if benchmark.made.evidence.books.inputs == "paid_only" and paid.tail.factor > _MATERIAL_TAIL:
        return 1.0, "The benchmark has no weight: with paid amounts alone it has no tail."
    share = round(OWN_SHARE * float(np.nan_to_num(benchmark.made.credibility[0])), 1)
    if share == OWN_SHARE:
        return share, "The benchmark, which erred least in back-tests, has the rest."
    return share, "The benchmark has the rest: the book is too thin for its own patterns to count for more."


class _Candidates:
    """Weighs a position's methods, origin by origin."""

    def __init__(self, position: Position) -> None:
        self._position = position
        self._own_share, self._why = _own_share(position)
        self._tolerated = -np.inf, np.inf
        if self._own_share < 1 and (benchmark := benchmark_of(position.book, position.basis)):
            spread = benchmark.made.reserve_range
            self._tolerated = tuple((spread.quantiles(_PLAUSIBLE_LEVELS)[0] - spread.median).tolist())

    def blend(self, at: int) -> _Blend | None:
        """One origin's weights; None where no method gives it an ultimate."""
        (keys, reason), share = self._own_methods(at), self._own_share
        if share == 1 and keys:
            return _Blend(dict.fromkeys(keys, 1 / len(keys)), f"Suggested: {reason}. {self._why}".strip())
        if not self._gives(BENCHMARK, at):
            return None
        steady = [key for key in keys if not self._strays(key, at)]
        if not (steady and share):
            cause = "the book's own patterns give no plausible ultimate" if share else "the book is too thin"
            return _Blend({BENCHMARK: 1.0}, f"Suggested: {cause}, so the benchmark stands alone.")
        strays = [self._position.methods[key].title for key in keys if key not in steady]
        left_out = "".join(f" {title}, is left out as implausible." for title in strays)
        weights = dict.fromkeys(steady, share / len(steady)) | {BENCHMARK: round(1 - share, 1)}
        return _Blend(weights, f"Suggested: {reason}.{left_out} {self._why}")

    def _own_methods(self, at: int) -> tuple[list[str], str]:
        """The methods that suit an origin's maturity and give it an ultimate, and why."""
        position, choices = self._position, self._position.choices
        if not position.projections:
            return [], ""
        measure, leading = next(iter(position.projections.items()))
        developed = [key for key, each in position.projections.items() if each.triangle.latest[at] > 0]
        ladders = [key for key in developed if self._gives(key, at)]
        if ladders and leading.origin_factors[at] <= MATURE_FACTOR:
            return ladders, f"at least half is {measure}, so the chain ladder is credible"
        ratios = choices.of_origin(position.book.origins[at]).expected_loss_ratio, choices.expected_loss_ratio
        family, title = ("cape_cod", "Cape Cod") if ratios == (None, None) else ("bf", "Bornhuetter-Ferguson")
        priced = [key for each in position.projections if self._gives(key := f"{family}_{each}", at)]
        if priced and (expected := position.estimate("expected")) is not None and expected[at] > 0:
            return priced, f"too little is {measure} to multiply up, so {title} leans on premium or exposure"
        return ladders, f"little is {measure}, but without premium or exposure there is only the chain ladder"

    def _gives(self, method: str, at: int) -> bool:
        estimate = self._position.estimate(method)
        return estimate is not None and isfinite(estimate[at])

    def _strays(self, method: str, at: int) -> bool:
        """Whether an origin's ultimate is below what is paid, or would alone take the reserve out of all likelihood."""
        own, benchmark = (np.asarray(self._position.estimate(key))[at] for key in (method, BENCHMARK))
        paid = (
            self._position.projections["paid"].triangle.latest[at] if "paid" in self._position.projections else -np.inf
        )
        return own < min(paid, benchmark) - 1e-6 or not self._tolerated[0] <= own - benchmark <= self._tolerated[1]
