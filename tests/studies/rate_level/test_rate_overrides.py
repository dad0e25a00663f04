"""Every fitted or averaged value can be overridden, and the workbook carries changes to the indication."""

import pytest

from app.studies.rate_level import selections
from app.studies.rate_level.catalogue import catalogue
from tests.support import workbooks
from tests.support.files import text_file
from tests.support.filings import delaware, load, replaced, run

ALL = delaware(True)


@pytest.mark.parametrize(
    ("key", "value", "place", "expected"),
    [
        ("factor:indemnity_incurred:19", 1.1, ("development_indemnity_incurred", "19", "cumulative"), 1.1206),
        ("average:premium:7", 1.02, ("premium", "1995", "development_factor"), 1.02),
        ("coefficient:medical_bridge:a", 0.2, ("development_medical_paid", "19", "selected"), 1.2185),
        ("on_level:indemnity:2001", 1, ("loss_ratios_indemnity", "2001", "adjusted_losses"), 37824379),
        ("ultimate:medical:2001", 5e7, ("loss_ratios_medical", "2001", "loss_ratio"), 0.3643),
        ("severity_trend:medical", 1, ("trend_medical", "2001", "trended_loss_ratio"), 0.2731),
        ("trended_loss_ratio:medical", 0.4411, ("indication", "indicated_change", "total"), 1),
        ("collectible_ratio:other", 1.0244, ("industry_groups", "residual_manual_change", "other"), 0.9291),
    ],
)
def test_a_selection_carries_through_as_worked_by_hand(key, value, place, expected):
    result = run(ALL, {f"selections.{key}": value, f"reasons.{key}": "Why"})
    assert result.exhibit(place[0]).value(*place[1:]) == expected
    assert [each.selected for each in result.selections if each.reason == "Why"] == [value]


def test_selecting_every_computed_value_changes_nothing_and_shows_each_beside_its_selection():
    values = [each for each in catalogue(*load(ALL)).values if each.selected is None]
    assert {selections.parts(each.key)[0] for each in catalogue(*load(ALL)).values} == set(selections.SORTS)
    result = run(ALL, {selections.home(each.key): each.computed for each in values})
    assert result.summary["indicated_change"] == 0.9257
    marked = [
        (row, key) for e in result.exhibits for row in e.rows for key, mark in row.marks.items() if mark == "override"
    ]
    assert len(marked) == len(result.selections) == len(values) + 8
    assert all(f"{key}--computed" in row.values for row, key in marked)


@pytest.mark.parametrize(
    ("exhibit", "row", "changes"),
    [
        ("sensitivity", "premium_unity", {"development.premium_unity_from_report": None}),
        ("sensitivity", "average-indemnity_bridge", {"selections": None}),
        ("alternatives", "paid", {"development.paid_method_weight": 1}),
        ("alternatives", "averages", {"development.curves": None}),
        ("alternatives", "latest_years", {"filing.experience_years": [2000, 2001]}),
        ("alternatives", "tail-medical", {"development.selected_tail.medical": 1.1269}),
    ],
)
def test_a_sensitivity_row_is_what_making_that_change_gives(exhibit, row, changes):
    selected = {"selections.average:indemnity_bridge:19": 1.2}
    shown = run(changes=selected).exhibit(exhibit).value(row, "indicated_change")
    assert shown == run(changes=selected | changes).summary["indicated_change"]


def test_a_changed_amount_provision_and_selection_reach_the_workbooks_indication(tmp_path):
    def run_of(texts, changes=None):
        return workbooks.run_of("rate-level", [text_file(*each) for each in texts.items()], changes)

    changes = {"expenses.proposed.of_premium.commission": 0.08, "development.selected_tail.medical": 1.15}
    original, changed = run_of(ALL), run_of(replaced(ALL, "call_data.csv", ",21637583", ",22500000"), changes)
    book = workbooks.exported(original)
    paid = workbooks.exhibit_cell(book, original.result, "ultimates_indemnity", "1997", "paid")
    workbooks.input_behind(book, paid).value = 22500000
    for path, value in changes.items():
        workbooks.assumption_cell(book, path).value = value
    calculated = workbooks.through_libreoffice(tmp_path, {"changed": workbooks.saved(book)})["changed"]
    # The changed amount also moves the fitted indemnity curves. Only class balancing and the sensitivity stand still.
    live = [each.key for each in changed.result.exhibits if each.section not in ("Class rates", "Workings")]
    assert changed.result.summary["indicated_change"] > 0.95
    assert workbooks.disagreements(workbooks.values_of(calculated), changed.result, live) == []
