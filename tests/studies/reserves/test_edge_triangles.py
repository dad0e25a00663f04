"""Kinds of data that have tripped other reserving software, through the whole review. Figures are worked by hand."""

import json

import pytest

from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.kind import run
from tests.support.books import finding, reviewed, sample, triangles
from tests.support.files import text_file


def long_file(rows, header="origin,age,paid", **options):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    return read([text_file("losses.csv", "\n".join(lines))], options=ReadOptions(**options))


def factors(result, row="selected"):
    return list(result.exhibit("net_paid_factors").row(row).values.values())


def paid(**choices):
    return {"net": {"paid": choices}}


def test_a_zero_is_an_observation():
    result = reviewed(triangles(paid_net=[[0, 50], [100, 150], [80]]))
    assert result.exhibit("net_paid_factors").row("2001").values == {"12": None}
    assert (factors(result)[0], result.summary["net_paid_ultimate"]) == (2, 360)


def test_a_missing_cell_is_no_zero():
    claims = [[1, 2, 3], [1, 2], [1]]
    result = reviewed(triangles(paid_net=[[100, 150, 165], [None, 222_000], [80]], claims_closed=claims))
    assert factors(result)[0] == 1.5
    assert result.exhibit("paid_in_period").row("2002").values == {}


def test_an_origin_at_zero_is_reserved_from_premium():
    data = triangles(paid_net=[[450, 900], [0]], premium_net=[[1000], [1000]])
    result = reviewed(data, net={"expected_loss_ratio": 0.6, "weights": {"cape_cod_paid": 1}})
    assert result.exhibit("net_cape_cod").value("2002", "paid_ratio") == pytest.approx(0.6)
    assert [result.exhibit("net_methods").value("2002", key) for key in ("cape_cod_paid", "bf_paid")] == pytest.approx(
        [300] * 2
    )
    assert result.summary["net_indicated_reserve"] == pytest.approx(300)
    assert finding(result, "nothing-to-develop").severity == "info"


def test_a_negative_increment_is_developed_and_named_by_the_method_that_cannot():
    result = reviewed(triangles(paid_net=[[100, 140, 130], [200, 280], [300]]), net={"also_run": ["clark_paid"]})
    assert result.summary["net_paid_ultimate"] == pytest.approx(130 + 260 + 390)
    assert result.summary["net_clark_paid_ultimate"] is None
    assert "2001 at 36 months" in finding(result, "negative-increment").message


def test_an_undefined_factor_waits_for_its_selection():
    data = triangles(paid_net=[[5, 50], [-5, 30], [80]])
    assert reviewed(data).summary["net_selected_ultimate"] is None
    assert finding(reviewed(data), "undefined-factor").severity == "warning"
    result = reviewed(data, **paid(ages={12: {"factor": 1.25, "reason": "Benchmark"}}))
    assert result.summary["net_selected_ultimate"] == 180
    assert "undefined-factor" not in {each.code for each in result.findings}
    assert [(each.selected, each.computed, each.reason) for each in result.selections] == [(1.25, None, "Benchmark")]
    assert reviewed(data, net={"origins": {"2003": {"ultimate": 90}}}).summary["net_selected_ultimate"] == 170


def test_a_long_and_a_short_segment_each_give_what_they_give_alone():
    long = [("long", 2001 + i, 12 * k, 100 * k + i * k * k) for i in range(10) for k in range(1, 11 - i)]
    short = [("short", 2008 + i, 12 * k, 50 * k + 7 * i) for i in range(3) for k in range(1, 4 - i)]
    header = "line,origin,age,paid"
    for line, rows in (("long", long), ("short", short)):
        together = run(long_file(long + short, header), ReserveAssumptions(line=line))
        assert together.summary == reviewed(long_file(rows, header)).summary


def test_quarterly_ages_on_annual_origins():
    ends = [f"{year}-{day}" for year in (2020, 2021) for day in ("03-31", "06-30", "09-30", "12-31")]
    rows = [(2020, end, 10 * at) for at, end in enumerate(ends, 1)]
    rows += [(2021, end, amount) for end, amount in zip(ends[4:], (10, 30, 45, 54), strict=True)]
    result = reviewed(long_file(rows, "origin,valuation,paid"), **paid(latest=1))
    assert result.exhibit("net_paid").value("2020", "3") == 10
    assert factors(result)[:4] == pytest.approx([3, 1.5, 1.2, 1.25])


