"""What the actuary may set in a company review."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from app.data.statements import GROUP_SIGN
from app.engines.reserving.aggregation import MEASURED_CORRELATION
from app.studies.company.opinion.fields import Opinion
from app.studies.kind import OWN_SCREEN, Assumptions
from app.studies.reserves.assumptions import ReserveAssumptions

Line = Annotated[str, Field(max_length=300)]
Group = Annotated[list[Line], Field(min_length=2, max_length=100)]
SUGGESTED = ReserveAssumptions(start="suggested")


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
    correlation: float = Field(
        default=MEASURED_CORRELATION,
        ge=0,
        le=1,
        title="Correlation between lines",
        description=f"At 0 the lines are independent, and at 1 they move as one. {MEASURED_CORRELATION:g} was measured "
        "on US insurers' Schedule P.",
    )
    correlation_reason: str = Field(
        default="", max_length=2000, title="Reason for the correlation", description="It is printed in the report."
    )
    opinion: Opinion = Field(default=Opinion(), title="Opinion", json_schema_extra=OWN_SCREEN)
    groups: list[Group] = Field(
        default=[],
        max_length=100,
        title="Groups",
        description="Lines that are added up and reviewed as one. Under `lines`, a group is named as `ppauto+comauto`.",
        json_schema_extra=OWN_SCREEN,
    )
    lines: dict[Line, ReserveAssumptions] = Field(
        default={}, title="Lines", description="Each line's own review.", json_schema_extra=OWN_SCREEN
    )

    @field_validator("lines", mode="before")
    @classmethod
    def _start_from_suggestions(cls, lines: Any) -> Any:
        if not isinstance(lines, dict):
            return lines
        return {line: {"start": "suggested"} | own if isinstance(own, dict) else own for line, own in lines.items()}

    @field_validator("groups")
    @classmethod
    def _each_line_once(cls, groups: list[list[str]]) -> list[list[str]]:
        members = [line for group in groups for line in group]
        if twice := next((line for line in members if members.count(line) > 1), None):
            raise ValueError(f"A line can be in one group only, and “{twice}” is named twice")
        if any(GROUP_SIGN in line for line in members):
            raise ValueError(f"A line with “{GROUP_SIGN}” in its name cannot be grouped")
        if any(len(GROUP_SIGN.join(group)) > 300 for group in groups):
            raise ValueError("The names of a group's lines must not pass 300 characters together")
        return groups

    @property
    def members(self) -> dict[str, list[str]]:
        """The lines of each group, under the group's name."""
        return {GROUP_SIGN.join(group): group for group in self.groups}

    def of_line(self, line: str) -> ReserveAssumptions:
        """The assumptions of a line or a group. One that has none starts from the suggested selections."""
        own = self.lines.get(line) or SUGGESTED
        named = {"line": line} if line in self.members else {}
        return own.model_copy(update={"valuation_year": own.valuation_year or self.valuation_year, **named})
