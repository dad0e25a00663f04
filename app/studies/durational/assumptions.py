"""What the actuary may set in a durational study."""

import re
from datetime import date
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from app.engines.durational.increases import Lapses
from app.studies.durational.tables import OLDEST_DURATION
from app.studies.kind import PERCENT, AssumptionGroup, Assumptions
from app.studies.selection import Reason, Selected


class SteppedSlope(AssumptionGroup):
    first_year_ratio: float | None = Field(
        default=None,
        ge=0,
        le=10,
        title="First-year loss ratio",
        description="If set, this and the steps replace the slope table.",
        json_schema_extra=PERCENT,
    )
    steps: list[Annotated[float, Field(gt=-1, le=5)]] = Field(
        default=[],
        max_length=OLDEST_DURATION,
        title="Steps",
        description="The rise into duration 2, 3 and so on, such as 40, 25, 15. The last one repeats.",
        json_schema_extra=PERCENT,
    )
    last_duration: int | None = Field(
        default=None,
        ge=1,
        le=OLDEST_DURATION,
        title="Level after duration",
        description="Where the steps stop. Left empty, they never do.",
    )
    first_year_ratios: dict[str, Annotated[float, Field(ge=0, le=10)]] = Field(
        default={},
        title="First-year ratio by calendar year",
        description="Such as 2001 = 39. Each holds from that year until the next one given.",
        json_schema_extra=PERCENT,
    )

    @field_validator("first_year_ratios")
    @classmethod
    def _by_year(cls, ratios: dict[str, float]) -> dict[str, float]:
        for key in ratios:
            if not re.fullmatch(r"[12][0-9]{3}", key):
                raise ValueError(f"“{key[:40]}” is not a calendar year, such as 2001")
        return ratios

    @model_validator(mode="after")
    def _has_a_start(self) -> Self:
        if self.first_year_ratio is None and (self.steps or self.first_year_ratios):
            raise ValueError("A stepped slope needs its first-year loss ratio")
        return self


class Projection(AssumptionGroup):
    years: int = Field(default=30, ge=1, le=100, title="Years to project", description="After the valuation year.")
    trend: float = Field(
        default=0.0,
        ge=-0.5,
        le=1,
        title="Claim trend",
        description="Each year, over and above the slope.",
        json_schema_extra=PERCENT,
    )
    interest: float = Field(
        default=0.0,
        ge=-0.1,
        le=0.5,
        title="Interest",
        description="Accumulates the past and discounts the future.",
        json_schema_extra=PERCENT,
    )
    persistency: list[Annotated[float, Field(ge=0, le=2)]] = Field(
        default=[],
        max_length=OLDEST_DURATION,
        title="Persistency",
        description="From duration 1, such as 70, 80, 85; the last repeats. If empty, the table's or the estimate.",
        json_schema_extra=PERCENT,
    )
    actual_to_expected: float | None = Field(
        default=None,
        ge=0,
        le=20,
        title="Selected actual to expected",
        description="Applied to future expected claims. Left empty, it comes from the experience.",
        json_schema_extra=PERCENT,
    )
    actual_to_expected_reason: Reason = Field(default="", title="Reason for that selection")
    experience_years: int | None = Field(
        default=None,
        ge=1,
        le=100,
        title="Years of experience",
        description="How many of the latest years give that ratio. Left empty, all of them.",
    )
    lifetime_target: float | None = Field(
        default=None,
        ge=0.01,
        le=2,
        title="Lifetime target loss ratio",
        description="The least that past and future together may show.",
        json_schema_extra=PERCENT,
    )
    future_target: float | None = Field(
        default=None,
        ge=0.01,
        le=2,
        title="Future target loss ratio",
        description="The least that the future alone may show.",
        json_schema_extra=PERCENT,
    )
    require_expected_claims: bool = Field(
        default=False,
        title="Future claims must reach those expected",
        description="Adds the test of a future actual-to-expected ratio of at least 100%.",
    )
    changes_at_renewal: bool = Field(
        default=False,
        title="Past rate changes waited for renewal",
        description="If not, each change in the rate history reached all policies on its date.",
    )
    increases: dict[Annotated[str, Field(pattern=r"^[12][0-9]{3}$")], Annotated[float, Field(ge=-0.9, le=5)]] = Field(
        default={},
        title="Future increases",
        description="By calendar year, such as 2026 = 15. Each reaches all policies on 1 January.",
        json_schema_extra=PERCENT,
    )
    shock_lapse: float = Field(
        default=0.0,
        ge=0,
        le=0.9,
        title="Extra lapses, as a share of the increase",
        description="At 20%, an increase of 30% loses 6% of the policies.",
        json_schema_extra=PERCENT,
    )
    tolerated_increase: float = Field(
        default=0.0,
        ge=0,
        le=1,
        title="Increase that causes no lapses",
        description="Only the excess over this does.",
        json_schema_extra=PERCENT,
    )
    lapsing_cost: float = Field(
        default=1.0,
        ge=0,
        le=1,
        title="Claims of those who lapse, to the average",
        description="Below 100%, the healthier leave.",
        json_schema_extra=PERCENT,
    )
    level_increase_years: int | None = Field(
        default=None,
        ge=1,
        le=100,
        title="Years of level increase",
        description="The same increase in each meets the target. Left empty, every projected year.",
    )

    @property
    def lapses(self) -> Lapses:
        return Lapses(self.shock_lapse, self.tolerated_increase, self.lapsing_cost)

    @model_validator(mode="after")
    def _leaves_policies(self) -> Self:
        for year, increase in self.increases.items():
            if self.lapses.after(increase) >= 1:
                raise ValueError(f"With these extra lapses, the increase of {year} would leave no policies")
        return self


class SelectedSlope(Selected):
    typed: dict[str, Annotated[float, Field(ge=0, le=10)]] = Field(
        default={},
        title="Loss ratio by duration",
        description="Such as 3 = 62, or 2001-3 = 62 where the slope varies by year. Later steps build on it.",
        json_schema_extra=PERCENT,
    )


class SelectedPersistency(Selected):
    typed: dict[Annotated[str, Field(pattern=r"^[1-9][0-9]?$")], Annotated[float, Field(ge=0, le=2)]] = Field(
        default={}, title="Persistency by duration", description="Such as 2 = 80.", json_schema_extra=PERCENT
    )


class DurationalAssumptions(Assumptions):
    valuation_date: date | None = Field(
        default=None,
        title="Valuation date",
        description="Later calendar years are left out. Left empty, it is the end of the last year with premium.",
    )
    slope: SteppedSlope = Field(
        default=SteppedSlope(), title="Slope in steps", description="Leave these empty to use the slope table."
    )
    projection: Projection | None = Field(
        default=None,
        title="Projection",
        description="Fill in any of these to run the block off at current rates, with no new sales.",
    )
    selected_slope: SelectedSlope = Field(default=SelectedSlope(), title="Selected slope")
    selected_persistency: SelectedPersistency = Field(default=SelectedPersistency(), title="Selected persistency")
