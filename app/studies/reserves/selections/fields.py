"""The actuary's selections: patterns, tails, weights and overrides. Each may carry its reason."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.studies.kind import PERCENT, AssumptionGroup
from app.studies.selection import Reason as Reason

Average = Literal["volume", "simple", "geometric", "median"]
TailMethod = Literal["carried", "constant", "exponential", "inverse_power", "weibull", "bondy", "industry"]
IndustryLine = Literal["comauto", "medmal", "othliab", "ppauto", "prodliab", "wkcomp"]

AVERAGE_TITLES = {"volume": "Volume-weighted", "simple": "Simple", "geometric": "Geometric", "median": "Median"}
TAIL_TITLES = {
    "carried": "To the carried ultimate",
    "constant": "A typed factor",
    "exponential": "Exponential decay",
    "inverse_power": "Inverse power",
    "weibull": "Weibull",
    "bondy": "Bondy",
    "industry": "The industry's",
}
STARTING_WEIGHTS = {"paid": 0.5, "incurred": 0.5}

Age = Annotated[int, Field(ge=1, le=12_000)]
Origin = Annotated[str, Field(pattern=r"^\d{1,6}(Q[1-4]|H[12]|-\d\d)?$", coerce_numbers_to_str=True)]
MethodKey = Annotated[str, Field(pattern=r"^[a-z_]{1,60}$")]
Factor = Annotated[float, Field(gt=0, le=1e6)]
Weights = dict[MethodKey, Annotated[float, Field(ge=0, le=1e6)]]
LossRatio = Annotated[float, Field(ge=0, le=1e9)]


class Averaging(AssumptionGroup):
    """A way to average one age's link ratios."""

    average: Average = Field(default="volume", title="Average", json_schema_extra={"labels": {**AVERAGE_TITLES}})
    latest: int | None = Field(
        default=None, ge=1, le=1000, title="Latest", description="How many of the latest ratios; all, if left out."
    )
    drop_high_low: bool = Field(
        default=False, title="Without high and low", description="Drops one of each, where there are three or more."
    )


class AgeChoice(Averaging):
    """One age's own average, or a typed factor in its place."""

    factor: Factor | None = Field(default=None, title="Typed factor")
    reason: Reason = ""


class ExcludedRatio(AssumptionGroup):
    origin: Origin = Field(title="Origin")
    age: Age = Field(title="Age", description="In months, at the start of the ratio.")
    reason: Reason = ""


class ExcludedDiagonal(AssumptionGroup):
    year: int = Field(ge=0, le=9999, title="Year", description="The ratios that end in this year are left out.")
    month: int | None = Field(default=None, ge=1, le=12, title="Month", description="Only those ending in this month.")
    reason: Reason = ""


class TailChoice(AssumptionGroup):
    method: TailMethod = Field(default="carried", title="Method", json_schema_extra={"labels": {**TAIL_TITLES}})
    factor: Factor | None = Field(default=None, title="Typed tail", description="Giving one makes the method constant.")
    fit_from: Age | None = Field(default=None, title="Fit from age", description="A curve ignores earlier factors.")
    periods: int = Field(default=100, ge=1, le=1000, title="Periods", description="How far a curve is extended.")
    bondy_exponent: float = Field(default=0.5, gt=0, le=0.99, title="Bondy exponent")
    line: IndustryLine | None = Field(default=None, title="Industry line", description="The book's own, if left out.")
    uncertain: bool = Field(
        default=False, title="Uncertain", description="Extrapolates the tail's own error from the factors' errors."
    )
    standard_error: float | None = Field(
        default=None, ge=0, le=1e6, title="Standard error", description="Of the tail factor, typed."
    )
    sigma: float | None = Field(default=None, ge=0, le=1e12, title="Sigma", description="Mack's, for the tail, typed.")
    reason: Reason = ""

    @model_validator(mode="before")
    @classmethod
    def _a_factor_makes_it_constant(cls, given: object) -> object:
        if isinstance(given, dict) and given.get("factor") is not None:
            return {**given, "method": "constant"}
        return given

    @model_validator(mode="after")
    def _constant_has_its_factor(self) -> Self:
        if self.method == "constant" and self.factor is None:
            raise ValueError("A typed tail needs its factor")
        return self


class Development(Averaging):
    """How one triangle is developed. Its own average applies at every age that has no choice under `ages`."""

    reason: Reason = ""
    ages: dict[Age, AgeChoice] = Field(default={}, title="Age", description="By starting age in months.")
    excluded_ratios: list[ExcludedRatio] = Field(default=[], max_length=10_000, title="Excluded ratio")
    excluded_diagonals: list[ExcludedDiagonal] = Field(default=[], max_length=1000, title="Excluded diagonal")
    tail: TailChoice = Field(default=TailChoice(), title="Tail")


class CountDevelopment(Development):
    average: Average = Field(default="simple", title="Average", json_schema_extra={"labels": {**AVERAGE_TITLES}})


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
        title="Berquist-Sherman severity trend",
        description="The yearly rate at which the latest average case reserves are taken back to earlier years.",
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


class BasisChoices(MethodSettings):
    """Everything selected on one basis: net, gross or ceded."""

    paid: Development = Field(default=Development(), title="Paid")
    incurred: Development = Field(default=Development(), title="Incurred")
    weights: Weights = Field(default=STARTING_WEIGHTS, title="Weight", description="By method; scaled to sum to one.")
    reason: Reason = ""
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
