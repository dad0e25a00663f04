from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response

from app.http.dependencies import LARGEST_ID, Caller, Id, Name, OpenStudy, Paging, RevisionNumber
from app.services.studies import catalogue, comparison, results, revisions
from app.web.menus import StudyPage, study_url
from app.web.pages import GivenEdit, redirect, render_study, templates

router = APIRouter()
STUDY_PAGES = [StudyPage("history", "History", order=90)]
_RENAMED = {"calibrated-method": "benchmark"}  # sections, by their released addresses
Number = Annotated[int, Query(ge=1, le=LARGEST_ID)]


@router.get("/studies/{study_id}")
def answer(request: Request, context: Caller, study: OpenStudy) -> Response:
    own = templates.select_template([f"{study.kind}/answer.html", "studies/answer.html"])
    return render_study(request, context, study, str(own.name))


@router.get("/studies/{study_id}/exhibits/{section}")
def section(request: Request, context: Caller, study: OpenStudy, section: str) -> Response:
    return render_study(request, context, study, "studies/section.html", wanted={section, _RENAMED.get(section)})


@router.get("/studies/{study_id}/history")
def history(request: Request, context: Caller, study: OpenStudy, window: Paging) -> Response:
    page = catalogue.list_revisions(context, study.id, window)
    return render_study(request, context, study, "studies/history.html", revisions=page)


@router.get("/studies/{study_id}/history/comparison")
def compare(request: Request, context: Caller, study: OpenStudy, before: Number, after: Number) -> Response:
    compared = comparison.compare(context, study.id, before, after)
    return render_study(request, context, study, "studies/comparison.html", comparison=compared)


@router.post("/studies/{study_id}/undo")
def undo(context: Caller, study_id: Id, edit: GivenEdit, back_to: Annotated[str, Form()] = "") -> Response:
    revisions.undo(context, study_id, edit)
    here = f"/studies/{study_id}"
    return redirect(back_to if back_to.startswith(f"{here}/") else here)


@router.post("/studies/{study_id}/revisions/{number}/restore")
def restore(context: Caller, study_id: Id, number: Id, edit: GivenEdit) -> Response:
    revisions.restore(context, study_id, number, edit)
    return redirect(f"/studies/{study_id}/history")


@router.post("/studies/{study_id}/details")
def update(
    context: Caller,
    study_id: Id,
    name: Annotated[Name | None, Form()] = None,
    archived: Annotated[bool | None, Form()] = None,
) -> Response:
    catalogue.update_study(context, study_id, name, archived)
    return redirect(f"/studies/{study_id}/history")


@router.post("/studies/{study_id}/copies")
def copy(context: Caller, study: OpenStudy, name: Annotated[Name | None, Form()] = None) -> Response:
    return redirect(study_url(revisions.copy(context, study, name)))


@router.post("/studies/{study_id}/run")
def run_again(context: Caller, study_id: Id, revision: RevisionNumber = None) -> Response:
    return redirect(study_url(results.run_again(context, study_id, revision)))
