"""The optional inputs of one basis. With none of them, a review rests on its triangles alone."""

import datetime
import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from app.studies.kind import PERCENT, AssumptionGroup
from app.studies.reserves.selections.development import Age, CountDevelopment, Development, Factor, Origin
from app.studies.selection import Reason

Amount = Annotated[float, Field(ge=-1e18, le=1e18)]
Share = Annotated[float, Field(ge=0, le=1)]
YearlyRate = Annotated[float, Field(gt=-0.5, le=1)]
Year = Annotated[int, Field(ge=1, le=9999)]
_MONTH = re.compile(r"(\d{4})-?(0[1-9]|1[0-2])(-\d\d)?")


def _as_month(given: object) -> object:
    if match := _MONTH.fullmatch(str(given)):
        return int(match[1] + match[2])
    if re.fullmatch(r"\d{4}", str(given)):
        return int(f"{given}12")
    if isinstance(given, int) and 1 <= given % 100 <= 12:
        return given
    raise ValueError("A valuation is written as 2024-06, or as 2024 for the end of that year")


class Change(AssumptionGroup):
    date: datetime.date = Field(title="Effective", description="As 2023-07-01.")
    change: float = Field(gt=-1, le=3, title="Change", description="0.05 for 5%.", json_schema_extra=PERCENT)


class BenchmarkPattern(AssumptionGroup):
    """A development pattern from outside the book."""

    name: str = Field(default="Benchmark pattern", min_length=1, max_length=200, title="Name")
    source: str = Field(default="", max_length=1000, title="Source")
    origin_months: Literal[1, 3, 6, 12] = Field(default=12, title="Months in an origin period")
    by_policy: bool = Field(default=False, title="Of policy or underwriting periods")
    to_ultimate: dict[Age, Factor] = Field(
        min_length=2, max_length=1000, title="Factor to ultimate", description="By age in months."
    )

    @field_validator("to_ultimate")
    @classmethod
    def _by_age(cls, factors: dict[int, float]) -> dict[int, float]:
        return dict(sorted(factors.items()))


class Benchmark(BenchmarkPattern):
    """A pattern, and how far the book's own is believed beside it."""

    credibility: Share = Field(
        default=0.5,
        title="Credibility",
        description="The weight on the book's own factors. The benchmark takes the rest.",
        json_schema_extra=PERCENT,
    )
    half_credible_at: float | None = Field(
        default=None,
        gt=0,
        le=1e18,
        title="Half credible at",
        description="In place of one credibility: an age gets losses / (losses + this amount).",
    )
    ages: dict[Age, Share] = Field(default={}, title="Credibility at an age", json_schema_extra=PERCENT)
    tail: bool = Field(default=False, title="Take its tail", description="Unless a tail is typed.")
    reason: Reason = ""


class Window(AssumptionGroup):
    """Which of an age's figures make its simple average."""

    latest: int | None = Field(default=None, ge=1, le=1000, title="Latest", description="All, if left out.")
    drop_high_low: bool = Field(default=False, title="Without high and low")


class FrequencySeverity(AssumptionGroup):
    counts: Literal["reported", "closed", "both"] = Field(
        default="reported",
        title="Ultimate claims from",
        json_schema_extra={"labels": {"reported": "Reported claims", "closed": "Closed claims", "both": "Their mean"}},
    )
    closed: CountDevelopment = Field(default=CountDevelopment(), title="Claims closed")
    severity: CountDevelopment = Field(default=CountDevelopment(), title="Incurred per reported claim")
    disposal_rates: Window = Field(default=Window(), title="Disposal rates")
    closing_costs: Window = Field(default=Window(), title="Paid per claim closed")
    pooled_from: Age | None = Field(
        default=None,
        title="Pool costs from age",
        description="Claims closed by this age or later share one cost. Left out, the last three ages are pooled.",
    )
    reason: Reason = ""


class Inflation(AssumptionGroup):
    future: YearlyRate = Field(
        title="Future inflation", description="For later years that are not listed.", json_schema_extra=PERCENT
    )
    past: YearlyRate | None = Field(
        default=None,
        title="Past inflation",
        description="For years up to the valuation's that are not listed.",
        json_schema_extra=PERCENT,
    )
    development: Development = Field(default=Development(), title="Paid at level prices")
    rates: dict[Year, YearlyRate] = Field(
        default={}, title="Inflation", description="By calendar year, over the year before.", json_schema_extra=PERCENT
    )
    reason: Reason = ""


