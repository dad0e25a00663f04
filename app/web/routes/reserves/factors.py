from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy
from app.services.reserves import selection_aids, selection_edits
from app.services.reserves.selection_edits import OpenTriangle
from app.studies.reserves.data import industry
from app.studies.reserves.selections.fields import (
    AVERAGE_TITLES,
    Averaging,
    ExcludedDiagonal,
    ExcludedRatio,
    TailChoice,
)
from app.studies.reserves.selections.workbench import TriangleName
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render
from app.web.routes.reserves.factor_cells import average_buttons, ratio_buttons
from app.web.routes.reserves.workbench import back_to, render_chart, render_sheet, render_worth
from app.web.typed import model_from, number_in

router = APIRouter()
_KINDS = ("reserves", "pricing")
STUDY_PAGES = [StudyPage("factors", "Factors and tails", _KINDS, order=10)]
_FACTORS = "/studies/{study_id}/factors/{triangle}"
# A large triangle comes in square tiles of this many ratios a side, each when it scrolls into view.
_TILE = 40
_CELLS: dict[str, Any] = {"tile": _TILE, "ratio_buttons": ratio_buttons, "average_buttons": average_buttons}
Start = Annotated[int, Query(ge=0, le=100_000)]


def _open(context: Caller, study_id: Id, triangle: TriangleName, edit: GivenEdit) -> OpenTriangle:
    return selection_edits.open_triangle(context, study_id, triangle, edit)


Opened = Annotated[OpenTriangle, Depends(_open)]


def _back(opened: OpenTriangle, triangle: str, form: dict[str, str]) -> Response:
    return back_to(f"/studies/{opened.study.id}/factors", triangle, form)


@router.get("/studies/{study_id}/factors")
@router.get(_FACTORS)
def factors(request: Request, context: Caller, study: OpenStudy, triangle: TriangleName | None = None) -> Response:
    sheet = partial(selection_edits.factor_sheet, context, study, triangle, (slice(_TILE), slice(_TILE)))
    shown = {"averages": AVERAGE_TITLES, "industry_lines": industry.LINES, **_CELLS}
    return render_sheet(request, context, study, "reserves/factors.html", sheet, _KINDS, **shown)


@router.get(f"{_FACTORS}/tile")
def tile(
    request: Request, context: Caller, study: OpenStudy, triangle: TriangleName, left: Start, top: Start | None = None
) -> Response:
    """The ratios from a row and a column on or, with no `top`, the averages."""
    rows = slice(0) if top is None else slice(top, top + _TILE)
    sheet = selection_edits.factor_sheet(context, study, triangle, (rows, slice(left, left + _TILE)))
    return render(request, context, "reserves/later/tile.html", study=study, sheet=sheet, top=top, left=left, **_CELLS)


@router.get(f"{_FACTORS}/ratio-chart")
def ratio_chart(
    request: Request, context: Caller, study: OpenStudy, triangle: TriangleName, age: int | None = None
) -> Response:
    return render_chart(request, context, selection_aids.ratio_chart(context, study, triangle, age))


@router.get(f"{_FACTORS}/tail-chart")
def tail_chart(request: Request, context: Caller, study: OpenStudy, triangle: TriangleName) -> Response:
    return render_chart(request, context, selection_aids.tail_chart(context, study, triangle))


@router.get(f"{_FACTORS}/worth")
def worth(request: Request, context: Caller, study: OpenStudy, triangle: TriangleName) -> Response:
    found = selection_aids.factors_worth(context, study, triangle)
    return render_worth(request, context, study, found, selection_edits.triangle_in(context, study, triangle)[1])


@router.post("/studies/{study_id}/undefined-factors")
def fill_undefined(context: Caller, study_id: Id, edit: GivenEdit) -> Response:
    selection_edits.fill_undefined(context, study_id, edit)
    return redirect(f"/studies/{study_id}")


@router.post(f"{_FACTORS}/ratio")
def exclude_ratio(opened: Opened, triangle: TriangleName, form: GivenForm, excluded: bool) -> Response:
    origin, _, age = form.get("ratio", "").partition(":")
    selection_edits.set_excluded(opened, model_from(ExcludedRatio, origin=origin, age=age), excluded)
    return _back(opened, triangle, form)


@router.post(f"{_FACTORS}/diagonal")
def exclude_diagonal(opened: Opened, triangle: TriangleName, form: GivenForm, excluded: bool) -> Response:
    year, _, month = form.get("diagonal", "").partition(":")
    selection_edits.set_excluded(opened, model_from(ExcludedDiagonal, year=year, month=month), excluded)
    return _back(opened, triangle, form)


@router.post(f"{_FACTORS}/average")
def select_average(opened: Opened, triangle: TriangleName, form: GivenForm) -> Response:
    """A button in the table gives all four parts in `pick`; the form for any other average gives them apart."""
    names = ("average", "latest", "drop_high_low", "age")
    given = dict(zip(names, form["pick"].split(":"), strict=False)) if "pick" in form else form
    rule = model_from(Averaging, **{name: given.get(name, "") for name in names[:-1]})
    age = number_in(given, "age", "The age")
    selection_edits.select_average(opened, rule, None if age is None else int(age))
    return _back(opened, triangle, form)


@router.post(f"{_FACTORS}/typed")
def type_factors(opened: Opened, triangle: TriangleName, form: GivenForm) -> Response:
    choices, changed = opened.projection.choices, {}
    for age in opened.projection.triangle.ages[:-1]:
        factor = _factor_in(form, f"typed.{age}", f"The factor at {opened.step(age)} months")
        if f"typed.{age}" in form and factor != (choices.ages[age].factor if age in choices.ages else None):
            changed[age] = factor
    tail, factor = None, _factor_in(form, "typed.tail", "The tail")
    if "typed.tail" in form and factor != choices.tail.factor:
        tail = choices.tail.model_dump() | {"method": "carried", "factor": factor}
    selection_edits.type_factors(opened, changed, tail)
    return _back(opened, triangle, form)


def _factor_in(form: dict[str, str], name: str, title: str) -> float | None:
    factor = number_in(form, name, title)
    if factor is not None and not 0 < factor <= 1e6:
        message = f"{title} must be above zero and at most a million."
        raise InputError.of("invalid-assumption", message, "Correct it, or leave it blank.", field=name)
    return factor


@router.post(f"{_FACTORS}/tail")
def select_tail(opened: Opened, triangle: TriangleName, form: GivenForm) -> Response:
    names = "method", "fit_from", "periods", "bondy_exponent", "line", "uncertain"
    given: dict[str, Any] = {name: form.get(name, "") for name in names}
    given["standard_error"] = number_in(form, "standard_error", "The tail's standard error")
    given["sigma"] = number_in(form, "sigma", "The tail's sigma")
    if given["method"] == "constant":
        given["factor"] = opened.projection.choices.tail.factor
    selection_edits.select_tail(opened, model_from(TailChoice, **given).model_dump())
    return _back(opened, triangle, form)
