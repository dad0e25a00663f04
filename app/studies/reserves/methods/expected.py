"""The methods that lean on premium: expected loss ratio, Bornhuetter-Ferguson, Benktander and Cape Cod."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from app.engines.reserving import methods
from app.engines.reserving.triangles import Floats, divide
from app.exhibits.build import Figures, Part, Selectable, figures
from app.exhibits.model import Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.cover import share_stated
from app.studies.reserves.exhibits.dates import premium_findings
from app.studies.reserves.exhibits.development import covered_column, ultimate_key
from app.studies.reserves.exhibits.selection import section_of
from app.studies.reserves.exhibits.tables import by_origin, cells_where, only_where, sum_of
from app.studies.reserves.inputs.levels import levels_exhibits, levels_of
from app.studies.reserves.position import Method, Position
from app.wording import capital

_EXPECTED = (
    "Expected losses. Premium times an expected loss ratio is one estimate. Bornhuetter-Ferguson adds its undeveloped "
    "share to the amount to date, and Benktander repeats that step on the result. Cape Cod takes the ratio from the "
    "data: losses over the premium used up by the pattern. "
)
_AS_REPORTED = "Premium is as reported, not brought to one rate level."
_LEVELLED = "The ratios are taken at one level of rates and costs, and restated to each origin's own."
_HIGHEST_PLAUSIBLE = 5
_STARTING_RATIO = "is the chain ladder's over all origins, where none is typed; it is then no independent view."


@dataclass(frozen=True, eq=False)
class Exposure:
    name: str  # in the book
    amounts: Floats  # for what the review covers
    stated: Floats  # the share of a whole period's that the data gives

    @property
    def ratio_format(self) -> str:
        return "factor" if self.name == "exposure" else "percent"

    @property
    def ratio_title(self) -> str:
        return "Cost per unit" if self.name == "exposure" else "Loss ratio"


def exposure_of(position: Position) -> Exposure | None:
    """Earned premium or, failing that, exposure. It is brought to the share of each origin that the review covers."""
    for name in (f"{position.basis}_premium", "exposure"):
        amounts = position.book.per_origin(name)
        if amounts is not None and np.nansum(amounts) > 0:
            stated = share_stated(position.cover, name)
            return Exposure(name, amounts * (position.earned / stated), stated)
    return None


def _chain_ladder(position: Position) -> Floats:
    ultimates = [each.ultimate * position.earned for each in position.projections.values()]
    return np.asarray(np.mean(ultimates, axis=0)) if ultimates else np.full(len(position.earned), np.nan)


def starting_ratio(position: Position, exposure: Exposure) -> float:
    """The chain ladder's over all origins, at the latest level; undefined where it projects none with losses."""
    levels = levels_of(position, exposure.name)
    ultimate, premium = _chain_ladder(position) * levels.losses, exposure.amounts * levels.premium
    known = ~np.isnan(ultimate + exposure.amounts)
    if not ultimate[known].any() and any(np.nansum(each.triangle.latest) for each in position.projections.values()):
        return np.nan
    return float(divide(ultimate[known].sum(), premium[known].sum()))


def loss_ratios(position: Position, exposure: Exposure) -> Floats:
    choices = position.choices
    general = starting_ratio(position, exposure) if choices.expected_loss_ratio is None else choices.expected_loss_ratio
    chosen = (choices.of_origin(origin).expected_loss_ratio for origin in position.book.origins)
    restated = (general * levels_of(position, exposure.name).restating(choices)).tolist()
    return np.array([usual if own is None else own for usual, own in zip(restated, chosen, strict=True)])


def _expected(position: Position) -> Floats | None:
    exposure = exposure_of(position)
    if exposure is None:
        return None
    ratios = loss_ratios(position, exposure)
    return exposure.amounts * ratios if position.projections or not np.isnan(ratios).all() else None


def _credible(method: Callable[[Floats, Floats, Floats], Floats], measure: str, position: Position) -> Floats | None:
    expected, projection = position.estimate("expected"), position.projections.get(measure)
    if expected is None or projection is None:
        return None
    return method(projection.triangle.latest, position.factors(measure), expected)


