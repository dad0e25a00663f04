import pandas as pd
import pytest

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from app.resources import chainladder_sample
from tests.support.files import text_file

LISTING = """Claim No,Date of Loss,Report Date,Transaction Date,Payment,Case Reserve
A,2021-03-05,2021-04-01,2021-04-01,0,500
A,2021-03-05,2021-04-01,2023-02-10,450,0
A,2021-03-05,2021-04-01,2021-11-20,100,420
B,2021-12-30,2022-01-15,2022-01-15,30,70
C,2023-06-01,2023-06-02,2023-12-28,80,20
"""


def summed(text, **options):
    data = read([text_file("claims.csv", text)], options=ReadOptions(**options))
    return {each.name: each for each in triangles_of(data)}


def test_transactions_are_summed_by_year_and_a_quiet_year_is_zero():
    assert {name: each.values for name, each in summed(LISTING).items()} == {
        "paid_net": [[100, 130, 580], [0, 0, None], [80, None, None]],
        "case_net": [[420, 490, 70], [0, 0, None], [20, None, None]],
        "claims_reported": [[1, 2, 2], [0, 0, None], [1, None, None]],
    }


def test_the_grain_is_chosen():
    paid = summed(LISTING, grain="quarter")["paid_net"]
    assert (paid.origins[::11], paid.ages[:2], paid.values[0][2:4]) == (["2021Q1", "2023Q4"], [3, 6], [0, 100])
    paid = summed(LISTING, development_grain="half")["paid_net"]
    assert (paid.origins, paid.values[0]) == (["2021", "2022", "2023"], [0, 100, 130, 130, 580, 580])


def test_the_valuation_and_the_year_end():
    paid = summed(LISTING, valuation_date="2022-08-31")["paid_net"]
    assert (paid.ages, paid.values) == ([8, 12, 20], [[None, 100, 130], [0, None, None]])
    paid = summed(LISTING, year_end_month=6, valuation_year=2022)["paid_net"]
    assert (paid.origins, paid.values) == (["2021", "2022"], [[0, 100], [30, None]])


def test_one_amount_with_a_column_of_types():
    text = "loss date,date,type,amount\n1/25/2021,2/1/2021,Reserve change,90\n"
    text += "1/25/2021,12/1/2021,Loss payment,60\n1/25/2021,12/5/2022,Salvage,10"
    assert {name: each.values[0] for name, each in summed(text).items()} == {"paid_net": [60, 50], "case_net": [90, 90]}
    with pytest.raises(InputError, match="“Void” is not a known kind"):
        summed(text.replace("Salvage", "Void"))


def test_loss_runs_hold_running_totals():
    text = "claim,accident date,valuation date,incurred\nA,2021-03-05,2021-12-31,100\n"
    text += "A,2021-03-05,2022-12-31,150\nB,2021-07-05,2022-12-31,20\nC,2022-07-05,2022-12-31,7"
    assert summed(text)["reported_net"].values == [[100, 170], [7, None]]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("2021-11-20", "2020-11-20", "impossible-age"),
        ("2021-11-20", "", "empty-cell"),
        ("2021-11-20", "soon", "not-a-date"),
    ],
)
def test_a_bad_date_is_named(old, new, code):
    with pytest.raises(InputError) as error:
        summed(LISTING.replace(old, new))
    assert [(f.code, f.row, f.column) for f in error.value.findings] == [(code, 4, 4)]


def test_the_simulated_listing_agrees_with_a_pivot_table():
    path = chainladder_sample("prism.csv")
    claims = pd.read_csv(path, parse_dates=["AccidentDate", "PaymentDate"]).query("Line == 'Auto'")
    origin = claims.AccidentDate.dt.year
    expected = claims.groupby([origin, claims.PaymentDate.dt.year - origin]).Paid.sum().groupby(level=0).cumsum()
    triangles = triangles_of(read([SourceFile(path.name, path.read_bytes())]))
    (paid,) = [each for each in triangles if (each.line, each.name) == ("Auto", "paid_net")]
    assert {(year, lag): paid.values[year - 2008][lag] for year, lag in expected.index} == pytest.approx(
        expected.to_dict()
    )
