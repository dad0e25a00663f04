from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.http.dependencies import Caller, Id, Name, Paging
from app.http.files import GivenFiles, GivenOptions
from app.services import filing, tables, uploads
from app.services.context import Context
from app.services.errors import NotFound
from app.services.paging import Window, page_of_list
from app.studies.registry import kind_named, kinds
from app.web.pages import redirect, render

router = APIRouter()


@router.get("/new/{kind}")
def new_study(request: Request, context: Caller, kind: str) -> Response:
    if kind not in kinds():
        raise NotFound(f"There is no study kind {kind!r}.")
    return render(request, context, "new.html", kind=kinds()[kind])


@router.post("/new/{kind}")
def start_study(context: Caller, kind: str, files: GivenFiles, name: Annotated[Name | None, Form()] = None) -> Response:
    return redirect(f"/studies/{tables.start_study(context, kind_named(kind), name, files, {}).id}")


@router.post("/uploads")
def upload_statements(request: Request, context: Caller, files: GivenFiles, options: GivenOptions) -> Response:
    receipt = filing.upload_statements(context, files, options)
    return redirect(f"/uploads/{receipt.id}") if receipt.id else _receipt(request, context, receipt, Window(limit=1000))


@router.get("/uploads/{upload_id}")
def receipt(request: Request, context: Caller, upload_id: Id, window: Paging) -> Response:
    return _receipt(request, context, uploads.get_receipt(context, upload_id), window)


def _receipt(request: Request, context: Context, receipt: uploads.Receipt, window: Window) -> Response:
    return render(
        request, context, "receipt.html", receipt=receipt, statements=page_of_list(receipt.statements, window)
    )
