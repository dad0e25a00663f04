from typing import Annotated

from fastapi import APIRouter, Form, Response

from app.http.dependencies import Caller, Id, Name, Text
from app.services.studies import findings
from app.services.studies.answers import Action, finding_key
from app.web.pages import redirect, templates

router = APIRouter()
templates.globals |= {"finding_key": finding_key}


@router.post("/studies/{study_id}/findings/{key}")
def answer_finding(
    context: Caller,
    study_id: Id,
    key: str,
    answer: Annotated[Action, Form()],
    comment: Annotated[Text | None, Form()] = None,
    name: Annotated[Name | None, Form()] = None,
) -> Response:
    findings.answer_finding(context, study_id, key, answer, comment, name)
    return redirect(f"/studies/{study_id}")
