"""Everything that a set of files was understood to hold."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from app.data.layouts import LayoutView
from app.data.statements import FINANCIALS, Statement
from app.data.tables import Table
from app.findings import Finding


@dataclass(frozen=True)
class SourceFile:
    name: str
    content: bytes


@dataclass(frozen=True)
class Dataset:
    statements: tuple[Statement, ...] = ()
    tables: Mapping[str, Table] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()  # those that belong to no one statement
    assumptions: Mapping[str, Any] = field(default_factory=dict)  # from an assumptions.toml among the files
    copy_name: str | None = None  # from a workbook exported from a copy of a study
    layouts: tuple[LayoutView, ...] = field(default=(), compare=False)  # kept with the upload

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it takes."""
        cells = sum(len(table) * (len(table.columns) + 1) for table in self.tables.values())
        return 10_000 + 25 * cells + 400 * sum(len(statement.values) for statement in self.statements)

    def books(self) -> dict[tuple[str, str], list[Statement]]:
        """The statements of each company code and line, oldest first. Financial pages are no line's."""
        books: dict[tuple[str, str], list[Statement]] = {}
        for statement in sorted(self.statements, key=lambda statement: statement.valuation):
            if statement.line != FINANCIALS:
                books.setdefault(statement.book, []).append(statement)
        return books

    def checksum(self) -> str:
        """SHA-256 of the figures alone, so the same data has one checksum whatever file it came in."""
        ordered = sorted(self.statements, key=lambda statement: (statement.book, statement.valuation))
        tables = {name: {key: list(cells) for key, cells in each.columns.items()} for name, each in self.tables.items()}
        return _digest([[statement_checksum(statement) for statement in ordered], tables])


def statement_checksum(statement: Statement) -> str:
    figures = sorted([value[:5] for value in statement.values])
    return _digest([statement.valuation, statement.units, statement.year_end_month, figures])


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()
