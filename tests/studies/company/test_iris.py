"""The inputs are from CAMICO Mutual's 2017 annual statement, newest year first. The ratios were worked out apart."""

from dataclasses import replace

import pytest

from app.data.financials import LAYOUT, line_item
from app.data.statements import FINANCIALS, TOTAL, Statement, StatementValue
from app.studies.company.kind import KIND
from tests.support.books import finding, triangles
from tests.support.formulas import assert_formulas_hold

NIL = [0, 0]
WRITTEN = {"direct": 35981770, "assumed_affiliates": 0, "assumed_others": 0, "ceded_affiliates": 0}
WRITTEN |= {"ceded_others": 2903947, "net_written": 33077823}
PAGES = {
    "assets": {
        "bonds": [75293002, 74858722],
        "common_stocks": [2110385, 1285024],
        "cash_and_short_term": [2573104, 913854],
        "invested_assets": [81073286, 78027378],
        "investment_income_due": [494202, 471062],
        "agents_balances": [4756441, 4379396],
        **dict.fromkeys(["preferred_stocks", "receivable_for_securities", "deferred_premiums"], NIL),
    },
    "liabilities": {"borrowed_money": NIL, "total_liabilities": [50921347], "surplus": [40992747, 40181732]},
    "income": {
        "net_earned_premium": [32633318, 30941386],
        "losses_incurred": [8539892, 8230826],
        "lae_incurred": [10118076, 13006017],
        "other_underwriting_expenses": [11625434, 9246013],
        "underwriting_write_ins": [-153, -680],
        "net_investment_income": [920597, 907121],
        "other_income": [-265549, -287787],
        **dict.fromkeys(["policyholder_dividends", "surplus_note_change", "capital_paid_in", "surplus_paid_in"], NIL),
        **dict.fromkeys(["capital_from_surplus", "capital_to_surplus", "surplus_to_capital"], NIL),
        "surplus_from_capital": NIL,
    },
    "written": {line_item(item): [amount] for item, amount in WRITTEN.items()},
    "expenses": {"ceded_commission": [385515], "ceded_contingent_commission": [0]},
    "reinsurance": {"unearned_ceded": [1037], "unearned_ceded_affiliates": [0]},
    "five_year": {
        "net_written_premium": [33077823, 30805611, 30415073],
        "loss_reserves": [18248061, 18260943, 15178735],
        "lae_reserves": [14482771, 14661659, 13630600],
        "unearned_premium": [11102750, 10658245, 10794020, 10548317],
        "surplus": [40992747, 40181732, 40297601, 39191917, 38528743],
        "total_adjusted_capital": [40992747],
        "acl_rbc": [6915912],
        "affiliated_common_stocks": [997035],
        **dict.fromkeys(["affiliated_bonds", "affiliated_preferred_stocks", "affiliated_short_term"], NIL),
        "one_year_development": [-261, 2111, 2358, 816, 849],
        "one_year_development_percent": [-0.6, 5.2, 6.0, 2.1, 2.2],
        "two_year_development": [2360],
    },
}
PERCENTAGES = [87.78, 80.69, 7.38, 0.34, 93.41, 1.16, 2.02, 2.02, 64.07, 11.60, -0.65, 5.86, 3.29]


def reviewed(opinion=None, **changed):
    data = triangles(first_origin=2015, paid_net=[[100, 150, 160], [90, 145], [80]])
    line = replace(data.statements[0], units="thousands")
    values = tuple(
        StatementValue(part, item, TOTAL, 201712 - 100 * back, float(amount))
        for part, items in PAGES.items()
        for item, amounts in items.items()
        for back, amount in enumerate(changed.get(item, amounts))
    )
    pages = Statement(line.company_code, line.company_name, FINANCIALS, 201712, LAYOUT, values, "units")
    data = replace(data, statements=(line, pages))
    assumptions = KIND.assumptions(opinion=opinion or {})
    result = KIND.run(data, assumptions)
    assert_formulas_hold(result, data, assumptions)
    return result


def test_one_statement_gives_all_thirteen_ratios():
    result = reviewed()
    assert [round(100 * result.summary[f"iris_{number}"], 2) for number in range(1, 14)] == PERCENTAGES
    assert [row.key for row in result.exhibit("iris").rows if row.values["status"] == "Unusual"] == ["ratio_6"]
    assert (result.summary["surplus"], result.summary["acl_rbc"]) == (40992.747, 6915.912)
    assert result.exhibit("financial_position").value("net_earned_premium", "2015") == pytest.approx(30169.370)


def test_the_bright_line_sets_a_tenth_of_reserves_against_capital_above_company_action_level():
    result = reviewed()
    assert result.summary["bright_line"] is False
    assert result.exhibit("capital").value("tenth", "value") == pytest.approx(3273.0832)
    assert result.exhibit("capital").value("margin", "value") == pytest.approx(27160.923)
    assert reviewed(acl_rbc=[19_000_000]).summary["bright_line"] is True


def test_a_ratio_on_a_deficit_or_a_missing_figure_is_undefined_and_named():
    result = reviewed(surplus=[-5_000_000, 40181732, 40297601], ceded_commission=[])
    assert [number for number in range(1, 14) if result.summary[f"iris_{number}"] is None] == [1, 2, 4, 10, 13]
    assert "1, 2, 4, 10 and 13" in finding(result, "iris-undefined").message
    assert result.exhibit("iris").value("ratio_7", "status") == "Unusual"


def test_development_that_reaches_a_fifth_of_surplus_is_a_warning():
    result = reviewed(surplus=[40_000_000] * 3, one_year_development=[8000])
    assert [each.found for each in result.findings if each.code == "iris-unusual" and each.severity == "warning"] == [
        0.2
    ]


def test_the_filed_statement_triggers_neither_test_of_the_opinion():
    result = reviewed()
    summary, years = result.summary, result.exhibit("five_year_development").rows
    assert [round(1000 * summary[f"bright_line_{side}"]) for side in ("reserves", "capital")] == [3273083, 27160923]
    assert [round(100 * year.values["share"], 1) for year in years] == [2.2, 2.1, 6.0, 5.2, -0.6]
    assert (summary["development_exceedances"], summary["development_test"]) == (2, False)
    assert summary["unusual_reserve_ratios"] == []
    assert result.exhibit("opinion_tests").value("bright_line", "reading") == "No"
    assert result.exhibit("exhibit_a").value("net_losses", "value") == 18248.061


@pytest.mark.parametrize(("earliest", "exceedances", "triggered"), [([5.1], 3, True), ([5.0], 2, False), ([], 2, None)])
def test_the_development_test_needs_three_years_above_five_percent(earliest, exceedances, triggered):
    summary = reviewed(one_year_development_percent=[-0.6, 5.2, 6.0, 2.1, *earliest]).summary
    assert (summary["development_exceedances"], summary["development_test"]) == (exceedances, triggered)


def test_the_bases_of_materiality_come_from_the_financial_pages():
    result = reviewed({"materiality": {"basis": "surplus", "share": 0.15}})
    amounts = {row.key: row.values["amount"] for row in result.exhibit("materiality").rows}
    assert amounts == pytest.approx({"surplus": 6148.91205, "capital": 27160.923, "iris": 8198.5494})
    assert finding(reviewed({"materiality": {"basis": "net_income"}}), "no-materiality")
