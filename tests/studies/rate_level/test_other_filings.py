"""Nothing about Delaware, its years, its markets or its two loss components is fixed."""

import re

import pytest

from tests.support.filings import changes_of, delaware, replaced, run, without_rows

FILED = [0.9257, 0.9291, 0.9328]


def figures(result):
    return [[v for row in each.rows for v in row.values.values() if not isinstance(v, str)] for each in result.exhibits]


def test_every_date_ten_years_later_gives_the_same_figures():
    def later(text):
        return re.sub(r"(?<![\w.])(19[789]\d|200\d)(?![\d.])", lambda year: str(int(year[0]) + 10), text)

    result, original = run({name: later(text) for name, text in delaware(True).items()}), run(delaware(True))
    assert result.title.endswith("1 December 2013")
    assert changes_of(result) == FILED
    for shifted, same in zip(figures(result), figures(original), strict=True):
        assert shifted == pytest.approx(same)


def test_other_names_give_the_same_figures_and_none_of_the_old_words():
    names = {
        "indemnity": "wage_loss",
        "medical_paid": "soins_payés_paid",
        "medical_incurred": "soins_payés_incurred",
        "medical_bridge": "soins_payés_bridge",
        "medical =": "soins_payés =",
        "tail:medical": "tail:soins_payés",
        "residual,": "Assigned risk,",
        "voluntary,": "Open [A.1],",
        "manufacturing": "Mills",
        "contracting": "trades",
        "Delaware": "Elsewhere",
    }
    texts = delaware()
    for old, new in names.items():
        texts = {name: text.replace(old, new) for name, text in texts.items()}
    texts["assumptions.toml"] = re.sub(r"(?m)^(soins\w+) =", r'"\1" =', texts["assumptions.toml"])
    result = run(texts)
    assert figures(result) == figures(run())
    assert "assigned risk market rates" in result.verdict
    assert "Soins payés tail" in result.caveats[0]
    assert result.selections[1].reason == "As filed; not the least-squares fit."
    printed = " ".join(
        [result.verdict, *result.methods, *(f"{e.title} {[r.label for r in e.rows]}" for e in result.exhibits)]
    )
    assert not re.search("(?i)delaware|indemnity|medical|voluntary|residual|manufacturing", printed)


def test_one_component_gives_its_own_share_of_the_filing():
    result = run(without_rows(delaware(), "call_data.csv", "medical"))
    assert result.summary["indicated_change"] == 0.3765  # 0.2664 ÷ 0.7075
    assert {"unused-curve", "unused-selection", "extreme-indication"} <= {each.code for each in result.findings}


def test_a_third_component_with_its_own_benefit_changes():
    texts = delaware()
    texts["call_data.csv"] += "".join(re.findall(r"(?m)^indemnity.*\n", texts["call_data.csv"])).replace(
        "indemnity", "death"
    )
    rows = [line.split(",") for line in texts["benefit_changes.csv"].split()[1:]]
    wide = "effective_date,indemnity_factor,death_factor\n" + "".join(f"{on},{by},{by}\n" for on, by in rows)
    long = "effective_date,component,factor\n" + "".join(
        f"{on},{of},{by}\n" for of in ("Death", "indemnity") for on, by in rows
    )
    curves = {"paid": 4, "bridge": 3, "incurred": 5}
    changes = {
        f"development.curves.death_{basis}": {"form": "inverse_polynomial", "degree": n} for basis, n in curves.items()
    }
    for layout in (wide, long):
        assert run(texts | {"benefit_changes.csv": layout}, changes).summary["trended_loss_ratio"] == 0.9213  # + 0.2664


def test_a_third_market_that_mirrors_the_second_changes_nothing():
    texts = delaware()
    texts["rate_changes.csv"] += "".join(re.findall(r"(?m)^voluntary.*\n", texts["rate_changes.csv"])).replace(
        "voluntary", "fund"
    )
    texts = replaced(
        texts,
        "rate_portions.csv",
        "2000,voluntary,1999-12-01,0.9460",
        "2000,voluntary,1999-12-01,0.5\n2000,fund,1999-12-01,0.446",
    )
    result = run(texts, {"filing.rounding": "none"})
    assert result.summary["indicated_change"] == pytest.approx(0.925837, abs=5e-7)
    assert "voluntary and fund loss costs" in result.verdict


def test_two_industry_groups():
    texts = without_rows(
        without_rows(delaware(), "collectible_premium.csv", "other"), "expected_loss_rate_inputs.csv", "other"
    )
    total = round((95555610 + 114117107) / (81678301 * 1.1570 + 101372903 * 1.0985), 4)
    assert run(texts).summary["collectible_ratio_change"] == {
        "manufacturing": 1.0111,
        "contracting": 1.0248,
        "total": total,
    }


