"""Bringing actual results, and a reserve review's figures, into a simulation."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Form, Query, Request, Response

from app.findings import InputError
from app.http.dependencies import LARGEST_ID, Caller, Id, OpenStudy, Text
from app.services.dfa import figures
from app.services.paging import Window
from app.services.studies import catalogue
from app.studies.dfa import exploring
from app.studies.dfa.assumptions import LARGEST_AMOUNT
from app.studies.dfa.from_reserves import Taken, Taking
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, redirect
from app.web.routes.dfa.selectors import is_percent, render_dfa
from app.web.typed import typed

router = APIRouter()
STUDY_PAGES = [
    StudyPage("actuals", "Actual results", ("dfa",), 40),
    StudyPage("opening-reserves", "Opening reserves", ("dfa",), 50),
]
MOST_FANS, MOST_REVIEWS = 6, 200
RecordId = Annotated[int | None, Query(ge=1, le=LARGEST_ID)]
Short = Annotated[str, Form(max_length=200)]


@router.get("/studies/{study_id}/actuals")
def actuals(request: Request, context: Caller, study: OpenStudy) -> Response:
    def view() -> dict[str, object]:
        placed = figures.list_actuals(context, study)
        if not placed.items:
            return {"actuals": placed, "charts": []}
        setup = figures.finished(context, study)
        selectors = list(dict.fromkeys(each.selector for each in setup.actuals))[:MOST_FANS]
        return {
            "actuals": placed,
            "charts": [fan for each in selectors for fan in exploring.explore(setup, each).charts[:1]],
        }

    return render_dfa(request, context, study, "actuals", view)


@router.post("/studies/{study_id}/actuals")
def set_actual(
    context: Caller,
    study_id: Id,
    edit: GivenEdit,
    year: Annotated[int, Form(ge=1900, le=2300)],
    output: Short,
    line: Short = "",
    age: Short = "",
    actual: Short = "",
    remove: Annotated[bool, Form()] = False,
) -> Response:
    value = None if remove else typed(actual, "actual", is_percent(output))
    if not remove and (value is None or abs(value) > LARGEST_AMOUNT):
        raise InputError.of("no-actual", "The actual result is missing or too large.", "Type it in.", field="actual")
    given = figures.ActualResult(year=year, output=output, line=line or None, age=age or None, actual=value)
    figures.set_actual(context, study_id, given, edit)
    return redirect(f"/studies/{study_id}/actuals")


def wanted(
    line: Annotated[str, Query(max_length=300)] = "",
    reserves: Literal["indicated", "carried", "none"] = "indicated",
    payout: bool = True,
    ulae: Text = "",
    units: Literal["dollars", "thousands", "millions", ""] = "",
) -> Callable[[], Taking]:
    """Read when the page asks, so that a mistyped load is shown beside the form."""

    def taking() -> Taking:
        load = typed(ulae, "ulae", percent=True) or 0
        if not 0 <= load <= 1:
            raise InputError.of("out-of-range", "The load must be from 0% to 100%.", "Correct it.", field="ulae")
        return Taking(line=line, reserves=reserves, payout=payout, ulae=load, units=units or None)

    return taking


Wanted = Annotated[Callable[[], Taking], Depends(wanted)]


@router.get("/studies/{study_id}/opening-reserves")
def opening_reserves(
    request: Request, context: Caller, study: OpenStudy, taking: Wanted, review_id: RecordId = None, search: Text = ""
) -> Response:
    reviews = catalogue.list_studies(context, Window(limit=MOST_REVIEWS), kind="reserves", search=search)
    review = catalogue.get_study(context, review_id) if review_id else None

    def view() -> Taken | None:
        return figures.preview_reserves(context, study, review, taking()) if review else None

    return render_dfa(request, context, study, "opening_reserves", view, reviews=reviews, review=review)


@router.post("/studies/{study_id}/opening-reserves")
def take_reserves(
    context: Caller,
    study_id: Id,
    edit: GivenEdit,
    taking: Wanted,
    review_id: Annotated[int, Query(ge=1, le=LARGEST_ID)],
    review_revision: Annotated[int | None, Form(ge=1, le=LARGEST_ID)] = None,
) -> Response:
    figures.take_reserves(context, study_id, catalogue.get_study(context, review_id, review_revision), taking(), edit)
    return redirect(f"/studies/{study_id}")
