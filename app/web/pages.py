"""Rendering pages."""

from datetime import datetime
from functools import cache
from itertools import groupby
from typing import Annotated, Any

from fastapi import Depends, Form, Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from app import __version__
from app.data.statements import line_title
from app.exhibits.formats import show
from app.exhibits.formulas import footnotes
from app.exhibits.html import body_rows
from app.exhibits.model import Exhibit
from app.exhibits.statements import item_title, month_title, origin_title
from app.findings import Finding, InputError
from app.http.dependencies import Text
from app.http.errors import Problem
from app.resources import folder
from app.services.context import Context, Role
from app.services.errors import NotReady
from app.services.studies.catalogue import StudyView
from app.services.studies.findings import can_answer
from app.services.studies.results import assumptions_of, result_of
from app.services.studies.revisions import Edit
from app.studies.assumptions import short_titles, words_of
from app.studies.exporting import FORMATS
from app.studies.registry import kinds
from app.web.assets import asset_url
from app.web.menus import navigation, numbered_sections, slug, study_pages, study_url
from app.web.typed import as_typed


def moment(time: datetime) -> str:
    return f"{time.day} {time:%b %Y, %H:%M} UTC"


def place_in_words(finding: Finding) -> str:
    """A dotted path is for scripts; a page spells it out."""
    field = finding.field and " › ".join(words_of(step) for step in finding.field.split("."))
    return finding.model_copy(update={"field": field}).place


def column_groups(exhibit: Exhibit) -> list[tuple[str | None, int]]:
    return [(group, len(list(columns))) for group, columns in groupby(exhibit.columns, lambda column: column.group)]


@cache
def slot(name: str) -> list[str]:
    """The templates in templates/slots/<name>, by which a feature adds to a page that is not its own."""
    return [f"slots/{name}/{path.name}" for path in sorted((folder("templates") / "slots" / name).glob("*.html"))]


templates = Environment(
    loader=FileSystemLoader(folder("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.filters |= {
    "as_typed": as_typed,
    "place_in_words": place_in_words,
    "show": show,
    "month_title": month_title,
    "item_title": item_title,
    "origin_title": origin_title,
    "moment": moment,
    "line_title": line_title,
    "slug": slug,
}
templates.globals |= {
    "asset_url": asset_url,
    "body_rows": body_rows,
    "column_groups": column_groups,
    "export_formats": FORMATS,
    "footnotes": footnotes,
    "kinds": kinds,
    "navigation": navigation,
    "numbered_sections": numbered_sections,
    "Role": Role,
    "slot": slot,
    "study_pages": study_pages,
    "study_url": study_url,
    "version": __version__,
}


def render(request: Request, context: Context | None, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    can_edit = context is not None and context.actor.role >= Role.ANALYST
    shared = {"request": request, "context": context, "can_edit": can_edit}
    return HTMLResponse(templates.get_template(template).render(shared | values), status)


def render_study(request: Request, context: Context, study: StudyView, template: str, **values: Any) -> HTMLResponse:
    """A page that extends studies/frame.html. `result` is None where there is none, and `problems` may say why."""
    frame: dict[str, Any] = {"result": None, "numbers": {}, "problems": ()}
    try:
        frame["result"] = result_of(context, study)
        frame["numbers"] = frame["result"].numbers()
    except InputError as error:
        frame["problems"] = error.findings
    except NotReady:
        pass
    frame["assumption_titles"] = short_titles(assumptions_of(study))
    frame["can_edit"] = context.actor.role >= Role.ANALYST and study.is_latest
    frame["can_answer"] = can_answer(context, study)
    return render(request, context, template, study=study, kind=study.study_kind, **(frame | values))


def problem_page(request: Request, problem: Problem) -> HTMLResponse:
    return render(request, None, "problem.html", problem.status, problem=problem)


def redirect(url: str) -> RedirectResponse:
    return RedirectResponse(url, status_code=303)


async def given_edit(base: Annotated[int | None, Form()] = None, reason: Annotated[Text | None, Form()] = None) -> Edit:
    return Edit(base, reason)


GivenEdit = Annotated[Edit, Depends(given_edit)]


async def given_form(request: Request) -> dict[str, str]:
    """Every text field of a form whose fields are not known in advance."""
    return {name: value for name, value in (await request.form()).items() if isinstance(value, str)}


GivenForm = Annotated[dict[str, str], Depends(given_form)]
