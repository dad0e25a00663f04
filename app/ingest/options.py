"""What a user can tell the readers, where a file does not say or says wrongly."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    company: str | None = Field(default=None, max_length=200, title="Company")
    line: str | None = Field(default=None, max_length=100, title="Line of business")
    units: Literal["units", "thousands", "millions"] | None = Field(default=None, title="Amounts are in")
    valuation_year: int | None = Field(
        default=None, ge=1, le=2200, title="Valuation year", description="Later cells stay out of the analysis."
    )
