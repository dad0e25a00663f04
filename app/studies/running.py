"""Runs a study of any kind."""

from collections.abc import Callable, Iterable, Iterator

from app.data.dataset import Dataset
from app.exhibits.model import Result
from app.findings import Finding, InputError, by_severity
from app.studies.kind import A, Chunk, Simulation, StudyKind
from app.studies.outlines import numbered

Progress = Callable[[int, int], None]


def require_tables(kind: StudyKind[A], data: Dataset) -> None:
    missing = [
        Finding(
            severity="error",
            code="missing-table",
            table=spec.name,
            message=f"The table “{spec.title}” is missing.",
            remedy=f"Add {spec.name}.csv with the columns {', '.join(c.name for c in spec.columns if c.required)}.",
        )
        for spec in kind.tables
        if spec.required and spec.name not in data.tables
    ]
    if missing:
        raise InputError(*missing)


def run_study(
    kind: StudyKind[A],
    data: Dataset,
    assumptions: A,
    progress: Progress | None = None,
    chunks: Iterable[Chunk] | None = None,
) -> Result:
    """The kind's result, with the readers' findings added. `chunks` are a simulation's, if computed elsewhere."""
    require_tables(kind, data)
    if isinstance(kind.run, Simulation):
        computed = _chunks(kind.run, data, assumptions, progress) if chunks is None else chunks
        result = kind.run.combine(data, assumptions, computed)
    else:
        result = kind.run(data, assumptions)
    return numbered(result.model_copy(update={"findings": by_severity([*data.findings, *result.findings])}))


def _chunks(simulation: Simulation[A], data: Dataset, assumptions: A, progress: Progress | None) -> Iterator[Chunk]:
    count = simulation.count_chunks(data, assumptions)
    for index in range(count):
        chunk = simulation.run_chunk(data, assumptions, index)
        if progress:
            progress(index + 1, count)
        yield chunk
