from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.db.database import Database
from app.db.models import Base


def test_the_migrations_match_the_models_and_may_run_twice(database_url):
    database = Database(database_url)
    database.migrate()
    database.migrate()
    with database.reading() as db:
        assert compare_metadata(MigrationContext.configure(db.connection()), Base.metadata) == []
    database.close()
