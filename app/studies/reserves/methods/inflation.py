"""The inflation-adjusted chain ladder: past inflation out of the payments, and future inflation into the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import floor

import numpy as np

from app.data.statements import month_index
from app.engines.reserving.triangles import Floats, divide
from app.exhibits.build import ExhibitBuilder, Part, figures
from app.exhibits.model import Exhibit, Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.development import developed, factors_key, origin_factors, ultimate_key
from app.studies.reserves.exhibits.factors import factor_selection
from app.studies.reserves.exhibits.tables import by_origin, derived_triangle, latest_of
from app.studies.reserves.inputs.columns import on_cycle, section, times_earned, unweighted, worked
from app.studies.reserves.inputs.fields import Inflation
from app.studies.reserves.position import Method, Position
from app.studies.reserves.projection import Projection, Tail
from app.studies.reserves.selections.patterns import project
from app.wording import capital, listed

KEY = "inflation_paid"
_METHOD = (
    "Inflation. Each payment, taken as made midway between its two valuations, is restated to the prices of the "
    "valuation's year. The chain ladder on those amounts gives the payments to come, and each is inflated to its own "
    "date. The selected paid tail follows as it is, with whatever inflation it holds."
)
Step = tuple[int, int]  # the ages, in months, between which a payment falls


@dataclass(frozen=True, eq=False)
class Prices:
    """The price level in the middle of each calendar year, which is 1 in the valuation's."""

    book: Book
    rates: dict[int, tuple[float, str]]  # each with its path within the inflation assumptions
    index: dict[int, float]

    def during(self, origin: int, step: Step) -> tuple[int, float]:
        """The last mid-year before the middle of a step, and the part of a year since."""
        start = month_index(self.book.valuation) + 1 - self.book.current_ages[origin]
        years = (start + sum(step) / 2 - 6) / 12
        return floor(years), years - floor(years)

    def level(self, origin: int, step: Step) -> float:
        year, part = self.during(origin, step)
        return float(self.index[year] * (1 + self.rates[year + 1][0]) ** part if part else self.index[year])

    def cell(self, exhibit: str, origin: int, step: Step) -> str:
        year, part = self.during(origin, step)
        index = f"[{exhibit}!index@{year}]"
        return f"({index}*(1+[{exhibit}!rate@{year + 1}])^{part:.15g})" if part else index


@dataclass(frozen=True, eq=False)
class Adjusted:
    prices: Prices
    real: Floats  # cumulative payments at level prices, over the book's axes
    past: dict[tuple[int, int], Step]  # by the indices of origin and age
    projection: Projection
    future: Floats  # the whole period's payments to come, inflated, over the book's axes
    ahead: dict[tuple[int, int], Step]
    share: Floats  # of those, that the review covers
    tail: Floats
    ultimate: Floats


def _prices(book: Book, inflation: Inflation, steps: list[tuple[int, Step]]) -> Prices:
    now, prices = book.valuation // 100, Prices(book, {}, {})
    times = [prices.during(*each) for each in steps]
    first, last = min(now, *(year for year, _ in times)), max(now, *(year + (part > 0) for year, part in times))
    for year in range(first + 1, last + 1):
        if year in inflation.rates:
            prices.rates[year] = inflation.rates[year], f"rates.{year}"
        elif year <= now and inflation.past is not None:
            prices.rates[year] = inflation.past, "past"
        else:
            prices.rates[year] = inflation.future, "future"
    chained = np.cumprod([1.0, *(1 + rate for rate, _ in prices.rates.values())])
    prices.index.update(zip(range(first, last + 1), (chained / chained[now - first]).tolist(), strict=True))
    return prices


