"""What a user meets with tables of their own."""

import pytest

from app.exhibits.formats import show
from app.findings import InputError
from app.studies.dfa.exploring import explore
from app.studies.dfa.outputs import Selector
from tests.support.formulas import assert_formulas_hold
from tests.support.insurers import SMALL, example, path_of, result, small

NO_YEAR = {"run.first_year": None}
PLAN, RESERVES = "line,year,growth\nAuto,2031,0\nAuto,2032,0", "line,accident_year,reserve\nAuto,2030,400000"
EMPTY = SMALL["business"].replace(",200,", ",0,").replace(",100,", ",0,").replace(",700,", ",0,")


def codes(setup):
    return [each.code for each in setup.findings]


@pytest.mark.parametrize("tables", [{"plan": PLAN}, {"reserves": RESERVES}, {"plan": PLAN, "reserves": RESERVES}])
def test_the_first_year_is_read_from_the_tables_and_announced(tables):
    setup = small(NO_YEAR, **tables)
    assert setup.model.years == (2031, 2032, 2033)
    assert "first-year-implied" in codes(setup)


@pytest.mark.parametrize("tables", [{}, {"plan": PLAN, "reserves": RESERVES.replace("2030", "2028")}])
def test_a_first_year_in_doubt_is_asked_for(tables):
    with pytest.raises(InputError) as refusal:
        small(NO_YEAR, **tables)
    assert refusal.value.findings[0].field == "run.first_year"


def test_a_line_is_launched_with_added_exposures():
    assert "growth-from-nothing" in codes(small({"growth.default": 0.1}, business=EMPTY))
    plan, events = (
        "line,year,growth,added_exposures\nAuto,2031,,500\nAuto,2032,0.2,",
        "event,rate,mean_loss\nA,0.1,1000",
    )
    setup = small(business=EMPTY, plan=plan, event_losses=events)
    assert path_of(setup, "direct_written") == pytest.approx([0, 500_000, 600_000])
    assert path_of(setup, "catastrophe_losses") == pytest.approx([0, 100, 120])
    assert assert_formulas_hold(result(setup), setup.inputs.data, setup.given)


def test_a_rate_and_a_severity_in_different_units_are_noticed():
    assert "odd-loss-ratio" not in codes(small()) + codes(example())
    assert "odd-loss-ratio" in codes(small(business=SMALL["business"].replace(",1000,", ",1,")))


def test_a_cover_that_costs_nothing_is_noticed():
    cover = {"reinsurance.stop_loss.limit": 1e5}
    assert "free-cover" in codes(small(cover))
    assert "free-cover" not in codes(small(cover | {"reinsurance.stop_loss.premium": 1e4})) + codes(example())


def test_recoveries_are_not_set_over_the_ceded_premium_of_other_lines():
    setup = example({"run.trials": 20})
    company = explore(setup, Selector("ceded_loss_ratio"))
    assert company.years[0].mean is None
    assert "cede no premium" in company.answer
    assert explore(setup, Selector("ceded_loss_ratio", setup.inputs.lines.find("HMP"))).years[0].mean > 0


def test_what_no_trial_shows_has_a_bound_and_no_error_of_zero():
    surplus = result(small({"run.trials": 300, "random.frequency": True})).exhibit("surplus")
    assert (surplus.value("2030", "ruin"), surplus.value("2030", "ruin_error")) == (0, None)
    assert "below 0.99%" in surplus.notes[-1]  # the rule of three


def test_simulated_amounts_are_shown_without_digits_that_are_noise():
    noisy = result(example({"run.trials": 20})).key_figures[1]
    assert show(noisy.value, noisy.format) == f"{round(noisy.value, -3):,.0f}"
    assert result(small()).key_figures[1].format == "amount"


def test_rates_answer_to_the_shrinking_achieved_and_not_that_planned():
    setup = small({"growth.default": -1, "cycle.growth_slope": [0.25]})
    renewed = 200 * 0.5 + 100 * 0.7 + 700 * 0.9  # of 1,000
    assert path_of(setup, "direct_written")[0] == pytest.approx(renewed * 1000 * (1 + 0.25 * 0.2))
