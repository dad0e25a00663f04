import csv
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.data.dataset import Dataset
from app.data.statements import Statement, StatementValue, evaluation_at
from app.findings import InputError
from app.ingest.reader import read
from app.resources import chainladder_sample
from app.studies.reserves.forecasting.backtests import backtest_book
from app.studies.reserves.forecasting.listing import Choice, chosen_rows, render_screen
from app.studies.reserves.forecasting.peers import compare_with_peers
from app.studies.reserves.forecasting.reports import book_report
from app.studies.reserves.forecasting.screen import screen, screen_dataset
from tests.support.books import ham, reviewed, sample, triangles
from tests.support.files import text_file

STATE_FARM = "1767", "wkcomp"


@cache
def industry_rows():
    return screen_dataset(sample("clrd2025.csv"))


def row_of(data, as_of=None):
    return screen_dataset(data, as_of)[0]


def changed(statements, change):
    return tuple(replace(each, values=tuple(v._replace(value=change(v)) for v in each.values)) for each in statements)


def assert_sound(row):
    json.dumps(row.model_dump(), allow_nan=False)
    if row.reason:
        assert (row.horizon_paid, row.horizon_paid_percentiles, row.indicated_reserve) == (None, None, None)
        return
    percentiles = row.horizon_paid_percentiles
    assert len(percentiles) == 99
    assert percentiles == sorted(percentiles)
    near = {"rel": 1e-9, "abs": 1e-9 * (1 + abs(row.paid_to_date) + abs(row.tail))}
    assert percentiles[49] == pytest.approx(row.horizon_paid, **near)
    parts = row.horizon_paid - row.paid_to_date + row.tail + row.prior_reserve
    assert row.indicated_reserve == pytest.approx(parts, **near)
    assert row.indicated_low <= row.indicated_reserve <= row.indicated_high


def test_every_public_book_has_an_answer_or_a_reason():
    assert len(industry_rows()) == 772
    for row in industry_rows():
        assert_sound(row)


def test_carried_and_development_are_those_of_the_file():
    with chainladder_sample("clrd2025.csv").open() as file:
        cells = [each for each in csv.DictReader(file) if (each["GRCODE"], each["LOB"]) == STATE_FARM]

    def total(column, year, last_origin):
        chosen = (c for c in cells if int(c["DevelopmentYear"]) == year and int(c["AccidentYear"]) <= last_origin)
        return sum(float(each[column]) for each in chosen)

    row = next(each for each in industry_rows() if (each.company_code, each.line) == STATE_FARM)
    assert row.carried_reserve == total("IncurredLosses", 2007, 2007) - total("CumPaidLoss", 2007, 2007)
    for year, found in ((2006, row.one_year_development), (2005, row.two_year_development)):
        before = total("IncurredLosses", year, year)
        change = total("IncurredLosses", 2007, year) - before
        assert found == pytest.approx(change / (before - total("CumPaidLoss", year, year)))


