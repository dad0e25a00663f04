"""Expense and salvage beside a line's losses, each developed alone or as a ratio to them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from app.engines.reserving.triangles import Floats, divide, latest, latest_index
from app.exhibits.build import ExhibitBuilder, Figures, Part, Selectable, figures
from app.exhibits.model import Column, Exhibit, Selection
from app.exhibits.terms import Term
from app.findings import Finding
from app.studies.reserves.answer.wording import date_of, finding_on
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.comparison import comparison_key
from app.studies.reserves.exhibits.development import developed, origin_factors
from app.studies.reserves.exhibits.factors import factor_selection
from app.studies.reserves.exhibits.tables import by_origin, derived_triangle, latest_of
from app.studies.reserves.inputs.amounts import Listed, amounts_of, laid_out, outside
from app.studies.reserves.inputs.columns import on_cycle, section, times_earned, worked
from app.studies.reserves.inputs.fields import Component
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Projection, Tail, Triangle
from app.studies.reserves.selections.patterns import project
from app.wording import capital, listed

TITLES = {"expense": "expense", "salvage": "salvage and subrogation"}
_PAID = {"expense": "paid", "salvage": "received"}
_METHOD = (
    "Components. Expense, and salvage and subrogation, are each developed by their own chain ladder, or as a ratio to "
    "paid losses that is then applied to the selected ultimate. They stand beside the losses: the carried reserve, the "
    "benchmark and the range of outcomes are of the losses alone."
)
_HOW = {
    "ratio": "As a ratio to paid losses",
    "paid": "Alone, on paid amounts",
    "incurred": "Alone, on incurred amounts",
}


def components(review: Review) -> Part:
    given = (each for each in review.positions.values() if each.choices.expense or each.choices.salvage)
    return Part().add(*map(_of_basis, given))


@kept
def _of_basis(position: Position) -> Part:
    part, basis, unpaid = Part(methods=[_METHOD]), position.basis, {}
    for kind in TITLES:
        if component := getattr(position.choices, kind):
            own = _component(position, kind, component)
            made = next((each for each in own.exhibits if each.key == f"{basis}_{kind}"), None)
            unpaid[kind] = Term.of(made, "total", "unpaid") if made else Term()
            own.summary[f"{basis}_{kind}_unpaid"] = unpaid[kind].value
            part.add(own)
    reserve = position.indicated_reserve
    if reserve is not None:
        losses = Term() if np.isnan(reserve) else Term(reserve, f"[{comparison_key(position)}!indicated_reserve@total]")
        part.exhibits.insert(0, _together(position, losses, unpaid))
        part.summary[f"{basis}_reserve_with_components"] = part.exhibits[0].rows[-1].values["value"]
    return part


def _together(position: Position, losses: Term, unpaid: dict[str, Term]) -> Exhibit:
    key, title = f"{position.basis}_components", f"{capital(position.basis)} reserve with its components"
    column, units = Column(key="value", title="Indicated"), position.book.units
    table = ExhibitBuilder(key, title, section(position, "components"), "", column, units=units)
    table.add("losses", "Unpaid losses", {"value": losses})
    whole = losses.named("[value@losses]")
    for kind, term in unpaid.items():
        table.add(kind, "Unpaid expense" if kind == "expense" else "Less anticipated recoveries", {"value": term})
        cell = term.named(f"[value@{kind}]")
        whole = whole + cell if kind == "expense" else whole - cell
    table.add("total", "The line", {"value": whole}, "total")
    return table.done("The verdict compares the losses alone with what is carried for them.")


def _component(position: Position, kind: str, component: Component) -> Part:
    book, basis, where = position.book, position.basis, section(position, "components")
    stem, path, name = f"{basis}_{kind}", f"{basis}.{kind}", f"{capital(basis)} {TITLES[kind]}"
    words = {"paid": _PAID[kind], "incurred": "incurred"}
    part, grids = Part(findings=list(_outside(position, kind, component))), {}
    for measure in dict.fromkeys(("paid", "incurred" if component.method == "incurred" else "paid")):
        grid = laid_out(book, component.rows, amounts_of(component.rows, measure))
        grids[measure] = grid.values
        if grid.rows:
            about = f"{stem}_{measure}", f"{name}: {words[measure]}", where, book, grid.values
            part.exhibits.append(derived_triangle(*about, partial(_sum_of, path, measure, grid), units=book.units))
    key, losses = f"{stem}_{component.method}", book.triangle(f"{basis}_paid")
    if component.method == "ratio":
        grids["ratio"] = divide(grids["paid"], np.nan if losses is None else losses)
    triangle = on_cycle(book, key, grids[component.method])
    if triangle is None or position.selected is None:
        needs = "paid amounts and paid losses" if component.method == "ratio" else f"{component.method} amounts"
        message = f"{name} cannot be developed: that needs {needs} at two successive valuations of the book's."
        remedy = "Add them, or choose another way to develop it."
        part.findings.append(finding_on(book, "warning", "component-unavailable", message, remedy, field=path))
        return part
    if component.method == "ratio":

        def quotient(_: int, at: int) -> str:
            return f"[{stem}_paid!{book.ages[at]}]/[{basis}_paid!{book.ages[at]}]"

        title = f"{name}: ratio to paid losses"
        part.exhibits.append(derived_triangle(key, title, where, book, grids["ratio"], quotient, "percent"))
    aged = triangle.as_ratio() if component.method == "ratio" else triangle
    projection = project(book, aged, component.development, f"{path}.development", Tail())
    part.add(factor_selection(f"{stem}_factors", name, where, book, projection))
    part.exhibits.insert(0, _ultimates(position, kind, triangle, projection, grids["paid"]))
    reason = component.reason or None
    part.selections.append(
        Selection(label=f"{name}: method", selected=_HOW[component.method], format="text", reason=reason)
    )
    for origin, typed in component.ratios.items():
        part.selections += Selectable(None, "", "", typed, reason, "percent").selections(f"{name}: ratio for {origin}")
    if lacking := [row.label for row in part.exhibits[0].rows[:-1] if row.values.get("unpaid") is None]:
        message = f"{name} has no unpaid amount for {listed(lacking)}, and so no total."
        remedy = f"Give each origin's amounts at {date_of(book.valuation)}, and select any factor that is undefined."
        part.findings.append(finding_on(book, "warning", "component-undefined", message, remedy, exhibit=stem))
    return part


def _sum_of(path: str, measure: str, grid: Listed, origin: int, age: int) -> str:
    return "+".join(f"[${path}.rows.{row}.{measure}]" for row in grid.rows[origin, age])


def _ultimates(position: Position, kind: str, triangle: Triangle, projection: Projection, paid: Floats) -> Exhibit:
    component: Component = getattr(position.choices, kind)
    book, stem, is_ratio = position.book, f"{position.basis}_{kind}", component.method == "ratio"
    style, losses = "percent" if is_ratio else "amount", np.asarray(position.selected)
    group, note = "Ratio" if is_ratio else capital(component.method), "is the latest diagonal."
    columns: list[Figures] = [
        latest_of("latest", "To date", triangle, not is_ratio, format=style, group=group, note=note),
        origin_factors("factor", "Factor", f"{stem}_factors", projection, group=group),
        developed("developed", projection, "latest", "factor", not is_ratio, "Developed", format=style, group=group),
        worked("losses", "Ultimate losses", losses, f"[{position.basis}_selection!selected]", True),
    ]
    typed = np.array([component.ratios.get(origin, np.nan) for origin in book.origins])
    computed = projection.ultimate * (losses if is_ratio else position.earned)
    formulas = ["[developed]*[losses]" if is_ratio else f"[developed]{times_earned(position)}"] * len(typed)
    if not np.isnan(typed).all():
        paths = [f"[${position.basis}.{kind}.ratios.{o}]" if o in component.ratios else None for o in book.origins]
        columns.append(figures("typed", "Typed ratio", typed, paths, format="percent"))
        formulas = ["[typed]*[losses]" if path else usual for path, usual in zip(paths, formulas, strict=True)]
    ultimate = np.where(np.isnan(typed), computed, typed * losses)
    # An amount from an earlier valuation than the losses' would count what has been paid since as unpaid.
    ages = np.array(book.ages)[latest_index(paid)]
    so_far = np.where(ages == (position.paid.latest_ages if position.paid else book.current_ages), latest(paid), np.nan)
    columns += [
        worked("ultimate", "Ultimate", ultimate, formulas, True),
        worked("paid", f"{capital(_PAID[kind])} to date", so_far, [f"[{stem}_paid!{age}]" for age in ages], True),
        worked(
            "unpaid", "Anticipated" if kind == "salvage" else "Unpaid", ultimate - so_far, "[ultimate]-[paid]", True
        ),
    ]
    return by_origin(stem, f"{capital(position.basis)} {TITLES[kind]}", section(position, "components"), book, columns)


def _outside(position: Position, kind: str, component: Component) -> Iterator[Finding]:
    book = position.book
    if absent := [*outside(book, component.rows), *(each for each in component.ratios if each not in book.origins)]:
        message = f"The {position.basis} {TITLES[kind]} of {listed(absent)} is left out: the book has no such origin."
        yield finding_on(book, "warning", "selection-unused", message, "Remove it.", field=f"{position.basis}.{kind}")
