"""Puts the application together."""

import gc
import mimetypes
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any, Literal

from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel

from app import __version__
from app.http.access import Access, wants_page
from app.http.dependencies import caller
from app.http.errors import EXPECTED, ErrorBody, Problem, problem_of
from app.http.guards import Guard, SizeLimit
from app.http.request_log import HEADER, RequestLog
from app.logs import request_id
from app.resources import modules_of
from app.services.context import Runtime
from app.services.errors import Throttled
from app.services.health import HealthCheck
from app.services.jobs import queue
from app.settings import Settings, load_settings
from app.studies.registry import kinds
from app.web import assets
from app.web.pages import problem_page

API = "/api/v1"
_HEADERS_FOR_STATUS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "5"}}


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str = __version__


def create_app(settings: Settings | None = None) -> FastAPI:
    """Migrates the database at once, so that one that cannot be used stops the start."""
    settings = settings or load_settings()
    runtime = Runtime(settings)
    runtime.database.migrate()
    # Windows takes these from its registry, where they are often wrong, and browsers then refuse the files of /docs.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        queue.resume(runtime)
        yield
        runtime.close()

    app = FastAPIOffline(
        title="Reserve Review",
        version=__version__,
        description="A study is data plus assumptions, and it yields exhibits. Missing and undefined numbers are null.",
        redoc_url=None,
        lifespan=lifespan,
        form_limits={"max_part_size": settings.max_request_mb * 2**20, "max_fields": 50_000},
        # Uploaded figures are confidential, and must not reach a collector that the environment happens to name.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.runtime = runtime
    _add_routes(app, runtime)
    for error in EXPECTED:
        app.add_exception_handler(error, _handle)
    app.add_exception_handler(Exception, _fault)
    hosts = frozenset(host.strip().lower() for host in settings.allowed_hosts.split(",") if host.strip())
    app.add_middleware(SizeLimit, megabytes=settings.max_request_mb)
    app.add_middleware(Access, runtime=runtime, refuse=_refusal)
    app.add_middleware(Guard, hosts=hosts, refuse=_refusal)
    app.add_middleware(RequestLog)
    return app


def serving_app() -> FastAPI:
    """For a process that does nothing but serve.

    Cached results are many small objects, and by default the collector stops every request to walk them all.
    """
    app = create_app()
    kinds()
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
    return app


def supervised_app() -> FastAPI:
    """For one of several web processes. It ends with its parent, which can tell it nothing when killed."""
    threading.Thread(target=_end_with_parent, name="parent", daemon=True).start()
    return serving_app()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        signal.raise_signal(signal.SIGTERM)  # frees the port at once, and lets requests finish
        time.sleep(30)
        os._exit(1)


def _add_routes(app: FastAPI, runtime: Runtime) -> None:
    refused = {"model": ErrorBody, "description": "Refused. Every error has this shape."}
    down = {
        "model": ErrorBody,
        "description": "The database or the broker is down, or the disk is full. Try again shortly.",
    }

    check = HealthCheck(runtime)

    @app.get("/healthz", tags=["server"], responses={503: down})
    async def health() -> Health:
        """Says within five seconds whether the database answers and has room, and whether any broker answers."""
        await check.passed()
        return Health()

    app.include_router(assets.router, include_in_schema=False)
    # This only describes tokens in the schema. `Access` checks them.
    token = Depends(HTTPBearer(auto_error=False, description="An API token, once the server has accounts."))
    api: dict[str, Any] = {"prefix": API, "responses": {422: refused, "4XX": refused, 503: down}}
    for package, options, shared in (
        ("app.api.routes", api, [token]),
        ("app.web.routes", {"include_in_schema": False}, []),
    ):
        for module in modules_of(package, nested=True):
            if hasattr(module, "router"):
                app.include_router(module.router, dependencies=[*shared, Depends(caller)], **options)
            if hasattr(module, "account_router"):
                app.include_router(module.account_router, dependencies=shared, **options)


def _handle(request: Request, error: Exception) -> Response:
    problem = problem_of(error)
    if problem.status == 500:
        raise error
    response = _refusal(request, problem)
    response.headers.update(getattr(error, "headers", None) or {})
    if isinstance(error, Throttled):
        response.headers["Retry-After"] = str(error.seconds)
    return response


def _fault(request: Request, error: Exception) -> Response:
    response = _refusal(request, problem_of(error))
    response.headers[HEADER] = request_id.get()
    return response


def _refusal(request: Request, problem: Problem) -> Response:
    response: Response
    path = request.scope["path"]
    is_followed_download = "/export" in path and wants_page(request)
    if path.startswith(("/api/", "/healthz")) and not is_followed_download:
        response = JSONResponse(ErrorBody(error=problem).model_dump(mode="json"), problem.status)
    else:
        response = problem_page(request, problem)
    response.headers.update(_HEADERS_FOR_STATUS.get(problem.status, {}))
    return response
