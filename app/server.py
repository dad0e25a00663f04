"""Puts the application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Literal

from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import JSONResponse
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel
from sqlalchemy import text

from app import __version__
from app.http.dependencies import caller
from app.http.errors import EXPECTED, ErrorBody, Problem, problem_of
from app.http.guards import Guard, SizeLimit
from app.resources import modules_of
from app.services import jobs
from app.services.context import Runtime
from app.settings import Settings
from app.web import assets
from app.web.pages import problem_page

API = "/api/v1"


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str = __version__


def create_app(settings: Settings | None = None) -> FastAPI:
    """Migrates the database at once, so that one that cannot be used stops the start."""
    settings = settings or Settings()
    runtime = Runtime(settings)
    runtime.database.migrate()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        jobs.resume(runtime)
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
    for error in (*EXPECTED, Exception):
        app.add_exception_handler(error, _handle)
    hosts = frozenset(host.strip().lower() for host in settings.allowed_hosts.split(",") if host.strip())
    app.add_middleware(SizeLimit, megabytes=settings.max_request_mb)
    app.add_middleware(Guard, hosts=hosts, refuse=_refusal)
    return app


def _add_routes(app: FastAPI, runtime: Runtime) -> None:
    @app.get("/healthz", tags=["server"])
    def health() -> Health:
        """Answers once the database does."""
        with runtime.database.reading() as db:
            db.execute(text("SELECT 1"))
        return Health()

    app.include_router(assets.router, include_in_schema=False)
    refused = {"model": ErrorBody, "description": "Refused. Every error has this shape."}
    for module in modules_of("app.api.routes"):
        responses: dict[int | str, dict[str, object]] = {422: refused, "4XX": refused}
        app.include_router(module.router, prefix=API, dependencies=[Depends(caller)], responses=responses)
    for module in modules_of("app.web.routes"):
        app.include_router(module.router, dependencies=[Depends(caller)], include_in_schema=False)


def _handle(request: Request, error: Exception) -> Response:
    response = _refusal(request, problem_of(error))
    response.headers.update(getattr(error, "headers", None) or {})
    return response


def _refusal(request: Request, problem: Problem) -> Response:
    if request.scope["path"].startswith(("/api/", "/healthz")):
        return JSONResponse(ErrorBody(error=problem).model_dump(mode="json"), problem.status)
    return problem_page(request, problem)
