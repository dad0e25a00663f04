"""Unpaid adjusting and other expense, by the paid-to-paid method and Kittel's refinement."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from app.engines.reserving.triangles import Floats
from app.exhibits.build import Cell, ExhibitBuilder, Part, Selectable, ratio
from app.exhibits.model import Column, Exhibit
from app.studies.reserves.data.book import Book, amount_of
from app.studies.reserves.exhibits.payout import SECTION
from app.studies.reserves.exhibits.tables import data_triangle, sum_of, total
from app.studies.reserves.position import Position, Review

_METHOD = (
    "Adjusting expense. Expense paid in the latest calendar years is divided by losses paid (paid-to-paid), or by the "
    "mean of losses paid and incurred with IBNR (Kittel). The ratio applies in full to IBNR, and to case reserves less "
    "the share spent on opening a claim. It is shown beside the loss reserve and is not part of the verdict."
)


@dataclass(frozen=True)
class Amount:
    value: float
    formula: str


def adjusting_expense(review: Review) -> Part:
    position, book = review.per_claim_position, review.book
    if position.selected is None or position.paid is None or position.incurred is None:
        return Part()
    years, settings = _calendar_years(position), position.assumptions.adjusting
    if position.incurred_includes_bulk or not (years or settings.ratio is not None):
        return Part()
    history = _history(position, years) if years else None
    ibnr, case = position.selected - position.incurred.latest, position.incurred.latest - position.paid.latest
    unpaid = _unpaid(position, ibnr, case, history)
    part = Part([unpaid, *([history] if history else [])], methods=[_METHOD])
    if position.basis == "net" and book.triangle("adjusting_paid") is not None:
        part.exhibits.append(data_triangle("adjusting_paid", "Adjusting expense paid", SECTION, book))
    part.summary = {f"adjusting_unpaid_{row.key}": row.values["unpaid"] for row in unpaid.rows}
    computed = total(history, "paid_to_paid") if history else None
    share = Selectable(computed, "", "adjusting.ratio", settings.ratio, settings.reason, "percent")
    part.selections += share.selections("Adjusting expense ratio")
    return part


def movement(book: Book, name: str, years_back: int) -> Amount | None:
    """A triangle's change over the twelve months ending `years_back` years ago; None unless every origin shows it."""
    values, terms, change = book.triangle(name), [], 0.0
    if values is None:
        return None
    for origin, current, row in zip(book.origins, book.current_ages, values.tolist(), strict=True):
        cells, age = dict(zip(book.ages, row, strict=True)), current - 12 * years_back
        if age - 12 >= book.ages[-1]:
            continue  # it had left the triangle
        for sign, each in ((1, age), (-1, age - 12)):
            if each > 0:
                change += sign * cells.get(each, np.nan)
                terms.append(f"{'+' if sign > 0 else '-'}[{name}!{each}@{origin}]")
    return None if isnan(change) or not terms else Amount(change, "".join(terms).removeprefix("+"))


def _calendar_years(position: Position) -> dict[str, dict[str, Amount]]:
    """The latest years for which both expense and losses paid are known, oldest first."""
    book, settings, found = position.book, position.assumptions.adjusting, {}
    for back in range(settings.years)[::-1]:
        year = book.valuation // 100 - back
        expense = movement(book, "adjusting_paid", back) if position.basis == "net" else None
        if year in settings.paid:
            expense = Amount(settings.paid[year], f"[$adjusting.paid.{year}]")
        paid, incurred = (movement(book, f"{position.basis}_{measure}", back) for measure in ("paid", "carried"))
        if expense and paid:
            found[str(year)] = {"expense": expense, "paid": paid} | ({"incurred": incurred} if incurred else {})
    return found or _to_date(position)


