from typing import Any

from fastapi import APIRouter, Request, Response

from app.http.dependencies import Caller, Id, OpenStudy
from app.services.company.lines import require_company
from app.services.studies import revisions
from app.services.studies.catalogue import get_study
from app.services.studies.results import assumptions_of
from app.studies.company.opinion.fields import SECTION, WORDS, Materiality, Opinion
from app.studies.company.opinion.materiality import BASES
from app.studies.reserves.selections.fields import ReasonableRange
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study
from app.web.typed import model_from, number_in, range_ends

router = APIRouter()
STUDY_PAGES = [StudyPage("opinion", "Opinion", ("company",), order=13)]


@router.get("/studies/{study_id}/opinion")
def opinion_page(request: Request, context: Caller, study: OpenStudy) -> Response:
    shown = {"opinion": assumptions_of(require_company(study)).opinion, "section": SECTION, "bases": BASES}
    words = {name: Opinion.model_fields[name] for name in WORDS}
    return render_study(request, context, study, "company/opinion.html", words=words, **shown)


@router.post("/studies/{study_id}/opinion")
def save_opinion(context: Caller, study_id: Id, edit: GivenEdit, form: GivenForm) -> Response:
    """The form holds the whole opinion, so saving it dates its amounts afresh."""
    require_company(get_study(context, study_id))
    given: dict[str, Any] = {name: _prose(form, name) for name in WORDS}
    for name in ("net_range", "gross_range"):
        ends = range_ends(form, f"{name}.")
        given[name] = model_from(ReasonableRange, **ends, reason=form.get(f"{name}.reason", ""))
    share = number_in(form, "share", "The share", percent=True)
    standard: dict[str, Any] = {"basis": form.get("basis", ""), "share": "" if share is None else share}
    standard |= {"amount": number_in(form, "amount", "The amount"), "reason": form.get("materiality_reason", "")}
    opinion = model_from(
        Opinion,
        **given,
        gross_estimate=number_in(form, "gross_estimate", "The gross estimate"),
        materiality=model_from(Materiality, **standard),
        adverse_deviation=form.get("adverse_deviation", ""),
    )
    changes = {"opinion": opinion.model_dump(mode="json"), "commentary": _prose(form, "commentary")}
    revisions.change_assumptions(context, study_id, changes, edit, "Revised the opinion")
    return redirect(f"/studies/{study_id}/opinion")


def _prose(form: dict[str, str], name: str) -> str:
    return form.get(name, "").replace("\r\n", "\n")
