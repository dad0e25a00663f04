"""A model derived from an annual statement, and from Schedule P alone."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from app.findings import InputError
from app.ingest.formats import containers
from app.ingest.options import ReadOptions
from app.resources import chainladder_sample
from app.studies.assumptions import validate
from app.studies.company.kind import KIND as COMPANY
from app.studies.dfa.inputs.setup import setup_of
from app.studies.dfa.kind import KIND
from app.studies.dfa.start.industry import industry_of
from app.studies.reading import examine_for, prepared
from app.studies.running import run_study
from tests.support.files import EXAMPLES, files_in, text_file
from tests.support.formulas import assert_formulas_hold
from tests.support.insurers import projected, result, schedule_p_of

GIVEN = {"start.surplus": 400_000, "start.assets": 1_600_000}


@cache
def statement():
    return examine_for(KIND, files_in(EXAMPLES / "company"), ReadOptions()).dataset()


@cache
def review():
    return run_study(COMPANY, statement(), validate(COMPANY, {}))


def started(data, changes=None):
    data = prepared(KIND, data, changes or {})
    return setup_of(data, validate(KIND, data.assumptions))


@cache
def mutual():
    return started(statement())


def rows(setup, table, line):
    return [row for row in setup.inputs.table(table).rows() if row["line"] == line]


def test_the_opening_sheet_is_the_statements():
    setup, stated = mutual(), review().summary
    assert (setup.given.run.units, setup.model.years[0]) == ("thousands", 2025)
    names = {
        "surplus": "surplus",
        "assets": "admitted_assets",
        "bonds": "bonds",
        "unearned_premium": "unearned_premium",
    }
    for ours, theirs in (names | {"net_written": "net_written_premium", "net_earned": "net_earned_premium"}).items():
        assert setup.opening[ours] == pytest.approx(stated[theirs], abs=0.01), ours
    over_20 = review().exhibit("bond_maturities").value("over_20", "amount")
    assert setup.model.bonds.statutory[0, 20:].sum() == pytest.approx(over_20, rel=0.05)
    assert setup.given.rbc.acl == pytest.approx(stated["acl_rbc"])


def test_reserves_their_spread_and_their_correlation_are_the_reviews():
    setup = mutual()
    for line, theirs in review().summary["lines"].items():
        carried, short = (sum(row[name] for row in rows(setup, "reserves", line)) for name in ("reserve", "deficiency"))
        assert carried == pytest.approx(theirs["net_carried_reserve"] + theirs["net_adjusting_carried"])
        assert short == pytest.approx(theirs["net_indicated_reserve"] - theirs["net_carried_reserve"], abs=1e-4)
        outcomes = theirs["net_outcome_percentiles"]
        deviation = rows(setup, "lines", line)[0]["reserve_cv"] * (carried + short)
        assert deviation == pytest.approx((outcomes[94] - outcomes[4]) / 3.2897, rel=1e-3)
    assert setup.given.correlation.reserves == validate(COMPANY, {}).correlation


def test_the_first_year_is_explained_and_every_trial_adds_up():
    setup, stated = mutual(), review().summary
    run, company = result(setup), projected(setup).company
    compared = run.exhibit("first_year")
    assert compared.value("income", "statement") == pytest.approx(stated["net_investment_income"])
    for row in ("net_written", "expenses", "losses", "yield"):
        assert compared.value(row, "mean") == pytest.approx(compared.value(row, "statement"), rel=0.08), row
    gains = sum(company[name] for name in ("net_income", "stock_gains"))
    assert np.diff(company["surplus"], axis=0, prepend=setup.opening["surplus"]) == pytest.approx(gains, abs=1e-6)
    assert len(run.exhibit("key_inputs").rows) == 5
    assert not [row.label for row in run.exhibit("input_sources").rows if "It started" in row.values.get("source", "")]
    assert "risk-at-zero" not in [each.code for each in run.findings]
    assert assert_formulas_hold(run, setup.inputs.data, setup.given)


def test_files_and_settings_beside_a_statement_win_and_it_is_opened_once(monkeypatch):
    opened, grids = [], containers._grids
    monkeypatch.setattr(containers, "_grids", lambda file: opened.append(file.name) or grids(file))
    files = [schedule_p_of("7080"), text_file("treaties.csv", "line,quota_share\nwkcomp,0.5")]
    data = examine_for(KIND, files, ReadOptions(valuation_year=2007)).dataset()
    setup = started(data, GIVEN | {"tax.rate": 0.1, "run.trials": 10})
    assert sorted(opened) == sorted(file.name for file in files)
    assert (setup.opening["surplus"], setup.model.treaties.quota_share.max()) == pytest.approx((400_000, 0.5))
    # The database has a premium of 2,452 for 2001, between years of about 200,000 and 300,000.
    assert rows(setup, "premiums", "wkcomp")[0]["loss_ratio_sd"] < 0.3
    assert any(each.code == "year-left-out" and "2001" in each.message for each in setup.inputs.data.findings)
    sources = {row.label: row.values.get("source") for row in result(setup).exhibit("input_sources").rows}
    assert sources["Income tax › Tax rate"].startswith("Changed. It started at 35.00%")


def test_schedule_p_alone_asks_for_surplus_and_assets_and_a_thin_line_leans_on_the_industry():
    data = examine_for(KIND, [schedule_p_of("337")], ReadOptions(valuation_year=2007)).dataset()
    with pytest.raises(InputError) as refusal:
        started(data)
    assert [each.field for each in refusal.value.findings] == ["start.surplus", "start.assets"]
    with pytest.raises(InputError, match="set this to thousands"):
        started(data, GIVEN | {"run.units": "dollars"})

    # Each year's 1,000 is reported and paid at 90% at once: five years are a tenth of a fully credible book.
    cells = "\n".join(
        f"{year},{age},900,900,1000" for year in range(2020, 2025) for age in range(12, 12 * (2026 - year), 12)
    )
    thin = text_file("thin.csv", f"origin,age,paid,reported,premium\n{cells}")
    data = examine_for(KIND, [thin], ReadOptions(line="wkcomp", units="thousands")).dataset()
    (line,) = started(data, {"start.surplus": 900, "start.assets": 1500}).inputs.table("premiums").rows()
    industry, weight = industry_of("wkcomp", 1000), 0.1**0.5
    assert line["loss_ratio"] == pytest.approx(weight * 0.9 + (1 - weight) * industry.loss_ratio, abs=0.002)
    assert line["loss_ratio_sd"] == pytest.approx((1 - weight) ** 0.5 * industry.deviation, abs=0.002)


def test_a_faulty_table_beside_a_statement_is_refused_as_that_table():
    files = [schedule_p_of("41041"), text_file("treaties.csv", "line,quota_share\nmedmal,half")]
    (error,) = examine_for(KIND, files, ReadOptions(valuation_year=2007)).errors
    assert (error.file, error.row, error.column) == ("treaties.csv", 2, 2)


def test_the_industrys_loss_ratio_is_the_median_insurers():
    table = pd.read_csv(chainladder_sample("clrd2025.csv")).query("LOB == 'wkcomp' and DevelopmentLag == 10")
    books = table.groupby("GRCODE").filter(lambda book: (book.EarnedPremNet >= 100).sum() == 10).groupby("GRCODE")
    ratios = books.IncurredLosses.sum() / books.EarnedPremNet.sum()
    assert industry_of("wkcomp", 1000).loss_ratio == pytest.approx(ratios.median())


def test_lines_that_were_not_read_keep_the_sheet_whole():
    data = replace(statement(), statements=tuple(each for each in statement().statements if each.line != "wkcomp"))
    setup = started(data)
    assert setup.line_titles[-1] == "Lines not reviewed"
    for name in ("surplus", "net_written", "reserves"):
        assert setup.opening[name] == pytest.approx(mutual().opening[name], abs=10)
