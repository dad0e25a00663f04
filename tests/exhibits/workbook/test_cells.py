"""Awkward cells, in a small study of the tests' own."""

import io
import zipfile

import openpyxl
import pytest

from app.data.dataset import Dataset
from app.data.tables import ColumnSpec, Table, TableSpec
from app.exhibits import charts
from app.exhibits.delimited import exhibit_csv
from app.exhibits.model import Column, Exhibit, KeyFigure, Result, Row, Selection
from app.exhibits.workbook.exhibits import exhibit_workbook
from app.studies.exporting import FORMATS, Run, Stamp
from app.studies.kind import Assumptions, StudyKind
from tests.support.formulas import assert_formulas_hold
from tests.support.workbooks import disagreements, exhibit_cell, exported, saved, through_libreoffice, values_of

SPEC = TableSpec("book", "Book", "", (ColumnSpec("name", "Name", "text"), ColumnSpec("amount", "Amount", blank=True)))
KIND = StudyKind("made-up", "Made up", "", Assumptions, None, "", (SPEC,))
TEXTS = ["=1+1", "+SUM(A1)", "@x", "-2+3", "{=1+1}", "<r>&</r>", "Sheet1!$A$1", "http://example.com", "&D 'a'"]


def run_with(exhibit, names=("a", "b", "c"), amounts=(6.0, 0.0, None), stamp=None, commentary="", **result):
    data = Dataset(tables={"book": Table("book", {"name": list(names), "amount": list(amounts)})})
    result = Result(kind="made-up", summary={}, exhibits=[exhibit], **{"title": "T", "verdict": "V", **result})
    return Run(KIND, data, Assumptions(commentary=commentary), result, stamp or Stamp())


def awkward_run():
    def summary(key, value, formula):
        return Row(key=key, label=key, kind="summary", values={"x": value}, formulas={"x": formula})

    rows = [
        Row(key="a", label="A", values={"x": 6.0, "y": 2.0}, formulas={"x": "[#book!amount@0]"}),
        summary("between", 60.0, "[x@a]*10"),
        Row(key="b", label="B", values={"x": 4.0, "y": 3.0}, formulas={"x": "[#book!amount@1]+4"}),
        Row(key="gap", label="Gap", kind="summary", values={}),
        summary("undefined", None, "[x@a]/[#book!amount@1]"),
        summary("of_blank", None, "[#book!amount@2]*2"),
        summary("of_missing", None, "[x@gap]+1"),
        summary("compared", None, "IF([x@undefined]>0,1,2)"),
        summary("skipped", 6.0, "AVERAGE([x@a],[x@undefined],[x@gap])"),
        summary("run", 3.0, "AVERAGE([#book!amount@0..2])"),
        summary("body", 10.0, "SUM([x@*])"),
        summary("product", 24.0, "SUMPRODUCT([x@*],[y@*])"),
        summary("ratio", 1.0, "6/[x@a]"),
        summary("chosen", 6.0, "IF([x@a]>0,[x@a],[x@of_blank])"),
        summary("sum_of_ratio", 5.0, "SUM([x@ratio],[x@b])"),
        summary("sum_of_chosen", 10.0, "SUM([x@chosen],[x@b])"),
        summary("too_long", 1800.0, f"SUM({','.join(['[x@a]'] * 300)})"),
    ]
    columns = [Column(key="x", title="X"), Column(key="y", title="Y", source="fitted")]
    return run_with(Exhibit(key="e", title="Awkward", section="S", columns=columns, rows=rows))


def test_undefined_and_missing_cells_never_become_zeros_or_drop_out_of_sums(tmp_path):
    run = awkward_run()
    assert_formulas_hold(run.result, run.data, run.assumptions)
    book = exported(run)
    same = saved(book)
    book["Data Book"]["C5"] = 0
    done = through_libreoffice(tmp_path, {"same": same, "zero": saved(book)})

    assert disagreements(values_of(done["same"]), run.result) == []
    after = values_of(done["zero"])
    assert exhibit_cell(after, run.result, "e", "sum_of_ratio", "x").value == "#DIV/0!"
    assert exhibit_cell(after, run.result, "e", "sum_of_chosen", "x").value == "#VALUE!"


def test_values_are_cached_and_those_without_formulas_are_marked():
    run = awkward_run()
    assert disagreements(values_of(FORMATS["xlsx"].render(run)), run.result) == []
    book = exported(run)
    fitted, too_long, live = (
        exhibit_cell(book, run.result, "e", *cell) for cell in (("a", "y"), ("too_long", "x"), ("body", "x"))
    )
    assert (fitted.value, fitted.font.i, too_long.value, too_long.font.i) == (2, True, 1800, True)
    assert (live.value, live.font.i) == ("=SUM(B5,B7)", False)
    assert any("purple italics are values" in str(row[0].value) for row in book["1.1 Awkward"].iter_rows())


@pytest.mark.parametrize("text", TEXTS)
def test_users_text_stays_text(text):
    columns = [Column(key="t", title=text, group=text, format="text"), Column(key="x", title=text)]
    rows = [Row(key="a", label=text, values={"t": text, "x": 1.0})]
    exhibit = Exhibit(key="e", title=text, section="S", units=text, columns=columns, rows=rows, notes=[text])
    run = run_with(
        exhibit,
        [text],
        [1.0],
        Stamp(text, 1, text),
        text,
        title=text,
        verdict=text,
        key_figures=[KeyFigure(label=text, value=text)],
        selections=[Selection(label=text, selected=text, reason=text)],
        charts=[charts.of_columns("c", text, exhibit, ["x"])],
    )
    for content in (FORMATS["xlsx"].render(run), exhibit_workbook(exhibit, text)):
        book = openpyxl.load_workbook(io.BytesIO(content))
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]
        assert not [cell for cell in cells if cell.data_type == "f"]
        assert sum(str(cell.value).strip() == text for cell in cells) >= 3
        with zipfile.ZipFile(io.BytesIO(content)) as parts:
            drawn = [parts.read(name).decode() for name in parts.namelist() if name.startswith("xl/charts/")]
        assert all(chart.count("<c:f>") == 2 for chart in drawn), "only the categories and values are references"
    assert not any(line.startswith(("=", "+", "-", "@")) for line in exhibit_csv(exhibit).splitlines())
    assert FORMATS["pdf"].render(run).startswith(b"%PDF")
