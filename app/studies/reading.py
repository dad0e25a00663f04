"""Reads files for a kind of study, which may derive its tables from the statements among them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.data.dataset import Dataset, SourceFile
from app.ingest.formats.containers import opening_once
from app.ingest.mapping import Recall
from app.ingest.options import ReadOptions
from app.ingest.reader import Reading, examine
from app.studies.assumptions import with_changes
from app.studies.kind import StudyKind


@opening_once()
def examine_for(
    kind: StudyKind[Any], files: Sequence[SourceFile], options: ReadOptions, recall: Recall | None = None
) -> Reading:
    """The kind's tables and, where they are lacking and it can derive them, statements. Each file is opened once."""
    first = examine(files, kind.tables, options, recall)
    if not kind.derive or _has_tables(kind, first.tables):
        return first
    tabled = {each.grid.file for each in first.sources if each.table and not each.grid.paged}
    own = [file for file in files if file.name in tabled or file.name == first.assumptions_file]
    filed = examine([file for file in files if file not in own], (), options, recall)
    # A file with a table's captions and a fault is that table, unless it reads as statements.
    faulty = {each.grid.file for each in first.sources if each.shape == "table" and not each.grid.paged}
    if faulty := faulty - tabled - {each.grid.file for each in filed.sources if each.statements}:
        own += [file for file in files if file.name in faulty]
        filed = examine([file for file in files if file not in own], (), options, recall)
    if not filed.statements and (tabled or not any(source.shape for source in filed.sources)):
        return first
    tables = examine(own, kind.tables, options, recall)
    return replace(
        filed,
        sources=[*filed.sources, *tables.sources],
        findings=[*filed.findings, *tables.findings],
        errors=[*filed.errors, *tables.errors],
        tables=tables.tables,
        assumptions=tables.assumptions,
    )


def prepared(kind: StudyKind[Any], data: Dataset, changes: Mapping[str, Any]) -> Dataset:
    """The data with assumptions changed by dotted path, and with whatever the kind derives from its statements."""
    data = replace(data, assumptions=with_changes(data.assumptions, changes))
    return kind.derive(data) if kind.derive and data.statements and not _has_tables(kind, data.tables) else data


def _has_tables(kind: StudyKind[Any], tables: Mapping[str, object]) -> bool:
    """Whether most of those needed are given, so that any other is lacking by mistake."""
    given = [spec.name in tables for spec in kind.tables if spec.required]
    return 2 * sum(given) > len(given)