def _cape_cod_ratios(position: Position, measure: str, exposure: Exposure) -> Floats:
    projection, choices = position.projections[measure], position.choices
    settings = position.book.years, choices.cape_cod_trend, choices.cape_cod_decay
    levels = levels_of(position, exposure.name)
    losses, premium = projection.triangle.latest * levels.losses, exposure.amounts * levels.premium
    return methods.cape_cod_ratios(losses, position.factors(measure), premium, *settings) * levels.to_origin


def _cape_cod(measure: str, position: Position) -> Floats | None:
    exposure, projection = exposure_of(position), position.projections.get(measure)
    if exposure is None or projection is None:
        return None
    expected = exposure.amounts * _cape_cod_ratios(position, measure, exposure)
    return methods.bornhuetter_ferguson(projection.triangle.latest, position.factors(measure), expected)


def _workings(position: Position) -> Part:
    exposure, basis, book = exposure_of(position), position.basis, position.book
    if exposure is None:
        return Part()
    columns = _expected_columns(position, exposure)
    for measure in position.projections:
        columns += _credible_columns(position, measure)
    title, section = f"{capital(basis)} expected losses, Bornhuetter-Ferguson and Benktander", section_of(position)
    title = title if position.projections else f"{capital(basis)} expected losses"
    levels = levels_of(position, exposure.name)
    method = _EXPECTED + (_LEVELLED if levels.applied else _AS_REPORTED)
    part = Part([by_origin(f"{basis}_expected", title, section, book, columns)], methods=[method])
    part.add(levels_exhibits(position, exposure.name, exposure.amounts, _chain_ladder(position)))
    for row in part.exhibits[0].rows[:-1]:
        row.sets["ratio"] = f"{basis}.origins.{row.key}.expected_loss_ratio"
    steps = ["0", *(f"[year@^]+{older - age}/12" for older, age in pairwise(book.current_ages))]
    format = "count:2" if book.origin_months < 12 else "count"
    columns = [figures("year", "Years from first", book.years, steps, format=format)]
    for measure in position.projections:
        columns += _cape_cod_columns(position, measure, exposure)
    if position.projections:
        part.exhibits.append(by_origin(f"{basis}_cape_cod", f"{capital(basis)} Cape Cod", section, book, columns))
    part.selections += _selections(position, exposure)
    if np.isnan(loss_ratios(position, exposure)).any():
        message = f"No {basis} expected loss ratio can be taken from the chain ladder, so the methods on it need one."
        key, remedy = f"{basis}_expected", "Type one, or select the factors that are undefined."
        part.findings.append(finding_on(book, "info", "no-loss-ratio", message, remedy, exhibit=key))
    part.findings += [*_implausible_ratio(position, exposure), *premium_findings(position, exposure.name)]
    return part


def _implausible_ratio(position: Position, exposure: Exposure) -> Iterator[Finding]:
    """A warning of 65 given for 65%. The assumption itself has no such bound, since it may be a cost per unit."""
    choices = position.choices
    typed = [choices.expected_loss_ratio, *(chosen.expected_loss_ratio for chosen in choices.origins.values())]
    highest = max(each or 0 for each in typed)
    if exposure.name != "exposure" and highest > _HIGHEST_PLAUSIBLE:
        message = f"A {position.basis} expected loss ratio of {highest:,.0%} is implausible. It is still used."
        remedy = "In a file or the API a ratio is a fraction: 0.65 for 65%."
        exhibit = f"{position.basis}_expected"
        yield finding_on(position.book, "warning", "implausible-loss-ratio", message, remedy, exhibit=exhibit)


def _premium_columns(position: Position, exposure: Exposure) -> list[Figures]:
    sources = [sum_of(each) for each in position.book.per_origin_sources(exposure.name)]
    name = "Exposure" if exposure.name == "exposure" else "Premium"
    if (exposure.stated == position.earned).all():
        return [figures("premium", name if name == "Exposure" else "Earned premium", exposure.amounts, sources, True)]
    how = "its own volume-weighted development" if position.cover.earning == "premium" else "the time that has passed"
    note, stated = (
        f"is the share of the whole period's, by {how}.",
        exposure.amounts * exposure.stated / position.earned,
    )
    covered = "[stated]/[stated_share]" + f"*[{position.basis}_selection!earned]" * bool(position.earned.min() < 1)
    return [
        figures("stated", "To date", stated, sources, True, group=name),
        figures("stated_share", "Share", exposure.stated, format="percent", source="fitted", note=note, group=name),
        figures("premium", "Covered", exposure.amounts, covered, True, group=name),
    ]


