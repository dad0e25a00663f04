"""Lag triangles: the illustrative plan whose true unpaid is known, small ones worked by hand, and a hundred seeded."""

import numpy as np
import pytest

from app.data.dataset import SourceFile
from app.engines.reserving import pmpm
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.studies.reserves.analysis import position_of
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import assemble_book
from app.studies.reserves.health.hindsight import hindsight_of
from app.studies.reserves.kind import run
from app.studies.reserves.selections.suggested import started
from tests.support.files import ROOT, text_file
from tests.support.health import checked_run, codes, health_files
from tests.support.lag_triangles import plan, scores

FIXTURES = ROOT / "tests" / "ingest" / "fixtures" / "working"
TRUE_UNPAID, BY_COMPLETION = 21_616_163, 15_133_452
SUGGESTED = {"start": "suggested", "ranges.bootstrap": "never"}


def fixture(name):
    return SourceFile(name, (FIXTURES / name).read_bytes())


def position(data, **given):
    book = assemble_book(data.statements)
    return position_of(book, "net", started(book, ReserveAssumptions(**given)))


@pytest.mark.parametrize("name", ["paid_long", "paid_by_paid_month", "paid_by_lag", "paid_transposed"])
def test_each_layout_is_reserved_as_it_stands(name):
    data = read([fixture(f"{name}.csv"), fixture("members.csv")])
    assert position(data).indicated_reserve == pytest.approx(BY_COMPLETION, abs=1)
    answer = answer_of(position(data, start="suggested"))
    assert answer.indicated == pytest.approx(TRUE_UNPAID, rel=0.02)
    assert answer.percentiles[4] < TRUE_UNPAID < answer.percentiles[94]


def test_incurred_month_does_not_make_payments_incurred_and_the_range_needs_no_members():
    alone = position(read([fixture("paid_by_paid_month.csv")]))
    assert (list(alone.projections), alone.estimate("pmpm"), answer_of(alone).run_outs) == (["paid"], None, 12)


def test_completion_factors_alone_flag_december_and_take_the_book_s_own_range():
    exposure = fixture("members.csv").content.decode().replace("Incurred Month,Members", "Origin,Exposure")
    options = ReadOptions(sources={"paid_by_lag.csv": {"measure": "paid", "cumulative": False}})
    data = read([fixture("paid_by_lag.csv"), text_file("exposure.csv", exposure)], options=options)
    result = run(data, ReserveAssumptions())
    [flag] = [each for each in result.findings if each.code == "pmpm-out-of-line"]
    assert (flag.severity, flag.origin, round(flag.found)) == ("warning", "2025-12", 292)
    assert result.verdict.startswith("Net claims incurred but not paid are 15.1 million, but this is uncertain")
    assert result.summary["net_outcome_percentiles"][94] == result.summary["net_calibrated_reserve_p95"] > TRUE_UNPAID
    assert result.summary["net_benchmark_reserve"] is None
    assert any("own history" in caveat for caveat in result.caveats)


def test_the_suggested_review_shows_its_workings_and_is_not_in_doubt():
    changes = {"pmpm.by_working_days": True, "pmpm.day_off_cost": 0.9, "pmpm.working_days.2025-12": 21}
    changes |= {"pmpm.seasons.12": 1.05, "liability.margin_chance": 0.75, "liability.booked.2025-06": 2e7}
    result = checked_run("reserves", health_files("reserves-health"), SUGGESTED | changes)
    assert "uncertain" not in result.verdict
    assert result.summary["net_claim_liability"] == pytest.approx(result.summary["net_outcome_percentiles"][74])
    assert result.exhibit("net_pmpm").value("2025-12", "days") == pytest.approx(30 / (21.75 + 0.9 * 8.6875))
    assert result.exhibit("net_claims").row_title == "Incurred month"


def test_a_hundred_seeded_plans_are_reserved_better_than_by_completion_factors_and_within_their_ranges():
    completed, suggested, held = scores(range(100)).mean(axis=0)
    assert suggested < completed / 2
    assert 0.85 <= held <= 0.95


