from dataclasses import replace

import pypdfium2
import pytest

from app import __version__
from app.exhibits.report.drawing import ticks
from app.studies.exporting import FORMATS, Stamp
from tests.support.files import text_file
from tests.support.workbooks import example, run_of

MARGIN = 54
MARKUP = '#read("report.typ") *bold* $x$ <a> @b \\ // ] = Heading'


def pages_of(run, format="pdf"):
    return list(pypdfium2.PdfDocument(FORMATS[format].render(run)))


def text_of(page):
    return " ".join(page.get_textpage().get_text_range().replace("\u200b", "").split())


def assert_within_margins(pages):
    for number, page in enumerate(pages, 1):
        text, (width, height) = page.get_textpage(), page.get_size()
        for left, bottom, right, top in map(text.get_rect, range(text.count_rects())):
            assert MARGIN - 3 < left < right < width - MARGIN + 3, f"page {number}"
            assert 20 < bottom < top < height - 20, f"page {number}"


def triangle(years, changes=None):
    cells = [f"{1960 + at},{12 * age},{1e8 - 1e7 / age:.0f}" for at in range(years) for age in range(1, years - at + 1)]
    return run_of("reserves", [text_file("paid.csv", "\n".join(["origin,age,paid", *cells]))], changes)


@pytest.mark.parametrize("kind", ["reserves", "rate-level", "stop-loss", "durational", "dfa"])
def test_each_example_has_every_exhibit_on_numbered_draft_pages(kind):
    run = example(kind)
    pages = pages_of(run, "full-pdf")
    texts = list(map(text_of, pages))
    assert all(fact in texts[0] for fact in (run.data.checksum(), f"Reserve Review {__version__}", "DRAFT"))
    assert "boxes" not in texts[0]
    for number, text in enumerate(texts[1:], 2):
        assert f"Page {number} of {len(pages)}" in text
        assert "DRAFT" in text
    whole = " ".join(texts)
    assert all(f"Exhibit {number} " in whole for number in run.result.numbers().values())
    assert_within_margins(pages)


def test_a_signed_report_prints_its_revision_reasons_corrections_and_commentary_as_text():
    run = triangle(3, {"commentary": MARKUP, "net.paid.ages.12.factor": 1.25, "net.paid.ages.12.reason": "#panic()"})
    [statement] = run.data.statements
    values = (statement.values[0]._replace(correction="Was a *slip*."), *statement.values[1:])
    data = replace(run.data, statements=(replace(statement, values=values),))
    stamp = Stamp("W" * 200, 7, "analyst", "Signed by reviewer on 3 May 2026")
    pages = pages_of(replace(run, data=data, stamp=stamp))
    whole = " ".join(map(text_of, pages))
    assert "DRAFT" not in whole
    assert all(words in whole for words in (MARKUP, "#panic()", "Was a *slip*.", "Revision 7", stamp.sign_off))
    assert_within_margins(pages)


def test_the_cover_owns_up_to_characters_that_no_font_has():
    cover = text_of(pages_of(triangle(2, {"commentary": "Łódź, Αθήνα, Київ ≥ \u0378"}))[0])  # U+0378 is unassigned
    assert "print as boxes in this report, because no font on the server has them (U+0378)" in cover


def test_a_large_triangle_is_turned_and_split_with_its_headings_repeated():
    run = triangle(45)
    pages = pages_of(run, "full-pdf")
    title = f"Exhibit {run.result.numbers()['net_paid']} Net paid losses"
    holding = [page for page in pages if title in text_of(page)]
    assert len(holding) > 1
    assert all(page.get_width() > page.get_height() and "Origin year" in text_of(page) for page in holding)
    assert "99,777,778" in " ".join(map(text_of, holding))  # the oldest origin's last figure
    assert_within_margins(pages)


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [(0, 21_000, [0, 5e3, 1e4, 15e3, 2e4, 25e3]), (-0.3, 0.5, [-0.4, -0.2, 0, 0.2, 0.4, 0.6])],
)
def test_an_axis_has_round_ticks_that_enclose_the_figures(low, high, expected):
    assert ticks(low, high) == pytest.approx(expected)


@pytest.mark.parametrize("level", [0.0, 1.0, -5e9])
def test_a_level_line_still_has_an_axis(level):
    found = ticks(level, level)
    assert found[0] <= level < found[-1]
