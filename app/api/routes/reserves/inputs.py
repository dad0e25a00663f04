from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import EditBody
from app.http.dependencies import LARGEST_ID, Caller, Id, Paging
from app.services.paging import Page
from app.services.reserves import inputs, pattern_library
from app.services.reserves.inputs import Amounts, PatternSource
from app.services.reserves.pattern_library import KeptPattern
from app.services.studies.catalogue import StudyView
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.inputs.fields import BenchmarkPattern
from app.studies.reserves.inputs.sources import Measure

router = APIRouter(tags=["reserve inputs"])


class BenchmarkRequest(EditBody):
    basis: Basis = "net"
    measure: Measure
    source: PatternSource


class AmountsRequest(EditBody):
    basis: Basis = "net"
    input: Amounts
    from_study: int = Field(ge=1, le=LARGEST_ID, description="The review whose triangles are copied.")


@router.get("/patterns")
def list_patterns(context: Caller, window: Paging) -> Page[KeptPattern]:
    """The workspace's library of benchmark patterns."""
    return pattern_library.list_patterns(context, window)


@router.post("/patterns", status_code=201)
def keep_pattern(context: Caller, pattern: BenchmarkPattern) -> KeptPattern:
    """Adds a pattern to the library."""
    return pattern_library.keep_pattern(context, pattern)


@router.delete("/patterns/{pattern_id}")
def archive_pattern(context: Caller, pattern_id: Id) -> KeptPattern:
    """Takes a pattern off the library's list. No review changes."""
    return pattern_library.archive_pattern(context, pattern_id)


@router.post("/studies/{study_id}/inputs/benchmark")
def use_benchmark(context: Caller, study_id: Id, body: BenchmarkRequest) -> StudyView:
    """Copies a pattern from the library, another review or the industry into a triangle's benchmark."""
    return inputs.use_benchmark(context, study_id, body.basis, body.measure, body.source, body.edit)


@router.post("/studies/{study_id}/inputs/amounts")
def take_amounts(context: Caller, study_id: Id, body: AmountsRequest) -> StudyView:
    """Copies another review's triangles into the large losses, the expense or the salvage."""
    return inputs.take_amounts(context, study_id, body.basis, body.input, body.from_study, body.edit)
