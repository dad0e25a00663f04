"""How far the outcome may be from the estimate, and where the carried reserve falls."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.engines.reserving.distributions import STANDARD, Reserve
from app.engines.reserving.triangles import Floats
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Figures, Part, figures, ratio
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.development import covered_column, ultimate_key
from app.studies.reserves.exhibits.simulation import Simulated, simulate
from app.studies.reserves.exhibits.tables import by_origin, total
from app.studies.reserves.position import Position, Review
from app.wording import capital

SECTION = "Model ranges"
LEVELS = {"p5": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95, "p99": 0.99}
_SELECTED = "The selected reserve takes the chain ladders' Mack errors, averaged by their weights."
_FLOOR = "These models assume that the past pattern holds. Read them as a floor."
_METHOD = (
    "Model ranges. Mack's errors are given a lognormal shape. The one-year error (Merz and Wüthrich, 2008) is that of "
    "next year's change in the estimate. The bootstrap (England and Verrall) resamples the paid triangle's residuals "
    "about its volume-weighted factors. A re-centred range keeps its standard error and takes the selected reserve as "
    "its mean. All include the tail, as certain unless it is given an uncertainty, and assume that the past pattern "
    "holds, so they tend to be too narrow."
)


@dataclass(frozen=True, eq=False)
class Reserves:
    """What is being ranged: the unpaid or, without payments, what is still to be reported."""

    title: str
    column: str  # of the amount to date, in the IBNR exhibit
    to_date: Floats
    selected: Floats
    carried: Floats | None


def ranges(review: Review) -> Part:
    return Part().add(*(_of_basis(position) for position in review.headline_positions[::-1]))


@kept
def _of_basis(position: Position) -> Part:
    base = position.paid or (None if position.incurred_includes_bulk else position.incurred)
    if position.selected is None or base is None or not position.projections:
        return Part()
    carried = position.carried.latest - base.latest if position.carried else None
    title, column = ("Unpaid", "paid") if position.paid else ("IBNR", "incurred")
    reserves = Reserves(title, column, base.latest, position.selected - base.latest, carried)
    errors, part = _errors(position, reserves), Part(methods=[_METHOD])
    table = _in_total(position, reserves)
    _add_selected(table, position, reserves, errors)
    for measure in position.projections:
        _add_mack(table, position, measure, reserves, errors)
    part.exhibits += [errors, _mack_by_origin(position, reserves)]
    if simulated := simulate(position, part.findings):
        drawn = _bootstrap_by_origin(position, reserves, simulated)
        _add_bootstrap(table, position, reserves, simulated, drawn)
        unstable = next((each.message for each in part.findings if each.code == "unstable-bootstrap"), None)
        part.exhibits.append(drawn.model_copy(update={"caution": unstable}))
        part.summary[f"{position.basis}_paid_bootstrap_se"] = simulated.error[-1]
    overall = table.done(_SELECTED, _FLOOR, "The Prior row is left out." if position.prior_reserve else None)
    part.exhibits.insert(0, overall)
    part.charts.append(_chart(overall))
    for measure in position.projections:
        if f"{measure}_one_year" in errors.rows[-1].values:
            part.summary[f"{position.basis}_{measure}_one_year_se"] = total(errors, f"{measure}_one_year")
    return part


def _errors(position: Position, reserves: Reserves) -> Exhibit:
    source, group = f"{position.basis}_ibnr", reserves.title
    formula = f"[{source}!selected]-[{source}!{reserves.column}]"
    columns, totals = [figures("selected", "Selected", reserves.selected, formula, True, group=group)], {}
    if reserves.carried is not None:
        formula = f"[{source}!carried]-[{source}!{reserves.column}]"
        columns.append(figures("carried", "Carried", reserves.carried, formula, True, group=group))
    for measure, model in position.uncertainty.items():
        group, cell = f"Standard error, {measure}", f"[{ultimate_key(position, measure)}!mack_se]"
        columns.append(figures(f"{measure}_mack", "To ultimate (Mack)", model.to_ultimate.by_origin, cell, group=group))
        totals[f"{measure}_mack"] = float(model.to_ultimate.total), cell
        if one_year := model.one_year:
            title = "One year (Merz-Wüthrich)"
            columns.append(figures(f"{measure}_one_year", title, one_year.by_origin, group=group, source="fitted"))
            totals[f"{measure}_one_year"] = float(one_year.total), ""
    notes = ["Total errors allow for the origins sharing their factors, so they are not the columns' sums."]
    if len(totals) == len(position.projections):
        notes.append("A one-year error needs ages no more than twelve months apart.")
    title = f"{capital(position.basis)} standard errors by origin"
    return by_origin(f"{position.basis}_errors", title, SECTION, position.book, columns, totals=totals, notes=notes)


def _quantile_formula(level: float, mean: str, error: str) -> str:
    z, variance = f"({STANDARD.inv_cdf(level)!r})", f"LN(1+({error}/{mean})^2)"
    return f"IF({mean}>0,{mean}*EXP({z}*SQRT({variance})-{variance}/2),{mean}+{z}*{error})"


def _mack_by_origin(position: Position, reserves: Reserves) -> Exhibit:
    source, columns = f"{position.basis}_errors", []
    for measure in position.projections:
        pairs = zip(reserves.selected.tolist(), position.errors(measure).by_origin.tolist(), strict=True)
        shapes, group = [Reserve(*pair) for pair in pairs], f"Mack, {measure}"
        for key in ("p5", "p95"):
            level, note = LEVELS[key], "is lognormal about the selected reserve, or normal where that is nil or less."
            formula = _quantile_formula(level, f"[{source}!selected]", f"[{source}!{measure}_mack]")
            values = np.array([each.quantile(level) for each in shapes])
            columns.append(figures(f"{measure}_{key}", f"{level:.0%}", values, formula, group=group, note=note))
        if reserves.carried is not None:
            places = np.array(list(map(Reserve.percentile_of, shapes, reserves.carried.tolist())))
            columns.append(_carried_at(f"{measure}_carried_at", places, group, "fitted"))
    title = f"{capital(position.basis)} {_lower(reserves.title)} by origin: Mack's range, re-centred"
    return by_origin(f"{position.basis}_mack_range", title, SECTION, position.book, columns)


def _lower(title: str) -> str:
    return title if title.isupper() else title.lower()


def _carried_at(key: str, places: Floats, group: str, source: str) -> Figures:
    return figures(key, "Chance enough", places, format="percent:0", group=group, source=source)


def _add_range(table: ExhibitBuilder, key: str, label: str, values: dict[str, float], formulas: dict[str, str]) -> None:
    table.add(key, label, {**values, "variation": ratio(values["error"], values["mean"])}, formulas=formulas)


def _add_mack(table: ExhibitBuilder, position: Position, measure: str, reserves: Reserves, errors: Exhibit) -> None:
    projection, basis = position.projections[measure], position.basis
    developed = float((projection.ultimate * position.earned - reserves.to_date).sum())
    earned = f"[{covered_column(position, measure)}@total]"
    selected = float(reserves.selected.sum()), f"[{errors.key}!selected@total]"
    views = [
        ("mack", "", f"Mack, {measure}", (developed, f"{earned}-[{basis}_ibnr!{reserves.column}@total]")),
        ("mack", "_recentred", f"Mack, {measure}, re-centred", selected),
        ("one_year", "_recentred", f"One year, {measure}, re-centred", selected),
    ]
    for model, suffix, label, (mean, formula) in views:
        if f"{measure}_{model}" not in errors.rows[-1].values:
            continue
        error = total(errors, f"{measure}_{model}")
        shape, cell = Reserve(mean, np.nan if error is None else error), f"[{errors.key}!{measure}_{model}@total]"
        _add_lognormal(table, f"{model}_{measure}{suffix}", label, reserves, shape, formula, cell)


def _add_selected(table: ExhibitBuilder, position: Position, reserves: Reserves, errors: Exhibit) -> None:
    error = "+".join(f"{share!r}*[{errors.key}!{key}_mack@total]" for key, share in position.error_weights.items())
    shape = Reserve(float(reserves.selected.sum()), position.reserve_error)
    _add_lognormal(table, "selected", "Selected", reserves, shape, f"[{errors.key}!selected@total]", error)


def _add_lognormal(
    table: ExhibitBuilder, key: str, label: str, reserves: Reserves, shape: Reserve, mean: str, error: str
) -> None:
    values = {"mean": shape.mean, "error": shape.error} | {name: shape.quantile(at) for name, at in LEVELS.items()}
    formulas = {name: _quantile_formula(level, "[mean]", "[error]") for name, level in LEVELS.items()}
    formulas |= {"mean": "" if np.isnan(shape.mean) else mean, "error": error}
    if reserves.carried is not None:
        values |= {"carried": reserves.carried.sum(), "carried_at": shape.percentile_of(reserves.carried.sum())}
    _add_range(table, key, label, values, formulas)


def _place(simulated: Simulated, amounts: Floats) -> Floats:
    """The share of draws at or below each amount, to a thousandth."""
    share = np.clip((simulated.quantiles <= amounts).sum(axis=0) - 1, 0, 1000) / 1000
    return np.where((simulated.error > 1e-9) & ~np.isnan(amounts), share, np.nan)


def _with_total(values: Floats) -> Floats:
    return np.append(values, values.sum())


def _bootstrap_by_origin(position: Position, reserves: Reserves, simulated: Simulated) -> Exhibit:
    shift, settings = _with_total(reserves.selected) - simulated.mean, position.assumptions.ranges
    drawn = {"mean": ("Mean", simulated.mean), "error": ("Standard error", simulated.error)}
    drawn |= {key: (f"{LEVELS[key]:.0%}", simulated.quantiles[round(LEVELS[key] * 1000)]) for key in ("p5", "p95")}
    columns, totals = [], {}
    for key, (title, values) in drawn.items():
        columns.append(figures(key, title, values[:-1], group="Unpaid", source="simulated"))
        totals[key] = values[-1], ""
    for key in ("p5", "p95"):
        (title, values), formula = drawn[key], f"[{key}]-[mean]+[{position.basis}_errors!selected]"
        columns.append(figures(f"recentred_{key}", title, (values + shift)[:-1], formula, group="Re-centred"))
        totals[f"recentred_{key}"] = (values + shift)[-1], formula
    if reserves.carried is not None:
        places = _place(simulated, _with_total(reserves.carried) - shift)
        columns.append(_carried_at("carried_at", places[:-1], "Re-centred", "simulated"))
        totals["carried_at"] = places[-1], ""
    title, notes = f"{capital(position.basis)} paid bootstrap", [f"{settings.draws:,} draws from seed {settings.seed}."]
    if not position.uncertainty["paid"].alpha.all():
        notes.append("Its model is that of the volume-weighted average, which is not the one selected.")
    return by_origin(f"{position.basis}_bootstrap", title, SECTION, position.book, columns, totals=totals, notes=notes)


def _add_bootstrap(
    table: ExhibitBuilder, position: Position, reserves: Reserves, simulated: Simulated, drawn: Exhibit
) -> None:
    selected = reserves.selected.sum(), f"[{position.basis}_errors!selected@total]"
    for key, label, (centre, formula) in (
        ("bootstrap", "Bootstrap, paid", (simulated.mean[-1], f"[{drawn.key}!mean@total]")),
        ("bootstrap_recentred", "Bootstrap, paid, re-centred", selected),
    ):
        shift = centre - simulated.mean[-1]
        values = {"mean": centre, "error": simulated.error[-1]}
        values |= {name: simulated.quantiles[round(level * 1000), -1] + shift for name, level in LEVELS.items()}
        if reserves.carried is not None:
            values["carried"] = carried = reserves.carried.sum()
            values["carried_at"] = _place(simulated, np.full(len(simulated.mean), carried - shift))[-1]
        _add_range(table, key, label, values, {"mean": formula, "error": f"[{drawn.key}!error@total]"})


def _in_total(position: Position, reserves: Reserves) -> ExhibitBuilder:
    """The empty table of each model's range for all origins together."""
    columns = [
        Column(key="mean", title="Mean"),
        Column(key="error", title="Standard error"),
        Column(key="variation", title="Of the mean", format="percent", formula="[error]/[mean]"),
    ]
    for key, level in LEVELS.items():
        columns.append(Column(key=key, title=f"{level:.0%}", group="Percentile", source="simulated"))
    if reserves.carried is not None:
        note = "is the chance, on that model, that the carried reserve is enough."
        columns.append(Column(key="carried", title="Carried", formula=f"[{position.basis}_errors!carried@total]"))
        title = "Chance enough"
        columns.append(Column(key="carried_at", title=title, format="percent:0", source="fitted", note=note))
    title = f"{capital(position.basis)} {_lower(reserves.title)}: ranges in total"
    return ExhibitBuilder(f"{position.basis}_range", title, SECTION, "Model", *columns, units=position.book.units)


