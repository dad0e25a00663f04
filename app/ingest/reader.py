"""The way in: files to a dataset."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from app.data.bulk import collector_paused
from app.data.dataset import Dataset, SourceFile
from app.data.statements import Statement
from app.data.tables import Table, TableSpec
from app.findings import Finding, InputError
from app.ingest.assumptions import read_assumptions
from app.ingest.books.letterhead import name_from_titles, share_company_codes
from app.ingest.books.merging import merge
from app.ingest.books.segments import keep_books_apart
from app.ingest.cells.grid import Grid, capped, clean_text
from app.ingest.checks.summary import checked_against_summary
from app.ingest.exported import restore
from app.ingest.formats.archives import unpacked
from app.ingest.formats.containers import grids_of
from app.ingest.mapping import Mapper, Recall
from app.ingest.options import ReadOptions
from app.ingest.sources import Source
from app.ingest.statements import statement_sources
from app.ingest.tables.sources import settle_tables, table_sources

_PROSE = re.compile(r"(.*[/\\])?(readme(\.\w+)?|.*\.md|\.ds_store|thumbs\.db|desktop\.ini)", re.IGNORECASE)
_STRAY = ("unknown-layout", "unsupported-file", "empty-file")
_NO_OPTIONS = ReadOptions()


@dataclass
class Reading:
    """What files were understood to hold, source by source, whether or not they can be used."""

    mapper: Mapper
    sources: list[Source] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    errors: list[Finding] = field(default_factory=list)
    assumptions: dict[str, Any] = field(default_factory=dict)
    assumptions_file: str | None = None
    copy_name: str | None = None

    def dataset(self) -> Dataset:
        if self.errors:
            raise capped(self.errors)
        layouts = tuple(view for source in self.sources if source.used and (view := source.layout_view()))
        held = tuple(self.statements), self.tables, tuple(self.findings), self.assumptions, self.copy_name
        return Dataset(*held, layouts)


def read(files: Sequence[SourceFile], tables: Sequence[TableSpec] = (), options: ReadOptions = _NO_OPTIONS) -> Dataset:
    """Reads statements or, given `tables`, whichever of those tables the files hold. Raises only InputError."""
    with collector_paused():
        return examine(files, tables, options).dataset()


def examine(
    files: Sequence[SourceFile],
    tables: Sequence[TableSpec] = (),
    options: ReadOptions = _NO_OPTIONS,
    recall: Recall | None = None,
) -> Reading:
    """As `read`, but keeps the sources and the errors. `recall` gives the options remembered for a look of file."""
    reading = Reading(Mapper(options, " ".join(spec.name for spec in tables), recall if options.recall else None))
    with collector_paused():
        for file in files:
            _read_members(_members(SourceFile(clean_text(file.name)[:255], file.content), reading), tables, reading)
        if options.grain is None and _has_claims_and_members(reading.sources):
            return examine(files, tables, options.model_copy(update={"grain": "month"}), recall)
        if tables:
            settle_tables(reading.sources, tables, reading.tables)
        keep_books_apart(reading.sources)
        name_from_titles(reading.sources)
        share_company_codes(reading.sources)
        _gather(reading)
        if not reading.errors:
            with _errors_kept(reading):
                reading.statements = checked_against_summary(merge(reading.statements))
    return reading


def _has_claims_and_members(sources: Sequence[Source]) -> bool:
    """A listing that comes with a health plan's monthly members is summed by month."""
    findings = ((each, finding) for source in sources for each in source.statements for finding in each.findings)
    return any(source.shape == "listing" and not source.grid.options.grain for source in sources) and any(
        finding.code == "exposure-unit" and "-" in each.values[-1].origin for each, finding in findings
    )


def _members(file: SourceFile, reading: Reading) -> list[SourceFile]:
    with _errors_kept(reading):
        return [inner for inner in unpacked(file) if not _PROSE.fullmatch(inner.name)]
    return []


