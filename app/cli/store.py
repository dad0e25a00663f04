"""The database, for the commands that use one."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from app.findings import InputError
from app.services.context import COMMAND_LINE, Context, Runtime
from app.services.errors import Refusal
from app.settings import load_settings


@contextmanager
def opened_store(migrate: bool = True) -> Iterator[Context]:
    """Whoever can run commands has the database's address, and so acts as an administrator of the server."""
    with closing(Runtime(load_settings())) as runtime, runtime.database.explaining():
        if migrate:
            runtime.database.migrate()
        try:
            yield Context(runtime, COMMAND_LINE)
        except Refusal as refusal:
            raise InputError.of(refusal.code, str(refusal)) from None
