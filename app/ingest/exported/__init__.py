"""Reads back a workbook that Reserve Review exported, with whatever was changed in it."""

from app.ingest.exported.restoring import restore
from app.ingest.exported.sheets import is_exported

__all__ = ["is_exported", "restore"]
