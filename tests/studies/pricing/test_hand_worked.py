"""Two years at loss ratios of 60% and 80%, small enough to work by hand."""

import numpy as np
import pytest

from app.findings import InputError
from tests.support.filings import replaced, without_rows
from tests.support.pricing import column, example_texts, indication

BOOK = {"experience.csv": "year,exposure,premium,losses\n2020,10,1000,600\n2021,30,3000,2400\n"}
PLAIN = {
    "filing.effective_date": "2023-01-01",
    "premium.at_current_rates": True,
    "losses.at_ultimate": True,
    "loss_trend.projected": 0,
    "expenses.variable": 0.2,
    "expenses.profit": 0.05,
}


def worked(changes=None, **tables):
    return indication(BOOK | {f"{name}.csv": text for name, text in tables.items()}, PLAIN | (changes or {}))


def codes(result):
    return [each.code for each in result.findings]


def test_the_ratio_of_totals_or_weights():
    assert worked().summary["indicated_change"] == pytest.approx(1)
    result = worked({"weights.by_year": {"2020": 1, "2021": 1}})
    assert result.summary["indicated_change"] == pytest.approx(0.7 / 0.75)
    assert result.exhibit("sensitivity").value("weights", "without") == pytest.approx(0)


@pytest.mark.parametrize(("years", "premium", "losses"), [("calendar_accident", 3.5, 3.5), ("policy", 3, 3)])
def test_one_step_trend_periods(years, premium, losses):
    result = worked({"filing.years": years, "premium_trend.projected": 0.02, "loss_trend.projected": 0.1})
    assert column(result, "premium", "trend") == pytest.approx([1.02**premium, 1.02 ** (premium - 1)])
    assert column(result, "losses", "trend") == pytest.approx([1.1**losses, 1.1 ** (losses - 1)])


def test_two_steps_meet_at_the_date_given():
    trend = {"method": "two_step", "current": 0.1, "projected": 0.02, "current_to": "2022-01-01"}
    assert column(worked({"premium_trend": trend}), "premium", "trend") == pytest.approx(
        [1.21 * 1.02**1.5, 1.1 * 1.02**1.5]
    )


@pytest.mark.parametrize(
    ("filing", "portion"),
    [({"years": "policy"}, 1 / 2), ({"policy_term_months": 24}, 1 / 16), ({"year_end_month": 9}, 1 / 32)],
)
def test_the_portion_at_a_new_rate(filing, portion):
    changes = {f"filing.{name}": value for name, value in filing.items()} | {"premium.at_current_rates": False}
    result = worked(changes, rate_changes="date,change\n2021-07-01,10%\n")
    assert column(result, "premium", "on_level") == pytest.approx([1.1, 1.1 / (1 + 0.1 * portion)])


def test_premium_at_current_rates_as_given():
    text = "year,premium,on_level_premium,losses\n2020,1000,1500,600\n2021,3000,3500,2400\n"
    assert worked({"premium.at_current_rates": False}, experience=text).summary["loss_ratio"] == pytest.approx(0.6)


def test_loads_replace_the_losses_taken_out():
    text = "year,premium,losses,cat_losses,large_losses\n2020,1000,600,0,100\n2021,3000,2400,900,0\n"
    spread = worked(experience=text)
    assert spread.summary["loss_ratio"] == pytest.approx(0.75)
    assert "short-load-history" in codes(spread)
    loads = {"losses.catastrophe_load": 0.2, "losses.large_loss_load": 0.1, "losses.ulae_factor": 1.05}
    assert worked(loads, experience=text).summary["loss_ratio"] == pytest.approx(0.5 * 1.2 * 1.1 * 1.05)
    assert worked({"catastrophes.ratio": 0.1}, experience=text).summary["indicated_change"] == pytest.approx(
        0.625 / 0.75
    )


