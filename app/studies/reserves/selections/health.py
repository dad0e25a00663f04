"""What the actuary may set for a health plan's lag triangle."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app.studies.kind import PERCENT, AssumptionGroup
from app.studies.selection import Reason

Month = Annotated[str, Field(pattern=r"^[12][0-9]{3}-(0[1-9]|1[0-2])$")]
CalendarMonth = Annotated[str, Field(pattern=r"^([1-9]|1[0-2])$")]


class Pmpm(AssumptionGroup):
    complete_from: float = Field(
        default=0.7,
        ge=0.01,
        le=0.99,
        title="Completion threshold",
        description="Months less complete than this take the expected PMPM, which is fitted to the others.",
        json_schema_extra=PERCENT,
    )
    base_months: int = Field(
        default=12,
        ge=1,
        le=120,
        title="Base months",
        description="How many of the latest complete months set the level.",
    )
    trend: float | None = Field(
        default=None,
        ge=-0.5,
        le=1,
        title="Yearly trend",
        description="Left empty, it is measured against the same months a year before.",
        json_schema_extra=PERCENT,
    )
    seasonal: bool = Field(default=True, title="Measure seasonality", description="If not, a month's factor is 1.")
    seasons: dict[CalendarMonth, Annotated[float, Field(ge=0.1, le=10)]] = Field(
        default={}, title="Seasonal factors", description="Typed by calendar month, such as 12 = 1.08."
    )
    by_working_days: bool = Field(default=False, title="Allow for working days")
    working_days: dict[Month, Annotated[float, Field(ge=1, le=31)]] = Field(
        default={}, title="Working days", description="Such as 2025-12 = 21. Other months count Monday to Friday."
    )
    day_off_cost: float = Field(
        default=0.0, ge=0, le=1, title="Cost of a day off, to a working day's", json_schema_extra=PERCENT
    )
    out_of_line: float = Field(
        default=0.15,
        ge=0.01,
        le=10,
        title="Out of line beyond",
        description="A month is flagged this far from the expected PMPM, unless the book's months usually are.",
        json_schema_extra=PERCENT,
    )
    reason: Reason = ""


class ClaimLiability(AssumptionGroup):
    margin: float | None = Field(
        default=None, ge=0, le=1, title="Margin", description="On incurred but not paid.", json_schema_extra=PERCENT
    )
    margin_chance: float | None = Field(
        default=None,
        ge=0.5,
        le=0.99,
        title="Or a margin for this chance of being enough",
        description="Read from the range of outcomes.",
        json_schema_extra=PERCENT,
    )
    expense: float | None = Field(
        default=None,
        ge=0,
        le=1,
        title="Claim adjustment expense",
        description="On incurred but not paid, before margin.",
        json_schema_extra=PERCENT,
    )
    reason: Reason = ""
    booked: dict[Month, Annotated[float, Field(ge=-1e18, le=1e18)]] = Field(
        default={},
        title="Reserves as booked",
        description="Before margin and expense, such as 2025-11 = 20500000. Each close adds one.",
    )

    @model_validator(mode="after")
    def _one_margin(self) -> Self:
        if self.margin is not None and self.margin_chance is not None:
            raise ValueError("Give the margin as a share or by its chance of being enough, not both")
        return self