@pytest.mark.parametrize("year", [2003, 2007])
def test_nothing_after_the_valuation_changes_any_estimate(year):
    books = list(sample("clrd2025.csv").books().values())[::6]
    altered = [changed(each, lambda v: v.value * 3 + 7 if v.evaluation // 100 > year else v.value) for each in books]
    assert screen(altered, year) == screen(books, year)
    assert screen(altered, year + 1) != screen(books, year + 1)


def test_later_rows_of_a_file_neither_move_nor_block_an_estimate():
    header, *lines = chainladder_sample("clrd2025.csv").read_text().splitlines()
    own = [line.split(",") for line in lines if line.startswith("1767,") and line.endswith("wkcomp")]
    masked = [cells if int(cells[3]) <= 2007 else [*cells[:5], *["1"] * 6, *cells[11:]] for cells in own]
    rows = [row_of(read([text_file("cas.csv", "\n".join([header, *map(",".join, each)]))])) for each in (own, masked)]
    assert rows[0].horizon_paid_percentiles == rows[1].horizon_paid_percentiles


def test_later_statements_change_no_estimate():
    earlier = tuple(each for each in ham().statements if each.year <= 1998)
    assert row_of(ham(), 1998) == row_of(Dataset(earlier))


def test_each_book_gives_what_it_gives_alone():
    books = list(sample("clrd2025.csv").books().values())
    for at in range(0, 772, 25):
        assert screen([books[at]]) == [industry_rows()[at]]


def test_the_units_do_not_matter():
    statements = sample("clrd2025.csv").books()[STATE_FARM]
    small, large = screen([statements, changed(statements, lambda v: v.value * 1000)])
    assert large.horizon_paid_percentiles == pytest.approx([each * 1000 for each in small.horizon_paid_percentiles])
    assert large.carried_percentile == pytest.approx(small.carried_percentile)


def test_the_review_shows_the_screens_figures_and_can_select_them():
    row = row_of(ham())
    summary = reviewed(ham(), net={"weights": {"calibrated": 1}}).summary
    found = [summary[f"net_{name}"] for name in ("indicated_reserve", "calibrated_reserve_p95", "carried_percentile")]
    assert found == pytest.approx([row.indicated_reserve, row.indicated_high, row.carried_percentile])


def test_a_late_starting_book_has_the_same_figures_in_its_review():
    paid = [[0] * 5, [0] * 4, [100, 180, 220], [120, 200], [130]]
    data = triangles(paid_net=paid, carried_net=[[300 * bool(cell) for cell in row] for row in paid])
    row, summary = row_of(data), reviewed(data).summary
    found = [summary[f"net_calibrated_reserve{end}"] for end in ("", "_p5", "_p95")]
    assert found == pytest.approx([row.indicated_reserve, row.indicated_low, row.indicated_high])


def test_rows_of_zeros_before_the_business_began_do_not_move_the_reserve():
    plain, padded = (screen([ham(folder).statements], 1994)[0] for folder in ("reserves", "reserves-as-printed"))
    assert (plain.horizon_age, padded.horizon_age) == (36, 120)
    for name in ("indicated_reserve", "indicated_low", "indicated_high"):
        assert getattr(padded, name) == pytest.approx(getattr(plain, name))


def test_workers_compensation_is_known_however_it_is_spelt():
    def forecast(line):
        return screen([[replace(each, line=line) for each in sample("clrd2025.csv").books()[STATE_FARM]]])[
            0
        ].horizon_paid

    assert {forecast(line) for line in ("WKCOMP", "WC", "Workers' Compensation", "work_comp")} == {forecast("wkcomp")}
    assert forecast("Newcastle auto") == forecast("Comprehensive") != forecast("wkcomp")


def test_a_last_diagonal_of_a_part_year_is_left_out_with_a_note():
    (whole,) = triangles(paid_net=[[100, 180, 220], [120, 200], [130]]).statements
    june = {"2001": 230.0, "2002": 225.0, "2003": 170.0, "2004": 40.0}
    later = tuple(StatementValue("triangle", "paid_net", origin, 200406, paid) for origin, paid in june.items())
    row, at_year_end = screen([[replace(whole, valuation=200406, values=whole.values + later)], [whole]])
    assert (row.valuation, row.horizon_paid) == (200312, at_year_end.horizon_paid)
    assert "part year" in " ".join(row.notes)


def test_a_lone_paid_triangle_falls_back_and_says_so():
    row = row_of(sample("genins.csv"))
    assert [note.split(":")[0] for note in row.notes[:3]] == ["No carried ultimates", "No premium", "No case reserves"]
    assert (row.tail, row.carried_reserve, row.carried_percentile) == (0, None, None)
    assert row.indicated_low < 18_680_856 < row.indicated_high  # Mack (1993)


@pytest.mark.parametrize("name", ["quarterly.csv", "raa.csv", "mcl.csv", "usauto.csv", "berqsherm.csv"])
def test_other_sizes_and_grains_have_answers(name):
    for row in screen_dataset(sample(name)):
        assert row.reason is None
        assert_sound(row)


def test_the_same_claims_give_much_the_same_answer_by_year_and_by_quarter():
    random = np.random.default_rng(1)
    occurred, amounts = random.uniform(0, 120, 20_000), random.lognormal(0, 1, 20_000)
    reported = occurred + random.exponential(6, 20_000)
    known_from = {
        "carried_net": occurred,
        "reported_net": reported,
        "paid_net": reported + random.gamma(1.5, 12, 20_000),
    }

    def row_by(months):
        values = []
        for start in range(0, 120, months):
            origin = f"{2001 + start // 12}" + (f"Q{start % 12 // 3 + 1}" if months == 3 else "")
            own = (start <= occurred) & (occurred < start + months)
            for age in range(months, 121 - start, months):
                for item, when in known_from.items():
                    amount = float(amounts[own & (when < start + age)].sum())
                    values.append(StatementValue("triangle", item, origin, evaluation_at(origin, age), amount))
        return screen([[Statement("", "", "unspecified", 201012, "triangle", tuple(values))]])[0]

    yearly, quarterly = row_by(12), row_by(3)
    assert quarterly.indicated_reserve == pytest.approx(yearly.indicated_reserve, rel=0.03)
    assert quarterly.indicated_low < amounts[known_from["paid_net"] >= 120].sum() < quarterly.indicated_high


def test_an_unfinished_origin_is_not_compared_with_carried():
    rows = [[10, 30, 50, 60, 62], [11, 33, 54], [12]]
    row = row_of(triangles(step=6, paid_net=rows, carried_net=[[70] * len(each) for each in rows]))
    assert "not complete" in row.notes[0]
    assert row.carried_percentile is None


def test_a_book_that_has_reached_its_last_age_has_nothing_left_to_forecast():
    row = screen([sample("clrd2025.csv").books()[STATE_FARM]], 2016)[0]
    assert row.horizon_paid_percentiles == [row.paid_to_date] * 99


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ({"reported_net": [[1, 2], [1]]}, "no net paid amounts"),
        ({"paid_net": [[0, 0], [0]]}, "every amount is zero"),
        ({"paid_net": [[None, 5], [3]]}, "two successive ages"),
        ({"paid_net": [[None, None, 7], [2, 5], [3]]}, "both 24 and 36 months"),
        ({"paid_net": [[1, 2], [None]], "reported_net": [[2, 3], [2]]}, "no paid amount for 2002"),
    ],
)
def test_a_book_that_cannot_be_forecast_has_its_reason(rows, reason):
    assert reason in row_of(triangles(**rows)).reason


