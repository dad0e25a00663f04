"""Lists, a page at a time."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from pydantic import BaseModel
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

T = TypeVar("T")


class Window(BaseModel):
    limit: int = 50
    offset: int = 0


class Page(BaseModel, Generic[T]):
    items: list[T]
    total: int
    limit: int
    offset: int


def page_of_query(db: Session, query: Select[Any], window: Window, view: Callable[[Sequence[Any]], list[T]]) -> Page[T]:
    """`view` turns the page's records into items."""
    total = db.scalar(select(func.count()).select_from(query.order_by(None).subquery())) or 0
    records = db.scalars(query.limit(window.limit).offset(window.offset)).all()
    return Page(items=view(records), total=total, limit=window.limit, offset=window.offset)


def page_of_list(items: Sequence[T], window: Window) -> Page[T]:
    shown = list(items[window.offset : window.offset + window.limit])
    return Page(items=shown, total=len(items), limit=window.limit, offset=window.offset)
