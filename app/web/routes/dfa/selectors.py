"""What the pages of a dynamic financial analysis share."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

from fastapi import Request, Response

from app.engines.dfa.model import AGES
from app.findings import InputError
from app.services.context import Context
from app.services.dfa import figures
from app.services.errors import NotReady
from app.services.studies.catalogue import StudyView
from app.studies.dfa.exhibits.common import amount_format
from app.studies.dfa.exploring import list_outputs
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.outputs import AGE_TITLES, OUTPUT_NAMES, OUTPUTS
from app.web.pages import render_study
from app.web.typed import typed


def typed_year(text: str) -> int | None:
    year = typed(text, "year")
    return None if year is None else int(year)


def is_percent(output: str) -> bool:
    return OUTPUTS[OUTPUT_NAMES.names[OUTPUT_NAMES.named(output, "output")]].format.startswith("percent")


def render_dfa(
    request: Request, context: Context, study: StudyView, template: str, view: Callable[[], Any], **values: Any
) -> Response:
    """The page keeps its form when `view` refuses what was asked, and shows the job while there is no result."""
    figures.require_dfa(study)
    setup: Setup | None = None
    values |= {"view": None, "refusals": ()}
    try:
        setup = figures.inputs_of(context, study)
        values["view"] = view()
    except InputError as error:
        values["refusals"] = error.findings
    except NotReady:
        pass
    choices = setup and {
        "outputs": [
            (group, list(each)) for group, each in groupby(list_outputs(setup.given), lambda output: output.group)
        ],
        "lines": list(zip(setup.model.lines, setup.line_titles, strict=True)),
        "ages": list(zip(AGES, AGE_TITLES, strict=True)),
        "years": [(str(year), str(year)) for year in setup.model.years],
        "amount": amount_format(setup),
        "units": setup.given.run.units,
    }
    return render_study(
        request, context, study, f"dfa/{template}.html", choices=choices, asked=request.query_params, **values
    )
