"""Settings, from RESERVE_REVIEW_* environment variables."""

from pathlib import Path
from typing import Literal, TypeVar

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.findings import InputError

S = TypeVar("S", bound=BaseSettings)


def _default_database() -> str:
    # In the home folder, so that the same work opens from whichever folder the server is started.
    return f"sqlite:///{(Path.home() / '.reserve-review' / 'reserve-review.sqlite3').as_posix()}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="RESERVE_REVIEW_", env_ignore_empty=True)

    database_url: str = Field(default_factory=_default_database, repr=False)
    allowed_hosts: str = Field(default="", description="Host names besides loopback, separated by commas.")
    max_request_mb: int = Field(default=250, gt=0)
    trusted_proxies: str = Field(default="127.0.0.1", description="Addresses whose X-Forwarded-* headers are believed.")
    login_hours: float = Field(default=12, gt=0, le=24 * 365)
    login_idle_minutes: float = Field(default=120, ge=10, le=60 * 24 * 365)
    broker_url: str | None = Field(default=None, repr=False, description="With one, jobs run on workers.")
    broker_queue: str = Field(default="reserve-review", pattern=r"^[\w.-]+$")
    job_lease_seconds: float = Field(default=30, ge=1, le=3600, description="How long a silent runner keeps a job.")
    log_level: Literal["info", "warning", "error"] | None = Field(
        default=None, description="If not set, `info` with accounts and `warning` without."
    )


class ReportLimits(BaseSettings):
    """Apart from the rest, as commands that open no database make reports too."""

    model_config = SettingsConfigDict(env_prefix="RESERVE_REVIEW_REPORT_", env_ignore_empty=True)

    seconds: float = Field(default=300, gt=0, le=86_400)
    memory_mb: int = Field(default=6144, gt=0, le=2**20)  # 240 months of two triangles take over 3 GB
    at_once: int = Field(default=2, gt=0, le=16, description="In each web process.")


def load_settings() -> Settings:
    return load(Settings)


def load(settings: type[S]) -> S:
    try:
        return settings()
    except ValidationError as error:
        problem = error.errors()[0]
        message = f"{settings.model_config['env_prefix']}{str(problem['loc'][0]).upper()}: {problem['msg']}."
        raise InputError.of("invalid-setting", message, "Correct it, or leave it unset.") from None
