"""Books that lack something. Expected figures are worked by hand unless a source is named."""

from dataclasses import replace

import pytest

from app.data.dataset import Dataset
from app.data.statements import PRIOR, StatementValue
from app.findings import InputError
from app.studies.reserves.data.book import assemble_book
from tests.support.books import finding, ham, reviewed, triangles

PAID = [[100, 150, 180], [200, 300], [400]]  # factors 1.5 and 1.2: ultimates 180, 360 and 720


def ham_with(keep):
    statements = (replace(each, values=tuple(filter(keep, each.values))) for each in ham().statements)
    return Dataset(tuple(each for each in statements if each.values))


def refusal(data, **given):
    with pytest.raises(InputError) as raised:
        reviewed(data, **given)
    return raised.value.findings[0]


def test_a_lone_paid_triangle_gives_a_reserve_and_one_note_of_what_is_missing():
    result = reviewed(triangles(paid_net=PAID))
    assert result.summary["net_indicated_reserve"] == pytest.approx(380)
    assert "net_redundancy" not in result.summary
    assert result.title == "Loss triangle, at 31 December 2003"
    assert result.verdict.startswith("The indicated net reserve is 380 on an ultimate of 1,260, but this is uncertain")
    assert [(each.severity, each.code) for each in result.findings] == [("info", "analyses-left-out")]


def test_a_lone_reported_triangle_gives_ibnr():
    result = reviewed(triangles(reported_gross=PAID))
    assert result.summary["gross_incurred_ultimate"] == pytest.approx(1260)
    assert result.verdict.startswith("Indicated gross IBNR is 380")


def test_the_tail_takes_the_oldest_origin_to_its_carried_ultimate():
    result = reviewed(triangles(paid_net=PAID, carried_net=[[None, None, 198], [None, 400], [800]]))
    assert result.summary["net_paid_tail"] == pytest.approx(1.1)
    assert result.summary["net_redundancy"] == pytest.approx(1398 - 1386)
    assert "1.100" in finding(result, "starting-tail").message


def test_an_implausible_tail_is_flagged_and_kept():
    result = reviewed(triangles(paid_net=PAID, carried_net=[[None, None, 540], [None, 400], [800]]))
    assert finding(result, "implausible-tail").found == result.summary["net_paid_tail"] == 3


def test_carried_ultimates_stand_in_for_incurred_when_bulk_is_not_given():
    result = reviewed(triangles(paid_net=PAID, carried_net=[[160, 200, 200], [320, 400], [600]]))
    assert result.summary["net_incurred_ultimate"] == pytest.approx(200 + 400 + 750)
    assert finding(result, "incurred-includes-bulk")


def test_an_undefined_factor_asks_for_a_selection():
    result = reviewed(triangles(paid_net=[[0, 50], [0, 30], [80]]))
    assert result.summary["net_paid_ultimate"] is None
    assert result.exhibit("net_paid_ultimate").value("2002", "ultimate") == 30
    assert "cannot be estimated" in result.verdict
    asked = finding(result, "undefined-factor")
    assert (asked.severity, "2003" in asked.message, "Select" in asked.remedy) == ("warning", True, True)


def test_early_zeros_of_a_plain_triangle_are_not_trimmed_into_a_factor_of_one():
    assert reviewed(triangles(paid_net=[[0, 0], [80]])).summary["net_paid_ultimate"] is None


def test_one_undefined_method_leaves_the_mean_undefined():
    summary = reviewed(triangles(paid_net=[[0, 50], [80]], reported_net=[[40, 50], [100]])).summary
    assert (summary["net_incurred_ultimate"], summary["net_mean_ultimate"]) == (175, None)


def test_an_origin_with_nothing_paid_projects_to_nothing_and_says_so():
    result = reviewed(triangles(paid_net=[[100, 150], [0]]))
    assert result.summary["net_paid_ultimate"] == 150
    assert finding(result, "nothing-to-develop").severity == "warning"


def test_a_reserve_carried_on_an_origin_with_nothing_paid_is_not_flatly_called_redundant():
    paid = [[50, *[100] * (6 - origin)] for origin in range(6)] + [[0]]
    carried = [[None] * (6 - origin) + [100] for origin in range(7)]
    verdict = reviewed(triangles(paid_net=paid, carried_net=carried)).verdict
    assert verdict.startswith("Net reserves look 100 redundant, but this is uncertain:")
    assert "some origins have nothing yet to develop" in verdict


