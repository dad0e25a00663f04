"""Werner and Modlin, Basic Ratemaking (2016), Appendices A to C. The book rounds each step, so years agree to 0.04%."""

import pytest

from tests.support.pricing import column, example_texts, indication
from tests.support.workbooks import (
    assumption_cell,
    disagreements,
    example,
    exported,
    saved,
    through_libreoffice,
    values_of,
)

BY_YEAR = {
    "pricing": {
        ("premium", "on_level"): [1.2161, 1.2176, 1.1311, 1.0892, 1.0991],
        ("premium", "trend"): [1.1342, 1.1116, 1.0879, 1.0663, 1.0452],
        ("losses", "development"): [1.0, 0.9799, 1.0003, 1.0282, 1.0966],
        ("losses", "trend"): [0.9912, 0.9962, 1.0012, 1.0062, 1.0113],
        ("premium", "projected"): [1548088, 1562608, 1575741, 1591109, 1605706],
        ("losses", "projected"): [970359, 967578, 955974, 971450, 1011357],
    },
    "pricing-homeowners": {("losses", "projected"): [6236412, 5717511, 4802025, 5859265, 7727993]},
    "pricing-malpractice": {
        ("premium", "on_level"): [1.2029, 1.2058, 1.2724, 1.3018, 1.2391],
        ("losses", "trend"): [1.7902, 1.6439, 1.5095, 1.3862, 1.2729],
        ("premium", "projected"): [17928820, 17477520, 18376572, 19311689, 22632277],
        ("losses", "projected"): [20897900, 18413053, 9495310, 25304794, 29749511],
    },
}


@pytest.mark.parametrize("name", BY_YEAR)
def test_each_year_is_the_books(name):
    result = indication(example_texts(name))
    assert result.findings == []
    for place, published in BY_YEAR[name].items():
        assert column(result, *place) == pytest.approx(published, rel=4e-4), place


def test_personal_auto():
    result = example("pricing").result
    published = {"ulae_factor": 1.143, "loss_ratio": 0.619, "fixed_expense": 0.113, "variable_expense": 0.17}
    published |= {"indicated_change": 0.938, "credibility": 1, "complement_change": 1.062, "weighted_change": 0.938}
    assert {key: round(result.summary[key], 3) for key in published} == published
    assert result.verdict == "The indicated rate change is −6.2%."
    assert result.exhibit("bridge").value("experience", "level") == pytest.approx(4178174 / 6325151)
    assert round(result.exhibit("bridge").value("change", "level"), 3) == -0.062
    assert result.exhibit("sensitivity").value("expenses_profit", "higher") == pytest.approx(0.732 / 0.77 - 1, abs=5e-4)


def test_homeowners():
    summary = example("pricing", "pricing-homeowners").result.summary
    published = {"pure_premium": 469.88, "weighted_pure_premium": 493.63, "reinsurance": 15.68}
    published |= {"fixed_expense": 77.83, "indicated_rate": 850.76}
    assert {key: summary[key] for key in published} == pytest.approx(published, abs=0.01)
    assert summary["indicated_change"] is None


def test_medical_malpractice():
    summary = example("pricing", "pricing-malpractice").result.summary
    published = {"loss_ratio": 1.085, "permissible_loss_ratio": 0.703, "credibility": 0.644, "weighted_change": 1.416}
    assert {key: round(summary[key], 3) for key in published} == published
    assert summary["indicated_change"] == pytest.approx(
        1.085 / 0.703, abs=0.0005 / 0.703
    )  # the book divides the rounded ratio


def test_the_workbook_follows_a_changed_term_trend_and_profit(tmp_path):
    run = example("pricing")
    book = exported(run)
    changes = {"filing.policy_term_months": 12, "loss_trend.projected": 0.03, "expenses.profit": 0.02}
    for path, value in changes.items():
        assumption_cell(book, path).value = value
    calculated = values_of(through_libreoffice(tmp_path, {"changed": saved(book)})["changed"])
    expected = indication(example_texts(), changes)
    live = [each.key for each in expected.exhibits if each.key != "sensitivity"]
    assert disagreements(calculated, expected, live) == []
