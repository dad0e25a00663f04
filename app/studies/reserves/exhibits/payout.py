"""The selected unpaid by future calendar year, and its present value."""

from bisect import bisect
from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np

from app.data.statements import PRIOR, origin_period
from app.engines.reserving import payout as engine
from app.engines.reserving.triangles import Floats, divide
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Part, figures
from app.exhibits.model import Column, Exhibit, Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.comparison import comparison_key
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.exhibits.tables import origin_table, total
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Projection
from app.wording import capital, listed

SECTION = "Payout and expense"
_METHOD = (
    "Payout. Each origin's selected unpaid is spread over future years by the selected paid pattern. The tail, and "
    "anything unpaid where the pattern has nothing left or mostly recovers what it pays, is paid evenly over {years}. "
    "Payments fall in mid-year."
)


def payout(review: Review) -> Part:
    return Part().add(*(_of_basis(position) for position in review.headline_positions[::-1]))


@kept
def _of_basis(position: Position) -> Part:
    projection = position.projections.get("paid")
    if position.paid is None or position.selected is None:
        return Part()
    unpaid = position.selected - position.paid.latest
    part = Part(summary={f"{position.basis}_run_off": _run_off(position, unpaid, position.paid.latest)})
    if projection is None:
        return part
    triangle, tail_years = projection.triangle, position.assumptions.payout.tail_years
    months, term = position.book.origin_months, triangle.off_cycle.term if triangle.off_cycle else 0
    years = max(ceil((triangle.ages[-1] - min(triangle.latest_ages)) / 12), 0) + tail_years
    ages = np.add.outer(triangle.latest_ages, 12 * np.arange(years + 1))
    # The earned part of an origin is older, on average, than the whole period will be.
    ages[:, 1:] += np.rint((1 - position.earned[:, None]) * months / 2).astype(int)
    paid_by = {
        age: engine.share_paid(age, triangle.ages, projection.to_ultimate, tail_years, months, term)
        for age in np.unique(np.minimum(ages, triangle.ages[-1] + 12 * tail_years)).tolist()
    }
    ages = np.minimum(ages, max(paid_by))
    shares = np.array([[paid_by[age] for age in row] for row in ages.tolist()])
    shares[:, 0] = divide(shares[:, 0], position.earned)
    schedule = _schedule(position, unpaid, ages, shares)
    part.findings += _recoveries(position, unpaid, shares, schedule.key)
    by_year = _by_year(position, schedule)
    part.exhibits += [by_year, schedule, _pattern(position, projection, paid_by)]
    title = f"{capital(position.basis)} payments by future year"
    part.charts.append(charts.of_columns(by_year.key, title, by_year, ["payments"], "bar"))
    part.methods.append(_METHOD.format(years="one year" if tail_years == 1 else f"{tail_years} years"))
    if "present_value" in by_year.rows[-1].values:
        discounted, whole = total(by_year, "present_value"), total(by_year, "payments")
        part.summary[f"{position.basis}_discounted_reserve"] = discounted
        label, reason = f"{capital(position.basis)} reserve, discounted", position.assumptions.payout.reason or None
        part.selections = [Selection(label=label, selected=discounted, computed=whole, format="amount", reason=reason)]
    return part


def _recoveries(position: Position, unpaid: Floats, shares: Floats, exhibit: str) -> Iterator[Finding]:
    swings = ~engine.follows_pattern(shares) & (1 - shares[:, 0] > engine.NOTHING_LEFT) & (np.abs(unpaid) > 0)
    if swings.any():
        origins = listed([position.book.origins[at] for at in np.flatnonzero(swings)])
        message = (
            f"The {position.basis} unpaid for {origins} is paid out evenly, like the tail. The paid pattern recovers "
            "much of what it has still to pay there, so it cannot time the balance."
        )
        remedy = "For a closer timing, review the losses and the recoveries apart."
        yield finding_on(position.book, "info", "payout-recoveries", message, remedy, exhibit=exhibit)


