"""The disposal rate method: when the open claims will close, and what a claim costs that closes then."""

from bisect import bisect
from dataclasses import dataclass

import numpy as np

from app.engines.reserving import patterns
from app.engines.reserving.triangles import Floats, Mask, divide, increments
from app.exhibits.build import ExhibitBuilder, Part, figures
from app.exhibits.model import Exhibit, Selection
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book import unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.tables import (
    by_origin,
    cells_where,
    derived_triangle,
    mixed_units,
    per_claim,
    times_unit,
)
from app.studies.reserves.inputs.columns import on_cycle, section, worked
from app.studies.reserves.inputs.counts import SECTION, counts_of, covered_claims, settings
from app.studies.reserves.inputs.fields import Window
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Triangle
from app.wording import capital, listed

_METHOD = (
    "Disposal rate. The claims not yet closed are spread over later ages by the average share of ultimate claims "
    "closed by each. Each is priced at that age's payments per claim closed, trended by origin. The latest ages, "
    "and claims that close after them, share one pooled cost."
)
_POOLED = 3
_ALL_CLOSED = 1e-9


@dataclass(frozen=True, eq=False)
class Disposal:
    """Ages are those of `closed`. Costs are in whole currency, at the latest origin's level."""

    closed: Triangle
    paid: Floats  # to date, by origin
    trend: Floats  # by origin
    rates: Floats
    rates_used: Mask
    closings: Floats
    payments: Floats
    costs_used: Mask
    pooled: Mask  # the cells behind the pooled cost
    pooled_cost: float
    rate: Floats  # selected, by age
    cost: Floats
    ahead: Floats  # from age 0 on: the cost of closings after each age, per ultimate claim
    rate_now: Floats  # by origin
    ahead_now: Floats
    average: Floats  # of the open claims, at the origin's own costs
    unclosed: Floats
    ultimate: Floats


def _used(values: Floats, window: Window) -> Mask:
    used = ~np.isnan(values)
    used = patterns.most_recent(used, window.latest) if window.latest else used
    if window.drop_high_low:
        rank, count = (
            np.argsort(np.argsort(np.where(used, values, np.nan), axis=0, kind="stable"), axis=0),
            used.sum(axis=0),
        )
        used = used & ~((count >= 3) & ((rank == 0) | (rank == count - 1)))
    return used


def _mean(values: Floats, used: Mask) -> Floats:
    return divide(np.where(used, values, 0).sum(axis=0), used.sum(axis=0))


@kept
def disposal_of(position: Position) -> Disposal | None:
    book, counts, chosen = position.book, counts_of(position), settings(position)
    paid, counted = book.triangle(f"{position.basis}_paid"), book.triangle("claims_closed")
    if counts is None or paid is None or counted is None:
        return None
    closed = on_cycle(book, f"{position.basis}_claims_closed", counted + 0 * paid)
    if closed is None:
        return None
    ages, origins = np.array(closed.ages), np.arange(len(book.origins))
    trend = (1 + position.choices.severity_trend) ** (book.years[-1] - book.years)
    rates, closings = divide(closed.values, counts.whole[:, None]), increments(closed.values)
    payments = (
        increments(paid[:, np.searchsorted(book.ages, ages)] + 0 * closed.values) * trend[:, None] * unit_size(book)
    )
    rates_used = _used(rates, chosen.disposal_rates)
    rate = np.minimum(np.maximum.accumulate(np.nan_to_num(_mean(rates, rates_used)).clip(0)), 1)
    late = ages >= min(chosen.pooled_from or ages[-_POOLED:][0], ages[-1])
    while not late.all() and not np.nansum(closings[:, late]) > 0:
        late[late.argmax() - 1] = True  # nothing closed so late, so the pool reaches further back
    pooled = ~np.isnan(closings) & late
    pooled_cost = float(divide(payments[pooled].sum(), closings[pooled].sum()))
    costs = divide(payments, np.where(closings > 0, closings, np.nan))
    costs_used = _used(costs, chosen.closing_costs) & ~late
    cost = np.where(costs_used.any(axis=0), _mean(costs, costs_used), pooled_cost)
    ahead = np.cumsum((np.diff(rate, prepend=0, append=1) * np.append(cost, pooled_cost))[::-1])[::-1]
    rate_now, ahead_now = (np.interp(closed.latest_ages, [0, *ages], each) for each in (np.append(0, rate), ahead))
    average = np.where(1 - rate_now > _ALL_CLOSED, divide(ahead_now, 1 - rate_now), pooled_cost) / trend
    to_date = paid[origins, np.searchsorted(book.ages, closed.latest_ages)] + 0 * closed.latest
    unclosed = np.maximum(counts.whole * position.earned - closed.latest, 0)
    ultimate = to_date + unclosed * average / unit_size(book)
    workings = rates, rates_used, closings, payments, costs_used, pooled, pooled_cost, rate, cost, ahead
    return Disposal(closed, to_date, trend, *workings, rate_now, ahead_now, average, unclosed, ultimate)


