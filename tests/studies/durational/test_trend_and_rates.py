"""Past trend, rate histories and future increases, on illustrative blocks whose truth is known."""

import csv
from pathlib import Path

import pytest

from app.findings import InputError
from tests.support.files import files_in, text_file
from tests.support.health import checked_run, codes, health_files

TRENDING = Path(__file__).parent / "fixtures" / "trending-at-7-percent"
# Premium of 1,000 and claims of 800 in every year, before any increase.
LEVEL = {
    "premium": "calendar_year,duration,premium,actual_claims\n2020,1,1000,800\n",
    "slope": "duration,expected_loss_ratio\n1,0.5\n",
}


def level_block(tables=None, **given):
    changes = {"projection": {"years": 2, "persistency": [1], **given}}
    return checked_run("durational", health_files(**LEVEL, **(tables or {})), changes)


def with_rates_raised(levels, history, changes=None):
    """The trending block with the same policies and claims, its premium at these rate levels."""
    with open(TRENDING / "premium.csv") as file:
        header, *rows = csv.reader(file)
    rows = [[year, at, str(float(premium) * levels(int(year))), claims] for year, at, premium, claims in rows]
    files = [file for file in files_in(TRENDING) if file.name != "premium.csv"]
    files.append(text_file("premium.csv", "\n".join(map(",".join, [header, *rows]))))
    files += [text_file("rates.csv", f"Effective date,Rate change\n{history}")] if history else []
    return checked_run("durational", files, changes)


def test_past_experience_is_trended_to_the_valuation_year():
    result = checked_run("durational", files_in(TRENDING))
    found = [result.summary[key] for key in ("future_loss_ratio", "lifetime_loss_ratio", "rate_change")]
    assert found == pytest.approx([1.376, 0.951, 1.117], abs=0.0005)
    assert "experience-drifts" not in codes(result)


@pytest.mark.parametrize(
    ("at_renewal", "levels"), [(False, {2024: 1.1, 2025: 1.2}), (True, {2024: 1 + 0.2 / 8, 2025: 1 + 0.2 * 7 / 8})]
)
def test_a_rate_history_brings_premium_and_persistency_to_current_rates(at_renewal, levels):
    changes = {"projection.changes_at_renewal": at_renewal}
    result = with_rates_raised(lambda year: levels.get(year, 1), "2024-07-01,20%\n", changes)
    assert result.summary["future_loss_ratio"] == pytest.approx(1.376 / 1.2, abs=0.0005)
    assert result.exhibit("persistency").value("1", "estimated") == pytest.approx(0.8)


def test_rates_that_rose_with_no_history_qualify_the_answer():
    result = with_rates_raised(lambda year: 1.07 ** (year - 2018), None)
    assert any("rates have risen" in caveat for caveat in result.caveats)


def test_a_change_after_the_valuation_year_is_not_a_current_rate():
    result = level_block({"rate_history": "effective_date,rate_change\n2021-01-01,0.1\n"})
    assert result.summary["future_loss_ratio"] == pytest.approx(0.8)
    assert "rate-change-later" in codes(result)


def test_scheduled_increases_lose_the_healthier_policies():
    """30% then 10%, against 10% tolerated, lose 10% of the policies and 5% of the claims once."""
    lapses = {"shock_lapse": 0.5, "tolerated_increase": 0.1, "lapsing_cost": 0.5}
    summary = level_block(increases={"2021": 0.3, "2022": 0.1}, **lapses).summary
    assert summary["scheduled_future_loss_ratio"] == pytest.approx(1520 / (1170 + 1287))
    assert summary["scheduled_lifetime_loss_ratio"] == pytest.approx(2320 / 3457)
    assert summary["future_loss_ratio"] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("given", "increase"),
    [
        ({"future_target": 1600 / (1100 + 1210)}, 0.1),
        ({"future_target": 1600 / (900 + 810)}, -0.1),
        ({"future_target": 0.64, "level_increase_years": 1}, 0.25),
        ({"future_target": 800 / (1200 * 0.9), "level_increase_years": 1, "shock_lapse": 0.5, "lapsing_cost": 0}, 0.2),
        ({"future_target": 0.5, "level_increase_years": 1, "shock_lapse": 0.5, "lapsing_cost": 0}, None),
    ],
)
def test_a_level_increase_meets_the_target(given, increase):
    result = level_block(**given)
    assert result.summary["level_increase"] == pytest.approx(increase)
    assert ("no-level-increase" in codes(result)) == (increase is None)


@pytest.mark.parametrize("given", [{"increases": {"2020": 0.1}}, {"increases": {"2021": 3}, "shock_lapse": 0.5}])
def test_an_impossible_schedule_is_refused(given):
    with pytest.raises(InputError, match=r"202[01]"):
        level_block(**given)
