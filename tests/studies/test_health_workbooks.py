"""An input changed in the workbook must give what the engine gives for the same change."""

from tests.support.files import EXAMPLES
from tests.support.health import health_files
from tests.support.workbooks import (
    assumption_cell,
    disagreements,
    exhibit_cell,
    exported,
    input_behind,
    run_of,
    saved,
    through_libreoffice,
    values_of,
)


def changed(kind, cells, assumption, start=None):
    """The workbook with these inputs retyped, and the engine's result from files that were changed likewise.

    A cell is its table, its text there, its place in an exhibit, and the new figure.
    """
    run = run_of(kind, health_files(kind), start or {})
    book, texts = exported(run), {}
    for table, old, place, figure in cells:
        input_behind(book, exhibit_cell(book, run.result, *place)).value = figure
        text = texts.get(table) or (EXAMPLES / kind / f"{table}.csv").read_text()
        assert text.count(old) == 1
        texts[table] = text.replace(old, str(figure))
    path, value = assumption
    assumption_cell(book, path).value = value
    return book, run_of(kind, health_files(kind, **texts), {**(start or {}), path: value}).result


CHANGES = {
    "stop-loss": (
        [
            ("experience", "2933020", ("premium", "2001-07", "annualized_premium"), 3_500_000),
            ("experience", "121157", ("experience_by_month", "2001-07", "paid_claims"), 400_000),
            ("lag_factors", "0.1375", ("specific_lags", "5", "given"), 0.15),
        ],
        ("expense_loads.taxes", 0.06),
    ),
    "durational": (
        [
            ("premium", "1516089", ("premium", "2", "2002"), 1_700_000),
            ("slope", "0.6475", ("slope", "3", "expected_loss_ratio"), 0.6),
        ],
        ("projection.trend", 0.05),
        {"projection": {"years": 5, "future_target": 0.7}},
    ),
}


def test_changed_inputs_carry_through_to_every_derived_figure(tmp_path):
    cases = {kind: changed(kind, *changes) for kind, changes in CHANGES.items()}
    calculated = through_libreoffice(tmp_path, {name: saved(book) for name, (book, _) in cases.items()})
    for name, (_, result) in cases.items():
        assert disagreements(values_of(calculated[name]), result, {each.key for each in result.exhibits}) == []
