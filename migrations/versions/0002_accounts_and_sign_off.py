"""Accounts, sign-off, leases on jobs, and a database that itself refuses to rewrite history."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

APPEND_ONLY = [
    "account_events",
    "audit_events",
    "data_tables",
    "dataset_statements",
    "dataset_tables",
    "results",
    "revisions",
    "sign_off_steps",
    "statement_values",
    "uploaded_files",
]


def upgrade() -> None:
    _accounts()
    _sign_off()
    _jobs()
    _forbid_changes()


def _required(name: str, type: type) -> sa.Column:
    return sa.Column(name, type(), nullable=False)


def _link(table: str, column: str, target: str, nullable: bool = False) -> sa.Column:
    return sa.Column(
        column, sa.Integer(), sa.ForeignKey(f"{target}.id", name=f"fk_{table}_{column}"), nullable=nullable
    )


def _records(table: str, *parts: sa.Column | sa.Constraint, indexed: tuple[str, ...] = ()) -> None:
    key = sa.PrimaryKeyConstraint("id", name=f"pk_{table}")
    op.create_table(table, _required("id", sa.Integer), *parts, _required("created_at", sa.DateTime), key)
    for column in indexed:
        op.create_index(f"ix_{table}_{column}", table, [column])


def _accounts() -> None:
    _records(
        "users",
        _required("username", sa.Text),
        _required("full_name", sa.Text),
        _required("password_hash", sa.Text),
        _required("is_administrator", sa.Boolean),
        _required("disabled", sa.Boolean),
        sa.UniqueConstraint("username", name="uq_users_username"),
    )
    op.create_table(
        "memberships",
        _link("memberships", "user_id", "users"),
        _link("memberships", "workspace_id", "workspaces"),
        _required("role", sa.Text),
        sa.PrimaryKeyConstraint("user_id", "workspace_id", name="pk_memberships"),
    )
    _records(
        "logins",
        _link("logins", "user_id", "users"),
        _required("secret_hash", sa.Text),
        _link("logins", "workspace_id", "workspaces", nullable=True),
        _required("used_at", sa.DateTime),
        sa.UniqueConstraint("secret_hash", name="uq_logins_secret_hash"),
        indexed=("user_id",),
    )
    _records(
        "api_tokens",
        _link("api_tokens", "workspace_id", "workspaces"),
        _link("api_tokens", "user_id", "users"),
        _required("secret_hash", sa.Text),
        _required("name", sa.Text),
        _required("role", sa.Text),
        _required("expires_at", sa.DateTime),
        sa.Column("used_at", sa.DateTime()),
        sa.Column("revoked_at", sa.DateTime()),
        sa.UniqueConstraint("secret_hash", name="uq_api_tokens_secret_hash"),
        indexed=("workspace_id", "user_id"),
    )
    _records(
        "sign_in_attempts",
        _required("username_hash", sa.Text),
        _required("address", sa.Text),
        indexed=("username_hash", "address"),
    )
    _records(
        "account_events",
        _required("author", sa.Text),
        _required("action", sa.Text),
        _required("subject", sa.Text),
        _required("details", sa.JSON),
    )


def _sign_off() -> None:
    _records(
        "sign_off_steps",
        _link("sign_off_steps", "workspace_id", "workspaces"),
        _link("sign_off_steps", "revision_id", "revisions"),
        _required("action", sa.Text),
        _required("author", sa.Text),
        _required("author_name", sa.Text),
        _required("study_name", sa.Text),
        sa.Column("comment", sa.Text()),
        sa.Column("checksum", sa.Text()),
        indexed=("workspace_id", "revision_id"),
    )
    op.create_index("ix_audit_events_subject", "audit_events", ["subject"])


def _jobs() -> None:
    op.add_column("jobs", sa.Column("holder", sa.Text()))
    op.add_column("jobs", sa.Column("lease_until", sa.DateTime()))
    op.add_column("jobs", sa.Column("attempts", sa.Integer(), nullable=False, server_default="0"))
    op.create_table(
        "job_chunks",
        _link("job_chunks", "job_id", "jobs"),
        _required("position", sa.Integer),
        _required("software_version", sa.Text),
        sa.Column("holder", sa.Text()),
        sa.Column("lease_until", sa.DateTime()),
        sa.Column("content", sa.LargeBinary()),
        sa.PrimaryKeyConstraint("job_id", "position", name="pk_job_chunks"),
    )


def _forbid_changes() -> None:
    if op.get_bind().dialect.name == "sqlite":
        for table in APPEND_ONLY:
            for verb in ("update", "delete"):
                op.execute(
                    f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
                )
        return
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$"
    )
    for table in APPEND_ONLY:
        op.execute(
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
