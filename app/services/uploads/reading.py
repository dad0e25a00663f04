"""Reads files for a workspace, which remembers how files of each look are to be read."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from sqlalchemy import select

from app.data.dataset import Dataset, SourceFile
from app.data.tables import TableSpec
from app.db.models import RememberedMapping
from app.ingest.mapping import Memory, Recall
from app.ingest.options import ReadOptions
from app.ingest.preview import Preview, preview_of
from app.ingest.reader import Reading, examine
from app.services.context import Context, Role
from app.studies.detection import examine_as
from app.studies.kind import StudyKind
from app.studies.reading import examine_for
from app.studies.registry import kind_named

_MOST_ROWS = 1_000


def read_for(
    context: Context, files: Sequence[SourceFile], tables: Sequence[TableSpec], options: ReadOptions
) -> Dataset:
    """Applies what is remembered for such files and, if asked, remembers the options of a reading that succeeds."""
    return _read(context, files, options, partial(examine, files, tables, options))


def read_new_study(
    context: Context, files: Sequence[SourceFile], kind: StudyKind[Any], options: ReadOptions
) -> Dataset:
    """As `read_for`, with any statements that the kind can derive its tables from."""
    return _read(context, files, options, partial(examine_for, kind, files, options))


def _read(
    context: Context, files: Sequence[SourceFile], options: ReadOptions, examined: Callable[[Recall], Reading]
) -> Dataset:
    context.require(Role.ANALYST)
    recall = _recall(context)
    reading = examined(recall)
    data = reading.dataset()
    wanted = reading.mapper.to_remember if options.remember else {}
    if changed := {signature: memory for signature, memory in wanted.items() if memory != (recall(signature) or {})}:
        with context.writing() as db:
            db.add_all(
                RememberedMapping(workspace_id=context.workspace_id, signature=signature, options=memory)
                for signature, memory in changed.items()
            )
            context.audit(db, "mapping.remembered", "reading options", files=[file.name for file in files])
    return data


def preview(context: Context, files: Sequence[SourceFile], kind: str | None, options: ReadOptions) -> Preview:
    """What an upload of these files would hold. Nothing is stored or remembered."""
    context.require(Role.ANALYST)
    if kind and (named := kind_named(kind)).derive:
        reading = examine_for(named, files, options, _recall(context))
        return preview_of(reading, () if reading.statements else named.tables, most_rows=_MOST_ROWS)
    return preview_of(*examine_as(kind, files, options, _recall(context)), most_rows=_MOST_ROWS)


def _recall(context: Context) -> Recall:
    @cache
    def recall(signature: str) -> Memory | None:
        query = select(RememberedMapping.options).where(
            RememberedMapping.workspace_id == context.workspace_id, RememberedMapping.signature == signature
        )
        with context.reading() as db:
            return db.scalar(query.order_by(RememberedMapping.id.desc()).limit(1))

    return recall
