"""Class ratemaking, in the nineteen steps of a bureau filing. A pure premium has one part for each sort of loss."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from app.engines.rate_level.rounding import half_up

PARTS = ("serious", "non_serious", "medical_only")
REVIEW_PART = PARTS.index("non_serious")  # its credibility decides whether a class is reviewed
PAYROLL_UNIT = 100
_RESCALINGS, _HALVINGS = 12, 60
Parts = Sequence[float]


@dataclass(frozen=True)
class RatingClass:
    code: str
    group: str
    by_payroll: bool
    current_rate: float
    present: Parts  # step 1: the pure premiums within the current rate
    exposure: float  # over the experience period, in rating units
    test_exposure: float  # over its latest years
    losses: Parts
    reference_loss_cost: float | None = None  # another state's


@dataclass(frozen=True)
class CredibilityStep:
    credibility: float
    volumes: Parts  # the least payroll or expected losses that earns it
    row: int


@dataclass(frozen=True)
class ClassTerms:
    overall_change: float  # before the future benefit change, which the multiplier carries
    future_benefit_change: float
    permissible_loss_ratio: float
    collectible_ratios: Mapping[str, float]
    group_changes: Mapping[str, float]
    average_manual_change: float
    current_loss_cost_share: float
    loss_cost_share: float
    swing_up: float = 0.25
    swing_down: float = 0.25
    tolerance: float = 0.0005
    review_credibility: float = 0.05
    reference_weight: float = 1 / 3


@dataclass(frozen=True)
class PurePremiums:
    on_level: Parts
    expected_losses: Parts
    indicated: Sequence[float | None]  # undefined without exposure
    post_test: Sequence[float | None]
    steps: Sequence[CredibilityStep | None]
    credibility: Parts
    formula: Parts
    proposed_total: float
    proposed: Parts


@dataclass(frozen=True)
class ClassRate:
    reviewed: bool
    borrowed: float | None  # the rate that the reference state's loss cost suggests, for a class not reviewed
    indicated: float
    rate: float
    capped: bool
    loss_cost: float


@dataclass(frozen=True)
class GroupBalance:
    first_multiplier: float
    highest: float  # the swing limits, as changes
    lowest: float
    trials: Sequence[tuple[float, float]]  # each multiplier tried, and the change it achieved; the last stands
    balanced: bool

    @property
    def multiplier(self) -> float:
        return self.trials[-1][0]


@dataclass(frozen=True)
class ClassRates:
    targets: Parts
    tested: Parts
    corrections: Sequence[float | None]  # undefined for a part with no losses at all
    pure_premiums: Mapping[str, PurePremiums]
    proposed_losses: float
    correction: float
    reference_scale: float | None  # this state's average loss cost ÷ the other's, on this state's mix
    groups: Mapping[str, GroupBalance]
    rates: Mapping[str, ClassRate]


def class_rates(
    book: Sequence[RatingClass], tables: Mapping[bool, Sequence[CredibilityStep]], terms: ClassTerms
) -> ClassRates:
    """`tables` holds the credibility tables, by whether they are for payroll classes."""
    parts = range(len(PARTS))
    targets = [math.fsum(c.test_exposure * c.present[part] for c in book) * terms.overall_change for part in parts]
    tested = [math.fsum(c.test_exposure * c.losses[part] / c.exposure for c in book if c.exposure) for part in parts]
    corrections = [target / found if found else None for target, found in zip(targets, tested, strict=True)]
    pure = {c.code: _pure_premiums(c, corrections, tables.get(c.by_payroll, ()), terms.overall_change) for c in book}
    proposed_losses = math.fsum(c.test_exposure * pure[c.code].proposed_total for c in book)
    correction = math.fsum(targets) / proposed_losses
    scale = _reference_scale(book, terms)
    groups: dict[str, GroupBalance] = {}
    rates: dict[str, ClassRate] = {}
    for group in dict.fromkeys(c.group for c in book):
        rater = _Rater([c for c in book if c.group == group], pure, scale, terms.group_changes[group], terms)
        loading = terms.collectible_ratios[group] * terms.future_benefit_change / terms.permissible_loss_ratio
        groups[group] = rater.balance(correction * loading)
        rates |= {c.code: rater.rate(c, groups[group].multiplier) for c in rater.classes}
    return ClassRates(targets, tested, corrections, pure, proposed_losses, correction, scale, groups, rates)


def _pure_premiums(
    each: RatingClass, corrections: Sequence[float | None], table: Sequence[CredibilityStep], change: float
) -> PurePremiums:
    """Steps 2 to 10. Where experience gives no pure premium, the on-level one stands."""
    on_level = [part * change for part in each.present]
    expected = [part * each.exposure for part in each.present]
    indicated = [losses / each.exposure if each.exposure else None for losses in each.losses]
    post_test = [None if own is None else own * (by or 0) for own, by in zip(indicated, corrections, strict=True)]
    volumes = [each.exposure * PAYROLL_UNIT] * len(PARTS) if each.by_payroll else expected
    steps = [_step(table, part, volume) if each.exposure else None for part, volume in enumerate(volumes)]
    credibility = [step.credibility if step else 0.0 for step in steps]
    formula = [z * (own or 0) + (1 - z) * old for z, own, old in zip(credibility, post_test, on_level, strict=True)]
    whole = math.fsum(formula)
    total = statistics.median([math.fsum(on_level), math.fsum(own or 0 for own in post_test), whole])
    proposed = [part * total / whole if whole else 0.0 for part in formula]
    return PurePremiums(on_level, expected, indicated, post_test, steps, credibility, formula, total, proposed)


def _step(table: Iterable[CredibilityStep], part: int, volume: float) -> CredibilityStep | None:
    earned = [step for step in table if step.volumes[part] <= volume * (1 + 1e-12)]
    return max(earned, key=lambda step: step.credibility, default=None)


def _reference_scale(book: Sequence[RatingClass], terms: ClassTerms) -> float | None:
    known = [each for each in book if each.reference_loss_cost is not None]
    theirs = math.fsum(each.test_exposure * (each.reference_loss_cost or 0) for each in known)
    ours = math.fsum(each.test_exposure * each.current_rate for each in known) * terms.current_loss_cost_share
    return ours / theirs if theirs else None


@dataclass(frozen=True)
class _Rater:
    """Steps 14 to 19, for one industry group."""

    classes: Sequence[RatingClass]
    pure: Mapping[str, PurePremiums]
    reference_scale: float | None
    change: float
    terms: ClassTerms

    @property
    def limits(self) -> tuple[float, float]:
        return half_up(self.change - 1 + self.terms.swing_up, 2), half_up(self.change - 1 - self.terms.swing_down, 2)

    def rate(self, each: RatingClass, multiplier: float) -> ClassRate:
        terms, pure = self.terms, self.pure[each.code]
        reviewed = pure.credibility[REVIEW_PART] >= terms.review_credibility
        indicated = pure.proposed_total * multiplier if reviewed else each.current_rate * self.change
        borrowed = None
        if not reviewed and each.reference_loss_cost is not None and self.reference_scale is not None:
            borrowed = each.reference_loss_cost * self.reference_scale * terms.average_manual_change * multiplier
            indicated = terms.reference_weight * borrowed + (1 - terms.reference_weight) * indicated
        highest, lowest = (each.current_rate * (1 + limit) for limit in self.limits)
        rate = half_up(min(max(indicated, lowest), highest), 2)
        capped = not lowest <= indicated <= highest
        return ClassRate(reviewed, borrowed, indicated, rate, capped, half_up(rate * terms.loss_cost_share, 2))

    def achieved(self, multiplier: float) -> float:
        proposed = math.fsum(each.test_exposure * self.rate(each, multiplier).rate for each in self.classes)
        return proposed / math.fsum(each.test_exposure * each.current_rate for each in self.classes)

    def balance(self, first: float) -> GroupBalance:
        """Rescales by the miss, as the filing does. Caps can stall that, so it then halves a range, and so ends."""
        trials: list[tuple[float, float]] = []
        multiplier, low, high = first, first / 1000, first * 1000
        for attempt in range(_RESCALINGS + _HALVINGS):
            achieved = self.achieved(multiplier)
            trials.append((multiplier, achieved))
            if abs(achieved - self.change) <= self.terms.tolerance + 1e-12:
                return GroupBalance(first, *self.limits, trials, balanced=True)
            low, high = (max(low, multiplier), high) if achieved < self.change else (low, min(high, multiplier))
            rescale = attempt < _RESCALINGS and achieved > 0
            multiplier = multiplier * self.change / achieved if rescale else math.sqrt(low * high)
        nearest = min(trials, key=lambda trial: abs(trial[1] - self.change))
        return GroupBalance(first, *self.limits, list(dict.fromkeys([trials[0], nearest])), balanced=False)


def minimum_premium(rate: float, multiplier: float, expense_constant: float, most: float | None) -> float:
    premium = half_up(multiplier * rate + expense_constant, 0)
    return premium if most is None else min(premium, most)
