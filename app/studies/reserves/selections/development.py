"""How a triangle is developed: its averages, exclusions, typed factors and tail."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.studies.kind import AssumptionGroup
from app.studies.selection import Reason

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

Age = Annotated[int, Field(ge=1, le=12_000)]
Origin = Annotated[str, Field(pattern=r"^\d{1,6}(Q[1-4]|H[12]|-\d\d)?$", coerce_numbers_to_str=True)]
Factor = Annotated[float, Field(gt=0, le=1e6)]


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
