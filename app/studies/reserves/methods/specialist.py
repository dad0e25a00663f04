"""Clark, Munich and Berquist-Sherman. They run only when asked for, and each says what it could not do."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from app.engines.reserving import berquist_sherman, clark, methods, munich, patterns
from app.engines.reserving.triangles import Floats, Mask, divide, increments, latest_index
from app.exhibits.build import Part, figures, fitted
from app.exhibits.formats import show
from app.findings import Severity
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.exhibits.selection import section_of
from app.studies.reserves.exhibits.tables import by_origin, derived_triangle
from app.studies.reserves.position import Method, Position, triangle_of
from app.studies.reserves.projection import Projection, Tail, Triangle
from app.studies.reserves.selections.patterns import select_pattern
from app.wording import capital, listed

_MEASURES = ("paid", "incurred")
_OTHER = "Use another method there."


@dataclass(frozen=True)
class Remark:
    """A finding, whose message follows the method's name."""

    severity: Severity
    code: str
    message: str
    remedy: str | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    at_last_age: Floats  # by origin, for whole periods
    remarks: list[Remark]
    notes: list[str] = field(default_factory=list)  # for the exhibit
    restated: Floats | None = None


@dataclass(frozen=True, eq=False)
class Family:
    key: str
    title: str
    needs: tuple[str, str]  # on paid, and on incurred
    paragraph: str
    run: Callable[[Position, str], Outcome | None]


def _origins(position: Position, wanted: Mask) -> str:
    return listed([position.book.origins[at] for at in np.flatnonzero(wanted)])


def _cells(position: Position, triangle: Triangle, cells: Iterable[Iterable[int]]) -> str:
    return listed([f"{position.book.origins[origin]} at {triangle.ages[at]} months" for origin, at in cells])


def _on_ages(triangle: Triangle, ages: tuple[int, ...]) -> Floats:
    """A triangle's history at another's ages."""
    values = np.full((len(triangle.values), len(ages)), np.nan)
    values[:, np.isin(ages, triangle.ages)] = triangle.values[:, np.isin(triangle.ages, ages)]
    return values


def _past_last_age(projection: Projection, at_last_age: Floats) -> Floats:
    """An interim diagonal can take an origin past the last age, where only the rest of the tail is left to apply."""
    past = np.array(projection.triangle.latest_ages) > projection.triangle.ages[-1]
    return np.where(past, divide(projection.ultimate, projection.tail.factor), at_last_age)


def _undefined(position: Position, triangle: Triangle, at_last_age: Floats, factors: Floats) -> list[Remark]:
    """Why origins have no estimate, where the method itself did not fail."""
    absent = np.isnan(triangle.latest)
    ages = listed([triangle.ages[at] for at in np.flatnonzero(np.isnan(factors))])
    waiting = f"no factor can be averaged from {ages} months" if ages else "the other triangle lacks what it needs"
    causes = (("the triangle has no amount there", absent), (waiting, np.isnan(at_last_age) & ~absent))
    return [
        Remark("warning", "method-failed", f"gives no ultimate for {_origins(position, where)}: {cause}.", _OTHER)
        for cause, where in causes
        if where.any()
    ]


_CLARK_FAILURES = {
    "too-few-ages": "its curve has two parameters, and so needs three ages",
    "no-amounts": "no origin stands above zero",
    "no-maximum": "the search found no maximum of the likelihood from any of its starting points",
}