@kept
def _adjusted(position: Position) -> Adjusted | None:
    book, inflation, nominal = position.book, position.choices.inflation, position.projections.get("paid")
    paid = book.triangle(f"{position.basis}_paid")
    if inflation is None or nominal is None or paid is None:
        return None
    column, ages = {age: at for at, age in enumerate(book.ages)}, nominal.triangle.ages
    past: dict[tuple[int, int], Step] = {}
    ahead: dict[tuple[int, int], Step] = {}
    for origin, now in enumerate(nominal.triangle.latest_ages):
        seen = [book.ages[at] for at in np.flatnonzero(~np.isnan(paid[origin]))]
        past |= {(origin, column[step[1]]): step for step in pairwise([0, *seen])}
        ahead |= {(origin, column[step[1]]): step for step in pairwise([now, *(age for age in ages if age > now)])}
    prices = _prices(book, inflation, [(place[0], step) for place, step in (*past.items(), *ahead.items())])
    real = np.full(paid.shape, np.nan)
    for (origin, at), step in past.items():
        before = (paid[origin, column[step[0]]], real[origin, column[step[0]]]) if step[0] else (0, 0)
        real[origin, at] = before[1] + (paid[origin, at] - before[0]) / prices.level(origin, step)
    triangle = on_cycle(book, f"{position.basis}_real_paid", real)
    if triangle is None:
        return None
    projection = project(book, triangle, inflation.development, f"{position.basis}.inflation.development", Tail())
    shares = dict(zip(ages, divide(1, projection.to_ultimate).tolist(), strict=True))
    future, so_far, whole = np.full(paid.shape, np.nan), divide(1, projection.origin_factors), projection.ultimate
    to_come = np.zeros(len(whole))
    for (origin, at), (start, end) in ahead.items():
        opening = so_far[origin] if start == triangle.latest_ages[origin] else shares[start]
        amount = whole[origin] * (shares[end] - opening) if whole[origin] else 0.0
        future[origin, at] = amount * prices.level(origin, (start, end))
        to_come[origin] += future[origin, at]
    left = whole - triangle.latest
    share = np.where((position.earned < 1) & (left != 0), divide(whole * position.earned - triangle.latest, left), 1.0)
    tail = np.where(np.array(triangle.latest_ages) > ages[-1], nominal.origin_factors, nominal.tail.factor)
    ultimate = (nominal.triangle.latest + to_come * share) * tail
    return Adjusted(prices, real, past, projection, future, ahead, share, tail, ultimate)


def _estimate(position: Position) -> Floats | None:
    adjusted = position.choices.inflation and _adjusted(position)
    return adjusted.ultimate if adjusted else None


def _workings(position: Position) -> Part:
    adjusted, inflation = _adjusted(position), position.choices.inflation
    if adjusted is None or inflation is None:
        return Part()
    book, basis, where = position.book, position.basis, section(position, "inflation")
    index, projection, prices = _index(position, adjusted.prices), adjusted.projection, adjusted.prices
    real, name = projection.triangle.name, f"{capital(basis)} paid at level prices"

    def restated(origin: int, at: int) -> str:
        start, end = step = adjusted.past[origin, at]
        level = prices.cell(index.key, origin, step)
        return (
            f"[{start}]+([{basis}_paid!{end}]-[{basis}_paid!{start}])/{level}"
            if start
            else f"[{basis}_paid!{end}]/{level}"
        )

    def inflated(origin: int, at: int) -> str:
        start, end = step = adjusted.ahead[origin, at]
        is_first, whole = start == projection.triangle.latest_ages[origin], f"[{basis}_inflation!real_ultimate]"
        opening = f"[{basis}_inflation!factor]" if is_first else f"[{real}_factors!{start}@to_ultimate]"
        amount = f"{whole}*(1/[{real}_factors!{end}@to_ultimate]-1/{opening})*{prices.cell(index.key, origin, step)}"
        return f"IF({whole}=0,0,{amount})"

    title = f"{capital(basis)} payments to come, with inflation"
    future = derived_triangle(f"{basis}_inflated", title, where, book, adjusted.future, inflated, units=book.units)
    level = derived_triangle(real, name, where, book, adjusted.real, restated, units=book.units)
    part = Part([_ultimates(position, adjusted, future), index, level], methods=[_METHOD])
    tail = "", "The selected paid tail follows once the payments are inflated."
    part.add(factor_selection(f"{real}_factors", name, where, book, projection, tail))
    part.exhibits += [future] if future.columns else []
    label, reason = f"{capital(basis)} future inflation", inflation.reason or None
    part.selections.append(Selection(label=label, selected=inflation.future, format="percent", reason=reason))
    part.findings += [
        *_findings(position, adjusted),
        *unweighted(position, [KEY], "its inflation", f"{basis}_inflation"),
    ]
    return part