def test_origins_valued_each_june():
    rows = [(2019, 2019, 10), (2019, 2020, 40), (2019, 2021, 50), (2020, 2020, 20), (2020, 2021, 80), (2021, 2021, 30)]
    result = reviewed(long_file([(o, f"{v}-06-30", x) for o, v, x in rows], "origin,valuation,paid"))
    assert [column.key for column in result.exhibit("net_paid").columns] == ["6", "18", "30"]
    assert result.title.endswith("30 June 2021")
    assert result.exhibit("net_paid_ultimate").value("total", "ultimate") == pytest.approx(50 + 100 + 150)
    assert result.summary["net_paid_ultimate"] == pytest.approx(50 + 100 + 75)
    assert result.summary["net_selected_ultimate"] == pytest.approx(50 + 100 + 75)


def august():
    """Year-end shares of 50%, 80% and 100%, then a diagonal at 31 August."""
    history = [
        (2018, 2018, 50),
        (2018, 2019, 80),
        (2018, 2020, 100),
        (2019, 2019, 100),
        (2019, 2020, 160),
        (2020, 2020, 60),
    ]
    rows = [(origin, f"{year}-12-31", amount, "") for origin, year, amount in history]
    last = [(2018, 100, 100), (2019, 182, 200), (2020, 91, 130), (2021, 30, 80)]
    return long_file([*rows, *((o, "2021-08-31", x, held) for o, x, held in last)], "origin,valuation,paid,carried")


def test_an_august_diagonal_is_interpolated_and_only_its_earned_part_compared():
    result = reviewed(august())
    assert factors(result) == pytest.approx([1.6, 1.25, 1])
    shown = result.exhibit(finding(result, "off-cycle").exhibit)
    of_earned = 1 - 0.5 ** (8 / 12)
    assert [row.values["age"] for row in shown.rows] == [44, 32, 20, 8]
    assert [1 / row.values["factor"] for row in shown.rows] == pytest.approx(
        [1, 0.8 + 0.2 * 8 / 12, 0.7, of_earned * 8 / 12]
    )
    comparison = result.exhibit("net_comparison")
    assert [comparison.value(origin, "selected") for origin in ("2019", "2020")] == pytest.approx([195, 130])
    assert comparison.value("2021", "redundancy") == pytest.approx(80 - 30 / of_earned)
    assert result.exhibit("net_payments").value("total", "payments") == pytest.approx(
        result.summary["net_indicated_reserve"]
    )


def test_off_cycle_errors_are_those_of_the_year_end_before():
    """Each August amount is just where the pattern expects it, so only the new origin changes Mack's errors."""
    history = [[100, 160, 190, 200], [120, 170, 210], [90, 150], [110]]
    year_end = reviewed(triangles(paid_net=history)).exhibit("net_paid_ultimate")
    rows = [(2001 + at, f"{2001 + at + k}-12-31", x) for at, row in enumerate(history) for k, x in enumerate(row)]
    steps = [1, 200 / 190, 400 / 330, 480 / 310]
    rows += [(2001 + at, "2005-08-31", row[-1] * (1 + (steps[at] - 1) * 8 / 12)) for at, row in enumerate(history)]
    august = reviewed(long_file([*rows, (2005, "2005-08-31", 40)], "origin,valuation,paid")).exhibit(
        "net_paid_ultimate"
    )
    for origin in ("2002", "2003", "2004"):
        for column in ("ultimate", "mack_se"):
            assert august.value(origin, column) == pytest.approx(year_end.value(origin, column))


def test_a_fiscal_year_from_february():
    rows = [("2019-02-01", "2020-01-31", 10), ("2019-02-01", "2021-01-31", 15), ("2020-02-01", "2021-01-31", 20)]
    result = reviewed(long_file(rows, "origin,valuation,paid", year_end_month=1))
    assert {row.key: row.values for row in result.exhibit("net_paid").rows} == {
        "2020": {"12": 10, "24": 15},
        "2021": {"12": 20},
    }
    assert result.summary["net_selected_ultimate"] == 45


@pytest.mark.parametrize(
    ("column", "spell"),
    [
        ("lag", lambda origin, k: k),
        ("lag", lambda origin, k: k + 1),
        ("age", lambda origin, k: 12 * k + 12),
        ("valuation", lambda origin, k: origin + k),
        ("valuation", lambda origin, k: f"{origin + k}-12-31"),
    ],
)
def test_ages_read_alike_however_they_are_spelled(column, spell):
    amounts = {2006: [100, 150, 180], 2007: [200, 300], 2008: [400]}
    rows = [(origin, spell(origin, k), x) for origin, row in amounts.items() for k, x in enumerate(row)]
    result = reviewed(long_file(rows, f"origin,{column},paid"))
    assert result.title.endswith("31 December 2008")
    assert result.summary["net_paid_ultimate"] == pytest.approx(1260)


