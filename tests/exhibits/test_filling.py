import numpy as np

from app.exhibits.build import ExhibitBuilder, figures, worksheet
from app.exhibits.terms import Term


def filled(*columns):
    return ExhibitBuilder("losses", "Losses", "Data").fill([2023, 2024], columns)


def test_a_filled_table_totals_its_summed_columns_with_the_rows_above():
    table = ExhibitBuilder("losses", "Losses", "Data").add("prior", "Prior", {"paid": 1})
    columns = [figures("paid", "Paid", np.array([2.0, 3.0]), None, True), figures("age", "Age", np.array([24.0, 12.0]))]
    exhibit = table.fill([2023, 2024], columns, ["Last year", "This year"]).foot().done()
    assert [row.label for row in exhibit.rows] == ["Prior", "Last year", "This year", "Total"]
    assert exhibit.row("total").values == {"paid": 6}


def test_a_row_without_a_formula_has_no_cell_and_nan_is_undefined():
    exhibit = filled(figures("paid", "Paid", np.array([np.nan, 3.0]), ["[a]", None], True)).foot().done()
    assert [row.values for row in exhibit.rows] == [{"paid": None}, {}, {"paid": None}]


def test_there_is_no_total_where_nothing_is_summed():
    assert [row.key for row in filled(figures("age", "Age", np.ones(2))).foot().rows] == ["2023", "2024"]


def test_empty_rows_and_columns_can_be_dropped():
    table = filled(figures("a", "A", np.ones(2), ["", None]), figures("b", "B", np.ones(2), [None, None]))
    exhibit = table.drop_empty_rows().drop_empty_columns().done()
    assert ([row.key for row in exhibit.rows], [column.key for column in exhibit.columns]) == (["2023"], ["a"])


def test_an_undefined_worked_figure_keeps_no_formula():
    table = worksheet("capital", "Capital", "Data").worked("ratio", "Ratio", {"value": Term(None, "[a]/[b]")})
    assert table.rows[0].formulas == {"value": ""}
