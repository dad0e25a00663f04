"""Shah's paper, exhibit by exhibit."""

import json

import pytest

from tests.support.files import EXAMPLES
from tests.support.health import assert_as_printed, checked_run, codes, health_files


@pytest.fixture(scope="module")
def result():
    return checked_run("stop-loss", health_files("stop-loss"))


@pytest.mark.parametrize(
    ("name", "exhibit", "cells"),
    [
        ("exhibit3_standard_by_month", "standard_by_month", 48 * 14),
        ("exhibit4_experience_by_month", "experience_by_month", 48 * 14),
        ("exhibit5_standard_by_year", "standard_by_year", 4 * 13),
        ("exhibit5_experience_by_year", "experience_by_year", 4 * 13),
        ("exhibit6_comparison_thousands", "comparison", 24 * 13),
        ("exhibit7_runoff_2000", "runoff_2000", 36 * 11),
        ("exhibit8_runoff_2001", "runoff_2001", 36 * 11),
    ],
)
def test_every_printed_cell_is_matched(result, name, exhibit, cells):
    assert assert_as_printed(result.exhibit(exhibit), "stop-loss", name, 1000 if "thousands" in name else 1) == cells


def test_the_command_gives_the_summary(cli):
    status, output, _ = cli("run", "stop-loss", EXAMPLES / "stop-loss", "--format", "json")
    summary = json.loads(output)["summary"]
    assert status == 0
    assert summary["reserve"] == pytest.approx(848_251 + 7_268_611, abs=1)
    assert summary["remaining_claims"] == pytest.approx(848_251 + 13_805_269, abs=1)
    assert summary["premium_offset"] == pytest.approx(6_536_658, abs=1)
    assert summary["projected_ultimate"] == pytest.approx(20_500_000 + 20_020_000 + 19_880_444 + 20_298_769, abs=1)


def test_the_experience_as_printed_gives_the_same_exhibits_with_a_finding(result):
    text = (EXAMPLES / "stop-loss-as-printed" / "experience.csv").read_text()
    printed = checked_run("stop-loss", health_files("stop-loss", experience=text))
    assert printed.exhibits == result.exhibits
    assert any("874.815" in finding.message and finding.row == 24 for finding in printed.findings)


def test_the_years_stand_where_the_paper_says(result):
    stands = {year: each["stands"] for year, each in result.summary["by_year"].items()}
    assert stands == {"1998": "above", "1999": "above", "2000": "above", "2001": "below"}
    assert result.exhibit("monitoring").value("2000", "gap_to_ultimate") == pytest.approx(0.055, abs=0.0005)


def test_planned_years_are_run_off(result):
    runoff = result.exhibit("runoff_2002")
    assert runoff.value("2002-01-31", "reserve") == pytest.approx(11_332_391 * 0.69 / 12)
    assert runoff.value("2004-12-31", "reserve") == 0


@pytest.mark.parametrize(
    ("day", "year", "reserve"), [("2000-12-31", "2000", 6_614_436), ("2002-12-31", "2001", 932_144)]
)
def test_at_another_date_the_reserve_is_that_of_the_run_off_and_the_paid_column_is_not_used(day, year, reserve):
    moved = checked_run("stop-loss", health_files("stop-loss"), {"valuation_date": day})
    assert moved.summary["by_year"][year]["reserve"] == pytest.approx(reserve, abs=1)
    assert moved.summary["by_year"][year]["projected_ultimate"] is None
    assert "paid-at-another-date" in codes(moved)
    assert moved.caveats


def test_a_revised_ratio_scales_its_own_years_reserve():
    revised = checked_run("stop-loss", health_files("stop-loss"), {"loss_ratios.2001": 0.75})
    exhibit = revised.exhibit("revised_ratios")
    assert exhibit.value("2001", "change") == pytest.approx(7_268_611 * 6 / 69, abs=1)
    assert exhibit.value("2000", "change") == 0
    assert revised.summary["reserve"] == pytest.approx(848_251 + 7_268_611 * 75 / 69, abs=1)
    assert [(each.label, each.selected) for each in revised.selections] == [("Loss ratio, 2001", 0.75)]
