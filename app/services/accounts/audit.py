"""Reading the audit trail: who changed what, when, and from what."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

from pydantic import BaseModel, Field, JsonValue
from sqlalchemy import select

from app.data.tables import Table, TableSpec
from app.db.models import AccountEvent, AuditEvent, Company, Study
from app.findings import InputError
from app.services.context import Context
from app.services.errors import NotFound
from app.services.paging import Page, Window, page_of_query
from app.services.studies.catalogue import get_study
from app.services.studies.results import dataset_by_id
from app.services.studies.revisions import assumption_names
from app.services.studies.tables import as_given

MOST_CELLS = 500
_NAMED: dict[str, type[Study | Company]] = {"study": Study, "company": Company}


class Change(BaseModel):
    what: str
    before: JsonValue
    after: JsonValue


class Event(BaseModel):
    id: int
    created_at: datetime
    author: str
    action: str = Field(description="Such as `study.revised`.")
    subject: str = Field(description="Such as `study 4`.")
    subject_name: str | None = Field(description="The study's or company's present name.")
    changes: list[Change]
    details: dict[str, JsonValue]


def list_events(context: Context, window: Window, subject: str = "", author: str = "") -> Page[Event]:
    """The workspace's, newest first."""
    query = select(AuditEvent).where(AuditEvent.workspace_id == context.workspace_id).order_by(AuditEvent.id.desc())
    given = {name: value for name, value in {"subject": subject, "author": author}.items() if value}
    with context.reading() as db:
        records = page_of_query(db, query.filter_by(**given), window, list)
    return Page(**dict(records) | {"items": [_event(context, record) for record in records.items]})


def list_account_events(context: Context, window: Window) -> Page[Event]:
    context.require_server_administrator()
    query = select(AccountEvent).order_by(AccountEvent.id.desc())
    with context.reading() as db:
        return page_of_query(db, query, window, lambda records: [_event(context, record) for record in records])


def get_event(context: Context, event_id: int) -> Event:
    """With the table cells that it changed, which the list leaves out as they take time to find."""
    with context.reading() as db:
        record = db.get(AuditEvent, event_id)
    if record is None or record.workspace_id != context.workspace_id:
        raise NotFound(f"There is no audit event {event_id}.")
    event = _event(context, record)
    if record.action == "study.revised":
        old, new = (dataset_by_id(context, id).tables for id in record.details["datasets"])
        for spec in get_study(context, _id_in(record.subject)).study_kind.tables:
            event.changes += islice(_table_changes(spec, old.get(spec.name), new.get(spec.name)), MOST_CELLS)
    return event


def _id_in(subject: str) -> int:
    return int(subject.rpartition(" ")[2])


def _event(context: Context, record: AuditEvent | AccountEvent) -> Event:
    name = None
    if model := _NAMED.get(record.subject.partition(" ")[0]):
        with context.reading() as db:
            name = db.scalar(select(model.name).where(model.id == _id_in(record.subject)))
    stored = {field: getattr(record, field) for field in ("id", "created_at", "author", "action", "subject", "details")}
    return Event(**stored, subject_name=name, changes=_changes(context, record))


def _changes(context: Context, record: AuditEvent | AccountEvent) -> list[Change]:
    details = record.details
    if "before" in details and "after" in details:
        what = details.get("field") or details.get("cell") or "name"
        return [Change(what=str(what).replace("_", " ").capitalize(), before=details["before"], after=details["after"])]
    if record.action != "study.revised" or not details.get("assumptions"):
        return []
    old, new = (get_study(context, _id_in(record.subject), details["revision"] + back) for back in (-1, 0))
    try:
        names = assumption_names(old, new.assumptions)
    except InputError:
        names = {}
    return [Change(what=names.get(path, path), before=a, after=b) for path, (a, b) in details["assumptions"].items()]


def _table_changes(spec: TableSpec, old: Table | None, new: Table | None) -> Iterator[Change]:
    """Cell by cell while the rows keep their places; otherwise the rows that went and came."""
    before, after = _rows(spec, old), _rows(spec, new)
    if len(before) == len(after):
        for number, (was, now) in enumerate(zip(before, after, strict=True), 1):
            for column in spec.columns if was != now else ():
                if was.get(column.name) != now.get(column.name):
                    what = f"{spec.title}, row {number}, {column.name}"
                    yield Change(what=what, before=was.get(column.name), after=now.get(column.name))
        return
    for number, row in _absent_from(after, before):
        yield Change(what=f"{spec.title}, row {number}", before=row, after=None)
    for number, row in _absent_from(before, after):
        yield Change(what=f"{spec.title}, new row {number}", before=None, after=row)


def _rows(spec: TableSpec, table: Table | None) -> list[dict[str, Any]]:
    return [
        {column.name: as_given(row[column.name], column) for column in spec.columns if row.get(column.name) is not None}
        for row in (table.rows() if table else ())
    ]


def _absent_from(others: Sequence[Mapping[str, Any]], rows: Sequence[dict[str, Any]]) -> Iterator[tuple[int, Any]]:
    unmatched = Counter(map(json.dumps, others))
    for number, row in enumerate(rows, 1):
        key = json.dumps(row)
        unmatched[key] -= 1
        if unmatched[key] < 0:
            yield number, row
