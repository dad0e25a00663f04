"""Input that cannot be used gets a message with its table and row; input that looks wrong gets a warning."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.findings import InputError
from app.studies.rate_level.kind import KIND
from tests.support.filings import delaware, load, replaced, run, without_rows

ALL = delaware(True)


def refusal(texts=ALL, changes=None):
    with pytest.raises(InputError) as raised:
        run(texts, changes)
    return raised.value.findings[0]


@pytest.mark.parametrize(
    ("file", "rows", "row", "words"),
    [
        (
            "call_data.csv",
            "premium,2000,1985",
            27,
            "Policy year 1985 is missing from the call data's premium in calendar year 2000",
        ),
        ("call_data.csv", "medical_paid,2002,2001", 324, "Policy year 2001 is missing"),
        ("call_data.csv", "medical_incurred,2001,prior", 366, "prior years is missing"),
        ("call_data.csv", "medical_paid", None, "no medical paid"),
        ("claim_frequency.csv", "1997", 9, "Policy year 1997 is missing from the claim frequency"),
        ("claim_frequency.csv", "2001", 13, "Policy year 2001 is missing"),
        ("premium_adjustments.csv", "1999", 8, "Policy year 1999 is missing from the premium adjustments"),
        ("rate_portions.csv", "1998,residual,1998", 16, "policy year 1998 sum to 0.9915, not 1"),
        ("rate_changes.csv", "voluntary,1988", None, None),
        ("collectible_premium.csv", "other,1999", 9, "Manual year 1999 is missing"),
        ("irr_patterns.csv", "30,", 16, "losses paid sums to 0.940000"),
        ("class_book.csv", "M101", None, None),
    ],
)
def test_a_missing_row_is_named(file, rows, row, words):
    finding = refusal(without_rows(ALL, file, rows))
    if words:
        assert (finding.file, finding.row) == (file, row)
        assert words in finding.message
    else:  # found where another table refers to it
        assert finding.file in ("rate_portions.csv", "class_experience.csv")
        assert finding.row


@pytest.mark.parametrize(
    ("file", "old", "new", "code", "row"),
    [
        ("call_data.csv", "premium,1999,1980,46924985", "premium,1999,1980,", "missing-value", 4),
        ("call_data.csv", "premium,1999,1980", "premium,1999,eighty", "bad-policy-year", 4),
        ("call_data.csv", "premium,1999,1980", "bonus,1999,1980", "unknown-measure", 4),
        ("call_data.csv", "premium,1999,1980", "premium,2099,1980", "missing-year", 4),
        ("call_data.csv", ",,97978170", ",,0", "no-premium", 82),
        ("rate_changes.csv", "1.2236", "", "missing-value", 4),
        ("rate_changes.csv", ",0.6970", ",", "missing-value", 2),
        ("rate_portions.csv", "1995,voluntary", "1995,open", "unknown-market", 8),
        ("benefit_changes.csv", "indemnity_factor", "wages_factor", "unknown-component", 2),
        ("expected_loss_rate_inputs.csv", "other,2001", "farms,2001", "unknown-group", 10),
        ("collectible_premium.csv", "30418819", "3041881", "odd-collectible-ratio", 2),
        ("class_book.csv", "payroll,6.40", "payroll,0.64", "odd-pure-premium", 2),
        ("credibility.csv", "payroll,0.02", "claims,0.02", "unknown-basis", 2),
        ("credibility.csv", "payroll,0.02", "payroll,0.07", "credibility-order", 2),
    ],
)
def test_a_wrong_cell_is_named(file, old, new, code, row):
    finding = refusal(replaced(ALL, file, old, new))
    assert (finding.code, finding.file, finding.row) == (code, file, row)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"development.last_report": 5, "trend.severity_points": 4},
            "indemnity paid curve will not fit the call data: it has 5 coefficients and only 4 points",
        ),
        ({"selections.coefficient:medical_paid:f": -1}, "from report 3 to 4"),
        ({"selections.coefficient:medical_bridge:b": 9000}, "too large to hold"),
    ],
)
def test_a_curve_that_will_not_fit_is_named_with_its_rows(changes, words):
    finding = refusal(ALL, changes)
    assert (finding.code, finding.file) == ("curve-does-not-fit", "call_data.csv")
    assert words in finding.message
    measure = finding.field.rpartition(".")[2].replace("bridge", "incurred")
    assert ALL["call_data.csv"].splitlines()[finding.row - 1].startswith(f"{measure},2002")


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        ("filing.effective_date", None, None),
        ("filing.effective_date", "1993-12-01", None),
        ("filing.experience_years", [2001, 2002], None),
        ("expenses.current", None, "expenses.current.of_premium"),
        ("expenses.proposed.of_premium.commission", 0.8, "expenses.proposed.of_premium"),
        ("current_collectible_ratio.other", None, "current_collectible_ratio"),
        ("markets.rate_market", "pool", None),
        ("irr.cost_of_capital", None, None),
        ("retro.subsidy", 0.95, None),
        ("selections.tail:medical", 1.2, None),
        ("selections.factor:medical_paid:3", 0, None),
        ("selections.anything", 1, None),
        ("development.curves.medical_incurred.coefficients", [1, 2], "development.curves.medical_incurred"),
    ],
)
def test_an_unusable_assumption_is_named(path, value, field):
    assert refusal(ALL if path.startswith("irr") else delaware(), {path: value}).field == (field or path)


def test_without_older_years_a_tail_must_be_selected():
    texts = ALL | {"call_data.csv": re.sub(r".*prior.*\n", "", ALL["call_data.csv"])}
    assert "Indemnity tail cannot be computed" in refusal(texts).message
    result = run(texts, {"development.selected_tail.indemnity": 1.0187})
    assert result.summary["indicated_change"] == 0.9257
    assert result.exhibit("sensitivity").value("tail-medical", "indicated_change") is None


@pytest.mark.parametrize(
    ("old", "new", "code", "row"),
    [
        (",20259497,21637583", ",2025949,21637583", "odd-link-ratio", 159),
        (",20259497,21637583", ",0,21637583", "undefined-link-ratio", 159),
        (",,7336781", ",,73367810", "paid-above-incurred", 163),
        (",,18375196", ",,38375196", "methods-differ", 244),
        (",,97978170", ",,9797817", "odd-loss-ratio", 82),
    ],
)
def test_a_doubtful_amount_is_pointed_at(old, new, code, row):
    finding = run(replaced(ALL, "call_data.csv", old, new)).findings[0]
    assert (finding.severity, finding.code, finding.row) == ("warning", code, row)


def test_a_portion_at_a_rate_level_of_another_time_is_pointed_at():
    finding = run(replaced(ALL, "rate_portions.csv", "2000,residual,1999-12-01", "2000,residual,1994-08-01")).findings[
        0
    ]
    assert (finding.code, finding.row) == ("stray-rate-level", 25)


def test_a_mistyped_rate_change_shows_in_the_loss_cost_share():
    finding = run(replaced(ALL, "rate_changes.csv", "1.0618", "1.0168")).findings[0]
    assert (finding.code, finding.row) == ("shares-differ", 9)
    assert "to 0.7008, and the current expenses give 0.7318" in finding.message


def test_swing_limits_that_forbid_balance_give_a_message_and_keep_the_indication():
    result = run(ALL, {"classes.swing_up": 0, "classes.swing_down": 0})
    assert (result.summary["indicated_change"], result.summary["classes_balanced"]) == (0.9257, False)
    assert "“contracting” cannot be balanced" in " ".join(each.message for each in result.findings)
    assert result.exhibit("class_rates").caution


def test_a_new_class_with_no_experience_or_reference_takes_its_groups_change():
    texts = ALL | {"class_book.csv": ALL["class_book.csv"] + "N.1,New,manufacturing,payroll,10.00,3,2,1,\n"}
    row = next(row for row in run(texts).exhibit("class_rates").rows if row.label == "N.1")
    assert (row.values["rate"], row.values["remark"]) == (9.39, "Not reviewed")


@settings(max_examples=30)
@given(st.sampled_from(sorted(name for name in ALL if name.endswith(".csv"))), st.data())
def test_no_changed_cell_or_lost_row_ends_in_a_traceback(name, draws):
    lines = [line.split(",") for line in ALL[name].splitlines()]
    at = draws.draw(st.integers(1, len(lines) - 1))
    text = draws.draw(st.sampled_from([None, "", "0", "1", "0.2", "1e14", "2002", "total", "2004-01-01", "_"]))
    if text is None:
        del lines[at:]
    else:
        lines[at][draws.draw(st.integers(0, len(lines[at]) - 1))] = text
    try:
        outcome = KIND.run(*load(ALL | {name: "\n".join(map(",".join, lines))})).verdict
    except InputError as error:
        outcome = error.findings[0].message
    assert outcome.endswith(".")


def test_everything_that_has_no_default_is_asked_for_at_once():
    with pytest.raises(InputError) as raised:
        run({name: text for name, text in delaware().items() if name != "assumptions.toml"})
    assert [finding.field for finding in raised.value.findings] == [
        "filing.effective_date",
        "expenses.current.of_premium",
        "expenses.proposed.of_premium",
        "current_collectible_ratio",
    ]


def test_expenses_left_out_or_typed_as_fractions_qualify_the_answer():
    result = run(delaware(), {"expenses.proposed": {"of_premium": {"commission": 0.0007}}})
    assert {"tiny-expenses", "no-adjustment-expense"} <= {finding.code for finding in result.findings}
    assert any("no loss adjustment expense" in caveat for caveat in result.caveats)


def test_selections_with_nothing_to_fall_back_on_make_no_empty_chart():
    texts = delaware() | {"call_data.csv": re.sub(r".*prior.*\n", "", ALL["call_data.csv"])}
    only_tails = {"average_years": 4, "selected_tail": {"indemnity": 1.02, "medical": 1.1, "premium": 1}}
    result = run(texts, {"development": only_tails, "trend.selected_annual_frequency": None})
    assert [chart.key for chart in result.charts if chart.exhibit in ("sensitivity", "alternatives")] == [
        "alternatives"
    ]
