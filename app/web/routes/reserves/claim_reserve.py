from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.http.files import GivenFiles
from app.services.errors import NotFound
from app.services.reserves import claim_close
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import assumptions_of
from app.studies.reserves.exhibits.pmpm import SECTION
from app.studies.reserves.selections.health import ClaimLiability, Pmpm
from app.web.forms import assumption_fields, build_form, in_the_forms_terms, read_form
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study
from app.web.typed import typed_numbers

router = APIRouter()
STUDY_PAGES = [
    StudyPage("claim-reserve", "PMPM and margin", ("reserves",), order=1, section=SECTION),
    StudyPage("claim-close", "Monthly close", ("reserves",), order=2, section=SECTION),
]
_SCHEMA = {
    "properties": {
        "pmpm": Pmpm.model_json_schema() | {"title": "PMPM method"},
        "liability": ClaimLiability.model_json_schema() | {"title": "Margin and expense"},
    }
}


def _values(study: StudyView) -> dict[str, Any]:
    if study.kind != "reserves":
        raise NotFound("Only a reserve review has a claim reserve.")
    return dict(assumptions_of(study).model_dump(include=set(_SCHEMA["properties"])))


@router.get("/studies/{study_id}/claim-reserve")
def claim_reserve(request: Request, context: Caller, study: OpenStudy) -> Response:
    form = build_form(_SCHEMA, _values(study))
    return render_study(request, context, study, "reserves/claim_reserve.html", form=form, section=SECTION)


@router.post("/studies/{study_id}/claim-reserve")
def set_claim_reserve(context: Caller, study_id: Id, edit: GivenEdit, submitted: GivenForm) -> Response:
    values = _values(get_study(context, study_id))
    form = build_form(_SCHEMA, values)
    try:
        revisions.change_assumptions(context, study_id, read_form(form, values, assumption_fields(submitted)), edit)
    except InputError as error:
        raise in_the_forms_terms(error, form) from None
    return redirect(f"/studies/{study_id}/claim-reserve")


@router.get("/studies/{study_id}/claim-close")
def claim_close_page(request: Request, context: Caller, study: OpenStudy) -> Response:
    coming = None
    with suppress(InputError):  # the frame says why the study cannot be computed
        coming = claim_close.next_close(context, study)
    return render_study(request, context, study, "reserves/claim_close.html", coming=coming, section=SECTION)


@router.post("/studies/{study_id}/claim-close")
def close_month(context: Caller, study_id: Id, edit: GivenEdit, submitted: GivenForm, files: GivenFiles) -> Response:
    claim_close.close_month(context, study_id, files, typed_numbers(submitted, "members", low=1).get(()), edit)
    return redirect(f"/studies/{study_id}/claim-close")