def _chart(exhibit: Exhibit) -> Chart:
    scale = {"title": exhibit.units, "scale": {"zero": False, "padding": 12}, "axis": {"format": ",~f"}}
    x = {field: {"field": field, "type": "quantitative", **scale} for field in ("p5", "p25", "p50", "carried")}
    model = {"field": "label", "type": "nominal", "sort": None, "title": None, "axis": {"labelLimit": 220}}
    layers: list[dict[str, Any]] = [
        {"mark": {"type": "rule", "size": 2}, "encoding": {"y": model, "x": x["p5"], "x2": {"field": "p95"}}},
        {"mark": {"type": "bar", "size": 12}, "encoding": {"y": model, "x": x["p25"], "x2": {"field": "p75"}}},
        {"mark": {"type": "tick", "color": "white", "size": 12}, "encoding": {"y": model, "x": x["p50"]}},
    ]
    title = f"{exhibit.title} (5%, quartiles and 95%"
    if "carried" in exhibit.rows[0].values:
        dashed = {"type": "rule", "color": charts.RISE, "strokeDash": [5, 3], "size": 2}
        layers.append({"mark": dashed, "encoding": {"x": {**x["carried"], "aggregate": "max"}}})
        title += "; the dashed line is carried"
    data = [{"label": row.label, **row.values} for row in exhibit.rows]
    return charts.custom(exhibit.key, f"{title})", exhibit, {"data": {"values": data}, "layer": layers})
