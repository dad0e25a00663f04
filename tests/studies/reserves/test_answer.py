"""One answer: the five figures, the chance, the picture and the checks on selections."""

from dataclasses import replace
from math import exp, log, sqrt

import pytest
from pydantic import ValidationError

from app.data.dataset import Dataset
from app.studies.reserves.answer.figures import Answer, chance_in_words, headline, starting_range
from app.studies.reserves.answer.outcomes import Outcomes
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.kind import run
from tests.support.books import finding, ham, reviewed, sample, triangles

PAID = [[100, 150, 180], [200, 300], [400]]  # factors 1.5 and 1.2: a reserve of 380 on 880 paid
CARRYING_450 = triangles(paid_net=PAID, carried_net=[[None, None, 180], [None, 300], [850]])
HALF_YEARS = [[40, 100, 130, 150, 160, 165, 166], [50, 120, 150, 175, 190], [45, 110, 150], [60]]


def codes(result):
    return {each.code for each in result.findings}


def test_the_range_of_outcomes_and_the_chance_follow_the_selections():
    start, raised = reviewed(ham()).summary, reviewed(ham(), net={"origins": {"2001": {"ultimate": 60_000}}})
    for summary in (start, raised.summary):
        percentiles = summary["net_outcome_percentiles"]
        assert (len(percentiles), sorted(percentiles)) == (99, percentiles)
        assert percentiles[49] == pytest.approx(summary["net_indicated_reserve"])
        below = sum(each < summary["net_carried_reserve"] for each in percentiles)
        assert summary["net_chance_enough"] == pytest.approx(below / 100, abs=0.01)
    for name in ("net_benchmark_reserve", "net_calibrated_reserve_p5", "net_carried_percentile"):
        assert raised.summary[name] == start[name]
    assert "less than a 1% chance that net reserves are" in raised.headline
    assert "above the benchmark's range" in finding(raised, "calibrated-disagrees").message


def test_with_all_the_weight_on_the_benchmark_the_two_ranges_are_one():
    summary = run(ham(), ReserveAssumptions(net={"weights": {"calibrated": 1}})).summary
    assert summary["net_outcome_percentiles"][94] == pytest.approx(summary["net_calibrated_reserve_p95"])
    assert summary["net_chance_enough"] == pytest.approx(summary["net_carried_percentile"])


def test_the_reasonable_range_starts_where_indicated_is_within_five_percent_of_carried():
    summary = reviewed(CARRYING_450).summary
    assert (summary["net_reasonable_low"], summary["net_reasonable_high"]) == pytest.approx((380 / 1.05, 400))
    assert starting_range(-95, 0.05) == pytest.approx((-100, -95 / 1.05))
    assert reviewed(CARRYING_450, adequate_within=1).summary["net_standing"] == "adequate"


@pytest.mark.parametrize(
    ("chosen", "ends", "standing", "words"),
    [
        ({"above": 0.2}, (380 / 1.05, 456), "adequate", "adequate"),
        ({"below": 0.1, "above": 0.1}, (342, 418), "redundant", "70 redundant"),
        ({"low": 300, "high": 450}, (300, 450), "adequate", "adequate"),
    ],
)
def test_a_selected_reasonable_range_decides_the_verdict(chosen, ends, standing, words):
    result = reviewed(CARRYING_450, net={"reasonable_range": chosen | {"reason": "Spread of the methods"}})
    assert (result.summary["net_reasonable_low"], result.summary["net_reasonable_high"]) == pytest.approx(ends)
    assert (result.summary["net_standing"], result.selections[0].reason) == (standing, "Spread of the methods")
    assert result.verdict.startswith(f"Net reserves look {words}")


def test_a_range_that_the_indication_has_left_is_widened_and_flagged():
    result = reviewed(CARRYING_450, net={"reasonable_range": {"low": 460, "high": 500}})
    assert (result.summary["net_reasonable_low"], result.summary["net_standing"]) == (pytest.approx(380), "adequate")
    assert "outside-reasonable" in codes(result)
    for contradictory in ({"low": 2, "high": 1}, {"low": 1, "below": 0.1}):
        with pytest.raises(ValidationError):
            ReserveAssumptions(net={"reasonable_range": contradictory})


