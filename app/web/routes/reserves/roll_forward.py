from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services.company import totals
from app.services.context import Context
from app.services.reserves import roll_forward
from app.services.studies.catalogue import StudyView
from app.studies.reserves.exhibits.roll_forward import SECTION
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, redirect, render_study, templates

router = APIRouter()
STUDY_PAGES = [StudyPage("roll-forward", "Roll forward", ("reserves",), order=12)]


def _options(context: Context, study: StudyView) -> roll_forward.RollForward | None:
    """None for a review that cannot be computed, whose problems the frame lists."""
    try:
        return roll_forward.options(context, study)
    except InputError:
        return None


templates.globals |= {"roll_forward_options": _options, "company_totals": totals.totals_of}


@router.get("/studies/{study_id}/roll-forward")
def page(request: Request, context: Caller, study: OpenStudy) -> Response:
    shown = {"options": _options(context, study), "section": SECTION}
    return render_study(request, context, study, "reserves/roll_forward.html", **shown)


@router.post("/studies/{study_id}/roll-forward")
def roll(
    context: Caller,
    study_id: Id,
    edit: GivenEdit,
    year: Annotated[int | None, Form()] = None,
    shift_weights: Annotated[bool, Form()] = False,
    valuation: Annotated[int | None, Form()] = None,
) -> Response:
    roll_forward.roll_forward(context, study_id, edit, year, shift_weights, valuation)
    return redirect(f"/studies/{study_id}/roll-forward")