def _factor_cell(position: Position, measure: str) -> str:
    factor = f"[{ultimate_key(position, measure)}!factor]"
    return f"({factor}*[{position.basis}_selection!earned])" if position.earned.min() < 1 else factor


def _expected_columns(position: Position, exposure: Exposure) -> list[Figures]:
    book, basis, choices = position.book, position.basis, position.choices
    general, levels = f"[${basis}.expected_loss_ratio]", levels_of(position, exposure.name)
    if levels.applied and choices.expected_loss_ratio is None:
        general = f"[{basis}_levels!ratio@total]*[{basis}_levels!to_origin]"
        general = "" if np.isnan(starting_ratio(position, exposure)) else general
    elif levels.applied and choices.loss_ratio_origin in book.origins:
        general += f"*[{basis}_levels!to_origin]/[{basis}_levels!to_origin@{choices.loss_ratio_origin}]"
    elif choices.expected_loss_ratio is None:
        known = (~np.isnan(_chain_ladder(position) + exposure.amounts)).tolist()
        each = (cells_where(covered_column(position, m), book.origins, known) for m in position.projections)
        premium = cells_where("premium", book.origins, known)
        general = f"SUM({','.join(each)})/{len(position.projections)}/SUM({premium})" if premium else ""
        general = "" if np.isnan(starting_ratio(position, exposure)) else general
    typed = [choices.of_origin(origin).expected_loss_ratio is not None for origin in book.origins]
    formulas = [
        f"[${basis}.origins.{origin}.expected_loss_ratio]" if chosen else general
        for origin, chosen in zip(book.origins, typed, strict=True)
    ]
    ratios = loss_ratios(position, exposure)
    note = _STARTING_RATIO if choices.expected_loss_ratio is None and not all(typed) else "is selected."
    if levels.applied and choices.expected_loss_ratio is None and not all(typed):
        note = "is the chain ladder's over all origins at the latest level, restated to the origin's, unless typed."
    group = "Expected"
    return [
        *_premium_columns(position, exposure),
        figures("ratio", exposure.ratio_title, ratios, formulas, format=exposure.ratio_format, group=group, note=note),
        figures("expected", "Losses", exposure.amounts * ratios, "[premium]*[ratio]", True, group=group),
    ]


def _credible_columns(position: Position, measure: str) -> list[Figures]:
    source, group, share = ultimate_key(position, measure), capital(measure), f"{measure}_undeveloped"
    undeveloped = 1 - divide(1, position.factors(measure))
    formula = f"1-1/{_factor_cell(position, measure)}"
    columns = [figures(share, "Undeveloped", undeveloped, formula, format="percent", group=group)]
    for key, title, prior in (
        ("bf", "Bornhuetter-Ferguson", "expected"),
        ("benktander", "Benktander", f"bf_{measure}"),
    ):
        ultimate, formula = np.asarray(position.estimate(f"{key}_{measure}")), f"[{source}!latest]+[{prior}]*[{share}]"
        columns.append(figures(f"{key}_{measure}", title, ultimate, formula, True, group=group))
    return columns