def small_state():
    """Premium of 1,000 a year, and losses that settle at 600 by the third report. Rates rose 20% in April 2022."""
    paid, incurred = [0, 200, 400, 600, 600], [0, 480, 540, 600, 600]
    rows = [
        f"{measure},2024,{2024 - report},{amounts[report - 1] or ''},{amounts[report]}"
        for measure, amounts in (("Premium", [0, *[1000] * 4]), ("Paid loss", paid), ("Incurred loss", incurred))
        for report in range(1, 5)
    ]
    return {
        "calls.csv": "measure,calendar_year,policy_year,opening,closing\n" + "\n".join(rows),
        "rates.csv": "market,effective_date,change_factor\nAll,2015-01-01,\nAll,2022-04-01,1.2\n",
        "frequency.csv": "policy_year,frequency\n2021,5\n2022,5\n2023,5\n",
        "assumptions.toml": """
            filing = { effective_date = 2025-07-01, rounding = "none", experience_years = [2021, 2022, 2023] }
            expenses.current.of_premium.commission = 0.25
            expenses.proposed.of_premium.commission = 0.20
            development = { average_years = 1, premium_unity_from_report = 1, selected_tail = { loss = 1.0 } }
            trend = { severity_points = 2, frequency_points = 2 }
            selections = { "severity_trend:loss" = 1.0 }
        """,
    }


def test_a_state_with_one_market_and_only_the_required_tables_by_hand():
    result = run(small_state())
    on_level = [1.2, 1.2 / (0.25 + 0.75 * 1.2), 1]
    indicated = sum(0.6 / factor for factor in on_level) / 3 / 0.8
    assert changes_of(result) == pytest.approx([indicated, indicated, indicated * 0.8 / 0.75])
    assert result.exhibit("trend_periods").value("2023", "period") == 2.5
    assert [each.code for each in result.findings if each.severity != "info"] == ["no-adjustment-expense"]


def test_without_portions_the_parallelogram_spreads_the_market_shares():
    """2001: two months at the December 1999 level, nine at March's and one at December's, in each market."""
    result = run(delaware() | {"rate_portions.csv": None}, {"markets.shares": {"voluntary": 0.88, "residual": 0.12}})
    voluntary, residual = 2 * 0.7849 + 9 * 0.7126 + 0.8394, 2 + 9 * 0.8885 + 1.1417
    expected = 1.2179 / ((0.88 * voluntary + 0.12 * residual) / 12)
    assert result.exhibit("premium_factors").value("2001", "factor") == pytest.approx(expected, abs=3e-4)
    undated = without_rows(delaware(), "rate_portions.csv", "2001")
    undated["rate_portions.csv"] += "2001,voluntary,,0.88\n2001,residual,,0.12\n"
    assert run(undated).exhibit("premium_factors").row("2001") == result.exhibit("premium_factors").row("2001")


def test_market_shares_that_are_not_given_are_never_assumed_quietly():
    borrowed = run(without_rows(delaware(), "rate_portions.csv", "2000"))
    [finding] = [each for each in borrowed.findings if each.code == "parallelogram"]
    assert (finding.severity, finding.file, finding.row) == ("warning", "rate_portions.csv", 24)
    assert borrowed.exhibit("premium_levels").value("2000-voluntary-1999-12-01", "portion") == pytest.approx(0.9705)
    assert "may overstate it greatly" in " ".join(run(delaware() | {"rate_portions.csv": None}).caveats)


def test_an_earlier_last_report_moves_the_later_years_into_the_tail():
    result = run(changes={"development.last_report": 19})
    older = (136910111 - 136901229) + (16871520 - 16899789)
    assert result.exhibit("development_indemnity_incurred").value("19", "ratio_2002") == round(1 + older / 20043276, 4)


@pytest.mark.parametrize(
    "changes",
    [
        {"filing.policy_term_months": 6, "filing.rates_in_effect_months": 18, "filing.experience_years": [1993, 2000]},
        {"filing.policy_term_months": 36, "development.premium_unity_from_report": None, "development.curves": None},
        {"development.premium_unity_from_report": 1, "development.last_report": 9, "development.average_years": 1},
        {"development.curves.premium": {"form": "power"}, "development.curves.medical_paid": {"form": "exponential"}},
        {"retro": None, "residual_market_premium": None, "classes.reference_weight": 0.5, "classes.test_years": 1},
    ],
)
def test_other_methods_move_the_figures_and_keep_their_formulas(changes):
    assert run(delaware(True), changes).summary != run(delaware(True)).summary


def test_the_rate_of_return_model_can_set_the_profit_provision():
    result = run(delaware(True), {"irr.sets_profit": True})
    summary = result.summary
    assert result.exhibit("irr").value("net_premium", "value") == pytest.approx(895_800)
    assert result.exhibit("irr_flows").value("total", "present_value") == pytest.approx(0, abs=1e-6)
    assert summary["profit_provision"] == round(1 - summary["irr_loss_ratio"] - 0.3010, 4) != -0.0357
    assert summary["loss_cost_share"] == round(summary["irr_loss_ratio"], 4)


def test_loss_limits_scale_the_retrospective_development_factors():
    table = "hazard_group,loss_limit,excess_loss_factor\nII,25000,0.5320\nII,100000,25%\n"
    limited = run(delaware() | {"excess_loss_factors.csv": table}).exhibit("retro_limited")
    assert (limited.value("0", "1"), limited.value("1", "3")) == (0.2148, 0.2021)
