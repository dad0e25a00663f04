"""What must hold in every trial, and of the random numbers."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from app.engines.dfa.draws import draw
from app.engines.dfa.projection import draws_of_trial, project, project_chunk
from tests.support.files import EXAMPLES
from tests.support.insurers import SOURCES, example, projected

CLASSES = ["US government bonds", "Other bonds", "Common stock", "Affiliates", "Real estate", "Cash"]
TREATIES = """line,quota_share,ceding_commission,retention,limit,claim_cv,excess_cost,catastrophe_cost
HMP,0.4,0.3,20000,1000000,3,0.05,0.04
WC,1,0.25,,,,,
CAL,0,0,50000,500000,2,0.1,0"""
CHANGING = """line,quota_share,ceding_commission,retention,limit,claim_cv,excess_cost,first_year
HMP,0.4,0.3,2000,1000000,3,0.05,1990
HMP,0.1,0.2,50000,1000000,3,0.02,2000
WC,1,0.25,,,,,1999
WC,0,0,,,,,2001"""
UNCERTAIN = (EXAMPLES / "dfa" / "lines.csv").read_text().replace("payment_cv", "reserve_cv")
RISKY = """class,spread,default_rate,recovery,tax_exempt
US government bonds,0,0,0,no
Tax-exempt bonds,-0.01,0.05,0.5,yes
Other bonds,0.04,0.3,0.2,no"""
CHANGES = st.fixed_dictionaries(
    {"run.seed": st.integers(0, 10**6), "run.trials": st.just(150), "run.years": st.integers(1, 12)},
    optional={
        **{f"random.{source}": st.booleans() for source in SOURCES},
        "run.loss_exposure_basis": st.just("earned"),
        "growth.default": st.floats(-1, 0.5),
        "growth.by_state": st.just({"TX": 0.5, "OK": -1}),
        "interest.volatility": st.floats(0, 0.3),
        "catastrophe.mean_annual_industry_loss": st.floats(1e10, 1e12),
        "reinsurance.catastrophe.annual_limit": st.floats(0, 1e8),
        "reinsurance.catastrophe.premium": st.floats(0, 2e7),
        "reinsurance.stop_loss.premium": st.floats(0, 2e7),
        "run.large_claims": st.just("drawn"),
        "reinsurance.catastrophe.first_year": st.just(2000),
        "reinsurance.adverse_development": st.just({"retention": 1e5, "limit": 2e7, "premium": 3e6, "share": 0.8}),
        "correlation.losses": st.floats(-0.1, 1),
        "correlation.reserves": st.floats(0, 1),
        "investing.rebalance": st.booleans(),
        "investing.shares": st.just({"Other bonds": 0.5, "Common stock": 0.5}),
        "investing.sell_first": st.lists(st.sampled_from(CLASSES), max_size=3),
        "investing.new_bond_term": st.integers(1, 30),
        "company.capital": st.dictionaries(st.sampled_from(["1998", "1999", "2001"]), st.floats(-9e8, 9e8)),
        "tax.carry_forward_years": st.integers(0, 5),
        "balance_sheet.opening_tax_payable": st.floats(0, 1e7),
    },
)


@settings(max_examples=80, phases=[Phase.generate])
@given(
    CHANGES,
    st.sampled_from([{}, {"treaties": TREATIES, "bond_classes": RISKY}, {"treaties": CHANGING, "lines": UNCERTAIN}]),
)
def test_the_identities_hold_in_every_trial(changes, tables):
    setup = example(changes, **tables)
    projection = projected(setup)
    company = projection.company

    def rise(name):
        return np.diff(company[name], axis=0, prepend=setup.opening[name])

    def same(left, right):
        np.testing.assert_allclose(
            left, right, rtol=0, atol=1e-10 * company["liabilities"].max() + 1e-3, equal_nan=False
        )

    gains = ("underwriting_gain", "investment_income", "amortisation", "stock_gains", "realised_gains", "capital_added")
    same(rise("surplus"), sum(company[name] for name in gains) - company["default_losses"] - company["tax"])
    same(rise("reserves"), company["incurred_losses"] - company["paid_losses"])
    same(rise("unearned_premium"), company["net_written"] - company["net_earned"])
    recoveries = sum(company[f"{cover}_recoveries"] for cover in ("quota_share", "excess", "catastrophe", "stop_loss"))
    same(company["net_losses"], company["direct_losses"] - recoveries)
    for name, by_age in projection.ages.items():
        same(by_age.sum(axis=(1, 2)), company[name])
    assert min(company[name].min() for name in ("bonds", "common_stocks", "cash", "borrowed", "tax")) > -1e-3


# For each source, an output that it alone moves once the others named here are switched off.
WITNESS = {
    "interest": "short_rate",
    "inflation": "inflation",
    "cycle": "direct_written",
    "frequency": "ordinary_losses",
    "severity": "ordinary_losses",
    "catastrophes": "catastrophe_losses",
    "reserves": "development",
    "equities": "market_return",
    "defaults": "default_losses",
}


@pytest.mark.parametrize("source", SOURCES)
def test_a_switch_removes_its_own_randomness_and_shifts_no_other(source):
    off = {f"random.{each}": False for each in SOURCES} | {"run.trials": 200}
    assert np.ptp(projected(example(off)).company["surplus"], axis=1).max() < 1e-3
    assert np.ptp(projected(example(off | {f"random.{source}": True})).company[WITNESS[source]][0]) > 1e-3

    all_on, one_off = draw(example().model, 3), draw(example({f"random.{source}": False}).model, 3)
    assert np.array_equal(all_on.economy, one_off.economy)
    assert np.array_equal(all_on.lines, one_off.lines)
    assert np.array_equal(all_on.defaults, one_off.defaults) == (source != "defaults")
    assert source == "catastrophes" or np.array_equal(all_on.catastrophes[4].size, one_off.catastrophes[4].size)


def test_other_parameters_a_longer_horizon_and_reordered_lines_leave_the_numbers_in_place():
    base = projected(example())
    changed = projected(example({"catastrophe.events_per_year": 10}, bond_classes=RISKY))
    np.testing.assert_allclose(changed.company["ordinary_losses"], base.company["ordinary_losses"])
    np.testing.assert_allclose(
        projected(example({"run.years": 8})).company["surplus"][:5], base.company["surplus"], atol=1e-3
    )
    header, *rows = (EXAMPLES / "dfa" / "lines.csv").read_text().splitlines()
    reordered = projected(example(lines="\n".join([header, *reversed(rows)])))
    np.testing.assert_allclose(reordered.company["surplus"], base.company["surplus"], atol=1e-3)


def test_a_trial_is_the_same_alone_in_a_short_run_and_in_a_long_one():
    model = example().model
    whole = project_chunk(model, 2, 5000).company["surplus"]
    np.testing.assert_allclose(project_chunk(model, 2, 2040).company["surplus"], whole[:, :40], atol=1e-3)
    np.testing.assert_allclose(
        project(model, draws_of_trial(model, 2017)).company["surplus"][:, 0], whole[:, 17], atol=1e-3
    )
    assert not np.allclose(project_chunk(model, 1, 5000).company["surplus"], whole)
    assert not np.allclose(project_chunk(example({"run.seed": 2}).model, 2, 5000).company["surplus"], whole)


def test_focal_states_come_up_at_their_rates():
    model = example().model
    counts = np.bincount(np.concatenate([year.sort for year in draw(model, 0).catastrophes]), minlength=51)
    expected = model.events.rate * 5000
    assert (np.abs(counts - expected) < 4 * np.sqrt(expected)).all()
