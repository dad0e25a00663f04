"""A workspace's library of benchmark patterns."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"
TABLE = "benchmark_patterns"


def upgrade() -> None:
    workspace = sa.ForeignKey("workspaces.id", name=f"fk_{TABLE}_workspace_id")
    op.create_table(
        TABLE,
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("workspace_id", sa.Integer(), workspace, nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("pattern", sa.JSON(), nullable=False),
        sa.Column("archived", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=f"pk_{TABLE}"),
    )
    op.create_index(f"ix_{TABLE}_workspace_id", TABLE, ["workspace_id"])
