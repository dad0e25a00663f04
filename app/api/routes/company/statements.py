from fastapi import APIRouter

from app.api.bodies import Body, EditBody
from app.http.dependencies import Caller, Id, Paging, Text
from app.services.company import statements
from app.services.company.review import start_review
from app.services.paging import Page
from app.services.studies.catalogue import StudyView, get_study

router = APIRouter(tags=["companies and statements"])


class CompanyChanges(Body):
    archived: bool


@router.get("/companies")
def list_companies(
    context: Caller, window: Paging, search: Text = "", archived: bool = False
) -> Page[statements.CompanyView]:
    """`search` matches part of a name, or a whole code."""
    return statements.list_companies(context, window, search, archived)


@router.get("/companies/{company_id}")
def get_company(context: Caller, company_id: Id) -> statements.CompanyView:
    return statements.get_company(context, company_id)


@router.patch("/companies/{company_id}")
def update_company(context: Caller, company_id: Id, body: CompanyChanges) -> statements.CompanyView:
    """Archives a company, or brings it back. Nothing is deleted."""
    return statements.archive_company(context, company_id, body.archived)


@router.post("/companies/{company_id}/review")
def start_company_review(context: Caller, company_id: Id) -> StudyView:
    """The review of the whole company, a study of the kind `company`. It is made if there is none."""
    return get_study(context, start_review(context, company_id))


@router.get("/companies/{company_id}/statements")
def list_statements(
    context: Caller, company_id: Id, window: Paging, line: Text | None = None
) -> Page[statements.StatementListing]:
    return statements.list_statements(context, company_id, window, line)


@router.get("/statements/{statement_id}")
def get_statement(context: Caller, statement_id: Id) -> statements.StatementView:
    """One version of a statement, with what it restated."""
    return statements.get_statement(context, statement_id)


@router.get("/statements/{statement_id}/values")
def list_statement_values(context: Caller, statement_id: Id, window: Paging) -> Page[statements.ValueView]:
    """Each figure, with the file and cell that it came from."""
    return statements.list_values(context, statement_id, window)


@router.post("/studies/{study_id}/latest-statements")
def use_latest_statements(context: Caller, study_id: Id, body: EditBody | None = None) -> StudyView:
    """Moves a review onto its line's latest statements, with its assumptions as they are."""
    return statements.use_latest_statements(context, study_id, (body or EditBody()).edit)
