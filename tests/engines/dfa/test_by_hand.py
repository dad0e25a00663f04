"""Each part of the model on an insurer small enough to work by hand: see `SMALL`."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from app.engines.dfa.reinsurance import excess_share
from tests.support.insurers import SMALL, path_of, projected, small

LINES = "line,opening_phase,inflation_intercept,inflation_slope,inflation_sd,commission,inflation_in_reserves,ulae\n"
STATES = "state,lowest_rate_factor,highest_rate_factor,lag_years\n"
CLASSES = "class,spread,default_rate,recovery,tax_exempt\n"
BONDS = "class,first_maturity,statutory_value,par_value,coupon\n"
HOLDINGS = "class,type,statutory_value,beta,income_yield\n"
TWO_STATES = {
    "states": STATES + "FL,0.5,2,0\nOH,0.5,2,0",
    "state_business": "state,weight,market_share\nFL,25,0.02\nOH,75,0.01",
}
STORMS = {
    "catastrophe.events_per_year": 2,
    "catastrophe.mean_annual_industry_loss": 20e6,
    "catastrophe.threshold": 1e6,
    "catastrophe.log_sd": 1,
    "catastrophe.focal_state_share": 0.8,
}


def test_a_level_book_earns_its_margin_and_pays_on_its_pattern():
    setup = small()
    assert setup.opening["surplus"] == 1_100_000
    assert path_of(setup, "surplus") == pytest.approx([1_300_000, 1_500_000, 1_700_000])
    # The opening 400,000 runs off as 0.5 : 0.2, the shares unpaid after one and two years.
    assert path_of(setup, "paid_losses") == pytest.approx(
        [300_000 + 400_000 * 5 / 7, 480_000 + 400_000 * 2 / 7, 600_000]
    )
    assert path_of(setup, "combined_ratio") == pytest.approx([0.8] * 3)


def test_losses_follow_earned_exposures_unless_written_is_chosen():
    assert path_of(small({"growth.default": 0.1}), "net_losses")[0] == pytest.approx(1050 * 600)
    assert path_of(small({"growth.default": 0.1, "run.loss_exposure_basis": "written"}), "net_losses")[
        0
    ] == pytest.approx(660_000)


def test_a_rate_change_is_held_to_the_limit_and_part_of_it_waits():
    tables = {"states": STATES + "CA,0.9,1.06,0.5", "state_business": "state,weight,market_share\nCA,1,0"}
    setup = small(lines=LINES + "Auto,flat,0.1,0,0,0.2,0.04,0", **tables)
    assert projected(setup).lines["rate_change"][:, 0, 0] == pytest.approx([0.25 * 0.06 + 0.75 * 0.04, 0.06, 0.06])
    cuts = small({"cycle.price_shift": [-0.2]}, **tables)
    assert projected(cuts).lines["rate_change"][:, 0, 0] == pytest.approx([-0.075, -0.1, -0.1])


def test_the_cycle_moves_by_its_matrix_and_growth_costs_rate():
    cycle = {"phases": ["flat", "hard"], "transition": [[0.7, 0.3], [0.4, 0.6]], "price_shift": [0, 0.1]}
    changes = {"cycle": cycle | {"growth_slope": [0.5, 0]}, "growth.default": 0.1, "run.trials": 1000}
    hard = np.array([0.3, 0.39, 0.417])
    assert projected(small(changes)).lines["rate_change"][:, 0, 0] == pytest.approx(0.1 * hard - 0.05 * (1 - hard))
    drawn = projected(small(changes | {"random.cycle": True})).lines["rate_change"][:, 0]
    assert np.unique(drawn.round(9)).tolist() == [-0.05, 0.1]
    assert (drawn > 0).mean(axis=1) == pytest.approx(hard, abs=0.045)


def test_unexpected_inflation_and_a_deficiency_develop_the_reserves():
    setup = small(lines=LINES + "Auto,flat,0.1,0,0,0.2,0,0")
    later = 440_000 * 2 / 7
    assert path_of(setup, "development")[:2] == pytest.approx([40_000, 0.1 * (later + 330_000)])
    assert path_of(setup, "two_year_development")[1] == pytest.approx((40_000 + 0.1 * later) / 1_100_000)
    short = small(reserves="line,accident_year,reserve,deficiency\nAuto,2029,300000,50000\nAuto,2020,100000,0")
    assert path_of(short, "development") == pytest.approx([50_000, 0, 0], abs=1e-6)
    assert path_of(short, "paid_losses")[0] == pytest.approx(300_000 + 350_000 * 0.6 + 100_000)


def test_a_quota_share_cedes_premium_and_losses_for_a_commission():
    setup = small(treaties="line,quota_share,ceding_commission,first_year\nAuto,0.25,0.3,2029")
    assert path_of(setup, "underwriting_gain")[0] == pytest.approx(750_000 - 450_000 - 200_000 + 75_000)
    assert path_of(setup, "ceded_loss_ratio")[0] == pytest.approx(0.6)
    assert path_of(setup, "surplus_aid")[0] == pytest.approx(0.3 * 125_000 / (1_225_000 + 175_000))


@pytest.mark.parametrize(
    ("mean", "cv", "retention", "limit"), [(2098, 3, 5e5, 26e6), (6000, 1, 5000, 1e4), (6000, 2, 0, 1e4)]
)
def test_the_excess_layer_takes_its_share_of_loss_and_not_of_claims(mean, cv, retention, limit):
    sigma = math.sqrt(math.log(1 + cv**2))
    claims = stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))
    expected = integrate.quad(claims.sf, retention, retention + limit, limit=500)[0] / mean
    assert excess_share(np.array([float(mean)]), cv, retention, limit)[0] == pytest.approx(expected, abs=1e-6, rel=0)


def test_excess_of_loss_applies_to_the_claim_that_the_quota_share_leaves():
    treaty = "line,quota_share,retention,limit,claim_cv,excess_cost,first_year\nAuto,0.5,2000,5000,0,0.1,2029"
    setup = small(treaties=treaty)
    assert path_of(setup, "excess_recoveries")[0] == pytest.approx(100 * (3000 - 2000), rel=1e-5)
    assert path_of(setup, "net_written")[0] == pytest.approx(400_000)


def test_stop_loss_attaches_on_net_premium_and_stops_at_its_limit():
    cover = {"attachment_loss_ratio": 0.5, "limit": 1e6, "premium": 20_000}
    assert path_of(small({"reinsurance.stop_loss": cover}), "stop_loss_recoveries")[0] == pytest.approx(
        600_000 - 490_000
    )
    assert path_of(small({"reinsurance.stop_loss": cover | {"limit": 30_000}}), "net_losses")[0] == pytest.approx(
        570_000
    )
    assert path_of(small({"reinsurance.stop_loss": cover | {"limit": 0}}), "net_earned")[0] == pytest.approx(1e6)


def test_catastrophes_spread_from_their_focal_state_by_market_share():
    assert path_of(small(STORMS, **TWO_STATES), "catastrophe_losses")[0] == pytest.approx(20e6 * 0.015)
    states = "state,lowest_rate_factor,highest_rate_factor,lag_years,events_per_year\nFL,0.5,2,0,2\nOH,0.5,2,0,0"
    florida = TWO_STATES | {"states": states}
    assert path_of(small(STORMS, **florida), "catastrophe_losses")[0] == pytest.approx(
        20e6 * (0.8 * 0.02 + 0.2 * 0.015)
    )
    placed = small(STORMS, contagion="focal_state,state,share\nFL,OH,0.2", **florida)
    assert path_of(placed, "catastrophe_losses")[0] == pytest.approx(20e6 * (0.8 * 0.02 + 0.2 * 0.01))


def test_growth_in_a_state_raises_the_book_and_that_states_catastrophes():
    setup = small(STORMS | {"growth.by_state": {"fl": 0.4}}, **TWO_STATES)
    assert setup.model.book.exposures.sum(axis=(1, 2)).tolist() == [1000, 750 + 350, 750 + 490, 750 + 686]
    assert path_of(setup, "catastrophe_losses")[0] == pytest.approx(20e6 * (0.028 + 0.01) / 2)
    capped = small({"growth.cap": 0.2}, state_growth="state,year,growth\nFL,2031,0.4", **TWO_STATES)
    assert capped.model.book.exposures.sum(axis=(1, 2)).tolist() == [1000, 1000, 1050, 1050]


ELT = "EventID,Rate,PerspValue,StdDevI,StdDevC,ExpValue\n7,0.5,400000,100000,50000,1000000\n8,1.5,100000,50000,0,"


@pytest.mark.parametrize(("changes", "tables"), [(STORMS, TWO_STATES), ({}, {"event_losses": ELT})])
def test_drawn_catastrophes_and_recoveries_average_to_their_closed_forms(changes, tables):
    changes = changes | {"reinsurance.catastrophe": {"retention": 120_000, "limit": 300_000}, "run.years": 40}
    drawn = projected(small(changes | {"random.catastrophes": True, "run.trials": 1000}, **tables)).company
    for output in ("catastrophe_losses", "catastrophe_recoveries"):
        error = drawn[output].std() / 200
        assert drawn[output].mean() == pytest.approx(path_of(small(changes, **tables), output)[0], abs=3.5 * error)
        assert 0 < error < 0.02 * drawn[output].mean()


def test_an_event_loss_table_replaces_the_built_in_model_and_the_cover_pays_by_event():
    changes = STORMS | {"random.catastrophes": True, "run.trials": 1000}
    changes["reinsurance.catastrophe"] = {"retention": 100_000, "limit": 250_000, "annual_limit": 600_000}
    company = projected(small(changes, event_losses="event,rate,mean_loss\nStorm,1,500000", **TWO_STATES)).company
    count = company["catastrophe_losses"] / 500_000
    assert count == pytest.approx(count.round())
    assert (count == 0).mean() == pytest.approx(math.exp(-1), abs=0.03)
    assert company["catastrophe_recoveries"] == pytest.approx(np.minimum(250_000 * count, 600_000))


def test_a_bond_amortises_is_priced_on_the_curve_and_matures_without_income():
    setup = small(
        {"investing.shares": {"Cash": 1}},
        bond_classes=CLASSES + "B,0.01,0,0,no",
        bonds=BONDS + "B,2,980000,1000000,0.04",
    )
    assert setup.opening["bonds_market"] == pytest.approx(40_000 * math.exp(-0.06) + 1_040_000 * math.exp(-0.12))
    assert path_of(setup, "bonds") == pytest.approx([990_000, 0, 0])
    assert path_of(setup, "bonds_market")[0] == pytest.approx(1_040_000 * math.exp(-0.06))
    assert path_of(setup, "net_income") == pytest.approx([250_000, 250_000, 200_000])


def test_new_money_buys_bonds_at_par():
    setup = small({"investing.shares": {"B": 1}, "investing.new_bond_term": 2}, bond_classes=CLASSES + "B,0,0,0,no")
    first = 800_000 - 300_000 - 400_000 * 5 / 7
    assert path_of(setup, "investment_income")[1] == pytest.approx(first * math.expm1(0.05))
    assert path_of(setup, "bonds_market") == pytest.approx(path_of(setup, "bonds"))
    assert path_of(setup, "principal_received") == pytest.approx([0, 0, first])


def test_defaults_lose_what_is_not_recovered():
    tables = {"bond_classes": CLASSES + "B,0,0.1,0.4,no", "bonds": BONDS + "B,5,1000000,1000000,0"}
    assert path_of(small({"investing.shares": {"Cash": 1}}, **tables), "default_losses") == pytest.approx(
        [60_000, 54_000, 48_600]
    )
    drawn = projected(small({"random.defaults": True, "run.trials": 1000}, **tables)).company["default_losses"][0]
    assert set(drawn.round()) == {0, 600_000}
    assert (drawn > 0).mean() == pytest.approx(0.1, abs=0.03)


STOCK = HOLDINGS + "Cash,cash,1000000,,0\nStock,common,1000000,0.5,0.02"


def test_stocks_grow_by_their_beta_and_pay_dividends_on_top():
    setup = small(investments=STOCK)
    assert path_of(setup, "stock_gains")[0] == pytest.approx(1e6 * (0.05 + 0.5 * 0.085))
    assert path_of(setup, "investment_income")[0] == pytest.approx(20_000)


def test_a_shortfall_sells_pro_rata_or_in_the_order_chosen_and_then_borrows():
    flow, stock = 820_000 - 300_000 - 400_000 * 5 / 7, 1_092_500

    def after(paid_out, **investing):
        setup = small({"company.capital": {"2030": -flow - paid_out}, "investing": investing}, investments=STOCK)
        return [path_of(setup, name)[0] for name in ("cash", "common_stocks", "borrowed")]

    assert after(209_250) == pytest.approx([900_000, 0.9 * stock, 0])
    assert after(209_250, sell_first=["stock"]) == pytest.approx([1e6, stock - 209_250, 0])
    assert after(1_200_000, sell_first=["Cash"]) == pytest.approx([0, stock - 200_000, 0], abs=1e-6)
    assert after(2_500_000) == pytest.approx([0, 0, 1_500_000 - stock], abs=1e-6)
    assert after(92_500, rebalance=True, shares={"Cash": 0.25, "Stock": 0.75}) == pytest.approx([500_000, 1_500_000, 0])


def test_selling_bonds_realises_the_gap_to_market():
    changes = {"company.capital": {"2030": -5e6}}
    setup = small(changes, bond_classes=CLASSES + "B,0,0,0,no", bonds=BONDS + "B,2,1000000,1000000,0")
    assert path_of(setup, "realised_gains")[0] == pytest.approx(1e6 * math.expm1(-0.05))


def test_tax_has_its_offsets_and_shelters():
    tables = {
        "bond_classes": CLASSES + "B,0,0,0,yes",
        "bonds": BONDS + "B,9,1000000,1000000,0.04",
        "investments": STOCK,
    }
    setup = small({"tax": {"rate": 0.21}, "growth.default": 0.1}, **tables)
    gain, reserves = 1_050_000 - 630_000 - 220_000, 315_000 + 400_000 * 2 / 7
    taxable = gain + 60_000 - 0.75 * (40_000 + 0.5 * 20_000) + 0.2 * 50_000 + 0.1 * (reserves - 400_000)
    assert path_of(setup, "tax")[0] == pytest.approx(0.21 * taxable)


@pytest.mark.parametrize(
    ("years", "taxed"), [(0, [0, 200_000, 200_000]), (1, [0, 0, 200_000]), (20, [0, 0, 100_000 - 40_000])]
)
def test_tax_losses_carry_forward_until_they_expire(years, taxed):
    tax = {"rate": 0.5, "reserve_discount": 0, "carry_forward_years": years, "opening_loss": 40_000}
    setup = small({"tax": tax, "company.one_off_expenses": {"2030": 500_000}})
    assert path_of(setup, "tax") == pytest.approx([0.5 * each for each in taxed], abs=1e-6)


def test_frequency_and_severity_have_the_stated_spread_and_correlations():
    tables = {
        name: text + "\n" + "\n".join(text.splitlines()[1:]).replace("Auto", "Home")
        for name, text in SMALL.items()
        if name != "investments"
    }
    changes = {"random.frequency": True, "run.trials": 1000, "run.years": 20}

    def losses(more, **extra):
        drawn = projected(small(changes | more, **tables, **extra)).ages["direct_losses"]
        return drawn.transpose(1, 2, 0, 3).reshape(2, 3, -1)

    alone = losses({})
    assert (alone[0, 2].mean(), alone[0, 2].std()) == pytest.approx((420_000, 42_000), rel=0.015)
    assert np.corrcoef(alone[0, 2], alone[1, 2])[0, 1] == pytest.approx(0, abs=0.025)
    together = np.log(losses({"correlation.losses": 0.6, "correlation.ages": 0.3}))
    assert np.corrcoef(together.reshape(6, -1))[0, [1, 3, 4]] == pytest.approx([0.3, 0.6, 0.18], abs=0.025)
    paired = np.log(losses({"correlation.losses": 0.6}, correlations="line,other_line,losses\nHome,Auto,-0.4"))
    assert np.corrcoef(paired[0, 0], paired[1, 0])[0, 1] == pytest.approx(-0.4, abs=0.025)
