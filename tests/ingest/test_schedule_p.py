import csv
from collections import Counter

import pytest

from app.data.dataset import SourceFile
from app.data.statements import PRIOR, TOTAL
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from app.resources import chainladder_sample
from tests.support.files import EXAMPLES, files_in, text_file

LONG = files_in(EXAMPLES / "reserves")
PRINTED = files_in(EXAMPLES / "reserves-as-printed")
LONG_HEADER = "company,statement_year,line,part,origin,item,evaluation_year,value\n"
CAS = """GRCODE,GRNAME,AccidentYear,DevelopmentYear,DevelopmentLag,IncurLoss_B,CumPaidLoss_B,BulkLoss_B,\
EarnedPremDIR_B,EarnedPremCeded_B,EarnedPremNet_B,Single,PostedReserve97_B
1,Same Name,1996,1996,1,100,40,30,200,20,180,0,5
1,Same Name,1996,1997,2,110,70,10,200,20,180,0,5
1,Same Name,1997,1997,1,120,0,50,210,20,190,0,5
1,Same Name,1997,1998,2,125,80,15,210,20,190,0,5
2,Same Name,1997,1997,1,9,4,3,20,2,18,1,5
"""


def figures(dataset):
    return {(s.book, s.year, *value.key): value.value for s in dataset.statements for value in s.values}


def value_of(statement, item, origin):
    return next(v for v in statement.values if (v.item, v.origin, v.evaluation) == (item, origin, statement.valuation))


def test_long_file():
    statements = read(LONG).statements
    assert [statement.year for statement in statements] == list(range(1992, 2002))
    assert sum(len(statement.values) for statement in statements) == 1560
    assert {(s.book, s.units) for s in statements} == {(("ham insurance company", "summary"), "thousands")}
    assert statements[0].values[1][:9] == (
        "detail",
        "premium_earned_ceded",
        "1992",
        199212,
        9453,
        "ham.csv",
        None,
        3,
        8,
    )


def test_printed_equals_long_but_for_the_known_slip():
    printed = figures(read(PRINTED))
    differences = [
        (key[1:], printed[key], value) for key, value in figures(read(LONG)).items() if printed[key] != value
    ]
    assert differences == [((1998, "detail", "dcc_case_ceded", "1993", 199812), 26, 226)]


def test_printed_keeps_totals_ratios_development_and_zeros():
    first, *_, last = read(PRINTED).statements
    assert value_of(first, "loss_paid_gross", "1983").value == 0
    assert value_of(last, "total_unpaid_net", TOTAL).value == 42527
    assert value_of(last, "loss_ratio_net", "1992").value == 60.5
    assert value_of(last, "development_two_year", "1992").value == -10


def test_a_filled_prior_row_is_kept():
    text = PRINTED[-1].content.decode().replace("1. Prior *\t\t", "1. Prior *\t55\t")
    (statement,) = read([text_file("p.txt", text)]).statements
    assert [value[:5] for value in statement.values if value.origin == PRIOR] == [
        ("incurred", "loss_dcc_incurred_net", PRIOR, 199212, 55)
    ]


def test_the_wrong_heading_is_the_only_finding():
    (finding,) = [finding for statement in read(PRINTED).statements for finding in statement.findings]
    assert (finding.file, finding.row, finding.found, finding.suggested) == ("ham-1992.txt", 1, 1993, 1992)
    assert finding.statement_year == 1992


def test_statements_pasted_together():
    pasted = SourceFile("pasted text", b"\n".join(file.content for file in PRINTED))
    assert figures(read([pasted])) == figures(read(PRINTED))


def test_a_figure_split_in_two_is_refused():
    text = PRINTED[-1].content.decode().replace("16,661", "16\t661")
    with pytest.raises(InputError, match="row 12"):
        read([text_file("p.txt", text)])


def test_another_edition_is_not_read_by_the_old_column_numbers():
    text = "SCHEDULE P - PART 1 - SUMMARY\n\tLosses\tExpenses\n2. 2016\t1\t2\n"
    with pytest.raises(InputError, match="1992 blank"):
        read([text_file("p.txt", text)])


def test_both_spellings_at_once_say_which_to_keep():
    with pytest.raises(InputError) as error:
        read([*LONG, *PRINTED])
    (finding,) = error.value.findings
    assert (finding.file, finding.row, finding.column) == ("ham-1998.txt", 34, 7)
    assert "ham.csv, row 568" in finding.message
    assert "Keep ham.csv" in finding.remedy


def test_the_same_file_twice_adds_nothing():
    assert read([*LONG, *LONG]).checksum() == read(LONG).checksum()


@pytest.mark.parametrize(
    ("row", "code", "column"),
    [
        ("A,1992,x,detail,1992,los_paid_gross,1992,1", "unknown-item", 6),
        ("A,1992,x,details,1992,loss_paid_gross,1992,1", "unknown-part", 4),
        ("A,19920,x,detail,1992,loss_paid_gross,1992,1", "out-of-range", 2),
        ("A,1992,x,detail,soon,loss_paid_gross,1992,1", "not-an-origin", 5),
        ("A,1992,x,detail,1992,loss_paid_gross,1991,1", "impossible-age", 7),
        ("A,1992,x,detail,1992,loss_paid_gross,1992,1,000", "too-many-cells", None),
        ("A" * 201 + ",1992,x,detail,1992,loss_paid_gross,1992,1", "text-too-long", 1),
    ],
)
def test_bad_long_rows(row, code, column):
    with pytest.raises(InputError) as error:
        read([text_file("l.csv", LONG_HEADER + row)])
    assert [(f.code, f.file, f.row, f.column) for f in error.value.findings] == [(code, "l.csv", 2, column)]


def test_cas_company_is_its_code_and_the_suffix_its_line():
    first, second = read([text_file("c.csv", CAS)]).statements
    assert (first.book, second.book, first.valuation) == (("1", "ppauto"), ("2", "ppauto"), 199712)
    premiums = [(v.origin, v.evaluation, v.value) for v in first.values if v.item == "premium_earned_net"]
    assert premiums == [("1996", 199612, 180), ("1997", 199712, 190)]


def test_cas_hindsight_is_kept_but_not_shown():
    dataset = read([text_file("c.csv", CAS)])
    assert ("paid", "loss_dcc_paid_net", "1997", 199812, 80) in [value[:5] for value in dataset.statements[0].values]
    paid = next(view for view in triangles_of(dataset) if view.name == "loss_dcc_paid_net")
    assert (paid.origins, paid.ages, paid.values) == (["1996", "1997"], [12, 24], [[40, 70], [0, None]])


def test_cas_valuation_year():
    dataset = read([text_file("c.csv", CAS)], options=ReadOptions(valuation_year=1996))
    assert [(s.company_code, s.valuation) for s in dataset.statements] == [("1", 199612)]
    with pytest.raises(InputError, match="later valuation year"):
        read([text_file("c.csv", CAS)], options=ReadOptions(valuation_year=1990))


def test_the_public_database_agrees_with_a_plain_count():
    path = chainladder_sample("clrd2025.csv")
    expected = Counter()
    for row in csv.DictReader(path.read_text().splitlines()):
        expected[row["GRCODE"], row["LOB"]] += float(row["CumPaidLoss"])
    statements = read([SourceFile(path.name, path.read_bytes())]).statements
    assert {s.book: sum(v.value for v in s.values if v.part == "paid") for s in statements} == dict(expected)
    assert {(s.valuation, s.units) for s in statements} == {(200712, "thousands")}