def disposal_exhibits(position: Position, made: Disposal) -> Part:
    book, basis, where, ages = position.book, position.basis, section(position, SECTION), made.closed.ages
    before = dict(zip(ages[1:], ages, strict=False))

    def step(source: str, age: int) -> str:
        return f"([{source}!{age}]-[{source}!{before[age]}])" if age in before else f"[{source}!{age}]"

    def triangle(key: str, title: str, values: Floats, formula: str, style: str, units: str | None = None) -> Exhibit:
        whole = np.full((len(book.origins), len(book.ages)), np.nan)
        whole[:, np.searchsorted(book.ages, ages)] = values

        def at(_: int, column: int) -> str:
            age = book.ages[column]
            return formula.format(age=age, closed=step(made.closed.name, age), paid=step(f"{basis}_paid", age))

        return derived_triangle(
            f"{basis}_{key}", f"{capital(basis)} {title}", where, book, whole, at, style, units=units
        )

    costs = divide(made.payments, np.where(made.closings > 0, made.closings, np.nan))
    trended, whole = f"{{paid}}*[{basis}_disposal!trend]{times_unit(book)}", "whole currency" * bool(times_unit(book))
    rates, cost = (
        f"[{made.closed.name}!{{age}}]/[{basis}_ultimate_claims!claims]",
        f"[{basis}_closing_paid!{{age}}]/[{basis}_closings!{{age}}]",
    )
    exhibits = [
        _by_origin(position, made),
        _by_age(position, made),
        triangle("disposal_rates", "disposal rates", made.rates, rates, "percent"),
        triangle("closings", "claims closed in each period", made.closings, "{closed}", "count"),
        triangle("closing_paid", "paid in each period, trended", made.payments, trended, "amount", whole or book.units),
        triangle("closing_costs", "paid per claim closed, trended", costs, cost, "amount", per_claim(book)),
    ]
    label, trend = f"{capital(basis)} disposal rate: severity trend", position.choices.severity_trend
    part = Part([each for each in exhibits if each.columns], methods=[_METHOD])
    part.selections.append(Selection(label=label, selected=trend, format="percent"))
    if position.incurred and position.paid and not position.incurred_includes_bulk:
        case = position.incurred.latest - position.paid.latest
        if held := np.flatnonzero((made.unclosed == 0) & (case > 0) & position.rests_on("disposal_rate")).tolist():
            origins = listed([book.origins[at] for at in held])
            message = (
                f"The disposal rate method leaves no claim open for {basis} {origins}, yet case reserves are held."
            )
            remedy = "Weight another method there."
            part.findings.append(
                finding_on(book, "warning", "method-adjusted", message, remedy, exhibit=exhibits[0].key)
            )
    return part


