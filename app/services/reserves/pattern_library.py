"""The workspace's library of benchmark patterns."""

from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel, ConfigDict
from sqlalchemy import select

from app.db.models import Pattern
from app.services.context import Context
from app.services.paging import Page, Window, page_of_query
from app.studies.reserves.inputs.fields import BenchmarkPattern


class KeptPattern(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    author: str
    created_at: datetime
    archived: bool
    pattern: BenchmarkPattern


def _views(records: Sequence[Pattern]) -> list[KeptPattern]:
    return [KeptPattern.model_validate(each) for each in records]


def list_patterns(context: Context, window: Window) -> Page[KeptPattern]:
    """The newest first."""
    query = select(Pattern).where(Pattern.workspace_id == context.workspace_id, Pattern.archived.is_(False))
    with context.reading() as db:
        return page_of_query(db, query.order_by(Pattern.id.desc()), window, _views)


def get_pattern(context: Context, pattern_id: int) -> KeptPattern:
    with context.reading() as db:
        return KeptPattern.model_validate(context.find(db, Pattern, pattern_id))


def keep_pattern(context: Context, pattern: BenchmarkPattern) -> KeptPattern:
    """Keeps the pattern alone, without any credibility that a review gives it."""
    stored = pattern.model_dump(mode="json", include=set(BenchmarkPattern.model_fields))
    with context.writing() as db:
        db.add(record := Pattern(workspace_id=context.workspace_id, author=context.actor.name, pattern=stored))
        db.flush()
        context.audit(db, "pattern.kept", f"pattern {record.id}", name=pattern.name)
        return KeptPattern.model_validate(record)


def archive_pattern(context: Context, pattern_id: int) -> KeptPattern:
    """Takes it off the list. The reviews that use it hold their own copies."""
    with context.writing() as db:
        record = context.find(db, Pattern, pattern_id, lock=True)
        record.archived = True
        context.audit(db, "pattern.archived", f"pattern {record.id}")
        return KeptPattern.model_validate(record)
