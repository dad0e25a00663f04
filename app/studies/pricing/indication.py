"""The indication, from the inputs to the change in rates, by either method."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.exhibits.terms import Term, sum_of_terms
from app.findings import InputError
from app.studies.pricing import credibility, experience, provisions
from app.studies.pricing.assumptions import PricingAssumptions
from app.studies.pricing.inputs import Inputs, needed
from app.studies.pricing.trends import Series, TrendName, add_dates, table_series
from app.studies.pricing.workings import MONEY, NOTHING, ONE, Workings

SHEET = "indication"
_CHANGE = "percent"


@dataclass(frozen=True)
class Indication:
    work: Workings
    series: Mapping[TrendName, Series | None]

    def figure(self, key: str) -> float | None:
        return self.work.at(SHEET, key).value

    @property
    def answer_key(self) -> str:
        """The line that is the answer: the change after credibility or, with no premium to change, the rate."""
        return "rate" if self.figure("weighted_change") is None else "weighted_change"


def trend_data(inputs: Inputs) -> dict[TrendName, Series | None]:
    premium, losses = inputs.tables.get("premium_trend"), inputs.tables.get("loss_trend")
    return {
        "premium_trend": table_series(
            premium, "Average written premium", "written_premium_current_level", "written_exposure"
        ),
        "loss_trend": table_series(losses, "Pure premium", "paid_losses", "earned_exposure"),
    }


def indicate(
    inputs: Inputs,
    given: PricingAssumptions,
    data: Mapping[TrendName, Series | None],
    tried: Mapping[str, float] | None = None,
) -> Indication:
    """`data` is from `trend_data`, and `tried` replaces selections for the sensitivity."""
    work = Workings(inputs, given, tried or {})
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            add_dates(work)
            experience.project_premium(work, data["premium_trend"])
            ultimate = experience.develop_losses(work)
            series = data["loss_trend"] or experience.own_series(work, ultimate)
            ratio = experience.weigh_years(work, experience.project_losses(work, ultimate, series))
            average, permissible = provisions.add_exposure(work), provisions.permissible_ratio(work)
            flat = provisions.flat_provisions(work, average)
            (_by_loss_ratio if work.by_premium else _by_pure_premium)(work, ratio, flat, permissible, average)
    except ArithmeticError:
        message = "These inputs drive a factor to zero or beyond any number, so there is no indication."
        raise InputError.of("out-of-range", message, "Look for a slip in the dates, trends or amounts.") from None
    return Indication(work, {**data, "loss_trend": series})


def _by_loss_ratio(work: Workings, ratio: Term, flat: Mapping[str, Term], permissible: Term, average: Term) -> None:
    ratio = work.line(SHEET, "ratio", "Projected loss and LAE ratio", ratio)
    costs = sum_of_terms([ratio, *_flat_lines(work, flat)])
    change = costs / _permissible_line(work, permissible) - 1
    change = work.line(SHEET, "indicated_change", "Indicated change", change, _CHANGE, True)
    weight = credibility.credibility_of(work)
    complement = NOTHING if weight.value is None else credibility.complement_change(work)
    weighted = _blend(work, change, weight, complement, "complement.change")
    weighted = work.line(SHEET, "weighted_change", "Credibility-weighted change", weighted, _CHANGE, True)
    average = work.line(SHEET, "average", "Projected average premium at current rates", average, MONEY)
    work.line(SHEET, "rate", "Indicated average rate", average * (ONE + weighted), MONEY)


def _by_pure_premium(work: Workings, ratio: Term, flat: Mapping[str, Term], permissible: Term, average: Term) -> None:
    own = work.line(SHEET, "ratio", "Projected pure premium, with LAE", ratio, MONEY)
    weight, complement = credibility.credibility_of(work), NOTHING
    if weight.value is not None:
        implied = NOTHING
        if average.value is not None and work.given.complement.pure_premium is None:
            present = average * (ONE + credibility.complement_change(work)) * permissible
            implied = present - sum_of_terms(flat.values()) if flat else present
        complement = work.pick(
            "credibility", "complement.pure_premium", "Complementary pure premium", implied, MONEY, 0
        )
    weighted = _blend(work, own, weight, complement, "complement.pure_premium")
    weighted = work.line(SHEET, "weighted", "Credibility-weighted pure premium", weighted, MONEY, True)
    added, permissible = _flat_lines(work, flat), _permissible_line(work, permissible)
    rate = work.line(
        SHEET, "rate", "Indicated average rate", sum_of_terms([weighted, *added]) / permissible, MONEY, True
    )
    average = work.line(SHEET, "average", "Projected average premium at current rates", average, MONEY)
    alone = sum_of_terms([own, *added]) / permissible / average - 1
    work.line(SHEET, "indicated_change", "Indicated change", alone, _CHANGE)
    work.line(SHEET, "weighted_change", "Credibility-weighted change", rate / average - 1, _CHANGE, True)


def _flat_lines(work: Workings, flat: Mapping[str, Term]) -> list[Term]:
    return [work.line(SHEET, key, provisions.TITLES[key], term, work.unit_format) for key, term in flat.items()]


def _permissible_line(work: Workings, permissible: Term) -> Term:
    variable, profit = (work.at(provisions.SHEET, f"expenses_{name}") for name in ("variable", "profit"))
    work.line(SHEET, "variable", "Variable expenses", variable)
    work.line(SHEET, "profit", "Profit provision", profit)
    return work.line(SHEET, "permissible", "Variable permissible loss ratio", permissible)


def _blend(work: Workings, own: Term, weight: Term, complement: Term, path: str) -> Term:
    if weight.value is None:
        message = "No claim count is given, so the experience is taken as fully credible."
        work.note("warning", "no-credibility", message, "Give the claims, or select a credibility.")
        return own
    weight = work.line(SHEET, "credibility", "Credibility", weight)
    if complement.value is None and weight.value != 1:
        message = f"The experience is {weight.value:.1%} credible, and the data gives no trended present rate."
        raise InputError(needed(path, message, "Type the complement of credibility."))
    complement = work.line(SHEET, "complement", "Complement of credibility", complement, work.unit_format)
    return (weight * own + (ONE - weight) * complement).otherwise(own)