def test_a_valuation_before_all_the_data_is_refused():
    with pytest.raises(InputError, match="Choose 1992 or later"):
        screen_dataset(ham(), 1980)


@st.composite
def any_book(draw):
    size = draw(st.integers(1, 6))
    cell = st.sampled_from([None, 0, 0, 1, -3, 0.001, 1e15]) | st.integers(-50, 5000)
    items = draw(st.sets(st.sampled_from(["reported_net", "carried_net", "premium_net"])))
    rows = {
        item: [draw(st.lists(cell, min_size=size - at, max_size=size - at)) for at in range(size)]
        for item in ["paid_net", *sorted(items)]
    }
    rows["paid_net"][-1][0] = draw(st.integers(0, 100))
    return triangles(**rows)


@settings(max_examples=150)
@given(any_book())
def test_any_triangle_has_an_answer_or_a_reason(data):
    assert_sound(row_of(data))
    try:
        tests = backtest_book(data.statements, data.statements[0].year, 3)
    except InputError:
        return
    json.dumps(book_report("Book", tests).model_dump(), allow_nan=False)


def test_rows_are_filtered_and_sorted_with_the_undefined_last():
    rows = industry_rows()
    short = chosen_rows(rows, Choice(line="comauto", show="below_range", min_carried=1000))
    expected = [
        r for r in rows if r.line == "comauto" and r.reason is None and r.indicated_low > r.carried_reserve >= 1000
    ]
    assert {row.company_code for row in short} == {row.company_code for row in expected} != set()
    for descending in (False, True):
        ratios = [
            row.redundancy_ratio for row in chosen_rows(rows, Choice(sort="redundancy_ratio", descending=descending))
        ]
        known = sorted((each for each in ratios if each is not None), reverse=descending)
        assert ratios == known + [None] * (772 - len(known))
    assert {row.company_name for row in chosen_rows(rows, Choice(search="1767"))} == {"State Farm Mut Grp"}


def test_a_name_like_a_formula_stays_text():
    row = industry_rows()[0].model_copy(update={"company_name": "=1+1"})
    assert next(csv.DictReader(render_screen([row], "csv").decode().splitlines()))["company_name"] == "'=1+1"


def test_peers_are_the_nearest_in_size_of_the_same_line():
    base = industry_rows()[0].model_copy(update={"carried_reserve": 100.0, "redundancy_ratio": 0.055})
    others = [
        base.model_copy(update={"company_code": str(at), "carried_reserve": 100.0 + at, "redundancy_ratio": at / 100})
        for at in range(1, 30)
    ]
    compared = compare_with_peers(base, [base, base.model_copy(update={"line": "medmal"}), *others])
    assert [row.company_code for row in compared.peers] == [str(at) for at in range(20, 0, -1)]
    assert compared.exhibit.value("redundancy_ratio", "median") == pytest.approx(0.105)
    assert compared.exhibit.value("redundancy_ratio", "rank") == "5 of 20"
