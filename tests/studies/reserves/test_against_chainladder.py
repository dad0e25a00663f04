"""Our review against the chainladder library, on its samples that have no zeros. Friedland's are among them."""

from functools import cache

import chainladder as cl
import numpy as np
import pytest
from numpy.testing import assert_allclose

from app.studies.reserves.data import industry
from tests.support.books import finding, reviewed, triangles

pytestmark = pytest.mark.filterwarnings("ignore")
FRIEDLAND = {"paid_net": "Paid Claims", "reported_net": "Reported Claims", "premium_net": "Earned Premium"}
COUNTED = {"paid_net": "Paid", "reported_net": "Incurred", "claims_reported": "Reported", "claims_closed": "Closed"}
load = cache(cl.load_sample)


def as_data(triangle, **columns):
    def rows(name):
        return [[None if np.isnan(each) else each for each in row] for row in triangle[name].values[0, 0]]

    return triangles(first_origin=int(triangle.origin.year[0]), **{item: rows(name) for item, name in columns.items()})


def review(data, **net):
    return reviewed(data, net=net, ranges={"bootstrap": "never"})


def ours(result, method):
    return [row.values[method] for row in result.exhibit("net_methods").rows[:-1]]


def flat(triangle):
    return np.nan_to_num(triangle.values.ravel())


@pytest.mark.parametrize(
    ("our_choice", "theirs"),
    [
        ({}, {}),
        ({"average": "simple"}, {"average": "simple"}),
        ({"average": "geometric", "latest": 4}, {"average": "geometric", "n_periods": 4}),
        ({"latest": 3}, {"n_periods": 3}),
        (
            {"average": "simple", "latest": 5, "drop_high_low": True},
            {"average": "simple", "n_periods": 5, "drop_high": True, "drop_low": True},
        ),
        ({"excluded_ratios": [{"origin": "2003", "age": 24}]}, {"drop": ("2003", 24)}),
    ],
)
@pytest.mark.parametrize(("name", "column"), [("genins", "values"), ("friedland_us_industry_auto", "Paid Claims")])
def test_averages(name, column, our_choice, theirs):
    expected = cl.Chainladder().fit(cl.Development(**theirs).fit_transform(load(name)[column])).ultimate_
    assert_allclose(ours(review(as_data(load(name), paid_net=column), paid=our_choice), "paid"), flat(expected), 1e-9)


@pytest.mark.parametrize("name", ["raa", "genins", "abc", "ukmotor", "mw2014", "m3ir5", "mortgage"])
def test_mack_by_origin(name):
    model = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(load(name)))
    rows = review(as_data(load(name), paid_net="values")).exhibit("net_paid_ultimate").rows
    expected = [*np.nan_to_num(model.mack_std_err_.values[0, 0, :, -1]), model.total_mack_std_err_.values.item()]
    assert_allclose([row.values["mack_se"] for row in rows], expected, 1e-7)


@pytest.mark.parametrize(
    ("method", "estimator"),
    [
        *((each, cl.TailCurve(curve=each)) for each in ("exponential", "inverse_power", "weibull")),
        ("bondy", cl.TailBondy()),
    ],
)
def test_tails(method, estimator):
    result = review(as_data(load("genins"), paid_net="values"), paid={"tail": {"method": method}})
    assert result.summary["net_paid_tail"] == pytest.approx(estimator.fit(load("genins")).tail_.values.item(), 1e-6)


@pytest.mark.parametrize(
    "name",
    ["friedland_us_industry_auto", "friedland_uspp_auto_increasing_claim", "friedland_uspp_auto_increasing_case"],
)
def test_the_methods_that_use_premium(name):
    sample = load(name)
    premium = sample["Earned Premium"].latest_diagonal
    result = review(as_data(sample, **FRIEDLAND), expected_loss_ratio=0.7, cape_cod_trend=0.03, cape_cod_decay=0.8)
    plain = review(as_data(sample, **FRIEDLAND))
    for measure, column in (("paid", "Paid Claims"), ("incurred", "Reported Claims")):
        for found, method, model in (
            (result, "bf", cl.BornhuetterFerguson(0.7)),
            (result, "benktander", cl.Benktander(0.7, n_iters=2)),
            (plain, "cape_cod", cl.CapeCod()),
            (result, "cape_cod", cl.CapeCod(trend=0.03, decay=0.8)),
        ):
            expected = flat(model.fit(sample[column], sample_weight=premium).ultimate_)
            # The library counts its trend in days, and we in months.
            assert_allclose(ours(found, f"{method}_{measure}"), expected, 2e-5 if getattr(model, "trend", 0) else 1e-9)
    assert_allclose(ours(result, "expected"), flat(premium) * 0.7)


