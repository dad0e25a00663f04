"""A basis's triangles, link ratios, factors and chain ladder ultimates."""

from functools import partial

import numpy as np

from app.exhibits.build import Figures, Part, figures
from app.exhibits.formats import show
from app.exhibits.model import Exhibit
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.factors import factor_selection, interpolation_key
from app.studies.reserves.exhibits.tables import by_origin, data_triangle, latest_of
from app.studies.reserves.inputs.blend_exhibit import add_blend
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Projection
from app.wording import capital

_MEANINGS = {
    "paid": "Cumulative payments.",
    "incurred": "Paid plus case reserves; bulk and IBNR are left out.",
    "carried": "The company's own ultimate at each evaluation: paid, case, bulk and IBNR.",
}


def section_of(position: Position) -> str:
    return "Ceded losses" if position.basis == "ceded" else f"{capital(position.basis)} development"


def factors_key(position: Position, measure: str) -> str:
    return f"{position.basis}_{measure}_factors"


def ultimate_key(position: Position, measure: str) -> str:
    return f"{position.basis}_{measure}_ultimate"


def covered_column(position: Position, measure: str) -> str:
    """The "exhibit!column" of a chain ladder's ultimate on the review's basis."""
    return f"{ultimate_key(position, measure)}!{'covered' if position.earned.min() < 1 else 'ultimate'}"


def covered_cell(position: Position, measure: str) -> str:
    return f"[{covered_column(position, measure)}]"


@kept
def development(book: Book, position: Position) -> Part:
    part, section = Part(), section_of(position)
    incurred = None if position.incurred_includes_bulk else position.incurred
    for measure, triangle in (("paid", position.paid), ("incurred", incurred), ("carried", position.carried)):
        if triangle is None:
            continue
        part.exhibits.append(_losses(book, position.basis, measure, section))
        for method, projection in position.projections.items():
            if projection.triangle is triangle:
                key = _chain_ladder, projection, position.earned.tobytes()
                part.add(book.keep(key, partial(_chain_ladder, book, position, method, projection)))
    return part


@kept
def _losses(book: Book, basis: str, measure: str, section: str) -> Exhibit:
    title = capital(f"{basis} carried ultimates" if measure == "carried" else f"{basis} {measure} losses")
    return data_triangle(f"{basis}_{measure}", title, section, book, note=_MEANINGS[measure])


def _chain_ladder(book: Book, position: Position, measure: str, projection: Projection) -> Part:
    name, section = f"{capital(position.basis)} {measure}", section_of(position)
    key = factors_key(position, measure)
    factors = factor_selection(key, name, section, book, projection, _carried_tail(book, position, projection))
    add_blend(factors, name, book, projection)
    triangle, errors = projection.triangle, position.errors(measure)
    ultimate, partly = projection.ultimate * position.earned, bool(position.earned.min() < 1)
    columns = [
        latest_of("latest", f"{capital(measure)} to date", triangle),
        origin_factors("factor", "Factor to ultimate", key, projection),
        developed("ultimate", projection, "latest", "factor", True, "Whole period" if partly else "Ultimate"),
    ]
    if partly:
        share = f"[{position.basis}_selection!earned]"
        columns.append(figures("earned", "Earned", position.earned, share, format="percent"))
        columns.append(figures("covered", "Ultimate", ultimate, "[ultimate]*[earned]", True))
    remaining, note = f"[{columns[-1].column.key}]-[latest]", error_note(position, measure)
    columns += [
        figures("remaining", "Still to develop", ultimate - triangle.latest, remaining, True),
        figures("mack_se", "Mack standard error", errors.by_origin, source="fitted", note=note),
    ]
    totals = {"mack_se": (float(errors.total), "")}
    ultimates = by_origin(ultimate_key(position, measure), f"{name}: chain ladder", section, book, columns, totals)
    stem = f"{position.basis}_{measure}"
    summary = {
        f"{stem}_ultimate": ultimate.sum(),
        f"{stem}_tail": projection.tail.factor,
        f"{stem}_mack_se": errors.total,
    }
    part = Part([ultimates], summary=summary)
    if np.isnan(position.uncertainty[measure].tail_variances).any():
        message = (
            f"The uncertainty of the {name.lower()} tail cannot be extrapolated: that needs a tail above 1, and "
            "factors above 1 that fall away. Its standard errors are undefined."
        )
        remedy = "Type the tail's standard error and sigma, or take it as certain."
        part.findings.append(finding_on(book, "warning", "undefined-tail-error", message, remedy, exhibit=key))
    return factors.add(part)


def error_note(position: Position, measure: str) -> str:
    """What a chain ladder's standard errors allow for, to follow a column's number."""
    model, tail = position.uncertainty[measure], position.projections[measure].tail.factor
    sigma, error = (show(each**0.5, "factor:4") for each in model.tail_variances)
    note = "is Mack's standard error" + (", of the earned part" if position.earned.min() < 1 else "")
    if not model.alpha.all():
        note += ", with the ratios counting alike (alpha = 0) wherever the average is not volume-weighted"
    if any(model.tail_variances):
        note += f". The tail has a standard error of {error} and a sigma of {sigma}"
    elif tail != 1:
        note += ". The tail multiplies it, and is taken as certain"
    return f"{note}. The total allows for the origins sharing their factors, so it is not the column's sum."


def developed(
    key: str, projection: Projection, latest: str, factor: str, summed: bool, title: str = "Ultimate", **column: str
) -> Figures:
    """The ultimate, from the columns named `latest` and `factor`."""
    note = "is the product of the two columns before it. An origin with nothing to date stays at nothing."
    formula = f"IF([{latest}]=0,0,[{latest}]*[{factor}])"
    return figures(key, title, projection.ultimate, formula, summed, note=note, **column)


def origin_factors(key: str, title: str, factors_exhibit: str, projection: Projection, **column: str) -> Figures:
    formulas = [f"[{factors_exhibit}!{age}@to_ultimate]" for age in projection.triangle.latest_ages]
    if projection.triangle.off_cycle:
        formulas = [f"[{interpolation_key(factors_exhibit)}!factor]"] * len(formulas)
    note = "is the selected factor to ultimate at the origin's latest age."
    return figures(key, title, projection.origin_factors, formulas, False, format="factor", note=note, **column)


def _carried_tail(book: Book, position: Position, projection: Projection) -> tuple[str, str]:
    oldest, carried, triangle = projection.tail.origin, position.carried, projection.triangle
    if oldest is None or carried is None:
        return "", "The tail is 1, as the data carries no ultimate for the oldest origin."
    origin = book.origins[oldest]
    ultimate = f"[{carried.name}!{carried.latest_ages[oldest]}@{origin}]"
    amount = f"[{triangle.name}!{triangle.ages[-1]}@{origin}]"
    return f"IF({ultimate}={amount},1,{ultimate}/{amount})", f"The tail takes {origin} to its carried ultimate."
