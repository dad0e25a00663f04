from functools import cache
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services import revisions
from app.services.results import assumptions_of
from app.services.studies import StudyView
from app.studies.assumptions import from_toml, to_toml
from app.studies.registry import kind_named
from app.web.forms import FormGroup, build_form, read_form
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study

router = APIRouter()
STUDY_PAGES = [StudyPage("assumptions", "Assumptions", order=70)]
PREFIX = "a."  # keeps an assumption called `reason` or `base` apart from the form's own fields


@cache
def _schema(kind: str) -> dict[str, Any]:
    return kind_named(kind).assumptions.model_json_schema()


def _form(study: StudyView) -> FormGroup:
    return build_form(_schema(study.kind), revisions.complete(study.study_kind, study.assumptions))


@router.get("/studies/{study_id}/assumptions")
def assumptions(request: Request, context: Caller, study: OpenStudy) -> Response:
    toml = to_toml(assumptions_of(study))
    return render_study(request, context, study, "studies/assumptions.html", form=_form(study), toml=toml)


@router.post("/studies/{study_id}/assumptions")
def save_assumptions(context: Caller, study_id: Id, edit: GivenEdit, submitted: GivenForm) -> Response:
    study = revisions.open_for_edit(context, study_id, edit)
    form = _form(study)
    typed = {name.removeprefix(PREFIX): text for name, text in submitted.items() if name.startswith(PREFIX)}
    try:
        revisions.set_assumptions(context, study, read_form(form, study.assumptions, typed), edit)
    except InputError as error:
        raise _in_the_forms_terms(error, form) from None
    return redirect(f"/studies/{study_id}/assumptions")


def _in_the_forms_terms(error: InputError, form: FormGroup) -> InputError:
    """Bounds are fractions, and the form shows some of them as percentages."""
    percent = {field.name for field in form.every_field() if field.percent}
    remedy = "This field is typed as a percentage, and the figures in this message are fractions (1 is 100%)."
    return InputError(
        *(
            each.model_copy(update={"remedy": remedy}) if each.field in percent and each.found else each
            for each in error.findings
        )
    )


@router.post("/studies/{study_id}/assumptions/toml")
def save_toml(context: Caller, study_id: Id, edit: GivenEdit, toml: Annotated[str, Form()] = "") -> Response:
    revisions.set_assumptions(context, revisions.open_for_edit(context, study_id, edit), from_toml(toml), edit)
    return redirect(f"/studies/{study_id}/assumptions")
