"""Treaties, large claims, cash and reserve uncertainty, on invented insurers whose right figures are known."""

import numpy as np
import pytest

from app.engines.dfa.projection import draws_of_trial, project, project_chunk
from app.engines.dfa.risk import Distribution
from app.findings import InputError
from app.studies.dfa.inputs.setup import setup_of
from tests.support.formulas import assert_formulas_hold
from tests.support.insurers import SMALL, example, path_of, projected, result, small, steady

LAYER = "line,quota_share,retention,limit,claim_cv,excess_cost\nGL,0,250000,1000000000,4,0.209947"
LARGE_CLAIMS = {"run.large_claims": "drawn", "tax.rate": 0, "run.years": 1, "run.trials": 50_000}
LINES = SMALL["lines"].replace("catastrophe_share", "reserve_cv").replace("0.2,1", "0.2,0.25")
REVISED = {"random.reserves": True, "run.trials": 20_000, "run.years": 2}


def every_trial(setup, output):
    chunks = (project_chunk(setup.model, at, setup.given.run.trials) for at in range(setup.chunks))
    return np.hstack([each.company[output] for each in chunks])


def codes(setup):
    return [each.code for each in result(setup).findings]


def test_a_quota_share_with_no_commission_is_worse_in_every_trial():
    base, ceding = steady(), steady(treaties="line,quota_share\nGL,0.5")
    assert base.opening["surplus"] == ceding.opening["surplus"] == 5_450_000
    assert projected(base).company["surplus"][0] == pytest.approx(5_450_000 + 1_600_000 * 0.79)
    # It pays 2,500,000 for the unearned premium, loses 750,000 on underwriting, and earns 4% on 12,500,000.
    assert path_of(ceding, "ceded_written")[:2] == pytest.approx([7_500_000, 5_000_000])
    assert projected(ceding).company["surplus"][0] == pytest.approx(5_200_000)


def test_a_layer_that_is_never_reached_only_costs():
    setup = steady(treaties="line,quota_share,retention,limit,claim_cv,excess_cost\nGL,0,1e9,1e6,1,0.1")
    assert setup.opening["surplus"] == 5_450_000
    assert path_of(setup, "underwriting_gain")[0] == pytest.approx(0, abs=1)


@pytest.mark.parametrize(
    ("tables", "sd", "var", "tvar"),
    [({"treaties": LAYER}, 785_000, 363_000, 691_000), ({}, 2_710_000, None, 12_800_000)],
)
def test_drawn_claims_match_200_000_years_drawn_claim_by_claim(tables, sd, var, tvar):
    """A Poisson count with mean 100, and lognormal sizes with mean 65,000 and a coefficient of variation of 4."""
    setup = steady(LARGE_CLAIMS, claims=(0.01, 65_000), **tables)
    gain = Distribution(every_trial(setup, "surplus")[0] - 5_450_000)
    assert gain.mean().value == pytest.approx(1_600_000, abs=3 * gain.mean().error)
    assert gain.sd() == pytest.approx(sd, rel=0.01 if tables else 0.06)
    for measure, right in ((gain.value_at_risk(0.99, "low"), var), (gain.tail_value_at_risk(0.99, "low"), tvar)):
        assert right is None or -measure.value == pytest.approx(right, abs=3 * measure.error)


@pytest.mark.parametrize(("count", "retention", "limit"), [(2, 50_000, 100_000), (400, 20_000, 80_000)])
def test_few_claims_and_a_layer_that_many_reach_agree_with_drawing_every_claim(count, retention, limit):
    treaty = f"line,quota_share,retention,limit,claim_cv,excess_cost\nGL,0.2,{retention},{limit},2,0.1"
    setup = steady(LARGE_CLAIMS | {"run.trials": 10_000}, claims=(count / 10_000, 65_000), treaties=treaty)
    generator = np.random.default_rng(1)
    trial = np.repeat(np.arange(10_000), generator.poisson(count, 10_000))
    kept = 0.8 * generator.lognormal(np.log(65_000 / 5**0.5), np.log(5) ** 0.5, len(trial))
    right = np.bincount(trial, kept - np.clip(kept - retention, 0, limit), 10_000)
    net = every_trial(setup, "net_losses")[0]
    assert net.mean() == pytest.approx(right.mean(), abs=4 * right.std() * 2**0.5 / 100)
    assert np.percentile(net, [50, 90]) == pytest.approx(
        np.percentile(right, [50, 90]), rel=0.05 if count < 9 else 0.01
    )


