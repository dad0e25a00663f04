"""What the pages of factors and of methods share."""

from collections.abc import Callable, Mapping
from typing import Any

from fastapi import Request, Response

from app.findings import InputError
from app.services.context import Context
from app.services.errors import NotFound
from app.services.studies.catalogue import StudyView
from app.web.pages import redirect, render_study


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


def back_to(page: str, tab: str, form: Mapping[str, str]) -> Response:
    """To the address that the page was opened at, so that it updates in place."""
    return redirect(page if form.get("from") == page else f"{page}/{tab}")
