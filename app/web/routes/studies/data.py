import re
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response

from app.data.tables import TableSpec
from app.http.dependencies import LARGEST_ID, Caller, Id, OpenStudy
from app.http.files import GivenFiles, GivenOptions
from app.services.company import statements as companies
from app.services.jobs.queue import JobView
from app.services.paging import Window
from app.services.studies import tables
from app.services.studies.catalogue import get_study
from app.services.studies.results import dataset_of
from app.services.uploads.imports import Destination, receive
from app.web.menus import StudyPage
from app.web.pages import GivenEdit, GivenForm, redirect, render_study
from app.web.typed import as_typed, typed_number

router = APIRouter()
STUDY_PAGES = [StudyPage("data", "Data", order=60)]
Offset = Annotated[int, Query(ge=0, le=LARGEST_ID)]
_CELL = re.compile(r"(row|new)\.(\d{1,9})\.(.+)")


@router.get("/studies/{study_id}/data")
def data(request: Request, context: Caller, study: OpenStudy) -> Response:
    stored = dataset_of(context, study)
    statements = companies.statements_of(context, study)
    return render_study(request, context, study, "studies/data.html", data=stored, statements=statements)


@router.post("/studies/{study_id}/data")
def add_files(
    context: Caller,
    study_id: Id,
    files: GivenFiles,
    options: GivenOptions,
    edit: GivenEdit,
    incomplete: Annotated[bool, Form()] = False,
) -> Response:
    stored = receive(context, files, Destination(options=options, study_id=study_id, edit=edit, incomplete=incomplete))
    return redirect(f"/jobs/{stored.id}" if isinstance(stored, JobView) else f"/studies/{study_id}/data")


@router.get("/studies/{study_id}/data/{name}")
def table(request: Request, context: Caller, study: OpenStudy, name: str, offset: Offset = 0) -> Response:
    rows = tables.list_rows(context, study, name, Window(limit=200, offset=offset))
    stored = dataset_of(context, study).tables.get(name)
    spec = tables.table_spec(study, name)
    return render_study(request, context, study, "studies/table.html", spec=spec, rows=rows, table=stored)


@router.post("/studies/{study_id}/data/{name}")
def edit_table(
    context: Caller, study_id: Id, name: str, edit: GivenEdit, submitted: GivenForm, offset: Offset = 0
) -> Response:
    study = get_study(context, study_id)
    shown = tables.list_rows(context, study, name, Window(limit=200, offset=offset)).items
    changes = _changes(tables.table_spec(study, name), submitted, dict(enumerate(shown, offset)))
    tables.edit_table(context, study_id, name, changes, edit, "incomplete" in submitted)
    return redirect(f"/studies/{study_id}/data/{name}" + (f"?offset={offset}" if offset else ""))


def _changes(spec: TableSpec, submitted: dict[str, str], shown: dict[int, tables.GivenRow]) -> tables.TableChanges:
    numeric = {column.name for column in spec.columns if column.type in ("integer", "number", "ratio")}
    rows: dict[str, dict[int, tables.GivenRow]] = {"row": {}, "new": {}}
    for field, text in submitted.items():
        if not (match := _CELL.fullmatch(field)):
            continue
        which, index, column = match[1], int(match[2]), match[3]
        cell = shown.get(index, {}).get(column)
        if which == "new" or text != as_typed(cell, grouped=isinstance(cell, float)):
            number = typed_number(text) if column in numeric else None
            rows[which].setdefault(index, {})[column] = text.strip() or None if number is None else number
    removed = [index for index in shown if f"remove.{index}" in submitted]
    return tables.TableChanges(changed=rows["row"], added=list(rows["new"].values()), removed=removed)
