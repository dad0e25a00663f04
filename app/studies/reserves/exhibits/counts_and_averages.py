"""The counts and averages method, and the severity trend that its projected claims allow."""

import numpy as np

from app.data.statements import origin_period
from app.engines.reserving.trends import exponential_trend
from app.engines.reserving.triangles import Floats, divide
from app.exhibits import charts
from app.exhibits.build import Figures, Part, figures, ratio
from app.exhibits.model import Exhibit
from app.studies.reserves.data.book import Book, unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits import development
from app.studies.reserves.exhibits.claims import SECTION
from app.studies.reserves.exhibits.comparison import comparison_key
from app.studies.reserves.exhibits.factors import factor_selection
from app.studies.reserves.exhibits.tables import (
    by_origin,
    derived_triangle,
    latest_of,
    mixed_units,
    origin_table,
    per_claim,
    stated,
    sum_of,
    times_unit,
    total,
)
from app.studies.reserves.inputs.columns import worked
from app.studies.reserves.per_claim import PerClaim
from app.studies.reserves.position import CountsAndAverages, Position, Review
from app.studies.reserves.projection import Projection
from app.wording import capital

_METHOD = (
    "Counts and averages. Reported claims and the paid amount per reported claim are each developed (by simple "
    "averages, unless others are selected), and the ultimate is their product. Unless other tails are chosen, "
    "claims are taken as all reported by the last age and the average takes the paid tail. It is a check on the chain "
    "ladder unless it is given a weight."
)
_TREND = (
    "Severity trend. Ultimate losses are divided by ultimate claims, and an exponential curve is fitted by least "
    "squares. A carried trend below the indicated one suggests that the recent origins are carried too low."
)


def counts_and_averages(review: Review) -> Part:
    if review.claims is None:
        return Part()
    method = _method(review.book, review.claims, review.counts_and_averages)
    return Part().add(method, _severity_trend(review, review.claims))


@kept
def _method(book: Book, claims: Projection, method: CountsAndAverages | None) -> Part:
    factors = _claims_factors(book, claims)
    ultimates = _ultimate_claims(book, claims, method)
    part = Part([ultimates], summary={"ultimate_claims": total(ultimates, "ultimate_claims")}).add(factors)
    if method:
        reserve = _reserve(book, method)
        part.exhibits.insert(0, reserve)
        part.add(_average_development(book, method))
        part.methods.append(_METHOD)
        for key in ("ultimate", "reserve", "redundancy"):
            if key in reserve.rows[-1].values:
                part.summary[f"counts_averages_{key}"] = total(reserve, key)
    return part


@kept
def _claims_factors(book: Book, claims: Projection) -> Part:
    return factor_selection("claims_reported_factors", "Claims reported", SECTION, book, claims)


def _average_development(book: Book, method: CountsAndAverages) -> Part:
    position, average = method.position, method.average_paid

    def formula(_: int, at: int) -> str:
        return f"[{position.basis}_paid!{book.ages[at]}]{times_unit(book)}/[claims_reported!{book.ages[at]}]"

    key, title = average.triangle.name, f"{capital(position.basis)} paid per reported claim"
    triangle = derived_triangle(key, title, SECTION, book, method.averages, formula, units=per_claim(book))
    paid_tail = f"[{development.factors_key(position, 'paid')}!{average.triangle.ages[-1]}@selected]"
    starting = paid_tail, "The tail is that of paid losses."
    name = "Paid per reported claim"
    return Part([triangle]).add(factor_selection("paid_per_claim_factors", name, SECTION, book, average, starting))


def _ultimate_claims(book: Book, claims: Projection, method: CountsAndAverages | None) -> Exhibit:
    group = "Claims"
    columns = [
        latest_of("claims", "Reported", claims.triangle, format="count", group=group),
        development.origin_factors("claims_factor", "Factor", "claims_reported_factors", claims, group=group),
        development.developed("ultimate_claims", claims, "claims", "claims_factor", True, format="count", group=group),
    ]
    if method:
        average, group = method.per_claim, "Paid per reported claim"
        columns += [
            latest_of("average", "To date", average.triangle, False, group=group),
            development.origin_factors(
                "average_factor", "Factor", "paid_per_claim_factors", average.projection, group=group
            ),
            *ultimate_average("ultimate_average", method.position, "paid", average, "average_factor", group),
        ]
    title = "Ultimate claims and average cost" if method else "Ultimate claims"
    return by_origin("ultimate_claims", title, SECTION, book, columns, units=per_claim(book) if method else None)


