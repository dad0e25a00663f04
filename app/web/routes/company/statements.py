from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.exhibits.statements import lay_out
from app.http.dependencies import Caller, Id, Paging
from app.services.company import statements
from app.services.paging import Window
from app.services.studies.catalogue import list_studies
from app.web.pages import GivenEdit, redirect, render, templates

router = APIRouter()
templates.globals["newer_statements"] = statements.newer_statements


@router.get("/companies/{company_id}")
def company(request: Request, context: Caller, company_id: Id, window: Paging) -> Response:
    return render(
        request,
        context,
        "company/page.html",
        company=statements.get_company(context, company_id),
        statements=statements.list_statements(context, company_id, window),
        studies=list_studies(context, Window(), company_id=company_id, worked_on=True),
    )


@router.post("/companies/{company_id}/archive")
def archive_company(context: Caller, company_id: Id, archived: Annotated[bool, Form()]) -> Response:
    statements.archive_company(context, company_id, archived)
    return redirect(f"/companies/{company_id}")


@router.get("/statements/{statement_id}")
def statement(request: Request, context: Caller, statement_id: Id) -> Response:
    view, stored = statements.get_statement(context, statement_id), statements.load_statement(context, statement_id)
    choices = {
        "figures": dict.fromkeys((value.part, value.item) for value in stored.values),
        "origins": dict.fromkeys(value.origin for value in stored.values),
        "evaluations": sorted({value.evaluation for value in stored.values}),
    }
    return render(request, context, "company/statement.html", statement=view, parts=lay_out(stored), choices=choices)


@router.post("/studies/{study_id}/latest-statements")
def use_latest_statements(context: Caller, study_id: Id, edit: GivenEdit) -> Response:
    statements.use_latest_statements(context, study_id, edit)
    return redirect(f"/studies/{study_id}")
