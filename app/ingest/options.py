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
    decimal_mark: Literal[".", ","] | None = Field(
        default=None, title="Decimal mark", description="Settles figures such as 1.234 where the file does not."
    )
    date_order: Literal["mdy", "dmy"] | None = Field(
        default=None, title="Order of dates", description="Settles dates such as 03/04/2005 where the file does not."
    )
    year_end_month: int | None = Field(
        default=None, ge=1, le=12, title="Month in which the year ends", description="For a triangle's fiscal years."
    )