def test_every_programme_meets_the_same_claims_and_a_trial_stands_alone():
    changes = LARGE_CLAIMS | {"run.trials": 100, "run.years": 3}
    bare, covered = (steady(changes, claims=(0.01, 65_000), **each) for each in ({}, {"treaties": LAYER}))
    company = projected(covered).company
    assert company["direct_losses"] == pytest.approx(projected(bare).company["direct_losses"])
    assert project(covered.model, draws_of_trial(covered.model, 17)).company["surplus"][:, 0] == pytest.approx(
        company["surplus"][:, 17]
    )
    assert "default-claim-cv" in codes(bare)


def test_cash_follows_the_short_rate_unless_told_otherwise():
    rising = {"interest": {"initial_rate": 0.04, "long_run_mean": 0.12, "speed": 1}, "random.interest": False}

    def yields(changes, **tables):
        setup = steady(rising | changes, **tables)
        return np.divide(path_of(setup, "investment_income")[:2], [15e6, path_of(setup, "cash")[0]])

    unstated = "class,type,statutory_value\nCash,cash,15000000"
    assert yields({}) == pytest.approx([0.04, 0.12])
    assert yields({}, investments=unstated) == pytest.approx([0.04, 0.12])
    assert yields({"investing.cash_floats": False}) == pytest.approx([0.04, 0.04])
    assert "cash-at-short-rate" in codes(steady(investments=unstated))


def test_terms_change_by_year_and_the_unearned_premium_goes_with_them():
    setup = small(treaties="line,quota_share,ceding_commission,first_year\nAuto,0,0,2032\nAuto,0.4,0.25,2031")
    assert path_of(setup, "net_written") == pytest.approx([1e6, 600_000 - 200_000, 1e6 + 200_000])
    assert path_of(setup, "net_losses") == pytest.approx([600_000, 360_000, 600_000])
    assert path_of(setup, "expenses") == pytest.approx([200_000, 200_000 - 150_000, 200_000 + 50_000])
    cover = {"attachment_loss_ratio": 0.5, "limit": 30_000, "first_year": 2031, "limit_from": {"2032": 70_000}}
    assert path_of(small({"reinsurance.stop_loss": cover}), "stop_loss_recoveries") == [0, 30_000, 70_000]


@pytest.mark.parametrize(
    ("changes", "first_year"),
    [
        ({}, 2029),
        ({"balance_sheet.stated_surplus": 1_350_000}, ""),
        ({"reinsurance.opening.quota_share.auto": 0.5}, ""),
    ],
)
def test_the_opening_sheet_is_net_of_a_treaty_already_in_force(changes, first_year):
    setup = small(changes, treaties=f"line,quota_share,first_year\nAuto,0.5,{first_year}")
    assert setup.opening["surplus"] == 1_350_000
    assert path_of(setup, "net_written")[0] == pytest.approx(500_000)
    assert assert_formulas_hold(result(setup), setup.inputs.data, setup.given)


def test_dropping_a_cover_leaves_the_examples_opening_sheet():
    assert example({"reinsurance.catastrophe.limit": 0}).opening == example().opening


def test_a_run_stored_by_the_first_release_keeps_its_rules():
    setup = steady(treaties="line,quota_share\nGL,0.5", investments="class,type,statutory_value\nCash,cash,15000000")
    stored = setup_of(setup.inputs.data, setup.given, first_rules=True)
    assert stored.opening["surplus"] == 7_950_000
    assert not projected(stored).company["investment_income"].any()


def test_an_adverse_development_cover_is_booked_at_once_and_collected_as_claims_are_paid():
    cover = {"retention": 50_000, "limit": 200_000, "share": 0.5, "premium": 30_000}
    reserves = "line,reserve,deficiency\nAuto,400000,300000"
    bare, setup = small(reserves=reserves), small({"reinsurance.adverse_development": cover}, reserves=reserves)
    assert setup.opening == bare.opening
    assert path_of(setup, "development") == pytest.approx([200_000, 0, 0], abs=1e-6)
    # 500,000 is paid in the first year, which is 50,000 into the layer.
    assert np.subtract(path_of(bare, "paid_losses"), path_of(setup, "paid_losses")) == pytest.approx(
        [25_000, 75_000, 0]
    )
    assert np.subtract(path_of(setup, "surplus"), path_of(bare, "surplus")) == pytest.approx([70_000] * 3)
    assert assert_formulas_hold(result(setup), setup.inputs.data, setup.given)


