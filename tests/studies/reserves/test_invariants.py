"""What must hold of every review, on seeded random books at random dates."""

import numpy as np
import pytest

from app.studies.reserves.analysis import analyse
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.lookup import chosen_book
from app.studies.reserves.selections.bridge import bridges
from app.studies.reserves.selections.prior import rolled
from tests.support.dated_books import at_dates, monthly_book, year_ends

CREDIBLE = [f"{family}_{measure}" for family in ("bf", "benktander", "cape_cod") for measure in ("paid", "incurred")]
METHODS = ["paid", "incurred", "expected", *CREDIBLE]
QUARTERS = [year * 100 + month for year in range(2018, 2025) for month in (3, 6, 9)]
pytestmark = pytest.mark.parametrize("seed", range(12))


def some_dates(random):
    """Year ends, any number of earlier quarters, and perhaps a last diagonal at any month of the next year."""
    earlier = random.permutation(QUARTERS[:-3])[: random.integers(19)].tolist()
    return year_ends(2023) | {*earlier} | ({202400 + int(random.integers(1, 13))} if random.random() < 0.8 else set())


def some_choices(random):
    weights = {key: float(random.uniform(0.1, 1)) for key in random.choice(METHODS, 3, replace=False).tolist()}
    paid = {"average": str(random.choice(["volume", "simple"])), "tail": {"factor": 1.04, "uncertain": True}}
    net = {"weights": weights, "expected_loss_ratio": float(random.uniform(0.1, 1)), "paid": paid}
    return ReserveAssumptions(net=net, earned_part_only=bool(random.random() < 0.8))


def review(data, assumptions):
    return analyse(chosen_book(data, assumptions), assumptions)


def test_interim_diagonals_leave_the_year_end_answer_unchanged(seed):
    random, book = np.random.default_rng(seed), monthly_book(seed)
    interim = {202306, *random.permutation(QUARTERS[3:-3])[: random.integers(12)].tolist()} - {201906}
    assumptions = some_choices(random)
    plain, mixed = (
        review(at_dates(book, year_ends(2023) | more), assumptions).positions["net"] for more in (set(), interim)
    )
    assert mixed.selected == pytest.approx(plain.selected)
    assert mixed.reserve_error == pytest.approx(plain.reserve_error)


def test_every_quarter_leaves_the_volume_weighted_answer_unchanged(seed):
    book, starting = monthly_book(seed), ReserveAssumptions()
    plain, full = (
        review(at_dates(book, year_ends(2024) | more), starting).positions["net"] for more in (set(), {*QUARTERS})
    )
    assert len(full.paid.ages) == 4 * len(plain.paid.ages)
    assert full.selected == pytest.approx(plain.selected)


def test_a_change_of_units_scales_every_amount_and_nothing_else(seed):
    random, book = np.random.default_rng(seed), monthly_book(seed)
    dates, assumptions, times = some_dates(random), some_choices(random), 10 ** random.uniform(-3, 6)
    given, scaled = (review(at_dates(book, dates, each), assumptions).positions["net"] for each in (1, times))
    for key in METHODS:
        assert scaled.ultimate(key) == pytest.approx(given.ultimate(key) * times)
    for measure, model in given.uncertainty.items():
        assert scaled.factors(measure) == pytest.approx(given.factors(measure))
        assert scaled.errors(measure).by_origin == pytest.approx(model.to_ultimate.by_origin * times, abs=1e-6 * times)
        assert scaled.uncertainty[measure].one_year.total == pytest.approx(model.one_year.total * times)
        assert model.one_year.total <= model.to_ultimate.total


def test_no_credibility_method_falls_below_its_losses_while_the_pattern_rises(seed):
    random = np.random.default_rng(seed)
    position = review(at_dates(monthly_book(seed), some_dates(random)), some_choices(random)).positions["net"]
    for key in CREDIBLE:
        projection = position.projections[key.rpartition("_")[2]]
        assert (projection.pattern.factors >= 1).all()
        assert (position.ultimate(key) >= projection.triangle.latest - 1e-6).all()


def test_a_selected_ultimate_lies_among_its_methods(seed):
    random = np.random.default_rng(seed)
    position = review(at_dates(monthly_book(seed), some_dates(random)), some_choices(random)).positions["net"]
    methods = np.array([position.ultimate(key) for key in position.weights])
    assert (methods.min(axis=0) - 1e-6 <= position.selected).all()
    assert (position.selected <= methods.max(axis=0) + 1e-6).all()


def test_bridges_add_up_through_four_quarters(seed):
    random, book = np.random.default_rng(seed), monthly_book(seed)
    dates = year_ends(2023) | ({*QUARTERS[:-3]} if seed % 2 else set())
    assumptions = some_choices(random)
    standing = review(at_dates(book, dates), assumptions)
    at_year_end = standing.positions["net"].selected.sum()
    for date in (202403, 202406, 202409, 202412):
        dates, before = dates | {date}, standing.positions["net"].selected.sum()
        data = at_dates(book, dates)
        assumptions = rolled(assumptions, standing, chosen_book(data, assumptions), False)
        assumptions = assumptions.model_copy(update={"net": some_choices(random).net})
        standing = review(data, assumptions)
        found = [each.totals for each in bridges(standing, data.statements, assumptions)["net"]]
        assert [each["prior"] for each in found] == pytest.approx([before, at_year_end][: 1 + (date > 202403)])
        for totals in found:
            assert "restated" not in totals
            assert totals.pop("current") == pytest.approx(standing.positions["net"].selected.sum())
            assert sum(totals.values()) == pytest.approx(standing.positions["net"].selected.sum())
