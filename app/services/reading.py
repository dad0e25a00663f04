"""Reads files for a workspace."""

from collections.abc import Sequence

from app.data.dataset import Dataset, SourceFile
from app.data.tables import TableSpec
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.services.context import Context, Role


def read_for(
    context: Context, files: Sequence[SourceFile], tables: Sequence[TableSpec], options: ReadOptions
) -> Dataset:
    context.require(Role.ANALYST)
    return read(files, tables, options)