def test_opening_reserves_come_to_their_stated_variation_and_a_cover_cuts_it_off():
    developed = every_trial(small(REVISED, lines=LINES), "development").sum(axis=0)
    assert developed.mean() == pytest.approx(0, abs=3 * 100_000 / 20_000**0.5)
    assert developed.std() == pytest.approx(100_000, rel=0.02)
    covered = small(REVISED | {"reinsurance.adverse_development": {"retention": 40_000, "limit": 1e9}}, lines=LINES)
    assert every_trial(covered, "development").sum(axis=0) == pytest.approx(np.minimum(developed, 40_000), abs=1e-6)


def test_a_risk_left_at_zero_is_named():
    named = [each.message for each in result(steady()).findings if each.code == "risk-at-zero"]
    assert [each.split(" have ")[0] for each in named[:2]] == ["The reserves of GL", "The losses of GL"]
    assert "claim inflation, the underwriting cycle" in named[2]
    assert "risk-at-zero" not in codes(small(REVISED | {"run.trials": 10}, lines=LINES))


def test_a_line_may_be_premium_and_a_loss_ratio():
    tables = {
        "business": None,
        "premiums": "line,premium,loss_ratio,loss_ratio_sd,mean_claim\nAuto,1000000,0.6,0.15,2000",
    }
    setup = small({"growth.default": 0.1}, **tables)
    assert setup.opening["surplus"] == pytest.approx(1_100_000)
    assert path_of(setup, "net_losses")[0] == pytest.approx(0.6 * 1_050_000)
    assert assert_formulas_hold(result(setup), setup.inputs.data, setup.given)
    inflating = small(lines=SMALL["lines"].replace("flat,0,", "flat,0.08,"), **tables)
    assert path_of(inflating, "net_loss_ratio") == pytest.approx([0.6] * 3)
    for claims in ("expected", "drawn"):
        changes = {"random.frequency": True, "run.trials": 1000, "run.years": 20, "run.large_claims": claims}
        ratios = projected(small(changes | {"run.claim_cv": 2}, **tables)).company["net_loss_ratio"]
        assert (ratios.mean(), ratios.std()) == pytest.approx((0.6, 0.15), rel=0.02)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"premiums": "line,premium,loss_ratio\nAuto,1,0.6"}, "also in the table"),
        ({"business": None}, "is missing"),
        ({"treaties": "line,quota_share,first_year\nAuto,0.1,2030\nAuto,0.2,"}, "same thing"),
        (
            {
                "business": None,
                "premiums": "line,premium,loss_ratio\nAuto,1,0.6",
                "treaties": LAYER.replace("GL", "Auto"),
            },
            "mean claim",
        ),
    ],
)
def test_impossible_terms_are_refused(tables, message):
    with pytest.raises(InputError, match=message):
        small(**tables)


def test_the_control_level_grows_with_premium_reserves_and_assets():
    changes = {"rbc": {"acl": 500_000, "adjustment": -50_000}, "growth.default": 0.1, "company.capital": {"2031": -6e5}}
    setup = small(changes)
    reserves, assets = 315_000 + 400_000 * 2 / 7, 2e6 + 880_000 - 315_000 - 400_000 * 5 / 7
    level = 500_000 * (0.35 * 1.1 + 0.45 * reserves / 400_000 + 0.2 * assets / 2e6)
    assert path_of(setup, "acl_rbc")[0] == pytest.approx(level)
    assert path_of(setup, "rbc_ratio")[0] == pytest.approx((1_300_000 - 50_000) / level)
    run = result(setup)  # adjusted capital falls to 870,000 in 2031, against a level of about 570,000
    assert run.summary["action_levels"]["company_action"] == {"2030": 0, "2031": 1, "2032": 1}
    assert run.summary["action_levels"]["authorized_control"]["2032"] == 0
    assert "not the NAIC's formula" in run.exhibit("action_levels").notes[0]
    assert assert_formulas_hold(run, setup.inputs.data, setup.given)
