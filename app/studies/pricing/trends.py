"""Premium and loss trend: the series that are fitted, the dates, and each year's factor."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np

from app.data.tables import Table
from app.engines.pricing.trend import Fit, fit_latest
from app.engines.rate_level.on_level import months_from
from app.engines.reserving.triangles import Floats
from app.exhibits.formats import long_date
from app.exhibits.terms import Term
from app.findings import InputError
from app.studies.pricing.assumptions import Trend
from app.studies.pricing.inputs import needed
from app.studies.pricing.workings import FACTOR, NOTHING, Workings

TrendName = Literal["premium_trend", "loss_trend"]
_MONTHS = "factor:1"
_TERM = "[$filing.policy_term_months]/2"
_STEEP = 0.15


@dataclass(frozen=True)
class Series:
    """What a trend is fitted to, oldest first. Without a table, it is the experience's own."""

    title: str
    keys: Sequence[str]
    values: Sequence[float]
    months_apart: int = 12
    table: Table | None = None
    rows: Sequence[int] = ()  # each point's index in the table
    _fits: dict[int, Fit | None] = field(default_factory=dict, repr=False)

    def fit(self, points: int) -> Fit | None:
        """To the latest points. It is kept, as each trial of the sensitivity asks again."""
        if points not in self._fits:
            self._fits[points] = fit_latest(self.values, points, self.months_apart)
        return self._fits[points]


def table_series(table: Table | None, title: str, amount: str, exposure: str) -> Series | None:
    if table is None:
        return None
    ends: Sequence[date] = table.columns["year_ending"]
    rows = sorted(range(len(table)), key=ends.__getitem__)
    gaps = [round(months_from(0, ends[after]) - months_from(0, ends[before])) for before, after in pairwise(rows)]
    usual = max(sorted(set(gaps)), key=gaps.count, default=12)
    for gap, (before, after) in zip(gaps, pairwise(rows), strict=True):
        if gap != usual or not gap:
            message = f"The trend data goes from {ends[before]} to {ends[after]}, where {usual} months is usual."
            remedy = "Add the missing period, or correct the date: a fit needs evenly spaced points."
            raise table.error("missing-period", message, remedy, after, "year_ending")
    values = [table.columns[amount][at] / table.columns[exposure][at] for at in rows]
    return Series(title, [str(ends[at]) for at in rows], values, usual, table, rows)


def add_dates(work: Workings) -> None:
    filing = work.given.filing
    assert filing.effective_date
    months = Term(work.inputs.months_to(filing.effective_date))
    start = work.line("dates", "effective", f"New rates, {long_date(filing.effective_date)}", months, _MONTHS)
    in_effect = Term(filing.rates_in_effect_months, "[$filing.rates_in_effect_months]")
    written = work.line("dates", "written", "Their average writing date", start + in_effect / 2, _MONTHS)
    accident = written + Term(filing.policy_term_months / 2, _TERM)
    work.line("dates", "accident", "Their average accident date", accident, _MONTHS)


def average_dates(work: Workings, name: TrendName) -> list[Term]:
    """Each year's average writing date (for premium) or accident date, in months from the end of the experience."""
    filing, years = work.given.filing, work.inputs.years
    sign = (filing.years == "policy") - (name == "premium_trend")
    shift, words = sign * filing.policy_term_months / 2, ("", f"+{_TERM}", f"-{_TERM}")[sign]
    return [Term(middle + shift, f"({middle}{words})") for middle in (12 * (year - years[-1]) - 6 for year in years)]


