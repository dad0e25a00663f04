"""From link ratios and on-level factors to the indicated change in rates and loss costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.engines.rate_level import trend
from app.engines.rate_level.curves import Curve
from app.engines.rate_level.development import PREMIUM, Developer, Links, Pattern
from app.engines.rate_level.expenses import Loading
from app.engines.rate_level.on_level import OnLevel
from app.engines.rate_level.rounding import Rounding
from app.engines.rate_level.selector import Selector


@dataclass(frozen=True)
class Experience:
    """What the data says before any selection. The innermost mappings are by policy year."""

    components: Sequence[str]
    years: Sequence[int]
    valuation_year: int
    last_report: int
    links: Mapping[str, Links]  # by measure
    reported: Mapping[str, Mapping[int, float]]  # by measure, at the valuation
    premium_levels: Mapping[int, OnLevel]
    benefit_levels: Mapping[str, Mapping[int, OnLevel]]  # of the components whose benefits have changed
    adjustments: Mapping[int, Sequence[float]]
    frequency: Mapping[int, float]  # normalized


@dataclass(frozen=True)
class Method:
    rounding: Rounding
    curves: Mapping[str, Curve]
    premium_unity_from: int | None
    paid_weight: float
    lae_factor: float
    experience_years: Sequence[int]
    severity_points: int
    frequency_points: int
    average_writing: float  # the new rates' average writing date, in years
    current: Loading
    proposed: Loading
    future_benefit_change: float


@dataclass(frozen=True)
class PremiumYear:
    reported: float
    on_level_factor: float
    development_factor: float
    on_level_premium: float


@dataclass(frozen=True)
class LossYear:
    paid: float
    paid_factor: float
    paid_ultimate: float
    incurred: float
    incurred_factor: float
    incurred_ultimate: float
    ultimate: float
    benefit_factor: float
    adjusted_losses: float
    loss_ratio: float
    severity_ratio: float


@dataclass(frozen=True)
class Component:
    losses: Mapping[int, LossYear]
    severity: trend.SeverityCurve
    trended: Mapping[int, trend.TrendedYear]
    average_loss_ratio: float
    trended_loss_ratio: float


@dataclass(frozen=True)
class Indication:
    patterns: Mapping[str, Pattern]  # by measure
    premium: Mapping[int, PremiumYear]
    frequency: trend.FrequencyTrend
    components: Mapping[str, Component]
    trended_loss_ratio: float
    indicated_change: float
    rate_change: float  # with the future benefit change
    loss_cost_change: float


def indicate(
    experience: Experience, method: Method, selector: Selector, developed: Mapping[str, Pattern] | None = None
) -> Indication:
    """`developed` holds the patterns of an earlier run that still stand, which saves most of the work."""
    rounding = method.rounding
    developer = Developer(experience.links, method.curves, experience.last_report, rounding, selector)
    patterns = dict(developed or {})
    if PREMIUM not in patterns:
        patterns[PREMIUM] = developer.premium(method.premium_unity_from)
    for name in experience.components:
        if f"{name}_paid" not in patterns:
            patterns |= developer.component(name)
    steps = _Steps(experience, method, selector, patterns)
    premium = {year: steps.premium(year) for year in experience.years}
    frequency = trend.frequency_trend(
        experience.frequency, method.frequency_points, method.average_writing, rounding, selector
    )
    components = {name: steps.component(name, premium, frequency) for name in experience.components}
    total = rounding.factor(math.fsum(each.trended_loss_ratio for each in components.values()))
    indicated = rounding.factor(total / method.proposed.loss_and_lae)
    rates = rounding.factor(indicated * method.future_benefit_change)
    loss_costs = rounding.factor(rates * method.proposed.loss_cost_share / method.current.loss_cost_share)
    return Indication(patterns, premium, frequency, components, total, indicated, rates, loss_costs)


@dataclass(frozen=True)
class _Steps:
    experience: Experience
    method: Method
    selector: Selector
    patterns: Mapping[str, Pattern]

    def developed(self, measure: str, year: int) -> tuple[float, float]:
        """The amount reported, and its factor to ultimate."""
        report = self.experience.valuation_year - year
        return self.experience.reported[measure][year], self.patterns[measure].to_ultimate[report]

    def premium(self, year: int) -> PremiumYear:
        reported, development = self.developed(PREMIUM, year)
        on_level = self.selector.pick(f"on_level:{PREMIUM}:{year}", self.experience.premium_levels[year].factor)
        product = math.prod([reported, on_level, development, *self.experience.adjustments.get(year, ())])
        return PremiumYear(reported, on_level, development, self.method.rounding.amount(product))

    def losses(self, name: str, year: int, premium: float) -> LossYear:
        rounding, weight = self.method.rounding, self.method.paid_weight
        paid, incurred = self.developed(f"{name}_paid", year), self.developed(f"{name}_incurred", year)
        by_paid, by_incurred = rounding.amount(math.prod(paid)), rounding.amount(math.prod(incurred))
        blend = rounding.amount(weight * by_paid + (1 - weight) * by_incurred)
        ultimate = self.selector.pick(f"ultimate:{name}:{year}", blend)
        levels = self.experience.benefit_levels.get(name)
        benefit = self.selector.pick(f"on_level:{name}:{year}", levels[year].factor) if levels else 1.0
        adjusted = rounding.amount(ultimate * benefit * self.method.lae_factor)
        ratio = rounding.factor(adjusted / premium)
        severity = rounding.factor(ratio / self.experience.frequency[year])
        return LossYear(*paid, by_paid, *incurred, by_incurred, ultimate, benefit, adjusted, ratio, severity)

    def component(self, name: str, premium: Mapping[int, PremiumYear], frequency: trend.FrequencyTrend) -> Component:
        method, rounding = self.method, self.method.rounding
        losses = {year: self.losses(name, year, each.on_level_premium) for year, each in premium.items()}
        points = {year: losses[year].severity_ratio for year in self.experience.years[-method.severity_points :]}
        curve = trend.severity_curve(name, points, rounding, self.selector)
        ratios = {year: losses[year].loss_ratio for year in method.experience_years}
        trended = {
            year: trend.trended(year, ratio, curve, frequency.total[year], method.average_writing, rounding)
            for year, ratio in ratios.items()
        }
        average = rounding.average([each.trended_loss_ratio for each in trended.values()])
        untrended = rounding.factor(math.fsum(ratios.values()) / len(ratios))
        return Component(losses, curve, trended, untrended, self.selector.pick(f"trended_loss_ratio:{name}", average))


def unreported_share(indication: Indication, year: int, rounding: Rounding) -> float | None:
    """1 − incurred ÷ ultimate over all components: the natural retrospective development factor at that report."""
    losses = [each.losses[year] for each in indication.components.values() if year in each.losses]
    ultimate = math.fsum(each.ultimate for each in losses)
    return rounding.factor(1 - math.fsum(each.incurred for each in losses) / ultimate) if ultimate else None
