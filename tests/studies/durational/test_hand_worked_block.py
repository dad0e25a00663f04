"""A block of three cells, worked by hand. Interest of 21% makes half a year's factor 1.1.

year   premium        expected        claims                       weight
2020   1,000          500             600                          1.331
2021   2,000 + 800    1,000 + 480     1,100 + 478                  1.1
2022   1,600 + 640    960 + 448       1,408 x LEVEL x 1.1          1 / 1.1
2023   1,280 + 512    896 + 358.4     1,254.4 x LEVEL x 1.21       1 / 1.331
"""

import pytest

from app.findings import InputError
from tests.support.health import checked_run, codes, health_files

PREMIUM = "calendar_year,duration,premium\n2020,1,1000\n2021,1,2000\n2021,2,800\n"
SLOPE = "duration,expected_loss_ratio\n1,0.5\n2,0.6\n3,0.7\n"
CLAIMS = "calendar_year,duration,actual_claims\n2020,1,600\n2021,1,1100\n2021,2,478\n"
PAST_PREMIUM, PAST_CLAIMS = 4411, 2534.4
LEVEL = (600 * 1.1 + 1578) / 1980  # the claims of 2020 are trended to 2021
FUTURE_CLAIMS = (1408 + 1254.4 / 1.1) * LEVEL
FUTURE_PREMIUM, FUTURE_EXPECTED = 2240 / 1.1 + 1792 / 1.331, 1280 + 1254.4 / 1.331


def run(changes=None, **tables):
    files = health_files(**{"premium": PREMIUM, "slope": SLOPE, "actual_claims": CLAIMS, **tables})
    return checked_run("durational", files, changes)


def project(tables=None, **given):
    return run({"projection": {"years": 2, "trend": 0.1, "interest": 0.21, **given}}, **(tables or {}))


def test_actual_to_expected_by_year_and_duration():
    result = run()
    ratios = result.exhibit("actual_to_expected")
    assert result.summary["actual_to_expected"] == pytest.approx(1.1)
    assert ratios.value("total", "2021") == pytest.approx(1578 / 1480)
    assert ratios.value("1", "total") == pytest.approx(1700 / 1500)
    assert ratios.value("2", "2021") == pytest.approx(478 / 480)


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"actual_claims": "year,claims\n2020,600\n2021,1578\n"},
        {"actual_claims": "Duration,2020,2021,Total\n1,600,1100,1700\n2,-,478,478\nTotal,600,1578,\n"},
        {
            "actual_claims": None,
            "premium": "year,dur,premium,claims\n2020,1,1000,600\n2021,1,2000,1100\n2021,2,800,478",
        },
    ],
    ids=["long", "by year", "wide", "beside the premium"],
)
def test_future_and_lifetime_loss_ratios(tables):
    summary = project(tables).summary
    assert summary["future_loss_ratio"] == pytest.approx(FUTURE_CLAIMS / FUTURE_PREMIUM)
    assert summary["lifetime_loss_ratio"] == pytest.approx(
        (PAST_CLAIMS + FUTURE_CLAIMS) / (PAST_PREMIUM + FUTURE_PREMIUM)
    )
    assert summary["future_actual_to_expected"] == pytest.approx(FUTURE_CLAIMS / FUTURE_EXPECTED)


def test_the_smallest_rate_change_governs_and_meets_every_target():
    result = project(lifetime_target=0.65, future_target=0.7, require_expected_claims=True)
    changes = {
        "lifetime": ((PAST_CLAIMS + FUTURE_CLAIMS) / 0.65 - PAST_PREMIUM) / FUTURE_PREMIUM - 1,
        "future": FUTURE_CLAIMS / (0.7 * FUTURE_PREMIUM) - 1,
        "expected": FUTURE_CLAIMS / FUTURE_EXPECTED - 1,
    }
    assert result.summary["rate_changes"] == pytest.approx(changes)
    assert result.summary["rate_change"] == pytest.approx(changes["lifetime"])
    assert result.exhibit("rate_change").value("lifetime", "after") == pytest.approx(0.65)
    assert "A rate increase of 15.9%" in result.verdict