# Three months at a PMPM of 10, paid 20%, 60% and 20%. April's first payment is half the usual.
SMALL = "Incurred Month,Paid Month,Paid\n" + "".join(
    f"2024-0{month},2024-0{month + lag},{amount}\n"
    for month, row in enumerate([(200, 600, 200), (200, 600, 200), (200, 600), (200,)], 1)
    for lag, amount in enumerate(row)
)
MEMBERS = "Month,Members\n2024-01,100\n2024-02,100\n2024-03,100\n2024-04,200\n"


def small(changes=None, paid=SMALL, members=MEMBERS):
    return checked_run("reserves", health_files(paid=paid, members=members), SUGGESTED | (changes or {}))


def test_a_small_plan_by_hand():
    result = small({"liability.margin": 0.1, "liability.expense": 0.03})
    assert [row.values["completion"] for row in result.exhibit("net_completion").rows] == pytest.approx([0.2, 0.8, 1])
    found = [
        result.summary[f"net_{key}"] for key in ("indicated_reserve", "margin", "claim_expense", "claim_liability")
    ]
    assert found == pytest.approx([200 + 1800, 200, 60, 2260])
    assert "claim liability is 2,260" in result.headline
    assert "no-pmpm-trend" in codes(result)


@pytest.mark.parametrize(
    ("given", "april"),
    [
        ({"trend": 1.01**12 - 1, "base_months": 1}, 2020),
        ({"seasons": {"4": 1.2}}, 2400),
        ({"seasons": {"4": 0.1, "3": 2}, "base_months": 1}, 200),  # never less than is paid
        ({"by_working_days": True, "base_months": 1}, 2000 * 22 / 21),
        ({"complete_from": 0.1}, 1000),
    ],
)
def test_the_pmpm_follows_its_settings(given, april):
    data = read(health_files(paid=SMALL, members=MEMBERS))
    assert position(data, pmpm=given).ultimate("pmpm")[-1] == pytest.approx(april)


def test_a_month_that_pays_nothing_at_first_still_has_its_pmpm():
    paid = "".join(line.replace(",200", ",0") if line[:7] == line[8:15] else line for line in SMALL.splitlines(True))
    assert small(paid=paid).summary["net_indicated_reserve"] == pytest.approx(200 + 1600)


def test_a_month_with_members_but_no_claims_qualifies_the_answer():
    assert "2024-04" in small(paid=SMALL.replace("2024-04,2024-04,200\n", "")).verdict


def test_payments_after_the_last_incurred_month_are_pointed_out():
    result = small(paid=SMALL.replace("2024-04,2024-04,200\n", ""), members=MEMBERS.replace("2024-04,200\n", ""))
    assert "later-months-unreserved" in codes(result)


def test_a_threshold_that_no_month_reaches_gives_no_pmpm_and_says_so():
    assert "no-pmpm" in codes(small({"net.paid.tail.factor": 1.2, "pmpm.complete_from": 0.9}))


def test_a_month_without_members_gets_no_pmpm_and_says_so():
    result = small(members=MEMBERS.replace("2024-04,200\n", ""))
    assert "members-missing" in codes(result)
    assert result.summary["net_pmpm_ultimate"] is None


def test_an_exact_trend_and_season_are_recovered():
    months, season = np.arange(24_240, 24_274), np.exp(np.linspace(-0.1, 0.1, 12))
    truth = 400 * 1.07 ** ((months - months[0]) / 12) * season[months % 12]
    fit = pmpm.fit(months, np.where(months < months[-2], truth, np.nan), 12, None, np.full(12, np.nan))
    assert (fit.trend, *fit.seasons, *fit.expected[-2:]) == pytest.approx((0.07, *season, *truth[-2:]))


@pytest.mark.parametrize("start", ["chain_ladder", "suggested"])
def test_hindsight_is_the_review_as_it_would_have_been_made_then(start):
    whole = plan(3)
    statement, back = whole.statement(), 5
    book = assemble_book([statement])
    assumptions = started(book, ReserveAssumptions(start=start))
    recast = hindsight_of(position_of(book, "net", assumptions)).recasts[-back]
    then = assemble_book([statement], valuation=int(recast.month.replace("-", "")))
    assert recast.reserve == pytest.approx(position_of(then, "net", assumptions).indicated_reserve)
    months = len(whole.members) - back
    later = np.add.outer(np.arange(months), np.arange(13)) >= months
    assert recast.paid_since == pytest.approx(whole.payments[:months][later & whole.known[:months]].sum())
