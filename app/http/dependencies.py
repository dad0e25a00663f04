"""The arguments that routes have in common."""

import re
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Query, Request
from pydantic import StringConstraints
from starlette.concurrency import run_in_threadpool

from app.http.access import wants_page
from app.http.guards import SAFE_METHODS
from app.services.accounts.logins import follow_record
from app.services.context import NO_WORKSPACE, Context, Role
from app.services.errors import Conflict, Forbidden
from app.services.paging import Window
from app.services.studies.catalogue import StudyView, get_study

LARGEST_ID = 2**31 - 1
_ID = re.compile(r"[0-9]{1,9}")
_STORABLE = r"^[^\x00]*$"  # PostgreSQL refuses NUL in text

Id = Annotated[int, Path(ge=1, le=LARGEST_ID)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=_STORABLE)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000, pattern=_STORABLE)]
Password = Annotated[str, StringConstraints(max_length=1000)]
RevisionNumber = Annotated[int | None, Query(ge=1, le=LARGEST_ID, description="The latest, if not given.")]


async def visitor(request: Request) -> Context:
    """Whoever `Access` let in, though they may be in no workspace. For accounts, whose services check the rest."""
    return Context(request.app.state.runtime, request.state.actor)


Visitor = Annotated[Context, Depends(visitor)]


async def caller(request: Request, context: Visitor) -> Context:
    """A member of a workspace. A request that may change something needs an analyst, whatever its route does."""
    if context.workspace_id == NO_WORKSPACE:
        if wants_page(request):
            raise HTTPException(303, headers={"Location": "/account"})
        raise Forbidden("You are not a member of any workspace. Ask an administrator to add you to one.")
    ids = {name: int(text) for name, text in request.path_params.items() if _ID.fullmatch(str(text))}
    if ids and context.actor.person:
        context = await run_in_threadpool(follow_record, context, ids, stay=wants_page(request))
    if request.method not in SAFE_METHODS:
        # Pages say which workspace they show, so that an old tab cannot file one client's data under another.
        if request.headers.get("x-workspace", str(context.workspace_id)) != str(context.workspace_id):
            raise Conflict("You have moved to another workspace since this page opened. Nothing was saved. Reload it.")
        context.require(Role.ANALYST)
    return context


Caller = Annotated[Context, Depends(caller)]


def open_study(context: Caller, study_id: Id, revision: RevisionNumber = None) -> StudyView:
    return get_study(context, study_id, revision)


async def window(
    limit: Annotated[int, Query(ge=1, le=1000)] = 50, offset: Annotated[int, Query(ge=0, le=LARGEST_ID)] = 0
) -> Window:
    return Window(limit=limit, offset=offset)


OpenStudy = Annotated[StudyView, Depends(open_study)]
Paging = Annotated[Window, Depends(window)]
