from typing import Annotated

from fastapi import APIRouter, Form
from pydantic import Field

from app.api.bodies import EditBody
from app.http.dependencies import Caller, Id, OpenStudy, Paging, Text
from app.http.files import GivenFiles
from app.services import tables
from app.services.paging import Page
from app.services.revisions import Edit
from app.services.studies import StudyView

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


@router.post("/studies/{study_id}/files")
def add_files(
    context: Caller,
    study_id: Id,
    files: GivenFiles,
    base_revision: Annotated[int | None, Form()] = None,
    reason: Annotated[Text | None, Form()] = None,
    incomplete: Annotated[bool, Form(description=_INCOMPLETE)] = False,
) -> StudyView:
    """The files' tables replace the study's of the same name, and an `assumptions.toml` its assumptions."""
    return tables.add_files(context, study_id, files, Edit(base_revision, reason), incomplete)
