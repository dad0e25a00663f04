from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from operator import mul
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Form, Request, Response
from pydantic import BaseModel

from app.findings import InputError
from app.http.dependencies import LARGEST_ID, Caller, Id, OpenStudy
from app.services.context import Context
from app.services.paging import Window
from app.services.reserves import inputs, pattern_library
from app.services.reserves.inputs import Amounts, PatternSource
from app.services.reserves.selection_edits import review_of
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView, list_studies
from app.studies.assumptions import with_changes
from app.studies.reserves.data import industry
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.inputs import sources
from app.studies.reserves.inputs.fields import Inputs
from app.studies.reserves.inputs.sources import Measure
from app.studies.reserves.position import Position
from app.studies.reserves.selections.fields import BasisChoices
from app.web.forms import FormField, FormGroup, assumption_fields, build_form, in_the_forms_terms, read_form
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect
from app.web.pasted import PastedTable
from app.web.routes.reserves.input_topics import TOPICS, Topic, TopicName
from app.web.routes.reserves.workbench import render_sheet
from app.web.typed import model_from
from app.wording import capital

router = APIRouter()
STUDY_PAGES = [StudyPage("inputs", "Other inputs", ("reserves",), order=12)]
_PAGE = "/studies/{study_id}/inputs/{basis}/{topic}"
_OFFERED = Window(limit=200)
_CLAIM_METHODS = "frequency_severity", "disposal_rate"


@dataclass(frozen=True)
class InputSheet:
    basis: Basis
    bases: list[Basis]
    measures: list[str]
    fields: dict[str, FormField]  # by path within the basis
    texts: dict[str, str]  # of the tables, likewise
    given: list[str]  # the optional inputs that are set


@cache
def _schema(basis: Basis) -> dict[str, Any]:
    whole = BasisChoices.model_json_schema()
    return {"$defs": whole["$defs"], "properties": {basis: whole}}


@cache
def _defaults(name: str) -> dict[str, Any] | None:
    """What the form shows of an optional input that is not set."""
    model = get_args(Inputs.model_fields[name].annotation)[0]
    if not (isinstance(model, type) and issubclass(model, BaseModel)):
        return None
    usual = {key: each.default for key, each in model.model_fields.items() if not each.is_required()}
    return {
        key: value.model_dump(mode="json") if isinstance(value, BaseModel) else value for key, value in usual.items()
    }


def _form(position: Position, topic: Topic) -> FormGroup:
    held = position.choices.model_dump(mode="json", exclude={name: {"rows"} for name in get_args(Amounts)})
    held |= {name: _defaults(name) for name in Inputs.model_fields if held[name] is None}
    every = {each.name: each for each in build_form(_schema(position.basis), {position.basis: held}).every_field()}
    return FormGroup((), "", "", [every[f"{position.basis}.{path}"] for block in topic.blocks for path in block.fields])


def _at(values: Any, path: str) -> Any:
    for step in path.split("."):
        values = (values or {}).get(step)
    return values


def _sheet(context: Context, study: StudyView, basis: Basis | None, topic: Topic) -> InputSheet:
    position = inputs.position_in(context, study, basis)
    held = position.choices.model_dump(mode="json")
    return InputSheet(
        position.basis,
        list(review_of(context, study).positions),
        list(position.projections),
        {each.name.partition(".")[2]: each for each in _form(position, topic).fields},
        {table.path: table.text(_at(held, table.path)) for block in topic.blocks for table in block.tables},
        [name for name in Inputs.model_fields if held[name]],
    )


@router.get("/studies/{study_id}/inputs")
@router.get(_PAGE)
def show_inputs(
    request: Request, context: Caller, study: OpenStudy, basis: Basis | None = None, topic: TopicName = "levels"
) -> Response:
    shown: dict[str, Any] = {"name": topic, "topic": TOPICS[topic], "topics": {k: t.title for k, t in TOPICS.items()}}
    if topic in ("benchmarks", "large-losses", "components"):
        shown["reviews"] = list_studies(context, _OFFERED, kind="reserves").items
    if topic == "benchmarks":
        shown["library"] = pattern_library.list_patterns(context, _OFFERED).items
        each = ((line, period) for period in reversed(sources.PERIODS) for line in industry.LINES)
        shown["industry"] = {f"{line}:{period}": sources.industry_name(line, period) for line, period in each}

    def sheet() -> InputSheet:
        return _sheet(context, study, basis, TOPICS[topic])

    return render_sheet(request, context, study, "reserves/inputs.html", sheet, **shown)


