from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response

from app.exhibits.choices import Paper, ReportChoices
from app.http.dependencies import Caller, OpenStudy
from app.services.studies import exports
from app.studies.assumptions import validated
from app.web.menus import StudyPage, study_url
from app.web.pages import redirect, render_study

router = APIRouter()
STUDY_PAGES = [StudyPage("report", "Report", order=94)]


@router.get("/studies/{study_id}/report")
def report_page(request: Request, context: Caller, study: OpenStudy) -> Response:
    return render_study(request, context, study, "studies/report.html", report_options=exports.report_options)


@router.post("/studies/{study_id}/report")
def choose(
    context: Caller,
    study: OpenStudy,
    paper: Annotated[Paper, Form()] = "letter",
    sheets: Annotated[Literal["exhibit", "section"], Form()] = "exhibit",
    appendices: Annotated[list[str] | None, Form()] = None,
) -> Response:
    wanted = validated(ReportChoices, {"paper": paper, "sheets": sheets, "appendices": appendices or []})
    exports.choose(context, study, wanted)
    return redirect(study_url(study, "report"))
