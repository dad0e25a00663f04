"""Run by `Database.migrate`, on its connection and inside its transaction."""

from alembic import context

from app.db.models import Base

context.configure(
    connection=context.config.attributes["connection"], target_metadata=Base.metadata, render_as_batch=True
)
with context.begin_transaction():
    context.run_migrations()
