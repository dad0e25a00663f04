"""One shape for every refusal, whatever raised it."""

from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from sqlalchemy import exc
from starlette.exceptions import HTTPException

from app.db.database import is_full, is_outage
from app.exhibits.report.printing import ReportsBusy
from app.findings import Finding, InputError
from app.logs import request_id
from app.services.errors import Conflict, Forbidden, NotFound, NotReady, NotSignedIn, Refusal, Throttled, Unavailable
from app.services.health import DISK_FULL, UNREACHABLE

_STATUS: dict[type[Exception], int] = {
    NotSignedIn: 401,
    Forbidden: 403,
    NotFound: 404,
    Conflict: 409,
    NotReady: 409,
    Throttled: 429,
    Unavailable: 503,
}
EXPECTED = (InputError, Refusal, RequestValidationError, HTTPException, exc.SQLAlchemyError, UnicodeEncodeError)


class Problem(BaseModel):
    status: int
    code: str
    message: str
    findings: list[Finding] = []


class ErrorBody(BaseModel):
    error: Problem


def is_unstorable(error: Exception) -> bool:
    """Text with a NUL or half a Unicode character, or a number past the column's range."""
    return isinstance(error, exc.DataError) or isinstance(getattr(error, "orig", error), UnicodeEncodeError)


def problem_of(error: Exception) -> Problem:
    # An upload that cannot be spooled comes wrapped as a bad request.
    if is_full((error.__cause__ or error) if isinstance(error, HTTPException) else error):
        error = Unavailable(DISK_FULL)
    if is_outage(error):
        error = Unavailable(UNREACHABLE)
    if isinstance(error, ReportsBusy):
        error = Unavailable(str(error))
    if is_unstorable(error):
        message = "The request holds a character or a number that cannot be stored."
        error = InputError.of("unstorable", message, "Retype any text that you pasted, and try again.")
    if isinstance(error, RequestValidationError):
        error = InputError(*validation_findings(error.errors()))
    if isinstance(error, InputError):
        return Problem(status=422, code="invalid-input", message=str(error), findings=list(error.findings))
    if isinstance(error, Refusal):
        return Problem(status=_STATUS.get(type(error), 400), code=error.code, message=str(error))
    if isinstance(error, HTTPException):
        code = HTTPStatus(error.status_code).phrase.lower().replace(" ", "-")
        return Problem(status=error.status_code, code=code, message=str(error.detail))
    message = f"The server failed on a fault of ours. Its log has it under {request_id.get()}."
    return Problem(status=500, code="internal", message=message)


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