@router.post(_PAGE)
def save_inputs(
    context: Caller, study_id: Id, basis: Basis, topic: TopicName, edit: GivenEdit, form: GivenForm
) -> Response:
    study = revisions.open_for_edit(context, study_id, edit)
    position, blocks = inputs.position_in(context, study, basis), TOPICS[topic].blocks
    fields, held = _form(position, TOPICS[topic]), position.choices.model_dump(mode="json")
    stored = revisions.complete(study.study_kind, study.assumptions)
    given, changes = read_form(fields, stored, assumption_fields(form)), {}
    for table in (table for block in blocks for table in block.tables):
        text, before = form.get(f"a.{basis}.{table.path}"), table.text(_at(held, table.path))
        if text is not None and (text.replace("\r\n", "\n").strip() != before.strip() or f"steps.{table.path}" in form):
            changes[table.path] = _rows(table, text, basis, form) or None
            if changes[table.path] is None and table.path.endswith((".rows", ".to_ultimate")):
                changes[table.path.partition(".")[0]] = None
    given = with_changes(given, {f"{basis}.{path}": value for path, value in sorted(changes.items(), reverse=True)})
    own = given[basis]
    for block in blocks:
        if block.group and f"remove.{block.group}" in form:
            own[block.group] = None
    for name in Inputs.model_fields:
        if isinstance(own.get(name), dict) and own[name] != stored[basis][name]:
            if edit.reason:
                own[name]["reason"] = edit.reason
            if name.endswith("_benchmark") and stored[basis][name] is None:
                own[name] = {"origin_months": position.book.origin_months, "by_policy": bool(position.book.term)} | own[
                    name
                ]
    if topic == "claims":
        own["also_run"] = list(dict.fromkeys([*own["also_run"], *_CLAIM_METHODS]))
    try:
        revisions.set_assumptions(
            context, study, given, edit, f"{capital(basis)}: changed {TOPICS[topic].title.lower()}"
        )
    except InputError as error:
        raise _by_row(in_the_forms_terms(error, fields), TOPICS[topic], basis) from None
    return _back(study_id, basis, topic, form)


def _rows(table: PastedTable, text: str, basis: Basis, form: Mapping[str, str]) -> Any:
    rows = table.read(text, f"{basis}.{table.path}")
    if form.get(f"steps.{table.path}") and all(age.isdecimal() for age in rows):
        ages = sorted(rows, key=float, reverse=True)
        return dict(zip(ages, accumulate((rows[age] for age in ages), mul), strict=True))
    return rows


def _by_row(error: InputError, topic: Topic, basis: Basis) -> InputError:
    """Places each problem with a table's entry at that table's box, and says which row it is."""
    tables, found = {f"{basis}.{each.path}": each for block in topic.blocks for each in block.tables}, []
    for finding in error.findings:
        path = next((each for each in tables if (finding.field or "").startswith(f"{each}.")), None)
        if path:
            key, *rest = str(finding.field).removeprefix(f"{path}.").split(".")
            row = key if tables[path].is_mapping else f"entry {int(key) + 1}"
            place = ", ".join([tables[path].title, row, *(each for each in rest if each.isalpha())])
            finding = finding.model_copy(update={"field": path, "message": f"{place}: {finding.message}"})
        found.append(finding)
    return InputError(*found[:20])


def _back(study_id: int, basis: Basis, topic: TopicName, form: Mapping[str, str]) -> Response:
    page = f"/studies/{study_id}/inputs"
    return redirect(page if form.get("from") == page else f"{page}/{basis}/{topic}")


@router.post("/studies/{study_id}/inputs/{basis}/benchmarks/copy")
def copy_benchmark(
    context: Caller, study_id: Id, basis: Basis, measure: Annotated[Measure, Form()], edit: GivenEdit, form: GivenForm
) -> Response:
    kind, _, which = form.get("source", "").partition(":")
    named = {kind: which} if kind.endswith("_id") else {"industry_line": kind, "period": which}
    inputs.use_benchmark(context, study_id, basis, measure, model_from(PatternSource, **named), edit)
    return _back(study_id, basis, "benchmarks", form)


@router.post("/studies/{study_id}/inputs/{basis}/benchmarks/keep")
def keep_benchmark(context: Caller, study: OpenStudy, basis: Basis, measure: Annotated[Measure, Form()]) -> Response:
    inputs.keep_benchmark(context, study, basis, measure)
    return _back(study.id, basis, "benchmarks", {})


@router.post("/studies/{study_id}/inputs/{basis}/benchmarks/archive")
def archive_pattern(
    context: Caller, study: OpenStudy, basis: Basis, pattern_id: Annotated[int, Form(ge=1, le=LARGEST_ID)]
) -> Response:
    pattern_library.archive_pattern(context, pattern_id)
    return _back(study.id, basis, "benchmarks", {})


@router.post("/studies/{study_id}/inputs/{basis}/amounts/copy")
def copy_amounts(
    context: Caller,
    study_id: Id,
    basis: Basis,
    name: Annotated[Amounts, Form()],
    from_study: Annotated[int, Form(ge=1, le=LARGEST_ID)],
    edit: GivenEdit,
) -> Response:
    inputs.take_amounts(context, study_id, basis, name, from_study, edit)
    return _back(study_id, basis, "large-losses" if name == "large_losses" else "components", {})
