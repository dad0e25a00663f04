"""The actuary's selections: patterns, tails, weights and overrides. Each may carry its reason."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.studies.kind import PERCENT, AssumptionGroup
from app.studies.reserves.inputs.fields import Inputs
from app.studies.reserves.selections.development import AVERAGE_TITLES as AVERAGE_TITLES
from app.studies.reserves.selections.development import TAIL_TITLES as TAIL_TITLES
from app.studies.reserves.selections.development import Age as Age
from app.studies.reserves.selections.development import AgeChoice as AgeChoice
from app.studies.reserves.selections.development import Average as Average
from app.studies.reserves.selections.development import Averaging as Averaging
from app.studies.reserves.selections.development import CountDevelopment as CountDevelopment
from app.studies.reserves.selections.development import Development as Development
from app.studies.reserves.selections.development import ExcludedDiagonal as ExcludedDiagonal
from app.studies.reserves.selections.development import ExcludedRatio as ExcludedRatio
from app.studies.reserves.selections.development import Factor as Factor
from app.studies.reserves.selections.development import IndustryLine as IndustryLine
from app.studies.reserves.selections.development import Origin as Origin
from app.studies.reserves.selections.development import TailChoice as TailChoice
from app.studies.reserves.selections.development import TailMethod as TailMethod
from app.studies.selection import Reason as Reason

STARTING_WEIGHTS = {"paid": 0.5, "incurred": 0.5}

MethodKey = Annotated[str, Field(pattern=r"^[a-z_]{1,60}$")]
Weights = dict[MethodKey, Annotated[float, Field(ge=0, le=1e6)]]
LossRatio = Annotated[float, Field(ge=0, le=1e9)]
Latest = Annotated[int, Field(ge=1, le=1000)]


def _check_weights(weights: Weights | None) -> None:
    if weights is not None and not sum(weights.values()):
        raise ValueError("At least one method needs a weight above zero")


class OriginChoice(AssumptionGroup):
    weights: Weights | None = Field(default=None, title="Weight", description="In place of those for all origins.")
    ultimate: float | None = Field(default=None, ge=-1e18, le=1e18, title="Override", description="A typed ultimate.")
    expected_loss_ratio: LossRatio | None = Field(default=None, title="Expected loss ratio", json_schema_extra=PERCENT)
    reason: Reason = ""

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        _check_weights(self.weights)
        return self


class LatestChoice(AssumptionGroup):
    """A rule: the weights of however many origins are the latest, at any valuation."""

    weights: Weights = Field(title="Weight", description="In place of those for all origins.")
    reason: Reason = ""

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        _check_weights(self.weights)
        return self


class MethodSettings(AssumptionGroup):
    expected_loss_ratio: LossRatio | None = Field(
        default=None,
        title="Expected loss ratio",
        description="Left out, it is the chain ladder's over all origins. With exposure for premium, a cost per unit.",
        json_schema_extra=PERCENT,
    )
    cape_cod_trend: float = Field(
        default=0,
        ge=-0.5,
        le=1,
        title="Cape Cod trend",
        description="The yearly change in the loss ratio.",
        json_schema_extra=PERCENT,
    )
    cape_cod_decay: float = Field(
        default=1,
        ge=0.01,
        le=1,
        title="Cape Cod decay",
        description="The weight of an origin one year away. At 100%, all origins count alike.",
        json_schema_extra=PERCENT,
    )
    severity_trend: float = Field(
        default=0.05,
        ge=-0.5,
        le=1,
        title="Severity trend",
        description="The yearly change in the cost of a claim, for Berquist-Sherman and the disposal rate method.",
        json_schema_extra=PERCENT,
    )
    clark_curve: Literal["loglogistic", "weibull"] = Field(
        default="weibull",
        title="Clark's growth curve",
        description="The shape fitted to the increments.",
        json_schema_extra={"labels": {"loglogistic": "Log-logistic", "weibull": "Weibull"}},
    )


class ReasonableRange(AssumptionGroup):
    """The reserves that the actuary would accept. Each end is a share of the indicated reserve, or an amount."""

    below: float | None = Field(default=None, ge=0, le=1, title="Below Indicated", json_schema_extra=PERCENT)
    above: float | None = Field(default=None, ge=0, le=10, title="Above Indicated", json_schema_extra=PERCENT)
    low: float | None = Field(default=None, ge=-1e18, le=1e18, title="Low end", description="In the book's units.")
    high: float | None = Field(default=None, ge=-1e18, le=1e18, title="High end", description="In the book's units.")
    reason: Reason = ""

    @model_validator(mode="after")
    def _has_two_ends(self) -> Self:
        if None not in (self.below, self.low) or None not in (self.above, self.high):
            raise ValueError("Give each end of the reasonable range as a share or as an amount, not both")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError("The low end of the reasonable range must not be above its high end")
        return self


class BasisChoices(Inputs, MethodSettings):
    """Everything selected on one basis: net, gross or ceded."""

    paid: Development = Field(default=Development(), title="Paid")
    incurred: Development = Field(default=Development(), title="Incurred")
    weights: Weights = Field(default=STARTING_WEIGHTS, title="Weight", description="By method; scaled to sum to one.")
    reason: Reason = ""
    latest: dict[Latest, LatestChoice] = Field(default={}, title="Latest origins", description="By how many of them.")
    origins: dict[Origin, OriginChoice] = Field(default={}, title="Origin")
    reasonable_range: ReasonableRange = Field(default=ReasonableRange(), title="Reasonable range")
    also_run: list[MethodKey] = Field(
        default=[], max_length=50, title="Also run", description="Slow methods to show although they have no weight."
    )

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        _check_weights(self.weights)
        return self

    def of_origin(self, origin: str) -> OriginChoice:
        return self.origins.get(origin, _NO_CHOICE)


_NO_CHOICE = OriginChoice()
