from fastapi import APIRouter, Response

from app.api.bodies import AS_A_JOB, file_of, stored_or_queued
from app.http.dependencies import Caller, Id, Paging
from app.http.files import OPTIONS_SCHEMA, GivenFiles, GivenOptions, attachment
from app.services.paging import Page
from app.services.studies.exports import Download
from app.services.uploads import receipts
from app.services.uploads.imports import Destination, receive

router = APIRouter(tags=["uploads"])


@router.post(
    "/uploads",
    status_code=201,
    response_model=receipts.Receipt,
    responses={200: {"model": receipts.Receipt, "description": "Everything was stored already."}, **AS_A_JOB},
    openapi_extra=OPTIONS_SCHEMA,
)
def upload_statements(context: Caller, files: GivenFiles, options: GivenOptions, response: Response) -> object:
    """Stores statements or triangles, whole or not at all. Each company and line gets a review: see `study_ids`."""
    stored = receive(context, files, Destination(options=options))
    response.status_code = 201 if stored.id else 200
    return stored_or_queued(stored)


@router.get("/uploads")
def list_uploads(context: Caller, window: Paging) -> Page[receipts.UploadListing]:
    return receipts.list_uploads(context, window)


@router.get("/uploads/{upload_id}")
def get_upload(context: Caller, upload_id: Id) -> receipts.Receipt:
    return receipts.get_receipt(context, upload_id)


@router.get(
    "/uploads/{upload_id}/files/{position}", response_class=Response, responses=file_of("application/octet-stream")
)
def download_uploaded_file(context: Caller, upload_id: Id, position: Id) -> Response:
    """A file as it was uploaded. Positions count from 1."""
    file = receipts.get_file(context, upload_id, position)
    return attachment(Download(file.name, "application/octet-stream", file.content))
