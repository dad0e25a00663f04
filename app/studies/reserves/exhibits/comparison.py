"""Carried against indicated: by origin on each basis, and summed up."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from app.data.statements import PRIOR
from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Figures, Part, figures, ratio
from app.exhibits.model import Column, Exhibit
from app.exhibits.terms import Term
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.exhibits.development import covered_cell, section_of
from app.studies.reserves.exhibits.tables import latest_of, origin_table, sum_of, total
from app.studies.reserves.position import Position, Review
from app.wording import capital

SECTION = "Carried and indicated"
_SIGN = "Redundancy is carried less indicated: a figure in parentheses is a shortfall."
_PRIOR = "The Prior row is not an origin: its reserve is taken as carried, and it has no ultimate."
_OVERVIEW = [
    Column(key="paid", title="Paid to date"),
    Column(key="paid_ultimate", title="Paid method", group="Ultimate"),
    Column(key="incurred_ultimate", title="Incurred method", group="Ultimate"),
    Column(key="selected", title="Indicated", group="Ultimate"),
    Column(key="carried", title="Carried", group="Ultimate"),
    Column(key="indicated_ibnr", title="Indicated IBNR"),
    Column(key="indicated_reserve", title="Indicated", group="Reserve"),
    Column(key="carried_reserve", title="Carried", group="Reserve"),
    Column(key="redundancy", title="Redundancy"),
]
_SHARE = Column(key="share", title="Of carried reserve", format="percent", formula="[redundancy]/[carried_reserve]")
_SUMMARY_NAMES = {"paid": "paid_to_date", "incurred": "incurred_to_date", "selected": "selected_ultimate"}


def comparison_key(position: Position) -> str:
    return f"{position.basis}_comparison"


def ladder_totals(position: Position) -> dict[str, float]:
    """Each chain ladder's total ultimate, on the review's basis."""
    return {measure: float(np.asarray(position.ultimate(measure)).sum()) for measure in position.projections}


def overview(review: Review) -> Part:
    """The summing-up, then each headline basis by origin."""
    by_basis = {position.basis: comparison(review.book, position, SECTION) for position in review.headline_positions}
    part = Part([_summing_up(review.book, {basis: each.exhibits[0] for basis, each in by_basis.items()})])
    for position, by_origin in zip(review.headline_positions, by_basis.values(), strict=True):
        lead = answer_of(position).indicated is None  # otherwise the answer's own picture leads
        part.add(replace(by_origin, charts=[chart.model_copy(update={"lead": lead}) for chart in by_origin.charts]))
    return part


def ceded_check(review: Review) -> Part:
    """Ceded losses developed on their own, where the answer takes them as gross less net."""
    ceded = review.positions.get("ceded")
    if ceded is None or ceded in review.headline_positions:
        return Part()
    note = "Ceded losses are developed here on their own, as a check. They need not equal gross less net."
    return comparison(review.book, ceded, section_of(ceded), note)


@kept
def comparison(book: Book, position: Position, section: str, *notes: str) -> Part:
    basis, columns = position.basis, _columns(position)
    keys = [each.column.key for each in columns]
    title = f"{capital(basis)}: carried against indicated" if "redundancy" in keys else f"{capital(basis)} by origin"
    table = origin_table(comparison_key(position), title, section, book)
    reserves: list[str] = [key for key in ("carried_reserve", "indicated_reserve") if key in keys]
    if prior := bool(position.prior_reserve and reserves):
        formulas = dict.fromkeys(reserves, f"[{reserves[0]}]") | {reserves[0]: sum_of(book.prior_sources(basis))}
        table.add(PRIOR, "Prior", dict.fromkeys(reserves, position.prior_reserve), formulas=formulas)
    exhibit = table.fill(book.origins, columns).foot().done(*notes, _SIGN * ("redundancy" in keys), _PRIOR * prior)

    summary = {f"{basis}_{_SUMMARY_NAMES.get(key, key)}": total(exhibit, key) for key in keys}
    if len(position.projections) == 2:
        summary[f"{basis}_mean_ultimate"] = sum(ladder_totals(position).values()) / 2
    if prior:
        summary[f"{basis}_prior_reserve"] = position.prior_reserve
    subject = "reserves" if reserves else "ultimates"
    drawn = reserves or [key for key in ("carried", "incurred", "selected") if key in keys]
    if not any(row.values.get(key) for row in exhibit.rows for key in drawn):
        return Part([exhibit], summary=summary)
    chart = charts.of_columns(exhibit.key, f"{capital(basis)} {subject} by origin", exhibit, drawn, "bar")
    return Part([exhibit], [chart], summary)


def _columns(position: Position) -> list[Figures]:
    paid, incurred, carried, selected = position.paid, position.incurred, position.carried, position.selected
    columns = [latest_of("paid", "Paid to date", paid)] if paid else []
    without_paid = incurred if paid is None and not position.incurred_includes_bulk else None
    if without_paid:
        columns.append(latest_of("incurred", "Incurred to date", without_paid))
    for measure in position.projections:
        ultimate, source = np.asarray(position.ultimate(measure)), covered_cell(position, measure)
        title = f"{capital(measure)} method"
        columns.append(figures(f"{measure}_ultimate", title, ultimate, source, True, group="Ultimate"))
    if selected is not None:
        chosen = f"[{position.basis}_selection!selected]"
        columns.append(figures("selected", "Indicated", selected, chosen, True, group="Ultimate"))
    if carried:
        columns.append(latest_of("carried", "Carried", carried, group="Ultimate"))
    if without_paid and selected is not None:
        ibnr = selected - without_paid.latest
        columns.append(figures("indicated_ibnr", "Indicated IBNR", ibnr, "[selected]-[incurred]", True))
    if paid and selected is not None:
        reserve = selected - paid.latest
        columns.append(figures("indicated_reserve", "Indicated", reserve, "[selected]-[paid]", True, group="Reserve"))
    if paid and carried:
        reserve = carried.latest - paid.latest
        columns.append(figures("carried_reserve", "Carried", reserve, "[carried]-[paid]", True, group="Reserve"))
    if position.redundancy is not None:
        columns.append(figures("redundancy", "Redundancy", position.redundancy, "[carried]-[selected]", True))
    return columns


def _summing_up(book: Book, comparisons: Mapping[Basis, Exhibit]) -> Exhibit:
    rows: dict[str, dict[str, Term]] = {}
    for basis, exhibit in comparisons.items():
        keys = [each.key for each in _OVERVIEW if each.key in exhibit.rows[-1].values]
        rows[basis] = {key: Term(total(exhibit, key), f"[{exhibit.key}!{key}@total]") for key in keys}
    if len(rows) == 2:
        (first, gross), (last, net) = rows.items()
        ceded = {key: (gross[key] - net[key]).named(f"[{key}@gross]-[{key}@net]") for key in gross if key in net}
        rows = {first: gross, "ceded": ceded, last: net}
    compared = any("redundancy" in terms for terms in rows.values())
    title = "Carried against indicated" if compared else "The reserve position"
    table = ExhibitBuilder("position", title, SECTION, "Basis", *_OVERVIEW, _SHARE, units=book.units)
    for name, terms in rows.items():
        cells: dict[str, Cell] = {**terms}
        if "redundancy" in terms and "carried_reserve" in terms:
            cells["share"] = ratio(terms["redundancy"].value, terms["carried_reserve"].value)
        table.add(name, "Ceded (gross less net)" if name == "ceded" and len(rows) == 3 else capital(name), cells)
    return table.drop_empty_columns().done(_SIGN * compared)
