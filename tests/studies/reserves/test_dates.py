"""Reviews away from a regular year end. Figures are worked by hand, or by code that reproduces R ChainLadder's."""

from dataclasses import replace

import pytest

from app.data.dataset import Dataset
from app.data.grain import coarser
from app.data.periods import period_title
from app.engines.reserving.interpolation import share_earned
from app.findings import InputError
from app.studies.reserves.analysis import analyse
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.lookup import chosen_book
from tests.support.books import finding, reviewed, sample, triangles
from tests.support.dated_books import at_dates, fixture, monthly_book, year_ends

QUICK = {"ranges": {"bootstrap": "never"}}


def position(data, **given):
    assumptions = ReserveAssumptions(**given)
    return analyse(chosen_book(data, assumptions), assumptions).positions["net"]


def figures(result, *names):
    return [result.summary[f"net_{name}"] for name in names]


def near(*amounts):
    return pytest.approx(list(amounts), abs=0.5)


def test_interim_diagonals_keep_the_year_end_history():
    result = reviewed(fixture("year-ends.csv", "earlier-june-diagonals.csv"), **QUICK)
    assert figures(result, "indicated_reserve", "paid_mack_se") == near(1626, 240)
    said = finding(result, "interim-diagonals").message
    assert "15 link ratios" in said
    assert "2022 Q2 and 2023 Q2" in said


def test_the_second_quarter_has_an_answer_and_all_three_errors():
    result = reviewed(fixture("year-ends.csv", "march-2024.csv", "june-2024.csv"), ranges={"draws": 1000})
    assert figures(result, "indicated_reserve") == near(1152)
    mack, one_year, simulated = figures(result, "paid_mack_se", "paid_one_year_se", "paid_bootstrap_se")
    assert 0 < one_year < mack
    assert simulated == pytest.approx(mack, rel=0.15)
    assert result.exhibit("net_bootstrap").value("total", "mean") == pytest.approx(1152, rel=0.03)


def test_ratios_lost_to_a_missing_diagonal_are_counted():
    result = reviewed(triangles(paid_net=[[10, 20, None, 40], [10, None, 30], [None, 20], [10]]), **QUICK)
    lost = finding(result, "ratios-lost")
    assert (lost.severity, "2 such gaps" in lost.message) == ("warning", True)


def test_carried_ultimates_of_two_closes_are_not_developed():
    book = monthly_book(1)
    book |= {("carried_net", *key[1:]): 9000 for key in book if key[2] >= 202312}
    paid_and_carried = {key: amount for key, amount in book.items() if key[0] != "reported_net"}
    found = position(at_dates(paid_and_carried, year_ends(2023) | {202403}))
    assert list(found.projections) == ["paid"]
    assert found.indicated_reserve > 0


def test_expected_loss_methods_leave_incurred_losses_whole():
    chosen = {"expected_loss_ratio": 0.8, "weights": {"bf_incurred": 1}}
    result = reviewed(fixture("half-earned-year.csv"), net=chosen, **QUICK)
    methods = result.exhibit("net_methods")
    assert [methods.value("2024", key) for key in ("bf_incurred", "benktander_incurred")] == near(900, 1150)
    assert figures(result, "indicated_ibnr") == near(280)
    assert methods.value("total", "cape_cod_incurred") - 3820 == pytest.approx(350 * 3820 / 4150)
    whole = position(fixture("half-earned-year.csv"), net=chosen, earned_part_only=False)
    assert whole.selected[-1] == pytest.approx(700 + 800 * 0.75)


def test_a_whole_year_of_premium_at_june_is_flagged():
    data = triangles(step=6, paid_net=[[20, 60, 100], [20]], premium_net=[[None, 200], [200]])
    assert (
        finding(reviewed(data, net={"weights": {"bf_paid": 1}}, **QUICK), "premium-looks-whole").severity == "warning"
    )


def test_no_less_is_earned_than_the_pattern_has_already_developed():
    """Four fifths of a year's losses are in by June, so half of it cannot be all that has happened."""
    data = triangles(step=6, paid_net=[[80, 90, 100], [40]], premium_net=[[None, 200], [100]])
    found = position(data, net={"expected_loss_ratio": 0.5})
    assert [found.earned[-1], found.selected[-1], found.ultimate("bf_paid")[-1]] == pytest.approx([0.8, 40, 40])


