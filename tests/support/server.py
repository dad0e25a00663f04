"""The real command, run as a process."""

import os
import subprocess
import sys

from tests.support.files import ROOT

COMMAND = [sys.executable, "-m", "app"]


def environment(**settings):
    """This process's, with no settings of the product but those given."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("RESERVE_REVIEW_")}
    return inherited | {f"RESERVE_REVIEW_{name.upper()}": str(value) for name, value in settings.items()}


class Server:
    """`reserve-review serve` on a loopback port, which it keeps across restarts."""

    def __init__(self, database_url, command=COMMAND, cwd=ROOT, **settings):
        self.command, self.cwd = command, cwd
        self.environment = environment(database_url=database_url, **settings)
        self.port = 0

    def start(self):
        arguments = [*self.command, "serve", "--port", str(self.port)]
        self.process = subprocess.Popen(
            arguments, cwd=self.cwd, env=self.environment, stdout=subprocess.PIPE, text=True
        )
        announcement = self.process.stdout.readline()
        assert "http://127.0.0.1:" in announcement, "the server did not start"
        self.url = announcement.split()[-1]
        self.port = int(self.url.rpartition(":")[2])
        return self

    def stop(self, kill=False):
        self.process.kill() if kill else self.process.terminate()
        self.process.wait(timeout=60)
        self.process.stdout.close()

    def restart(self):
        self.stop()
        self.start()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop(kill=True)
