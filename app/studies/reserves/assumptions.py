"""What the actuary may set in a reserve review."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from app.studies.kind import OWN_SCREEN, PERCENT, AssumptionGroup, Assumptions
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.selections.dating import Periods
from app.studies.reserves.selections.fields import BasisChoices, CountDevelopment, Origin, Reason
from app.studies.reserves.selections.health import ClaimLiability, Pmpm

Rate = Annotated[float, Field(gt=-0.5, le=1)]
Year = Annotated[int, Field(ge=1, le=9999)]


class Payout(AssumptionGroup):
    tail_years: int = Field(
        default=3, ge=1, le=60, title="Years to pay the tail", description="The tail is paid evenly over these years."
    )
    discount_rate: Rate | None = Field(
        default=None, title="Discount rate", description="One yearly rate for all payments.", json_schema_extra=PERCENT
    )
    discount_curve: list[Rate] = Field(
        default=[],
        max_length=200,
        title="Discount curve",
        description="In place of one rate: a spot rate for each future year. The last holds for all later years.",
        json_schema_extra=PERCENT,
    )
    reason: Reason = ""

    @model_validator(mode="after")
    def _rate_or_curve(self) -> Self:
        if self.discount_rate is not None and self.discount_curve:
            raise ValueError("Give a discount rate or a curve, not both")
        return self


class AdjustingExpense(AssumptionGroup):
    years: int = Field(
        default=3, ge=1, le=100, title="Years averaged", description="The latest calendar years behind each ratio."
    )
    ratio: float | None = Field(
        default=None,
        ge=0,
        le=10,
        title="Selected ratio",
        description="Adjusting expense to losses, in place of the ratios from the data.",
        json_schema_extra=PERCENT,
    )
    spent_on_opening: float = Field(
        default=0.5,
        ge=0,
        le=1,
        title="Spent on opening a claim",
        description="The share of the expense that is already paid on claims with case reserves.",
        json_schema_extra=PERCENT,
    )
    paid: dict[Year, Annotated[float, Field(ge=-1e18, le=1e18)]] = Field(
        default={},
        title="Paid by calendar year",
        description="As 2001 = 1250, in the book's units. Needed where successive Part 1s do not give it.",
    )
    reason: Reason = ""


class Ranges(AssumptionGroup):
    last_sigma: Literal["mack", "log_linear"] = Field(
        default="mack",
        title="Last variance",
        description="How Mack's variance is estimated at an age with a single link ratio.",
        json_schema_extra={"labels": {"mack": "Mack's 1993 rule", "log_linear": "Log-linear extrapolation"}},
    )
    bootstrap: Literal["when_quick", "always", "never"] = Field(
        default="when_quick",
        title="Run the bootstrap",
        description="At 5,000 draws it is quick on up to 24 origins by 24 ages.",
        json_schema_extra={"labels": {"when_quick": "When it is quick", "always": "Always", "never": "Never"}},
    )
    draws: int = Field(default=5_000, ge=100, le=100_000, title="Bootstrap draws", description="How many to simulate.")
    seed: int = Field(default=1, ge=0, le=2**32, title="Bootstrap seed", description="The same seed, the same draws.")


class Selections(AssumptionGroup):
    """All that decides the selected ultimates."""

    earned_part_only: bool = Field(
        default=True,
        title="Earned part only",
        description="An origin that has not finished earning counts only for the share of it that has.",
    )
    net: BasisChoices = Field(default=BasisChoices(), title="Net", json_schema_extra=OWN_SCREEN)
    gross: BasisChoices = Field(default=BasisChoices(), title="Gross", json_schema_extra=OWN_SCREEN)
    ceded: BasisChoices = Field(default=BasisChoices(), title="Ceded", json_schema_extra=OWN_SCREEN)
    claims: CountDevelopment = Field(default=CountDevelopment(), title="Claims reported", json_schema_extra=OWN_SCREEN)
    paid_per_claim: CountDevelopment = Field(
        default=CountDevelopment(), title="Paid per reported claim", json_schema_extra=OWN_SCREEN
    )
    pmpm: Pmpm = Field(default=Pmpm(), title="PMPM", json_schema_extra=OWN_SCREEN)

    def of_basis(self, basis: Basis) -> BasisChoices:
        return {"net": self.net, "gross": self.gross, "ceded": self.ceded}[basis]


class PriorReview(Selections):
    """The review that this one was rolled forward from."""

    valuation: int = Field(ge=101, le=999912, title="Valuation", description="As YYYYMM.")
    ultimates: dict[Basis, dict[Origin, float]] = Field(
        default={}, title="Ultimate", description="As they were selected. Any left out are worked out again."
    )

    @field_validator("valuation")
    @classmethod
    def _has_a_month(cls, valuation: int) -> int:
        if not 1 <= valuation % 100 <= 12:
            raise ValueError("A valuation is written as YYYYMM, such as 200012")
        return valuation


class ReserveAssumptions(Selections, Assumptions):
    company: str | None = Field(
        default=None,
        max_length=300,
        title="Company",
        description="Its code or name. Needed only where the data holds several.",
        json_schema_extra=OWN_SCREEN,
    )
    line: str | None = Field(
        default=None,
        max_length=300,
        title="Line",
        description="The line of business. Needed only where the company has several.",
        json_schema_extra=OWN_SCREEN,
    )
    valuation_year: int | None = Field(
        default=None,
        ge=1,
        le=9999,
        title="Valuation year",
        description="Reviews the book as it stood in this year. Left empty, it is the latest statement's.",
    )
    start: Literal["chain_ladder", "suggested"] = Field(
        default="chain_ladder",
        title="Start from",
        description="Suggested selections fill in whatever is not selected. They are then stored as your own are.",
        json_schema_extra={"labels": {"chain_ladder": "The chain ladder", "suggested": "Suggested selections"}},
    )
    valuation_month: int | None = Field(
        default=None,
        ge=1,
        le=12,
        title="Valuation month",
        description="Reviews it at the end of this month of that year: 3 for the first quarter.",
    )
    periods: Periods = Field(default=Periods(), title="Origins and grain")
    adequate_within: float = Field(
        default=0.05,
        ge=0,
        le=1,
        title="Adequate within",
        description="The reasonable range, until one is selected: Indicated is within this share of Carried.",
        json_schema_extra=PERCENT,
    )
    disagreement_above: float = Field(
        default=0.25,
        ge=0,
        le=10,
        title="Methods disagree above",
        description="The verdict is qualified when paid and incurred differ by more than this share of the reserve.",
        json_schema_extra=PERCENT,
    )
    ranges: Ranges = Field(default=Ranges(), title="Ranges")
    payout: Payout = Field(default=Payout(), title="Payout and discounting")
    adjusting: AdjustingExpense = Field(default=AdjustingExpense(), title="Unpaid adjusting expense")
    liability: ClaimLiability = Field(default=ClaimLiability(), title="Claim liability", json_schema_extra=OWN_SCREEN)
    surplus: dict[Year, Annotated[float, Field(gt=0, le=1e18)]] = Field(
        default={},
        title="Surplus by year",
        description="As 2001 = 52000, in the book's units. The last three year ends give IRIS ratios 11 to 13.",
    )
    prior: PriorReview | None = Field(default=None, title="Prior review", json_schema_extra=OWN_SCREEN)
    year_start: PriorReview | None = Field(default=None, title="Last year-end review", json_schema_extra=OWN_SCREEN)