def test_the_headline_gives_the_chance_and_a_benchmark_on_the_other_side():
    answer = Answer("net", "thousands", 632_600, 582_600, 659_000, starting_range(582_600, 0.05), None, 0.69)
    said = "Net reserves are 50.0 million redundant. There is a 69% chance that they are enough."
    assert headline(answer) == f"{said} The benchmark, on the other side of carried, finds a shortfall of 26.4 million."
    assert headline(replace(answer, benchmark=600_000)) == said
    assert [chance_in_words(each) for each in (0.08, 0.18, 0.1, 0.995)] == [
        "an 8%",
        "an 18%",
        "a 10%",
        "more than a 99%",
    ]


def test_state_farm_compensation_no_longer_contradicts_itself():
    data = Dataset(tuple(sample("clrd2025.csv").books()["1767", "wkcomp"]))
    result = run(data, ReserveAssumptions(valuation_year=2007))
    assert result.summary["net_standing"] == "redundant"
    assert result.summary["net_chance_enough"] > 0.5
    assert "finds a shortfall" in result.headline


def test_the_picture_leads_and_holds_the_five_names():
    chart = next(each for each in run(ham(), ReserveAssumptions()).charts if each.lead)
    words = " ".join(layer["mark"].get("text", "") for layer in chart.spec["layer"])
    assert chart.key == "gross_answer"
    assert all(name in words for name in ("Carried", "Indicated", "Benchmark", "Reasonable range", "Range of outcomes"))


def test_where_the_benchmark_is_untested_the_spread_is_the_books_own():
    result = reviewed(triangles(step=6, paid_net=HALF_YEARS))
    summary = result.summary
    reserve, error = summary["net_indicated_reserve"], summary["net_paid_mack_se"]
    assert summary["net_outcome_percentiles"][94] == pytest.approx(
        reserve * exp(1.644854 * sqrt(log(1 + (error / reserve) ** 2)))
    )
    assert any("book's own spread" in each and "untested on a part-earned year" in each for each in result.caveats)
    assert Outcomes.by_error(5, -10, 2).chance(-3) == pytest.approx(0.841345)


def test_the_first_exhibit_has_methods_and_selection_on_one_basis():
    reported = [[each * 1.1 for each in row] for row in HALF_YEARS]
    row = reviewed(triangles(step=6, paid_net=HALF_YEARS, reported_net=reported)).exhibits[0].row("net").values
    assert row["selected"] == pytest.approx((row["paid_ultimate"] + row["incurred_ultimate"]) / 2)


@pytest.mark.parametrize(("typed", "remedy"), [(15, "Was 1.5 meant?"), (0.5, "Was 1.5 meant?"), (3, "Check it.")])
def test_a_typed_factor_far_outside_its_ratios_is_flagged(typed, remedy):
    result = reviewed(CARRYING_450, net={"paid": {"ages": {12: {"factor": typed}}}})
    assert finding(result, "typed-factor-outlying").remedy.startswith(remedy)
    assert "uncertain: a typed factor is far outside its ratios" in result.verdict


def test_a_typed_factor_near_its_ratios_is_not():
    assert "typed-factor-outlying" not in codes(reviewed(CARRYING_450, net={"paid": {"ages": {12: {"factor": 1.7}}}}))


def test_a_tail_on_net_alone_is_flagged_for_putting_net_above_gross():
    gross = [[400, 760, 950, 1040, 1080, 1090], [450, 900, 1090, 1210, 1250], [380, 690, 900, 975]]
    gross += [[520, 1010, 1240], [480, 860], [560]]
    data = triangles(paid_gross=gross, paid_net=[[round(each * 0.95) for each in row] for row in gross])
    tail = {"paid": {"tail": {"factor": 1.05}}}
    lopsided, even = reviewed(data, net=tail), reviewed(data, net=tail, gross=tail)
    assert "1,838, is above the gross one, 1,555" in finding(lopsided, "net-above-gross").message
    assert "net is above gross" in lopsided.verdict
    assert even.exhibits[0].value("ceded", "indicated_reserve") == pytest.approx(94, abs=1)
    assert "net-above-gross" not in codes(even)


def test_a_book_in_its_first_year_is_answered_by_the_benchmark():
    data = Dataset(tuple(sample("clrd.csv").books()["10800", "wkcomp"]))
    assert "cannot be estimated" in reviewed(data).verdict
    result = run(data, ReserveAssumptions(start="suggested"))
    assert result.summary["net_indicated_reserve"] == pytest.approx(result.summary["net_benchmark_reserve"])
    assert "the data is thin" in result.verdict