def test_gaps_stay_out_of_the_factors_and_a_stale_origin_is_named():
    result = reviewed(triangles(paid_net=[[10, 20, 30, 33], [None, 222, 333], [30, None], [40]]))
    assert result.summary["net_paid_ultimate"] == pytest.approx(33 + 333 * 1.1 + 70 * 3.3)
    assert "2003" in finding(result, "stale-origin").message


def test_quarterly_ages_on_annual_origins():
    result = reviewed(triangles(step=3, paid_net=[[1, 2, 3, 4, 5, 6, 7, 8], [2, 4, 6, 8]]))
    assert [column.key for column in result.exhibit("net_paid").columns][:2] == ["3", "6"]
    assert result.summary["net_paid_ultimate"] == pytest.approx(24)


def test_a_part_earned_origin_taken_whole_qualifies_the_verdict():
    result = reviewed(triangles(step=6, paid_net=[[1, 2, 4], [3]]), earned_part_only=False)
    assert finding(result, "part-earned-origin").origin == "2002"
    assert "part earned" in result.verdict


def test_each_measure_keeps_its_own_ages():
    summary = reviewed(
        triangles(step=6, paid_net=[[1, 2, 3, 4], [2, 4]], reported_net=[[None, 4, None, 5], [None, 8]])
    ).summary
    assert (summary["net_paid_ultimate"], summary["net_incurred_ultimate"]) == pytest.approx((12, 15))


def test_methods_that_disagree_widely_qualify_the_verdict():
    def rows(*pattern):
        return [pattern[: 6 - origin] for origin in range(6)]

    reported = [*rows(80, 90, 100, 100, 100, 100)[:-1], [240]]
    carried = [[None] * (5 - origin) + [100] for origin in range(6)]
    result = reviewed(triangles(paid_net=rows(20, 50, 80, 100, 100, 100), reported_net=reported, carried_net=carried))
    assert result.verdict.startswith("Net reserves look 100 short, but this is uncertain: the paid and incurred")
    assert "200 short by the incurred" in result.caveats[0]


def test_part_1_alone_gives_the_net_triangles_to_within_rounding():
    summary = reviewed(ham_with(lambda value: value.part == "detail")).summary
    assert summary["net_paid_ultimate"] == pytest.approx(203_456.4, abs=30)
    assert summary["gross_redundancy"] == pytest.approx(-11_529.8, abs=0.05)


def test_parts_2_to_4_alone_give_the_net_answer():
    result = reviewed(ham_with(lambda value: value.part != "detail"))
    assert result.verdict == "Net reserves are adequate."
    assert "gross indication needs Part 1" in finding(result, "analyses-left-out").message


def test_todays_blank_gives_the_same_review_from_gross_adjusting_expense_and_part_5():
    def respelled(value):
        if value.item in ("claims_reported", "claims_outstanding"):
            return value._replace(part="counts", item=value.item.replace("claims", "counts"))
        return value._replace(item=f"{value.item}_gross") if value.item.startswith("aoe_") else value

    part_1 = ham_with(lambda value: value.part == "detail")
    today = Dataset(tuple(replace(each, values=tuple(map(respelled, each.values))) for each in part_1.statements))
    assert reviewed(today).summary == reviewed(part_1).summary


def test_one_whole_statement_tests_net_and_only_reports_gross():
    result = reviewed(Dataset(ham().statements[-1:]))
    assert result.verdict == "Net reserves are adequate."
    assert result.summary["gross_carried"] == 279_212
    assert "gross_redundancy" not in result.summary
    assert any(each.startswith("Gross reserves are not tested") for each in result.caveats)


def test_one_part_1_says_why_it_cannot_be_developed():
    assert reviewed(Dataset(ham().statements[3:4])).verdict.startswith("Reserves cannot be estimated: no origin")


def test_a_missing_statement_leaves_its_diagonal_out():
    result = reviewed(Dataset(tuple(each for each in ham().statements if each.year != 1997)))
    assert "12" not in result.exhibit("gross_paid").row("1997").values
    assert result.summary["gross_paid_ultimate"] == pytest.approx(290_656, rel=0.005)


def test_part_1_without_defense_columns_is_announced():
    result = reviewed(ham_with(lambda value: not value.item.startswith("dcc_")))
    assert result.exhibit("gross_paid").value("1992", "12") == 6948
    assert finding(result, "no-defense-expense").severity == "warning"


