"""A whole annual statement, from the command line to the answer, against `pdftotext -layout` on the same PDF."""

import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

from app.resources import folder

ROUNDS = 5
TARGET = 4


def timed(command: list[str]) -> tuple[float, float]:
    """Wall-clock and CPU seconds, with the command's own children."""
    start, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def main() -> None:
    given = [*map(Path, sys.argv[1:]), *sorted((folder("examples") / "company").glob("*.pdf"))]
    if not given:
        sys.exit("Give the path of an annual statement's PDF.")
    pdf = str(given[0])
    commands = {
        "pdftotext -layout": ["pdftotext", "-layout", pdf, "-"],
        "read": [sys.executable, "-m", "app", "read", pdf],
        "run company": [sys.executable, "-m", "app", "run", "company", pdf],
    }
    # In turn, so that a busy spell falls on all alike.
    rounds = [[timed(command) for command in commands.values()] for _ in range(ROUNDS)]
    print(f"{given[0].name}: medians of {ROUNDS} rounds. The target for a filed statement is {TARGET} times.")
    for at, name in enumerate(commands):
        wall, cpu = (statistics.median(each[at][clock] for each in rounds) for clock in (0, 1))
        times, in_cpu = (statistics.median(each[at][clock] / each[0][clock] for each in rounds) for clock in (0, 1))
        print(f"{name:18} {wall:5.2f} s, {times:4.1f} times; CPU {cpu:5.2f} s, {in_cpu:4.1f} times")


if __name__ == "__main__":
    main()
