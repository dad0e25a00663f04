"""From the methods to the selected ultimate, and from that to IBNR and unpaid."""

from collections.abc import Iterator, Mapping
from math import isnan

import numpy as np

from app.engines.reserving.triangles import Floats
from app.exhibits import charts
from app.exhibits.build import Figures, Part, figures
from app.exhibits.model import Exhibit, Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.tables import basis_by_origin, latest_of, total
from app.studies.reserves.position import Method, Position
from app.studies.reserves.registry import methods
from app.studies.reserves.selections.fields import STARTING_WEIGHTS
from app.studies.reserves.selections.rules import latest_title, weightings
from app.wording import capital, listed

_EARNING = {
    "time": "the share of the origin period that has passed",
    "written": "the share of the period's policies that are written",
    "term": "the share earned by policies written evenly through the period",
    "premium": "premium to date over its own developed ultimate",
}


def section_of(position: Position) -> str:
    """The section of a basis's methods. Ceded losses are mostly a check, and have one section for everything."""
    return "Ceded losses" if position.basis == "ceded" else f"{capital(position.basis)} methods"


def asked_for(position: Position) -> set[str]:
    """The methods that the actuary has named."""
    choices = position.choices
    chosen = (key for each in weightings(choices, position.book.origins) for key in each.weights)
    return {*choices.weights, *choices.also_run, *chosen}


def methods_run(position: Position, is_headline: bool) -> list[Method]:
    """The methods the data allows. Slow ones, and all but the chain ladder on a mere check, must be asked for."""
    named = asked_for(position)
    wanted = (each for key, each in methods().items() if key in named or (is_headline and not each.on_request))
    return [method for method in wanted if position.estimate(method.key) is not None]


@kept
def selection(position: Position, is_headline: bool) -> Part:
    if position.selected is None:
        return Part()
    shown, basis = methods_run(position, is_headline), position.basis
    chosen, by_method = _selected(position, position.selected), _by_method(position, shown)
    part = Part([chosen, *_weights(position), by_method, _unpaid(position, position.selected)])
    part.summary = {f"{basis}_{each.key}_ultimate": total(by_method, each.key) for each in shown}
    if position.incurred and not position.incurred_includes_bulk:
        part.summary[f"{basis}_indicated_ibnr"] = total(part.exhibits[-1], "ibnr")
    if len(shown) > 1:
        drawn = [each.key for each in shown if each.key in position.weights or each.variant != "Incurred"]
        title = f"{capital(basis)} ultimate by method"
        part.charts.append(charts.of_columns(by_method.key, title, by_method, drawn[: len(charts.PALETTE)]))
    part.selections += _judgements(position)
    part.findings += _findings(position)
    return part.add(*(build(position) for build in dict.fromkeys(each.workings for each in shown) if build))


def _method_column(method: Method, values: Floats, formula: str | list[str], **more: str) -> Figures:
    title, group = (method.variant, method.family) if method.variant else (method.family, None)
    return figures(method.key, title, values, formula, "format" not in more, group=group, **more)


def _by_method(position: Position, shown: list[Method]) -> Exhibit:
    basis, partly, columns = position.basis, bool(position.earned.min() < 1), []
    for each in shown:
        # The exhibit of counts and averages gives a reserve, and so is on the review's basis already.
        whole = partly and not each.on_basis and each.key != "counts_averages"
        formula = f"[{each.cell.format(basis=basis)}]" + f"*[{basis}_selection!earned]" * whole
        columns.append(_method_column(each, np.asarray(position.ultimate(each.key)), formula))
    notes = [position.cover.sentence] * position.cover.is_partial
    return basis_by_origin(position, "methods", "ultimate by each method", section_of(position), columns, notes=notes)