def test_the_prior_row_counts_in_the_reserves_but_is_no_origin():
    *earlier, last = ham().statements
    stated = {"total_unpaid_net": 550, "aoe_unpaid": 50, "loss_case_gross": 700}
    prior = [StatementValue("detail", item, PRIOR, 200112, amount) for item, amount in stated.items()]
    prior += [
        StatementValue("incurred", "loss_dcc_incurred_net", PRIOR, *each) for each in ((200012, 900), (200112, 940))
    ]
    result = reviewed(Dataset((*earlier, replace(last, values=(*last.values, *prior)))))
    assert result.summary["net_carried_reserve"] == 35_650 + 500
    assert result.summary["gross_prior_reserve"] == 700
    assert result.summary["net_redundancy"] == pytest.approx(-100.4, abs=0.05)
    assert result.exhibit("net_comparison").rows[0].label == "Prior"
    assert result.exhibit("net_past_development").value(PRIOR, "one_year") == 40
    assert result.exhibit("net_paid").rows[0].label == "1992"


def test_an_origin_that_left_the_latest_statement_leaves_the_book():
    result = reviewed(
        ham_with(lambda value: value.origin != "1992" or (value.part == "detail" and value.evaluation < 200112))
    )
    assert result.exhibit("gross_paid").rows[0].key == "1993"
    assert "1992" in finding(result, "retired-origins").message


def test_a_later_statement_restates_an_earlier_one():
    first, second = (triangles(paid_net=rows).statements[0] for rows in ([[10, 20], [30]], PAID))
    assert assemble_book([second, first]).triangle("net_paid")[0].tolist() == PAID[0]
    assert assemble_book([second, first], 2002).triangle("net_paid")[0].tolist() == [10, 20]


def test_a_year_without_a_statement_is_read_from_the_next():
    result = reviewed(Dataset(ham().statements[-1:]), valuation_year=1999)
    assert result.exhibit("net_paid").rows[-1].key == "1999"
    assert finding(result, "later-statement").statement_year == 2001


@pytest.mark.parametrize("year", [1980, 2005])
def test_a_valuation_outside_the_data_is_refused(year):
    refused = refusal(ham(), valuation_year=year)
    assert (refused.field, "2001" in refused.remedy) == ("valuation_year", True)


def test_data_with_nothing_to_review_says_why():
    assert refusal(Dataset()).code == "no-statements"
    assert refusal(triangles(premium_net=[[100]])).code == "no-losses"
    assert refusal(triangles(claims_reported=PAID)).code == "no-losses"
    assert refusal(triangles(paid_net=[[0, 0], [0]])).code == "all-zero"


def test_statements_in_different_units_are_refused():
    first, second = ham().statements[:2]
    assert refusal(Dataset((replace(first, units="units"), replace(second, units="thousands")))).code == "mixed-units"


def test_a_book_is_chosen_by_code_or_name():
    one = triangles(paid_net=PAID).statements[0]
    books = [("1", "Acme", "ppauto"), ("1", "Acme", "wkcomp"), ("2", "Twin", "ppauto"), ("3", "Twin", "ppauto")]
    data = Dataset(tuple(replace(one, company_code=code, company_name=name, line=line) for code, name, line in books))
    assert reviewed(data, company="acme", line="Workers' compensation").title.startswith("Acme, Workers'")
    assert reviewed(data, company=3).title.startswith("Twin")
    assert reviewed(data, line="wkcomp").title.startswith("Acme")
    assert "1 (Acme), 2 (Twin), 3 (Twin)" in refusal(data).remedy
    assert refusal(data, company="Twin").remedy.endswith(": 2 (Twin), 3 (Twin).")
    assert "wkcomp" in refusal(data, company="1").remedy
    assert refusal(data, company="1", line="medmal").found == "medmal"


def test_an_outlying_cell_names_the_statement_in_which_to_correct_it():
    paid = [[100, 150 * (10 if origin == 2 else 1), 160][: 7 - origin] for origin in range(7)]
    data = triangles(paid_net=paid)
    outlier = finding(reviewed(data), "outlying-link-ratio")
    assert (outlier.found, outlier.statement_year) == (1500, data.statements[0].year)
    assert "uncertain: a figure looks mistyped" in reviewed(data).verdict
