"""Tells which kind of study a set of files is for, where the user has not said."""

from collections.abc import Sequence

from app.data.dataset import SourceFile
from app.data.tables import TableSpec
from app.ingest.formats.containers import opening_once
from app.ingest.mapping import Recall
from app.ingest.options import ReadOptions
from app.ingest.reader import Reading, examine
from app.ingest.tables import starts_table
from app.studies.registry import kind_named, kinds

_ONLY_RESERVING = ("printed", "financials", "cas", "10-k", "run-off")


@opening_once()
def examine_as(
    kind: str | None, files: Sequence[SourceFile], options: ReadOptions, recall: Recall | None = None
) -> tuple[Reading, Sequence[TableSpec]]:
    """Without a kind: as statements if all of it reads so, and otherwise as the kind that has most of its tables."""
    specs = kind_named(kind).tables if kind else ()
    first = examine(files, specs, options, recall)
    whole = not first.errors and all(source.shape for source in first.sources)
    if not kind:
        _note_other_uses(first)
    if kind or (whole and (len(first.sources) == 1 or not any(s.shape == "listing" for s in first.sources))):
        return first, specs
    if any(source.shape in _ONLY_RESERVING for source in first.sources) and _is_one_kind(first):
        return first, specs
    readings = [(examine(files, each.tables, options, recall), each.tables) for each in kinds().values() if each.tables]
    readings = [(reading, tables) for reading, tables in readings if _fits(reading, tables, first)]
    best = max(readings, key=lambda each: (_recognised(each[0]), not each[0].errors), default=(first, specs))
    return (
        best if _recognised(best[0]) > _recognised(first) or (first.errors and not best[0].errors) else (first, specs)
    )


def _fits(reading: Reading, specs: Sequence[TableSpec], as_statements: Reading) -> bool:
    """Where the files are known as statements too, another kind needs a required table, and must read as well."""
    if not any(source.shape for source in as_statements.sources):
        return True
    required = {spec.name for spec in specs if spec.required}
    tables = {source.table.name if source.table else source.grid.seen.table for source in reading.sources}
    triangles = any(source.layout and source.layout.ages and source.statements for source in as_statements.sources)
    worse = bool(reading.errors) and triangles and not as_statements.errors and len(reading.tables) < 2
    return bool(required & tables or not required) and not worse


def _note_other_uses(reading: Reading) -> None:
    """A listing of payments serves a reserve review, but may have been made for another kind of study."""
    for grid in (source.grid for source in reading.sources if source.shape == "listing"):
        for name, kind in kinds().items():
            if grid.seen.header is not None and starts_table(grid, grid.seen.header, kind.tables) == "long":
                message = f"This was read as a claim listing for a reserve review, but it also fits a {name} study."
                remedy = f"For that, give the kind as {name}, and add the study's other tables."
                reading.findings.append(grid.finding("warning", "kind-assumed", message, remedy, grid.seen.header))


def _is_one_kind(reading: Reading) -> bool:
    """Whether nothing stands beside a filing but its own other pages."""
    return all(source.shape in _ONLY_RESERVING or source.grid.paged for source in reading.sources)


def _recognised(reading: Reading) -> int:
    return sum(source.shape is not None for source in reading.sources)
