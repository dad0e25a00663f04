from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Form, Request, Response

from app.engines.rate_level import curves
from app.http.dependencies import Caller, Id, OpenStudy
from app.services import rate_level
from app.services.rate_level import Choice
from app.studies.rate_level.assumptions import CURVE_FORMS, MOST_DEGREE
from app.studies.rate_level.catalogue import MAIN
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study
from app.web.typed import number_in

router = APIRouter()
STUDY_PAGES = [StudyPage("rate-selections", "Selections", kinds=("rate-level",), order=20)]
_REASON = "reasons."


@router.get("/studies/{study_id}/rate-selections")
def main_selections(request: Request, context: Caller, study: OpenStudy) -> Response:
    return selections(request, context, study, MAIN)


@router.get("/studies/{study_id}/rate-selections/{topic}")
def selections(request: Request, context: Caller, study: OpenStudy, topic: str) -> Response:
    listed = rate_level.list_selections(context, study)
    return render_study(
        request,
        context,
        study,
        "rate_level/selections.html",
        listed=listed,
        topic=rate_level.find_topic(listed, topic),
        previous=rate_level.previous_indication(context, study),
        curve_forms=CURVE_FORMS,
        most_degree=MOST_DEGREE,
    )


@router.post("/studies/{study_id}/rate-selections/{topic}")
def save_selections(context: Caller, study_id: Id, topic: str, edit: GivenEdit, submitted: GivenForm) -> Response:
    keys = [name.removeprefix(_REASON) for name in submitted if name.startswith(_REASON)]
    choices = {key: Choice(number_in(submitted, key), submitted[_REASON + key]) for key in keys}
    rate_level.select(context, study_id, choices, edit)
    return _back_to(study_id, topic)


@router.post("/studies/{study_id}/rate-curves/{measure}")
def save_curve(
    context: Caller,
    study_id: Id,
    measure: str,
    edit: GivenEdit,
    form: Annotated[curves.Form | None, Form()] = None,
    degree: Annotated[int | None, Form(ge=0, le=MOST_DEGREE)] = None,
) -> Response:
    rate_level.choose_curve(context, study_id, measure, form, degree, edit)
    return _back_to(study_id, measure)


def _back_to(study_id: int, topic: str) -> Response:
    return redirect(f"/studies/{study_id}/rate-selections" + ("" if topic == MAIN else f"/{quote(topic, safe='')}"))
