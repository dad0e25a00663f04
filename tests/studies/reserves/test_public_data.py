"""The CAS Loss Reserve Database and published triangles, as the chainladder package ships them."""

import csv
import json
from dataclasses import replace

import pytest

from app.data.dataset import Dataset
from app.findings import InputError
from app.resources import chainladder_sample
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.kind import run
from tests.support.books import reviewed, sample
from tests.support.formulas import assert_formulas_hold

AT_2007 = ReserveAssumptions(valuation_year=2007, ranges={"draws": 100})


def books():
    return {book: Dataset(tuple(statements)) for book, statements in sample("clrd2025.csv").books().items()}


def test_every_company_and_line_gives_a_review_or_a_reason():
    assert len(books()) == 772
    for number, (book, data) in enumerate(books().items()):
        try:
            result = run(data, AT_2007)
        except InputError as error:
            assert error.findings[0].code in ("all-zero", "valuation-out-of-range"), book  # noqa: PT017
            continue
        json.dumps(result.summary, allow_nan=False)
        assert {chart.exhibit for chart in result.charts} <= {exhibit.key for exhibit in result.exhibits}
        if result.summary.get("net_redundancy") is None:
            assert "cannot be estimated" in result.verdict, book
        if number % 8 == 0:
            assert_formulas_hold(result, data, AT_2007)


def test_carried_reserves_are_incurred_less_paid_at_the_valuation():
    with chainladder_sample("clrd2025.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (row["GRCODE"], row["LOB"]) == ("1767", "wkcomp")]
    latest = [row for row in rows if row["DevelopmentYear"] == "2007"]
    summary = reviewed(books()["1767", "wkcomp"], valuation_year=2007).summary
    assert summary["net_carried_reserve"] == sum(
        float(row["IncurredLosses"]) - float(row["CumPaidLoss"]) for row in latest
    )
    assert summary["net_paid_tail"] == pytest.approx(
        float(latest[0]["IncurredLosses"]) / float(latest[0]["CumPaidLoss"])
    )


@pytest.mark.parametrize("year", [2004, 2007])
def test_cells_after_the_valuation_change_nothing(year):
    data = books()["1767", "wkcomp"]
    changed = [
        replace(
            each, values=tuple(v._replace(value=v.value * 3) if v.evaluation // 100 > year else v for v in each.values)
        )
        for each in data.statements
    ]
    before, after = (reviewed(each, valuation_year=year) for each in (data, Dataset(tuple(changed))))
    assert (after.summary, after.exhibits) == (before.summary, before.exhibits)


@pytest.mark.parametrize(
    ("name", "reserve", "error"),
    [("raa", 52_135, 26_909), ("genins", 18_680_856, 2_447_095), ("mw2008", 2_237_826, 108_401)],
)
def test_published_triangles_give_the_published_reserve_and_error(name, reserve, error):
    """Mack (1994), Mack (1993), and Merz and Wüthrich (2008)."""
    summary = reviewed(sample(f"{name}.csv")).summary
    assert (round(summary["net_indicated_reserve"]), round(summary["net_paid_mack_se"])) == (reserve, error)
