"""What the product has to say about its input: findings, and the error that carries them."""

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Severity = Literal["error", "warning", "info"]
_RANK = {"error": 0, "warning": 1, "info": 2}


class Finding(BaseModel):
    """One observation, with its place, its cause and what to do about it."""

    model_config = ConfigDict(frozen=True)

    severity: Severity
    code: str = Field(description="A stable name for this sort of finding.")
    message: str = Field(description="The cause, in a sentence or two.")
    remedy: str | None = None

    file: str | None = None
    sheet: str | None = Field(default=None, description="The sheet, or a PDF's page, as 'page 3'.")
    row: int | None = Field(default=None, description="Row in the file, from 1.")
    column: int | None = Field(default=None, description="Column in the file, from 1.")

    table: str | None = None
    field: str | None = Field(default=None, description="A table's column, or an assumption's dotted path.")
    company: str | None = Field(default=None, description="The company's code.")
    line: str | None = None
    statement_year: int | None = None
    part: str | None = None
    item: str | None = None
    origin: str | None = None
    evaluation: int | None = Field(default=None, description="The month of evaluation, as YYYYMM.")

    found: float | str | None = None
    suggested: float | str | None = None
    exhibit: str | None = Field(default=None, description="Key of the exhibit that holds the evidence.")

    answer: str | None = Field(default=None, description="Who accepted or explained it, when, and in what words.")
    lapsed_answer: str | None = Field(default=None, description="An answer given before its figures changed.")

    @property
    def is_open_warning(self) -> bool:
        return self.severity != "info" and self.answer is None

    @property
    def place(self) -> str:
        parts = [
            self.file,
            self.sheet,
            f"row {self.row}" if self.row is not None else None,
            f"column {self.column}" if self.column is not None else None,
            self.field if self.column is None else None,
        ]
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        return " ".join(filter(None, [f"{self.place}:" if self.place else None, self.message, self.remedy]))


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    """The gravest first, repeats dropped, otherwise in the order given."""
    return sorted(dict.fromkeys(findings), key=lambda finding: _RANK[finding.severity])


class InputError(Exception):
    """Input that cannot be used: exit status 2 on the command line, 422 on the web."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))

    @classmethod
    def of(cls, code: str, message: str, remedy: str | None = None, **place: Any) -> "InputError":
        return cls(Finding(severity="error", code=code, message=message, remedy=remedy, **place))
