"""Exploring a simulation's outputs and its trials."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.engines.dfa.risk import Tail
from app.findings import InputError
from app.http.dependencies import LARGEST_ID, Caller, Id, OpenStudy, Paging, Text
from app.services.dfa import figures
from app.studies.dfa import exploring, trials
from app.web.menus import StudyPage, study_url
from app.web.pages import redirect
from app.web.routes.dfa.selectors import is_percent, render_dfa, typed_year
from app.web.typed import typed

router = APIRouter()
STUDY_PAGES = [StudyPage("explore", "Explore outputs", ("dfa",), 10), StudyPage("trials", "Trials", ("dfa",), 30)]
_TAILS: dict[str, Tail] = {"low": "low", "high": "high"}


@router.get("/studies/{study_id}/explore")
def explore(
    request: Request,
    context: Caller,
    study: OpenStudy,
    output: Text = "surplus",
    line: Text = "",
    age: Text = "",
    year: Text = "",
    threshold: Text = "",
    tail: Text = "",
    level: Text = "",
) -> Response:
    def view() -> exploring.Exploration:
        setup, share = figures.finished(context, study), typed(level, "level", percent=True)
        if share is not None and not 0.5 <= share <= 0.9999:
            raise InputError.of("out-of-range", "The level must be from 50% to 99.99%.", "Correct it.", field="level")
        selector, passing = (
            exploring.selector_of(setup, output, line, age),
            typed(threshold, "threshold", is_percent(output)),
        )
        return exploring.explore(setup, selector, typed_year(year), passing, _TAILS.get(tail), share)

    return render_dfa(request, context, study, "explore", view)


@router.get("/studies/{study_id}/trials")
def list_trials(
    request: Request, context: Caller, study: OpenStudy, window: Paging, below: Text = "", year: Text = ""
) -> Response:
    def view() -> trials.Trials:
        setup = figures.finished(context, study)
        return trials.list_trials(setup, typed(below, "below"), typed_year(year), window.limit, window.offset)

    return render_dfa(request, context, study, "trials", view)


@router.get("/studies/{study_id}/trial")
def go_to_trial(study: OpenStudy, number: Annotated[int, Query(ge=1, le=LARGEST_ID)]) -> Response:
    return redirect(study_url(study, f"trials/{number}"))


@router.get("/studies/{study_id}/trials/{number}")
def trial(request: Request, context: Caller, study: OpenStudy, number: Id) -> Response:
    return render_dfa(
        request, context, study, "trial", lambda: figures.open_trial(context, study, number), number=number
    )
