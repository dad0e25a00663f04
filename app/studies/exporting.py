"""A finished run in each format that it can be handed on in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from app.data.dataset import Dataset
from app.exhibits.delimited import result_csv
from app.exhibits.model import Result
from app.exhibits.text import result_text
from app.findings import InputError
from app.studies.assumptions import short_titles
from app.studies.kind import Assumptions, StudyKind


@dataclass(frozen=True)
class Stamp:
    """Which stored work a run is. A run from files alone has the defaults."""

    study_name: str | None = None
    revision: int | None = None
    author: str | None = None
    sign_off: str | None = None  # who signed it and when; None marks a draft


@dataclass(frozen=True)
class Run:
    kind: StudyKind[Any]
    data: Dataset
    assumptions: Assumptions
    result: Result
    stamp: Stamp = Stamp()


@dataclass(frozen=True)
class ExportFormat:
    title: str
    suffix: str
    media_type: str
    render: Callable[[Run], bytes]


FORMATS = {
    "csv": ExportFormat("CSV", "csv", "text/csv", lambda run: result_csv(run.result).encode()),
    "json": ExportFormat("JSON", "json", "application/json", lambda run: run.result.model_dump_json().encode()),
    "table": ExportFormat(
        "Plain text", "txt", "text/plain", lambda run: result_text(run.result, short_titles(run.assumptions)).encode()
    ),
}


def format_named(name: str) -> ExportFormat:
    if name not in FORMATS:
        raise InputError.of("unknown-format", f"There is no format {name!r}.", f"Use one of: {', '.join(FORMATS)}.")
    return FORMATS[name]
