"""One workbook for a company: live from each line's triangles to the total, and restored on upload."""

import io
import zipfile
from dataclasses import replace

import pytest

from app.data.dataset import SourceFile
from app.exhibits import charts
from app.exhibits.choices import ReportChoices
from app.exhibits.model import Column, Exhibit, Row
from app.studies.assumptions import validate, with_changes
from app.studies.company.kind import written_out
from app.studies.exporting import FORMATS
from app.studies.running import run_study
from tests.exhibits.workbook.test_cells import run_with
from tests.support.files import text_file
from tests.support.workbooks import example, exported, input_behind, run_of, saved, through_libreoffice, values_of

LINES = ["ppauto", "wkcomp"]


def two_lines(**given):
    whole = example("company")
    data = replace(whole.data, statements=tuple(each for each in whole.data.statements if each.line in LINES))
    assumptions = validate(whole.kind, given)
    return replace(whole, data=data, assumptions=assumptions, result=run_study(whole.kind, data, assumptions))


def cell_of(sheet, title, label, column):
    """A figure of the exhibit with that title, by its row's label and its column's place from 1."""
    first = [str(cell.value) for cell in sheet["A"]]
    top = next(at for at, text in enumerate(first) if text.startswith("Exhibit") and text.endswith(title))
    return sheet.cell(first.index(label, top) + 1, column + 1)


def total_of(book):
    return cell_of(book["Reserves by line"], "Net reserves by line", "Total", 2).value


def with_factor(run, line, factor):
    held = written_out(run.data, run.assumptions).model_dump(mode="json")
    assumptions = validate(run.kind, with_changes(held, {f"lines.{line}.net.paid.ages.12.factor": factor}))
    return run_study(run.kind, run.data, assumptions)


@pytest.fixture(scope="module")
def calculated(tmp_path_factory):
    """The runs, and from LibreOffice the company with one factor changed, and a group with one figure changed."""
    run = two_lines()
    book = exported(run)
    cell_of(book["WC Net development"], "Net paid: link ratios and factors", "Selected", 1).value = 3.5
    # The suggested selections weight the benchmark, which is fitted and would not follow the data.
    grouped = two_lines(groups=[LINES], lines={"+".join(LINES): {"start": "chain_ladder"}})
    other = exported(grouped)
    sheet = next(each for each in other if "+" in each.title and each.title.endswith("Net development"))
    input_behind(other, cell_of(sheet, "Net paid losses", str(run.result.summary["valuation"] // 100), 1)).value += 500
    contents = {"factor": saved(book), "group": saved(other)}
    return run, grouped, through_libreoffice(tmp_path_factory.mktemp("company"), contents)


def test_the_company_total_follows_one_changed_factor_and_is_restored(calculated):
    run, _, contents = calculated
    expected = with_factor(run, "wkcomp", 3.5).summary["net_indicated_reserve"]
    assert expected != pytest.approx(run.result.summary["net_indicated_reserve"], rel=1e-4)
    assert total_of(values_of(contents["factor"])) == pytest.approx(expected, rel=1e-9)

    again = run_of("company", [SourceFile("back.xlsx", contents["factor"])])
    assert again.assumptions.lines["wkcomp"].net.paid.ages[12].factor == 3.5
    assert again.result.summary["net_indicated_reserve"] == pytest.approx(expected, rel=1e-12)
    assert not [each for each in again.result.findings if each.code == "workbook-not-restored"]


def test_a_group_follows_a_figure_of_one_of_its_lines(calculated):
    _, grouped, contents = calculated
    expected = run_of("company", [SourceFile("back.xlsx", contents["group"])]).result.summary["net_indicated_reserve"]
    assert expected != pytest.approx(grouped.result.summary["net_indicated_reserve"], rel=1e-4)
    assert total_of(values_of(contents["group"])) == pytest.approx(expected, rel=1e-9)


def test_a_review_can_have_a_sheet_for_each_section_and_tabs_are_never_cut_short():
    run = run_of("reserves", [text_file("paid.csv", "origin,age,paid\n2001,12,100\n2001,24,150\n2002,12,110")])
    singly = values_of(FORMATS["xlsx"].render(run)).sheetnames
    content = FORMATS["xlsx"].render(replace(run, choices=ReportChoices(sheets="section")))
    assert {"3.1 Net paid losses", "3.2 Net paid factors"} <= set(singly)
    assert not [name for name in singly if "…" in name]
    assert set(run.result.sections()) <= set(values_of(content).sheetnames)
    assert run_of("reserves", [SourceFile("back.xlsx", content)]).result.summary == run.result.summary


def test_a_line_chart_has_a_gap_at_an_undefined_point_and_labels_raise_no_marks():
    rows = [Row(key=str(year), label=str(year), values={"x": x}) for year, x in enumerate([1.5, None, 2.5], 2020)]
    exhibit = Exhibit(key="e", title="E", section="S", columns=[Column(key="x", title="X")], rows=rows)
    run = run_with(exhibit, charts=[charts.of_columns("c", "C", exhibit, ["x"], "line")])
    points = [cell.value for cell in exported(run)["Chart points"]["A"]]
    assert points == ["='1.1 E'!B5", None, "='1.1 E'!B7"]
    with zipfile.ZipFile(io.BytesIO(FORMATS["xlsx"].render(run))) as parts:
        assert b"'Chart points'!$A$1:$A$3" in b"".join(
            map(parts.read, filter(lambda n: "chart" in n, parts.namelist()))
        )
        sheets = [parts.read(name) for name in parts.namelist() if name.startswith("xl/worksheets/sheet")]
    assert all(b'numberStoredAsText="1"' in each for each in sheets)
