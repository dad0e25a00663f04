from fastapi import APIRouter, Response

from app.http.dependencies import Caller, Id
from app.services.reserves import suggestions
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.selections.fields import ReasonableRange
from app.web.pages import GivenEdit, GivenForm, redirect
from app.web.typed import model_from, range_ends

router = APIRouter()


@router.post("/studies/{study_id}/suggested-selections")
def use_suggested(context: Caller, study_id: Id, edit: GivenEdit, replace: bool = False) -> Response:
    suggestions.use_suggested(context, study_id, edit, replace)
    return redirect(f"/studies/{study_id}")


@router.post("/studies/{study_id}/reasonable-range/{basis}")
def select_reasonable_range(context: Caller, study_id: Id, basis: Basis, edit: GivenEdit, form: GivenForm) -> Response:
    ends = range_ends(form)
    suggestions.select_reasonable_range(context, study_id, basis, model_from(ReasonableRange, **ends), edit)
    return redirect(f"/studies/{study_id}")