def _cape_cod_columns(position: Position, measure: str, exposure: Exposure) -> list[Figures]:
    projection, basis, origins = position.projections[measure], position.basis, position.book.origins
    source, group, premium = ultimate_key(position, measure), capital(measure), f"[{basis}_expected!premium]"
    levels = levels_of(position, exposure.name)
    on_level, at_cost, back = (
        f"*[{basis}_levels!{key}]" * levels.applied for key in ("premium_factor", "loss_factor", "to_origin")
    )
    latest = projection.triangle.latest * levels.losses
    used_up = divide(exposure.amounts * levels.premium, position.factors(measure))
    known = ~np.isnan(latest + used_up)
    trend, decay = f"(1+[${basis}.cape_cod_trend])", f"[${basis}.cape_cod_decay]"
    levelled = latest / (1 + position.choices.cape_cod_trend) ** position.book.years
    losses, used = f"{measure}_losses", f"{measure}_used_up"
    pooled = f"SUM([{losses}@*])/SUM([{used}@*])"
    if position.choices.cape_cod_decay != 1:
        lenders = [origin for origin, each in zip(origins, known.tolist(), strict=True) if each]
        sums = ("+".join(f"[{key}@{o}]*{decay}^ABS([year]-[year@{o}])" for o in lenders) for key in (losses, used))
        pooled = "/".join(f"({each or 0})" for each in sums)
    at_first = only_where(known, f"[{source}!latest]{at_cost}/{trend}^[year]")
    ultimate = f"[{source}!latest]+{premium}*[{measure}_ratio]*[{basis}_expected!{measure}_undeveloped]"
    notes = (
        "is the amount to date, taken back to the first origin's cost level by the trend.",
        "is premium over the factor to ultimate.",
        "is losses over used-up premium, weighted by the decay for distance and trended to the origin.",
        "is the amount to date, plus premium times that ratio times the undeveloped share.",
    )
    if levels.applied:
        notes = (
            "is the amount to date at the latest cost level, less any Cape Cod trend since the first origin.",
            "is premium at the latest rates, over the factor to ultimate.",
            "is losses over used-up premium, weighted by the decay for distance and restated to the origin's level.",
            notes[3],
        )
    ratios, style = _cape_cod_ratios(position, measure, exposure), exposure.ratio_format
    estimate = np.asarray(position.estimate(f"cape_cod_{measure}"))
    column, trended = partial(figures, group=group), f"{pooled}*{trend}^[year]{back}"
    return [
        column(losses, "Losses", levelled, at_first, True, note=notes[0]),
        column(
            used,
            "Used up",
            used_up,
            only_where(known, f"{premium}{on_level}/{_factor_cell(position, measure)}"),
            True,
            note=notes[1],
        ),
        column(f"{measure}_ratio", exposure.ratio_title, ratios, trended, format=style, note=notes[2]),
        column(measure, "Ultimate", estimate, ultimate, True, note=notes[3]),
    ]


def _selections(position: Position, exposure: Exposure) -> list[Selection]:
    choices, name = position.choices, capital(position.basis)
    typed = [("", choices.expected_loss_ratio, choices.reason)]
    typed += [(f", {origin}", chosen.expected_loss_ratio, chosen.reason) for origin, chosen in choices.origins.items()]
    found = []
    for place, value, reason in typed:
        ratio = Selectable(starting_ratio(position, exposure), "", "", value, reason, exposure.ratio_format)
        found += ratio.selections(f"{name} expected {exposure.ratio_title.lower()}{place}")
    for label, value, usual in (("trend", choices.cape_cod_trend, 0), ("decay", choices.cape_cod_decay, 1)):
        if value != usual:
            title, why = f"{name} Cape Cod {label}", choices.reason or None
            found.append(Selection(label=title, selected=float(value), format="percent", reason=why))
    return found


def _family(
    key: str, title: str, estimate: Callable[[str, Position], Floats | None], cell: str, order: int
) -> list[Method]:
    return [
        Method(
            f"{key}_{measure}",
            title,
            capital(measure),
            f"premium or exposure, and a triangle of {measure} losses",
            partial(estimate, measure),
            f"{{basis}}_{cell}{measure}",
            _workings,
            order=order,
            on_basis=True,
        )
        for measure in ("paid", "incurred")
    ]


METHODS = [
    Method(
        "expected",
        "Expected loss ratio",
        "",
        "premium or exposure, and an expected loss ratio or a triangle to take it from",
        _expected,
        "{basis}_expected!expected",
        _workings,
        order=20,
        on_basis=True,
        needs_history=False,
    ),
    *_family("bf", "Bornhuetter-Ferguson", partial(_credible, methods.bornhuetter_ferguson), "expected!bf_", 30),
    *_family("benktander", "Benktander", partial(_credible, methods.benktander), "expected!benktander_", 35),
    *_family("cape_cod", "Cape Cod", _cape_cod, "cape_cod!", 40),
]
