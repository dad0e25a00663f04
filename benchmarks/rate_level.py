"""Recomputing the rate-level indication, with every exhibit and chart and the sensitivity to each selection."""

import itertools
import time
from collections.abc import Callable

from app.data.dataset import SourceFile
from app.engines.rate_level import curves
from app.ingest.reader import read
from app.resources import folder
from app.studies.assumptions import validate
from app.studies.rate_level.analysis import analyse
from app.studies.rate_level.kind import KIND
from benchmarks.timing import fresh_client, seconds

REPEATS = 31


def report(name: str, work: Callable[[], object], target: str = "") -> None:
    start = time.process_time()
    wall = seconds(work, REPEATS)
    cpu = (time.process_time() - start) / REPEATS
    print(f"{name}: {wall * 1000:.0f} ms (median), {cpu * 1000:.0f} ms of CPU (mean){target}")


def main() -> None:
    paths = [path for path in (folder("examples") / KIND.name).iterdir() if path.suffix != ".md"]
    data = read([SourceFile(path.name, path.read_bytes()) for path in paths], KIND.tables)
    assumptions = validate(KIND, data.assumptions)

    def afresh(work: Callable[..., object]) -> Callable[[], object]:
        return lambda: (curves.weights.cache_clear(), curves.fit_exponential.cache_clear(), work(data, assumptions))

    report("The figures alone", afresh(analyse))
    report("The whole result, with exhibits, charts and sensitivity", afresh(KIND.run), " (target 100 ms)")
    with fresh_client() as client:
        [study] = client.post(f"/api/v1/examples/{KIND.name}").json()["study_ids"]
        tails = (1.1 + step / 10_000 for step in itertools.count())

        def select() -> None:
            form = {"tail:medical": f"{next(tails):.4f}", "reasons.tail:medical": "Benchmark"}
            client.post(f"/studies/{study}/rate-selections/main", data=form).raise_for_status()

        report("Saving a selection and getting its page back", select)


if __name__ == "__main__":
    main()
