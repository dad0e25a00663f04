"""What a user can tell the readers, where a file does not say or says wrongly."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, field_validator

from app.ingest.cells.ranges import ranges_in

MeasureName = Literal[
    "paid",
    "reported",
    "carried",
    "case",
    "bulk",
    "premium",
    "exposure",
    "claims_reported",
    "claims_closed",
    "claims_outstanding",
]
Grain = Literal["year", "half", "quarter", "month"]
GRAIN_MONTHS = {"year": 12, "half": 6, "quarter": 3, "month": 1}
IGNORE = "ignore"
BAD_ROWS_SHARE = 0.05
_Name = Annotated[str, StringConstraints(max_length=500, pattern=r"^[^\x00]*$")]


class SourceOptions(BaseModel):
    """What can be said of one file, sheet or table. Whatever is left out is as the file says."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    company: str | None = Field(default=None, max_length=200, title="Company")
    line: str | None = Field(default=None, max_length=100, title="Line of business")
    measure: MeasureName | None = Field(
        default=None, title="Measure", description="Reported is paid plus case; carried adds bulk and IBNR."
    )
    basis: Literal["net", "gross", "ceded"] | None = Field(default=None, title="Basis")
    units: Literal["units", "thousands", "millions"] | None = Field(default=None, title="Amounts are in")
    cumulative: bool | None = Field(default=None, title="Cumulative", description="False for increments.")
    ratios: bool | None = Field(default=None, title="Loss ratios", description="True if the figures are of premium.")
    valuation_year: int | None = Field(
        default=None, ge=1, le=2200, title="Valuation year", description="Later cells stay out of the analysis."
    )
    valuation_date: date | None = Field(
        default=None, title="Valuation date", description="The same, to the month. It outranks the valuation year."
    )
    year_end_month: int | None = Field(
        default=None, ge=1, le=12, title="Month in which the year ends", description="For a triangle's fiscal years."
    )
    grain: Grain | None = Field(
        default=None,
        title="Origin periods",
        description="What origins are summed by. For a listing, years if not given.",
    )
    development_grain: Grain | None = Field(
        default=None, title="Development periods", description="The same for its ages; for a triangle, one lag."
    )
    decimal_mark: Literal[".", ","] | None = Field(
        default=None, title="Decimal mark", description="Settles figures such as 1.234 where the file does not."
    )
    date_order: Literal["mdy", "dmy"] | None = Field(
        default=None, title="Order of dates", description="Settles dates such as 03/04/2005 where the file does not."
    )
    table: _Name | None = Field(default=None, title="Table", description="Which of a study's tables this is.")
    columns: dict[_Name, _Name] | None = Field(
        default=None, max_length=300, title="Columns", description="From a caption to what it holds, or to `ignore`."
    )
    skip: bool | None = Field(default=None, title="Leave out", description="False reads a hidden sheet.")
    range: _Name | None = Field(
        default=None,
        title="Range",
        description="The only cells to read, such as B4:L14 or Sheet1!B4:L14. Commas part several tables.",
    )
    bad_rows: float | None = Field(
        default=None,
        ge=0,
        le=1,
        title="Share of bad rows",
        description="How much of a listing may be left out as unusable before it is refused; 0.05 if not given.",
    )

    @field_validator("range")
    @classmethod
    def _is_a_range(cls, text: str | None) -> str | None:
        return text if text is None or ranges_in(text) else None

    @field_validator("measure", mode="before")
    @classmethod
    def _incurred_is_reported(cls, measure: object) -> object:
        return "reported" if measure == "incurred" else measure

    def under(self, other: "SourceOptions | None") -> Self:
        """These options, but for those that the other gives."""
        if other is None:
            return self
        given = {name: value for name in SourceOptions.model_fields if (value := getattr(other, name)) is not None}
        if other.valuation_year and not other.valuation_date:
            given["valuation_date"] = None
        return self.model_copy(update=given)

    def valuation(self, year_end_month: int = 12) -> int | None:
        """As YYYYMM. A valuation on the first of a month is that of the month before."""
        if day := self.valuation_date:
            year, month = divmod(day.year * 12 + day.month - 1 - (day.day == 1), 12)
            return year * 100 + month + 1
        return self.valuation_year and self.valuation_year * 100 + year_end_month


class ReadOptions(SourceOptions):
    """Options for every file, and others for single sources."""

    sources: dict[_Name, SourceOptions] = Field(
        default={},
        max_length=2000,
        title="Options for single sources",
        description="By the key that a preview gives: `file`, `file:sheet`, and `:2` after either for a second table.",
    )
    remember: bool = Field(default=False, title="Remember these options for the next such file")
    recall: bool = Field(default=True, title="Apply the options remembered for such files")
