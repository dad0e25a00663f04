"""Books small enough to work by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.findings import InputError
from tests.support.health import checked_run, codes, health_files

LAGS = "duration_months,specific,aggregate\n0,0.1,0\n1,0.4,0\n2,0.7,0.5\n3,1,1\n"
PREMIUM = "underwriting_month,annualized_premium\n2020-01,1000\n2020-02,2000\n2020-03,3000\n"
LISTING = """underwriting_month,payment_date,amount
2020-01,2020-01-31,50
2020-01,2020-02-01,100
2020-01,2020-02-15,50
2020-01,2020-03-10,200
2020-02,2020-02-20,100
2020-02,2020-03-31,300
2020-03,2020-03-05,120
"""
BOTH = """underwriting_month,coverage,annualized_premium,paid_claims
2020-01,Spec,1000,400
2020-01,Agg,200,10
2020-03,Spec,3000,120
2020-03,Agg,600,0
"""


def run(changes=None, **tables):
    settled = {"expense_loads.commission": 0.5, "policy_term_months": 2, **(changes or {})}
    files = health_files(**{"experience": PREMIUM, "lag_factors": LAGS, "payments": LISTING, **tables})
    return checked_run("stop-loss", files, settled)


def refusal(changes=None, **tables):
    with pytest.raises(InputError) as raised:
        run(changes, **tables)
    return raised.value.findings[0]


def test_a_listing_replaces_the_paid_column():
    summary = run().summary
    assert summary["valuation_date"] == "2020-03-31"
    assert summary["paid_claims"] == 920
    assert summary["remaining_claims"] == pytest.approx(500 * 0.3 + 1000 * 0.6 + 1500 * 0.9)
    assert summary["premium_offset"] == 750
    assert summary["projected_ultimate"] == pytest.approx(3020)


def test_a_past_month_sees_no_later_payment():
    result = run({"valuation_date": "2020-02-29"})
    assert result.summary["paid_claims"] == 300
    assert result.summary["reserve"] == pytest.approx(500 * 0.6 + 1000 * 0.9 - 500)
    assert result.exhibit("specific_lags").value("0", "derived") == pytest.approx(0.4 * 50 / 200)


def test_derived_factors_stand_beside_the_given_ones_and_can_be_selected():
    lags = run().exhibit("specific_lags")
    assert [lags.value(str(at), "derived") for at in range(3)] == pytest.approx([0.35 * 150 / 600, 0.35, 0.7])
    assert lags.value("1", "selected") == 0.4
    chosen = run({"lags.specific.basis": "derived", "lags.specific.typed.0": 0.2})
    assert chosen.summary["remaining_claims"] == pytest.approx(500 * 0.3 + 1000 * 0.65 + 1500 * 0.8)
    assert len(chosen.selections) == 2


def test_without_a_table_the_factors_are_derived_and_say_so():
    result = run(lag_factors=None)
    assert result.summary["remaining_claims"] == pytest.approx(1000 * 0.5 + 1500 * 0.875)
    assert "lags-derived" in codes(result)


def test_a_recovery_cannot_make_the_selected_factors_fall():
    result = run({"lags.specific.basis": "derived"}, payments=LISTING + "2020-01,2020-03-11,-300\n")
    lags = result.exhibit("specific_lags")
    assert (lags.value("1", "derived"), lags.value("1", "selected")) == pytest.approx((1.4, 0.7))
    assert "derived-lags-held" in codes(result)


def test_the_coverages_add_up_to_the_two_together():
    apart = {name: run({"coverage": name}, experience=BOTH, payments=None) for name in ("specific", "aggregate")}
    assert apart["specific"].summary["reserve"] == pytest.approx(150 + 1350 - 750)
    assert apart["aggregate"].summary["reserve"] == pytest.approx(50 + 300 - 150)
    together = run(experience=BOTH, payments=None)
    assert together.summary["reserve"] == pytest.approx(950)
    assert together.exhibit("experience_by_coverage").value("aggregate", "projected_ultimate") == pytest.approx(360)
    assert run({"aggregate_loss_ratios.2020": 0.25}, experience=BOTH, payments=None).summary["reserve"] == 850


def test_an_annual_premium_can_be_scaled_to_the_term():
    summary = run({"policy_term_months": 6, "premium_basis": "annual"}).summary
    assert summary["model_ultimate"] == 1500
    assert summary["premium_offset"] == pytest.approx(250 * 3 / 6 + 500 * 4 / 6 + 750 * 5 / 6)


def test_gaps_in_the_lag_table_are_interpolated_with_a_finding():
    result = run(lag_factors="duration,specific\n2,0.5\n4,0.9\n")
    assert [row.values["selected"] for row in result.exhibit("specific_lags").rows] == [0, 0.25, 0.5, 0.7, 0.9]
    assert {"lags-interpolated", "lags-incomplete"} <= codes(result)


@pytest.mark.parametrize(
    ("amounts", "stands", "has_run"),
    [
        ((100, 200, 200), "above", "above"),
        ((10, 10, 10), "below", "below"),
        ((10, 400, 0), "above", "across"),
        ((50, 152, 149), "in line", "in line"),
    ],
)
def test_a_year_is_flagged_by_its_path(amounts, stands, has_run):
    """The standard pays 50, 150 and 150."""
    rows = "".join(f"2020-01,2020-0{month}-15,{amount}\n" for month, amount in enumerate(amounts, 1))
    result = run(experience="month,premium\n2020-01,1000\n", payments="underwriting_month,payment_date,amount\n" + rows)
    year = result.summary["by_year"]["2020"]
    assert (year["stands"], year["has_run"]) == (stands, has_run)


@pytest.mark.parametrize(
    ("changes", "tables", "code"),
    [
        (
            {},
            {"experience": "month,premium,paid\n2020-01,1000,400\n2020-02,2000,390\n2020-03,3000,120"},
            "paid-differs",
        ),
        ({}, {"experience": PREMIUM + "2019-06,1000\n"}, "listing-starts-late"),
        ({"valuation_date": "2020-05-31"}, {}, "listing-ends-early"),
        ({}, {"experience": PREMIUM + "2020-04,3\n"}, "premium-outlier"),
        ({"policy_term_months": 12}, {}, "negative-reserve"),
        ({"expense_loads": {}}, {}, "no-loads"),
        ({"loss_ratios.2020": 0.0072}, {}, "tiny-loss-ratio"),
        ({"loss_ratios.2002": 0.72}, {}, "unused-loss-ratio"),
    ],
)
def test_doubtful_input_gets_a_warning(changes, tables, code):
    assert code not in codes(run())
    assert code in codes(run(changes, **tables))


def test_a_blank_is_not_a_zero():
    result = run(experience="month,premium,paid\n2020-01,1000,\n2020-02,2000,0\n", payments=None)
    assert result.summary["projected_ultimate"] is None
    assert result.exhibit("experience_by_month").value("2020-02", "projected_ultimate") == 900
    assert "paid-missing" in codes(result)


def test_the_bridge_runs_from_the_close_on_record():
    result = run(closes="close_month,reserve,paid_claims\n2020-02,650,300\n")
    steps = {"opening": 650, "revisions": 50, "earned": 500, "new_business": 750, "expected_paid": -600}
    assert result.summary["movement"] == pytest.approx({**steps, "closing": 1350})
    assert result.exhibit("payments_since").value("gap", "amount") == pytest.approx(620 - 600)


@pytest.mark.parametrize(
    ("tables", "code", "row"),
    [
        ({"lag_factors": LAGS.replace("0.7", "1.7")}, "out-of-range", 4),
        ({"lag_factors": LAGS.replace("0.1,", "-0.1,")}, "out-of-range", 2),
        ({"lag_factors": LAGS.replace("0.7", "0.3")}, "falling-lag", 4),
        ({"experience": PREMIUM + "2020-02,5\n"}, "repeated-key", 5),
        ({"experience": BOTH + "2020-01,specific,5,0\n", "payments": None}, "repeated-key", 6),
        ({"experience": BOTH + "2020-02,dental,5,0\n"}, "unknown-coverage", 6),
        ({"experience": BOTH}, "payments-without-coverage", None),
        ({"payments": LISTING + "2020-03,2020-02-01,5\n"}, "payment-before-policy", 9),
        ({"payments": LISTING + "2019-12,2020-02-01,5\n"}, "payment-without-premium", 9),
        ({"payments": None, "lag_factors": None}, "missing-table", None),
    ],
)
def test_bad_tables_are_refused_by_row(tables, code, row):
    finding = refusal(**tables)
    assert (finding.code, finding.row) == (code, row)
    assert finding.remedy


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"coverage": "both"}, "coverage-not-divided"),
        ({"valuation_date": "2019-12-31"}, "nothing-by-valuation"),
        ({"expense_loads.taxes": 0.5}, "invalid-assumption"),
        ({"lags.specific.typed.1": 0.9}, "falling-lag"),
        ({"loss_ratios.next": 0.9}, "invalid-assumption"),
    ],
)
def test_impossible_assumptions_are_refused(changes, code):
    assert refusal(changes).code == code


@settings(max_examples=25)
@given(
    months=st.dictionaries(st.integers(0, 20), st.sampled_from([0, 1, 1234.5, 1e6]), min_size=1, max_size=5),
    lags=st.lists(st.sampled_from([0, 0.2, 0.5, 1]), min_size=1, max_size=6).map(sorted),
    paid=st.lists(st.tuples(st.integers(0, 4), st.integers(0, 9), st.sampled_from([-50, 0, 50, 300])), max_size=8),
    term=st.integers(1, 24),
    later=st.integers(0, 30),
)
def test_any_book_has_a_bridge_that_adds_up(months, lags, paid, term, later):
    def month(at):
        return f"{2020 + at // 12}-{at % 12 + 1:02}"

    written = [(list(months)[at % len(months)], delay, amount) for at, delay, amount in paid]
    payments = "".join(f"{month(at)},{month(at + delay)}-15,{amount}\n" for at, delay, amount in written)
    result = run(
        {"policy_term_months": term, "valuation_date": f"{month(min(months) + later)}-28"},
        experience="month,premium\n" + "".join(f"{month(at)},{premium}\n" for at, premium in months.items()),
        lag_factors="duration,specific\n" + "".join(f"{at},{lag}\n" for at, lag in enumerate(lags)),
        payments="underwriting_month,payment_date,amount\n" + payments if payments else None,
    )
    *steps, closing = result.summary["movement"].values()
    assert sum(steps) == pytest.approx(closing, abs=1e-6) == result.summary["reserve"]


def test_the_illustrative_listing_runs_on_derived_factors():
    changes = {"lags.specific.basis": "derived", "lags.aggregate.basis": "derived"}
    result = checked_run("stop-loss", health_files("stop-loss-listing"), changes)
    parts = result.summary["by_coverage"].values()
    assert sum(each["reserve"] for each in parts) == pytest.approx(result.summary["reserve"])


def test_loads_typed_as_fractions_of_a_percent_qualify_the_answer():
    assert run({"expense_loads.commission": 0.0031}).caveats == ["The expense loads come to only 0.31% of premium."]


def test_paid_claims_in_other_units_qualify_the_answer():
    in_thousands = "underwriting_month,annualized_premium\n2020-01,1\n2020-02,2\n2020-03,3\n"
    assert "may be in other units" in run(experience=in_thousands).caveats[0]
    assert run().caveats == []


@pytest.mark.parametrize(
    "header",
    [
        "Month,Specific premium,Specific paid,Aggregate premium,Aggregate paid",
        "UW month,Premium (Spec),Paid claims (Spec),Premium (Agg),Paid claims (Agg)",
    ],
)
def test_each_coverage_may_have_its_own_columns(header):
    rows = "\n2020-01,1000,400,200,10\n2020-03,3000,120,600,0\nTotal,4000,520,800,10\n"
    assert run(experience=header + rows, payments=None).summary == run(experience=BOTH, payments=None).summary
    finding = refusal(experience=header + rows.replace("600", "six"), payments=None)
    assert (finding.row, finding.column) == (3, 4)
