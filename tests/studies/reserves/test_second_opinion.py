"""The range beside the answer, and the words for a gap."""

from dataclasses import replace

import pytest

from app.data.dataset import Dataset
from app.studies.reserves.analysis import analyse
from app.studies.reserves.answer.second_opinion import SecondOpinion
from app.studies.reserves.data.book import assemble_book
from tests.support.books import finding, ham, reviewed, triangles

PAID = [[100, 150, 180], [200, 300], [400]]  # factors 1.5 and 1.2: a reserve of 380 on 880 paid


def carrying(reserve):
    return triangles(paid_net=PAID, carried_net=[[None, None, 180], [None, 300], [400 + reserve]])


@pytest.mark.parametrize(
    ("carried", "low", "middle", "high", "objection"),
    [
        (500, 300, 400, 600, None),
        (500, 390, 450, 600, "the indication is below the calibrated range"),
        (500, 100, 200, 370, "the indication is above the calibrated range"),
        (500, 300, 560, 900, "the calibrated method points the other way"),
        (500, 300, 510, 900, None),
        (390, 300, 340, 385, "the carried reserve is outside the calibrated range"),
    ],
)
def test_when_the_calibrated_method_contradicts_the_indication(carried, low, middle, high, objection):
    position = analyse(assemble_book(carrying(carried).statements)).positions["net"]
    assert SecondOpinion(position, middle, low, high, 0.5).objection == objection


def test_the_answer_shows_the_range_and_selections_do_not_move_it():
    def shown(result):
        figures = {each.label: each.value for each in result.key_figures}
        return [figures[each] for each in ("Net 90% range, from", "Net 90% range, to", "Net carried falls at")]

    start, typed = reviewed(ham()), reviewed(ham(), net={"origins": {"2001": {"ultimate": 60_000}}})
    low, high, chance = shown(start)
    assert low < 35_650 < high
    assert 0.05 < chance < 0.95
    assert shown(typed) == shown(start)
    assert "the indication is above the calibrated range" in typed.verdict
    assert finding(typed, "calibrated-disagrees").severity == "warning"


def test_a_gap_is_stated_no_more_finely_than_the_data():
    data = Dataset(tuple(replace(each, units="thousands") for each in carrying(500.4).statements))
    assert "120,000 redundant" in reviewed(data).verdict


def test_a_book_that_has_run_off_is_said_to_have_no_reserve():
    data = triangles(paid_net=[[5, 5, 5], [7, 7], [0]], carried_net=[[5, 5, 5], [7, 7], [0]])
    assert reviewed(data).verdict == "No net reserve is carried, and past development indicates none."


def test_a_short_regular_triangle_is_not_called_erratic():
    assert "erratic" not in reviewed(triangles(paid_net=PAID)).verdict
