"""The suggested selections."""

from dataclasses import replace

import numpy as np
import pytest

from app.data.dataset import Dataset
from app.studies.reserves.analysis import position_of
from app.studies.reserves.answer.line import answer_of, horizon_paid
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import assemble_book
from app.studies.reserves.kind import run
from app.studies.reserves.selections.suggested import is_untouched, suggest
from tests.support.books import ham, reviewed, sample, triangles

PAID = [[100, 300, 400, 440, 450], [110, 320, 430, 470], [120, 350, 460], [130, 380], [140]]
MATURE = {"paid": 0.2, "incurred": 0.2, "calibrated": 0.6}


def suggested(data, replace=False, **given):
    return suggest(assemble_book(data.statements), ReserveAssumptions(**given), replace=replace)


def test_methods_follow_maturity_and_every_selection_has_its_reason():
    chosen = suggested(ham())
    assert chosen.gross.weights == {"cape_cod_paid": 0.2, "cape_cod_incurred": 0.2, "calibrated": 0.6}
    assert chosen.gross.origins["1992"].weights == MATURE
    assert "2001" not in chosen.gross.origins  # so that 2002 will be taken as immature too
    assert chosen.ceded == ReserveAssumptions().ceded
    result = reviewed(ham(), **chosen.model_dump())
    assert result.summary == run(ham(), ReserveAssumptions(start="suggested")).summary
    assert all(each.reason.startswith("Suggested: ") for each in result.selections)
    assert "Gross weights, 1992 to 2000" in [each.label for each in result.selections]


def test_suggesting_twice_changes_nothing():
    once = suggested(ham(), start="suggested")
    assert suggested(ham(), **once.model_dump()) == once == suggested(ham(), True, **once.model_dump())
    assert is_untouched(ReserveAssumptions())
    assert not is_untouched(once)


def test_the_actuarys_own_selections_stand_unless_they_are_to_be_replaced():
    own = {"paid": {"average": "simple", "tail": {"factor": 1.02}, "ages": {12: {"factor": 2}}}, "weights": {"paid": 1}}
    own["origins"] = {"2001": {"ultimate": 30_000}}
    kept = suggested(ham(), net=own).net
    assert (kept.paid.average, kept.paid.tail.factor, kept.weights) == ("simple", 1.02, {"paid": 1})
    assert list(kept.origins) == ["2001"]
    afresh = suggested(ham(), True, net=own).net
    assert (afresh.paid.average, afresh.paid.tail.factor, afresh.origins["1992"].weights) == ("volume", None, MATURE)
    assert (afresh.paid.ages[12].factor, afresh.origins["2001"].ultimate) == (2, 30_000)


def test_a_selected_loss_ratio_is_used_by_bornhuetter_ferguson():
    weights = suggested(ham(), gross={"expected_loss_ratio": 0.7}).gross.weights
    assert weights == {"bf_paid": 0.2, "bf_incurred": 0.2, "calibrated": 0.6}


def test_without_a_carried_ultimate_the_tail_is_the_industrys_or_a_curve_or_none():
    data = triangles(paid_net=PAID)
    named = Dataset(tuple(replace(each, line="wkcomp") for each in data.statements))
    assert suggested(named).net.paid.tail.method == "industry"
    assert suggested(named).net.weights == {"paid": 1}  # on paid amounts alone the benchmark would drop that tail
    assert suggested(data).net.paid.tail.method == "exponential"
    assert suggested(triangles(paid_net=[[100, 150, 150], [200, 300], [400]])).net.paid.tail.factor == 1


def test_a_long_history_is_averaged_over_ten_years():
    data = triangles(paid_net=[[100, 150]] * 12 + [[100]])
    assert suggested(data).net.paid.latest == 10


def test_the_benchmark_has_no_weight_where_it_is_untested():
    chosen = suggested(triangles(step=6, paid_net=[[40, 100, 130, 150, 160, 165], [50, 120, 150, 175], [45, 110]])).net
    assert chosen.weights == {"paid": 1}
    assert "untested on evaluations between year ends" in chosen.reason


def test_one_wild_ratio_does_not_carry_the_answer_away():
    incurred = [[400, 440, 450, 450, 450], [420, 470, 480, 480], [450, 500, 510], [490, 540], [520]]
    data = triangles(paid_net=PAID, reported_net=incurred)
    chosen = suggested(data, net={"paid": {"ages": {12: {"factor": 29}}}}).net
    assert set(chosen.weights) == {"incurred", "calibrated"}
    assert "left out as implausible" in chosen.reason


def test_public_books_are_answered_wherever_the_benchmark_answers():
    answered = 0
    for statements in list(sample("clrd.csv").books().values())[::8]:
        book = assemble_book(statements)
        position = position_of(book, "net", suggest(book, ReserveAssumptions()))
        if (answer := answer_of(position)).benchmark is not None:
            answered += 1
            assert answer.percentiles[49] == pytest.approx(answer.indicated, abs=1e-6), book.title
            assert np.isfinite(horizon_paid(position).quantiles([0.05, 0.95])).all(), book.title
    assert answered > 80


def test_one_old_recovery_does_not_make_the_suggested_unpaid_negative():
    paid = [[400, 700, 900, 1000, 1020, 990], [420, 720, 930, 1030, 1050], [410, 700, 910, 1010], [430, 740, 950]]
    paid += [[440, 750], [450]]
    carried = [[row[-1] + 150 * at] * len(row) for at, row in enumerate(paid)]
    carried[1] = [1050] * 5
    large = {"paid_net": paid, "carried_net": carried}
    book = assemble_book(
        triangles(**{item: [[1000 * each for each in row] for row in rows] for item, rows in large.items()}).statements
    )
    position = position_of(book, "net", suggest(book, ReserveAssumptions()))
    assert position.estimate("paid")[1] == pytest.approx(1_050_000 * 990 / 1020)
    assert position.weights["paid"][1] == 0
    assert position.weights["paid"][2:].any()