def _clark(position: Position, measure: str) -> Outcome | None:
    if (projection := position.projections.get(measure)) is None:
        return None
    triangle, values = projection.triangle, projection.triangle.values
    growth = clark.fit(values, triangle.ages, position.choices.clark_curve, position.book.origin_months)
    on_balance = np.minimum(clark.movements(values), 0).sum(axis=0)[1:]
    falls = _cells(position, triangle, np.argwhere((increments(values) < 0) & (on_balance < 0)))
    falls = falls or f"the ages up to {listed([triangle.ages[at] for at in np.flatnonzero(on_balance < 0)])} months"
    chain_ladder = "Use the chain ladder, which takes falls as they are."
    if growth.failure:
        if growth.failure == "falls":
            message = f"cannot be fitted: its curve only rises, and with the falls for {falls} no best fit was found."
            remark = Remark("warning", "negative-increment", message, chain_ladder)
        else:
            message = f"cannot be fitted: {_CLARK_FAILURES[growth.failure]}."
            remark = Remark("warning", "method-failed", message, "Use another method.")
        return Outcome(np.full(len(values), np.nan), [remark])

    to_last = divide(growth.share(triangle.ages[-1:]), growth.share(triangle.latest_ages))
    at_last = _past_last_age(projection, methods.chain_ladder(triangle.latest, to_last))
    remarks = _undefined(position, triangle, np.zeros(len(values)), np.empty(0))
    if -on_balance.sum() > 0.05 * np.nansum(np.abs(at_last - triangle.latest)):
        message = f"projects only rises, though amounts fall on balance at some ages: see {falls}."
        remarks.append(Remark("warning", "negative-increment", message, chain_ladder))
    plain = patterns.to_ultimate(patterns.volume_weighted(values, triangle.pairs))
    before = np.searchsorted(triangle.ages, triangle.latest_ages, side="right") - 1
    if (far := (to_last > 3 * np.fmax(plain[before], 1)) & (before >= 0) & (triangle.latest != 0)).any():
        message = (
            f"develops {_origins(position, far)} by up to {show(float(to_last[far].max()), 'factor')}, over three "
            "times what the link ratios support: the curve does not fit the early ages."
        )
        remarks.append(Remark("warning", "method-outlier", message, _OTHER))
    seen = ~np.isnan(values)
    gaps = ~seen & np.logical_or.accumulate(seen, axis=1) & (np.arange(seen.shape[1]) < latest_index(values)[:, None])
    if gaps.any():
        cells = _cells(position, triangle, np.argwhere(gaps))
        message = f"has no amount for {cells}, and takes the movement across a gap as one increment."
        remarks.append(Remark("info", "method-adjusted", message))
    if (below := triangle.latest < 0).any():
        message = f"is fitted without {_origins(position, below)}, where the amount is below zero."
        remarks.append(Remark("info", "method-adjusted", message))
    reached = float(growth.share(triangle.ages[-1:])[0])
    scale = f"θ = {show(growth.theta, 'factor')} months" if reached > 1e-3 else "no finite θ: it does not level off"
    note = f"The curve has ω = {show(growth.omega, 'factor')} and {scale}."
    return Outcome(at_last, remarks, [f"{note} It reaches {show(reached, 'percent')} at the last age."])


def _munich(position: Position, measure: str) -> Outcome | None:
    if len(position.projections) < 2:
        return None
    pair, which = [position.projections[each] for each in _MEASURES], _MEASURES.index(measure)
    triangle = pair[which].triangle
    history = np.array([_on_ages(each.triangle, triangle.ages) for each in pair])
    if not patterns.pairs(history.sum(axis=0)).any():
        return None
    model = munich.fit(history)
    known = np.array(
        [_brought_forward(*each, triangle.ages) for each in zip(pair, history, model.factors, strict=True)]
    )
    full = model.completed(known)
    at_last = _past_last_age(pair[which], full[which, :, -1])
    remarks = _undefined(position, triangle, at_last, model.factors[which])
    projected = np.arange(len(triangle.ages)) > latest_index(known)[..., None]
    is_positive = np.all([each.triangle.latest >= 0 for each in pair], axis=0)
    if (broken := (projected & (full < 0)).any(axis=(0, 2)) & is_positive).any():
        cause = "a negative factor" if (model.factors < 0).any() else "the correction for an unusual ratio of the two"
        message = f"gives no ultimate for {_origins(position, broken)}: {cause} takes paid or incurred below zero."
        remarks.append(Remark("warning", "method-failed", message, _OTHER))
    correlation = float(model.correlations[which])
    notes = [] if np.isnan(correlation) else [f"The correlation λ is {show(correlation, 'factor')}."]
    if np.isnan(correlation):
        message = "equals the chain ladder: the link ratios, or the ratios of paid to incurred, show no scatter to use."
        remarks.append(Remark("info", "method-adjusted", message))
    elif correlation < 0:
        message = "finds a negative correlation, so its correction drives paid and incurred apart."
        remarks.append(Remark("info", "method-adjusted", message, "Prefer the chain ladder."))
    return Outcome(np.where(broken, np.nan, at_last), remarks, notes)


