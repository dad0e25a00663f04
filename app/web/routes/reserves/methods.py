from functools import partial
from typing import Any, Literal

from fastapi import APIRouter, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services.reserves import selection_aids, selection_edits
from app.services.studies.catalogue import get_study
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.selections.rules import latest_title
from app.studies.reserves.selections.workbench import MethodSheet
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm
from app.web.routes.reserves.workbench import back_to, render_chart, render_sheet, render_worth
from app.web.typed import number_in

router = APIRouter()
STUDY_PAGES = [StudyPage("methods", "Methods and weights", ("reserves",), order=11)]
_RATES = {"cape_cod_trend": "Cape Cod trend", "cape_cod_decay": "Cape Cod decay", "severity_trend": "Severity trend"}


@router.get("/studies/{study_id}/methods")
@router.get("/studies/{study_id}/methods/{basis}")
def methods(
    request: Request,
    context: Caller,
    study: OpenStudy,
    basis: Basis | None = None,
    show: Literal["ultimates", "weights"] = "ultimates",
) -> Response:
    sheet = partial(selection_edits.method_sheet, context, study, basis)
    return render_sheet(request, context, study, "reserves/methods.html", sheet, view=show)


@router.get("/studies/{study_id}/methods/{basis}/chart")
def chart(request: Request, context: Caller, study: OpenStudy, basis: Basis) -> Response:
    return render_chart(request, context, selection_aids.loss_ratio_chart(context, study, basis))


@router.get("/studies/{study_id}/methods/{basis}/worth")
def worth(request: Request, context: Caller, study: OpenStudy, basis: Basis) -> Response:
    return render_worth(request, context, study, selection_aids.methods_worth(context, study, basis), None)


@router.post("/studies/{study_id}/methods/{basis}/pick")
def pick_method(context: Caller, study_id: Id, basis: Basis, edit: GivenEdit, form: GivenForm) -> Response:
    """`pick` is a method's key and, after a colon, the origin; without one it is every origin."""
    key, _, origin = form.get("pick", "").partition(":")
    selection_edits.pick_method(context, study_id, basis, key, origin or None, edit)
    return back_to(f"/studies/{study_id}/methods", basis, form)


@router.post("/studies/{study_id}/methods/{basis}/rule")
def set_rule(context: Caller, study_id: Id, basis: Basis, edit: GivenEdit, form: GivenForm) -> Response:
    """One method for the latest `count` origins; with no method, that rule is removed."""
    count = number_in(form, "count", "The number of origins")
    if count is None or count != int(count) or not 1 <= count <= 1000:
        message = "A rule needs a whole number of origins, from 1 to 1,000."
        raise InputError.of("invalid-assumption", message, "Correct it.", field="count")
    rule = {"weights": {form["method"]: 1.0}} if form.get("method") else None
    selection_edits.select_methods(context, study_id, basis, {"latest": {int(count): rule}}, edit)
    return back_to(f"/studies/{study_id}/methods", basis, form)


@router.post("/studies/{study_id}/methods/{basis}")
def select_methods(context: Caller, study_id: Id, basis: Basis, edit: GivenEdit, form: GivenForm) -> Response:
    sheet = selection_edits.method_sheet(context, get_study(context, study_id), basis)
    as_percent = sheet.exposure != "exposure"
    weights = _weights(sheet, form, "weight", "", sheet.choices.weights)
    if weights is None:
        raise InputError.of("invalid-assumption", "No method has a weight.", "Give at least one a weight above zero.")
    changes: dict[str, Any] = {
        "weights": weights,
        "also_run": [each.key for each in sheet.methods if f"run.{each.key}" in form],
        "expected_loss_ratio": number_in(form, "expected_loss_ratio", "Expected loss ratio", as_percent),
        "clark_curve": form.get("clark_curve"),
        **{name: number_in(form, name, title, percent=True) for name, title in _RATES.items()},
    }
    ruled = {
        count: _weights(sheet, form, f"latest.{count}", f" in {latest_title(count)}", rule.weights)
        for count, rule in sheet.choices.latest.items()
    }
    changes["latest"] = {count: each and {"weights": each} for count, each in ruled.items()}
    changes["origins"] = {
        origin: {
            "weights": _weights(
                sheet, form, f"weight.{origin}", f" in {origin}", sheet.choices.of_origin(origin).weights or {}
            ),
            "ultimate": number_in(form, f"ultimate.{origin}", f"The override for {origin}"),
            "expected_loss_ratio": number_in(form, f"ratio.{origin}", f"The loss ratio for {origin}", as_percent),
        }
        for origin in sheet.origins
    }
    selection_edits.select_methods(context, study_id, basis, changes, edit)
    return back_to(f"/studies/{study_id}/methods", basis, form)


def _weights(
    sheet: MethodSheet, form: dict[str, str], prefix: str, place: str, held: dict[str, float]
) -> dict[str, float] | None:
    """None where all are blank. A method with no field on the form keeps its weight unless others change."""
    shown = [each for each in sheet.methods if f"{prefix}.{each.key}" in form]
    typed = {
        each.key: number_in(form, f"{prefix}.{each.key}", f"The weight on {each.title}{place}", True) for each in shown
    }
    weights = {key: weight for key, weight in typed.items() if weight is not None}
    if weights == {key: weight for key, weight in held.items() if key in typed}:
        return held or None
    if weights and (min(weights.values()) < 0 or not sum(weights.values())):
        message = f"The weights{place} must not be negative, and one must be above zero."
        raise InputError.of(
            "invalid-assumption", message, "Correct them.", field=f"{prefix}.{min(weights, key=weights.__getitem__)}"
        )
    return weights or None
