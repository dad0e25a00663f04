from fastapi import APIRouter, Response

from app.api.bodies import file_of
from app.http.dependencies import Caller, Id, Paging
from app.http.files import OPTIONS_SCHEMA, GivenFiles, GivenOptions, attachment
from app.services import filing, uploads
from app.services.exports import Download
from app.services.paging import Page

router = APIRouter(tags=["uploads"])


@router.post(
    "/uploads",
    status_code=201,
    responses={200: {"model": uploads.Receipt, "description": "Everything was stored already."}},
    openapi_extra=OPTIONS_SCHEMA,
)
def upload_statements(context: Caller, files: GivenFiles, options: GivenOptions, response: Response) -> uploads.Receipt:
    """Stores statements or triangles, whole or not at all. Each company and line gets a review: see `study_ids`."""
    receipt = filing.upload_statements(context, files, options)
    response.status_code = 201 if receipt.id else 200
    return receipt


@router.get("/uploads")
def list_uploads(context: Caller, window: Paging) -> Page[uploads.UploadListing]:
    return uploads.list_uploads(context, window)


@router.get("/uploads/{upload_id}")
def get_upload(context: Caller, upload_id: Id) -> uploads.Receipt:
    return uploads.get_receipt(context, upload_id)


@router.get(
    "/uploads/{upload_id}/files/{position}", response_class=Response, responses=file_of("application/octet-stream")
)
def download_uploaded_file(context: Caller, upload_id: Id, position: Id) -> Response:
    """A file as it was uploaded. Positions count from 1."""
    file = uploads.get_file(context, upload_id, position)
    return attachment(Download(file.name, "application/octet-stream", file.content))
