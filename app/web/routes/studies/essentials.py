from contextlib import suppress

from fastapi import APIRouter, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services.context import Context
from app.services.errors import NotFound, NotReady
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, dataset_of, result_of
from app.studies.registry import kinds
from app.web.essentials import essentials_form
from app.web.forms import FormGroup, assumption_fields, in_the_forms_terms, read_form
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study
from app.web.routes.studies.assumptions import form_of

router = APIRouter()
STUDY_PAGES = [
    StudyPage("essentials", "Essentials", tuple(name for name, kind in kinds().items() if kind.essentials), order=5)
]


def _form(context: Context, study: StudyView) -> FormGroup:
    if (groups := study.study_kind.essentials) is None:
        raise NotFound("This kind of study has no page of essentials. Use its assumptions.")
    return essentials_form(groups(dataset_of(context, study), assumptions_of(study)), form_of(study))


@router.get("/studies/{study_id}/essentials")
def essentials(request: Request, context: Caller, study: OpenStudy) -> Response:
    return render_study(request, context, study, "studies/essentials.html", form=_form(context, study))


@router.post("/studies/{study_id}/essentials")
def save_essentials(context: Caller, study_id: Id, edit: GivenEdit, submitted: GivenForm) -> Response:
    study = revisions.open_for_edit(context, study_id, edit)
    form = _form(context, study)
    try:
        given = read_form(form, study.assumptions, assumption_fields(submitted))
        study = revisions.set_assumptions(context, study, given, edit)
    except InputError as error:
        raise in_the_forms_terms(error, form) from None
    try:
        with suppress(NotReady):
            result_of(context, study)
    except InputError:
        return redirect(f"/studies/{study_id}/essentials")
    return redirect(f"/studies/{study_id}")
