"""In every kind a selection has a reason, is marked, keeps the computed value, and comes back from a workbook."""

import pytest

from app.data.dataset import SourceFile
from app.findings import InputError
from tests.support.files import EXAMPLES, files_in
from tests.support.health import checked_run, health_files
from tests.support.workbooks import exhibit_cell, exported, run_of, saved

FEW_TRIALS = {"run.trials": 20}
# The kind, its example, the assumption that a cell sets, the figure typed, and the assumption that holds the reason.
CASES = [
    ("reserves", "reserves", "net.paid.ages.12.factor", 1.9, "net.paid.ages.12.reason"),
    ("rate-level", "rate-level", "selections.factor:medical_paid:3", 1.09, "reasons.factor:medical_paid:3"),
    ("stop-loss", "stop-loss", "loss_ratios.2001", 0.75, "loss_ratio_reasons.2001"),
    ("stop-loss", "stop-loss", "lags.specific.typed.5", 0.15, "lags.specific.reason"),
    ("durational", "durational", "selected_slope.typed.3", 0.62, "selected_slope.reason"),
    ("durational", "durational-projection", "selected_persistency.typed.2", 0.8, "selected_persistency.reason"),
    (
        "durational",
        "durational-projection",
        "projection.actual_to_expected",
        1.1,
        "projection.actual_to_expected_reason",
    ),
    ("dfa", "dfa", "selected_growth.typed.HMP 1999", 0.12, "selected_growth.reason"),
    ("dfa", "dfa", "selected_shares.typed.Cash", 0.25, "selected_shares.reason"),
]


def cell_that_sets(result, path):
    rows = ((exhibit, row) for exhibit in result.exhibits for row in exhibit.rows)
    return next((exhibit, row, column) for exhibit, row in rows for column, sets in row.sets.items() if sets == path)


def dfa(changes):
    return run_of("dfa", files_in(EXAMPLES / "dfa"), FEW_TRIALS | changes).result


@pytest.mark.parametrize(("kind", "example", "path", "figure", "reason"), CASES, ids=[case[2] for case in CASES])
def test_a_figure_typed_over_a_workbook_comes_back_as_a_selection(kind, example, path, figure, reason):
    before = run_of(kind, files_in(EXAMPLES / example), FEW_TRIALS if kind == "dfa" else {})
    exhibit, row, column = cell_that_sets(before.result, path)
    computed, book = row.values[column], exported(before)
    exhibit_cell(book, before.result, exhibit.key, row.key, column).value = figure

    after = run_of(kind, [SourceFile("typed.xlsx", saved(book))], {reason: "Judgement"}).result
    (listed,) = [each for each in after.selections if each.reason == "Judgement"]
    assert (listed.selected, listed.computed) == pytest.approx((figure, computed))
    exhibit, row, column = cell_that_sets(after, path)
    assert (row.values[column], row.marks[column]) == (figure, "override")
    assert "Judgement" in row.notes[column]
    # A table of factors has its averages above the selection; any other exhibit has the figure beside it.
    kept = (
        [each.values.get(column) for each in exhibit.rows]
        if kind == "reserves"
        else [row.values[f"{column}--computed"]]
    )
    assert pytest.approx(computed) in kept


def test_later_steps_and_expected_claims_build_on_a_selected_slope():
    changes = {"selected_slope.typed.2": 0.5, "selected_persistency.typed.12": 0.9, "projection.persistency": [0.7]}
    result = checked_run("durational", health_files("durational-projection"), changes)
    assert result.exhibit("slope").value("3", "expected_loss_ratio") == pytest.approx(0.5 * 1.25)
    assert result.exhibit("by_duration").value("2", "expected_loss_ratio") == pytest.approx(0.5)
    assert [(each.selected, each.computed) for each in result.selections][::2] == [
        (0.5, pytest.approx(0.518)),
        (0.9, 0.7),
    ]


def test_the_projection_follows_selected_growth_and_shares():
    result = dfa({"selected_growth.typed.HMP 1999": 0.5, "selected_shares.typed.Cash": 0.25})
    before, after = (result.exhibit("exposures").value(f"HMP_{year}", "total") for year in (1998, 1999))
    assert after == pytest.approx(before * 1.5, abs=0.5)
    assert result.exhibit("portfolio").value("total", "share") == pytest.approx(1)


def test_growth_by_line_is_marked_with_its_reason():
    result = dfa({"growth.by_line.HMP": 0.2, "growth.reason": "New agents"})
    row = result.exhibit("exposures").row("HMP_1999")
    assert row.marks == {"growth": "override"}
    assert row.notes["growth"].endswith(result.selections[0].reason)


def test_a_selection_of_nothing_is_refused():
    with pytest.raises(InputError, match="no figure “HMP 1980”"):
        dfa({"selected_growth.typed.HMP 1980": 0.1})
    with pytest.raises(InputError, match="no figure “99”"):
        run_of("durational", health_files("durational"), {"selected_slope.typed.99": 0.5})