def _to_date(position: Position) -> dict[str, dict[str, Amount]]:
    """All payments to date, which stand in for calendar years where there is only one Part 1."""
    book, cells = position.book, list(zip(position.book.origins, position.book.current_ages, strict=True))
    current, sums = np.equal.outer(book.current_ages, book.ages), {}
    for key, name in (("expense", "adjusting_paid"), ("paid", "net_paid"), ("incurred", "net_carried")):
        values = book.triangle(name)
        if values is not None and current.sum() == len(cells) and not np.isnan(values[current]).any():
            sums[key] = Amount(
                float(values[current].sum()), "+".join(f"[{name}!{age}@{origin}]" for origin, age in cells)
            )
    return {"to_date": sums} if position.basis == "net" and {"expense", "paid"} <= sums.keys() else {}


def _history(position: Position, years: dict[str, dict[str, Amount]]) -> Exhibit:
    titles = {"expense": "Adjusting expense paid", "paid": "Losses paid", "incurred": "Losses incurred, with IBNR"}
    keys = [key for key in titles if all(key in amounts for amounts in years.values())]
    ratios = {"paid_to_paid": "[expense]/[paid]"} | (
        {"kittel": "[expense]/(([paid]+[incurred])/2)"} if "incurred" in keys else {}
    )
    totals = {key: Amount(sum(each[key].value for each in years.values()), f"SUM([{key}@*])") for key in keys}
    table = ExhibitBuilder("adjusting_ratios", "Adjusting expense to losses", SECTION, "Calendar year")
    table.columns += [Column(key=key, title=titles[key]) for key in keys]
    table.columns += [Column(key=key, title=_LABELS[key], format="percent", formula=ratios[key]) for key in ratios]
    for year, amounts in (years | {"total": totals}).items():
        values: dict[str, Cell] = {key: (amounts[key].value, amounts[key].formula) for key in keys}
        values["paid_to_paid"] = ratio(amounts["expense"].value, amounts["paid"].value)
        if "kittel" in ratios:
            values["kittel"] = ratio(amounts["expense"].value, (amounts["paid"].value + amounts["incurred"].value) / 2)
        label = {"to_date": "All years to date", "total": "Total"}.get(year, year)
        table.add(year, label, values, "total" if year == "total" else "body", formulas=ratios)
    note = f"Losses are {position.basis}. Amounts from the triangles cover the origins shown, not the Prior row."
    return table.done(note, units=position.book.units)


_LABELS = {"paid_to_paid": "Paid-to-paid", "kittel": "Kittel", "selected": "Selected"}


def _unpaid(position: Position, ibnr: Floats, case: Floats, history: Exhibit | None) -> Exhibit:
    book, settings, source = position.book, position.assumptions.adjusting, f"{position.basis}_ibnr"
    totals = history.rows[-1].values if history else {}
    ratios = {key: (totals[key], f"[adjusting_ratios!{key}@total]") for key in _LABELS if key in totals}
    if settings.ratio is not None:
        ratios["selected"] = settings.ratio, "[$adjusting.ratio]"
    unspent = "(1-[$adjusting.spent_on_opening])"
    columns = [
        Column(key="ratio", title="Ratio", format="percent"),
        Column(key="case", title="Case reserves", formula=f"[{source}!case@total]"),
        Column(key="ibnr", title="Selected IBNR", formula=f"[{source}!ibnr@total]"),
        Column(key="unpaid", title="Unpaid expense", formula=f"[ratio]*([ibnr]+{unspent}*[case])"),
    ]
    shared, base = {"case": case.sum(), "ibnr": ibnr.sum()}, ibnr.sum() + (1 - settings.spent_on_opening) * case.sum()
    carried = [cell for each in book.origins for cell in book.sources_at("adjusting_unpaid", (each, book.valuation))]
    if carried and position.basis == "net":
        shared["carried"], note = amount_of(carried), "is Part 1's, without the Prior row."
        columns.append(Column(key="carried", title="Carried", formula=sum_of(carried), note=note))
    table = ExhibitBuilder("adjusting_unpaid", "Unpaid adjusting expense", SECTION, "Method", *columns)
    for key, (share, formula) in ratios.items():
        unpaid = share * base if isinstance(share, float) else None
        table.add(key, _LABELS[key], {"ratio": (share, formula), "unpaid": unpaid, **shared})
    return table.done(units=book.units)