def test_case_outstanding_by_friedlands_second_formula():
    """Chapter 12: case × (1 + (reported factor − 1) × paid factor / (paid factor − reported factor))."""
    sample = load("friedland_us_industry_auto")
    paid, reported = (flat(sample[each].latest_diagonal)[1:] for each in ("Paid Claims", "Reported Claims"))
    p, r = (flat(cl.Development().fit(sample[each]).cdf_)[::-1] for each in ("Paid Claims", "Reported Claims"))
    expected = paid + (reported - paid) * (1 + (r - 1) * p / (p - r))
    assert_allclose(ours(review(as_data(sample, **FRIEDLAND)), "case_outstanding")[1:], expected, 1e-9)


def test_clark_and_munich_agree_with_the_library():
    sample = load("mcl")
    result = review(
        as_data(sample, paid_net="paid", reported_net="incurred"),
        also_run=["clark_paid", "munich_paid", "munich_incurred"],
    )
    clark = cl.Chainladder().fit(cl.ClarkLDF("weibull").fit_transform(sample["paid"])).ultimate_
    assert_allclose(ours(result, "clark_paid"), flat(clark), 1e-4)  # its optimiser stops short of the maximum
    developed = cl.Development(sigma_interpolation="mack").fit_transform(sample)
    munich = cl.Chainladder().fit(cl.MunichAdjustment(("paid", "incurred")).fit_transform(developed)).ultimate_
    for measure in ("paid", "incurred"):
        assert_allclose(ours(result, f"munich_{measure}"), flat(munich[measure]), 1e-9)


@pytest.mark.parametrize(
    ("line", "measure", "sign"),
    [("MedMal", "incurred", "case-adequacy-changing"), ("Auto", "paid", "closing-rates-changing")],
)
def test_berquist_and_shermans_own_cases_are_noticed_and_restated(line, measure, sign):
    sample, method = load("berqsherm").loc[line], f"berquist_sherman_{measure}"
    result = review(as_data(sample, **COUNTED), weights={method: 1}, severity_trend=0.15)
    restated = cl.BerquistSherman("Paid", "Incurred", "Reported", "Closed", 0.15).fit_transform(sample)
    expected = flat(cl.Chainladder().fit(restated[measure.capitalize()]).ultimate_)
    assert_allclose(ours(result, method), expected, 1e-3)  # leap days fall in other years for the library's trend
    noticed = finding(review(as_data(sample, **COUNTED)), sign)
    assert "Berquist-Sherman" in noticed.remedy
    assert noticed.exhibit in ("average_case", "closing_rates")


def test_friedlands_strengthened_case_reserves_are_noticed_and_the_steady_state_is_not():
    steady, changed = (
        review(as_data(load(f"friedland_uspp_auto_{each}"), **FRIEDLAND))
        for each in ("steady_state", "increasing_case")
    )
    assert "stronger case reserves" in finding(changed, "paid-and-incurred-diverging").message
    assert [each.code for each in steady.findings if each.severity == "warning"] == []


def test_the_industry_tail():
    totals = load("clrd").groupby("LOB").sum().loc["wkcomp"]
    at_lag_10 = totals["IncurLoss"].values[0, 0, 0, -1] / totals["CumPaidLoss"].values[0, 0, 0, -1]
    from_36 = flat(cl.Development().fit(totals["CumPaidLoss"]).cdf_)[2]
    result = review(
        triangles(paid_net=[[1, 2, 3], [1, 2], [1]]), paid={"tail": {"method": "industry", "line": "wkcomp"}}
    )
    assert result.summary["net_paid_tail"] == pytest.approx(from_36 * at_lag_10)
    assert industry.tail("wkcomp", "paid", 120) == pytest.approx(at_lag_10)
