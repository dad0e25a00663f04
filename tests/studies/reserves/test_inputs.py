"""Published figures are from Friedland, Estimating Unpaid Claims Using Basic Techniques (CAS, 2010), as the chainladder
package's documentation gives them. She rounds factors to three places, which sets the tolerances. The rest are by hand.
"""

import csv
import re
import tomllib
from itertools import pairwise

import numpy as np
import pytest

from app.findings import InputError
from app.resources import chainladder_sample
from app.studies.reserves.analysis import analyse
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data import industry
from app.studies.reserves.data.lookup import chosen_book
from app.studies.reserves.selections.prior import rolled
from tests.support.books import finding, ham, reviewed, sample, triangles
from tests.support.dated_books import at_dates, monthly_book, year_ends
from tests.support.files import EXAMPLES, ROOT, files_in
from tests.support.workbooks import (
    assumption_cell,
    disagreements,
    exported,
    run_of,
    saved,
    through_libreoffice,
    values_of,
)

QUICK = {"ranges": {"bootstrap": "never"}}
PAID = [[100, 200, 250], [110, 220], [120]]
INCURRED = [[200, 240, 250], [220, 264], [240]]


def review(data, given=None, **net):
    return reviewed(data, net=net, **QUICK, **given or {})


def column(result, exhibit, key):
    found = next(each for each in result.exhibits if each.key == exhibit)
    return [row.values.get(key) for row in found.rows if row.kind == "body"]


def small(**more):
    return triangles(**{"paid_net": PAID, "reported_net": INCURRED, **more})


def with_premium():
    return small(premium_net=[[400] * 3, [400] * 2, [400]])


def changes(by_date):
    return [{"date": day, "change": change} for day, change in by_date.items()]


def typed_in(to_ultimate):
    ages = {12 * at: {"factor": a / b} for at, (a, b) in enumerate(pairwise(to_ultimate), 1)}
    return {"ages": ages, "tail": {"factor": to_ultimate[-1]}}


def codes(result):
    return {each.code for each in result.findings}


def test_premium_is_brought_on_level_by_the_parallelogram():
    result = review(with_premium(), rate_changes=changes({"2002-07-01": 0.1}), loss_trend=0.05)
    factors = [1.1, 1.1 / 1.0125, 1.1 / 1.0875]  # an eighth of 2002 and seven eighths of 2003 are at the new rates
    assert column(result, "net_levels", "premium_factor") == pytest.approx(factors)
    level = (250 * 1.05**2 + 275 * 1.05 + 300) / (400 * sum(factors))
    assert result.summary["net_on_level_loss_ratio"] == pytest.approx(level)
    assert column(result, "net_expected", "ratio") == pytest.approx(level * np.array(factors) / [1.05**2, 1.05, 1])


def test_a_typed_ratio_is_restated_only_from_a_named_origin():
    given = {"rate_changes": changes({"2003-01-01": 0.25}), "rate_term": 0, "expected_loss_ratio": 0.6}
    restated, alike = review(with_premium(), loss_ratio_origin=2003, **given), review(with_premium(), **given)
    assert column(restated, "net_expected", "ratio") == pytest.approx([0.75, 0.75, 0.6])
    assert column(alike, "net_expected", "ratio") == pytest.approx([0.6] * 3)
    assert "ratio-not-restated" in codes(alike)


def test_cape_cod_matches_friedland_chapter_10_exhibit_2():
    to_ultimate = [2.551, 1.512, 1.196, 1.085, 1.064, 1.013, 1.003, 1, 1, 1, 1]
    rates = [0.02] * 4 + [0.05, 0.075, 0.15, 0.1, -0.2, -0.2]
    result = review(
        sample("friedland_xyz_auto_bi.csv"),
        incurred=typed_in(to_ultimate),
        rate_changes=changes({f"{year}-01-01": rate for year, rate in enumerate(rates, 1999)}),
        rate_term=0,
        loss_trend=0.03425,
        loss_changes=changes({"2006-01-01": 0.67 / 0.75 - 1, "2007-01-01": -0.25}),
    )
    on_level = [0.989, 0.970, 0.951, 0.932, 0.914, 0.870, 0.810, 0.704, 0.640, 0.800, 1]
    assert column(result, "net_levels", "premium_factor") == pytest.approx(on_level, abs=5e-4)
    ratio = 374_704 / 529_485  # Sheet 1's adjusted claims over its used-up premium
    assert column(result, "net_cape_cod", "incurred_ratio")[-1] == pytest.approx(ratio, abs=2e-4)
    in_2006 = 48_804 + 107_578 * ratio * 0.640 / (1.070 * 0.75) * (1 - 1 / 1.196)
    assert column(result, "net_cape_cod", "incurred")[8] == pytest.approx(in_2006, rel=1e-4)


