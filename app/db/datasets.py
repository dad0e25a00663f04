"""Dataset versions to rows and back. Versions share the statements and tables that they have in common."""

import json
import zlib
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from app.data.dataset import Dataset
from app.data.tables import Table
from app.db.models import DatasetStatement, DatasetTable, DatasetVersion, Json, StoredTable
from app.db.statements import load_statements
from app.findings import Finding


def dump_findings(findings: Iterable[Finding]) -> list[Json]:
    return [finding.model_dump(exclude_none=True) for finding in findings]


def save_statement_datasets(db: Session, workspace_id: int, books: Sequence[Iterable[int]]) -> list[int]:
    """One dataset for each list of statement ids."""
    datasets = [DatasetVersion(workspace_id=workspace_id, findings=[]) for _ in books]
    db.add_all(datasets)
    db.flush()
    links = [
        {"dataset_id": each.id, "statement_id": id} for each, ids in zip(datasets, books, strict=True) for id in ids
    ]
    if links:
        db.execute(insert(DatasetStatement), links)
    return [dataset.id for dataset in datasets]


def save_table_dataset(db: Session, workspace_id: int, data: Dataset, unchanged: dict[str, int]) -> int:
    """`unchanged` gives the stored ids of the tables that need no new row."""
    dataset = DatasetVersion(workspace_id=workspace_id, findings=dump_findings(data.findings))
    new = [
        StoredTable(workspace_id=workspace_id, name=name, content=_pack(table))
        for name, table in data.tables.items()
        if name not in unchanged
    ]
    db.add_all([dataset, *new])
    db.flush()
    db.add_all(DatasetTable(dataset_id=dataset.id, table_id=id) for id in [*unchanged.values(), *(t.id for t in new)])
    return dataset.id


def statement_ids(db: Session, dataset_id: int) -> list[int]:
    return list(db.scalars(select(DatasetStatement.statement_id).where(DatasetStatement.dataset_id == dataset_id)))


def table_ids(db: Session, dataset_id: int) -> dict[str, int]:
    query = select(StoredTable.name, StoredTable.id).join(DatasetTable).where(DatasetTable.dataset_id == dataset_id)
    return {row.name: row.id for row in db.execute(query)}


def load_dataset(db: Session, dataset_id: int) -> Dataset:
    tables = db.scalars(select(StoredTable).join(DatasetTable).where(DatasetTable.dataset_id == dataset_id))
    return Dataset(
        tables={table.name: _unpack(table.name, table.content) for table in tables},
        statements=tuple(load_statements(db, statement_ids(db, dataset_id)).values()),
        findings=tuple(map(Finding.model_validate, db.get_one(DatasetVersion, dataset_id).findings)),
    )


def _pack(table: Table) -> bytes:
    dates = [name for name, cells in table.columns.items() if isinstance(next(filter(None, cells), None), date)]
    to_text = cache(lambda day: day and day.isoformat())
    content = {
        "columns": {**table.columns, **{name: list(map(to_text, table.columns[name])) for name in dates}},
        "dates": dates,
        "file": table.file,
        "sheet": table.sheet,
        "source_rows": table.source_rows,
        "source_columns": table.source_columns,
        "corrections": table.corrections,
    }
    return zlib.compress(json.dumps(content, default=list, separators=(",", ":")).encode(), 1)


def _unpack(name: str, packed: bytes) -> Table:
    content = json.loads(zlib.decompress(packed))
    to_date = cache(lambda text: text and date.fromisoformat(text))
    for column in content.pop("dates"):
        content["columns"][column] = list(map(to_date, content["columns"][column]))
    return Table(name=name, **content)
