"""What the actuary may set in a stop-loss study."""

import re
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from app.studies.kind import OWN_SCREEN, PERCENT, AssumptionGroup, Assumptions
from app.studies.selection import Reason, Selected
from app.studies.stop_loss.tables import LONGEST_LAG, Coverage

Share = Annotated[float, Field(ge=0, le=1)]
LossRatio = Annotated[float, Field(ge=0, le=10)]
LagBasis = Literal["given", "derived"]


class LagSelection(Selected):
    basis: LagBasis = Field(
        default="given", title="Basis", description="The table of lag factors, or those derived from the payments."
    )
    typed: dict[str, Share] = Field(
        default={}, title="Typed factors", description="By duration in months; each replaces the basis there."
    )
    oldest_lag: float | None = Field(
        default=None,
        ge=0.001,
        le=1,
        title="Lag at the oldest duration",
        description="With no lag table: the share of ultimate claims paid by then, from which the others are derived.",
    )
    oldest_duration: int | None = Field(
        default=None,
        ge=0,
        le=LONGEST_LAG,
        title="That duration",
        description="Left empty, it is the oldest that the payments reach.",
    )

    @field_validator("typed")
    @classmethod
    def _by_duration(cls, typed: dict[str, float]) -> dict[str, float]:
        for key in typed:
            if not re.fullmatch(r"0|[1-9][0-9]{0,2}", key) or int(key) > LONGEST_LAG:
                raise ValueError(f"“{key[:40]}” is not a duration from 0 to {LONGEST_LAG} months")
        return typed


class LagSelections(AssumptionGroup):
    specific: LagSelection = Field(default=LagSelection(), title="Specific")
    aggregate: LagSelection = Field(default=LagSelection(), title="Aggregate")

    def of(self, coverage: Coverage) -> LagSelection:
        return self.specific if coverage == "specific" else self.aggregate


class StopLossAssumptions(Assumptions):
    valuation_date: date | None = Field(
        default=None,
        title="Valuation date",
        description="The book is valued at the end of this month. Left empty, it is the last month with paid claims.",
    )
    paid_through: date | None = Field(
        default=None,
        title="Paid column runs to",
        description="The date of the cumulative paid claims. Left empty, it is taken to be the valuation date.",
    )
    coverage: Literal["specific", "aggregate", "both"] | None = Field(
        default=None,
        title="Coverage",
        description="Not set, it is whatever the experience holds, or specific if that names none.",
        json_schema_extra={"labels": {"both": "Specific and aggregate together"}},
    )
    policy_term_months: int = Field(
        default=12, ge=1, le=120, title="Policy term in months", description="Premium is collected evenly over it."
    )
    premium_basis: Literal["term", "annual"] = Field(
        default="term",
        title="The premium given is for",
        description="Matters only where the term is not 12 months.",
        json_schema_extra={"labels": {"term": "The whole term", "annual": "Twelve months, to be scaled to the term"}},
    )
    in_line_within: float = Field(
        default=0.01,
        ge=0,
        le=1,
        title="In line within",
        description="A year is flagged when paid claims leave the standard by more than this share of its ultimate.",
        json_schema_extra=PERCENT,
    )
    expense_loads: dict[str, Share] = Field(
        default={},
        max_length=50,
        title="Expense loads",
        description="Shares of premium, such as Commission = 11. The loss ratio is what they leave.",
        json_schema_extra=PERCENT,
    )
    loss_ratios: dict[str, LossRatio] = Field(
        default={},
        title="Loss ratios by underwriting year",
        description="Such as 2001 = 72. Each replaces the ratio that the loads leave.",
        json_schema_extra=PERCENT,
    )
    aggregate_loss_ratios: dict[str, LossRatio] = Field(
        default={},
        title="Aggregate loss ratios by underwriting year",
        description="Only where aggregate coverage has a ratio of its own.",
        json_schema_extra=PERCENT,
    )
    loss_ratio_reasons: dict[str, Reason] = Field(default={}, title="Loss ratio reasons", json_schema_extra=OWN_SCREEN)
    aggregate_loss_ratio_reasons: dict[str, Reason] = Field(
        default={}, title="Aggregate loss ratio reasons", json_schema_extra=OWN_SCREEN
    )
    lags: LagSelections = Field(default=LagSelections(), title="Lag factors", json_schema_extra=OWN_SCREEN)

    @field_validator("valuation_date", "paid_through")
    @classmethod
    def _plausible(cls, day: date | None) -> date | None:
        if day and not 1900 <= day.year <= 2200:
            raise ValueError("The year should be from 1900 to 2200")
        return day

    @field_validator("expense_loads")
    @classmethod
    def _leave_something(cls, loads: dict[str, float]) -> dict[str, float]:
        for name in loads:
            if not re.fullmatch(r"[^.\[\]\n]{1,80}", name):
                raise ValueError(f"The name “{name[:80]}” should be short, with no full stop or square bracket")
        if sum(loads.values()) > 1 - 1e-12:
            raise ValueError(f"The loads come to {sum(loads.values()):.1%} of premium, and leave nothing for claims")
        return loads

    @field_validator("loss_ratios", "aggregate_loss_ratios", "loss_ratio_reasons", "aggregate_loss_ratio_reasons")
    @classmethod
    def _by_year(cls, ratios: dict[str, Any]) -> dict[str, Any]:
        for key in ratios:
            if not re.fullmatch(r"[12][0-9]{3}", key):
                raise ValueError(f"“{key[:40]}” is not an underwriting year, such as 2001")
        return ratios

    @property
    def loads_ratio(self) -> float:
        return 1 - sum(self.expense_loads.values())

    def set_ratio(self, year: int, coverage: Coverage) -> tuple[float, str] | None:
        """The loss ratio set for a year, if one is, with its dotted path."""
        key = str(year)
        if coverage == "aggregate" and key in self.aggregate_loss_ratios:
            return self.aggregate_loss_ratios[key], f"aggregate_loss_ratios.{key}"
        return (self.loss_ratios[key], f"loss_ratios.{key}") if key in self.loss_ratios else None
