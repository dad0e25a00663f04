"""The expense loading, and the retrospective rating values that follow from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from app.engines.rate_level.rounding import Rounding


@dataclass(frozen=True)
class Loading:
    """Shares of standard premium."""

    provisions: Mapping[str, float]  # those that vary with premium
    loss_cost_share: float  # losses, their adjustment expense and the assessments on them
    loss_and_lae: float  # the permissible loss ratio
    losses: float
    loss_adjustment_expense: float
    administrative_assessment: float

    @property
    def underwriting_total(self) -> float:
        return math.fsum([*self.provisions.values(), self.administrative_assessment])


def loading_on_losses(provisions: Mapping[str, float], lae: float, assessment: float, rounding: Rounding) -> Loading:
    """Adjustment expense and the assessment are given as ratios to losses."""
    share = rounding.factor(1 - math.fsum(provisions.values()))
    permissible = rounding.factor(share * (1 + lae) / (1 + lae + assessment))
    losses = rounding.factor(permissible / (1 + lae))
    return Loading(provisions, share, permissible, losses, permissible - losses, share - permissible)


def loading_on_premium(provisions: Mapping[str, float], lae: float, assessment: float, rounding: Rounding) -> Loading:
    """Adjustment expense and the assessment are given as shares of premium."""
    share = rounding.factor(1 - math.fsum(provisions.values()))
    return Loading(provisions, share, share - assessment, share - assessment - lae, lae, assessment)


@dataclass(frozen=True)
class TaxMultiplier:
    acquisition: float
    taxes: float
    expenses: float  # E
    premium_assessments: float  # B
    loss_assessments: float  # A
    multiplier: float  # T


def tax_multiplier(
    loading: Loading, lae: float, assessment: float, adjustment: float | None, subsidy: float, rounding: Rounding
) -> TaxMultiplier:
    """T = [E + L(1 + C + A)] / [E + L(1 + C)] / (1 − B − S), for losses L, adjustment expense C and subsidy S.

    A = assessment × (1 − E − B) / (1 − adjustment − B), or the assessment itself where there is no adjustment.
    """
    of = loading.provisions
    acquisition, taxes = of["commission"] + of["other_acquisition"], of["premium_tax"] + of["other_tax"]
    e = acquisition + of["general"] + of["profit"] - of["premium_discount"]
    b = taxes + of["workers_compensation_fund"]
    a = assessment if adjustment is None else rounding.factor(assessment * (1 - e - b) / (1 - adjustment - b))
    t = (e + loading.losses * (1 + lae + a)) / (e + loading.losses * (1 + lae)) / (1 - b - subsidy)
    return TaxMultiplier(acquisition, taxes, e, b, a, rounding.factor(t))


def limited_development_factor(factor: float, excess_loss_factor: float, rounding: Rounding) -> float:
    return rounding.factor((1 - excess_loss_factor) * factor)
