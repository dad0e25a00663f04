from fastapi import APIRouter, Response
from pydantic import ValidationError

from app.findings import InputError
from app.http.dependencies import Caller, Id
from app.http.errors import validation_findings
from app.services.company.corrections import Correction, correct
from app.web.pages import GivenEdit, GivenForm, redirect
from app.web.typed import number_in

router = APIRouter()


@router.post("/studies/{study_id}/corrections")
def correct_figure(context: Caller, study_id: Id, edit: GivenEdit, form: GivenForm) -> Response:
    value = number_in(form, "value", "The corrected figure")
    part, _, item = form.get("figure", "").partition("/")
    given = {"part": part, "item": item, "value": value, "evaluation": form.get("evaluation") or None}
    try:
        correction = Correction.model_validate(form | given)
    except ValidationError as error:
        raise InputError(*validation_findings(error.errors())) from None
    correct(context, study_id, correction, edit)
    return redirect(f"/studies/{study_id}")
