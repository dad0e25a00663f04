import re
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services import pricing
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.studies.kind import Essentials
from app.studies.pricing.trends import TrendName
from app.web.essentials import essentials_form
from app.web.forms import FormGroup, assumption_fields, in_the_forms_terms, read_form
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study
from app.web.routes.studies.assumptions import form_of
from app.web.typed import model_from, number_in

router = APIRouter()
STUDY_PAGES = [StudyPage("trends", "Trends", ("pricing",), order=15)]
_TRENDS = {"loss_trend": "Loss trend", "premium_trend": "Premium trend"}
_PERCENTAGES = ("variable_expense", "fixed_expense", "profit", "ulae_ratio", "loss_trend")
_AS_TYPED = ("effective_date", "policy_term_months", "rates_in_effect_months", "basis", "latest_years")
# A date, then a signed figure that may have a decimal comma.
_CHANGE = re.compile(r"(.*?\d{4}(?:[-/.]\d\d?){0,2}|\d\d?/\d\d?/\d\d)[\s,;]+([-+−(]?\s?[\d.,]+\s*%?\)?)")


@router.get("/studies/{study_id}/pricing")
def price_form(request: Request, context: Caller, study: OpenStudy) -> Response:
    offered = None
    with suppress(InputError):  # the frame lists the problems
        offered = pricing.priceable(context, study)
    return render_study(request, context, study, "pricing/start.html", offered=offered)


@router.post("/studies/{study_id}/pricing")
def price_line(context: Caller, study: OpenStudy, form: GivenForm) -> Response:
    shares = {name: number_in(form, name, percent=True) for name in _PERCENTAGES}
    request = model_from(
        pricing.PricingRequest,
        rate_changes=_rate_changes(form),
        **{name: form.get(name, "") for name in _AS_TYPED},
        **{name: share for name, share in shares.items() if share is not None},
    )
    return redirect(f"/studies/{pricing.price_line(context, study, request).id}")


def _rate_changes(form: dict[str, str]) -> list[dict[str, str]]:
    lines = [line.strip() for line in form.get("rate_changes", "").splitlines() if line.strip()]
    if lines and not any(map(str.isdigit, lines[0])):
        del lines[0]  # a pasted header
    if bool(lines) == ("unchanged" in form):
        message = "Either give the rate history, or say that the rates have not changed."
        raise InputError.of("assumption-needed", message, field="rate_changes")
    changes = []
    for number, line in enumerate(lines, 1):
        if not (match := _CHANGE.fullmatch(line[:100])):
            message = f"Row {number} of the rate history, “{line[:60]}”, is not a date and a change."
            raise InputError.of("bad-row", message, "Write it like 2015-07-01, 5%.", field="rate_changes")
        changes.append({"effective_date": match[1], "rate_change": match[2]})
    return changes


def _form(study: StudyView, name: TrendName) -> FormGroup:
    pricing.require_pricing(study)
    return essentials_form([Essentials("Selection", f"{name}.")], form_of(study))


@router.get("/studies/{study_id}/trends")
@router.get("/studies/{study_id}/trends/{name}")
def trends(request: Request, context: Caller, study: OpenStudy, name: TrendName = "loss_trend") -> Response:
    form = _form(study, name)
    return render_study(request, context, study, "pricing/trends.html", form=form, name=name, titles=_TRENDS)


@router.post("/studies/{study_id}/trends/{name}")
def save_trend(context: Caller, study_id: Id, name: TrendName, edit: GivenEdit, submitted: GivenForm) -> Response:
    study = revisions.open_for_edit(context, study_id, edit)
    form = _form(study, name)
    try:
        revisions.set_assumptions(
            context, study, read_form(form, study.assumptions, assumption_fields(submitted)), edit
        )
    except InputError as error:
        raise in_the_forms_terms(error, form) from None
    return _back_to(study_id, name)


@router.post("/studies/{study_id}/trends/{name}/fit")
def select_fit(
    context: Caller, study_id: Id, name: TrendName, edit: GivenEdit, points: Annotated[int, Form(ge=3, le=1000)]
) -> Response:
    pricing.select_fit(context, study_id, name, points, edit)
    return _back_to(study_id, name)


def _back_to(study_id: int, name: TrendName) -> Response:
    return redirect(f"/studies/{study_id}/trends" + ("" if name == "loss_trend" else f"/{name}"))