@pytest.mark.parametrize("method", ["loss_ratio", "pure_premium"])
def test_both_methods_give_one_answer_with_every_provision(method):
    provisions = {"catastrophes.modelled": 4, "reinsurance.net_cost": 60, "expenses.fixed": 0.09}
    credibility = {"credibility.claims": 25, "credibility.full_credibility_claims": 100}
    complement = {"complement.last_indicated_change": 0.21, "complement.last_change_taken": 0.1}
    summary = worked({"filing.method": method} | provisions | credibility | complement).summary
    # (0.75 + 0.04 + 0.02 + 0.09) / 0.75, half and half with 1.21 / 1.1.
    assert [summary[key] for key in ("indicated_change", "weighted_change", "indicated_rate")] == pytest.approx(
        [1.2, 1.15, 115]
    )


def test_a_selected_span_gives_numpys_fit():
    texts = example_texts()
    rows = np.loadtxt(texts["loss_trend.csv"].splitlines()[-8:], delimiter=",", usecols=(1, 3))
    slope = np.polyfit(np.arange(8) / 4, np.log(rows[:, 1] / rows[:, 0]), 1)[0]
    result = indication(texts, {"loss_trend.projected": None, "loss_trend.points": 8})
    assert result.summary["loss_trend"] == pytest.approx(np.expm1(slope))


def test_with_no_trend_data_the_experience_is_fitted_net_of_premium_trend():
    text = "year,premium,losses\n2019,1000,500\n2020,1000,550\n2021,1000,605\n"
    result = worked({"loss_trend.projected": None, "premium_trend.projected": 0.02}, experience=text)
    assert result.summary["loss_trend"] == pytest.approx(1.1 * 1.02 - 1)
    assert "this experience alone" in result.caveats[0]


def test_a_wide_triangle_with_a_typed_tail():
    changes = {"losses.at_ultimate": False, "losses.development.tail.factor": 1.1}
    result = worked(changes, triangle="Accident year,12,24\n2020,400,600\n2021,2400,\n")
    assert column(result, "losses", "ultimate") == pytest.approx([660, 2400 * 1.5 * 1.1])


def test_a_distant_effective_date_is_questioned():
    assert "odd-effective-date" in codes(worked({"filing.effective_date": "2032-01-01"}))


def test_a_figure_that_nothing_reads_is_named():
    result = worked({"expenses.fixed_trend": 0.03})
    assert [each.field for each in result.findings if each.code == "assumption-unused"] == ["expenses.fixed_trend"]


AUTO = example_texts()


@pytest.mark.parametrize(
    ("texts", "table", "row", "words"),
    [
        (without_rows(AUTO, "experience.csv", "2013"), "experience", 4, "no row for 2013"),
        (without_rows(AUTO, "reported_triangle.csv", "2013"), "experience", 4, "losses of 2013"),
        (without_rows(AUTO, "loss_trend.csv", "2011-09"), "loss_trend", 4, "missing period"),
        (replaced(AUTO, "rate_changes.csv", "2013-10-01,0.05", "2013-10-01,5"), "rate_changes", 4, "write 0.05 or 5%"),
        (replaced(AUTO, "rate_changes.csv", "0.10", "1.10"), "rate_changes", 3, "write 0.1 or 10%"),
        (replaced(AUTO, "expenses.csv", "0.112", "0.779"), "expenses", 5, "100.0% of premium"),
        (replaced(AUTO, "experience.csv", "1154508", "0"), "experience", 3, "no premium for 2012"),
    ],
)
def test_bad_input_is_refused_at_its_row(texts, table, row, words):
    with pytest.raises(InputError) as error:
        indication(texts)
    [finding] = error.value.findings
    assert (finding.table, finding.file, finding.row) == (table, f"{table}.csv", row)
    assert words in str(finding)


def test_nothing_needed_is_assumed():
    with pytest.raises(InputError) as error:
        indication(BOOK)
    assert {each.field for each in error.value.findings} == PLAIN.keys() - {"loss_trend.projected"}