def _index(position: Position, prices: Prices) -> Exhibit:
    basis, years, now = position.basis, list(prices.index), position.book.valuation // 100
    rates = np.array([prices.rates[year][0] if year in prices.rates else np.nan for year in years])
    paths = [f"[${basis}.inflation.{prices.rates[year][1]}]" if year in prices.rates else None for year in years]
    steps = [
        f"[index@{year + 1}]/(1+[rate@{year + 1}])" if year < now else "[index@^]*(1+[rate])" * (year > now)
        for year in years
    ]
    note = "is the price level in the middle of the year, where that of the valuation's year is 1."
    columns = [
        figures("rate", "Inflation", rates, paths, format="percent"),
        figures("index", "Index", np.array(list(prices.index.values())), steps, format="factor:4", note=note),
    ]
    title, where = f"{capital(basis)} price index", section(position, "inflation")
    return ExhibitBuilder(f"{basis}_price_index", title, where, "Calendar year").fill(years, columns).done()


def _ultimates(position: Position, adjusted: Adjusted, future: Exhibit) -> Exhibit:
    book, basis, projection, group = position.book, position.basis, adjusted.projection, "At level prices"
    triangle, paid = projection.triangle, position.projections["paid"].triangle
    sums = [
        f"SUM([{future.key}!{min(row.values, key=int)}..{max(row.values, key=int)}])" if row.values else ""
        for row in future.rows
    ]
    to_come = np.zeros(len(book.origins))
    for origin, at in adjusted.ahead:
        to_come[origin] += adjusted.future[origin, at]
    last, source = triangle.ages[-1], ultimate_key(position, "paid")
    tails = [
        f"[{source}!factor]" if age > last else f"[{factors_key(position, 'paid')}!{last}@selected]"
        for age in triangle.latest_ages
    ]
    columns = [
        latest_of("real", "Paid", triangle, group=group),
        origin_factors("factor", "Factor", f"{triangle.name}_factors", projection, group=group),
        developed("real_ultimate", projection, "real", "factor", True, "Developed", group=group),
        latest_of("paid", "Paid to date", paid),
        worked(
            "to_come",
            "To come, inflated",
            to_come,
            sums,
            True,
            note="is the sum of the payments to come, each at its own date's prices.",
        ),
    ]
    if covered := times_earned(position):
        share = f"IF([real_ultimate]=[real],1,([real_ultimate]{covered}-[real])/([real_ultimate]-[real]))"
        columns.append(worked("share", "On the earned part", adjusted.share, share, format="percent"))
    columns += [
        worked("tail", "Paid tail", adjusted.tail, tails, format="factor"),
        worked(
            "ultimate", "Ultimate", adjusted.ultimate, f"([paid]+[to_come]{'*[share]' * bool(covered)})*[tail]", True
        ),
    ]
    title = f"{capital(basis)} inflation-adjusted chain ladder"
    return by_origin(f"{basis}_inflation", title, section(position, "inflation"), book, columns)


def _findings(position: Position, adjusted: Adjusted) -> Iterator[Finding]:
    book, basis, now = position.book, position.basis, position.book.valuation // 100
    if years := [str(year) for year, (_, path) in adjusted.prices.rates.items() if year <= now and path == "future"]:
        message = f"No {basis} inflation is given for {listed(years)}, so the future rate stands in."
        remedy = "List those years, or give a past rate."
        yield finding_on(book, "warning", "inflation-assumed", message, remedy, exhibit=f"{basis}_price_index")
    if late := sorted({origin for (origin, _), (start, end) in adjusted.past.items() if end - start > 12}):
        message = (
            f"Some {basis} payments on {listed([book.origins[at] for at in late])} are known only over several years "
            "together. They are priced in the middle of those years, which is rough."
        )
        remedy = "Add the missing valuations."
        yield finding_on(book, "warning", "inflation-rough", message, remedy, exhibit=f"{basis}_real_paid")


METHODS = [
    Method(
        KEY,
        "Inflation-adjusted",
        "Paid",
        "a triangle of paid losses, and rates of inflation among the inputs",
        _estimate,
        "{basis}_inflation!ultimate",
        _workings,
        order=70,
        on_basis=True,
    )
]
