from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import EditBody
from app.http.dependencies import Caller, Id, OpenStudy
from app.services.company import lines, roll_forward
from app.services.studies.catalogue import StudyView
from app.studies.company.assumptions import Group
from app.studies.company.together import LinesSelection

router = APIRouter(tags=["company review"])


class SelectionOnLines(EditBody, LinesSelection):
    pass


class Groups(EditBody):
    groups: list[Group] = Field(description="Each is two or more lines. Any group left out is taken apart.")


class RollAll(EditBody):
    valuation: int | None = Field(default=None, description="YYYYMM. Left out, it is the next one.")
    shift_weights: bool = Field(default=False, description="Whether origins' own weights stay with their age.")


@router.get("/studies/{study_id}/lines")
def list_lines(context: Caller, study: OpenStudy) -> list[lines.LineLink]:
    """The review of each line and group of a company review."""
    path = lines.company_path(context, lines.require_company(study))
    return path.lines if path else []


@router.post("/studies/{study_id}/lines/selections")
def select_on_lines(context: Caller, study_id: Id, body: SelectionOnLines) -> StudyView:
    """Applies an average, a tail, weights or the suggested selections to several lines at once."""
    return lines.select_on_lines(context, study_id, body, body.edit)


@router.put("/studies/{study_id}/lines/groups")
def set_groups(context: Caller, study_id: Id, body: Groups) -> StudyView:
    """Sets which lines are added up and reviewed as one. Each group gets a review of its own."""
    return lines.set_groups(context, study_id, body.groups, body.edit)


@router.get("/studies/{study_id}/lines/roll-forward")
def get_roll_forward_of_lines(context: Caller, study: OpenStudy) -> roll_forward.CompanyRoll:
    """The dates that a company review can be rolled on to."""
    return roll_forward.options(context, study)


@router.post("/studies/{study_id}/lines/roll-forward")
def roll_lines_forward(context: Caller, study_id: Id, body: RollAll | None = None) -> StudyView:
    """Rolls every line on to a later statement, in one revision. The result then has the company's bridge."""
    body = body or RollAll()
    return roll_forward.roll_forward(context, study_id, body.edit, body.valuation, body.shift_weights)
