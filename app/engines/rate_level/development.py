"""Development from matched pairs: each policy year's amount at the opening and the closing of a calendar year.

A report's number is the valuation year less the policy year, and a link is named by its earlier report.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from app.engines.rate_level.curves import Curve, FitError, fit
from app.engines.rate_level.rounding import Rounding
from app.engines.rate_level.selector import Selector

PREMIUM = "premium"
_LARGEST_FACTOR = 100
Ratios = Mapping[int, float | None]  # by calendar year; None where the opening amount is zero


@dataclass(frozen=True)
class Pair:
    opening: float
    closing: float
    row: int  # its index in the call data


Pairs = Mapping[tuple[int, int | None], Pair]  # by calendar year and policy year; None pools the prior years


@dataclass(frozen=True)
class Links:
    ratios: Mapping[int, Ratios]  # by report
    tail: Ratios


@dataclass(frozen=True)
class Pattern:
    """Each mapping is by report. The tail stands at the last report."""

    averages: Mapping[int, float]
    coefficients: Sequence[float] = ()
    fitted: Mapping[int, float] = field(default_factory=dict)
    selected: Mapping[int, float] = field(default_factory=dict)
    to_ultimate: Mapping[int, float] = field(default_factory=dict)


class CurveError(Exception):
    def __init__(self, measure: str, cause: str, report: int | None = None) -> None:
        super().__init__(measure, cause, report)
        self.measure, self.cause, self.report = measure, cause, report


def owner_of(measure: str) -> str:
    """Its loss component, or premium."""
    return measure.rpartition("_")[0] or measure


def policy_year_of(calendar_year: int, report: int) -> int:
    return calendar_year - 1 - report


def beyond(pairs: Pairs, calendar_year: int, last_report: int) -> list[Pair]:
    """The pairs that open at the last report or later."""
    newest = policy_year_of(calendar_year, last_report)
    return [pair for (at, year), pair in pairs.items() if at == calendar_year and (year is None or year <= newest)]


def link_ratios(opening: Pairs, closing: Pairs, years: Sequence[int], last_report: int, rounding: Rounding) -> Links:
    """Closing over opening. The two differ only for the bridge, which opens on paid and closes on incurred.

    The tail is 1 + (the year's movement in all older policy years) / (the opening amount of the last link).
    """

    def ratio(year: int, report: int) -> float | None:
        key = year, policy_year_of(year, report)
        return rounding.factor(closing[key].closing / opening[key].opening) if opening[key].opening else None

    def tail(year: int) -> float | None:
        older, base = beyond(closing, year, last_report), closing[year, policy_year_of(year, last_report - 1)].opening
        movement = math.fsum(pair.closing - pair.opening for pair in older)
        return rounding.factor(1 + movement / base) if older and base else None

    ratios = {report: {year: ratio(year, report) for year in years} for report in range(1, last_report)}
    return Links(ratios, {year: tail(year) for year in years})


@dataclass(frozen=True)
class Developer:
    """Takes link ratios to factors to ultimate. A measure without a curve takes its averages."""

    links: Mapping[str, Links]
    curves: Mapping[str, Curve]
    last_report: int
    rounding: Rounding
    selector: Selector

    def premium(self, unity_from: int | None) -> Pattern:
        settled = range(unity_from or self.last_report + 1, self.last_report + 1)
        pattern = self._smoothed(PREMIUM, min(settled.start, self.last_report))
        tail = 1.0 if settled else self.rounding.average(self.links[PREMIUM].tail.values())
        return self._completed(
            PREMIUM, pattern, dict.fromkeys(settled, 1.0), self.selector.pick(f"tail:{PREMIUM}", tail)
        )

    def component(self, name: str) -> dict[str, Pattern]:
        """Paid development crosses to incurred at its last link, so that one incurred tail serves both."""
        paid, incurred, bridge = f"{name}_paid", f"{name}_incurred", f"{name}_bridge"
        tail = self.selector.pick(f"tail:{name}", self.rounding.average(self.links[incurred].tail.values()))
        patterns = {measure: self._smoothed(measure, self.last_report) for measure in (paid, bridge, incurred)}
        last = self.last_report - 1
        crossing = (patterns[bridge].fitted or patterns[bridge].averages)[last]
        patterns[paid] = self._completed(paid, patterns[paid], {last: crossing}, tail)
        patterns[incurred] = self._completed(incurred, patterns[incurred], {}, tail)
        return patterns

    def _smoothed(self, measure: str, before_report: int) -> Pattern:
        ratios = self.links[measure].ratios
        averages = {
            report: self.selector.pick(f"average:{measure}:{report}", self.rounding.average(ratios[report].values()))
            for report in range(1, before_report)
        }
        curve = self.curves.get(measure)
        if curve is None or not averages:
            return Pattern(averages)
        coefficients = self._coefficients(measure, curve, [average - 1 for average in averages.values()])
        try:
            fitted = {report: self.rounding.factor(1 + curve.at(report, coefficients)) for report in averages}
        except OverflowError:
            raise CurveError(measure, "its coefficients give factors too large to hold") from None
        for report, factor in fitted.items():
            if not 0 < factor <= _LARGEST_FACTOR:
                raise CurveError(measure, f"it gives a factor of {factor:.5g}", report)
        return Pattern(averages, coefficients, fitted)

    def _coefficients(self, measure: str, curve: Curve, points: list[float]) -> list[float]:
        keys = [f"coefficient:{measure}:{letter}" for letter in curve.letters]
        fitted: list[float | None]
        try:
            fitted = list(fit(curve, points))
        except FitError as error:
            if not all(key in self.selector.selected for key in keys):
                raise CurveError(measure, str(error)) from None
            fitted = [None] * len(keys)
        return [self.selector.pick(key, each) for key, each in zip(keys, fitted, strict=True)]

    def _completed(self, measure: str, pattern: Pattern, replaced: Mapping[int, float], tail: float) -> Pattern:
        computed = {**pattern.averages, **pattern.fitted, **replaced}
        reports = range(1, self.last_report)
        factors = [*(self.selector.pick(f"factor:{measure}:{report}", computed[report]) for report in reports), tail]
        to_ultimate = {at + 1: self.rounding.factor(math.prod(factors[at:])) for at in range(len(factors))}
        return replace(pattern, selected=dict(enumerate(factors, 1)), to_ultimate=to_ultimate)
