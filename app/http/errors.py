"""One shape for every refusal, whatever raised it."""

from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from app.findings import Finding, InputError
from app.services.errors import Conflict, Forbidden, NotFound, NotReady, Refusal

_STATUS: dict[type[Exception], int] = {NotFound: 404, Forbidden: 403, Conflict: 409, NotReady: 409}
EXPECTED = (InputError, Refusal, RequestValidationError, HTTPException)


class Problem(BaseModel):
    status: int
    code: str
    message: str
    findings: list[Finding] = []


class ErrorBody(BaseModel):
    error: Problem


def problem_of(error: Exception) -> Problem:
    if isinstance(error, RequestValidationError):
        error = InputError(*validation_findings(error.errors()))
    if isinstance(error, InputError):
        return Problem(status=422, code="invalid-input", message=str(error), findings=list(error.findings))
    if isinstance(error, Refusal):
        return Problem(status=_STATUS.get(type(error), 400), code=error.code, message=str(error))
    if isinstance(error, HTTPException):
        code = HTTPStatus(error.status_code).phrase.lower().replace(" ", "-")
        return Problem(status=error.status_code, code=code, message=str(error.detail))
    return Problem(status=500, code="internal", message="The server failed on a fault of ours. See its log.")


def validation_findings(problems: Iterable[Mapping[str, Any]]) -> list[Finding]:
    return [
        Finding(
            severity="error",
            code="invalid-request",
            message=f"{problem['msg']}.",
            remedy="Correct it and try again.",
            field=".".join(str(step) for step in problem["loc"] if step not in ("body", "query", "path")) or "request",
        )
        for problem in problems
    ]