def test_a_target_that_free_cover_would_miss_has_no_rate_change():
    result = project(lifetime_target=1.5)
    assert result.summary["rate_change"] is None
    assert "target-out-of-reach" in codes(result)


@pytest.mark.parametrize(
    ("tables", "given"),
    [({}, {"persistency": [0.5, 0.9]}), ({"persistency": "duration,persistency\n1,50%\n2,90%"}, {})],
)
def test_given_persistency_replaces_the_estimate(tables, given):
    result = project(tables, **given)
    assert result.exhibit("persistency").value("1", "estimated") == 0.8
    assert result.exhibit("projection").value("2023", "premium") == pytest.approx(2000 * 0.45 + 800 * 0.81)


@pytest.mark.parametrize(
    ("given", "ratio"), [({"experience_years": 1}, 1578 / 1480), ({"actual_to_expected": 0.9}, 0.9)]
)
def test_the_claims_level_can_be_chosen(given, ratio):
    assert project(**given).exhibit("projection").value("2022", "claims") == pytest.approx(1408 * ratio * 1.1)


@pytest.mark.parametrize(
    ("changes", "slope"),
    [
        ({}, "Duration,2020,2021\n1,0.5,0.6\n2,0.6,0.72\n"),
        ({"slope": {"first_year_ratio": 0.5, "steps": [0.2], "first_year_ratios": {"2021": 0.6}}}, None),
    ],
)
def test_the_slope_may_vary_by_calendar_year(changes, slope):
    result = run(changes, slope=slope)
    assert result.summary["expected_claims"] == pytest.approx(500 + 1200 + 576)
    assert result.exhibit("slope").value("2", "mid_year_slope") == pytest.approx(0.66)


def test_missing_claims_are_not_zeros():
    result = project({"actual_claims": CLAIMS.replace("2021,2,478\n", "")}, lifetime_target=0.65, future_target=0.7)
    assert result.summary["actual_to_expected"] == pytest.approx(1700 / 1500)
    assert result.summary["lifetime_loss_ratio"] is None
    assert result.summary["rate_change"] is None
    assert "claims-missing" in codes(result)


def test_without_actual_claims_the_future_starts_from_expected_and_says_so():
    result = project({"actual_claims": None})
    assert result.exhibit("projection").value("2022", "claims") == pytest.approx(1408 * 1.1)
    assert any("100% of expected" in caveat for caveat in result.caveats)


def test_claims_where_there_is_no_premium_still_count():
    result = project({"actual_claims": CLAIMS + "2021,3,22\n"})
    assert result.summary["actual_to_expected"] == pytest.approx(2200 / 1980)
    assert "claims-without-premium" in codes(result)


def test_a_fraction_typed_as_a_percentage_qualifies_the_answer():
    assert any("only 0.80%" in caveat for caveat in project(persistency=[0.008]).caveats)


def test_an_earlier_valuation_leaves_later_years_out():
    assert run({"valuation_date": "2020-12-31"}).summary["expected_claims"] == 500


@pytest.mark.parametrize(
    ("changes", "tables", "code"),
    [
        ({}, {"slope": None}, "assumption-needed"),
        ({}, {"slope": "duration,slope\n1,0.5\n3,0.7\n"}, "slope-missing"),
        ({}, {"slope": "duration,slope\n1,37\n2,52\n"}, "out-of-range"),
        ({}, {"actual_claims": CLAIMS + "2019,1,5\n"}, "claims-without-premium"),
        ({}, {"premium": PREMIUM + "2021,2,5\n"}, "repeated-key"),
        ({"slope.steps": [0.1]}, {}, "invalid-assumption"),
        ({"valuation_date": "2020-12-31", "projection.years": 5}, {}, "no-persistency"),
    ],
)
def test_what_cannot_be_used_is_refused(changes, tables, code):
    with pytest.raises(InputError) as raised:
        run(changes, **tables)
    assert raised.value.findings[0].code == code


def test_the_illustrative_projection_meets_both_its_tests():
    exhibit = checked_run("durational", health_files("durational-projection")).exhibit("rate_change")
    assert exhibit.value("expected", "after") == pytest.approx(1)
    assert exhibit.value("lifetime", "after") > 0.65
