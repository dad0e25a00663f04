"""The chain ladder on attritional losses, with the large losses and catastrophes that were set apart added back."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.data.statements import evaluation_at
from app.engines.reserving.tails import carried_tail
from app.engines.reserving.triangles import Floats, divide
from app.exhibits.build import Figures, Part, Selectable, figures
from app.exhibits.model import Exhibit, Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import date_of, finding_on
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.development import developed, factors_key, origin_factors
from app.studies.reserves.exhibits.factors import factor_selection
from app.studies.reserves.exhibits.tables import by_origin, cells_where, derived_triangle, latest_of
from app.studies.reserves.inputs.amounts import Listed, amounts_of, laid_out, origin_index, outside
from app.studies.reserves.inputs.columns import on_cycle, section, times_earned, unweighted, worked
from app.studies.reserves.inputs.fields import LargeLosses
from app.studies.reserves.position import Method, Position
from app.studies.reserves.projection import Projection, Tail
from app.studies.reserves.selections.patterns import project
from app.wording import capital, listed

_METHOD = (
    "Large losses. The listed claims and catastrophes are taken out of every diagonal, and what is left is developed. "
    "Catastrophes are added back as they stand. Other large losses are added back as known with a load for those to "
    "come, or by their own chain ladder. The result is of the whole line, as the carried reserve and the benchmark are."
)
_KINDS = {"large": "large losses", "catastrophe": "catastrophes"}


@dataclass(frozen=True, eq=False)
class Apart:
    """One measure's losses, split."""

    listed: dict[str, Listed]  # by kind
    values: Floats  # the attritional ones, over the book's axes
    projection: Projection
    tail: tuple[str, str]  # the formula of its starting tail, and a sentence on it


@dataclass(frozen=True, eq=False)
class Split:
    measures: dict[str, Apart]
    known: str  # the measure that says most of the large losses: incurred, if it is listed
    to_date: dict[str, Floats]  # by kind, on that measure
    own: Projection | None  # the large losses' chain ladder
    seen: float  # the load so far
    to_come: Floats
    ultimate: Floats  # of all that is set apart


def _listed(position: Position, given: LargeLosses, measure: str) -> dict[str, Listed] | None:
    """None unless every row gives the measure, and the book develops it without bulk reserves."""
    amounts, book = amounts_of(given.rows, measure), position.book
    with_bulk = measure == "incurred" and position.incurred_includes_bulk
    if measure not in position.projections or with_bulk or len(amounts) < len(given.rows):
        return None
    kinds: dict[str, dict[int, float]] = {kind: {} for kind in _KINDS}
    for at, row in enumerate(given.rows):
        amount = max(amounts[at] - (given.threshold or 0), 0) if _is_excess(given, at) else amounts[at]
        kinds["catastrophe" if row.catastrophe else "large"][at] = amount
    whole = book.triangle(f"{position.basis}_{measure}")
    return {kind: laid_out(book, given.rows, each, whole) for kind, each in kinds.items()}


def _is_excess(given: LargeLosses, at: int) -> bool:
    return bool(given.threshold and given.rows[at].name and not given.rows[at].catastrophe)


def _latest(position: Position, measure: str, values: Floats) -> Floats:
    ages = position.projections[measure].triangle.latest_ages
    return values[np.arange(len(ages)), np.searchsorted(position.book.ages, ages)]


@kept
def _split(position: Position) -> Split | None:
    book, basis, given = position.book, position.basis, position.choices.large_losses
    found = {each: kinds for each in ("paid", "incurred") if given and (kinds := _listed(position, given, each))}
    if given is None or not found:
        return None
    known = list(found)[-1]
    to_date = {kind: _latest(position, known, each.values) for kind, each in found[known].items()}
    measures, held = {}, to_date["large"] + to_date["catastrophe"]
    for measure, kinds in found.items():
        values = np.asarray(book.triangle(f"{basis}_{measure}")) - kinds["large"].values - kinds["catastrophe"].values
        triangle, whole = (
            on_cycle(book, f"{basis}_attritional_{measure}", values.round(9)),
            position.projections[measure],
        )
        if triangle is None:
            return None
        last, oldest, tail = triangle.ages[-1], whole.tail.origin, whole.tail.factor
        about = f"[{factors_key(position, measure)}!{last}@selected]", f"The tail is that of all {measure} losses."
        if oldest is not None and position.carried:
            # The carried ultimate holds that origin's large losses too, and they must not count twice.
            origin, amount = book.origins[oldest], triangle.values[oldest, -1]
            tail = float(carried_tail(amount, round(whole.tail.carried - held[oldest], 9)))
            carried = f"[{position.carried.name}!{position.carried.latest_ages[oldest]}@{origin}]"
            less = f"{carried}-[{basis}_large!large@{origin}]-[{basis}_large!catastrophe@{origin}]"
            formula = f"({less})/[{triangle.name}!{last}@{origin}]" if amount else ""
            about = formula, f"The tail takes {origin} to its carried ultimate, less what is set apart."
        projection = project(book, triangle, getattr(given, measure), f"{basis}.large_losses.{measure}", Tail(tail))
        measures[measure] = Apart(kinds, values.round(9), projection, about)
    rest = measures[known].projection
    seen = float(divide(np.nansum(to_date["large"]), np.nansum(rest.triangle.latest)))
    to_come = (seen if given.load is None else given.load) * (rest.ultimate * position.earned - rest.triangle.latest)
    own = None
    if given.added_back == "developed" and (
        large := on_cycle(book, f"{basis}_large_{known}", found[known]["large"].values)
    ):
        own = project(book, large, given.development, f"{basis}.large_losses.development", Tail())
        to_come = own.ultimate * position.earned - to_date["large"]
    typed = np.array([given.ultimates.get(origin, np.nan) for origin in book.origins])
    return Split(measures, known, to_date, own, seen, to_come, np.where(np.isnan(typed), held + to_come, typed))


