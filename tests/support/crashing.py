"""The real command, which signals its whole process group just before a chosen statement reaches the database."""

import os
import re
import signal
import sys
from itertools import count


def crashing_at(statement, turn=1, number=signal.SIGKILL):
    """`statement` is a pattern for the SQL followed by its parameters."""
    return [sys.executable, "-m", "tests.support.crashing", statement, str(turn), str(int(number))]


if __name__ == "__main__":
    from sqlalchemy import Engine, event

    from app.cli.main import main

    pattern, turn, number, *arguments = sys.argv[1:]
    turns = count(1)

    @event.listens_for(Engine, "before_cursor_execute")
    def crash(connection, cursor, statement, parameters, *_):
        if re.match(pattern, f"{statement} {parameters!s:.300}") and next(turns) == int(turn):
            os.killpg(0, int(number))

    main(arguments)
