"""Checks on what the selections have made of the answer."""

from collections.abc import Iterator

import numpy as np

from app.engines.reserving.patterns import link_ratios
from app.exhibits.formats import show
from app.findings import Finding
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.exhibits.development import factors_key
from app.studies.reserves.position import Position, Review

_LEAST_MARGIN = 0.1


def selection_checks(review: Review) -> Iterator[Finding]:
    """Each finding's `field` starts with the basis whose verdict it qualifies."""
    for position in review.headline_positions:
        for measure in position.projections:
            yield from _far_factors(position, measure)
        yield from _unreasonable_range(position)
    if "net" in review.positions and "gross" in review.positions:
        yield from _net_above_gross(review.positions["net"], review.positions["gross"])


def _far_factors(position: Position, measure: str) -> Iterator[Finding]:
    """Far is beyond the age's ratios by 0.1, and by half of the development that the nearest of them shows."""
    projection = position.projections[measure]
    ages, ratios = projection.triangle.ages, link_ratios(projection.triangle.values)
    for at, age in enumerate(ages[:-1]):
        chosen, seen = projection.choices.ages.get(age), ratios[np.isfinite(ratios[:, at]), at]
        if chosen is None or chosen.factor is None or not seen.size:
            continue
        typed, least, most = chosen.factor, float(seen.min()), float(seen.max())
        low, high = least - max(abs(least - 1) / 2, _LEAST_MARGIN), most + max(abs(most - 1) / 2, _LEAST_MARGIN)
        if low <= typed <= high:
            continue
        span = " to ".join(dict.fromkeys(show(each, "factor") for each in (least, most)))
        message = (
            f"The {position.basis} {measure} factor typed at {age}–{ages[at + 1]} months, {show(typed, 'factor')}, is "
            f"far outside that age's link ratios ({span}). It is still used."
        )
        slips = (typed / 10, typed / 100, typed / 1000, typed * 10, typed + 1)
        meant = next((each for each in slips if low <= each <= high), None)
        remedy = f"Was {meant:.6g} meant?" if meant else "Check it. If it is meant, say why in its reason."
        place = {"field": f"{projection.path}.ages.{age}.factor", "exhibit": factors_key(position, measure)}
        yield finding_on(position.book, "warning", "typed-factor-outlying", message, remedy, found=typed, **place)


def _unreasonable_range(position: Position) -> Iterator[Finding]:
    answer, chosen = answer_of(position), position.choices.reasonable_range
    if answer.indicated is None:
        return
    low, high = -np.inf if chosen.low is None else chosen.low, np.inf if chosen.high is None else chosen.high
    if not low - answer.rounding <= answer.indicated <= high + answer.rounding:
        message = (
            f"The indicated {position.basis} reserve, {show(answer.indicated)}, is outside the selected reasonable "
            "range, which is widened to reach it."
        )
        place = {"field": f"{position.basis}.reasonable_range", "exhibit": f"{position.basis}_answer"}
        yield finding_on(position.book, "warning", "outside-reasonable", message, "Select the range again.", **place)


def _net_above_gross(net: Position, gross: Position) -> Iterator[Finding]:
    if net.selected is None or gross.selected is None:
        return
    compared = {
        "reserve": (net.indicated_reserve, gross.indicated_reserve),
        "ultimate": (float(net.selected.sum()), float(gross.selected.sum())),
    }
    for name, (kept, whole) in compared.items():
        if kept is not None and whole is not None and kept - whole > max(answer_of(net).rounding, 1e-9 * abs(whole)):
            message = (
                f"The indicated net {name}, {show(kept)}, is above the gross one, {show(whole)}, so the ceded {name} "
                f"is negative: {show(whole - kept)}."
            )
            remedy = "Make the same selections on both bases, the tail above all, or check the data."
            yield finding_on(net.book, "warning", "net-above-gross", message, remedy, field="net", exhibit="position")
            return
