"""What the pages of factors and of methods share."""

from collections.abc import Callable, Mapping
from typing import Any

from fastapi import Request, Response

from app.exhibits.model import Chart
from app.findings import InputError
from app.services.context import Context
from app.services.errors import NotFound
from app.services.studies.catalogue import StudyView
from app.services.studies.results import result_of
from app.studies.reserves.selections.worth import Worth
from app.web.pages import redirect, render, render_study


def render_sheet(
    request: Request,
    context: Context,
    study: StudyView,
    template: str,
    make: Callable[[], object],
    kinds: tuple[str, ...] = ("reserves",),
    **values: Any,
) -> Response:
    """The template gets the `sheet` that `make` returns, or in `absent` why the review has none."""
    sheet, absent = None, None
    try:
        sheet = make()
    except NotFound as error:
        if study.kind not in kinds:
            raise
        absent = str(error)
    except InputError:
        pass  # the frame lists the problems
    return render_study(request, context, study, template, sheet=sheet, absent=absent, **values)


def render_chart(request: Request, context: Context, chart: Chart | None) -> Response:
    """A chart alone, which a page fetches when it comes into view."""
    return render(request, context, "reserves/later/chart.html", chart=chart)


def render_worth(request: Request, context: Context, study: StudyView, worth: Worth, title: str | None) -> Response:
    """The table of a triangle's selections, or without its title a basis's, with what each is worth."""
    result = result_of(context, study)
    return render(request, context, "reserves/later/worth.html", result=result, worth=worth, title=title)


def back_to(page: str, tab: str, form: Mapping[str, str]) -> Response:
    """To the address that the page was opened at, so that it updates in place."""
    view = "?show=weights" if form.get("show") == "weights" else ""
    return redirect((page if form.get("from") == page else f"{page}/{tab}") + view)