def test_frequency_and_severity_match_friedland_chapter_11_exhibit_2():
    counts = {"average": "volume", "latest": 2}
    chosen = {"counts": "both", "closed": counts, "severity": {"latest": 2}}
    data = sample("friedland_xyz_auto_bi.csv")
    result = review(data, {"claims": counts}, frequency_severity=chosen, also_run=["frequency_severity"])
    claims = [637, 1047, 1416, 1466, 1565, 1666, 2309, 2483, 1807, 1556, 1426]
    severities = [24839, 23956, 26189, 26452, 31090, 27675, 33183, 32519, 35697, 37606, 41544]
    ultimates = np.multiply(claims, severities) / 1000
    assert column(result, "net_methods", "frequency_severity") == pytest.approx(ultimates, rel=2e-3)


def test_the_disposal_rate_method_matches_friedland_chapter_11_exhibit_5():
    closed = [4.769, 2.199, 1.682, 1.390, 1.256, 1.174, 1.123, 1.1]
    counts = typed_in([0.753, 0.746, 0.818, 0.897, 0.932, 0.968, 1.007, 1])
    chosen = {
        "counts": "both",
        "closed": typed_in(closed),
        "disposal_rates": {"latest": 5, "drop_high_low": True},
        "closing_costs": {"latest": 3},
    }
    data = sample("friedland_gl_insurer.csv")
    result = review(data, {"claims": counts}, frequency_severity=chosen, weights={"disposal_rate": 1})
    rates = [0.200, 0.433, 0.585, 0.710, 0.791, 0.862, 0.882, 0.912]
    assert column(result, "net_disposal_ages", "rate")[1:-1] == pytest.approx(rates, abs=1e-3)
    costs = [11259, 32980, 65523, 80544, 140802, 175816]
    assert column(result, "net_disposal_ages", "cost")[1:7] == pytest.approx(costs, abs=0.5)
    ultimates = [39497433, 44743308, 35510981, 37766027, 42007442, 41113459, 32859080, 47109641]
    assert column(result, "net_selection", "selected") == pytest.approx(ultimates, rel=1e-3)


PATTERN = {"to_ultimate": {12: 3.3, 24: 1.1, 36: 1.1}}


def test_a_benchmark_takes_what_credibility_leaves():
    result = review(small(), paid_benchmark={**PATTERN, "credibility": 0.25, "tail": True})
    first, second = 0.25 * 2 + 0.75 * 3, 0.25 * 1.25 + 0.75
    assert column(result, "net_paid_ultimate", "ultimate") == pytest.approx(
        [275, 220 * second * 1.1, 120 * first * second * 1.1]
    )
    by_size = review(small(), paid_benchmark={**PATTERN, "half_credible_at": 210}, paid={"ages": {24: {"factor": 1.2}}})
    assert column(by_size, "net_paid_ultimate", "factor") == pytest.approx([1, 1.2, 2.5 * 1.2])


def test_a_benchmark_fills_an_undefined_age_and_must_be_of_the_books_grain():
    result = review(triangles(paid_net=[[0, 200, 250], [0, 220], [10]]), paid_benchmark={**PATTERN, "ages": {24: 1}})
    assert column(result, "net_paid_ultimate", "ultimate")[-1] == pytest.approx(10 * 3 * 1.25)
    with pytest.raises(InputError, match="quarters"):
        review(small(), paid_benchmark={**PATTERN, "origin_months": 3})


