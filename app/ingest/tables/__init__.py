"""The typed tables of the other study kinds."""

from app.ingest.tables.matching import starts_table, table_from_rows

__all__ = ["starts_table", "table_from_rows"]
