"""The real command, as on Windows with the base install: no `server` extra, and none of the POSIX-only library."""

import os
import signal
import sys

COMMAND = [sys.executable, "-m", "tests.support.without_extras"]
EXTRA = "celery", "kombu", "billiard", "redis", "psycopg"
DEVELOPMENT = "formulas", "hypothesis", "playwright", "pytest", "schemathesis"
POSIX = "fcntl", "grp", "pwd", "resource", "termios"

if __name__ == "__main__":
    sys.modules.update(dict.fromkeys((*EXTRA, *DEVELOPMENT, *POSIX)))  # importing one of them now fails
    for name in ("fork", "killpg", "setsid", "fchmod", "chown"):
        delattr(os, name)
    for name in ("SIGKILL", "SIGSTOP", "alarm", "setitimer"):
        delattr(signal, name)

    from app.cli.main import main

    main()
