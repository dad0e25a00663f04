"""What request bodies have in common."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from app.http.dependencies import LARGEST_ID, Text
from app.services.revisions import Edit


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class EditBody(Body):
    base_revision: Annotated[int, Field(ge=1, le=LARGEST_ID)] | None = Field(
        default=None, description="The revision you edited. If the study has moved on since, the answer is 409."
    )
    reason: Text | None = None

    @property
    def edit(self) -> Edit:
        return Edit(self.base_revision, self.reason)


def file_of(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that answers with a file."""
    return {200: {"description": "The file.", "content": {media_type: {} for media_type in media_types}}}
