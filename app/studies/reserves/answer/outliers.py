"""The estimates that are several times the others, each with the origin and the figure that make it so."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.engines.reserving.triangles import Floats, divide
from app.exhibits.formats import show
from app.findings import Finding, Severity
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.position import Method, Position

TIMES = 3  # a reserve this many times the median's, or as far from it on the other side
MATERIAL = 0.25  # of the median ultimate: a small reserve is easily trebled


class Outlier(NamedTuple):
    method: Method
    ultimate: float
    median: float  # of the other methods' totals
    origin: int  # the one that adds most to the gap


def outliers(position: Position, methods: Sequence[Method]) -> list[Outlier]:
    """Among the methods with a total, where there are at least three."""
    to_date = position.paid or position.incurred
    estimates = {each: np.asarray(position.ultimate(each.key), dtype=float) for each in methods}
    whole = {method: each for method, each in estimates.items() if np.isfinite(each).all()}
    if to_date is None or len(whole) < 3:
        return []
    found = []
    for method, own in whole.items():
        others = np.array([each for other, each in whole.items() if other is not method])
        median = float(np.median(others.sum(axis=1)))
        gap, reserve = own.sum() - median, median - np.nansum(to_date.latest)
        if abs(gap) > max((TIMES - 1) * abs(reserve), MATERIAL * abs(median), 1e-9):
            origin = int(((own - np.median(others, axis=0)) * np.sign(gap)).argmax())
            found.append(Outlier(method, float(own.sum()), median, origin))
    return found


def outlier_findings(position: Position, methods: Sequence[Method]) -> Iterator[Finding]:
    """A warning where the selection rests on the estimate, and otherwise a note."""
    for method, ultimate, median, at in outliers(position, methods):
        origin, weighted = position.book.origins[at], bool(position.rests_on(method.key)[at])
        message = (
            f"{method.title} is far from the other {position.basis} methods: an ultimate of {show(ultimate)} against "
            f"their median of {show(median)}. The largest gap is in {origin}, where {_reason(position, method, at)}."
        )
        severity: Severity = "warning" if weighted else "info"
        remedy = f"Check its workings, or take its weight off {origin}." if weighted else None
        exhibit = f"{position.basis}_methods"
        yield finding_on(
            position.book, severity, "method-outlier", message, remedy, origin=origin, found=ultimate, exhibit=exhibit
        )


def _reason(position: Position, method: Method, at: int) -> str:
    """The figure in the method's own workings that drives an origin's estimate."""
    ultimate = float(np.asarray(position.ultimate(method.key))[at])
    measure = method.variant.lower() or next(iter(position.projections), "")
    if (projection := position.projections.get(measure)) is None or method.key == "expected":
        return f"the expected ratio times the premium or exposure is {show(ultimate)}, whatever the losses so far"
    latest, factor = float(projection.triangle.latest[at]), float(position.factors(measure)[at])
    to_date, own = f"{show(latest)} {measure}", _factor(divide(ultimate, latest))
    if method.key == measure and latest == 0:
        return f"nothing is {measure}, so there is nothing to develop"
    if method.key == "case_outstanding":
        case = position.projections["incurred"].triangle.latest[at] - latest
        return f"the two patterns turn case reserves of {show(float(case))} into an unpaid of {show(ultimate - latest)}"
    if method.key == "counts_averages" and (both := position.counts_and_averages):
        claims, average = both.claims, both.average_paid
        return (
            f"it develops {show(float(claims.triangle.latest[at]))} claims by {_factor(claims.origin_factors[at])} and "
            f"their average payment by {_factor(average.origin_factors[at])}"
        )
    if method.key == measure:
        return f"{to_date} is multiplied by {own}, {_largest_step(position, measure, at)}"
    if method.key.startswith(("bf_", "benktander_", "cape_cod_")):
        share = show(float(1 - divide(1, factor)), "percent")
        return f"the {measure} pattern leaves {share} of expected losses to come, which adds {show(ultimate - latest)}"
    cause = next((each for start, each in _CAUSES.items() if method.key.startswith(start)), "the model")
    plain = float(projection.ultimate[at] * position.earned[at])
    if abs(ultimate - plain) <= MATERIAL * abs(plain):
        return f"it follows the {measure} chain ladder, which takes {to_date} to {show(plain)}"
    beside = "too thin a history for the chain ladder" if np.isnan(plain) else f"the chain ladder gives {show(plain)}"
    return f"{cause} takes {to_date} to {show(ultimate)} ({beside})"


_CAUSES = {
    "clark": "the fitted curve",
    "munich": "the correction for an unusual ratio of paid to incurred",
    "berquist": "the restated history",
    "frequency": "the product of claims and their average cost",
    "disposal": "the cost of the claims still to close",
    "inflation": "the change in inflation",
    "large": "adding back the large losses",
}


def _largest_step(position: Position, measure: str, at: int) -> str:
    """The factor ahead of an origin that is furthest from 1, with the volume behind it."""
    projection = position.projections[measure]
    triangle, steps = projection.triangle, np.append(projection.pattern.factors, projection.tail.factor)
    ahead = np.append(np.array(triangle.ages[1:]) > triangle.latest_ages[at], True)
    step = int(np.where(ahead, np.nan_to_num(np.abs(steps - 1)), -1).argmax())
    if step == len(steps) - 1:
        return f"which includes a tail of {_factor(steps[step])}"
    volume = float(triangle.values[projection.pattern.used[:, step], step].sum())
    ages = f"{triangle.ages[step]}–{triangle.ages[step + 1]} months"
    return f"which includes {_factor(steps[step])} at {ages}, where the history has {show(volume)} to go on"


def _factor(value: Floats | float) -> str:
    return show(float(value), "factor") if np.isfinite(value) else "an undefined factor"
