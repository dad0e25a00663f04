"""An input changed in the workbook must give what the engine gives for the same change."""

from tests.support.files import EXAMPLES
from tests.support.health import health_files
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


def altered(kind, table, *changes):
    text = (EXAMPLES / kind / f"{table}.csv").read_text()
    for old, new in changes:
        assert text.count(old) == 1
        text = text.replace(old, new)
    return text


def retyped(run, *cells):
    book = exported(run)
    for *place, figure in cells:
        input_behind(book, exhibit_cell(book, run.result, *place)).value = figure
    return book


def stop_loss():
    book = retyped(
        example("stop-loss"),
        ("premium", "2001-07", "annualized_premium", 3_500_000),
        ("experience_by_month", "2001-07", "paid_claims", 400_000),
        ("specific_lags", "5", "given", 0.15),
    )
    assumption_cell(book, "expense_loads.taxes").value = 0.06
    files = health_files(
        "stop-loss",
        experience=altered("stop-loss", "experience", ("2933020,121157", "3500000,400000")),
        lag_factors=altered("stop-loss", "lag_factors", ("0.1375", "0.15")),
    )
    return book, run_of("stop-loss", files, {"expense_loads.taxes": 0.06}).result


def durational():
    projection = {"projection": {"years": 5, "future_target": 0.7}}
    book = retyped(
        run_of("durational", health_files("durational"), projection),
        ("premium", "2", "2002", 1_700_000),
        ("slope", "3", "expected_loss_ratio", 0.6),
    )
    assumption_cell(book, "projection.trend").value = 0.05
    files = health_files(
        "durational",
        premium=altered("durational", "premium", ("1516089", "1700000")),
        slope=altered("durational", "slope", ("0.6475", "0.6")),
    )
    return book, run_of("durational", files, {**projection, "projection.trend": 0.05}).result


def test_changed_inputs_carry_through_to_every_derived_figure(tmp_path):
    cases = {"stop-loss": stop_loss(), "durational": durational()}
    calculated = through_libreoffice(tmp_path, {name: saved(book) for name, (book, _) in cases.items()})
    for name, (_, result) in cases.items():
        assert disagreements(values_of(calculated[name]), result, {each.key for each in result.exhibits}) == []
