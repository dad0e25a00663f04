import random
from dataclasses import replace

import pytest

from app.ingest.checks import check_statements
from app.ingest.reader import read
from tests.support.files import EXAMPLES, files_in

LONG = read(files_in(EXAMPLES / "reserves")).statements
PRINTED = read(files_in(EXAMPLES / "reserves-as-printed")).statements


def changed(statements, year, item, origin, value, evaluation=None):
    key = item, origin, (evaluation or year) * 100 + 12
    return [
        replace(s, values=tuple(v._replace(value=value) if v[1:4] == key else v for v in s.values))
        if s.year == year
        else s
        for s in statements
    ]


CLEAN = changed(PRINTED, 1998, "dcc_case_ceded", "1993", 226)


def test_no_false_alarm():
    assert check_statements(LONG) == check_statements(CLEAN) == check_statements([]) == []


def test_the_known_slip_is_reported_once():
    (finding,) = check_statements(PRINTED)
    assert finding.model_dump(exclude={"message", "remedy"}, exclude_none=True) == {
        **{"severity": "warning", "code": "wrong-cell", "file": "ham-1998.txt", "row": 34, "column": 7},
        **{"company": "ham insurance company", "line": "summary", "statement_year": 1998, "part": "detail"},
        **{"item": "dcc_case_ceded", "origin": "1993", "evaluation": 199812, "found": 26, "suggested": 226},
    }


def test_the_slip_is_found_in_its_statement_alone():
    assert [(f.found, f.suggested) for f in check_statements([PRINTED[6]])] == [(26, 226)]


@pytest.mark.parametrize(
    ("year", "item", "origin", "evaluation", "wrong", "right"),
    [
        (2001, "loss_dcc_paid_net", "1995", 2000, 17454, 17464),
        (2001, "loss_dcc_incurred_net", "1994", 1996, 17292, 17992),
        (2001, "claims_reported", "2001", 2001, 2196, 2169),
        (1996, "premium_earned_gross", "1993", 1996, 41938, 41398),
        (2001, "loss_paid_gross", "2001", 2001, -11122, 11122),
    ],
)
def test_other_slips(year, item, origin, evaluation, wrong, right):
    (finding,) = check_statements(changed(CLEAN, year, item, origin, wrong, evaluation))
    assert (finding.statement_year, finding.item, finding.origin, finding.suggested) == (year, item, origin, right)


def test_two_slips_are_two_findings():
    findings = check_statements(changed(PRINTED, 1998, "loss_paid_gross", "1996", 5))
    assert {(f.item, f.origin) for f in findings} == {("dcc_case_ceded", "1993"), ("loss_paid_gross", "1996")}


def test_no_correction_is_offered_where_several_cells_could_be_wrong():
    (finding,) = check_statements(changed(CLEAN, 2001, "claims_closed_with_payment", "1995", 2292))
    assert (finding.code, finding.origin, finding.suggested) == ("identity-fails", "1995", None)


def test_books_are_checked_apart():
    other = [replace(statement, company_code="other") for statement in PRINTED]
    assert [finding.company for finding in check_statements([*LONG, *other])] == ["other"]


def test_years():
    assert [f.code for f in check_statements([LONG[0], LONG[0]])] == ["repeated-year"]
    assert [(f.found, f.suggested) for f in check_statements([replace(LONG[0], valuation=199312)])] == [(1993, 1992)]


def test_wholesale_damage_gives_few_findings():
    rng = random.Random(1)
    noise = [replace(s, values=tuple(v._replace(value=rng.randrange(9999)) for v in s.values)) for s in CLEAN[-2:]]
    findings = check_statements(noise)
    assert len(findings) <= 26
    assert findings[-1].code == "identities-fail"


def test_one_damaged_amount_is_named():
    rng = random.Random(1992)
    amounts = ("premium", "loss_paid", "loss_case", "loss_bulk", "dcc", "aoe", "total")
    cells = [(s.year, v) for s in CLEAN for v in s.values if v.item.startswith(amounts) and v.value]
    named = 0
    for year, cell in rng.sample(cells, 200):
        wrong = cell.value + rng.choice([-1, 1]) * rng.randint(11, 2000)
        top = check_statements(changed(CLEAN, year, cell.item, cell.origin, wrong))[0]
        named += (top.file, top.row, top.column) == (cell.file, cell.row, cell.column)
    assert named >= 190