def _estimate(measure: str, position: Position) -> Floats | None:
    split = position.choices.large_losses and _split(position)
    if not split or measure not in split.measures:
        return None
    return split.measures[measure].projection.ultimate * position.earned + split.ultimate


def _workings(position: Position) -> Part:
    split, given = _split(position), position.choices.large_losses
    if split is None or given is None:
        return Part()
    book, basis, where = position.book, position.basis, section(position, "large losses")
    part = Part([_added_back(position, split), _large(position, given, split)], methods=[_METHOD])
    for measure, apart in split.measures.items():
        part.add(_triangles(position, given, measure, apart))
    if split.own:
        part.add(factor_selection(f"{basis}_large_factors", f"{capital(basis)} large losses", where, book, split.own))
    name, reason = f"{capital(basis)} large losses", given.reason or None
    how = "By their own chain ladder" if split.own else "As known, with a load"
    part.selections.append(Selection(label=f"{name}: added back", selected=how, format="text", reason=reason))
    if not split.own:
        part.selections += Selectable(split.seen, "", "", given.load, reason, "percent").selections(f"{name}: load")
    for origin, typed in given.ultimates.items():
        part.selections += Selectable(None, "", "", typed, reason, "amount").selections(f"{name}: {origin} ultimate")
    part.summary[f"{basis}_large_losses_ultimate"] = float(split.ultimate.sum())
    keys = [f"large_{measure}" for measure in split.measures]
    part.findings += _findings(position, given, split)
    part.findings += unweighted(position, keys, "setting its large losses apart", f"{basis}_added_back")
    return part


def _triangles(position: Position, given: LargeLosses, measure: str, apart: Apart) -> Part:
    book, basis, where, part = position.book, position.basis, section(position, "large losses"), Part()
    path, triangle = f"{basis}.large_losses", apart.projection.triangle
    shown = [kind for kind, each in apart.listed.items() if each.rows or kind == "large"]

    def listing(kind: str, origin: int, age: int) -> str:
        cells = {at: f"[${path}.rows.{at}.{measure}]" for at in apart.listed[kind].rows.get((origin, age), ())}
        return "+".join(
            f"MAX({cell}-[${path}.threshold],0)" if _is_excess(given, at) else cell for at, cell in cells.items()
        )

    def rest(_: int, at: int) -> str:
        return "-".join(f"[{basis}_{stem}{measure}!{book.ages[at]}]" for stem in ("", *(f"{kind}_" for kind in shown)))

    for kind in shown:
        about = f"{basis}_{kind}_{measure}", f"{capital(basis)} {_KINDS[kind]}: {measure}", where, book
        part.exhibits.append(
            derived_triangle(*about, apart.listed[kind].values, partial(listing, kind), units=book.units)
        )
    name = f"{capital(basis)} attritional {measure}"
    part.exhibits.append(derived_triangle(triangle.name, name, where, book, apart.values, rest, units=book.units))
    return part.add(factor_selection(f"{triangle.name}_factors", name, where, book, apart.projection, apart.tail))


def _added_back(position: Position, split: Split) -> Exhibit:
    basis, columns = position.basis, []
    for measure, apart in split.measures.items():
        own, group, factor = apart.projection, f"Attritional {measure}", f"{measure}_factor"
        formula = f"IF([{measure}]=0,0,[{measure}]*[{factor}]){times_earned(position)}"
        columns += [
            latest_of(measure, "To date", own.triangle, group=group),
            origin_factors(factor, "Factor", f"{own.triangle.name}_factors", own, group=group),
            worked(f"{measure}_ultimate", "Ultimate", own.ultimate * position.earned, formula, True, group=group),
        ]
    columns.append(worked("apart", "Set apart", split.ultimate, f"[{basis}_large!ultimate]", True))
    for measure in split.measures:
        whole, formula = np.asarray(position.estimate(f"large_{measure}")), f"[{measure}_ultimate]+[apart]"
        columns.append(worked(f"large_{measure}", capital(measure), whole, formula, True, group="Whole ultimate"))
    title = f"{capital(basis)} attritional losses, with large losses added back"
    return by_origin(f"{basis}_added_back", title, section(position, "large losses"), position.book, columns)


