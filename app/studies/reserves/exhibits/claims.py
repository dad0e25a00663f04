"""Claim counts, closing rates and averages per claim."""

import numpy as np

from app.engines.reserving.triangles import Floats, divide, increments
from app.exhibits import charts
from app.exhibits.build import Figures, Part, figures, ratio
from app.exhibits.model import Exhibit
from app.studies.reserves.data.book import Book, unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.tables import (
    by_origin,
    data_triangle,
    derived_triangle,
    from_triangle,
    per_claim,
    quotient_triangle,
    times_unit,
)
from app.studies.reserves.exhibits.triangle_charts import by_age_chart
from app.studies.reserves.position import Review
from app.wording import capital

SECTION = "Claim counts"
_COUNTS = {"claims_reported": "Claims reported", "claims_outstanding": "Claims open", "claims_closed": "Claims closed"}


def claims(review: Review) -> Part:
    position = review.per_claim_position
    return _claims(review.book, position.basis, "paid" in position.projections)


@kept
def _claims(book: Book, basis: str, has_paid_history: bool) -> Part:
    counts = {name: values for name in _COUNTS if (values := book.triangle(name)) is not None and np.nansum(values)}
    part = Part([data_triangle(name, _COUNTS[name], SECTION, book, "count") for name in counts])
    reported, still_open, closed = (counts.get(name) for name in _COUNTS)
    if reported is not None and closed is not None:
        part.add(_closing_rates(book, reported, closed))
    if still_open is not None:
        part.add(_average_case(book, basis, still_open))
    if closed is not None and has_paid_history:
        part.add(_average_paid(book, basis, closed))
    made = {exhibit.key: exhibit for exhibit in part.exhibits}
    if "average_case" in made and "average_paid" in made:
        part.add(_reserve_against_payment(book, basis, made["average_case"], made["average_paid"]))
    if basis == "net":
        for exhibit in made.keys() & {"average_case", "average_paid"}:
            made[exhibit].notes.append("Schedule P counts claims before reinsurance; the amounts are net.")
    return part


def _closing_rates(book: Book, reported: Floats, closed: Floats) -> Part:
    if np.isnan(reported + closed).all():
        return Part()
    parts = {"claims_closed": closed, "claims_reported": reported}
    note = "Claims closed over claims reported. A drift down a column distorts paid development."
    exhibit = quotient_triangle(
        "closing_rates", "Closing rates", SECTION, book, parts, False, "No claims are reported.", note
    )
    return Part([exhibit], by_age_chart(exhibit, "Closing rates at the early ages"))


def _average_case(book: Book, basis: str, still_open: Floats) -> Part:
    name = f"{basis}_case"
    case = book.triangle(name)
    if case is None or np.isnan(case + still_open).all():
        return Part()
    title = f"Average {basis} case reserve per open claim"
    parts = {name: case, "claims_outstanding": still_open}
    note = "A rise down a column beyond inflation points to stronger case reserving, which overstates incurred."
    exhibit = quotient_triangle("average_case", title, SECTION, book, parts, True, "No claims are open.", note)
    amounts = data_triangle(name, f"{capital(basis)} case reserves", SECTION, book)
    return Part([amounts, exhibit], by_age_chart(exhibit, "Average case reserve at the early ages"))


def _average_paid(book: Book, basis: str, closed: Floats) -> Part:
    name = f"{basis}_paid"
    paid = book.triangle(name)
    if paid is None:
        return Part()
    payments, closings = increments(paid), increments(closed)
    if np.isnan(payments + closings)[:, 1:].all():
        return Part()

    def movement(key: str, title: str, source: str, values: Floats, format: str) -> Exhibit:
        def formula(_: int, at: int) -> str:
            return f"[{source}!{book.ages[at]}]" + (f"-[{source}!{book.ages[at - 1]}]" if at else "")

        units = book.units if format == "amount" else None
        return derived_triangle(key, title, SECTION, book, values, formula, format, units=units)

    title = f"Average {basis} paid per claim closed"
    parts = {"paid_in_period": payments, "closed_in_period": closings}
    note = "Each period's payments, on open claims too, over the claims closed in it."
    average = quotient_triangle("average_paid", title, SECTION, book, parts, True, "No claims were closed.", note)
    return Part(
        [
            movement("paid_in_period", f"{capital(basis)} paid in each period", name, payments, "amount"),
            movement("closed_in_period", "Claims closed in each period", "claims_closed", closings, "count"),
            average,
        ]
    )


def _reserve_against_payment(book: Book, basis: str, average_case: Exhibit, average_paid: Exhibit) -> Part:
    """The average reserve at the previous evaluation beside what claims then closed for."""
    now = [age if age in book.ages else None for age in book.current_ages]
    earlier = dict(zip(book.ages[1:], book.ages, strict=False))
    before = [earlier.get(age or 0) for age in now]
    columns = [
        from_triangle("opening_case", "Average case reserve before", average_case, before, note=_OPENING),
        from_triangle("average_paid", "Average paid since", average_paid, now, note=_SINCE),
    ]
    if not any(all(cells) for cells in zip(*(each.formulas or () for each in columns), strict=True)):
        return Part()
    title = "Average case reserve against the next period's average payment"
    notes = ["Claims of the same origin and age are compared, which an average over all origins cannot do."]
    exhibit = by_origin("reserve_against_payment", title, SECTION, book, columns, units=per_claim(book), notes=notes)
    title = f"Average {basis} case reserve and what claims then closed for"
    chart = charts.of_columns(exhibit.key, title, exhibit, ["opening_case", "average_paid"], "bar")
    return Part([exhibit], [chart])


_OPENING = "is per open claim, at the evaluation before the latest."
_SINCE = "is per claim closed in the latest period."


def overall_average(book: Book, amounts: Figures, counts: Figures) -> tuple[float | None, str]:
    """The total row's average per claim, with its formula."""
    formula = f"[{amounts.column.key}]{times_unit(book)}/[{counts.column.key}]"
    return ratio(float(amounts.values.sum()) * unit_size(book), float(counts.values.sum())), formula


def average_of(key: str, title: str, book: Book, amounts: Figures, counts: Figures, group: str) -> Figures:
    values = divide(amounts.values * unit_size(book), counts.values)
    return figures(key, title, values, overall_average(book, amounts, counts)[1], group=group)
