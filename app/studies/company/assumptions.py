"""What the actuary may set in a company review."""

from typing import Annotated

from pydantic import Field

from app.studies.kind import OWN_SCREEN, Assumptions
from app.studies.reserves.assumptions import ReserveAssumptions

Line = Annotated[str, Field(max_length=300)]


class CompanyAssumptions(Assumptions):
    company: str | None = Field(
        default=None,
        max_length=300,
        title="Company",
        description="Its code or name. Needed only where the data holds several.",
        json_schema_extra=OWN_SCREEN,
    )
    valuation_year: int | None = Field(
        default=None,
        ge=1,
        le=9999,
        title="Valuation year",
        description="For each line that names none of its own. Left empty, it is the latest statement's.",
        json_schema_extra=OWN_SCREEN,
    )
    lines: dict[Line, ReserveAssumptions] = Field(
        default={}, title="Lines", description="Each line's own review.", json_schema_extra=OWN_SCREEN
    )

    def of_line(self, line: str) -> ReserveAssumptions:
        own = self.lines.get(line) or ReserveAssumptions()
        return own.model_copy(update={"valuation_year": own.valuation_year or self.valuation_year})
