from typing import Annotated

from fastapi import APIRouter, Form
from pydantic import Field

from app.api.bodies import AS_A_JOB, EditBody, stored_or_queued
from app.http.dependencies import Caller, Id, OpenStudy, Paging, Text
from app.http.files import OPTIONS_SCHEMA, GivenFiles, GivenOptions
from app.services.paging import Page
from app.services.studies import tables
from app.services.studies.catalogue import StudyView
from app.services.studies.revisions import Edit
from app.services.uploads.imports import Destination, receive

router = APIRouter(tags=["tables"])
_INCOMPLETE = "Save even if the study cannot run until another table is changed too."


class NewRows(EditBody):
    rows: list[tables.GivenRow] = Field(description="Cells by column name. No rows removes the table.")
    incomplete: bool = Field(default=False, description=_INCOMPLETE)


class RowChanges(EditBody, tables.TableChanges):
    incomplete: bool = Field(default=False, description=_INCOMPLETE)


@router.get("/studies/{study_id}/tables/{name}")
def list_table_rows(context: Caller, study: OpenStudy, name: str, window: Paging) -> Page[tables.GivenRow]:
    return tables.list_rows(context, study, name, window)


@router.put("/studies/{study_id}/tables/{name}")
def replace_table(context: Caller, study_id: Id, name: str, body: NewRows) -> StudyView:
    return tables.replace_table(context, study_id, name, body.rows, body.edit, body.incomplete)


@router.patch("/studies/{study_id}/tables/{name}")
def edit_table(context: Caller, study_id: Id, name: str, body: RowChanges) -> StudyView:
    return tables.edit_table(context, study_id, name, body, body.edit, body.incomplete)


@router.post("/studies/{study_id}/files", response_model=StudyView, responses=AS_A_JOB, openapi_extra=OPTIONS_SCHEMA)
def add_files(
    context: Caller,
    study_id: Id,
    files: GivenFiles,
    options: GivenOptions,
    base_revision: Annotated[int | None, Form()] = None,
    reason: Annotated[Text | None, Form()] = None,
    incomplete: Annotated[bool, Form(description=_INCOMPLETE)] = False,
) -> object:
    """The files' tables replace the study's of the same name, and an `assumptions.toml` its assumptions."""
    to = Destination(options=options, study_id=study_id, edit=Edit(base_revision, reason), incomplete=incomplete)
    return stored_or_queued(receive(context, files, to))
