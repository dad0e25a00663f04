"""The example against the paper's distributions. Nine lines are fitted, so this is consistency, not proof."""

import csv
import io
import json

import numpy as np
import pytest

from app.studies.dfa import samples, trials
from app.studies.dfa.kind import KIND
from app.studies.dfa.outputs import BY_AGE, BY_LINE, OF_COMPANY, Selector
from app.studies.running import run_study
from tests.support.files import EXAMPLES, EXPECTED
from tests.support.formulas import assert_formulas_hold
from tests.support.insurers import SOURCES, example, projected, result, small


@pytest.mark.parametrize("changes", [{}, {"run.trials": 10_000, "run.seed": 7}])
def test_the_example_lands_in_the_bands(changes):
    run = result(example(changes))
    rows = csv.DictReader((EXPECTED / "dfa" / "distributions.csv").read_text().splitlines())
    paper = {(row["measure"], row["year"], row["statistic"]): float(row["value"]) for row in rows}
    for year, surplus in run.summary["surplus"].items():
        assert surplus["p50"] == pytest.approx(paper["surplus", year, "p50"], abs=15e6)
        assert surplus["p5"] == pytest.approx(paper["surplus", year, "p05"], abs=40e6)
        leverage = run.exhibit("iris").value("premium_to_surplus", year)
        assert leverage == pytest.approx(paper["premium_to_surplus", year, "p50"], rel=0.1)
        for ratio in ("net_loss_ratio", "combined_ratio", "operating_ratio"):
            assert run.exhibit("ratios").value(f"{ratio}_{year}", "p50") == pytest.approx(
                paper[ratio, year, "p50"], abs=0.02
            )


def test_capping_growth_lifts_mean_surplus_by_50_to_90_million(cli):
    def mean(*settings):
        status, out, err = cli("run", "dfa", EXAMPLES / "dfa", "--format", "json", *settings)
        assert status == 0
        assert "Simulating" in err
        return json.loads(out)["summary"]["surplus"]["2002"]["mean"]

    assert 50e6 < mean("--set", "growth.cap=0.02") - mean() < 90e6


def test_the_result_does_not_depend_on_who_computed_the_chunks_or_in_what_order():
    setup = example({"run.trials": 2500})
    data, given = setup.inputs.data, setup.given

    def shipped(index):
        np.savez(file := io.BytesIO(), **KIND.run.run_chunk(data, given, index))
        assert file.tell() < 2_000_000
        return dict(np.load(io.BytesIO(file.getvalue()), allow_pickle=False))

    chunks = [shipped(index) for index in (2, 1, 0)]
    assert run_study(KIND, data, given, chunks=reversed(chunks)) == result(setup)


def test_the_summary_is_that_of_the_trials():
    setup = example({"risk.ruin_level": 140e6})
    surplus, run = projected(setup).company["surplus"], result(setup)
    assert run.summary["ruin_probability"] == (surplus.min(axis=0) < 140e6).mean() > (surplus[-1] < 140e6).mean()
    final = run.summary["surplus"]["2002"]
    assert [final[name] for name in ("p5", "p50", "p95")] == pytest.approx(np.percentile(surplus[-1], [5, 50, 95]))
    tail = np.argsort(surplus[-1])[:10]
    assert run.summary["tvar"] == pytest.approx(setup.opening["surplus"] - surplus[-1, tail].mean())
    homeowners = projected(setup).lines["underwriting_gain"][:, 0].sum(axis=0)
    assert run.exhibit("capital").value("line_HMP", "co_tvar") == pytest.approx(
        homeowners.mean() - homeowners[tail].mean()
    )
    for key in ("capital", "tail_drivers"):
        assert run.exhibit(key).value("total", "co_tvar") == pytest.approx(
            surplus[-1].mean() - surplus[-1, tail].mean()
        )
    tax = projected(setup).company["tax"].sum(axis=0)
    assert run.exhibit("tail_drivers").value("tax", "mean") == pytest.approx(-tax.mean(), rel=1e-5)


def test_every_output_is_the_same_regenerated_as_left_by_the_run():
    setup = example({"run.trials": 1200})
    result(setup)
    wanted = [*map(Selector, OF_COMPANY), *(Selector(k, 9) for k in BY_LINE), *(Selector(k, 0, 1) for k in BY_AGE)]
    kept = samples.samples_of(setup, wanted)
    samples.forget()
    for selector, sample in samples.samples_of(setup, wanted).items():
        assert sample is not kept[selector]
        np.testing.assert_array_equal(sample, kept[selector])


BUSY = {
    "growth.cap": 0.03,
    "growth.by_line": {"wc": 0.1},
    "reinsurance.stop_loss.premium": 1e6,
    "company.capital": {"1999": -7e8},
    "investing.rebalance": True,
}
TREATIES = "line,quota_share,ceding_commission\nWC,1,0.3\nOL,0.2,0.3"
ACTUALS = "year,output,line,age,actual\n1998,Surplus,,,150000000\n1999,net_loss_ratio,Homeowners,New,90%"


@pytest.mark.parametrize(
    "setup",
    [
        example,
        lambda: example(BUSY | {"run.trials": 50}, treaties=TREATIES, actuals=ACTUALS),
        lambda: example({"run.years": 1, "run.trials": 1, "growth.by_state": {"TX": 0.3}}),
        lambda: example({f"random.{source}": False for source in SOURCES}),
        small,
        lambda: small({"growth.default": -1, "run.years": 6, "run.units": "millions", "run.trials": 3}),
    ],
)
def test_the_formulas_of_a_run_and_of_a_trial_hold(setup):
    setup = setup()
    run = result(setup)
    assert assert_formulas_hold(run, setup.inputs.data, setup.given) > 100
    trial = trials.open_trial(setup, run, run.summary["worst_trial"])
    assert assert_formulas_hold(trial, setup.inputs.data, setup.given) > 100
    assert min(trial.summary["surplus"].values()) == pytest.approx(run.summary["lowest_surplus"])