def _read_members(members: list[SourceFile], specs: Sequence[TableSpec], reading: Reading) -> None:
    """As with a workbook's sheets, an archive's letters and pictures are passed over if it holds anything else."""
    first = len(reading.sources)
    for member in members:
        try:
            _read_file(member, specs, reading)
        except InputError as error:
            if len(members) > 1 and error.findings[0].code in _STRAY:
                reading.sources.append(Source(Grid(member.name, []), errors=list(error.findings)))
            else:
                reading.errors += error.findings
    sources = reading.sources[first:]
    for source in sources if any(source.statements or source.table for source in sources) else ():
        if source.errors and source.errors[0].code in _STRAY:
            why = source.errors[0]
            message = f"{why.message} The rest of the archive was read without it."
            source.pass_over(why.model_copy(update={"severity": "warning", "message": message}))


def _read_file(file: SourceFile, specs: Sequence[TableSpec], reading: Reading) -> None:
    if reading.mapper.options.sources.get(file.name, _NO_OPTIONS).skip:
        reading.sources.append(Source(_skipped(file, reading.mapper), used=False))
    elif file.name.lower().endswith(".toml"):
        if reading.assumptions_file:
            message = f"The assumptions are already given in {reading.assumptions_file}."
            raise InputError.of("repeated-assumptions", message, "Keep one of the two files.", file=file.name)
        reading.assumptions, reading.assumptions_file = read_assumptions(file), file.name
    elif (exported := restore(file, specs)) is not None:
        _take_exported(file, exported, reading)
    else:
        grids = grids_of(file)
        for grid in grids:
            reading.mapper.apply(grid)
        hidden = [grid for grid in grids if grid.hidden and grid.options.skip is None]
        shown = [grid for grid in grids if not grid.hidden or grid.options.skip is not None] or grids
        found = table_sources(shown, specs) if specs else statement_sources(shown)
        reading.sources += [*found, *(_hidden(grid) for grid in hidden if shown is not grids)]


def _take_exported(file: SourceFile, exported: Dataset, reading: Reading) -> None:
    """Our own workbook says exactly what it holds, so no option applies. An assumptions.toml beside it wins."""
    if exported.statements:
        reading.sources.append(Source(Grid(file.name, []), "exported", list(exported.statements)))
    reading.sources += [
        Source(Grid(file.name, [], name), "exported", table=each) for name, each in exported.tables.items()
    ]
    reading.findings += exported.findings
    reading.copy_name = exported.copy_name
    if not reading.assumptions_file:
        reading.assumptions = dict(exported.assumptions)


def _skipped(file: SourceFile, mapper: Mapper) -> Grid:
    """A file that is left out need not be readable."""
    grid = Grid(file.name, [])
    mapper.apply(grid)
    return grid


def _hidden(grid: Grid) -> Source:
    grid.note("info", "sheet-passed-over", "This sheet is hidden, and was not read.")
    return Source(grid, used=False)


def _gather(reading: Reading) -> None:
    later: list[Source] = []
    for source in reading.sources:
        reading.errors += source.errors
        reading.findings += source.grid.findings
        known = [statement for statement in source.statements if _is_known(statement, source.grid)]
        later += [source] * (len(source.statements) - len(known))
        reading.statements += known
    for grid, said in reading.mapper.notes:
        message = f"This was read as you chose for an earlier file like it: {said}."
        remedy = "If that is wrong for this one, correct it in the preview, and upload it again."
        reading.findings.append(grid.finding("warning", "mapping-remembered", message, remedy))
    if later and not reading.statements:
        message = "The data holds nothing that was known by the valuation date."
        reading.errors += (
            later[0].grid.error("nothing-by-valuation", message, "Choose a later valuation year.").findings
        )
    elif later:
        message = f"Statements with nothing known by the valuation date were left out: {len(later)}."
        reading.findings.append(Finding(severity="info", code="after-valuation", message=message))


def _is_known(statement: Statement, grid: Grid) -> bool:
    """A statement filed after the chosen valuation was not known then."""
    chosen = grid.options.valuation()
    return chosen is None or (
        statement.valuation <= chosen and any(value.evaluation <= statement.valuation for value in statement.values)
    )


@contextmanager
def _errors_kept(reading: Reading) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        reading.errors += error.findings