def test_latest_five_without_high_and_low_with_ties_and_gaps():
    """The window holds 1.5, 1.1, 1.5, 1.1 and 1.3; one 1.5 and one 1.1 go."""
    rows = [[100, 900], [100, 150], [100, 110], [None, 500], [100, 150], [100, 110], [100, 130], [100]]
    result = reviewed(triangles(paid_net=rows), **paid(average="simple", latest=5, drop_high_low=True))
    assert factors(result)[0] == pytest.approx(1.3)
    unused = {
        row.key: row.notes["12"] for row in result.exhibit("net_paid_factors").rows if row.marks.get("12") == "excluded"
    }
    dropped = "Dropped as the high or the low."
    assert unused == {"2001": "Not among the latest 5.", "2003": dropped, "2005": dropped}


def test_excluding_a_diagonal_drops_the_ratios_that_end_in_it():
    data = triangles(first_origin=1988, paid_net=[[100, 150, 300, 330], [100, 400, 480], [100, 170], [100]])
    result = reviewed(data, **paid(excluded_diagonals=[{"year": 1990}]))
    struck = [
        (row.key, key)
        for row in result.exhibit("net_paid_factors").rows
        for key, mark in row.marks.items()
        if mark == "excluded"
    ]
    assert struck == [("1988", "24"), ("1989", "12")]
    assert factors(result) == pytest.approx([1.6, 1.2, 1.1, 1])


def test_a_tail_fit_leaves_out_factors_near_or_under_one_and_keeps_the_true_ages():
    """0.10 at period 1 and 0.01 at period 3 fall by √10 a period, so the tail starts from 0.001 at period 5."""
    data = triangles(paid_net=[[1000, 1100, 1078, 1088.78, 1088.78 * 1.000001]])
    result = reviewed(data, **paid(tail={"method": "exponential", "periods": 2}))
    assert result.summary["net_paid_tail"] == pytest.approx(1.001 * (1 + 0.001 / 10**0.5))
    assert [row.label for row in result.exhibit("net_paid_factors_curve").rows if row.marks] == ["24–36", "48–60"]
    assert "24–36 and 48–60" in finding(result, "tail-fit-omits").message


def test_an_implausible_fitted_tail_is_flagged_and_not_replaced():
    result = reviewed(
        triangles(paid_net=[[100, 110, 121, 133.1]]), **paid(tail={"method": "exponential", "periods": 10})
    )
    assert finding(result, "implausible-tail").found == result.summary["net_paid_tail"] == pytest.approx(1.1**10)
    overflowing = reviewed(triangles(paid_net=[[100, 110, 220, 2420]]), **paid(tail={"method": "exponential"}))
    assert finding(overflowing, "undefined-tail")
    assert json.loads(overflowing.model_dump_json())["summary"]["net_selected_ultimate"] is None


@pytest.mark.parametrize(("name", "published"), [("raa", 26_881), ("genins", 2_441_364), ("mw2008", 108_732)])
def test_published_errors_with_a_log_linear_last_sigma(name, published):
    """As the chainladder package gives them."""
    assert (
        round(reviewed(sample(f"{name}.csv"), ranges={"last_sigma": "log_linear"}).summary["net_paid_mack_se"])
        == published
    )


def test_the_published_one_year_error():
    """Merz and Wüthrich (2008)."""
    assert reviewed(sample("mw2008.csv")).summary["net_paid_one_year_se"] == pytest.approx(81_080.55, abs=0.005)


@pytest.mark.parametrize("rule", ["mack", "log_linear"])
def test_errors_are_finite_where_the_late_factors_are_all_one(rule):
    """Only the first age varies: sigma² = 50 / 3, and the mean squared error is sigma² × (100 + 100² / 400)."""
    rows = [[100, *[later] * (4 - at)] for at, later in enumerate([150, 250, 200, 200])] + [[100]]
    summary = reviewed(triangles(paid_net=rows), ranges={"last_sigma": rule}).summary
    assert [summary["net_paid_mack_se"], summary["net_paid_one_year_se"]] == pytest.approx([(50 / 3 * 125) ** 0.5] * 2)
