"""Settings, from RESERVE_REVIEW_* environment variables."""

from pathlib import Path

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


def _default_database() -> str:
    # In the home folder, so that the same work opens from whichever folder the server is started.
    return f"sqlite:///{(Path.home() / '.reserve-review' / 'reserve-review.sqlite3').as_posix()}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="RESERVE_REVIEW_", env_ignore_empty=True)

    database_url: str = Field(default_factory=_default_database, repr=False)
    allowed_hosts: str = Field(default="", description="Host names besides loopback, separated by commas.")
    max_request_mb: int = Field(default=250, gt=0)