def ultimate_average(
    key: str, position: Position, measure: str, average: PerClaim, factor: str, group: str
) -> list[Figures]:
    """The columns that follow an average to date, keyed `average`, and its factor."""
    first, ages = average.triangle.ages[0], average.triangle.latest_ages
    if min(ages) >= first:
        return [development.developed(key, average.projection, "average", factor, False, group=group)]
    developed, factors = development.ultimate_key(position, measure), development.factors_key(position, measure)
    losses = f"[{developed}!factor]/[{factors}!{first}@to_ultimate]"
    claims = f"[ultimate_claims!claims_factor]/[claims_reported_factors!{first}@to_ultimate]"
    steps = [f"{losses}/({claims})" * (age < first) for age in ages]
    note = f"is the growth of {measure} losses up to the first age, over that of reported claims."
    return [
        worked("young", "To the first age", average.young, steps, format="factor", group=group, note=note),
        worked(key, "Ultimate", average.ultimate, f"IF([average]=0,0,[average]*[{factor}])*[young]", group=group),
    ]


def _reserve(book: Book, method: CountsAndAverages) -> Exhibit:
    basis, paid = method.position.basis, method.position.projections["paid"].triangle
    count, scale = "[ultimate_claims!ultimate_claims]", times_unit(book).replace("*", "/")
    product = f"IF({count}=0,0,{count}*[ultimate_claims!ultimate_average]{scale})"
    earned, note = method.position.earned, "= ultimate claims × ultimate average."
    if earned.min() < 1:
        product, note = f"{product}*[{basis}_selection!earned]", "= ultimate claims × ultimate average × share earned."
    ultimate = method.ultimate * earned
    reserve = ultimate - paid.latest
    columns = [
        figures("ultimate", "Ultimate", ultimate, product, True, note=note),
        latest_of("paid", "Paid to date", paid),
        figures("reserve", "Indicated", reserve, "[ultimate]-[paid]", True, group="Reserve"),
    ]
    if carried := _carried_reserve(book, method):
        columns += [carried, figures("redundancy", "Redundancy", carried.values - reserve, "[carried]-[reserve]", True)]
    totals = {}
    if (premium := book.per_origin(f"{basis}_premium")) is not None:
        sources = [sum_of(each) for each in book.per_origin_sources(f"{basis}_premium")]
        quotient = "[ultimate]/[premium]"
        columns += [
            figures("premium", "Earned premium", premium, sources, True),
            figures("loss_ratio", "Loss ratio", divide(ultimate, premium), quotient, format="percent"),
        ]
        totals["loss_ratio"] = ratio(float(ultimate.sum()), float(premium.sum())), quotient
    title = f"{capital(basis)} reserve by counts and averages"
    return by_origin("counts_averages", title, SECTION, book, columns, totals)


def _carried_reserve(book: Book, method: CountsAndAverages) -> Figures | None:
    position = method.position
    note = "is the statement's unpaid loss and defense expense; rounding can set it apart from carried less paid."
    if position.basis == "net" and (
        unpaid := stated("carried", "Carried", book, "net_unpaid", group="Reserve", note=note)
    ):
        return unpaid
    if position.carried is None or position.paid is None:
        return None
    ages = zip(position.carried.latest_ages, position.paid.latest_ages, strict=True)
    formulas = [f"[{position.carried.name}!{carried}]-[{position.paid.name}!{paid}]" for carried, paid in ages]
    values = position.carried.latest - position.paid.latest
    return figures("carried", "Carried", values, formulas, True, group="Reserve", note="is carried less paid.")


def _severity_trend(review: Review, claims: Projection) -> Part:
    book = review.book
    position = next((each for each in review.headline_positions if each.selected is not None), None)
    if position is None or position.selected is None:
        return Part()
    views: dict[str, Floats] = {"carried": position.carried.latest} if position.carried else {}
    views["selected"] = position.selected
    starts = np.array([origin_period(origin, book.year_end_month)[0] for origin in book.origins])
    counted = "[ultimate_claims!ultimate_claims]"
    columns = [figures("claims", "Ultimate claims", claims.ultimate, counted, format="count")]
    rates = {}
    for view, ultimate in views.items():
        group = "Carried" if view == "carried" else "Indicated"
        severity = divide(ultimate * unit_size(book), claims.ultimate)
        trend = exponential_trend((starts - starts[0]) / 12, severity)
        rates[view] = float(trend.annual_rate)
        fit = "is the exponential curve through the severities above zero."
        columns += [
            figures(view, "Ultimate", ultimate, f"[{comparison_key(position)}!{view}]", group=group),
            figures(f"{view}_severity", "Severity", severity, f"[{view}]{times_unit(book)}/[claims]", group=group),
            figures(f"{view}_fitted", "Fitted", trend.fitted, group=group, source="fitted", note=fit),
        ]
    annual = {f"{view}_fitted": rate for view, rate in rates.items()}
    table = origin_table("severity_trend", f"{capital(position.basis)} severity trend", SECTION, book)
    table.fill(book.origins, columns).add("trend", "Annual trend", annual, "summary", "percent:2")
    exhibit = table.done(units=mixed_units(book))
    drawn = [f"{view}_severity" for view in views]
    title = f"{capital(position.basis)} ultimate severity"
    chart = charts.of_columns(exhibit.key, title, exhibit, drawn, y_title=per_claim(book))
    return Part([exhibit], [chart], {f"severity_trend_{view}": rate for view, rate in rates.items()}, [_TREND])