def trend_factors(work: Workings, name: TrendName, series: Series | None) -> tuple[Floats, str | list[str]] | None:
    """Each year's factor, with its formula. None where premium has no trend."""
    if work.inputs.has(name):
        return work.inputs.column(name)
    choice: Trend = getattr(work.given, name)
    subject, sheet = name.replace("_", " "), f"{name}_factors"
    fit = _fit(name, series, choice.points)
    rate = work.pick(f"{name}_selection", f"{name}.projected", f"Projected {subject}, a year", fit)
    if rate.value is None:
        if name == "premium_trend" and choice.method == "one_step":
            return None
        remedy = f"Give it in the assumptions, or add {name}.csv with at least three points."
        raise InputError(needed(f"{name}.projected", f"The {subject} is needed: the data gives no fit.", remedy))
    if choice.projected is None and abs(rate.value) > _STEEP:
        message = f"The fitted {subject} is {rate.value:+.1%} a year, which is unlikely to last."
        work.note("warning", "steep-trend", message, "Select a trend.", exhibit=f"{name}_fits")
    target = work.at("dates", "written" if name == "premium_trend" else "accident")
    starts, first = average_dates(work, name), None
    if choice.method == "two_step":
        first, pivot = _first_step(work, name, series, starts)
        starts = [pivot] * len(starts)
    years = _years(work, sheet, "years", "Years projected", starts, target)
    factor, formula = (1 + rate.value) ** years, f"(1+{rate.formula})^[years]"
    if first is not None:
        second = work.column(sheet, "projected", "Projected trend factor", factor, formula, FACTOR)
        factor, formula = first * second, "[current]*[projected]"
    return work.column(sheet, "factor", "Trend factor", factor, formula, FACTOR), f"[{sheet}!factor]"


def _fit(name: TrendName, series: Series | None, points: int | None) -> Term:
    count = len(series.values) if series else 0
    if points and points > count:
        message = f"The {name.replace('_', ' ')} is to be fitted to {points} points, and the data has {count}."
        raise InputError.of("too-few-points", message, "Fit fewer, or add the data.", field=f"{name}.points")
    fit = series.fit(points or count) if series else None
    return Term(fit.annual, f"[{name}_fits!value@{points or count}]") if fit else NOTHING


def _years(work: Workings, sheet: str, key: str, title: str, starts: Sequence[Term], end: Term) -> Floats:
    years = np.array([(end.value or 0) - (start.value or 0) for start in starts]) / 12
    formulas = [f"({end.formula}-{start.formula})/12" for start in starts]
    return work.column(sheet, key, title, years, formulas, "factor", "is the time between the average dates.")


def _first_step(work: Workings, name: TrendName, series: Series | None, starts: Sequence[Term]) -> tuple[Floats, Term]:
    """The factors of the current trend, and the date that they reach."""
    choice: Trend = getattr(work.given, name)
    subject, sheet, pivot = name.replace("_", " "), f"{name}_factors", starts[-1]
    to_latest = name == "premium_trend" and choice.current is None and work.inputs.has("earned_exposure")
    if choice.current_to and not to_latest:
        pivot = Term(work.inputs.months_to(choice.current_to))
    elif series and series.table:
        pivot = Term(work.inputs.months_to(date.fromisoformat(series.keys[-1])) - 6)
    pivot = work.line("dates", name, f"End of the current {subject}", pivot, _MONTHS)
    if to_latest and series:
        exposure = work.column(sheet, "exposure", "Earned exposure", *work.inputs.column("earned_exposure"))
        average = work.columns["premium"]["on_level_premium"].values / exposure
        formula = "[premium!on_level_premium]/[exposure]"
        work.column(sheet, "average", "Average earned premium at current rates", average, formula, "amount:2")
        factor, formula = series.values[-1] / average, f"[premium_trend_data!value@{series.keys[-1]}]/[average]"
    else:
        fit = _fit(name, series, None)
        rate = work.pick(f"{name}_selection", f"{name}.current", f"Current {subject}, a year", fit)
        if rate.value is None:
            raise InputError(needed(f"{name}.current", f"Two steps need the current {subject}, and there is no fit."))
        years = _years(work, sheet, "current_years", "Years of current trend", starts, pivot)
        factor, formula = (1 + rate.value) ** years, f"(1+{rate.formula})^[current_years]"
    return work.column(sheet, "current", "Current trend factor", factor, formula, FACTOR), pivot
