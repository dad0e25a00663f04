"""What is kept of how a file was read."""

from pydantic import BaseModel, ConfigDict, Field


class LayoutView(BaseModel):
    model_config = ConfigDict(frozen=True)

    file: str
    sheet: str | None = None
    range: str = Field(description="Its header, labels and figures, as the option `range` takes them.")
    header_row: int
    evidence: list[dict[str, str]] = Field(description="What each part was `read_as`, and `because` of what.")