def _large(position: Position, given: LargeLosses, split: Split) -> Exhibit:
    book, basis, known, apart = position.book, position.basis, split.known, split.measures[split.known]
    columns: list[Figures] = []
    for kind, values in split.to_date.items():
        has_exhibit = kind == "large" or bool(apart.listed[kind].rows)
        cells = [f"[{basis}_{kind}_{known}!{age}]" * has_exhibit for age in apart.projection.triangle.latest_ages]
        columns.append(worked(kind, capital(_KINDS[kind]), values, cells, True, group=f"{capital(known)} to date"))
    if split.own:
        columns.append(origin_factors("factor", "Factor", f"{basis}_large_factors", split.own))
        columns.append(developed("developed", split.own, "large", "factor", True, "Developed"))
        to_come = f"[developed]{times_earned(position)}-[large]"
    else:
        seen = (~np.isnan(split.to_date["large"])).tolist()
        above, below = (cells_where(key, book.origins, seen) for key in ("large", f"{basis}_added_back!{known}"))
        load = f"SUM({above})/SUM({below})" if given.load is None else f"[${basis}.large_losses.load]"
        note = "is large losses over attritional ones so far, in all origins." if given.load is None else "is selected."
        loads = np.full(len(seen), split.seen if given.load is None else given.load)
        columns.append(worked("load", "Load", loads, load, format="percent", note=note))
        to_come = f"[load]*([{basis}_added_back!{known}_ultimate]-[{basis}_added_back!{known}])"
    paths = [f"[${basis}.large_losses.ultimates.{o}]" if o in given.ultimates else None for o in book.origins]
    columns.append(worked("to_come", "To come", split.to_come, to_come, True))
    if any(paths):
        columns.append(figures("typed", "Typed", split.ultimate, paths))
    whole = "[large]+[catastrophe]+[to_come]"
    formulas = ["[typed]" if path else whole for path in paths] if any(paths) else whole
    columns.append(worked("ultimate", "Ultimate", split.ultimate, formulas, True))
    title, notes = f"{capital(basis)} large losses and catastrophes", ["No catastrophe is taken as still to come."]
    return by_origin(f"{basis}_large", title, section(position, "large losses"), book, columns, notes=notes)


def _findings(position: Position, given: LargeLosses, split: Split) -> Iterator[Finding]:
    book, basis = position.book, position.basis
    warn = partial(finding_on, book, "warning", exhibit=f"{basis}_added_back")
    rows = [row for row in given.rows if row.valuation <= book.valuation]
    if absent := [*outside(book, rows), *(each for each in given.ultimates if each not in book.origins)]:
        message = f"The {basis} large losses of {listed(absent)} are left out: the book has no such origin."
        yield warn("selection-unused", message, "Remove them.")
    if (last := max((row.valuation for row in rows), default=0)) < book.valuation:
        said = f"were last listed at {date_of(last)}" if last else "are listed only after the valuation"
        message = f"The {basis} large losses {said}. Whatever they have moved since counts as attritional."
        yield warn("large-losses-stale", message, f"Add their amounts at {date_of(book.valuation)}.")
    first = split.measures[split.known].projection.triangle.ages[0]
    older = (
        row
        for row in rows
        if (at := origin_index(book, row.origin)) is not None
        and row.valuation > evaluation_at(book.origins[at], first, book.year_end_month)
    )
    if len({row.valuation for row in rows}) == 1 and any(older):
        message = (
            f"The {basis} large losses are listed at one valuation only. Whatever the earlier diagonals hold of them "
            "stays in, which lowers the attritional link ratios."
        )
        yield warn("large-losses-once", message, "List each claim at every valuation since it was reported.")
    if split.known == "paid" and not split.own:
        message = f"Only the payments on {basis} large losses are used, so their case reserves are not added back."
        yield warn("large-losses-paid-only", message, "Give an incurred amount in every row, or type their ultimates.")
    for measure, apart in split.measures.items():
        whole = np.asarray(book.triangle(f"{basis}_{measure}"))
        if over := np.flatnonzero(((apart.values < 0) & (whole >= 0)).any(axis=1)).tolist():
            message = (
                f"More is set apart than all {basis} {measure} losses of {listed([book.origins[at] for at in over])}."
            )
            yield warn("large-losses-exceed", message, "List them on this basis, in the book's units.")


METHODS = [
    Method(
        f"large_{measure}",
        "Large losses apart",
        capital(measure),
        f"a triangle of {measure} losses, and large losses among the inputs with that amount in every row",
        partial(_estimate, measure),
        f"{{basis}}_added_back!large_{measure}",
        _workings,
        order=75,
        on_basis=True,
    )
    for measure in ("paid", "incurred")
]