def _brought_forward(projection: Projection, history: Floats, factors: Floats, ages: tuple[int, ...]) -> Floats:
    """The history, and an interim diagonal developed to each origin's next age by the interpolated `factors`."""
    triangle = projection.triangle
    if triangle.off_cycle is None:
        return history
    plain = replace(
        projection,
        triangle=replace(triangle, ages=ages, values=history),
        pattern=replace(projection.pattern, factors=factors),
    )
    known, following = history.copy(), np.minimum(np.searchsorted(ages, triangle.latest_ages), len(ages) - 1)
    known[np.arange(len(known)), following] = divide(plain.ultimate, plain.to_ultimate[following])
    return known


_DOUBTS: dict[berquist_sherman.Doubt, tuple[Severity, str]] = {
    "capped": (
        "warning",
        "caps {cells} at what the origin has paid: the latest closing rate would close more claims than it ever has.",
    ),
    "extended": (
        "info",
        "restates {cells} to fewer closed claims than the origin first showed, by extending its first step's curve.",
    ),
    "pro-rata": (
        "warning",
        "restates {cells} in proportion to closed claims: the count is too far below the origin's own for a curve.",
    ),
    "left-out": ("warning", "leaves out {cells}: a claim count or an amount that it needs is missing or below zero."),
    "no-average": (
        "warning",
        "leaves {cells} as reported: the latest origin at that age has no open claims, or negative case reserves.",
    ),
    "few-open": (
        "warning",
        f"restates {{cells}} from the average of fewer than {berquist_sherman.FEW_OPEN} open claims.",
    ),
}


def _berquist_sherman(position: Position, measure: str) -> Outcome | None:
    book, projection = position.book, position.projections.get(measure)
    if projection is None or (measure == "incurred" and position.incurred_includes_bulk):
        return None
    triangle = projection.triangle
    names = (
        ("claims_reported", "claims_closed") if measure == "paid" else (f"{position.basis}_paid", "claims_outstanding")
    )
    others = [_on_ages(each, triangle.ages) for name in names if (each := triangle_of(book, name))]
    if len(others) < 2 or not all(patterns.pairs(each).any() and np.nansum(np.abs(each)) for each in others):
        return None
    first, second = others
    if measure == "paid":
        restated = berquist_sherman.to_closing_rates(triangle.values, first, second)
    else:
        trend = position.choices.severity_trend
        restated = berquist_sherman.to_case_adequacy(first, triangle.values, second, trend, book.years)
    adjusted = replace(triangle, values=restated.values)
    pattern = select_pattern(book, adjusted, projection.choices.model_copy(update={"ages": {}}))
    tail = projection.tail if np.isfinite(divide(1, projection.tail.factor)) else Tail()
    at_last = divide(replace(projection, triangle=adjusted, pattern=pattern, tail=tail).ultimate, tail.factor)
    remarks = _undefined(position, triangle, at_last, pattern.factors)
    for doubt, cells in restated.doubts.items():
        severity, message = _DOUBTS[doubt]
        remedy = "Check the claim counts, or exclude those link ratios." if severity == "warning" else None
        message = message.format(cells=_cells(position, triangle, cells))
        remarks.append(Remark(severity, "restated-beyond-evidence", message, remedy))
    return Outcome(at_last, remarks, restated=restated.values)


