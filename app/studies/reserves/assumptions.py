"""What the actuary may set in a reserve review."""

from pydantic import Field

from app.studies.kind import OWN_SCREEN, PERCENT, Assumptions


class ReserveAssumptions(Assumptions):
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
    adequate_within: float = Field(
        default=0.05,
        ge=0,
        le=1,
        title="Adequate within",
        description="Reserves are called adequate when the indication is within this share of the carried reserve.",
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
