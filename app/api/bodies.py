"""What the API's requests and answers have in common."""

from typing import Annotated, Any

from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from app.http.dependencies import LARGEST_ID, Text
from app.services.jobs.queue import JobView
from app.services.studies.revisions import Edit
from app.services.uploads.imports import LARGE_BYTES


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


AS_A_JOB: dict[int | str, dict[str, Any]] = {
    202: {
        "model": JobView,
        "description": f"Over {LARGE_BYTES // 2**20} MB: a job, whose outcome has `study_ids`.",
    }
}


def stored_or_queued(received: BaseModel) -> object:
    return JSONResponse(received.model_dump(mode="json"), 202) if isinstance(received, JobView) else received
