from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response

from app.findings import InputError
from app.http.dependencies import Caller, Id, OpenStudy, Paging
from app.http.reserves import AsOf, Cuts, GivenBasis, GivenChoice, Line
from app.services.company import statements
from app.services.paging import page_of_list
from app.services.reserves import screen as screening
from app.studies.reserves.forecasting import listing
from app.web.menus import NavigationLink, StudyPage
from app.web.pages import render, render_study, templates

router = APIRouter()
NAVIGATION = [NavigationLink("/screen", "Screen", order=30), NavigationLink("/back-test", "Back-test", order=31)]
STUDY_PAGES = [StudyPage("back-test", "Back-test", kinds=("reserves",), order=70)]
templates.globals["screen_listing"] = listing


@router.get("/screen")
def screen(request: Request, context: Caller, choice: GivenChoice, window: Paging, as_of: AsOf = None) -> Response:
    if "sort" not in request.query_params and choice.by == "line":
        choice = replace(choice, sort="redundancy")  # the largest deficiency first
    choice, lines = replace(choice, tiny_last=True), screening.stored_lines(context)
    chosen = screening.chosen_screen(context, as_of, choice, window)
    return render(
        request,
        context,
        "reserves/screen/screen.html",
        counts=listing.counts(chosen),
        page=page_of_list(chosen, window),
        lines=lines,
        choice=choice,
        as_of=as_of,
    )


@router.get("/companies/{company_id}/peers")
def peers(request: Request, context: Caller, company_id: Id, as_of: AsOf = None) -> Response:
    company, comparisons = statements.get_company(context, company_id), screening.peers_of(context, company_id, as_of)
    return render(request, context, "reserves/screen/peers.html", company=company, comparisons=comparisons, as_of=as_of)


@router.get("/back-test")
def portfolio_backtest(request: Request, context: Caller, as_of: AsOf = None, line: Line = "") -> Response:
    values: dict[str, Any] = {"report": None, "refusals": [], "as_of": as_of, "line": line}
    try:
        portfolio = screening.portfolio_backtests(context, as_of, line)
        values |= {"report": portfolio.report(), "as_of": portfolio.year}
    except InputError as error:
        values["refusals"] = list(error.findings)
    return render(request, context, "reserves/screen/portfolio.html", lines=screening.stored_lines(context), **values)


@router.get("/studies/{study_id}/back-test")
def study_backtest(
    request: Request, context: Caller, study: OpenStudy, cuts: Cuts = 5, basis: GivenBasis = None
) -> Response:
    values: dict[str, Any] = {"report": None, "refusals": [], "cuts": cuts, "basis": basis}
    try:
        values["report"] = screening.study_backtest(context, study, cuts, basis)
    except InputError as error:
        values["refusals"] = list(error.findings)
    return render_study(request, context, study, "reserves/screen/study_backtest.html", **values)
