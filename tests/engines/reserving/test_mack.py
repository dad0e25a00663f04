import csv

import numpy as np
import pytest
from numpy import nan

from app.engines.reserving import mack, patterns
from app.resources import chainladder_sample


def sample(name):
    with chainladder_sample(f"{name}.csv").open() as file:
        cells = [(int(row["origin"]), int(row["development"]), float(row["values"])) for row in csv.DictReader(file)]
    first = min(origin for origin, _, _ in cells)
    size = max(origin for origin, _, _ in cells) - first + 1
    triangle = np.full((size, size), nan)
    for origin, year, amount in cells:
        triangle[origin - first, year - origin] = amount
    return triangle


def errors(triangle):
    used = patterns.pairs(triangle)
    return mack.standard_errors(triangle, patterns.volume_weighted(triangle, used), used)


@pytest.mark.parametrize(("name", "published"), [("raa", 26_909), ("genins", 2_447_095), ("mw2008", 108_401)])
def test_totals_match_the_published_ones(name, published):
    """Mack (1994) for RAA, Mack (1993) for Taylor and Ashe, Merz and Wüthrich (2008)."""
    assert round(float(errors(sample(name)).total)) == published


def test_each_origin_matches_mack_1994():
    published = [0, 206, 623, 747, 1_469, 2_002, 2_209, 5_358, 6_333, 24_566]
    assert errors(sample("raa")).by_origin.round().tolist() == published


def test_a_batch_gives_each_triangle_its_own_error():
    assert errors(np.stack([sample("raa"), sample("genins")])).total.round().tolist() == [26_909, 2_447_095]


def test_late_factors_of_one_leave_a_finite_error():
    """Only the first age varies: f = 2, sigma² = 100 × (0.5² + 0.5²) / 3, and the mse is sigma² (100 + 100² / 400)."""
    triangle = np.full((5, 5), nan)
    triangle[:, 0] = 100
    for origin, later in enumerate([150, 250, 200, 200]):
        triangle[origin, 1 : 5 - origin] = later
    assert errors(triangle).total == pytest.approx((50 / 3 * 125) ** 0.5)


def test_too_small_a_triangle_has_no_error():
    assert np.isnan(errors(np.array([[100, 150], [80, nan]])).total)


def test_an_origin_below_zero_has_an_undefined_error_and_one_at_zero_has_none():
    triangle = sample("raa")
    triangle[-1, 0] = -5
    assert np.isnan(errors(triangle).total)
    triangle[-1, 0] = 0
    assert errors(triangle).by_origin[-1] == 0
