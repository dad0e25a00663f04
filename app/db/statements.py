"""Statements to rows and back."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.data.statements import Statement, StatementValue
from app.db.models import Company, StatementVersion, StoredValue
from app.findings import Finding

_COLUMNS = list(StoredValue.__table__.columns)


def insert_values(db: Session, statements: Iterable[tuple[int, Sequence[StatementValue]]]) -> None:
    """Through the driver, since an industry file has a quarter of a million values."""
    rows = ((id, position, *value) for id, values in statements for position, value in enumerate(values))
    target = f"{StoredValue.__tablename__} ({', '.join(column.name for column in _COLUMNS)})"
    connection = db.connection()
    cursor: Any = connection.connection.cursor()
    try:
        if connection.dialect.name == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(_COLUMNS))})", rows)
    finally:
        cursor.close()


def load_statements(db: Session, ids: Sequence[int] | Select[Any]) -> dict[int, Statement]:
    """By id, oldest valuation first."""
    values: dict[int, list[StatementValue]] = {}
    wanted = select(*_COLUMNS).where(StoredValue.statement_id.in_(ids)).order_by(*_COLUMNS[:2])
    for row in db.connection().execute(wanted).all():
        values.setdefault(row[0], []).append(StatementValue._make(row[2:]))
    headers = select(StatementVersion, Company).join(Company).where(StatementVersion.id.in_(ids))
    return {
        stored.id: Statement(
            company_code=company.code,
            company_name=company.name,
            line=stored.line,
            valuation=stored.valuation,
            layout=stored.layout,
            values=tuple(values.get(stored.id, ())),
            units=stored.units,
            year_end_month=stored.year_end_month,
            findings=tuple(map(Finding.model_validate, stored.findings)),
        )
        for stored, company in db.execute(headers.order_by(StatementVersion.valuation, StatementVersion.id))
    }


def current_ids(workspace_id: int) -> Select[Any]:
    """The id of the latest version of every statement; narrow it with `where`."""
    key = StatementVersion.company_id, StatementVersion.line, StatementVersion.valuation
    return select(func.max(StatementVersion.id)).where(StatementVersion.workspace_id == workspace_id).group_by(*key)
