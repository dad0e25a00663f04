"""The specialist methods and the payout in a review, on awkward triangles. Right values come from separate fits."""

import random
from pathlib import Path

import numpy as np
import pytest

from app.data.dataset import SourceFile
from app.ingest.reader import read
from benchmarks import sweep
from tests.support.books import finding, reviewed, sample, triangles
from tests.support.files import text_file

FIXTURES = Path(__file__).parent / "fixtures" / "specialist"
ALL = [f"{family}_{measure}" for family in ("clark", "munich", "berquist_sherman") for measure in ("paid", "incurred")]


def fixture(name):
    return SourceFile(f"{name}.csv", (FIXTURES / f"{name}.csv").read_bytes())


def review(data, given=None, **net):
    data = read([fixture(data)]) if isinstance(data, str) else data
    return reviewed(data, net=net, ranges={"bootstrap": "never"}, **given or {})


def said(result, code):
    return " ".join(each.message for each in result.findings if each.code == code)


def public_book(name, company, line):
    data = sample(name)
    return type(data)(tuple(each for each in data.statements if (each.company_code, each.line) == (company, line)))


def test_clark_takes_the_movement_across_a_missing_cell_as_one_increment():
    result = review("missing-cell", weights={"clark_paid": 1})
    assert result.summary["net_indicated_reserve"] == pytest.approx(1634, abs=0.5)
    assert "2019 at 24 months" in said(result, "method-adjusted")


def test_clark_and_munich_take_more_origins_than_ages():
    summary = review("more-origins-than-ages", also_run=ALL[:4]).summary
    found = [summary[f"net_{key}_ultimate"] for key in ("clark_paid", "munich_paid", "munich_incurred")]
    assert found == pytest.approx([6171, 6216, 6594], abs=0.5)


def test_clark_converges_on_forty_quarters_and_on_a_large_annual_book():
    result = review("forty-quarters", weights={"clark_paid": 1})
    assert result.summary["net_indicated_reserve"] == pytest.approx(109_000, abs=500)
    result = review(public_book("clrd.csv", "33499", "ppauto"), also_run=["clark_paid"])
    clark = result.exhibit("net_clark_paid")
    assert clark.value("total", "at_last_age") - clark.value("total", "latest") == pytest.approx(52_824, abs=1)


def test_clark_takes_a_negative_increment_and_says_when_falls_leave_no_fit():
    assert review(sample("raa.csv"), also_run=["clark_paid"]).summary["net_clark_paid_ultimate"] == pytest.approx(
        216_109, abs=1
    )
    result = review("recoveries", also_run=["clark_incurred"])
    assert result.summary["net_clark_incurred_ultimate"] is None
    assert "2019 at 36 months" in said(result, "negative-increment")


def test_munich_takes_a_gap_a_zero_and_a_fall():
    paid = [[0, 50, 90, 85, 100], [20, None, 100, 110], [30, 70, 120], [25, 60], [0]]
    incurred = [[80, 100, 105, 100, 100], [90, 120, 118, 115], [100, 110, 135], [70, 100], [90]]
    result = review(triangles(paid_net=paid, reported_net=incurred), also_run=["munich_paid", "munich_incurred"])
    assert result.exhibit("net_methods").value("2001", "munich_paid") == 100
    assert result.summary["net_munich_paid_ultimate"] > 390
    assert not said(result, "method-failed")


def test_berquist_sherman_caps_and_names_a_cell_beyond_the_claims_ever_closed():
    result = review("slow-closing-origin", weights={"berquist_sherman_paid": 1})
    assert result.exhibit("net_berquist_sherman_paid_restated").value("2020", "36") == 975
    assert result.exhibit("net_methods").value("2021", "berquist_sherman_paid") > 1240
    assert "caps 2020 at 36 months" in finding(result, "restated-beyond-evidence").message


@pytest.mark.parametrize(
    ("name", "measure", "expected"),
    [("friedland_berq_sher_auto", "paid", 131_866), ("friedland_med_mal", "incurred", 519_221_724)],
)
def test_each_adjustment_asks_only_for_what_it_needs(name, measure, expected):
    """The figures are `chainladder`'s on its `berqsherm` sample, which has all four triangles of these two books."""
    result = review(sample(f"{name}.csv"), also_run=ALL[4:], severity_trend=0.15)
    assert result.summary[f"net_berquist_sherman_{measure}_ultimate"] == pytest.approx(expected, 1e-3)
    assert "needs triangles of payments" in said(result, "method-unavailable")


def test_clark_counts_an_increment_of_zero():
    rows = [[100, 100, 180, 200, 205], [90, 90, 170, 170], [120, 190, 210], [80, 150], [100]]
    result = review(triangles(paid_net=rows), also_run=["clark_paid"])
    assert result.summary["net_clark_paid_ultimate"] == pytest.approx(1111.7, abs=0.05)


def test_clark_follows_its_curve_to_an_interim_date_and_a_part_earned_origin():
    def paid(age):
        return 1000 * min(age / 12, 1) * (1 - np.exp(-((max(age - 6, age / 2) / 15) ** 1.3)))

    cells = [
        (year, age)
        for year in range(2019, 2025)
        for age in (*range(12, 12 * (2025 - year), 12), 12 * (2024 - year) + 6)
    ]
    text = "origin,age,paid\n" + "\n".join(f"{year},{age},{paid(age):.6f}" for year, age in cells)
    selection = review(read([text_file("june.csv", text)]), weights={"clark_paid": 1}).exhibit("net_selection")
    found = [selection.value(str(year), "selected") for year in range(2020, 2025)]
    assert found == pytest.approx([paid(60)] * 4 + [paid(60) / 2], 1e-5)


