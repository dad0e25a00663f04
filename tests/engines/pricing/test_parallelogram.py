from datetime import date

import numpy as np
import pytest

from app.engines.pricing.parallelogram import on_level
from app.engines.pricing.trend import fit_latest

CHANGES = [(date(2021, 4, 1), -0.04), (date(2020, 7, 1), 0.10), (date(2023, 1, 1), 0.05)]


def test_a_change_at_mid_year_reaches_an_eighth_of_the_years_earnings():
    assert on_level([(date(2020, 7, 1), 0.1)], date(2020, 1, 1)).factor == pytest.approx(1.1 / (1 + 0.1 / 8))
    assert on_level([(date(2020, 7, 1), 0.1)], date(2020, 1, 1), by_policy=True).factor == pytest.approx(1.1 / 1.05)
    assert on_level([], date(2020, 1, 1)).factor == 1


@pytest.mark.parametrize("term", [1, 6, 12, 18, 36])
@pytest.mark.parametrize(("month", "span"), [(1, 12), (7, 12), (4, 3)])
def test_the_factor_is_that_of_earning_every_policy_one_by_one(term, month, span):
    written = np.arange(-48, 36, 0.01) + 0.005  # months from January 2021
    rate = np.where(written > -6, 1.1, 1) * np.where(written > 3, 0.96, 1) * np.where(written > 24, 1.05, 1)
    earned = np.clip(np.minimum(written + term, month - 1 + span) - np.maximum(written, month - 1), 0, None)
    expected = 1.1 * 0.96 * 1.05 / np.average(rate, weights=earned)
    assert on_level(CHANGES, date(2021, month, 1), span, term).factor == pytest.approx(expected, rel=1e-6)


def test_changes_of_one_date_compound():
    assert on_level([(date(2022, 1, 1), 0.1)] * 2, date(2020, 1, 1)).factor == pytest.approx(1.21)


def test_a_quarterly_fit_is_given_as_a_yearly_rate():
    assert fit_latest([500, 100, 101, 102.01], 3, 3).annual == pytest.approx(1.01**4 - 1)
    assert fit_latest([0, 100, 101], 3, 3) is None
