from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services import durational
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import assumptions_of
from app.studies.durational.assumptions import Projection
from app.web.forms import FormGroup, assumption_fields, build_form, in_the_forms_terms, read_form
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study
from app.web.typed import typed_numbers

router = APIRouter()
STUDY_PAGES = [StudyPage("loss-ratio-test", "Loss ratio test", ("durational",), order=10)]
_SCHEMA = {"properties": {"projection": Projection.model_json_schema()}}


def _values(study: StudyView) -> dict[str, Any]:
    return {"projection": (assumptions_of(study).projection or Projection()).model_dump()}


def _form(study: StudyView) -> FormGroup:
    return build_form(_SCHEMA, _values(study))


@router.get("/studies/{study_id}/loss-ratio-test")
def loss_ratio_test(request: Request, context: Caller, study: OpenStudy) -> Response:
    inputs = None
    with suppress(InputError):  # the frame says why the study cannot be computed
        inputs = durational.loss_ratio_inputs(context, study)
    fields = {field.path[-1]: field for field in _form(study).every_field()}
    return render_study(request, context, study, "durational/loss_ratio_test.html", inputs=inputs, fields=fields)


@router.post("/studies/{study_id}/loss-ratio-test")
def set_loss_ratio_test(context: Caller, study_id: Id, edit: GivenEdit, submitted: GivenForm) -> Response:
    study = get_study(context, study_id)
    form = _form(study)
    amounts = typed_numbers(submitted, r"claims\.([0-9]{4})")
    years = [each.calendar_year for each in durational.loss_ratio_inputs(context, study).years]
    claims = {year: amounts.get((str(year),)) for year in years if f"claims.{year}" in submitted}
    try:
        projection = read_form(form, _values(study), assumption_fields(submitted))["projection"]
        durational.set_loss_ratio_test(context, study_id, projection, claims, edit)
    except InputError as error:
        raise in_the_forms_terms(error, form) from None
    return redirect(f"/studies/{study_id}/loss-ratio-test")
