"""Our kernels beside chainladder's, and the time an edit takes: `python -m benchmarks.methods`.

Each side starts from its own triangle in memory and is warmed up first. Times are the best of several, in CPU time.
"""

import itertools
import statistics
import time
import tracemalloc
import warnings
from collections.abc import Callable
from typing import Any

import chainladder as cl
import numpy as np

from app.engines.reserving import bootstrap, mack, methods, patterns
from app.engines.reserving.triangles import Floats, latest
from benchmarks.reserves import best_ms
from benchmarks.timing import fresh_client

DRAWS = 10_000


def our_four(triangle: Floats, premium: Floats) -> list[Floats]:
    used = patterns.pairs(triangle)
    factors = patterns.volume_weighted(triangle, used)
    amounts, to_ultimate = latest(triangle), methods.at_latest_age(triangle, patterns.to_ultimate(factors))
    cape_cod = premium * methods.cape_cod_ratios(amounts, to_ultimate, premium)
    return [
        methods.chain_ladder(amounts, to_ultimate),
        methods.bornhuetter_ferguson(amounts, to_ultimate, 0.7 * premium),
        methods.bornhuetter_ferguson(amounts, to_ultimate, cape_cod),
        mack.standard_errors(triangle, factors, used).total,
    ]


def their_four(triangle: Any, premium: Any) -> list[Floats]:
    developed = cl.Development(sigma_interpolation="mack").fit_transform(triangle)
    return [
        cl.Chainladder().fit(developed).ultimate_.values,
        cl.BornhuetterFerguson(0.7).fit(developed, sample_weight=premium).ultimate_.values,
        cl.CapeCod().fit(developed, sample_weight=premium).ultimate_.values,
        cl.MackChainladder().fit(developed).total_mack_std_err_.to_numpy(),
    ]


def their_bootstrap(triangle: Any) -> Floats:
    resampled = cl.BootstrapODPSample(n_sims=DRAWS, random_state=1).fit_transform(triangle)
    return np.asarray(cl.Chainladder().fit(resampled).ibnr_.sum("origin").values)


def as_array(triangle: Any) -> Floats:
    """The library stores a zero as missing; within the triangle it is a zero again."""
    return np.asarray(np.nan_to_num(triangle.set_backend("numpy").values[:, 0]) * triangle.nan_triangle)


def compare(name: str, target: int, ours: Callable[[], object], theirs: Callable[[], object], repeats: int) -> None:
    mine, other = best_ms(ours, repeats), best_ms(theirs, 3)
    print(f"{name}: {mine:.2f} ms against {other:.0f} ms, {other / mine:.0f} times (target {target})")


def kernels() -> None:
    one = cl.load_sample("friedland_us_industry_auto")
    paid, premium = one["Paid Claims"], one["Earned Premium"].latest_diagonal
    arrays = as_array(paid)[0], premium.values.ravel()
    for mine, other in zip(our_four(*arrays), their_four(paid, premium), strict=True):
        np.testing.assert_allclose(mine, other.ravel(), 1e-8)
    compare("Four methods, one triangle", 100, lambda: our_four(*arrays), lambda: their_four(paid, premium), 200)

    genins = cl.load_sample("genins")
    values = as_array(genins)[0]

    def our_bootstrap() -> object:
        return bootstrap.simulate(values, patterns.pairs(values), DRAWS, 1)

    compare(f"Bootstrap, {DRAWS:,} draws", 25, our_bootstrap, lambda: their_bootstrap(genins), 20)
    tracemalloc.start()
    our_bootstrap()
    print(f"  It allocates {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB at its peak (target 200 MB)")
    tracemalloc.stop()

    clrd = cl.load_sample("clrd")
    every, premiums = clrd["CumPaidLoss"], clrd["EarnedPremNet"].latest_diagonal
    batch = as_array(every), np.nan_to_num(premiums.set_backend("numpy").values[:, 0, :, 0])
    name = f"Four methods, all {len(batch[0])} triangles of clrd"
    compare(name, 20, lambda: our_four(*batch), lambda: their_four(every, premiums), 20)


def edits() -> None:
    """Every edit is new to the caches. Each is saved, recomputed, and answered with its page."""
    serial = itertools.count(1)
    page = "/studies/1/factors/net_paid"
    forms: dict[str, Callable[[int], tuple[str, dict[str, str]]]] = {
        "Typing a factor": lambda n: (f"{page}/typed", {"typed.12": f"1.{n + 100}"}),
        "Excluding a ratio, which reruns the bootstrap": lambda n: (
            f"{page}/ratio?excluded=true",
            {"ratio": f"{1992 + n % 5}:{12 + n // 5 % 3 * 12}"},
        ),
        "Reweighting": lambda n: ("/studies/1/methods/net", {"weight.paid": "50", "weight.bf_paid": str(n)}),
    }
    with fresh_client() as client:
        client.post("/api/v1/examples/reserves").raise_for_status()
        client.get(page).raise_for_status()
        for name, make in forms.items():
            times = []
            for url, form in map(make, itertools.islice(serial, 13)):
                start = time.perf_counter(), time.process_time()
                client.post(url, data=form).raise_for_status()
                times.append((time.perf_counter() - start[0], time.process_time() - start[1]))
            wall, cpu = (statistics.median(each) * 1000 for each in zip(*times, strict=True))
            print(f"{name} on HAM: {wall:.0f} ms, of which {cpu:.0f} ms CPU (median; target 100 ms)")


def main() -> None:
    edits()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        kernels()


if __name__ == "__main__":
    main()
