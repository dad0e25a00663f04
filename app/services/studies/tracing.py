"""A stored revision's figures, traced to their formulas and their files."""

from app.exhibits.trace import CellAddress, Trace, trace
from app.services.context import Context
from app.services.errors import NotFound
from app.services.studies.catalogue import StudyView
from app.services.studies.exports import run_of
from app.studies.exporting import dossier_of


def trace_cell(context: Context, study: StudyView, exhibit: str, row: str, column: str) -> Trace:
    found = trace(dossier_of(run_of(context, study)), CellAddress(exhibit=exhibit, row=row, column=column))
    if found is None:
        raise NotFound("This revision has no such figure.")
    return found