@pytest.mark.parametrize(("earned_only", "reserve"), [(True, 400), (False, 700)])
def test_underwriting_year_premium_is_developed(earned_only, reserve):
    chosen = {"expected_loss_ratio": 0.6, "weights": {"bf_paid": 1}}
    result = reviewed(fixture("underwriting-years.csv"), net=chosen, earned_part_only=earned_only, **QUICK)
    assert figures(result, "indicated_reserve") == near(reserve)
    assert figures(result, "paid_ultimate", "cape_cod_paid_ultimate") == near(2300 + reserve, 2300 + reserve)
    assert "underwriting" in finding(result, "premium-developed").message


def test_growing_premium_of_accident_years_is_flagged():
    chosen = {"weights": {"bf_paid": 1}}
    result = reviewed(fixture("underwriting-years.csv"), net=chosen, periods={"kind": "accident"}, **QUICK)
    assert finding(result, "premium-growing").severity == "warning"


def test_policy_years_earn_as_a_parallelogram():
    assert [share_earned(age, 12, 12) for age in (6, 12, 18, 24)] == [0.125, 0.5, 0.875, 1]
    data = triangles(paid_net=[[20, 80, 100], [20, 80], [20]])
    assert position(data, periods={"kind": "policy"}).selected.tolist() == pytest.approx([100, 100, 50])
    assert position(data, periods={"kind": "policy", "policy_months": 6}).selected[-1] == pytest.approx(75)
    assert "claims reported by the valuation" in position(data, periods={"kind": "report"}).cover.sentence


def test_policy_years_off_cycle_have_formulas_that_hold():
    data = at_dates(monthly_book(2), year_ends(2023) | {202406})
    result = reviewed(data, periods={"kind": "policy"}, **QUICK)
    assert finding(result, "off-cycle")


def test_a_certain_tail_multiplies_every_error():
    result = reviewed(fixture("six-years.csv"), net={"paid": {"tail": {"factor": 1.25}}})
    errors = figures(result, "paid_mack_se", "paid_one_year_se", "paid_bootstrap_se")
    assert errors == pytest.approx([135.6, 116.4, 144.3], abs=0.05)
    assert [result.exhibit("net_range").value("mack_paid", key) for key in ("p5", "p95")] == near(3219, 3665)


def test_an_uncertain_tail_gives_the_error_of_r_chainladder():
    found = position(sample("raa.csv"), net={"paid": {"tail": {"factor": 1.05, "uncertain": True}}})
    assert round(found.reserve_error) == 28_670


def test_a_typed_tail_error_is_one_more_step_of_the_recursion():
    """With no scatter in the ratios, the mean squared error is sigma² × 300 + (0.02 × 300)²."""
    data = triangles(paid_net=[[50, 100, 100, 100], [25, 50, 50], [50, 100], [25]])
    tail = {"factor": 1.05, "standard_error": 0.02, "sigma": 3}
    assert position(data, net={"paid": {"tail": tail}}).reserve_error == pytest.approx((9 * 300 + 36) ** 0.5)
    result = reviewed(data, net={"paid": {"tail": {"factor": 1.05, "uncertain": True}}}, **QUICK)
    assert finding(result, "undefined-tail-error")


def test_a_part_earned_year_has_its_share_of_the_error():
    result = reviewed(fixture("valued-each-march.csv"), **QUICK)
    errors = [result.exhibit("net_errors").value(row, "paid_mack") for row in ("2024", "total")]
    assert errors == pytest.approx([46.4, 51.5], abs=0.05)
    assert figures(result, "indicated_reserve") == near(535)
    assert "erratic" not in result.verdict
    assert result.summary["net_calibrated_reserve"] == result.summary["net_benchmark_reserve"]
    assert result.summary["net_calibrated_reserve_p5"] < 535 < result.summary["net_calibrated_reserve_p95"] < 700