def _weights(position: Position) -> list[Exhibit]:
    basis, given, columns = position.basis, weightings(position.choices, position.book.origins), []
    for key, values in position.weights.items():
        formulas = [f"[${basis}.{each.path}.{key}]" if key in each.weights else "" for each in given]
        columns.append(_method_column(methods()[key], values, formulas, format="percent"))
    notes = ["Each origin's weights are scaled to sum to 100%."]
    exhibit = basis_by_origin(position, "weights", "weights", section_of(position), columns, units=None, notes=notes)
    for row in exhibit.rows:
        row.sets.update({key: f"{basis}.origins.{row.key}.weights.{key}" for key in position.weights})
    return [exhibit] if columns else []


def _weighted_formulas(position: Position) -> list[str]:
    basis, formulas = position.basis, []
    defined = {key: (~np.isnan(np.asarray(position.estimate(key)))).tolist() for key in position.weights}
    for at in range(len(position.book.origins)):
        keys = [key for key, weights in position.weights.items() if defined[key][at] or weights[at]]
        products = "+".join(f"[{basis}_weights!{key}]*[{basis}_methods!{key}]" for key in keys)
        formulas.append(f"({products})/({'+'.join(f'[{basis}_weights!{key}]' for key in keys)})" if keys else "")
    return formulas


def _selected(position: Position, selected: Floats) -> Exhibit:
    book, basis = position.book, position.basis
    note = "is the mean of the methods' ultimates, by the weights below."
    formulas = _weighted_formulas(position)
    columns = [figures("weighted", "Weighted ultimate", position.weighted, formulas, True, note=note)]
    computed = "[weighted]"
    if position.earned.min() < 1:
        note = f"is {_EARNING[position.cover.earning]}, or the share already developed if more. (1) allows for it."
        columns.append(figures("earned", "Earned", position.earned, format="percent", note=note))
    typed = {origin: not isnan(each) for origin, each in zip(book.origins, position.overrides.tolist(), strict=True)}
    if any(typed.values()):
        paths = [f"[${basis}.origins.{origin}.ultimate]" if chosen else None for origin, chosen in typed.items()]
        columns.append(figures("override", "Override", position.overrides, paths))
        formulas = ["[override]" if chosen else computed for chosen in typed.values()]
        note = "is the override where there is one, and otherwise (1)."
        columns.append(figures("selected", "Selected ultimate", selected, formulas, True, note=note))
    else:
        columns.append(figures("selected", "Selected ultimate", selected, computed, True))
    exhibit = basis_by_origin(position, "selection", "selected ultimate", section_of(position), columns)
    for row in exhibit.rows[:-1]:
        row.sets["selected"] = f"{basis}.origins.{row.key}.ultimate"
        if typed[row.key]:
            row.marks["selected"] = "override"
            row.notes["selected"] = position.choices.of_origin(row.key).reason or "Typed in place of the methods."
    return exhibit


def _unpaid(position: Position, selected: Floats) -> Exhibit:
    basis, paid, carried = position.basis, position.paid, position.carried
    incurred = None if position.incurred_includes_bulk else position.incurred
    columns = [figures("selected", "Selected ultimate", selected, f"[{basis}_selection!selected]", True)]
    columns += [latest_of("paid", "Paid to date", paid)] if paid else []
    columns += [latest_of("incurred", "Incurred to date", incurred)] if incurred else []
    if paid and incurred:
        columns.append(figures("case", "Case reserves", incurred.latest - paid.latest, "[incurred]-[paid]", True))
    if incurred:
        columns.append(figures("ibnr", "IBNR", selected - incurred.latest, "[selected]-[incurred]", True))
    if paid:
        columns.append(figures("unpaid", "Unpaid", selected - paid.latest, "[selected]-[paid]", True))
    if carried:
        columns.append(latest_of("carried", "Carried ultimate", carried))
        columns.append(figures("redundancy", "Redundancy", carried.latest - selected, "[carried]-[selected]", True))
    return basis_by_origin(position, "ibnr", "IBNR and unpaid", section_of(position), columns)


def weights_in_words(weights: Mapping[str, float]) -> str:
    whole = sum(weights.values())
    return "; ".join(f"{methods()[key].title} {weight / whole:.1%}" for key, weight in weights.items() if weight)


