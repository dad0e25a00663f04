from fastapi import APIRouter, Request, Response

from app.http.dependencies import Caller, OpenStudy
from app.services.studies.tracing import trace_cell
from app.web.pages import render_study

router = APIRouter()


@router.get("/studies/{study_id}/trace")
def trace(request: Request, context: Caller, study: OpenStudy, exhibit: str, row: str, column: str) -> Response:
    found = trace_cell(context, study, exhibit, row, column)
    return render_study(request, context, study, "studies/trace.html", trace=found)
