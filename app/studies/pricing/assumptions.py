"""What the actuary may set in a rate indication."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from app.studies.kind import OWN_SCREEN, PERCENT, AssumptionGroup, Assumptions
from app.studies.reserves.selections.fields import Development
from app.studies.selection import Reason

Years = Literal["calendar_accident", "policy"]
Day = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2300, 1, 1))]
YEAR_TITLES = {"calendar_accident": "Calendar-accident years", "policy": "Policy years"}


def _percent(title: str, low: float, high: float, description: str | None = None) -> Any:
    return Field(default=None, ge=low, le=high, title=title, description=description, json_schema_extra=PERCENT)


def _number(title: str, description: str | None = None, low: float = 0, high: float = 1e15) -> Any:
    return Field(default=None, ge=low, le=high, title=title, description=description)


class Filing(AssumptionGroup):
    line: str = Field(default="", max_length=300, title="Line", description="Heads the exhibits.")
    method: Literal["loss_ratio", "pure_premium"] = Field(default="loss_ratio", title="Method")
    effective_date: Day | None = Field(default=None, title="Effective date", description="Of the new rates.")
    policy_term_months: int = Field(default=12, ge=1, le=120, title="Policy term in months")
    rates_in_effect_months: int = Field(default=12, ge=1, le=120, title="Months the rates will be in effect")
    years: Years = Field(
        default="calendar_accident", title="The experience is by", json_schema_extra={"labels": {**YEAR_TITLES}}
    )
    year_end_month: int = Field(default=12, ge=1, le=12, title="Month in which each year ends")
    units: Literal["thousands", "millions"] | None = Field(default=None, title="Amounts are in")


class Premium(AssumptionGroup):
    at_current_rates: bool = Field(
        default=False, title="Premium is already at current rates", description="No rate history is then applied."
    )
    average: float | None = _number(
        "Average premium", "Per exposure, at current rates and trended. Left empty, it is the experience's.", 1e-9
    )
    reason: Reason = ""


class Trend(AssumptionGroup):
    method: Literal["one_step", "two_step"] = Field(
        default="one_step", title="Steps", json_schema_extra={"labels": {"one_step": "One", "two_step": "Two"}}
    )
    projected: float | None = _percent("Projected trend", -0.5, 0.5, "A year. Left empty, it is the fit.")
    points: int | None = Field(
        default=None, ge=3, le=1000, title="Points fitted", description="The latest ones; all, if left empty."
    )
    current: float | None = _percent(
        "Current trend",
        -0.5,
        0.5,
        "A year, in the first of two steps. Left empty, losses take the fit to all points, and premium goes to the "
        "latest average written premium.",
    )
    current_to: Day | None = Field(
        default=None, title="Current trend runs to", description="Left empty, the middle of the latest data."
    )
    reason: Reason = ""


class Losses(AssumptionGroup):
    at_ultimate: bool = Field(
        default=False, title="Losses are already ultimate", description="No development is then applied."
    )
    development: Development = Field(default=Development(), title="Development", json_schema_extra=OWN_SCREEN)
    large_loss_load: float | None = _percent("Large-loss load", 0, 3, "On losses without the large ones.")
    catastrophe_load: float | None = _percent("Catastrophe load", 0, 3, "On losses without catastrophes.")
    ulae_factor: float | None = _number("Adjusting expense factor", "On loss and ALAE, such as 1.12.", 1, 3)
    reason: Reason = ""


class Catastrophes(AssumptionGroup):
    non_modelled: float | None = _number("Non-modelled, per exposure")
    modelled: float | None = _number("Modelled, per exposure")
    ratio: float | None = _percent("As a share of premium", 0, 1, "Of premium at current rates.")
    reason: Reason = ""


class Reinsurance(AssumptionGroup):
    net_cost: float | None = _number("Net cost for a year", "Ceded premium less expected recoveries.", -1e15)
    exposure_growth: float | None = _percent("Exposure growth", -0.5, 1, "A year; the net cost is spread over it.")
    ratio: float | None = _percent("Net cost as a share of premium", -1, 1, "Of premium at current rates.")
    reason: Reason = ""

    @model_validator(mode="after")
    def _one_cost(self) -> Self:
        if self.net_cost is not None and self.ratio is not None:
            raise ValueError("Give the net cost of reinsurance as an amount or as a share of premium, not both")
        return self


class Expenses(AssumptionGroup):
    variable: float | None = _percent("Variable expenses", -1, 1, "Of premium. Left empty, from the expense table.")
    fixed: float | None = _percent("Fixed expenses", 0, 1, "Of premium. Left empty, from the expense table.")
    profit: float | None = _percent("Profit provision", -1, 1, "Of premium.")
    fixed_per_exposure: float | None = _number("Fixed expenses per exposure", "In place of a share of premium.")
    fixed_trend: float | None = _percent("Fixed expense trend", -0.5, 0.5, "A year, on the amount per exposure.")
    projection_years: float | None = _number(
        "Years of projection", "For that trend and for exposure growth. Left empty, from the dates.", 0, 50
    )
    reason: Reason = ""

    @model_validator(mode="after")
    def _one_fixed(self) -> Self:
        if self.fixed is not None and self.fixed_per_exposure is not None:
            raise ValueError("Give fixed expenses per exposure or as a share of premium, not both")
        return self


class Weights(AssumptionGroup):
    by_year: dict[int, Annotated[float, Field(ge=0, le=1e15)]] = Field(
        default={},
        title="Weight",
        description="As 2015 = 30, for every year; scaled to sum to one. Left empty, the ratio of totals is taken.",
    )
    reason: Reason = ""


class Credibility(AssumptionGroup):
    claims: float | None = _number("Claims", "In the experience. Left empty, from its column of claims.")
    full_credibility_claims: float = Field(default=1082, ge=1, le=1e12, title="Claims for full credibility")
    selected: float | None = _percent("Selected credibility", 0, 1, "In place of the square root rule.")
    reason: Reason = ""


class Complement(AssumptionGroup):
    change: float | None = _percent("Typed change", -0.9, 3, "Left empty, it is the trended present rate.")
    pure_premium: float | None = _number("Typed pure premium", "With adjusting expense; for the pure premium method.")
    last_indicated_change: float | None = _percent("Change last indicated", -0.9, 3)
    last_change_taken: float | None = _percent("Change last taken", -0.9, 3)
    trend_years: float | None = _number("Years of trend", "Left empty, since the last rate change.", 0, 50)
    reason: Reason = ""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.last_indicated_change is None) != (self.last_change_taken is None):
            raise ValueError("Give both the change last indicated and the change last taken, or neither")
        if self.change is not None and self.pure_premium is not None:
            raise ValueError("Type the complement as a change or as a pure premium, not both")
        return self


class PricingAssumptions(Assumptions):
    filing: Filing = Field(default=Filing(), title="Filing")
    premium: Premium = Field(default=Premium(), title="Premium")
    premium_trend: Trend = Field(default=Trend(), title="Premium trend")
    losses: Losses = Field(default=Losses(), title="Losses")
    loss_trend: Trend = Field(default=Trend(), title="Loss trend")
    weights: Weights = Field(default=Weights(), title="Year weights")
    catastrophes: Catastrophes = Field(default=Catastrophes(), title="Catastrophe provisions")
    reinsurance: Reinsurance = Field(default=Reinsurance(), title="Reinsurance")
    expenses: Expenses = Field(default=Expenses(), title="Expenses and profit")
    credibility: Credibility = Field(default=Credibility(), title="Credibility")
    complement: Complement = Field(default=Complement(), title="Complement of credibility")
