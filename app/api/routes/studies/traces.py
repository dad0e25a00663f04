from typing import Annotated

from fastapi import APIRouter, Query

from app.exhibits.trace import Trace
from app.http.dependencies import Caller, OpenStudy
from app.services.studies.tracing import trace_cell

router = APIRouter(tags=["results"])
Key = Annotated[str, Query(description="Its key in the exhibit.")]


@router.get("/studies/{study_id}/exhibits/{key}/trace")
def get_trace(context: Caller, study: OpenStudy, key: str, row: Key, column: Key) -> Trace:
    """One figure's formula with its numbers. Each operand is a cell to trace in turn, an assumption, or data."""
    return trace_cell(context, study, key, row, column)
