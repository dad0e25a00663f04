"""LibreOffice, given no cached values, must reach the engine's figures: as exported, and after changes."""

import re
from dataclasses import replace

import pytest

from app.data.dataset import SourceFile
from app.studies.assumptions import validate, with_changes
from app.studies.running import run_study
from tests.support.workbooks import (
    assumption_cell,
    disagreements,
    example,
    exhibit_cell,
    exported,
    input_behind,
    run_of,
    saved,
    through_libreoffice,
    values_of,
)

KINDS = ["reserves", "rate-level", "stop-loss", "durational", "dfa"]


def rerun(run, data, changes):
    assumptions = validate(run.kind, with_changes(run.assumptions.model_dump(mode="json"), changes))
    return run_study(run.kind, data, assumptions)


def change_table(book, run, name, column, index, by):
    """Scales one cell, both on its sheet and in the engine's data."""
    table, spec = run.data.tables[name], next(spec for spec in run.kind.tables if spec.name == name)
    cells = list(table.columns[column])
    cells[index] = round(cells[index] * by, 4)
    sheet = next(sheet for sheet in book if sheet["A1"].value == f"Data: {spec.title}")
    sheet.cell(5 + index, 2 + list(table.columns).index(column)).value = cells[index]
    return replace(run.data, tables={**run.data.tables, name: replace(table, columns={**table.columns, column: cells})})


def change_assumptions(book, changes):
    for path, value in changes.items():
        assumption_cell(book, path).value = value
    return changes


def change_reserves(book, run):
    paid = input_behind(book, exhibit_cell(book, run.result, "net_paid", "2000", "24"))
    paid.value += 500
    key = "paid", "loss_dcc_paid_net", "2000", 200112
    *earlier, last = run.data.statements
    values = tuple(each._replace(value=each.value + 500) if each.key == key else each for each in last.values)
    exhibit_cell(book, run.result, "gross_paid_factors", "selected", "12").value = 1.3
    exhibit_cell(book, run.result, "gross_weights", "2001", "paid").value = 0.9
    changes = change_assumptions(book, {"net.weights.paid": 0.8, "net.weights.incurred": 0.2})
    changes["gross.origins.2001.weights"] = {"paid": 0.9, "incurred": 0.5}
    data = replace(run.data, statements=(*earlier, replace(last, values=values)))
    return rerun(run, data, {**changes, "gross.paid.ages.12.factor": 1.3})


def change_rate_level(book, run):
    calls = run.data.tables["call_data"].columns
    rows = list(zip(calls["measure"], calls["calendar_year"], calls["policy_year"], strict=True))
    index = max((at for at, row in enumerate(rows) if "indemnity_paid" in row[0]), key=lambda at: rows[at][1:])
    data = change_table(book, run, "call_data", "closing", index, 2)
    changes = {"development.selected_tail.medical": 1.15, "development.paid_method_weight": 0.7}
    return rerun(run, data, change_assumptions(book, changes))


def change_stop_loss(book, run):
    data = change_table(book, run, "experience", "annualized_premium", 40, 1.5)
    exhibit_cell(book, run.result, "specific_lags", "11", "selected").value = 0.65
    changes = change_assumptions(book, {"expense_loads.fronting_fee": 0.06})
    return rerun(run, data, {**changes, "lags.specific.typed.11": 0.65})


def change_durational(book, run):
    run = replace(run, data=change_table(book, run, "premium", "premium", 3, 1.5))
    return rerun(run, change_table(book, run, "slope", "expected_loss_ratio", 1, 1.1), {})


CHANGES = {
    "reserves": change_reserves,
    "rate-level": change_rate_level,
    "stop-loss": change_stop_loss,
    "durational": change_durational,
}


@pytest.fixture(scope="module", params=KINDS)
def calculated(request, tmp_path_factory):
    """A kind's run; its workbook from LibreOffice; and, after changes, the engine's result and the workbook."""
    kind = request.param
    run = example(kind)
    book = exported(run)
    contents, expected = {"same": saved(book)}, None
    assert key_figures(values_of(contents["same"]), run.result)[0] is None, "the cached values must be gone"
    if kind in CHANGES:
        expected = CHANGES[kind](book, run)
        contents["changed"] = saved(book)
    return run, through_libreoffice(tmp_path_factory.mktemp(kind), contents), expected


def key_figures(book, result):
    rows = {row[0].value: row for row in book["Summary"].iter_rows(max_row=40)}
    return [rows[figure.label][1].value for figure in result.key_figures]


def is_fitted(figure):
    """The range of outcomes and the chance read from it, which stay as exported."""
    return bool(re.search(r"_answer!(chance@|reserve@p\d)", figure.formula or ""))


def says_changed(book):
    return any("Figures have changed" in str(row[0].value) for row in book["Summary"].iter_rows(max_row=40))


def test_every_cell_is_recalculated_to_the_engines_figure(calculated):
    run, contents, _ = calculated
    book = values_of(contents["same"])
    assert disagreements(book, run.result) == []
    assert key_figures(book, run.result) == pytest.approx([figure.value for figure in run.result.key_figures])
    assert not says_changed(book)


def test_the_answer_follows_a_changed_input_and_selection(calculated):
    run, contents, expected = calculated
    if expected is None:
        assert any(column.source == "simulated" for each in run.result.exhibits for column in each.columns)
        return
    book, figures = values_of(contents["changed"]), [figure.value for figure in expected.key_figures]
    assert figures != pytest.approx([figure.value for figure in run.result.key_figures], rel=1e-4)
    pairs = zip(run.result.key_figures, figures, strict=True)
    live = {before.label: before.value if is_fitted(before) else after for before, after in pairs}
    for figure in (each for each in run.result.key_figures if each.formula == "[net_answer!reserve@benchmark]"):
        live[figure.label] = figure.value  # a formula, but over a fitted reserve
    assert key_figures(book, run.result) == pytest.approx(list(live.values()), rel=1e-9)
    notes = {row[0]: row[3] for row in book["Summary"].iter_rows(max_row=40, values_only=True)}
    for figure in run.result.key_figures:
        assert ("does not follow" in str(notes[figure.label])) == is_fitted(figure)
    assert disagreements(book, expected, [run.result.exhibits[0].key]) == []
    assert says_changed(book)


def test_uploading_the_recalculated_workbook_gives_the_figures_that_it_shows(calculated):
    run, contents, expected = calculated
    for name, result in (("same", run.result), ("changed", expected)):
        if result is not None:
            again = run_of(run.kind.name, [SourceFile("back.xlsx", contents[name])]).result
            assert again.summary == result.summary
            assert not [each for each in again.findings if each.code == "workbook-not-restored"]
