from fastapi import APIRouter, Request, Response

from app.http.dependencies import Caller
from app.http.files import GivenFiles, GivenOptions
from app.ingest.cells.ranges import column_name
from app.ingest.choices import CONTROLS
from app.ingest.options import SourceOptions
from app.ingest.preview import MOST_SOURCES_SHOWN
from app.services.uploads import reading
from app.studies.registry import kind_named
from app.web.pages import render

router = APIRouter()


@router.post("/new/{kind}/preview")
def preview(request: Request, context: Caller, kind: str, files: GivenFiles, options: GivenOptions) -> Response:
    """The part of the upload page that shows what was understood."""
    shown = reading.preview(context, files, kind, options)
    # From here on the page holds the remembered options as if they had been chosen, so that they can be undone.
    chosen = {
        key: shown.remembered.get(key, SourceOptions()).under(options.sources.get(key))
        for key in (*shown.remembered, *options.sources)
    }
    return render(
        request,
        context,
        "uploads/preview.html",
        preview=shown,
        chosen={key: each.model_dump(mode="json", exclude_none=True) for key, each in chosen.items()},
        controls=CONTROLS | {"table": ("Table", {spec.name: spec.title for spec in kind_named(kind).tables})},
        column_name=column_name,
        most=MOST_SOURCES_SHOWN,
    )
