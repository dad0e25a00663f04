from typing import Annotated

from fastapi import APIRouter, Form

from app.http.dependencies import Caller, Name
from app.http.files import OPTIONS_SCHEMA, GivenFiles, GivenOptions
from app.ingest.preview import Preview
from app.services.uploads import reading

router = APIRouter(tags=["uploads"])


@router.post("/read", openapi_extra=OPTIONS_SCHEMA)
def read_files(
    context: Caller,
    files: GivenFiles,
    options: GivenOptions,
    kind: Annotated[Name | None, Form(description="The kind of study. Told from the files if not given.")] = None,
) -> Preview:
    """Shows what files are understood to hold, and stores nothing. An upload takes the same options.

    Files that cannot be used still get an answer, with `readable` false, so that their columns can be mapped.
    """
    return reading.preview(context, files, kind, options)
