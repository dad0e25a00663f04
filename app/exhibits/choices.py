"""How a study's report and workbook are to be laid out."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

ASSUMPTIONS = "Assumptions"  # an appendix that is no section of exhibits
Paper = Literal["letter", "a4"]


class ReportChoices(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    paper: Paper = "letter"
    appendices: list[Annotated[str, Field(max_length=200)]] = Field(
        default=[], max_length=100, description="The sections that the short report prints whole, by name."
    )
    sheets: Literal["exhibit", "section"] = Field(
        default="exhibit", description="What each sheet of the workbook holds. A company's always holds a section."
    )
