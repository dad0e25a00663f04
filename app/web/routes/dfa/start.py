"""One click from a company review to a projection, and the page that asks for what the data lacks."""

from typing import Any

from fastapi import APIRouter, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, OpenStudy
from app.services.dfa import start
from app.web.pages import GivenForm, redirect, render_study
from app.web.typed import typed

router = APIRouter()
_IS_PERCENT = {
    "start.surplus": False,
    "start.assets": False,
    "start.expense_ratio": True,
    "start.investment_yield": True,
}


@router.get("/studies/{study_id}/dfa")
def ask_for_opening(request: Request, context: Caller, study: OpenStudy) -> Response:
    start.require_company_review(study)
    return render_study(request, context, study, "dfa/start.html")


@router.post("/studies/{study_id}/dfa")
def start_dfa(context: Caller, study: OpenStudy, submitted: GivenForm) -> Response:
    changes: dict[str, Any] = {
        path: typed(submitted.get(path, ""), path, percent) for path, percent in _IS_PERCENT.items()
    }
    changes["run.units"] = submitted.get("run.units") or None
    try:
        started = start.start_from(context, study, None, changes)
    except InputError as error:
        if "start.surplus" in submitted or error.findings[0].code != "assumption-needed":
            raise
        return redirect(f"/studies/{study.id}/dfa?revision={study.revision.number}")
    return redirect(f"/studies/{started.id}")
