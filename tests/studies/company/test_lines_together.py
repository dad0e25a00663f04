"""The illustrative statement, whole and with pieces changed or taken away."""

from dataclasses import replace
from functools import cache

import pytest

from app.data.statements import FINANCIALS
from app.findings import InputError
from app.ingest.reader import read
from app.studies.assumptions import validate
from app.studies.company.kind import KIND
from app.studies.reserves.kind import KIND as RESERVES
from tests.support.books import finding, ham
from tests.support.files import EXAMPLES, files_in
from tests.support.formulas import assert_formulas_hold


@cache
def statement():
    return read(files_in(EXAMPLES / "company"))


def reviewed(data=None, **given):
    data, assumptions = data or statement(), validate(KIND, given)
    result = KIND.run(data, assumptions)
    assert_formulas_hold(result, data, assumptions)
    return result


def changed(line, change):
    """`change` gives each of the line's values anew, or None to drop it."""
    held = (
        replace(each, values=tuple(filter(None, map(change, each.values)))) if each.line == line else each
        for each in statement().statements
    )
    return replace(statement(), statements=tuple(each for each in held if each.values))


def printed(item):
    [pages] = [each for each in statement().statements if each.line == FINANCIALS]
    return next(each.value for each in pages.values if (each.part, each.item) == ("liabilities", item)) / 1000


def test_the_total_is_the_balance_sheets_and_each_line_is_its_own_review():
    summary = reviewed(lines={"wkcomp": {"net": {"paid": {"latest": 3}}}}).summary
    assert summary["net_total_carried"] == pytest.approx(printed("loss_reserves") + printed("lae_reserves"), abs=10)
    assert summary["tie_outs"] > 20
    assert summary["tie_outs_failed"] == 0
    own = {"line": "wkcomp", "start": "suggested", "net": {"paid": {"latest": 3}}}
    alone = RESERVES.run(statement(), validate(RESERVES, own)).summary
    assert summary["lines"]["wkcomp"]["net_indicated_reserve"] == alone["net_indicated_reserve"]
    assert "summary" not in summary["lines"]
    lines = sum(each["net_indicated_reserve"] for each in summary["lines"].values())
    assert summary["net_indicated_reserve"] == pytest.approx(lines)


def test_one_statement_leaves_gross_untested_and_names_the_statements_wanted():
    result = reviewed()
    assert result.summary["gross_indicated_reserve"] is None
    assert result.summary["gross_carried_reserve"] > result.summary["net_carried_reserve"]
    assert "2015 to 2023" in finding(result, "gross-needs-statements").remedy


def test_a_gap_beyond_rounding_is_reported_and_qualifies_the_verdict():
    def raised(value):
        return value._replace(value=value.value + 60_000) if value[:2] == ("liabilities", "loss_reserves") else value

    result = reviewed(changed(FINANCIALS, raised))
    assert finding(result, "tie-out").found == pytest.approx(-60, abs=1)
    assert "does not tie" in result.verdict


def test_a_line_that_was_not_read_is_taken_from_the_summary_at_carried():
    whole, result = reviewed().summary, reviewed(changed("wkcomp", lambda value: None))
    assert result.summary["net_carried_reserve"] == whole["net_carried_reserve"]
    lost = whole["lines"]["wkcomp"]["net_carried_reserve"]
    assert [result.exhibit("net_lines").value("unread", f"{each}_reserve") for each in ("carried", "indicated")] == [
        lost
    ] * 2
    assert "part of the statement is not in it" in result.verdict


def test_a_line_with_no_estimate_is_taken_at_carried_and_named():
    result = reviewed(changed("othliab", lambda value: value if value.part == "detail" else None))
    line = result.summary["lines"]["othliab"]
    assert line["net_indicated_reserve"] == line["net_carried_reserve"]
    assert result.summary["net_indicated_reserve"] is not None
    assert "Other liability" in finding(result, "line-at-carried").message


def test_a_summary_alone_is_the_one_line():
    """HAM's published answer, from the CAS monograph credited in examples/reserves."""
    result = reviewed(ham(), lines={ham().statements[0].line: {"start": "chain_ladder"}})
    assert "Gross reserves are 11.5 million short" in result.verdict
    assert finding(result, "no-financials").severity == "info"


def test_assumptions_for_a_line_that_is_not_there_are_refused():
    with pytest.raises(InputError, match="no line “marine”"):
        reviewed(lines={"marine": {}})
