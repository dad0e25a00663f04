"""Making scenarios of a simulation, and comparing them."""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import JsonValue

from app.exhibits.formats import show
from app.findings import InputError
from app.http.dependencies import Caller, Name, OpenStudy, Text
from app.services.context import Context
from app.services.dfa import scenarios as dfa_scenarios
from app.services.dfa.scenarios import ScenarioComparison
from app.services.studies.catalogue import StudyView
from app.services.studies.tables import GivenRow
from app.studies.dfa.tables import TREATIES
from app.web.forms import FormField, FormGroup, assumption_fields, in_the_forms_terms, read_form
from app.web.menus import StudyPage
from app.web.pages import GivenForm, redirect
from app.web.routes.dfa.selectors import render_dfa, typed_year
from app.web.routes.studies.assumptions import form_of
from app.web.typed import typed

router = APIRouter()
STUDY_PAGES = [StudyPage("scenarios", "Scenarios", ("dfa",), 20)]


def _spelt(form: FormGroup, path: str, value: JsonValue) -> str:
    """A value as the assumptions form would show it."""
    field: FormField | None = next(
        (each for each in form.every_field() if f"{path}.".startswith(f"{each.name}.")), None
    )
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if not isinstance(value, int | float):
        return "Not set" if value is None else dict(field.options if field else ()).get(str(value), str(value))
    if field and field.percent:
        return f"{value * 100:.10g}%"
    return show(value) if abs(value) >= 100_000 else f"{value:.10g}"


@router.get("/studies/{study_id}/scenarios")
def scenarios(
    request: Request,
    context: Caller,
    study: OpenStudy,
    scenario: Annotated[list[int], Query(default_factory=list)],
    output: Text = "surplus",
    line: Text = "",
    age: Text = "",
    year: Text = "",
) -> Response:
    family, form = dfa_scenarios.family(context, study), form_of(study)
    ticked = [each for each in family if each.id in scenario and dfa_scenarios.ready([each])]
    chosen = ticked if scenario else dfa_scenarios.ready(family)

    def view() -> ScenarioComparison | None:
        return dfa_scenarios.compare(context, chosen, output, line, age, typed_year(year)) if len(chosen) > 1 else None

    values: dict[str, Any] = {"family": family, "chosen": [each.id for each in chosen], "form": form}
    return render_dfa(request, context, study, "scenarios", view, spelt=lambda *cell: _spelt(form, *cell), **values)


def _treaties(context: Context, study: StudyView, submitted: Mapping[str, Any]) -> list[GivenRow] | None:
    """The study's treaties with the one typed in the form; None if none is typed."""
    row: GivenRow = {}
    for column in TREATIES.columns:
        if column.name != "line" and (text := str(submitted.get(f"treaty_{column.name}", "")).strip()):
            row[column.name] = typed(text, f"treaty_{column.name}", percent=column.type == "ratio")
    return dfa_scenarios.with_treaty(context, study, str(submitted.get("treaty_line", "")), row) if row else None


@router.post("/studies/{study_id}/scenarios")
def add_scenario(context: Caller, study: OpenStudy, name: Annotated[Name, Form()], submitted: GivenForm) -> Response:
    form = form_of(study)
    try:
        given = read_form(form, study.assumptions, assumption_fields(submitted))
        dfa_scenarios.add_scenario(context, study, name, given, _treaties(context, study, submitted))
    except InputError as error:
        raise in_the_forms_terms(error, form) from None
    return redirect(f"/studies/{study.id}/scenarios")
