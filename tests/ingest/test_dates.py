from datetime import date

import pytest

from app.findings import InputError
from app.ingest.cells.dates import read_dates
from app.ingest.cells.grid import Grid
from app.ingest.options import ReadOptions


def dates(*texts, months=False, **options):
    grid = Grid("f.csv", [[text] for text in texts], options=ReadOptions(**options))
    return read_dates(grid.column(0, range(len(texts))), months=months), [each.code for each in grid.findings]


@pytest.mark.parametrize(
    "text",
    [
        *("1998-08-31", "1998/8/31", "19980831", "1998-08-31 00:00:00", "1998-08-31T10:00:00Z", "8/31/1998"),
        *("31/08/98", "31.08.1998", "31-Aug-98", "August 31st, 1998", "31 de agosto de 1998", "31AUG1998"),
    ],
)
def test_days(text):
    assert dates(text) == ([date(1998, 8, 31)], [])


@pytest.mark.parametrize("text", ["1998-08", "199808", "1998M08", "8/1998", "Ago-98", "98-Aug", "août 1998", "8/31/98"])
def test_months(text):
    assert dates(text, months=True) == ([date(1998, 8, 1)], [])


def test_one_date_settles_the_order_of_all():
    assert dates("03/04/2005", "13/04/2005")[0] == [date(2005, 4, 3), date(2005, 4, 13)]


def test_a_doubtful_order_is_asked_for():
    with pytest.raises(InputError, match="day or the month first"):
        dates("03/04/05")
    assert dates("03/04/05", date_order="mdy") == ([date(2005, 3, 4)], [])


def test_firsts_of_months_settle_the_order_with_a_finding():
    assert dates("01/02/2005", "01/03/2005") == ([date(2005, 2, 1), date(2005, 3, 1)], ["ambiguous-date"])


def test_a_spreadsheet_day_number():
    assert dates("36526") == ([date(2000, 1, 1)], ["date-as-number"])


@pytest.mark.parametrize("texts", [["2005-02-30"], ["2005"], ["2005-03"], ["0001-01-01"], ["13/1/2005", "1/13/2005"]])
def test_refusals(texts):
    with pytest.raises(InputError):
        dates(*texts)
