"""The Delaware filing of December 1, 2003: every printed figure, to its last digit."""

import csv
import json

import pytest

from app.exhibits.formats import show
from tests.support.files import EXAMPLES, EXPECTED
from tests.support.filings import changes_of, delaware, run


@pytest.fixture(scope="module")
def result():
    return run()


def _development(row, column):
    measure, report = row["measure"], row["from_report"]
    if measure.endswith("_paid") and column not in ("selected", "cumulative"):
        # The filing prints the bridge's ratios and the incurred tail's in the last two rows of paid development.
        measure = measure.replace("paid", {"19": "bridge", "20": "incurred"}.get(report, "paid"))
    return f"development_{measure}", report, column


def _losses(row, column):
    ratios = ("benefit_factor", "lae_factor", "adjusted_losses", "loss_ratio", "normalized_frequency", "severity_ratio")
    exhibit = f"{'loss_ratios' if column in ratios else 'ultimates'}_{row['component']}"
    return "loss_ratios" if row["component"] == "total" else exhibit, row["policy_year"], column


def _by(exhibit, *keys):
    """The exhibit's name may draw on the row, and the row's key is these columns joined."""
    return lambda row, column: (exhibit.format(**row), "-".join(row.get(key, key) for key in keys), column)


# For each file: how many columns name the row, and where each figure stands in the result.
PLACES = {
    "01_indication": (2, _by("indication", "item")),
    "01_industry_groups": (2, _by("industry_groups", "item")),
    "02_expenses": (1, _by("expenses", "item")),
    "04_losses": (2, _losses),
    "04_premium": (1, lambda row, column: ("premium", row["policy_year"], column.replace("dccpap", "credit_program"))),
    "05_benefit_factors": (1, _by("benefit_factors_indemnity", "policy_year")),
    "05_benefit_levels": (2, _by("benefit_levels_indemnity", "policy_year", "indemnity", "effective_date")),
    "05_premium_factors": (1, _by("premium_factors", "policy_year")),
    "05_premium_levels": (3, _by("premium_levels", "policy_year", "market", "effective_date")),
    "06_curves": (1, lambda row, column: (f"curve_{row['curve']}", column, "coefficient")),
    "06_development": (3, _development),
    "07_frequency": (1, _by("frequency", "policy_year")),
    "07_severity_fit": (1, lambda row, column: (f"severity_{row['component']}", column, "ratio")),
    "07_trend": (2, _by("trend_{component}", "policy_year")),
    "09_collectible": (2, _by("collectible", "industry_group", "manual_year")),
    "10_expected_loss_rates": (2, _by("expected_loss_rates", "industry_group", "policy_year")),
    "11_tax_multiplier": (1, _by("tax_multiplier", "item")),
    "12_retro_development": (1, _by("retro_development", "adjustment")),
}


def printed(name):
    """Each figure's place in the result, and its text in the filing."""
    labels, place = PLACES[name]
    with (EXPECTED / "rate-level" / f"exhibit_{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [(place(row, column), text) for row in rows for column, text in list(row.items())[labels:] if text]


def test_all_of_the_filings_figures_are_compared():
    assert {path.stem for path in (EXPECTED / "rate-level").glob("*.csv")} == {f"exhibit_{name}" for name in PLACES}
    assert sum(len(printed(name)) for name in PLACES) == 1639


@pytest.mark.parametrize("name", PLACES)
def test_each_figure_is_as_printed(result, name):
    for (exhibit, row, column), text in printed(name):
        format = f"factor:{len(text.partition('.')[2])}"
        assert show(result.exhibit(exhibit).value(row, column), format) == show(float(text), format), (
            exhibit,
            row,
            column,
        )


def test_the_summary_is_as_filed(result):
    assert changes_of(result) == [0.9257, 0.9291, 0.9328]
    assert (result.summary["permissible_loss_ratio"], result.summary["tax_multiplier"]) == (0.7075, 1.1450)
    assert "−7.09% in residual market rates and −6.72% in voluntary loss costs" in result.verdict
    assert [each.severity for each in result.findings] == ["info"]


def test_without_rounding_it_matches_the_full_precision_calculation():
    summary = run(changes={"filing.rounding": "none"}).summary
    expected = {
        "trended_loss_ratio": 0.654996,
        "permissible_loss_ratio": 0.707464,
        "indicated_change": 0.925837,
        "residual_market_change": 0.929262,
        "voluntary_loss_cost_change": 0.932945,
        "tax_multiplier": 1.145004,
    }
    assert {key: round(summary[key], 6) for key in expected} == expected
    adjusted = [round(each, 6) for each in summary["voluntary_adjusted_change"].values()]
    assert adjusted == [0.931085, 0.943631, 0.946686, 0.943042]


@pytest.mark.parametrize(
    ("path", "row", "expected"),
    [
        ("development.selected_tail.medical", "tail-medical", [0.9635, 0.9671, 0.9709]),
        ("development.curves.medical_incurred.coefficients", "coefficient-medical_incurred", [0.9238, 0.9272, 0.9309]),
        ("trend.selected_annual_frequency", "frequency_trend", [0.9242, 0.9276, 0.9313]),
    ],
)
def test_withdrawing_a_selection_moves_the_indication_as_the_sensitivity_says(result, path, row, expected):
    assert changes_of(run(changes={path: None})) == expected
    shown = result.exhibit("sensitivity").row(row).values
    assert [shown["indicated_change"], shown["residual_market_change"], shown["voluntary_loss_cost_change"]] == expected


def test_the_computed_values_stand_beside_the_filings_selections(result):
    computed = [round(each.computed, 6) for each in result.selections]
    assert computed == [1.1944, 0.032478, -0.001645, 0.114920, 0.9325, 0.4428, 0.3251, 0.2853]
    tail = result.exhibit("development_medical_incurred").row("20")
    assert (tail.values["selected--computed"], tail.values["selected"]) == (1.1944, 1.1169)
    assert tail.marks["selected"] == "override"
    assert "eight calendar years" in tail.notes["selected"]


def test_the_bridge_adds_up_to_each_level(result):
    running = None
    for row in result.exhibit("bridge").rows:
        change = row.values["change"]
        if row.kind == "total" and running is not None:
            assert running == pytest.approx(change, abs=0.00005)
        running = change if row.kind == "total" else running + change
    assert running == pytest.approx(0.9328 - 1)


def test_minimum_premiums_follow_the_filings_formulas(result):
    rows = {row.values["rate"]: row.values for row in result.exhibit("minimum_premiums").rows}
    assert rows[5] == {"rate": 5, "current": 185 * 5 + 230, "proposed": 195 * 5 + 235, "farm": 723}  # 722.50, half up
    assert (rows[15]["proposed"], rows[30]["farm"]) == (3050, 3050)


def test_the_illustrative_tables_add_exhibits_and_leave_the_indication(cli):
    status, out, _ = cli("run", "rate-level", EXAMPLES / "rate-level", "--format", "json")
    summary = json.loads(out)["summary"]
    assert (status, summary["indicated_change"], summary["classes_balanced"]) == (0, 0.9257, True)
    for rounding in ("four_decimals", "none"):
        assert {"Rate of return", "Class rates"} < set(run(delaware(True), {"filing.rounding": rounding}).sections())
