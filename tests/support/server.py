"""The real command, run as a process."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

from tests.support.files import ROOT

COMMAND = [sys.executable, "-m", "app"]


def environment(**settings):
    """This process's, with no settings of the product but those given."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("RESERVE_REVIEW_")}
    return inherited | {f"RESERVE_REVIEW_{name.upper()}": str(value) for name, value in settings.items()}


class Process:
    """A command that announces when it is ready. Killing it kills its children too, as a lost machine would."""

    def __init__(self, database_url, command=COMMAND, cwd=ROOT, options=(), log=None, **settings):
        self.command, self.cwd, self.options, self.log = command, cwd, options, log
        self.environment = environment(database_url=database_url, **settings)

    def launch(self):
        # A plain server stays in the test run's process group, so that it ends if the run is interrupted.
        self.grouped = isinstance(self, Worker) or bool(self.options) or self.command != COMMAND
        self.process = subprocess.Popen(
            [*self.command, *self.arguments(), *self.options],
            cwd=self.cwd,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=self.log,
            text=True,
            process_group=0 if self.grouped else None,
        )
        return self

    def start(self):
        return self.launch().ready()

    def signal(self, number):
        with suppress(ProcessLookupError):
            (os.killpg if self.grouped else os.kill)(self.process.pid, number)

    def stop(self, kill=False):
        if self.process.returncode is None:
            self.signal(signal.SIGKILL) if kill else self.process.terminate()
        self.process.wait(timeout=60)
        self.process.stdout.close()

    def restart(self):
        self.stop()
        self.start()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop(kill=True)


class Server(Process):
    """`reserve-review serve` on a loopback port, which it keeps across restarts."""

    port = 0

    def arguments(self):
        return "serve", "--port", str(self.port)

    def ready(self):
        announcement = self.process.stdout.readline()
        assert "http://127.0.0.1:" in announcement, "the server did not start"
        self.url = announcement.split()[-1]
        self.port = int(self.url.rpartition(":")[2])
        return self


class Worker(Process):
    def arguments(self):
        return "worker", "--processes", "1"

    def ready(self):
        assert "ready" in self.process.stdout.readline(), "the worker did not start"
        return self


def eventually(condition, seconds=90):
    """Waits for the condition to give something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return found
