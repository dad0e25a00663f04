from fastapi import APIRouter, Response

from app.http.dependencies import Caller, Id
from app.services.company.review import start_review
from app.services.company.statements import get_company
from app.web.pages import redirect, templates

router = APIRouter()
templates.globals["get_company"] = get_company


@router.post("/companies/{company_id}/review")
def start_company_review(context: Caller, company_id: Id) -> Response:
    return redirect(f"/studies/{start_review(context, company_id)}")
