from fastapi import APIRouter, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id
from app.services.reserves import suggestions
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.selections.fields import ReasonableRange
from app.web.pages import GivenEdit, GivenForm, redirect
from app.web.typed import model_from, number_in

router = APIRouter()


@router.post("/studies/{study_id}/suggested-selections")
def use_suggested(context: Caller, study_id: Id, edit: GivenEdit, replace: bool = False) -> Response:
    suggestions.use_suggested(context, study_id, edit, replace)
    return redirect(f"/studies/{study_id}")


@router.post("/studies/{study_id}/reasonable-range/{basis}")
def select_reasonable_range(context: Caller, study_id: Id, basis: Basis, edit: GivenEdit, form: GivenForm) -> Response:
    """Each end is an amount or, with a percent sign, its distance from the indicated reserve."""
    ends = {}
    for end, share in (("low", "below"), ("high", "above")):
        number = number_in(form, end, f"The {end} end")
        if number is None or "%" not in form[end]:
            ends[end] = number
        elif number < 0 and end == "high":
            raise InputError.of("invalid-assumption", "The high end is below Indicated.", "Drop its sign.", field=end)
        else:
            ends[share] = abs(number)
    suggestions.select_reasonable_range(context, study_id, basis, model_from(ReasonableRange, **ends), edit)
    return redirect(f"/studies/{study_id}")