def test_the_later_industry_pattern_is_the_databases():
    with chainladder_sample("clrd2025.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["LOB"] == "medmal"]
    paid = {(row["GRCODE"], row["AccidentYear"], row["DevelopmentLag"]): float(row["CumPaidLoss"]) for row in rows}
    both = [(amount, paid[*key[:2], "2"]) for key, amount in paid.items() if key[2] == "1" and (*key[:2], "2") in paid]
    factors = industry.later_to_ultimate("medmal", "paid")
    assert factors[0] / factors[1] == pytest.approx(sum(b for _, b in both) / sum(a for a, _ in both))


def test_inflation_comes_out_by_calendar_year_and_goes_back_in():
    # At 2003's prices every origin pays 132, 66 and 33. Prices rose by 10% in 2002 and by 20% in 2003.
    data = triangles(paid_net=[[100, 155, 188], [110, 176], [132]])
    result = review(data, inflation={"rates": {2002: 0.1, 2003: 0.2, 2004: 0.1}, "future": 0.05})
    assert column(result, "net_inflation", "ultimate") == pytest.approx(
        [188, 176 + 33 * 1.1, 132 + 66 * 1.1 + 33 * 1.155]
    )
    assert "input-unweighted" in codes(result)
    assert "inflation-assumed" not in codes(result)
    assert "2002 and 2003" in finding(review(data, inflation={"future": 0.05}), "inflation-assumed").message


def claim(origin, amounts, name="Fire", **more):
    return [
        {"name": name, "origin": origin, "valuation": year, "paid": paid, "incurred": incurred, **more}
        for year, (paid, incurred) in amounts.items()
    ]


def with_large():
    """The small book, with a claim on 2002 and a catastrophe on 2003."""
    data = triangles(paid_net=[[100, 200, 250], [110, 520], [170]], reported_net=[[200, 240, 250], [320, 664], [440]])
    return data, claim(2002, {2002: (0, 100), 2003: (300, 400)}) + claim(
        2003, {2003: (50, 200)}, "Hail", catastrophe=True
    )


def test_large_losses_are_set_apart_and_added_back():
    data, rows = with_large()
    result = review(data, large_losses={"rows": rows}, weights={"large_paid": 1, "large_incurred": 1})
    load = 400 / (250 + 264 + 240)
    ultimates = [250, 275 + 400 + 11 * load, 300 + 200 + 60 * load]
    assert column(result, "net_selection", "selected") == pytest.approx(ultimates)
    assert result.summary["net_indicated_reserve"] == pytest.approx(sum(ultimates) - 250 - 520 - 170)
    excess = review(data, large_losses={"rows": rows, "threshold": 150, "load": 0, "ultimates": {2001: 7}})
    assert column(excess, "net_large", "ultimate") == pytest.approx([7, 250, 200])


def test_a_second_triangle_is_developed_on_its_own():
    rows = claim(2001, {2001: (0, 10), 2002: (0, 20), 2003: (30, 30)}, "") + claim(
        2002, {2002: (0, 20), 2003: (0, 40)}, ""
    )
    result = review(small(), large_losses={"rows": rows, "added_back": "developed"})
    assert column(result, "net_large", "ultimate") == pytest.approx([30, 60, 0])


def test_a_carried_tail_does_not_count_a_large_loss_twice():
    data = small(reported_net=[[700, 740, 750], *INCURRED[1:]], carried_net=[[750] * 3, [275] * 2, [300]])
    result = review(data, large_losses={"rows": claim(2001, {2001: (0, 500)}), "load": 0}, weights={"large_paid": 1})
    assert column(result, "net_selection", "selected") == pytest.approx([750, 275, 300])
    assert result.summary["net_redundancy"] == pytest.approx(0, abs=1e-9)
    assert "large-losses-stale" in codes(result)


def test_a_listing_that_cannot_be_right_is_flagged():
    result = review(small(), large_losses={"rows": claim(2001, {2003: (900, 900)}) + claim(1990, {2003: (1, 1)})})
    assert {"large-losses-once", "large-losses-exceed", "selection-unused"} <= codes(result)
    with pytest.raises(ValueError, match="two rows"):
        ReserveAssumptions(net={"large_losses": {"rows": claim(2001, {2003: (1, 1)}) * 2}})


def test_salvage_matches_friedland_chapter_14_exhibit_1():
    with chainladder_sample("friedland_auto_salsub.csv").open() as file:
        table = list(csv.DictReader(file))
    years = sorted({row["Accident Year"] for row in table})
    paid, reported = (
        [[row[name] for row in table if row["Accident Year"] == year] for year in years]
        for name in ("Paid Claims", "Reported Claims")
    )
    rows = [
        {
            "origin": row["Accident Year"],
            "valuation": row["Calendar Year"],
            "paid": row["Received Salvage and Subrogation"],
        }
        for row in table
    ]
    medial = {"average": "simple", "latest": 5, "drop_high_low": True}
    result = review(
        triangles(first_origin=1998, paid_net=paid, reported_net=reported),
        paid={"latest": 5},
        incurred={"latest": 5},
        salvage={"rows": rows, "development": medial, "ratios": {2008: 0.345}},
    )
    ratios = [0.277, 0.290, 0.306, 0.352, 0.367, 0.348, 0.355, 0.340, 0.334, 0.357, 0.315]
    assert column(result, "net_salvage", "developed") == pytest.approx(ratios, abs=1e-3)
    ultimates = [793, 1360, 2421, 3637, 4090, 4365, 5165, 5731, 5658, 6036, 5676]
    assert column(result, "net_salvage", "ultimate") == pytest.approx(np.multiply(ultimates, 1000), rel=5e-3)


def entries(rows):
    return [
        {"origin": origin, "valuation": year, "paid": amount}
        for origin, row in enumerate(rows, 2001)
        for year, amount in enumerate(row, origin)
    ]


def test_components_stand_beside_the_losses():
    expense = {"rows": entries([[10, 30, 45], [10, 30], [20]]), "method": "paid"}
    result = review(small(), expense=expense, salvage={"rows": entries([[5, 20, 50], [5.5, 22], [6]])})
    assert result.summary["net_indicated_reserve"] == pytest.approx(235)
    assert result.summary["net_expense_unpaid"] == pytest.approx(15 + 70)
    assert result.summary["net_reserve_with_components"] == pytest.approx(235 + 85 - (55 - 22) - (60 - 6))
    stale = review(small(), expense={"rows": entries([[10, 30], [10]]), "method": "paid"})
    assert stale.summary["net_reserve_with_components"] is None
    assert "component-undefined" in codes(stale)


def every_input(origin, valuations):
    rows = [{"origin": origin, "valuation": at, "paid": 5.0 * n, "incurred": 90} for n, at in enumerate(valuations, 1)]
    return {
        "rate_changes": changes({f"{origin}-04-15": 0.1, f"{valuations[-1] // 100}-02-01": -0.05}),
        "loss_changes": changes({f"{origin}-07-01": 0.02}),
        "loss_trend": 0.03,
        "paid_benchmark": {"to_ultimate": {12: 3, 36: 1.2, 48: 1.05}, "tail": True},
        "inflation": {"past": 0.04, "future": 0.02},
        "large_losses": {"rows": rows},
        "expense": {"rows": rows},
        "weights": dict.fromkeys(["cape_cod_paid", "inflation_paid", "large_incurred"], 1),
        "also_run": ["frequency_severity", "disposal_rate"],
    }


def june():
    book = monthly_book(1, first=2020)
    for (item, origin, at), amount in list(book.items()):
        if item != "premium_net":
            book["claims_closed" if item == "paid_net" else "claims_reported", origin, at] = amount / 10
    return at_dates(book, year_ends(2023) | {202406})


@pytest.mark.parametrize("kind", ["accident", "policy"])
def test_every_input_holds_at_an_interim_date(kind):
    given = every_input(2021, [202112, 202212, 202312, 202406])
    result = review(june(), {"periods": {"kind": kind}}, **given)
    ladder = column(result, "net_methods", "incurred")
    for key in ("inflation_paid", "large_incurred", "frequency_severity", "disposal_rate", "cape_cod_paid"):
        assert column(result, "net_methods", key)[-1] == pytest.approx(ladder[-1], rel=0.3), key


def test_inputs_that_change_nothing_give_the_chain_ladder_at_an_interim_date():
    nil = [{"origin": 2021, "valuation": 202406, "paid": 0, "incurred": 0}]
    result = review(june(), inflation={"past": 0, "future": 0}, large_losses={"rows": nil}, also_run=["disposal_rate"])
    ladder = column(result, "net_methods", "paid")
    assert column(result, "net_methods", "inflation_paid") == pytest.approx(ladder)
    assert column(result, "net_methods", "large_paid") == pytest.approx(ladder)
    # Every claim there costs 10, and the trend is 5%.
    assert np.multiply(column(result, "net_disposal", "average"), 1) == pytest.approx([10] * 5, rel=0.25)


def test_a_ratio_does_not_grow_with_the_exposure_of_a_young_origin():
    paid = [each for each in june().statements[0].values if each.item == "paid_net"]
    rows = [{"origin": each.origin, "valuation": each.evaluation, "paid": each.value / 10} for each in paid]
    result = review(june(), expense={"rows": rows})
    assert result.summary["net_expense_unpaid"] == pytest.approx(result.summary["net_indicated_reserve"] / 10)


def test_an_average_per_claim_does_not_grow_with_the_exposure_of_a_young_origin():
    # Every claim costs 10 when it is reported, so counts and averages can only repeat the chain ladder.
    book = {key: amount for key, amount in monthly_book(1, first=2020).items() if key[0] == "paid_net"}
    book |= {("claims_reported", *key[1:]): amount / 10 for key, amount in book.items()}
    result = review(at_dates(book, year_ends(2023) | {202406}), {"claims": {"average": "volume"}})
    assert column(result, "net_methods", "counts_averages") == pytest.approx(column(result, "net_methods", "paid"))


def test_every_input_holds_after_a_roll_forward():
    data, net = ham(), every_input(1998, [199812, 199912, 200012])
    before = ReserveAssumptions(valuation_year=2000, net=net, **QUICK)
    then, moved = analyse(chosen_book(data, before), before), before.model_copy(update={"valuation_year": None})
    after = rolled(moved, then, chosen_book(data, moved), True)
    result = reviewed(data, **after.model_dump(mode="json"))
    assert after.net == before.net
    assert "large-losses-stale" in codes(result)
    assert result.summary["net_bridge_prior"] == pytest.approx(then.positions["net"].selected.sum())
    assert result.summary["net_bridge_current"] == pytest.approx(result.summary["net_selected_ultimate"])


def test_the_workbook_follows_a_changed_input(tmp_path):
    def run(future, trend):
        net = every_input(1998, [199812, 199912, 200012, 200112])
        changed = {"net": net, "net.inflation.future": future, "net.loss_trend": trend, **QUICK}
        return run_of("reserves", files_in(EXAMPLES / "reserves"), changed)

    book, after = exported(run(0.02, 0.03)), run(0.09, -0.01).result
    assumption_cell(book, "net.inflation.future").value = 0.09
    assumption_cell(book, "net.loss_trend").value = -0.01
    calculated = values_of(through_libreoffice(tmp_path, {"inputs": saved(book)})["inputs"])
    sections = ("development", "methods", "frequency and severity", "inflation", "large losses", "components")
    keys = {each.key for each in after.exhibits if each.section.removeprefix("Net ") in sections}
    assert {"net_levels", "net_paid_factors_blend", "net_disposal", "net_inflation", "net_large", "net_expense"} <= keys
    assert disagreements(calculated, after, keys) == []


def test_the_manuals_example_is_valid():
    [text] = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/review-inputs.md").read_text(encoding="utf-8"), re.S)
    assert ReserveAssumptions(**tomllib.loads(text)).net.large_losses.rows[1].valuation == 202312
