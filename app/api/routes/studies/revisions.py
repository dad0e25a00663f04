from typing import Annotated

from fastapi import APIRouter, Form, Query, Response
from pydantic import Field, JsonValue

from app.api.bodies import AS_A_JOB, Body, EditBody, file_of, stored_or_queued
from app.http.dependencies import LARGEST_ID, Caller, Id, Name, OpenStudy, Paging, Text
from app.http.files import OPTIONS_SCHEMA, GivenFiles, GivenOptions, attachment
from app.services.paging import Page
from app.services.studies import catalogue, comparison, revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.exports import Download
from app.services.studies.results import assumptions_of
from app.services.uploads.imports import Destination, receive
from app.studies.assumptions import parse_setting, to_toml

router = APIRouter(tags=["studies"])
Number = Annotated[int, Query(ge=1, le=LARGEST_ID)]
_CHANGES = "Values by dotted path, such as `run.trials`. Null puts one back to its default."


class StudyChanges(Body):
    name: Name | None = None
    archived: bool | None = None


class NewAssumptions(EditBody):
    assumptions: dict[str, JsonValue] = Field(description="The kind's schema is at /api/v1/kinds.")


class AssumptionChanges(EditBody):
    changes: dict[str, JsonValue] = Field(description=_CHANGES)


class StudyCopy(Body):
    name: Name | None = None
    changes: dict[str, JsonValue] = Field(default={}, description=_CHANGES)


@router.get("/studies")
def list_studies(
    context: Caller,
    window: Paging,
    kind: Text | None = None,
    company_id: Annotated[int | None, Query(ge=1, le=LARGEST_ID)] = None,
    search: Text = "",
    archived: bool = False,
) -> Page[catalogue.StudyListing]:
    return catalogue.list_studies(context, window, kind=kind, company_id=company_id, search=search, archived=archived)


@router.post("/studies", status_code=201, response_model=StudyView, responses=AS_A_JOB, openapi_extra=OPTIONS_SCHEMA)
def start_study(
    context: Caller,
    files: GivenFiles,
    options: GivenOptions,
    kind: Annotated[Text, Form()],
    set: Annotated[list[str], Form(default_factory=list, description="KEY=VALUE, as on the command line.")],
    name: Annotated[Name | None, Form()] = None,
) -> object:
    """Starts a study from its tables and `assumptions.toml`. Reserve reviews start at /api/v1/uploads."""
    changes = dict(map(parse_setting, filter(None, set)))
    return stored_or_queued(
        receive(context, files, Destination(options=options, kind=kind, name=name, changes=changes))
    )


@router.get("/studies/{study_id}")
def get_study(study: OpenStudy) -> StudyView:
    return study


@router.patch("/studies/{study_id}")
def update_study(context: Caller, study_id: Id, body: StudyChanges) -> StudyView:
    """Renames a study, archives it or brings it back."""
    return catalogue.update_study(context, study_id, body.name, body.archived)


@router.delete("/studies/{study_id}")
def archive_study(context: Caller, study_id: Id) -> StudyView:
    """Archives a study. Nothing is deleted."""
    return catalogue.update_study(context, study_id, archived=True)


@router.post("/studies/{study_id}/copies", status_code=201)
def copy_study(context: Caller, study: OpenStudy, body: StudyCopy) -> StudyView:
    """A new study on the same data, such as another scenario."""
    return revisions.copy(context, study, body.name, body.changes)


@router.put("/studies/{study_id}/assumptions")
def replace_assumptions(context: Caller, study_id: Id, body: NewAssumptions) -> StudyView:
    study = revisions.open_for_edit(context, study_id, body.edit)
    return revisions.set_assumptions(context, study, body.assumptions, body.edit)


@router.patch("/studies/{study_id}/assumptions")
def change_assumptions(context: Caller, study_id: Id, body: AssumptionChanges) -> StudyView:
    return revisions.change_assumptions(context, study_id, body.changes, body.edit)


@router.get("/studies/{study_id}/assumptions.toml", response_class=Response, responses=file_of("application/toml"))
def download_assumptions(study: OpenStudy) -> Response:
    """The file that `reserve-review run` reads."""
    return attachment(Download("assumptions.toml", "application/toml", to_toml(assumptions_of(study)).encode()))


@router.get("/studies/{study_id}/revisions")
def list_revisions(context: Caller, study_id: Id, window: Paging) -> Page[catalogue.RevisionView]:
    return catalogue.list_revisions(context, study_id, window)


@router.post("/studies/{study_id}/revisions/{number}/restore")
def restore_revision(context: Caller, study_id: Id, number: Id, body: EditBody | None = None) -> StudyView:
    """Adds a revision with an earlier one's data and assumptions."""
    return revisions.restore(context, study_id, number, (body or EditBody()).edit)


@router.post("/studies/{study_id}/undo")
def undo(context: Caller, study_id: Id, body: EditBody | None = None) -> StudyView:
    """Adds a revision that takes back the last change. Undoing again goes further back."""
    return revisions.undo(context, study_id, (body or EditBody()).edit)


@router.get("/studies/{study_id}/comparison")
def compare_revisions(context: Caller, study_id: Id, before: Number, after: Number) -> comparison.Comparison:
    return comparison.compare(context, study_id, before, after)
