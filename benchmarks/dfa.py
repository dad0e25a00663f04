"""The example's ten lines and five years, against the time to draw its random numbers: `python -m benchmarks.dfa`."""

import resource
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from app.data.dataset import Dataset, SourceFile
from app.engines.dfa.draws import CHUNK_TRIALS, ECONOMY_DRAWS, LARGEST_CLAIMS, LINE_DRAWS
from app.engines.dfa.model import Model
from app.ingest.reader import read
from app.resources import folder
from app.studies.assumptions import validate, with_changes
from app.studies.dfa.inputs.setup import setup_of
from app.studies.dfa.kind import KIND
from app.studies.running import run_study
from benchmarks.timing import fresh_client, seconds

MANY = 100_000
PAGES = (
    *("explore?threshold=0", "explore?output=combined_ratio", "trials", "trials?below=100000000", "trials/77777"),
    *("scenarios", "explore?output=net_loss_ratio&line=WC", "explore?output=net_loss_ratio&line=HMP&age=new"),
)


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def run(data: Dataset, trials: int, large_claims: str = "expected") -> None:
    """From the tables to the finished exhibits, with nothing kept from an earlier run."""
    assumptions = validate(
        KIND, with_changes(data.assumptions, {"run.trials": trials, "run.large_claims": large_claims})
    )
    run_study(KIND, Dataset(tables=data.tables), assumptions)


def draw_only(model: Model, trials: int) -> None:
    """As many numbers of each sort as a run draws, from one generator, with nothing done to them."""
    generator, years = np.random.default_rng(1), len(model.years)
    normals = np.empty((years, ECONOMY_DRAWS + LINE_DRAWS * len(model.lines), CHUNK_TRIALS))
    claims = np.empty((LARGEST_CLAIMS + 1, years * len(model.drawn_claims or ()) * CHUNK_TRIALS))
    for _ in range(trials // CHUNK_TRIALS):
        generator.standard_exponential(out=claims[:-1])
        generator.standard_normal(out=claims[-1])
        generator.standard_normal(out=normals)
        for holdings, rate in zip(model.bonds.holdings, model.bonds.default_rate, strict=True):
            if rate:
                generator.binomial(holdings, rate, years * CHUNK_TRIALS)
        for _ in range(years):
            events = generator.poisson(model.events.rate.sum(), CHUNK_TRIALS).sum()
            generator.random(events)
            generator.standard_normal(events)


def pages() -> None:
    """By the clock, through the whole application."""
    with fresh_client() as client:
        client.post("/api/v1/examples/dfa")
        study = client.patch("/api/v1/studies/1/assumptions", json={"changes": {"run.trials": MANY}}).json()
        scenario = client.post("/api/v1/studies/1/scenarios", json={"name": "Capped", "changes": {"growth.cap": 0.02}})
        waits = []
        for job in (study["job"], scenario.json()["job"]):
            while client.get(f"/api/v1/jobs/{job['id']}").json()["state"] != "done":
                waits.append(seconds(partial(client.get, "/studies/1/history")))
                time.sleep(0.1)
        print(f"A page while they run: {statistics.median(waits) * 1000:.0f} ms (median)")
        for page in PAGES:
            first, again = (
                seconds(lambda page=page: client.get(f"/studies/1/{page}").raise_for_status()) for _ in range(2)
            )
            print(f"{page}: {first * 1000:.0f} ms, then {again * 1000:.0f} ms")


def against_drawing(data: Dataset, large_claims: str, repeats: int = 3) -> None:
    model = setup_of(data, validate(KIND, with_changes(data.assumptions, {"run.large_claims": large_claims}))).model
    work = partial(run, data, MANY, large_claims), partial(draw_only, model, MANY)
    whole, drawing = map(min, zip(*([cpu_seconds(each) for each in work] for _ in range(repeats)), strict=True))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(
        f"{MANY:,} trials, large claims {large_claims}: {whole:.2f} s, or {whole / drawing:.1f} times the "
        f"{drawing:.2f} s of drawing their numbers. Peak memory of the process: {peak:.0f} MB"
    )


def main() -> None:
    paths = [path for path in sorted((folder("examples") / "dfa").iterdir()) if path.suffix != ".md"]
    data = read([SourceFile(path.name, path.read_bytes()) for path in paths], KIND.tables)
    first, *later = (cpu_seconds(partial(run, data, 1000)) for _ in range(6))
    print(f"1,000 trials: {min(later):.3f} s of CPU; {first:.3f} s for the first run of a process")

    for large_claims in ("expected", "drawn"):
        against_drawing(data, large_claims)
    pages()


if __name__ == "__main__":
    main()