def _judgements(position: Position) -> Iterator[Selection]:
    choices, name = position.choices, capital(position.basis)
    if choices.weights != STARTING_WEIGHTS:
        words = weights_in_words(choices.weights)
        yield Selection(label=f"{name} weights", selected=words, format="text", reason=choices.reason or None)
    for count, rule in sorted(choices.latest.items()):
        label, words = f"{name} weights, {latest_title(count)}", weights_in_words(rule.weights)
        yield Selection(label=label, selected=words, format="text", reason=rule.reason or None)
    for origin, computed in zip(position.book.origins, position.weighted.tolist(), strict=True):
        chosen = choices.of_origin(origin)
        reason = chosen.reason or None
        if chosen.weights:
            words = weights_in_words(chosen.weights)
            yield Selection(label=f"{name} weights, {origin}", selected=words, format="text", reason=reason)
        if chosen.ultimate is not None:
            label = f"{name} ultimate, {origin}"
            yield Selection(label=label, selected=chosen.ultimate, computed=computed, format="amount", reason=reason)


def _findings(position: Position) -> Iterator[Finding]:
    book, basis, choices = position.book, position.basis, position.choices
    exhibit = f"{basis}_selection"
    general = () if choices.weights == STARTING_WEIGHTS else choices.weights
    own = (
        *(each.weights or () for each in choices.origins.values()),
        *(each.weights for each in choices.latest.values()),
    )
    named = {*general, *choices.also_run, *(key for weights in own for key in weights)}
    for key, method in methods().items():
        if key in named and position.estimate(key) is None:
            message = f"{method.title} cannot be run on {basis} losses: it needs {method.needs}."
            remedy = "Any weight on it is shared among the other methods. Add the data, or take the weight off."
            yield finding_on(book, "warning", "method-unavailable", message, remedy, exhibit=exhibit)
    if absent := [origin for origin in choices.origins if origin not in book.origins]:
        message = f"The {basis} selections for {listed(absent)} have no effect: the book has no such origin."
        yield finding_on(book, "warning", "selection-unused", message, "Remove them.", field=f"{basis}.origins")
    for key, weights in position.weights.items():
        lacking = np.isnan(np.asarray(position.estimate(key))) & (weights > 0) & np.isnan(position.overrides)
        if key not in STARTING_WEIGHTS and lacking.any():
            origins = listed([book.origins[at] for at in np.flatnonzero(lacking)])
            message = f"{methods()[key].title} has a weight on {basis} {origins}, but gives no ultimate there."
            remedy = "Give those origins weights of their own, or an override."
            yield finding_on(book, "warning", "undefined-method", message, remedy, exhibit=f"{basis}_methods")
    if position.paid and position.selected is not None and (named or choices.origins):
        # Recoveries that the company itself books are no surprise, and nor is what rounds away.
        floor = np.fmin(position.paid.latest, position.carried.latest if position.carried else np.nan)
        below = [
            book.origins[at]
            for at in np.flatnonzero(position.selected < floor - (0.5 if book.units == "thousands" else 1e-9))
        ]
        if below:
            message = f"The selected {basis} ultimate is less than has been paid for {listed(below)}."
            remedy = "Keep it only if recoveries are expected."
            yield finding_on(book, "warning", "selected-below-paid", message, remedy, exhibit=f"{basis}_ibnr")
    if position.incurred and position.selected is not None and not position.incurred_includes_bulk:
        passed = position.rests_on("expected") & (position.selected < position.incurred.latest * (1 - 1e-9))
        if below := [book.origins[at] for at in np.flatnonzero(passed)]:
            message = f"The expected loss ratio takes the {basis} ultimate below what is incurred for {listed(below)}."
            remedy = "Weight Bornhuetter-Ferguson there, unless case reserves are expected to fall."
            yield finding_on(book, "warning", "selected-below-incurred", message, remedy, exhibit=f"{basis}_ibnr")
