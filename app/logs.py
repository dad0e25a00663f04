"""Log lines that carry a request id, and no secret or uploaded figure."""

import logging
import re
import time
import traceback
from contextvars import ContextVar
from typing import Any

request_id: ContextVar[str] = ContextVar("request_id", default="-")
_URL_CREDENTIALS = re.compile(r"(?<=://)[^/\s]*@")


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        when = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        line = f"{when} {record.levelname} [{request_id.get()}] {record.getMessage().rstrip()}"
        if record.exc_info and record.exc_info[1]:
            line += "\n" + _where(record.exc_info[1])
        return _URL_CREDENTIALS.sub("", line)


def _where(error: BaseException) -> str:
    """The traceback and each exception's type. Their text is left out, as it often quotes the value that failed."""
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and link not in chain:
        chain.insert(0, link)
        link = link.__cause__ or link.__context__
    return "\n".join("".join(traceback.format_tb(each.__traceback__)) + type(each).__name__ for each in chain)


def log_config(level: str) -> dict[str, Any]:
    """For `logging.config.dictConfig`. Libraries log their warnings only."""
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"discreet": {"()": "app.logs.DiscreetFormatter"}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "discreet"}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {"app": {"level": level.upper()}},
    }
