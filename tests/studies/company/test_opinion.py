"""Illustrative figures. A line's paid factors are 2 and 1, so its indicated reserve is its latest year's 500."""

from dataclasses import replace

import pytest

from app.data.dataset import Dataset
from app.data.statements import Statement, StatementValue
from app.findings import InputError
from app.studies.assumptions import validate
from app.studies.company.kind import KIND
from tests.support.books import finding, triangles
from tests.support.formulas import assert_formulas_hold

PAID = [[300, 600, 600], [400, 800], [500]]
PAID_ALONE = {"start": "chain_ladder", "net": {"weights": {"paid": 1}}}


def line(name="wkcomp", carried=500, **others):
    ultimates = [[600, 600, 600], [800, 800], [500 + carried]]
    [statement] = triangles(**{"paid_net": PAID, "carried_net": ultimates} | others).statements
    return replace(statement, line=name, units="thousands")


def part_1(name, **by_item):
    values = tuple(
        StatementValue("detail", item, str(year), 200312, float(amount))
        for item, amounts in by_item.items()
        for year, amount in enumerate(amounts, 2001)
    )
    return Statement("", "", name, 200312, "blank-current", values, "thousands")


def with_part_1(statement, **by_item):
    return replace(statement, values=(*statement.values, *part_1(statement.line, **by_item).values))


def reviewed(*statements, **opinion):
    data, plain = Dataset(statements), {each.line: PAID_ALONE for each in statements}
    assumptions = validate(KIND, {"opinion": opinion, "lines": plain})
    result = KIND.run(data, assumptions)
    assert_formulas_hold(result, data, assumptions)
    return result


@pytest.mark.parametrize(
    ("carried", "kind", "outside"), [(440, "deficient", 10), (450, "reasonable", None), (630, "redundant", 30)]
)
def test_the_kind_of_opinion_follows_the_companys_range(carried, kind, outside):
    result = reviewed(line(carried=carried), net_range={"below": 0.1, "high": 600})
    assert (result.summary["net_opinion"], result.summary["net_standing"] == "adequate") == (kind, outside is None)
    assert {row.key: row.values["net"] for row in result.exhibit("opinion").rows}.get("outside") == outside
    filed = [row.values["net"] for row in result.exhibit("opinion_summary").rows]
    assert filed == pytest.approx([450, 600, 500, carried, carried - 450, carried - 500, carried - 600])


def test_a_material_line_with_no_estimate_qualifies_the_opinion():
    unknown = line("ppauto", paid_net=[[0, 600, 600], [0, 800], [500]], carried=200)
    assert reviewed(line(), unknown).summary["net_opinion"] == "qualified"
    assert (
        reviewed(line(), unknown, materiality={"basis": "amount", "amount": 250}).summary["net_opinion"] == "reasonable"
    )


@pytest.mark.parametrize(("share", "within"), [(0.2, True), (0.21, False)])
def test_a_deviation_is_within_the_range_up_to_its_top(share, within):
    standard = {"basis": "reserves", "share": share}
    result = reviewed(line(), net_range={"high": 600}, materiality=standard, adverse_deviation=False)
    assert result.summary["materiality_standard"] == pytest.approx(500 * share)
    assert result.summary["deviation_within_range"] is within
    assert any(each.code == "deviation-in-range" for each in result.findings) is within


def test_a_gross_estimate_can_be_typed_with_its_basis_and_holds_for_its_date_only():
    gross = {"loss_paid_gross": [700, 900, 600], "loss_case_gross": [0, 0, 400], "loss_bulk_gross": [0, 0, 300]}
    filed = with_part_1(line(), **gross, aoe_unpaid_gross=[0, 0, 50])
    assert reviewed(filed).summary["gross_opinion"] == "none"
    typed = {"gross_estimate": 800, "gross_basis": "From the treaties.", "gross_range": {"below": 0.1}}
    summary = reviewed(filed, **typed).summary
    assert [summary[f"gross_opinion{name}"] for name in ("", "_carried", "_low", "_estimate")] == [
        "deficient",
        750,
        pytest.approx(770),
        850,
    ]
    later = reviewed(filed, **typed, valuation=200212)
    assert (later.summary["gross_opinion"], finding(later, "stale-opinion").severity) == ("none", "warning")
    assert KIND.written_out(Dataset((filed,)), validate(KIND, {"opinion": typed})).opinion.valuation == 200312
    with pytest.raises(InputError, match="needs its basis"):
        reviewed(filed, gross_estimate=800)


def test_own_triangles_are_reconciled_to_their_lines_part_1():
    result = reviewed(with_part_1(line(), loss_paid_gross=[700, 900, 585], loss_paid_ceded=[100, 95, 110]))
    assert [row.values.get("paid_gap") for row in result.exhibit("reconciliation").rows[1:]] == [0, -5, 25]
    assert "in 2003, by up to 25" in finding(result, "unreconciled").message
    assert result.summary["reconciles"] is False


def test_triangles_by_other_lines_are_reconciled_to_the_summary():
    summary = part_1("summary", loss_paid_gross=[1200, 1600, 1000], loss_paid_ceded=[0, 0, 0])
    assert reviewed(line("East"), line("West"), summary).summary["reconciles"] is True
    alone = reviewed(line("East"), line("West"))
    assert alone.summary["reconciles"] is None
    assert "not reconciled" in alone.exhibit("opinion").notes[-1]
