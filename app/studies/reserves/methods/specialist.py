"""The methods that come from `chainladder`. They are slow, so they run only when asked for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.engines.reserving import methods, patterns, specialist
from app.engines.reserving.triangles import Floats, increments, latest, latest_index
from app.exhibits.build import Part, figures, fitted
from app.exhibits.formats import show
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.exhibits.selection import section_of
from app.studies.reserves.exhibits.tables import by_origin, derived_triangle
from app.studies.reserves.position import Method, Position, triangle_of
from app.studies.reserves.projection import Projection, Tail, Triangle
from app.studies.reserves.selections.patterns import select_pattern
from app.wording import capital, listed

_MEASURES = ("paid", "incurred")
_REGULAR = "whose ages step by one origin period and end on one diagonal"


@dataclass(frozen=True)
class Family:
    key: str
    title: str
    needs: str
    paragraph: str
    counts: tuple[str, ...] | None  # None if it reads one loss triangle; otherwise both, and these claim counts
    to_last_age: Callable[[Position, str, list[Floats]], Floats]


def _is_regular(position: Position, triangle: Triangle) -> bool:
    size, width = triangle.values.shape
    period = position.book.origin_months
    if triangle.off_cycle or triangle.ages != tuple(range(period, period * width + 1, period)):
        return False
    diagonal = np.minimum(np.arange(size)[::-1], width - 1)
    return 3 <= width <= size <= specialist.MOST_ORIGINS and bool((latest_index(triangle.values) == diagonal).all())


def _inputs(family: Family, measure: str, position: Position) -> list[Floats] | None:
    measures = (measure,) if family.counts is None else _MEASURES
    if any(each not in position.projections for each in measures):
        return None
    if family.counts and position.incurred_includes_bulk:
        return None
    triangles = [position.projections[each].triangle for each in measures]
    for name in family.counts or ():
        if (counts := triangle_of(position.book, name)) is None:
            return None
        triangles.append(counts)
    usable = all(_is_regular(position, each) and each.ages == triangles[0].ages for each in triangles)
    return [each.values for each in triangles] if usable else None


def _clark(position: Position, _: str, inputs: list[Floats]) -> Floats:
    [triangle] = inputs
    if (increments(triangle) < 0).any():
        return np.full(len(triangle), np.nan)
    to_last = patterns.to_ultimate(specialist.clark_factors(triangle, position.choices.clark_curve))
    return methods.chain_ladder(latest(triangle), to_last[latest_index(triangle)])


def _munich(_: Position, measure: str, inputs: list[Floats]) -> Floats:
    return np.asarray(specialist.munich(*inputs)[_MEASURES.index(measure)])


def _restated(position: Position, measure: str, inputs: list[Floats]) -> Floats:
    """The triangle with its latest square restated. Older origins keep their last cell and give no ratios."""
    size, width = inputs[0].shape
    trend = (1 + position.choices.severity_trend) ** (position.book.origin_months / 12) - 1
    paid, incurred, reported, closed = (each[size - width :] for each in inputs)
    which, restated = _MEASURES.index(measure), np.full((size, width), np.nan)
    restated[size - width :] = specialist.berquist_sherman(paid, incurred, reported, closed, trend)[which]
    original = inputs[which]
    last = np.arange(size), latest_index(original)
    restated[last] = original[last]
    return restated


def _berquist_sherman(position: Position, measure: str, inputs: list[Floats]) -> Floats:
    projection = position.projections[measure]
    triangle = Triangle(projection.triangle.name, projection.triangle.ages, _restated(position, measure, inputs))
    pattern = select_pattern(position.book, triangle, projection.choices.model_copy(update={"ages": {}}))
    return Projection(triangle, pattern, Tail()).ultimate


def _estimate(family: Family, measure: str, position: Position) -> Floats | None:
    inputs = _inputs(family, measure, position)
    if inputs is None:
        return None
    return family.to_last_age(position, measure, inputs) * position.projections[measure].tail.factor


def _workings(family: Family, measure: str, position: Position) -> Part:
    inputs, projection = _inputs(family, measure, position) or [], position.projections[measure]
    book, section, key = position.book, section_of(position), f"{position.basis}_{family.key}_{measure}"
    at_last, triangle = family.to_last_age(position, measure, inputs), projection.triangle
    tail = f"[{factors_key(position, measure)}!{triangle.ages[-1]}@selected]"
    to_date = f"[{ultimate_key(position, measure)}!latest]"
    columns = [
        figures("latest", f"{capital(measure)} to date", triangle.latest, to_date, True),
        fitted("at_last_age", f"At {triangle.ages[-1]} months", at_last),
        figures("tail", "Selected tail", np.full(len(at_last), projection.tail.factor), tail, format="factor"),
        figures("ultimate", "Ultimate", at_last * projection.tail.factor, "[at_last_age]*[tail]", True),
    ]
    title = f"{capital(position.basis)} {measure}: {family.title}"
    part = Part([by_origin(key, title, section, book, columns)], methods=[family.paragraph])
    if family.counts:
        values = np.full((len(book.origins), len(book.ages)), np.nan)
        values[:, np.isin(book.ages, triangle.ages)] = _restated(position, measure, inputs)
        title += ", restated triangle"
        restated = derived_triangle(f"{key}_restated", title, section, book, values, lambda *_: "")
        modelled = [column.model_copy(update={"source": "fitted"}) for column in restated.columns]
        part.exhibits.append(restated.model_copy(update={"columns": modelled, "units": book.units}))
    part.findings += _findings(family, measure, position, inputs, key)
    return part


def _findings(family: Family, measure: str, position: Position, inputs: list[Floats], key: str) -> Iterator[Finding]:
    book, ages = position.book, position.projections[measure].triangle.ages
    name, answer = f"{family.title} on {position.basis} {measure}", family.to_last_age(position, measure, inputs)
    falls = np.argwhere(increments(inputs[0]) < 0).tolist() if family.key == "clark" else []
    if falls:
        cells = listed([f"{book.origins[origin]} at {ages[at]} months" for origin, at in falls])
        message = f"{name} cannot be fitted: its growth curve only rises, and the amount falls for {cells}."
        remedy, first = "Use the chain ladder, which takes falls as they are.", book.origins[falls[0][0]]
        yield finding_on(book, "warning", "negative-increment", message, remedy, origin=first, exhibit=key)
        return
    if np.isnan(answer).any():
        origins = listed([book.origins[at] for at in np.flatnonzero(np.isnan(answer))])
        message = (
            f"{name} gives no ultimate for {origins}: the library cannot get past the zeros or gaps in the triangles."
        )
        yield finding_on(book, "warning", "method-failed", message, "Use another method there.", exhibit=key)
    if not _has_zeros(family, inputs):
        return
    nudged = family.to_last_age(position, measure, [_nudged(each, at) for at, each in enumerate(inputs)])
    gaps = np.nan_to_num(np.abs(answer - nudged))
    remaining = np.nansum(np.abs(answer - position.projections[measure].triangle.latest))
    if gaps.sum() > 0.005 * remaining + 1e-6 * np.nansum(np.abs(answer)):
        worst = int(gaps.argmax())
        as_missing = float(answer[worst])
        message = (
            f"{name} comes from the chainladder library, which reads zeros as missing. That changes the answer, most "
            f"for {book.origins[worst]}: {show(as_missing)} at the last age as shown, but {show(float(nudged[worst]))} "
            "with the zeros as tiny amounts."
        )
        remedy = "Prefer the chain ladder here, which counts a zero as an observation."
        yield finding_on(book, "warning", "zeros-read-as-missing", message, remedy, found=as_missing, exhibit=key)


def _has_zeros(family: Family, inputs: list[Floats]) -> bool:
    """Whether there are zeros among the amounts, or among the differences that the method takes."""
    derived = [increments(inputs[0])] if family.key == "clark" else []
    if family.counts:
        derived = [inputs[1] - inputs[0], inputs[2] - inputs[3]]
    return any((each == 0).any() for each in (*inputs, *derived))


def _nudged(triangle: Floats, place: int) -> Floats:
    """The triangle plus a trace that grows with age, larger for incurred and reported than for paid and closed."""
    trace = 1e-9 * np.nanmax(np.abs(triangle)) * (2 if place in (1, 2) else 1)
    return np.asarray(triangle + trace * np.arange(1, triangle.shape[1] + 1))


_FAMILIES = [
    Family(
        "clark",
        "Clark",
        f"a triangle {_REGULAR}",
        "Clark. A growth curve is fitted to the increments by maximum likelihood, through the chainladder library, and "
        "followed to the last age. The selected tail is then applied; selected factors and exclusions are not.",
        None,
        _clark,
    ),
    Family(
        "munich",
        "Munich",
        f"paid and incurred triangles {_REGULAR}",
        "Munich chain ladder. Each origin's factors move with its ratio of paid to incurred, through the chainladder "
        "library, from all-year volume-weighted factors. The selected tail is then applied.",
        (),
        _munich,
    ),
    Family(
        "berquist_sherman",
        "Berquist-Sherman",
        f"triangles of paid, incurred, and reported and closed claims {_REGULAR}",
        "Berquist-Sherman. Past payments are restated to the latest closing rates, and past case reserves to the "
        "latest average less the severity trend, through the chainladder library. Each restated triangle is developed "
        "with the selected average, exclusions and tail, but not the choices made age by age.",
        ("claims_reported", "claims_closed"),
        _berquist_sherman,
    ),
]
METHODS = [
    Method(
        f"{family.key}_{measure}",
        family.title,
        capital(measure),
        family.needs,
        partial(_estimate, family, measure),
        f"{{basis}}_{family.key}_{measure}!ultimate",
        partial(_workings, family, measure),
        on_request=True,
        order=200,
    )
    for family in _FAMILIES
    for measure in _MEASURES
]
