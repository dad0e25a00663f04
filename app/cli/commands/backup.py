from pathlib import Path
from typing import Annotated

import typer


def register(cli: typer.Typer) -> None:
    cli.command()(backup)
    cli.command()(restore)


def backup(file: Annotated[Path, typer.Argument(help="A new file. It will hold everything, unencrypted.")]) -> None:
    """Copy the whole database to one file. The server can keep running."""
    from app.cli.store import opened_store
    from app.db.backup import back_up

    with opened_store(migrate=False) as context:
        print(f"Backed up to {file}: {_summary(back_up(context.runtime.database, file))}.")


def restore(file: Annotated[Path, typer.Argument(help="A backup, or a laptop's SQLite database.")]) -> None:
    """Load a backup into an empty database, SQLite or PostgreSQL."""
    from app.cli.store import opened_store
    from app.db.backup import restore

    with opened_store(migrate=False) as context:
        database = context.runtime.database
        print(f"Restored into {database.name}: {_summary(restore(file, database))}.")


def _summary(counts: dict[str, int]) -> str:
    return ", ".join(f"{table} {counts.get(table, 0):,}" for table in ("studies", "revisions", "uploads", "users"))
