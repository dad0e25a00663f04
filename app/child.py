"""Runs a function in a process that then ends, for libraries that keep their memory or abort when they lack it."""

import math
import pickle
import re
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

# The path comes first, so that the child runs this copy of the package from whichever folder.
_SCRIPT = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from app.child import answer; answer()"
_OUT_OF_MEMORY = re.compile(rb"(?i)out of memory|memory ?error|memory allocation|allocate memory|\bOOM\b|map segment")


class ChildStopped(Exception):
    """The process gave no answer."""

    def __init__(self, cause: Literal["time", "memory", "start", "fault"], status: int | None = None) -> None:
        super().__init__(cause, status)
        self.cause, self.status = cause, status


def in_child(function: Callable[..., bytes], *arguments: Any, seconds: float, megabytes: int) -> bytes:
    """What the function gives. The child imports the function's module, which is best kept light."""
    request = b"".join(map(pickle.dumps, (sys.path, (seconds, megabytes), (function, arguments))))
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _SCRIPT], input=request, capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise ChildStopped("time") from None
    except OSError as error:
        raise ChildStopped("start") from error
    if done.returncode:
        killed = done.returncode == -9  # as the system does when it runs short
        stopped = ChildStopped("memory" if killed or _OUT_OF_MEMORY.search(done.stderr) else "fault", done.returncode)
        raise stopped from RuntimeError(done.stderr.decode(errors="replace"))
    return done.stdout


def answer() -> None:
    """The child's side."""
    _limit(*pickle.load(sys.stdin.buffer))
    function, arguments = pickle.load(sys.stdin.buffer)
    out, sys.stdout = sys.stdout.buffer, sys.stderr
    out.write(function(*arguments))
    out.flush()


def _limit(seconds: float, megabytes: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    signal.alarm(math.ceil(seconds) + 5)  # ends a child whose parent was killed
    # Not the address space, of which the chart library reserves 64 GB that it never uses.
    for limit, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, megabytes << 20)):
        soft, hard = resource.getrlimit(limit)
        if soft == resource.RLIM_INFINITY or most < soft:
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (most, hard))
