"""Files on their way in and out."""

import json
import re
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, File, Form, Request, Response, UploadFile
from pydantic import ValidationError

from app.data.dataset import SourceFile
from app.findings import InputError
from app.http.errors import validation_findings
from app.ingest.formats.bounds import refuse_large_file
from app.ingest.mapping import PASTED
from app.ingest.options import ReadOptions
from app.services.studies.exports import Download

_JSON_FIELDS = {"columns", "sources"}


def given_files(
    files: Annotated[list[UploadFile], File(default_factory=list)],
    text: Annotated[str, Form(description="A table or statement pasted as text.")] = "",
) -> list[SourceFile]:
    for file in files:
        refuse_large_file(_base_name(file.filename or ""), file.size or 0)
    # A browser sends one nameless part for a file box left empty.
    given = [SourceFile(_base_name(file.filename), file.file.read()) for file in files if file.filename]
    if text.strip():
        given.append(SourceFile(PASTED, text.encode(errors="replace")))
    if not given:
        raise InputError.of("no-input", "No file or text was given.", "Choose at least one file, or paste a table.")
    return given


def _base_name(name: str) -> str:
    printable = "".join(character for character in name if character.isprintable())
    return re.split(r"[/\\]", printable)[-1][-200:] or "unnamed"


async def read_options(request: Request) -> ReadOptions:
    """From the form's fields of the same names; a blank one is not given."""
    form = await request.form()
    given: dict[str, Any] = {name: form[name] for name in ReadOptions.model_fields if form.get(name)}
    for name in given.keys() & _JSON_FIELDS:
        try:
            given[name] = json.loads(given[name])
        except (ValueError, TypeError, RecursionError):
            raise InputError.of("invalid-request", "This is not JSON.", "Send a JSON object.", field=name) from None
    try:
        return ReadOptions.model_validate(given)
    except ValidationError as error:
        raise InputError(*validation_findings(error.errors())) from None


GivenFiles = Annotated[list[SourceFile], Depends(given_files)]
GivenOptions = Annotated[ReadOptions, Depends(read_options)]
# For `openapi_extra`: FastAPI cannot take one form into a model and other parameters at once.
_PROPERTIES = {
    name: {
        "type": "string",
        "contentMediaType": "application/json",
        "description": f"A JSON object. {about['description']}",
    }
    if name in _JSON_FIELDS
    else about
    for name, about in ReadOptions.model_json_schema()["properties"].items()
}
OPTIONS_SCHEMA = {"requestBody": {"content": {"multipart/form-data": {"schema": {"properties": _PROPERTIES}}}}}


def attachment(download: Download) -> Response:
    plain = re.sub(r"[^A-Za-z0-9._ -]", "_", download.name)
    exact = quote(re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", download.name), safe="")
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{exact}"
    # Excel takes a CSV for UTF-8 only when it starts with a byte-order mark; plain ASCII needs none.
    mark = b"\xef\xbb\xbf" if download.media_type == "text/csv" and not download.content.isascii() else b""
    return Response(
        mark + download.content, media_type=download.media_type, headers={"Content-Disposition": disposition}
    )
