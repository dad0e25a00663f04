import pytest

from app.exhibits.delimited import exhibit_csv
from app.exhibits.formats import in_words, show
from app.exhibits.formulas import footnotes, safe_key
from app.exhibits.model import Column, Exhibit, Row


@pytest.mark.parametrize(
    ("value", "format", "text"),
    [
        (-11529.8, "amount", "(11,530)"),
        (-0.4, "amount", "0"),
        (2.5, "amount", "3"),
        (1.0005, "factor", "1.001"),
        (-0.01089, "percent:2", "(1.09%)"),
        (None, "amount", "n/a"),
    ],
)
def test_figures_print_as_an_exhibit_would(value, format, text):
    assert show(value, format) == text


def test_amounts_in_words_take_their_units():
    assert (in_words(-11529.8, "thousands"), in_words(100.4, "thousands")) == ("11.5 million", "100,400")


EXHIBIT = Exhibit(
    key="e",
    title="E",
    section="S",
    columns=[Column(key="a", title="A"), Column(key="b", title="B"), Column(key="c", title="C", formula="[a]*[b]")],
    rows=[Row(key="r", label="=SUM(A1)", values={"a": -1.5, "c": float("nan")})],
)


def test_a_footnote_comes_from_the_formula():
    assert footnotes(EXHIBIT) == ["(3) = (1) × (2)"]


def test_csv_keeps_missing_undefined_and_text_apart():
    assert exhibit_csv(EXHIBIT).splitlines()[1] == "'=SUM(A1),-1.5,,n/a"


def test_different_texts_keep_different_keys():
    assert len({safe_key(text) for text in ("a b", "a_b", "a.b", "a~20~b")}) == 4
