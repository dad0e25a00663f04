"""The benchmark beside the answer, and the words for a gap."""

from dataclasses import replace

import pytest

from app.data.dataset import Dataset
from app.studies.reserves.analysis import analyse
from app.studies.reserves.answer.second_opinion import SecondOpinion
from app.studies.reserves.data.book import assemble_book
from tests.support.books import reviewed, triangles

PAID = [[100, 150, 180], [200, 300], [400]]  # factors 1.5 and 1.2: a reserve of 380 on 880 paid


def carrying(reserve):
    return triangles(paid_net=PAID, carried_net=[[None, None, 180], [None, 300], [400 + reserve]])


@pytest.mark.parametrize(
    ("carried", "low", "middle", "high", "objection"),
    [
        (500, 300, 400, 600, None),
        (500, 390, 450, 600, "the indication is below the benchmark's range"),
        (500, 100, 200, 370, "the indication is above the benchmark's range"),
        (500, 300, 560, 900, "the benchmark points the other way"),
        (500, 300, 510, 900, "the benchmark points the other way"),
        (390, 300, 395, 900, None),
        (390, 300, 450, 600, "the benchmark points the other way"),
        (390, 300, 340, 385, "the carried reserve is outside the benchmark's range"),
    ],
)
def test_when_the_benchmark_contradicts_the_indication(carried, low, middle, high, objection):
    position = analyse(assemble_book(carrying(carried).statements)).positions["net"]
    assert SecondOpinion(position, middle, low, high, 0.5).objection == objection


def test_a_gap_is_stated_no_more_finely_than_the_data():
    data = Dataset(tuple(replace(each, units="thousands") for each in carrying(500.4).statements))
    assert "120,000 redundant" in reviewed(data).verdict


def test_a_book_that_has_run_off_is_said_to_have_no_reserve():
    data = triangles(paid_net=[[5, 5, 5], [7, 7], [0]], carried_net=[[5, 5, 5], [7, 7], [0]])
    assert reviewed(data).verdict == "No net reserve is carried, and past development indicates none."


def test_a_short_regular_triangle_is_not_called_erratic():
    assert "erratic" not in reviewed(triangles(paid_net=PAID)).verdict
