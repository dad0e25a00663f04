import pytest

from app.findings import InputError
from tests.support.files import EXAMPLES
from tests.support.insurers import SMALL, example, result, small


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"cycle.transition.2": [0, 0, 0.7, 0.2]}, "cycle.transition.2", "sum to 0.9"),
        ({"cycle.transition.1": [0.5, 0.5]}, "cycle.transition.1", "4 phases"),
        ({"cycle.price_shift": [0]}, "cycle.price_shift", "4 phases"),
        ({"run.trials": 500_001}, "run.trials", "500000"),
        ({"run.trials": 0}, "run.trials", "1"),
        ({"run.trials": 500_000, "run.years": 10}, "run.trials", "250,000"),
        ({"growth.by_state": {"ZZ": 0.1}}, "growth.by_state", "no state “ZZ”"),
        ({"growth.by_line": {"Marine": 0.1}}, "growth.by_line", "no line “Marine”"),
        ({"correlation.losses": -0.5}, "correlation.losses", "positive semi-definite"),
        ({"investing.shares": {"Cash": 0.9}}, "investing.shares", "90.0%"),
        ({"investing.sell_first": ["Gold"]}, "investing.sell_first", "“Gold”"),
        ({"company.capital": {"soon": 1}}, "company.capital", "not a year"),
        ({"catastrophe.mean_annual_industry_loss": 1e6}, "catastrophe.mean_annual_industry_loss", "smallest"),
        ({"catastrophe.events_per_year": 0.5}, "catastrophe.events_per_year", "0.6667"),
        ({"interest.market_price_of_risk": -0.5}, "interest.market_price_of_risk", "more than zero"),
    ],
)
def test_an_impossible_assumption_is_refused_by_field(changes, field, cause):
    with pytest.raises(InputError) as refusal:
        example(changes)
    assert [(each.field, cause in each.message) for each in refusal.value.findings] == [(field, True)]


@pytest.mark.parametrize(
    ("table", "text", "row", "field", "cause"),
    [
        ("business", SMALL["business"].replace("new,200", "new,-200"), 2, "exposures", "at least 0"),
        ("business", SMALL["business"].replace("later_renewal", "old"), 4, "age", "no age of business “old”"),
        ("business", SMALL["business"].replace("later_renewal", "NEW"), 4, "age", "earlier row"),
        ("business", SMALL["business"].rpartition("\n")[0], None, "age", "Auto later_renewal"),
        ("lines", SMALL["lines"].replace(",flat", ",soft"), 2, "opening_phase", "“soft”"),
        ("payout", SMALL["payout"].replace("0.3", "0.8"), 2, "share_paid", "150.00%"),
        ("payout", SMALL["payout"].replace("Auto,3", "Auto,4"), 4, "development_year", "1, 2, 3"),
        ("reserves", "line,accident_year,reserve\nAuto,2030,5", 2, "accident_year", "not before"),
        ("reserves", "line,reserve\nAuto,-5", 2, "reserve", "negative"),
        ("treaties", "line,quota_share,retention,limit\nAuto,0,1,2", 2, "claim_cv", "needs this"),
        ("investments", "class,type,statutory_value\nShares,common,5", 2, "beta", "needs a beta"),
        ("bonds", "class,first_maturity,statutory_value,par_value,coupon\nB,1,1,1,0", 2, "class", "no bond class"),
        ("event_losses", "event,rate,mean_loss,exposed_value\n1,0.1,9,5", 2, "exposed_value", "below the mean"),
        ("event_losses", "event,rate,mean_loss,line\n1,0.1,9,Auto\n1,0.2,9,", 3, "rate", "another rate"),
        ("actuals", "year,output,line,actual\n2030,surplus,Auto,1", 2, "output", "as a whole"),
    ],
)
def test_an_impossible_cell_is_refused_with_its_place(table, text, row, field, cause):
    with pytest.raises(InputError) as refusal:
        small(**{table: text})
    finding = refusal.value.findings[0]
    assert (finding.file, finding.row, finding.field) == (f"{table}.csv", row, field)
    assert cause in finding.message
    assert finding.remedy


def test_the_command_refuses_without_a_traceback(cli):
    status, out, err = cli("run", "dfa", EXAMPLES / "dfa", "--set", "run.trials=1000000")
    assert (status, out) == (2, "")
    assert "run.trials" in err
    assert "Traceback" not in err


def test_what_is_filled_in_or_left_out_is_said():
    changes = {"run.years": 6, "company.capital": {"2010": 1}, "balance_sheet.stated_surplus": 157e6, "run.trials": 10}
    codes = {finding.code for finding in result(example(changes | {"growth.by_state": {"AK": 0.1}})).findings}
    expected = {"plan-silent", "year-not-projected", "opening-surplus", "growth-from-nothing"}
    assert codes == expected | {"thin-tail", "expected-excess"}
    assert {finding.code for finding in result(small()).findings} == {"no-states", "no-catastrophes"}
    assert "grow by 500%" in result(small(plan="line,2030,2031,2032\nAuto,5,0,0")).findings[0].message


def test_a_projection_that_overflows_is_refused():
    with pytest.raises(InputError, match="grows beyond"):
        result(small({"growth.default": 5, "run.years": 40}))
