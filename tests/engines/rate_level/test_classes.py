"""A class book small enough to work by hand. Pure premiums are serious, non-serious and medical only."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.engines.rate_level.classes import ClassTerms, CredibilityStep, RatingClass, class_rates

BOOK = [
    RatingClass("A", "all", True, 5.0, (2, 1, 1), 10_000, 6_000, (30_000, 10_000, 5_000), 4.0),
    RatingClass("B", "all", True, 10.0, (4, 3, 1), 5_000, 3_000, (5_000, 15_000, 10_000), 6.0),
    RatingClass("C", "all", False, 20.0, (8, 4, 4), 100, 60, (4_000, 400, 400), 20.0),
]
TABLES = {
    True: [CredibilityStep(0.5, (1e6, 5e5, 5e5), 0), CredibilityStep(1, (4e6, 1e6, 1e6), 1)],
    False: [CredibilityStep(0.02, (500, 300, 300), 2), CredibilityStep(0.5, (9e3, 9e3, 9e3), 3)],
}
TERMS = ClassTerms(
    overall_change=1.1,
    future_benefit_change=1.02,
    permissible_loss_ratio=0.8,
    collectible_ratios={"all": 1.05},
    group_changes={"all": 1.12},
    average_manual_change=1.12,
    current_loss_cost_share=0.75,
    loss_cost_share=0.7,
)


def test_pure_premiums_by_hand():
    """Serious: the target is 1.1 × (12,000 + 12,000 + 480) = 26,928, and experience gives 18,000 + 3,000 + 2,400.

    In total the other parts' experience is what they are priced for, so their correction is 1.1.
    """
    found = class_rates(BOOK, TABLES, TERMS)
    serious = 26_928 / 23_400
    assert found.corrections == pytest.approx([serious, 1.1, 1.1])
    a, b, c = found.pure_premiums.values()
    assert (a.credibility, b.credibility, c.credibility) == ([0.5, 1, 1], [0, 0.5, 0.5], [0.02] * 3)
    assert c.expected_losses == [800, 400, 400]
    # A: on level 4.4, post-test 5.1023, formula 2.8262 + 1.1 + 0.55, which is the middle one.
    assert a.proposed == pytest.approx([(3 * serious + 2.2) / 2, 1.1, 0.55])
    # B: on level 8.8, post-test 6.6508, formula 4.4 + 3.3 + 1.65 = 9.35; so 8.8 is split as the formula is.
    assert b.proposed == pytest.approx([8.8 * part / 9.35 for part in (4.4, 3.3, 1.65)])
    # C: serious 0.02 × 46.0308 + 0.98 × 8.8 = 9.5446, and 4.4 for each other part.
    assert c.proposed_total == pytest.approx(18.3446, abs=5e-5)
    assert found.correction == pytest.approx(53_856 / (6_000 * 4.476154 + 3_000 * 8.8 + 60 * 18.344615))


def test_rates_by_hand():
    """The correction is 0.990772, so the first multiplier is 0.990772 × 1.05 × 1.02 ÷ 0.8 = 1.326396.

    Loss costs here are 0.75 × 61,200 ÷ 43,200 = 1.0625 times the reference state's, so C, which is not reviewed,
    takes (20 × 1.0625 × 1.12 × m + 2 × 22.40) ÷ 3. The first rates are 5.94, 11.67 and 25.46: 72,177.6 ÷ 61,200 =
    1.179373. Rescaled by 1.12 ÷ 1.179373, m = 1.259622 gives 5.64, 11.08 and 24.93: 68,575.8 ÷ 61,200 = 1.120520.
    That misses by 0.00052; m = 1.259038 gives 5.64, 11.08 and 24.92, which misses by 0.00051. One cent less on A
    gives 68,515.2 ÷ 61,200 = 1.11953, which is within 0.0005.
    """
    found = class_rates(BOOK, TABLES, TERMS)
    balance = found.groups["all"]
    first_three = [(1.326396, 1.179373), (1.259622, 1.120520), (1.259038, 1.120510)]
    assert balance.trials[:3] == [pytest.approx(trial, abs=2e-6) for trial in first_three]
    assert (balance.balanced, balance.lowest, balance.highest) == (True, -0.13, 0.37)
    rates = [(each.reviewed, each.rate, each.loss_cost) for each in found.rates.values()]
    assert rates == [(True, 5.63, 3.94), (True, 11.08, 7.76), (False, 24.92, 17.44)]


def test_a_capped_class_leaves_the_balance_to_the_others():
    """Limits of 12% ± 3 points hold C at 20 × 1.15 = 23.00; then 5.65 and 11.10 give 68,580 ÷ 61,200 = 1.12059."""
    found = class_rates(BOOK, TABLES, replace(TERMS, swing_up=0.03, swing_down=0.03, tolerance=0.001))
    a, b, c = found.rates.values()
    assert (c.rate, c.capped, a.capped) == (23.0, True, False)
    assert (6_000 * a.rate + 3_000 * b.rate + 60 * 23) / 61_200 == pytest.approx(1.12, abs=0.001)


def test_limits_that_exclude_the_indicated_change_end_with_the_nearest_trial():
    found = class_rates(BOOK, TABLES, replace(TERMS, group_changes={"all": 1.124}, swing_up=0))
    assert not found.groups["all"].balanced
    assert [each.rate for each in found.rates.values()] == [5.6, 11.2, 22.4]


@given(st.lists(st.floats(0, 20), min_size=3, max_size=3), st.floats(0.6, 1.6), st.floats(0, 0.3))
def test_any_book_ends_within_its_limits_and_says_truly_whether_it_balanced(scales, change, swing):
    book = [replace(c, losses=[1 + scale * each for each in c.losses]) for c, scale in zip(BOOK, scales, strict=True)]
    found = class_rates(book, TABLES, replace(TERMS, group_changes={"all": change}, swing_up=swing, swing_down=swing))
    achieved = sum(c.test_exposure * found.rates[c.code].rate for c in book) / 61_200
    assert found.groups["all"].balanced == (abs(achieved - change) <= 0.0005 + 1e-12)
    for c in book:
        assert abs(found.rates[c.code].rate / c.current_rate - change) <= swing + 0.005 + 0.005 / c.current_rate + 1e-9
