"""The stored records. Apart from names, archive flags, accounts and jobs, a row never changes once written."""

from datetime import UTC, datetime
from typing import Any, ClassVar

from sqlalchemy import JSON, DateTime, Dialect, Double, ForeignKey, MetaData, Text, TypeDecorator, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

Json = dict[str, Any]


def now() -> datetime:
    return datetime.now(UTC)


class UtcTime(TypeDecorator[datetime]):
    """SQLite forgets time zones, so both databases hold plain UTC."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        float: Double,
        datetime: UtcTime,
        Json: JSON,
        list[Json]: JSON,
    }


class Record(Base):
    __abstract__ = True

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-2)
    created_at: Mapped[datetime] = mapped_column(default=now, sort_order=1)


class Owned(Record):
    """A record that belongs to one workspace, and is found only through it."""

    __abstract__ = True

    workspace_id: Mapped[int] = mapped_column(ForeignKey("workspaces.id"), index=True, sort_order=-1)


class Workspace(Record):
    __tablename__ = "workspaces"

    name: Mapped[str]


class Upload(Owned):
    __tablename__ = "uploads"

    author: Mapped[str]
    receipt: Mapped[Json]


class UploadedFile(Base):
    __tablename__ = "uploaded_files"

    upload_id: Mapped[int] = mapped_column(ForeignKey("uploads.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    content: Mapped[bytes]


class Company(Owned):
    __tablename__ = "companies"
    __table_args__ = (UniqueConstraint("workspace_id", "code"),)

    code: Mapped[str]
    name: Mapped[str]
    archived: Mapped[bool] = mapped_column(default=False)


class StatementVersion(Owned):
    __tablename__ = "statements"
    __table_args__ = (UniqueConstraint("company_id", "line", "valuation", "version"),)

    company_id: Mapped[int] = mapped_column(ForeignKey("companies.id"))
    line: Mapped[str]
    valuation: Mapped[int]
    version: Mapped[int]
    upload_id: Mapped[int | None] = mapped_column(ForeignKey("uploads.id"))
    checksum: Mapped[str]  # of the figures as received, before any were carried over from the last version
    layout: Mapped[str]
    units: Mapped[str | None]
    year_end_month: Mapped[int]
    findings: Mapped[list[Json]]


class StoredValue(Base):
    """After the key, the columns are the fields of `StatementValue`, in its order."""

    __tablename__ = "statement_values"

    statement_id: Mapped[int] = mapped_column(ForeignKey("statements.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    part: Mapped[str]
    item: Mapped[str]
    origin: Mapped[str]
    evaluation: Mapped[int]
    value: Mapped[float]
    source_file: Mapped[str]
    source_sheet: Mapped[str | None]
    source_row: Mapped[int | None]
    source_column: Mapped[int | None]
    correction: Mapped[str | None]


class StoredTable(Owned):
    __tablename__ = "data_tables"

    name: Mapped[str]
    content: Mapped[bytes]  # zlib-compressed JSON, written by app.db.datasets


class DatasetVersion(Owned):
    __tablename__ = "datasets"

    findings: Mapped[list[Json]]


class DatasetStatement(Base):
    __tablename__ = "dataset_statements"

    dataset_id: Mapped[int] = mapped_column(ForeignKey("datasets.id"), primary_key=True)
    statement_id: Mapped[int] = mapped_column(ForeignKey("statements.id"), primary_key=True)


class DatasetTable(Base):
    __tablename__ = "dataset_tables"

    dataset_id: Mapped[int] = mapped_column(ForeignKey("datasets.id"), primary_key=True)
    table_id: Mapped[int] = mapped_column(ForeignKey("data_tables.id"), primary_key=True)


class Study(Owned):
    __tablename__ = "studies"

    kind: Mapped[str]
    name: Mapped[str]
    company_id: Mapped[int | None] = mapped_column(ForeignKey("companies.id"), index=True)
    line: Mapped[str | None]
    is_main: Mapped[bool] = mapped_column(default=False)  # the review that its company and line open
    copied_from_id: Mapped[int | None] = mapped_column(ForeignKey("studies.id"))
    latest_revision: Mapped[int] = mapped_column(default=1)
    worked_at: Mapped[datetime | None]  # None for a review that an upload made and no one has changed
    archived: Mapped[bool] = mapped_column(default=False)


class Pattern(Owned):
    """A benchmark pattern in the workspace's library. A revision that uses it holds a copy."""

    __tablename__ = "benchmark_patterns"

    author: Mapped[str]
    pattern: Mapped[Json]
    archived: Mapped[bool] = mapped_column(default=False)