def _run_off(position: Position, unpaid: Floats, paid: Floats) -> dict[str, Any]:
    """What another study needs to run the reserves off: each origin's, and the selected paid pattern."""
    book, projection = position.book, position.projections.get("paid")
    carried = position.carried.latest - paid if position.carried else np.full(len(paid), np.nan)
    periods = (origin_period(origin, book.year_end_month) for origin in book.origins)
    return {
        "valuation": book.valuation,
        "ages": projection.triangle.ages if projection else [],
        "share_paid": divide(1, projection.to_ultimate) if projection else [],
        "prior": position.prior_reserve,
        "origins": [
            {"origin": origin, "year": (start + months - 1) // 12, "indicated": indicated, "carried": reserve}
            for origin, (start, months), indicated, reserve in zip(book.origins, periods, unpaid, carried, strict=True)
        ],
    }


def _pattern(position: Position, projection: Projection, paid_by: dict[int, float]) -> Exhibit:
    ages, source = projection.triangle.ages, factors_key(position, "paid")

    def share(age: int) -> str:
        return f"1/[{source}!{age}@to_ultimate]"

    def formula(age: int) -> str:
        if age in ages:
            return share(age)
        if age > ages[-1]:
            return f"{share(ages[-1])}+(1-{share(ages[-1])})*MIN({age - ages[-1]}/12/[$payout.tail_years],1)"
        if age < ages[0]:
            origin = position.book.origins[projection.triangle.latest_ages.index(age)] if age in at_latest else None
            return f"1/[{ultimate_key(position, 'paid')}!factor@{origin}]" if origin else ""
        before, after = ages[bisect(ages, age) - 1], ages[bisect(ages, age)]
        return f"({after - age}*{share(before)}+{age - before}*{share(after)})/{after - before}"

    at_latest = set(projection.triangle.latest_ages)
    note = "is 1 over the selected paid factor to ultimate, in a straight line between ages and through the tail."
    values = np.array(list(paid_by.values()))
    column = figures("share", "Share of ultimate paid", values, [*map(formula, paid_by)], format="percent", note=note)
    key, title = f"{position.basis}_payout_pattern", f"{capital(position.basis)} payment pattern"
    return ExhibitBuilder(key, title, SECTION, "Age in months").fill(paid_by, [column]).done()


def _year_titles(position: Position, years: int) -> list[str]:
    first = position.book.valuation // 100 + 1
    return [str(first + at) if position.book.is_dated else f"Year {at + 1}" for at in range(years)]


def _schedule(position: Position, unpaid: Floats, ages: Any, shares: Floats) -> Exhibit:
    book, basis, tail_years = position.book, position.basis, position.assumptions.payout.tail_years
    amounts, evenly = engine.payments(unpaid, shares, tail_years), "[unpaid]/[$payout.tail_years]"
    table = origin_table(f"{basis}_payout", f"{capital(basis)} payout by origin", SECTION, book, layout="triangle")
    earned = dict(zip(book.origins, position.earned.tolist(), strict=True))
    if prior := position.prior_reserve:
        yearly = {str(year + 1): (prior / tail_years, evenly) for year in range(tail_years)}
        table.add(PRIOR, "Prior", {"unpaid": prior, **yearly})
    for origin, whole, paid, steps, follows in zip(
        book.origins, unpaid.tolist(), amounts.tolist(), ages.tolist(), engine.follows_pattern(shares), strict=True
    ):
        cells = [f"[{basis}_payout_pattern!share@{age}]" for age in steps]
        if earned[origin] < 1:
            cells[0] += f"/[{basis}_selection!earned]"
        formulas = {
            str(year + 1): f"IF([unpaid]=0,0,[unpaid]*({cells[year + 1]}-{cells[year]})/(1-{cells[0]}))"
            if follows
            else evenly
            for year in range(len(paid))
            if (steps[year] < steps[year + 1] if follows else year < tail_years)
        }
        values = {"unpaid": whole} | {key: paid[int(key) - 1] for key in formulas}
        table.add(origin, origin, values, formulas=formulas)
    group = "Paid in" if book.valuation % 100 == 12 else "Paid in the twelve months ending in"
    titles = enumerate(_year_titles(position, amounts.shape[-1]), 1)
    table.columns = [Column(key="unpaid", title="Unpaid", formula=f"[{comparison_key(position)}!indicated_reserve]")]
    table.columns += [Column(key=str(year), title=title, group=group) for year, title in titles]
    table.total(column.key for column in table.columns)
    return table.done("The selected unpaid, spread in proportion to what the payment pattern has left.")


def _by_year(position: Position, schedule: Exhibit) -> Exhibit:
    years = [column for column in schedule.columns[1:] if column.key in schedule.rows[-1].values]
    amounts = np.array([total(schedule, column.key) for column in years], dtype=float)
    sources = [f"[{schedule.key}!{column.key}@total]" for column in years]
    columns = [figures("payments", "Payments", amounts, sources, True)]
    settings = position.assumptions.payout
    if rates := settings.discount_curve or ([] if settings.discount_rate is None else [settings.discount_rate]):
        places = [min(at, len(rates) - 1) for at in range(len(years))]
        paths = [
            f"[$payout.discount_curve.{at}]" if settings.discount_curve else "[$payout.discount_rate]" for at in places
        ]
        factors = engine.discount_factors(rates, len(years))
        powers = [f"1/(1+[rate])^{at + 0.5}" for at in range(len(years))]
        note = "is to the middle of the year."
        columns += [
            figures("rate", "Spot rate", np.array(rates)[places], paths, format="percent:2"),
            figures("factor", "Discount factor", factors, powers, format="factor:4", note=note),
            figures("present_value", "Present value", amounts * factors, "[payments]*[factor]", True),
        ]
    title = f"{capital(position.basis)} payments by future year"
    table = ExhibitBuilder(f"{position.basis}_payments", title, SECTION, "Year", units=position.book.units)
    table.fill([year.key for year in years], columns, [year.title for year in years]).foot()
    return table.done(None if rates else "There are no present values, as no discount rate or curve is assumed.")
