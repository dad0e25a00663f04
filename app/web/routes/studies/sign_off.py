from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.http.dependencies import Caller, Id, Name, OpenStudy, Paging, Text
from app.services.context import Context
from app.services.paging import Window
from app.services.studies import sign_off
from app.services.studies.catalogue import StudyView, get_study
from app.web.menus import NavigationLink, StudyPage, study_url
from app.web.pages import redirect, render, render_study, templates

router = APIRouter()
STUDY_PAGES = [StudyPage("sign-off", "Sign-off", order=95)]
NAVIGATION = [NavigationLink("/sign-offs", "Sign-off", 70, shown=lambda context: context.actor.person is not None)]


def sign_offs_of(context: Context, study: StudyView) -> list[sign_off.SignOffListing]:
    return sign_off.list_sign_offs(context, Window(), study_id=study.id).items


templates.globals |= {
    "sign_off_of": sign_off.sign_off_of,
    "sign_offs_of": sign_offs_of,
    "waiting_for": sign_off.waiting_for,
}


@router.get("/studies/{study_id}/sign-off")
def sign_off_page(request: Request, context: Caller, study: OpenStudy) -> Response:
    return render_study(request, context, study, "studies/sign_off.html", sign_off=sign_off.sign_off_of(context, study))


@router.post("/studies/{study_id}/revisions/{number}/sign-off")
def take_step(
    context: Caller,
    study_id: Id,
    number: Id,
    step: Annotated[sign_off.Action, Form()],
    comment: Annotated[Text | None, Form()] = None,
    name: Annotated[Name | None, Form()] = None,
    confirm_warnings: Annotated[bool, Form()] = True,
) -> Response:
    sign_off.take_step(context, study_id, number, step, comment, name, confirm_warnings)
    return redirect(study_url(get_study(context, study_id, number), "sign-off"))


@router.get("/sign-offs")
def sign_offs(request: Request, context: Caller, window: Paging) -> Response:
    waiting = sign_off.list_sign_offs(context, Window(limit=1000), ["submitted"])
    decided = sign_off.list_sign_offs(context, window, ["returned", "signed", "finalised"])
    return render(request, context, "studies/sign_offs.html", waiting=waiting, decided=decided)
