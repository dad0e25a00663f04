"""The arguments that routes have in common."""

from typing import Annotated

from fastapi import Depends, Path, Query, Request
from pydantic import StringConstraints

from app.services.context import LOCAL_USER, Context
from app.services.paging import Window
from app.services.studies import StudyView, get_study

LARGEST_ID = 2**31 - 1
_STORABLE = r"^[^\x00]*$"  # PostgreSQL refuses NUL in text

Id = Annotated[int, Path(ge=1, le=LARGEST_ID)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=_STORABLE)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000, pattern=_STORABLE)]
RevisionNumber = Annotated[int | None, Query(ge=1, le=LARGEST_ID, description="The latest, if not given.")]


async def caller(request: Request) -> Context:
    return Context(request.app.state.runtime, LOCAL_USER)


Caller = Annotated[Context, Depends(caller)]


def open_study(context: Caller, study_id: Id, revision: RevisionNumber = None) -> StudyView:
    return get_study(context, study_id, revision)


async def window(
    limit: Annotated[int, Query(ge=1, le=1000)] = 50, offset: Annotated[int, Query(ge=0, le=LARGEST_ID)] = 0
) -> Window:
    return Window(limit=limit, offset=offset)


OpenStudy = Annotated[StudyView, Depends(open_study)]
Paging = Annotated[Window, Depends(window)]
