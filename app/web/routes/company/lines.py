from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services.company import lines, roll_forward
from app.services.context import Context
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import assumptions_of
from app.studies.company.bridge import SECTION
from app.studies.company.together import LinesSelection
from app.studies.reserves.registry import methods
from app.studies.reserves.selections.fields import AVERAGE_TITLES, TAIL_TITLES, Averaging, TailChoice
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study, templates
from app.web.typed import model_from, number_in, typed_numbers

router = APIRouter()
STUDY_PAGES = [
    StudyPage("lines", "Change several lines", ("company",), order=10),
    StudyPage("groups", "Group lines", ("company",), order=11),
    StudyPage("roll-lines", "Roll forward", ("company",), order=12),
]
Ticked = Annotated[list[str] | None, Form()]


def _roll_options(context: Context, study: StudyView) -> roll_forward.CompanyRoll | None:
    """None for a review that cannot be computed, whose problems the frame lists."""
    try:
        return roll_forward.options(context, study)
    except InputError:
        return None


templates.globals |= {"company_path": lines.company_path, "company_roll_options": _roll_options}


@router.get("/studies/{study_id}/lines")
def lines_page(request: Request, context: Caller, study: OpenStudy) -> Response:
    choices: dict[str, Any] = {"averages": AVERAGE_TITLES, "tails": TAIL_TITLES, "methods": methods().values()}
    return render_study(request, context, lines.require_company(study), "company/lines.html", **choices)


@router.post("/studies/{study_id}/lines")
def select_on_lines(context: Caller, study_id: Id, edit: GivenEdit, form: GivenForm, line: Ticked = None) -> Response:
    if not line:
        raise InputError.of("no-lines", "No line is ticked.", "Tick the lines to change.")
    scope = {name: [form[name]] for name in ("bases", "triangles") if form.get(name)}
    lines.select_on_lines(context, study_id, model_from(LinesSelection, lines=line, **scope, **_selected(form)), edit)
    return redirect(f"/studies/{study_id}/lines")


def _selected(form: dict[str, str]) -> dict[str, Any]:
    """What the button that was pressed selects."""
    match form.get("apply"):
        case "average":
            given = {name: form.get(name, "") for name in ("average", "latest")}
            return {"rule": model_from(Averaging, **given, drop_high_low="drop_high_low" in form)}
        case "tail":
            return {"tail": model_from(TailChoice, method=form.get("method", ""), factor=number_in(form, "factor"))}
        case "weights":
            return {"weights": {key: weight for (key,), weight in typed_numbers(form, r"weight\.(\w+)", 0).items()}}
    return {"suggested": form.get("apply") == "suggested"}


@router.get("/studies/{study_id}/groups")
def groups_page(request: Request, context: Caller, study: OpenStudy) -> Response:
    return render_study(request, context, lines.require_company(study), "company/groups.html")


@router.post("/studies/{study_id}/groups")
def change_groups(context: Caller, study_id: Id, edit: GivenEdit, form: GivenForm, line: Ticked = None) -> Response:
    held = assumptions_of(lines.require_company(get_study(context, study_id))).members
    groups = [members for name, members in held.items() if name != form.get("ungroup")]
    if "ungroup" not in form:
        if len(line or ()) < 2:
            raise InputError.of("no-lines", "A group needs two lines or more.", "Tick the lines to review as one.")
        groups.append(line)
    lines.set_groups(context, study_id, groups, edit)
    return redirect(f"/studies/{study_id}/groups")


@router.post("/studies/{study_id}/correlation")
def set_correlation(context: Caller, study_id: Id, edit: GivenEdit, form: GivenForm) -> Response:
    changes = {"correlation": number_in(form, "correlation", "The correlation"), "correlation_reason": edit.reason}
    revisions.change_assumptions(context, study_id, changes, edit, "Changed the correlation between lines")
    return redirect(f"/studies/{study_id}")


@router.get("/studies/{study_id}/roll-lines")
def roll_page(request: Request, context: Caller, study: OpenStudy) -> Response:
    shown = {"options": _roll_options(context, study), "section": SECTION}
    return render_study(request, context, study, "company/roll_forward.html", **shown)


@router.post("/studies/{study_id}/roll-lines")
def roll_lines(
    context: Caller,
    study_id: Id,
    edit: GivenEdit,
    valuation: Annotated[int | None, Form()] = None,
    shift_weights: Annotated[bool, Form()] = False,
) -> Response:
    roll_forward.roll_forward(context, study_id, edit, valuation, shift_weights)
    return redirect(f"/studies/{study_id}/roll-lines")
