import pytest

from app.findings import InputError
from app.ingest.cells.grid import Grid
from app.ingest.cells.numbers import read_numbers, spell
from app.ingest.options import ReadOptions


def numbers(*texts, delimiter="\t", ratio=False, **options):
    grid = Grid("f.csv", [[text] for text in texts], delimiter=delimiter, options=ReadOptions(**options))
    return read_numbers(grid.column(0, range(len(texts))), ratio=ratio), grid.findings


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567,5", 1234567.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.50", 1234.5),
        ("12,34,567", 1234567),
        ("$ (1,234.50)", -1234.5),
        ("($12)", -12),
        ("12,5 €", 12.5),
        ("−7", -7),
        ("7-", -7),
        ("62.9%", 0.629),
        ("(5%)", -0.05),
        ("1.5E+3", 1500),
        ("0,370", 0.37),
        (".5", 0.5),
        ("0", 0),
    ],
)
def test_spellings(text, value):
    assert numbers(text) == ([value], [])


@pytest.mark.parametrize("text", ["", "-", "$ -", "—", "XXXX", "NA", "#N/A", "NYA", "Not Yet Available (NYA)", "NaN"])
def test_missing_is_not_zero(text):
    assert numbers(text, "0")[0] == [None, 0]


@pytest.mark.parametrize("text", ["inf", "1e999", "9" * 400, "1_000", "12abc", "1,23,4", "--5", "#DIV/0!", "1 2", "e5"])
def test_refusal_names_the_cell(text):
    with pytest.raises(InputError) as error:
        numbers("1", text)
    (finding,) = error.value.findings
    assert (finding.code, finding.row, finding.column) == ("not-a-number", 2, 1)


@pytest.mark.parametrize(
    ("texts", "values", "noted"),
    [
        (["1.234", "1.5"], [1.234, 1.5], False),
        (["1.234", "1,5"], [1234, 1.5], False),
        (["1,234", "1,5"], [1.234, 1.5], False),
        (["5,012", "106"], [5012, 106], False),
        (["5.012", "106"], [5012, 106], True),
        (["1,741,664", "874.815", "1,211,063"], [1741664, 874815, 1211063], True),
        (["841169", "874.815", "878464"], [841169, 874815, 878464], True),
        (["1.234", "1.100"], [1.234, 1.1], True),
    ],
)
def test_a_doubtful_mark_is_settled_by_the_rest(texts, values, noted):
    found, findings = numbers(*texts)
    assert found == values
    assert [finding.code for finding in findings] == ["ambiguous-number"] * noted


def test_a_ratio_has_no_thousands():
    assert numbers("1,234", "1", ratio=True) == ([1.234, 1], [])


def test_the_user_can_state_the_mark():
    assert numbers("1.234", decimal_mark=",") == ([1234], [])


def test_both_marks_and_nothing_to_go_by_is_refused():
    with pytest.raises(InputError, match="decimal mark or a thousands mark"):
        numbers("1.234", "1,234")


def test_typed_numbers_are_never_in_doubt():
    values = [874.815, 841169.0, -1.234, 1e-7]
    assert numbers(*map(spell, values)) == (values, [])
