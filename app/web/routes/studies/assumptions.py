from functools import cache
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of
from app.studies.assumptions import from_toml, to_toml
from app.studies.registry import kind_named
from app.web.forms import FormGroup, assumption_fields, build_form, in_the_forms_terms, read_form
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study

router = APIRouter()
STUDY_PAGES = [StudyPage("assumptions", "Assumptions", order=70)]


@cache
def _schema(kind: str) -> dict[str, Any]:
    return kind_named(kind).assumptions.model_json_schema()


def form_of(study: StudyView) -> FormGroup:
    return build_form(_schema(study.kind), revisions.complete(study.study_kind, study.assumptions))


@router.get("/studies/{study_id}/assumptions")
def assumptions(request: Request, context: Caller, study: OpenStudy) -> Response:
    toml = to_toml(assumptions_of(study))
    return render_study(request, context, study, "studies/assumptions.html", form=form_of(study), toml=toml)


@router.post("/studies/{study_id}/assumptions")
def save_assumptions(context: Caller, study_id: Id, edit: GivenEdit, submitted: GivenForm) -> Response:
    study = revisions.open_for_edit(context, study_id, edit)
    form = form_of(study)
    try:
        revisions.set_assumptions(
            context, study, read_form(form, study.assumptions, assumption_fields(submitted)), edit
        )
    except InputError as error:
        raise in_the_forms_terms(error, form) from None
    return redirect(f"/studies/{study_id}/assumptions")


@router.post("/studies/{study_id}/assumptions/toml")
def save_toml(context: Caller, study_id: Id, edit: GivenEdit, toml: Annotated[str, Form()] = "") -> Response:
    revisions.set_assumptions(context, revisions.open_for_edit(context, study_id, edit), from_toml(toml), edit)
    return redirect(f"/studies/{study_id}/assumptions")