def test_simple_averages_have_the_error_of_their_own_model():
    result = reviewed(fixture("one-wild-ratio.csv"), net={"paid": {"average": "simple"}}, **QUICK)
    assert figures(result, "indicated_reserve", "paid_mack_se") == near(3631, 4986)


def test_the_expected_loss_ratio_needs_no_triangle():
    result = reviewed(fixture("one-diagonal.csv"), net={"expected_loss_ratio": 0.6, "weights": {"expected": 1}})
    assert figures(result, "indicated_reserve") == near(880)
    assert "880" in result.verdict
    assert position(fixture("one-diagonal.csv"), net={"weights": {"expected": 1}}).selected is None


def test_a_quarter_of_new_exposure_is_no_experience():
    june, september = (fixture(f"quarterly-to-{month}.xlsx") for month in ("june", "september"))
    result = reviewed(Dataset((*june.statements, *september.statements)), prior={"valuation": 202506}, **QUICK)
    bridge, close = result.exhibit("net_bridge"), result.exhibit("net_close")
    exposure, experience = (bridge.value("2025", key) for key in ("exposure", "experience"))
    assert exposure == pytest.approx((bridge.value("2025", "prior") + exposure + experience) / 3)
    assert close.value("new_exposure", "period") == exposure == pytest.approx(7360, rel=0.02)
    assert abs(close.value("experience", "period")) < exposure / 10
    assert close.value("new_exposure", "year_to_date") == bridge.value("2025", "current")
    assert "2025 Q3" in close.title
    paid, incurred, selected = (
        result.exhibit("position").value("net", key) for key in ("paid_ultimate", "incurred_ultimate", "selected")
    )
    assert selected == pytest.approx((paid + incurred) / 2)


def test_quarters_viewed_as_years_are_the_years_added_up_by_hand():
    quarters, dates = (
        monthly_book(3, 3, 2021),
        {year * 100 + month for year in range(2021, 2025) for month in (3, 6, 9, 12)},
    )
    dates.remove(202412)
    years = {}
    for (item, origin, date), amount in quarters.items():
        years[item, origin[:4], date] = years.get((item, origin[:4], date), 0) + amount
    chosen = {"net": {"weights": {"paid": 1, "bf_incurred": 1}}}
    by_hand = position(at_dates(years, {202112, 202212, 202312, 202409}), **chosen).indicated_reserve
    data = at_dates(quarters, dates)
    viewed = reviewed(data, periods={"grain": "year"}, **chosen, **QUICK)
    read_so = replace(data, statements=(coarser(data.statements[0], 12),))
    assert [viewed.summary["net_indicated_reserve"], position(read_so, **chosen).indicated_reserve] == pytest.approx(
        [by_hand] * 2
    )


def test_a_finer_grain_and_a_month_with_no_diagonal_are_refused():
    with pytest.raises(InputError, match="cannot be split into quarters"):
        position(fixture("year-ends.csv"), periods={"grain": "quarter"})
    with pytest.raises(InputError, match="no evaluation in June 2023"):
        position(fixture("year-ends.csv"), valuation_month=6)


def test_a_typed_factor_whose_step_has_grown_is_flagged():
    quarters = {year * 100 + month for year in range(2018, 2024) for month in (3, 6, 9, 12)}
    typed = {"net": {"paid": {"ages": {12: {"factor": 1.1}}}}}
    data = at_dates(monthly_book(4), quarters | {202412})
    result = reviewed(data, prior={"valuation": 202312, **typed}, **typed, **QUICK)
    assert "12–15 months now stands for 12–24" in finding(result, "stale-factor").message


def test_no_loss_ratio_is_taken_from_empty_origins_alone():
    data = triangles(paid_net=[[0, 0], [40]], premium_net=[[100], [100]])
    result = reviewed(data, **QUICK)
    assert (result.summary["net_expected_ultimate"], finding(result, "no-loss-ratio").severity) == (None, "info")


def test_labels_name_the_quarter():
    assert [period_title(each) for each in (202312, 202403, 202408)] == ["2023", "2024 Q1", "August 2024"]
    assert [period_title(each, 6) for each in (202406, 202409)] == ["2024", "September 2024"]
