from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.http.dependencies import Caller, Id, Name, Paging
from app.http.files import GivenFiles, GivenOptions
from app.services.context import Context, Role
from app.services.errors import NotFound
from app.services.jobs.queue import JobView
from app.services.paging import Window, page_of_list
from app.services.uploads import receipts
from app.services.uploads.imports import Destination, receive
from app.studies.registry import kinds
from app.web.pages import redirect, render

router = APIRouter()


@router.get("/new/{kind}")
def new_study(request: Request, context: Caller, kind: str) -> Response:
    context.require(Role.ANALYST)
    if kind not in kinds():
        raise NotFound(f"There is no study kind {kind!r}.")
    return render(request, context, "uploads/new.html", kind=kinds()[kind])


@router.post("/new/{kind}")
def start_study(
    context: Caller, kind: str, files: GivenFiles, options: GivenOptions, name: Annotated[Name | None, Form()] = None
) -> Response:
    stored = receive(context, files, Destination(options=options, kind=kind, name=name, incomplete=True))
    return redirect(f"/jobs/{stored.id}" if isinstance(stored, JobView) else f"/studies/{stored.id}")


@router.post("/uploads")
def upload_statements(request: Request, context: Caller, files: GivenFiles, options: GivenOptions) -> Response:
    stored = receive(context, files, Destination(options=options), with_progress=True)
    if not isinstance(stored, receipts.Receipt):
        return redirect(f"/jobs/{stored.id}")
    if stored.id is None:
        return _receipt(request, context, stored, Window(limit=1000))
    return redirect(stored.page)


@router.get("/uploads/{upload_id}")
def receipt(request: Request, context: Caller, upload_id: Id, window: Paging) -> Response:
    return _receipt(request, context, receipts.get_receipt(context, upload_id), window)


def _receipt(request: Request, context: Context, receipt: receipts.Receipt, window: Window) -> Response:
    return render(
        request, context, "uploads/receipt.html", receipt=receipt, statements=page_of_list(receipt.statements, window)
    )