def test_the_earned_part_of_a_year_is_paid_from_its_own_average_date():
    """A year on, the half year stands where whole years do at 21 months: 40% + 9/12 × 40%."""
    history = [
        f"{year},{age},{paid}"
        for year in (2021, 2022, 2023)
        for age, paid in ((12, 400), (24, 800), (36, 1000))
        if year + age // 12 <= 2024
    ]
    text = "\n".join(["origin,age,paid", *history, "2021,42,1000", "2022,30,900", "2023,18,600", "2024,6,100"])
    result = review(read([text_file("june.csv", text)]))
    now = 100 / result.exhibit("net_selection").value("2024", "selected")
    schedule = result.exhibit("net_payout")
    assert schedule.value("2024", "1") / schedule.value("2024", "unpaid") == pytest.approx((0.7 - now) / (1 - now))


def test_an_interim_diagonal_lies_between_its_year_ends_for_munich_and_berquist_sherman():
    """In June each origin has moved half way to its next age, so whole-year ultimates should hardly change."""
    rows = {
        (int(row[0]), int(row[1])): row[2:]
        for row in np.loadtxt(FIXTURES / "slow-closing-origin.csv", delimiter=",", skiprows=1)
    }
    history = {(origin, age): cells for (origin, age), cells in rows.items() if origin + age // 12 < 2024}
    june = {
        (origin, age - 6): (cells + rows.get((origin, age - 12), -cells / 3)) / 2
        for (origin, age), cells in rows.items()
        if (origin, age) not in history
    }
    header = "origin,age,paid,incurred,reported claim count,closed claim count\n"

    def ultimates(cells):
        text = header + "\n".join(",".join(f"{each:g}" for each in (*place, *row)) for place, row in cells.items())
        result = review(read([text_file("book.csv", text)]), {"payout": {"discount_rate": 0.05}}, also_run=ALL)
        return np.array(
            [[result.exhibit("net_methods").value(str(year), key) for year in range(2018, 2023)] for key in ALL[2:]]
        )

    assert ultimates(history | june) == pytest.approx(ultimates(history), rel=0.08)


def test_a_payout_that_passes_its_ultimate_and_falls_back_is_spread_evenly():
    result = review("recoveries", {"payout": {"discount_rate": 0.05}})
    assert result.summary["net_discounted_reserve"] == pytest.approx(453, abs=1)
    schedule = result.exhibit("net_payout")
    assert [schedule.value("2022", year) for year in "123"] == pytest.approx([schedule.value("2022", "unpaid") / 3] * 3)
    assert "2022" in said(result, "payout-recoveries")


def test_case_outstanding_says_where_the_incurred_chain_ladder_stands_in():
    """At 24 months the history held 1 of case reserves, and 2002 holds 300."""
    paid, incurred = [[500, 900, 1000], [500, 900], [500]], [[800, 901, 1000], [800, 1200], [800]]
    result = review(triangles(paid_net=paid, reported_net=incurred), weights={"case_outstanding": 1})
    assert result.exhibit("net_methods").value("2002", "case_outstanding") == pytest.approx(1200 / 0.901)
    assert "2002" in said(result, "method-adjusted")
    assert finding(result, "method-adjusted").severity == "warning"


def test_an_estimate_several_times_the_others_is_flagged_with_its_cause():
    paid, incurred = [[1, 90, 100], [1, 90], [40]], [[90, 100, 100], [90, 100], [90]]
    result = review(triangles(paid_net=paid, reported_net=incurred, premium_net=[[150]] * 3), expected_loss_ratio=0.7)
    [flag] = [each for each in result.findings if each.code == "method-outlier" and "Chain ladder" in each.message]
    assert (flag.severity, flag.origin, flag.found) == ("warning", "2003", pytest.approx(4200))
    assert "90.000 at 12–24 months" in flag.message


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_slice_of_the_sweep():
    books = random.Random(18).sample(list(sample("clrd.csv").books().values()), 30)
    counts, flagged = sweep.sweep(sweep.books_in("clrd.csv", books))
    assert counts["clark_paid"]["run"] > counts["clark_paid"]["no total"] > 0
    assert not any(each["unexplained"] for each in counts.values())
    assert not [each for _, each in flagged if "NaN" in each.message or "Case outstanding" in each.message]


def test_case_outstanding_develops_only_the_earned_part_of_a_year():
    """Of a whole year, 10% is paid and 30% incurred at 6 months: so 20% and 60% of the half that is earned."""
    history = [f"{year},{cells}" for year in (2022, 2023) for cells in ("6,100,300", "12,400,800", "18,1000,1000")]
    text = "\n".join(["origin,age,paid,incurred", *history, "2022,24,1000,1000", "2022,30,1000,1000", "2024,6,100,400"])
    result = review(read([text_file("june.csv", text)]))
    assert result.exhibit("net_methods").value("2024", "case_outstanding") == pytest.approx(100 + 300 * 0.8 / 0.4)


def test_munich_and_clark_say_where_their_projection_is_unsound():
    paid, incurred = [[50, -20, 90], [40, -30], [60]], [[100, 95, 90], [90, 70], [110]]
    result = review(triangles(paid_net=paid, reported_net=incurred), also_run=["munich_paid"])
    assert "2003: a negative factor" in said(result, "method-failed")
    result = review(triangles(paid_net=[[0, 40, 90, 100], [0, 50, 95], [0, 45], [7]]), also_run=["clark_paid"])
    assert "develops 2004 by up to" in said(result, "method-outlier")