class Entry(AssumptionGroup):
    """Cumulative amounts at one valuation, in the book's units."""

    origin: Origin = Field(title="Origin")
    valuation: Annotated[int, BeforeValidator(_as_month), Field(ge=101, le=999912, title="Valuation")]
    paid: Amount | None = Field(default=None, title="Paid")
    incurred: Amount | None = Field(default=None, title="Incurred")

    @model_validator(mode="after")
    def _has_an_amount(self) -> Self:
        if self.paid is None and self.incurred is None:
            raise ValueError("A row needs a paid or an incurred amount")
        return self

    @property
    def claim(self) -> tuple[str, str]:
        """What successive rows restate."""
        return self.origin, ""


class LargeLoss(Entry):
    name: str = Field(default="", max_length=200, title="Claim or event", description="Blank for a whole origin's.")
    catastrophe: bool = Field(default=False, title="Catastrophe")

    @property
    def claim(self) -> tuple[str, str]:
        return self.origin, self.name or "catastrophes" * self.catastrophe


def _each_once(rows: list[Entry] | list[LargeLoss]) -> None:
    seen = set()
    for row in rows:
        if (place := (row.claim, row.valuation)) in seen:
            what = " ".join(filter(None, row.claim))
            raise ValueError(f"{what} has two rows at {row.valuation}. Add them up, or name each claim")
        seen.add(place)


class LargeLosses(AssumptionGroup):
    rows: list[LargeLoss] = Field(min_length=1, max_length=10_000, title="Large loss")
    threshold: float | None = Field(
        default=None,
        gt=0,
        le=1e18,
        title="Threshold",
        description="Only a named claim's excess over this is set apart. Left out, all of it is.",
    )
    added_back: Literal["load", "developed"] = Field(
        default="load",
        title="Add back",
        json_schema_extra={"labels": {"load": "As known, with a load", "developed": "By their own chain ladder"}},
    )
    load: float | None = Field(
        default=None,
        ge=0,
        le=100,
        title="Load",
        description="Large losses to come, as a share of attritional ones to come. Left out, it is the share so far.",
        json_schema_extra=PERCENT,
    )
    ultimates: dict[Origin, Amount] = Field(default={}, title="Typed ultimate", description="With catastrophes.")
    paid: Development = Field(default=Development(), title="Attritional paid")
    incurred: Development = Field(default=Development(), title="Attritional incurred")
    development: Development = Field(default=Development(), title="Large losses")
    reason: Reason = ""

    @model_validator(mode="after")
    def _is_one_listing(self) -> Self:
        _each_once(self.rows)
        kinds: dict[tuple[str, str], bool] = {}
        for row in self.rows:
            if kinds.setdefault(row.claim, row.catastrophe) != row.catastrophe:
                raise ValueError(f"{row.name} is a catastrophe in some of its rows only")
        return self


class Component(AssumptionGroup):
    """Expense or salvage that the line's own triangles leave out. Recoveries are positive."""

    rows: list[Entry] = Field(min_length=1, max_length=30_000, title="Amount")
    method: Literal["paid", "incurred", "ratio"] = Field(
        default="ratio",
        title="Develop",
        json_schema_extra={
            "labels": {"ratio": "As a ratio to paid losses", "paid": "Alone, paid", "incurred": "Alone, incurred"}
        },
    )
    development: Development = Field(default=Development(), title="Development")
    ratios: dict[Origin, Annotated[float, Field(ge=0, le=100)]] = Field(
        default={}, title="Typed ratio", description="To ultimate losses.", json_schema_extra=PERCENT
    )
    reason: Reason = ""

    @model_validator(mode="after")
    def _is_one_triangle(self) -> Self:
        _each_once(self.rows)
        return self


class Inputs(AssumptionGroup):
    rate_changes: list[Change] = Field(default=[], max_length=500, title="Rate change")
    rate_term: int | None = Field(
        default=None,
        ge=0,
        le=60,
        title="Policy term in months",
        description="A year, if left out. At 0, a change reaches all premium at once.",
    )
    loss_trend: YearlyRate | None = Field(
        default=None,
        title="Loss trend",
        description="The yearly change in losses over premium at level rates.",
        json_schema_extra=PERCENT,
    )
    loss_changes: list[Change] = Field(default=[], max_length=500, title="Change in law or benefits")
    loss_ratio_origin: Origin | None = Field(
        default=None,
        title="Origin of a typed loss ratio",
        description="The ratio is restated from this origin's level to the others'. Left out, all take it as typed.",
    )
    paid_benchmark: Benchmark | None = Field(default=None, title="Paid benchmark pattern")
    incurred_benchmark: Benchmark | None = Field(default=None, title="Incurred benchmark pattern")
    frequency_severity: FrequencySeverity | None = Field(default=None, title="Frequency and severity")
    inflation: Inflation | None = Field(default=None, title="Inflation")
    large_losses: LargeLosses | None = Field(default=None, title="Large losses")
    expense: Component | None = Field(default=None, title="Expense")
    salvage: Component | None = Field(default=None, title="Salvage and subrogation")