def _by_age(position: Position, made: Disposal) -> Exhibit:
    book, basis, ages = position.book, position.basis, made.closed.ages

    def cells(source: str, used: Mask) -> list[str]:
        return [
            cells_where(f"{basis}_{source}!{age}", book.origins, each)
            for age, each in zip(ages, used.T.tolist(), strict=True)
        ]

    rates = [
        f"MIN(MAX({f'AVERAGE({each}),' * bool(each)}[rate@^]),1)" for each in cells("disposal_rates", made.rates_used)
    ]
    costs = [f"AVERAGE({each})" if each else "[cost@later]" for each in cells("closing_costs", made.costs_used)]
    above, below = (",".join(filter(None, cells(source, made.pooled))) for source in ("closing_paid", "closings"))
    ahead = [f"([rate@{age}]-[rate])*[cost@{age}]+[ahead@{age}]" for age in ages] + ["(1-[rate])*[cost@later]"]
    notes = (
        "is the average share of ultimate claims closed, kept from falling and from passing 100%.",
        "is the average paid per claim closed, at the latest origin's costs; the late ages' is pooled.",
        "is each later age's share of the closings, times its cost.",
    )
    pooled = f"SUM({above})/SUM({below})"
    columns = [
        figures("rate", "Closed", np.array([0, *made.rate, 1]), ["", *rates, ""], format="percent", note=notes[0]),
        worked(
            "cost",
            "Paid per claim closed",
            np.array([0, *made.cost, made.pooled_cost]),
            ["", *costs, pooled],
            note=notes[1],
        ),
        worked("ahead", "To come, per ultimate claim", np.append(made.ahead, 0), [*ahead, ""], note=notes[2]),
    ]
    title, where = f"{capital(basis)} disposal rates and costs by age", section(position, SECTION)
    table = ExhibitBuilder(f"{basis}_disposal_ages", title, where, "Age in months", units=per_claim(book))
    table.fill([0, *ages, "later"], columns, ["0", *map(str, ages), "Later"])
    del table.rows[0].values["cost"]
    return table.done()


def _by_origin(position: Position, made: Disposal) -> Exhibit:
    book, basis, ages, now = position.book, position.basis, (0, *made.closed.ages), made.closed.latest_ages

    def at(column: str, age: int) -> str:
        cell, after = f"[{basis}_disposal_ages!{column}@{{}}]".format, bisect(ages, age)
        if age in ages or age > ages[-1]:
            return cell(ages[after - 1])
        low, high = ages[after - 1], ages[after]
        return f"({high - age}*{cell(low)}+{age - low}*{cell(high)})/{high - low}"

    trend = [f"(1+[${basis}.severity_trend])^({age - book.current_ages[-1]}/12)" for age in book.current_ages]
    pooled, group = f"[{basis}_disposal_ages!cost@later]", "At the origin's age"
    average = f"IF(1-[rate]>{_ALL_CLOSED:.9f},[ahead]/(1-[rate]),{pooled})/[trend]"
    ultimate = f"[paid]+[open]*[average]{times_unit(book).replace('*', '/')}"
    columns = [
        covered_claims(position),
        worked(
            "closed", "Closed", made.closed.latest, [f"[{made.closed.name}!{age}]" for age in now], True, format="count"
        ),
        worked("open", "Still to close", made.unclosed, "MAX([claims]-[closed],0)", True, format="count"),
        worked("rate", "Closed", made.rate_now, [at("rate", age) for age in now], format="percent", group=group),
        worked("ahead", "To come", made.ahead_now, [at("ahead", age) for age in now], group=group),
        figures(
            "trend", "Trend", made.trend, trend, format="factor", note="is the severity trend to the latest origin."
        ),
        worked("average", "Per claim to close", made.average, average, note="= (5) / (1 − (4)) / (6)"),
        worked("paid", "Paid to date", made.paid, [f"[{basis}_paid!{age}]" for age in now], True),
        worked("ultimate", "Ultimate", made.ultimate, ultimate, True),
    ]
    title = f"{capital(basis)} disposal rate method"
    return by_origin(f"{basis}_disposal", title, section(position, SECTION), book, columns, units=mixed_units(book))
