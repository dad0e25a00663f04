import re
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, File, Form, Request, Response, UploadFile

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.http.files import given_files
from app.services import stop_loss
from app.services.studies import revisions
from app.studies.stop_loss.assumptions import LagBasis
from app.studies.stop_loss.tables import Coverage
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study
from app.web.typed import typed_numbers

router = APIRouter()
STUDY_PAGES = [
    StudyPage("close", "Monthly close", ("stop-loss",), order=10),
    StudyPage("lag-factors", "Select lag factors", ("stop-loss",), order=20),
    StudyPage("loss-ratios", "Revise loss ratios", ("stop-loss",), order=30),
]
_COVERAGE = "(specific|aggregate)"
_RATIO = r"((?:aggregate_)?loss_ratios\.[0-9]{4})"


@router.get("/studies/{study_id}/close")
def close(request: Request, context: Caller, study: OpenStudy) -> Response:
    coming = None
    with suppress(InputError):  # the frame says why the study cannot be computed
        coming = stop_loss.next_close(context, study)
    return render_study(request, context, study, "stop_loss/close.html", coming=coming)


@router.post("/studies/{study_id}/close")
def close_month(
    context: Caller,
    study_id: Id,
    edit: GivenEdit,
    submitted: GivenForm,
    files: Annotated[list[UploadFile], File(default_factory=list)],
    text: Annotated[str, Form()] = "",
) -> Response:
    premium = typed_numbers(submitted, rf"premium\.{_COVERAGE}", low=0)
    paid = typed_numbers(submitted, rf"paid\.([12][0-9]{{3}}-(?:0[1-9]|1[0-2]))\.{_COVERAGE}")
    given = stop_loss.MonthsData.model_validate(
        {
            "premium": {coverage: amount for (coverage,), amount in premium.items()},
            "payments": [{"underwriting_month": m, "coverage": c, "amount": amount} for (m, c), amount in paid.items()],
        }
    )
    uploaded = given_files(files, text) if text.strip() or any(file.filename for file in files) else []
    stop_loss.close_month(context, study_id, given, edit, uploaded)
    return redirect(f"/studies/{study_id}/exhibits/movement")


@router.get("/studies/{study_id}/lag-factors")
def lag_factors(request: Request, context: Caller, study: OpenStudy) -> Response:
    choices = []
    with suppress(InputError):
        choices = stop_loss.lag_choices(context, study)
    return render_study(request, context, study, "stop_loss/lag_factors.html", choices=choices)


@router.post("/studies/{study_id}/lag-factors/{coverage}")
def select_lag_factors(
    context: Caller,
    study_id: Id,
    coverage: Coverage,
    edit: GivenEdit,
    submitted: GivenForm,
    basis: Annotated[LagBasis, Form()] = "given",
) -> Response:
    typed = typed_numbers(submitted, rf"lags\.{coverage}\.typed\.([0-9]{{1,3}})", low=0, high=1)
    factors = {int(duration): factor for (duration,), factor in typed.items()}
    known = typed_numbers(submitted, r"oldest_lag\.([0-9]{1,3})", low=0.001, high=1)
    lag, at = next(((lag, int(duration)) for (duration,), lag in known.items()), (None, None))
    stop_loss.select_lags(context, study_id, coverage, basis, factors, edit, lag, at)
    return redirect(f"/studies/{study_id}/lag-factors")


@router.get("/studies/{study_id}/loss-ratios")
def loss_ratios(request: Request, context: Caller, study: OpenStudy) -> Response:
    years = []
    with suppress(InputError):
        years = stop_loss.loss_ratios(context, study)
    return render_study(request, context, study, "stop_loss/loss_ratios.html", years=years)


@router.post("/studies/{study_id}/loss-ratios")
def revise_loss_ratios(context: Caller, study_id: Id, edit: GivenEdit, submitted: GivenForm) -> Response:
    typed = typed_numbers(submitted, _RATIO, low=0, high=1000, percent=True)
    ratios = {name: typed.get((name,)) for name in submitted if re.fullmatch(_RATIO, name)}
    changes: dict[str, float | str | None] = {**ratios}
    for name, ratio in ratios.items():
        path = name.replace("ratios.", "ratio_reasons.")
        changes[path] = None if ratio is None else submitted.get(path, "").strip() or None
    revisions.change_assumptions(context, study_id, changes, edit, "Revised the loss ratios")
    return redirect(f"/studies/{study_id}/loss-ratios")
