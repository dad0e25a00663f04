"""What the actuary may say of a book's dates: what its origins are, and the grain at which it is viewed."""

from typing import Literal

from pydantic import Field

from app.studies.kind import AssumptionGroup

Grain = Literal["year", "half", "quarter", "month"]
OriginKind = Literal["accident", "report", "policy", "underwriting"]
MONTHS = {"year": 12, "half": 6, "quarter": 3, "month": 1}
_GRAINS = {"year": "Years", "half": "Half-years", "quarter": "Quarters", "month": "Months"}
_KINDS = {kind: f"{kind.capitalize()} periods" for kind in ("accident", "report", "policy", "underwriting")}


class Periods(AssumptionGroup):
    kind: OriginKind | None = Field(
        default=None,
        title="The origins are",
        description="Left empty, they are what the file calls them, or else accident periods.",
        json_schema_extra={"labels": {**_KINDS}},
    )
    policy_months: int | None = Field(
        default=None,
        ge=1,
        le=120,
        title="Policy term in months",
        description="Sets how policy and underwriting periods earn. Left empty, the premium's growth does, or else 12.",
    )
    grain: Grain | None = Field(
        default=None,
        title="View origins as",
        description="Adds the data's origins up into longer ones.",
        json_schema_extra={"labels": {**_GRAINS}},
    )
    development_grain: Grain | None = Field(
        default=None,
        title="View development in",
        description="Takes link ratios over these steps. Left empty, it follows the origins' view, if one is set.",
        json_schema_extra={"labels": {**_GRAINS}},
    )
