"""Industry groups: collectible premium ratios, manual level changes and expected loss rate factors."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from app.engines.rate_level.indication import Indication
from app.engines.rate_level.rounding import Rounding
from app.engines.rate_level.selector import Selector


@dataclass(frozen=True)
class Collected:
    manual_premium: float
    collected_premium: float

    @classmethod
    def total(cls, parts: Iterable["Collected"]) -> "Collected":
        manual, collected = zip(*((each.manual_premium, each.collected_premium) for each in parts), strict=True)
        return cls(math.fsum(manual), math.fsum(collected))

    def ratio(self, rounding: Rounding) -> float:
        return rounding.factor(self.manual_premium / self.collected_premium)


@dataclass(frozen=True)
class ManualChange:
    ratio_change: float
    rates: float
    loss_costs: float
    adjusted_loss_costs: float


@dataclass(frozen=True)
class GroupChanges:
    proposed_ratios: Mapping[str, float]
    changes: Mapping[str, ManualChange]
    total: ManualChange


def group_changes(
    premium: Mapping[str, Collected],
    current_ratios: Mapping[str, float],
    indication: Indication,
    surcharge_offset: float,
    rounding: Rounding,
    selector: Selector,
) -> GroupChanges:
    """In total, the ratio's change is manual premium at the proposed ratios over that at the current ones."""

    def change(ratio: float) -> ManualChange:
        ratio = rounding.factor(ratio)
        rates, loss_costs = (
            rounding.factor(of * ratio) for of in (indication.rate_change, indication.loss_cost_change)
        )
        return ManualChange(ratio, rates, loss_costs, rounding.factor(loss_costs * surcharge_offset))

    proposed, at_proposed, at_current = {}, [], []
    for group, each in premium.items():
        key = f"collectible_ratio:{group}"
        proposed[group] = selector.pick(key, each.ratio(rounding))
        selected = key in selector.selected
        at_proposed.append(each.collected_premium * proposed[group] if selected else each.manual_premium)
        at_current.append(each.collected_premium * current_ratios[group])
    changes = {group: change(ratio / current_ratios[group]) for group, ratio in proposed.items()}
    return GroupChanges(proposed, changes, change(math.fsum(at_proposed) / math.fsum(at_current)))


def expected_loss_rate_factor(
    factors: Sequence[float], collectible_ratio: float, loss_provision: float, rounding: Rounding
) -> tuple[float, float, float]:
    """The expense allowance, its product with the other factors, and the reciprocal of that."""
    allowance = rounding.factor(collectible_ratio / loss_provision)
    product = rounding.factor(math.prod([*factors, allowance]))
    return allowance, product, rounding.factor(1 / product)