class Revision(Record):
    __tablename__ = "revisions"
    __table_args__ = (UniqueConstraint("study_id", "number"),)

    study_id: Mapped[int] = mapped_column(ForeignKey("studies.id"))
    number: Mapped[int]
    dataset_id: Mapped[int] = mapped_column(ForeignKey("datasets.id"))
    assumptions: Mapped[Json]  # defaults included, so that a later release's defaults cannot move a study
    change: Mapped[str]
    reason: Mapped[str | None]
    author: Mapped[str]
    undone_to: Mapped[int | None]  # set by undo, so that the next undo goes further back


class StoredResult(Base):
    __tablename__ = "results"

    revision_id: Mapped[int] = mapped_column(ForeignKey("revisions.id"), primary_key=True)
    software_version: Mapped[str]
    content: Mapped[str]  # a Result, as JSON text


class Job(Owned):
    __tablename__ = "jobs"

    task: Mapped[str]
    arguments: Mapped[Json]
    revision_id: Mapped[int | None] = mapped_column(ForeignKey("revisions.id"), index=True)
    author: Mapped[str]
    state: Mapped[str] = mapped_column(default="queued", index=True)
    done: Mapped[int] = mapped_column(default=0)
    total: Mapped[int] = mapped_column(default=0)
    outcome: Mapped[Json] = mapped_column(default=dict)
    findings: Mapped[list[Json]] = mapped_column(default=list)
    holder: Mapped[str | None]  # who is running it: see app.services.jobs.leases
    lease_until: Mapped[datetime | None]  # when it is next offered to a runner, unless the holder renews it
    attempts: Mapped[int] = mapped_column(default=0, server_default="0")


class JobChunk(Base):
    """One part of a simulation that workers share. It is dropped when the job ends."""

    __tablename__ = "job_chunks"

    job_id: Mapped[int] = mapped_column(ForeignKey("jobs.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    software_version: Mapped[str]
    holder: Mapped[str | None]
    lease_until: Mapped[datetime | None]
    content: Mapped[bytes | None]  # None until it is computed


class StagedFile(Base):
    """A large upload waiting for its import job. It becomes an UploadedFile, or is dropped, when the job ends."""

    __tablename__ = "staged_files"

    job_id: Mapped[int] = mapped_column(ForeignKey("jobs.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    content: Mapped[bytes]


class RememberedMapping(Owned):
    """How a user said to read files of one look. The latest for a signature applies."""

    __tablename__ = "remembered_mappings"

    signature: Mapped[str] = mapped_column(index=True)
    options: Mapped[Json]


class AuditEvent(Owned):
    __tablename__ = "audit_events"

    author: Mapped[str]
    action: Mapped[str]
    subject: Mapped[str] = mapped_column(index=True)  # such as "study 4"
    details: Mapped[Json]


class AccountEvent(Record):
    """The audit trail of users and their sign-ins, which belong to no workspace."""

    __tablename__ = "account_events"

    author: Mapped[str]
    action: Mapped[str]
    subject: Mapped[str]
    details: Mapped[Json]


class SignOffStep(Owned):
    """A revision's state is that of its last step that is not a comment."""

    __tablename__ = "sign_off_steps"

    revision_id: Mapped[int] = mapped_column(ForeignKey("revisions.id"), index=True)
    action: Mapped[str]
    author: Mapped[str]
    author_name: Mapped[str]  # this name and the study's are as they stood, so that a signed report stays as it was
    study_name: Mapped[str]
    comment: Mapped[str | None]
    checksum: Mapped[str | None]  # SHA-256 of the stored result


class User(Record):
    """Never deleted or renamed: other records name their author by `username`."""

    __tablename__ = "users"

    username: Mapped[str] = mapped_column(unique=True)
    full_name: Mapped[str]
    password_hash: Mapped[str]
    is_administrator: Mapped[bool] = mapped_column(default=False)  # of the server, not of a workspace
    disabled: Mapped[bool] = mapped_column(default=False)


class Membership(Base):
    __tablename__ = "memberships"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), primary_key=True)
    workspace_id: Mapped[int] = mapped_column(ForeignKey("workspaces.id"), primary_key=True)
    role: Mapped[str]


class Login(Record):
    __tablename__ = "logins"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    workspace_id: Mapped[int | None] = mapped_column(ForeignKey("workspaces.id"))  # the one in use
    used_at: Mapped[datetime] = mapped_column(default=now)


class ApiToken(Owned):
    __tablename__ = "api_tokens"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    role: Mapped[str]  # the most it may do; its owner's role limits it too
    expires_at: Mapped[datetime]
    used_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]


class SignInAttempt(Record):
    """A password check that failed or is under way."""

    __tablename__ = "sign_in_attempts"

    username_hash: Mapped[str] = mapped_column(index=True)  # people type passwords into that box
    address: Mapped[str] = mapped_column(index=True)
