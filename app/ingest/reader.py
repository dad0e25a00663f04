"""The way in: files to a dataset."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from app.data.dataset import Dataset, SourceFile
from app.data.statements import Statement
from app.data.tables import Table, TableSpec
from app.findings import Finding, InputError
from app.ingest.assumptions import read_assumptions
from app.ingest.containers import grids_of
from app.ingest.formats.archives import unpacked
from app.ingest.grid import Grid, capped, clean_text
from app.ingest.merging import merge
from app.ingest.options import ReadOptions
from app.ingest.statements import statements_of
from app.ingest.tables import UnmatchedError, table_of

_PROSE = re.compile(r"(.*[/\\])?(readme(\.\w+)?|.*\.md|\.ds_store|thumbs\.db)", re.IGNORECASE)
_NO_OPTIONS = ReadOptions()


@dataclass
class _Contents:
    statements: list[Statement] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    assumptions: dict[str, Any] = field(default_factory=dict)
    assumptions_file: str | None = None
    unmatched: list[UnmatchedError] = field(default_factory=list)


def read(files: Sequence[SourceFile], tables: Sequence[TableSpec] = (), options: ReadOptions = _NO_OPTIONS) -> Dataset:
    """Reads statements or, given `tables`, whichever of those tables the files hold. Raises only InputError."""
    contents = _Contents()
    errors: list[Finding] = []
    with _collector_paused():
        for file in files:
            try:
                for inner in unpacked(SourceFile(clean_text(file.name)[:255], file.content)):
                    _read_file(inner, tables, options, contents)
            except InputError as error:
                errors += error.findings
        errors += _settle_unmatched(contents)
        if not errors:
            try:
                contents.statements = merge(contents.statements)
            except InputError as error:
                errors += error.findings
    if errors:
        raise capped(errors)
    _apply_valuation_year(contents, options.valuation_year)
    return Dataset(tuple(contents.statements), contents.tables, tuple(contents.findings), contents.assumptions)


def _read_file(file: SourceFile, specs: Sequence[TableSpec], options: ReadOptions, contents: _Contents) -> None:
    if _PROSE.fullmatch(file.name):
        return
    if file.name.lower().endswith(".toml"):
        if contents.assumptions_file:
            message = f"The assumptions are already given in {contents.assumptions_file}."
            raise InputError.of("repeated-assumptions", message, "Keep one of the two files.", file=file.name)
        contents.assumptions, contents.assumptions_file = read_assumptions(file), file.name
        return
    for grid in grids_of(file, options):
        if specs:
            _read_table(grid, specs, contents)
        else:
            contents.statements += statements_of(grid)
            contents.findings += grid.findings


def _read_table(grid: Grid, specs: Sequence[TableSpec], contents: _Contents) -> None:
    try:
        table = table_of(grid, specs)
    except UnmatchedError as error:
        contents.unmatched.append(error)
        return
    if earlier := contents.tables.get(table.name):
        title = next(spec.title for spec in specs if spec.name == table.name)
        message = f"The table “{title}” is already given in {earlier.file}."
        raise grid.error("repeated-table", message, "Keep one of the two, or join their rows in one file.")
    contents.tables[table.name] = table
    contents.findings += [finding.model_copy(update={"table": table.name}) for finding in grid.findings]


def _settle_unmatched(contents: _Contents) -> list[Finding]:
    """A stray file beside good ones is passed over with a warning, unless it looks like a table that is lacking."""
    errors: list[Finding] = []
    for error in contents.unmatched:
        if not contents.tables or (error.nearest and error.nearest.name not in contents.tables):
            errors += error.findings
        else:
            message = "This file matches none of the study's tables, and was not used."
            contents.findings += [
                f.model_copy(update={"severity": "warning", "message": message}) for f in error.findings
            ]
    return errors


def _apply_valuation_year(contents: _Contents, year: int | None) -> None:
    """Statements filed after the chosen year were not known then."""
    if year is None or not contents.statements:
        return
    file = contents.statements[0].values[0].file
    known = [s for s in contents.statements if s.year <= year and any(v.evaluation <= s.valuation for v in s.values)]
    if not known:
        message = f"The data holds nothing that was known by the end of {year}."
        raise InputError.of("nothing-by-valuation", message, "Choose a later valuation year.", file=file)
    if left_out := len(contents.statements) - len(known):
        message = f"Statements with nothing known by the end of {year} were left out: {left_out}."
        contents.findings.append(Finding(severity="info", code="after-valuation", message=message))
    contents.statements = known


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file makes millions of objects and no cycles; looking for cycles would double the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
