"""Blocks that can be worked out, but whose answer would mislead without a caveat."""

import pytest

from tests.support.health import checked_run, health_files

SOUND = {
    "premium": "calendar_year,duration,premium\n2020,1,100\n2021,2,80\n",
    "slope": "duration,expected_loss_ratio\n1,0.4\n2,0.6\n",
    "actual_claims": "calendar_year,actual_claims\n2020,45\n2021,50\n",
}


def caveats(**tables):
    return checked_run("durational", health_files(**SOUND | tables), {"projection.interest": 0.03}).caveats


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"premium": "calendar_year,duration,premium\n2020,2,100\n2021,3,80\n"}, "leaves out duration 1 in 2019"),
        ({"slope": "duration,slope\n1,1\n2,1.5\n"}, "relativities"),
        ({"actual_claims": "calendar_year,actual_claims\n2020,45000\n2021,50000\n"}, "other units"),
    ],
)
def test_the_doubt_stands_with_the_answer(tables, words):
    assert caveats() == []
    [caveat] = caveats(**tables)
    assert words in caveat
