"""The NAIC's IRIS ratios 11 to 13, which set reserve development and deficiency against surplus."""

from math import isnan, nan
from typing import Any

import numpy as np

from app.data.statements import PRIOR
from app.engines.reserving.triangles import divide
from app.exhibits.build import ExhibitBuilder, Part, worksheet
from app.exhibits.formats import show
from app.exhibits.model import Exhibit
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book import Book, amount_of
from app.studies.reserves.exhibits.diagnostics import SECTION
from app.studies.reserves.exhibits.tables import sum_of
from app.studies.reserves.position import Review
from app.wording import listed

USUAL_BELOW = {11: 0.2, 12: 0.2, 13: 0.25}
_TITLES = {11: "one-year development", 12: "two-year development", 13: "estimated current deficiency"}
_NOTE = (
    "Reserves and development are net loss and defense expense of this book alone, and premium is that of the accident "
    "year. The NAIC takes all lines and includes adjusting expense in the reserves, so its figures will differ."
)


def _line(table: ExhibitBuilder, key: str, label: str, value: float, formula: str, **row: Any) -> float:
    """Adds a line of the working, and gives its figure back for the next."""
    table.add(key, label, {"value": value if isnan(value) else (value, formula)}, **{"format": "amount", **row})
    return value


def iris(review: Review, development: Exhibit | None) -> Part:
    """The three ratios, worked out. `development` is the net one- and two-year development exhibit."""
    book, surplus = review.book, review.per_claim_position.assumptions.surplus
    if not surplus:
        return Part()
    if book.current_ages[-1] < book.origin_months:
        message = "The IRIS ratios are of whole years, so they are left out until the year end."
        return Part(findings=[finding_on(book, "info", "no-iris-ratios", message, field="surplus")])
    if development is None or book.triangle("net_paid") is None or book.origin_months != 12:
        message = "The IRIS ratios need net paid and carried triangles by year, at this valuation and the two before."
        return Part(findings=[finding_on(book, "info", "no-iris-ratios", message, field="surplus")])
    year, ratios, developed = book.valuation // 100, {}, []
    table = worksheet("iris", "IRIS ratios 11 to 13", SECTION, units=book.units)

    def over_surplus(number: int, amount: float, cell: str, back: int) -> None:
        then = year - back
        base = _line(table, f"surplus_{back}", f"Surplus at {then}", surplus.get(then, nan), f"[$surplus.{then}]")
        ratios[number], formula = amount / base, f"[value@{cell}]/[value@surplus_{back}]"
        label = f"Ratio {number}: {_TITLES[number]} to surplus (usual below {USUAL_BELOW[number]:.0%})"
        marks = {"value": "flagged"} if ratios[number] >= USUAL_BELOW[number] else {}
        _line(table, f"ratio_{number}", label, ratios[number], formula, format="percent", kind="total", marks=marks)

    for back, key in ((1, "one_year"), (2, "two_year")):
        amount = development.rows[-1].values.get(key)
        label, formula = _TITLES[10 + back].capitalize(), f"[{development.key}!{key}@total]"
        developed.append(_line(table, key, label, amount if isinstance(amount, float) else nan, formula))
        over_surplus(10 + back, developed[-1], key, back)
    over_surplus(13, _deficiency(book, table, developed), "deficiency", 0)
    part = Part([table.done(_NOTE)], summary={f"iris_{number}": value for number, value in ratios.items()})
    for number, value in ratios.items():
        if value >= USUAL_BELOW[number]:
            message = f"IRIS ratio {number} is unusual: {_TITLES[number]} is {show(value, 'percent')} of surplus."
            part.findings.append(finding_on(book, "warning", "iris-unusual", message, found=value, exhibit="iris"))
    if absent := [str(year - back) for back in (2, 1, 0) if year - back not in surplus]:
        message = f"Some IRIS ratios are undefined, as no surplus is given for {listed(absent)}."
        part.findings.append(finding_on(book, "info", "no-iris-ratios", message, field="surplus", exhibit="iris"))
    return part


def _deficiency(book: Book, table: ExhibitBuilder, developed: list[float]) -> float:
    """This year's premium at the last two years' ratios of developed reserves to premium, less this year's reserves."""
    year, shares = book.valuation // 100, []
    sources = dict(zip(book.origins, book.per_origin_sources("net_premium"), strict=True))

    def figures_at(back: int) -> tuple[float, float]:
        premium = sources.get(str(year - back), [])
        return (
            _line(table, f"reserves_{back}", f"Reserves at {year - back}", *_reserves(book, back)),
            _line(table, f"premium_{back}", f"Premium earned in {year - back}", amount_of(premium), sum_of(premium)),
        )

    for back, key in ((2, "two_year"), (1, "one_year")):
        reserves, premium = figures_at(back)
        share = float(divide(reserves + developed[back - 1], premium))
        formula = f"([value@reserves_{back}]+[value@{key}])/[value@premium_{back}]"
        label = f"Developed {year - back} reserves to premium"
        shares.append(_line(table, f"share_{back}", label, share, formula, format="percent"))
    reserves, premium = figures_at(0)
    formula = "([value@share_2]+[value@share_1])/2*[value@premium_0]-[value@reserves_0]"
    return _line(table, "deficiency", "Estimated current deficiency", sum(shares) / 2 * premium - reserves, formula)


def _reserves(book: Book, back: int) -> tuple[float, str]:
    """Carried less paid, `back` years before the valuation, with the Prior row where Parts 2 and 3 give it."""
    amount, terms = 0.0, []
    for at, (origin, current) in enumerate(zip(book.origins, book.current_ages, strict=True)):
        if (age := current - 12 * back) <= 0:
            continue
        if age not in book.ages:
            return np.nan, ""
        carried, paid = (
            amount_of(book.sources(name, at, book.ages.index(age))) for name in ("net_carried", "net_paid")
        )
        amount += carried - paid
        terms.append(f"[net_carried!{age}@{origin}]-[net_paid!{age}@{origin}]")
    then = PRIOR, book.valuation - 100 * back
    incurred, spent = book.sources_at("net_carried", then), book.sources_at("net_paid", then)
    if incurred and spent:
        amount += amount_of(incurred) - amount_of(spent)
        terms.append(f"{sum_of(incurred)}-({sum_of(spent)})")
    return amount, "+".join(terms)
