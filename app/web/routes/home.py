from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.http.dependencies import LARGEST_ID, Caller, Paging, Text
from app.services.company.statements import list_companies
from app.services.paging import Window
from app.services.studies.catalogue import list_studies
from app.services.uploads import examples
from app.web.menus import NavigationLink
from app.web.pages import redirect, render

router = APIRouter()
NAVIGATION = [NavigationLink("/", "Home", 1), NavigationLink("/studies", "Studies", 2)]


@router.get("/")
def home(
    request: Request,
    context: Caller,
    search: Text = "",
    archived: bool = False,
    offset: Annotated[int, Query(ge=0, le=LARGEST_ID)] = 0,
) -> Response:
    return render(
        request,
        context,
        "home.html",
        companies=list_companies(context, Window(limit=25, offset=offset), search, archived),
        studies=list_studies(context, Window(limit=8), search=search, worked_on=True),
        examples=examples.list_examples(),
        search=search,
        archived=archived,
    )


@router.get("/studies")
def studies(
    request: Request, context: Caller, window: Paging, search: Text = "", kind: Text = "", archived: bool = False
) -> Response:
    page = list_studies(context, window, kind=kind, search=search, archived=archived)
    return render(
        request, context, "studies/list.html", studies=page, search=search, chosen_kind=kind, archived=archived
    )


@router.post("/examples/{name}")
def load_example(context: Caller, name: str) -> Response:
    study_ids = examples.load_example(context, name).study_ids
    return redirect(f"/studies/{study_ids[0]}" if len(study_ids) == 1 else "/")