@kept
def _outcome(position: Position, family: Family, measure: str) -> Outcome | None:
    return family.run(position, measure)


def _estimate(family: Family, measure: str, position: Position) -> Floats | None:
    outcome = _outcome(position, family, measure)
    return None if outcome is None else outcome.at_last_age * position.projections[measure].tail.factor


def _workings(family: Family, measure: str, position: Position) -> Part:
    if (outcome := _outcome(position, family, measure)) is None:
        return Part()
    book, section, key = position.book, section_of(position), f"{position.basis}_{family.key}_{measure}"
    projection = position.projections[measure]
    at_last, triangle = outcome.at_last_age, projection.triangle
    tail = f"[{factors_key(position, measure)}!{triangle.ages[-1]}@selected]"
    to_date = f"[{ultimate_key(position, measure)}!latest]"
    columns = [
        figures("latest", f"{capital(measure)} to date", triangle.latest, to_date, True),
        fitted("at_last_age", f"At {triangle.ages[-1]} months", at_last),
        figures("tail", "Selected tail", np.full(len(at_last), projection.tail.factor), tail, format="factor"),
        figures("ultimate", "Ultimate", at_last * projection.tail.factor, "[at_last_age]*[tail]", True),
    ]
    title = f"{capital(position.basis)} {measure}: {family.title}"
    part = Part([by_origin(key, title, section, book, columns, notes=outcome.notes)], methods=[family.paragraph])
    if outcome.restated is not None:
        values = _on_ages(replace(triangle, values=outcome.restated), book.ages)
        title += ", restated triangle"
        restated = derived_triangle(f"{key}_restated", title, section, book, values, lambda *_: "")
        modelled = [column.model_copy(update={"source": "fitted"}) for column in restated.columns]
        part.exhibits.append(restated.model_copy(update={"columns": modelled, "units": book.units}))
    remarks = [*outcome.remarks]
    if np.isnan(projection.tail.factor):
        remarks.append(
            Remark("warning", "method-failed", "gives no ultimate: the tail is undefined.", "Select a tail.")
        )
    name = f"{family.title} on {position.basis} {measure}"
    part.findings += [
        finding_on(book, each.severity, each.code, f"{name} {each.message}", each.remedy, exhibit=key)
        for each in remarks
    ]
    return part


_FAMILIES = [
    Family(
        "clark",
        "Clark",
        ("a triangle of paid losses", "a triangle of incurred losses"),
        "Clark. A growth curve is fitted to the increments by maximum likelihood, and followed from each origin's age "
        "to the last age. The selected tail is then applied; selected factors and exclusions are not.",
        _clark,
    ),
    Family(
        "munich",
        "Munich",
        ("paid and incurred triangles at the same ages",) * 2,
        "Munich chain ladder. Each origin's factors move with its ratio of paid to incurred, from all-year "
        "volume-weighted factors. The selected tail is then applied.",
        _munich,
    ),
    Family(
        "berquist_sherman",
        "Berquist-Sherman",
        (
            "triangles of payments and of reported and closed claims",
            "triangles of payments, case reserves and open claims",
        ),
        "Berquist-Sherman. Past payments are restated to the latest closing rates, and past case reserves to the "
        "latest average less the severity trend. Each restated triangle is developed with the selected average, "
        "exclusions and tail, but not the choices made age by age.",
        _berquist_sherman,
    ),
]
METHODS = [
    Method(
        f"{family.key}_{measure}",
        family.title,
        capital(measure),
        needs,
        partial(_estimate, family, measure),
        f"{{basis}}_{family.key}_{measure}!ultimate",
        partial(_workings, family, measure),
        on_request=True,
        order=200,
    )
    for family in _FAMILIES
    for measure, needs in zip(_MEASURES, family.needs, strict=True)
]
