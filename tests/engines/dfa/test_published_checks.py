"""The paper's printed figures that follow from other printed figures, worked through the engine."""

import csv

import numpy as np
import pytest

from app.engines.dfa import business, distributions, economy, investments, pricing, ratios, reserves, statements
from app.engines.reserving import patterns
from app.studies.dfa.inputs.reading import numbers
from tests.support.files import EXPECTED
from tests.support.insurers import example, path_of

YEARS = range(1998, 2003)
WRITTEN_1997 = 3_610_877  # homeowners new business, Exhibit B-8
BOND_SUBTOTALS = (91_134_188, 97_647_732, 184_436_496)  # as printed; their rounded rows sum to a dollar less
NO_DEFAULTS = """class,spread,default_rate,recovery,tax_exempt
US government bonds,0,0,0,no
Tax-exempt bonds,0,0,0,yes
Other bonds,0,0,0,no"""


def rows_of(name):
    return list(csv.DictReader((EXPECTED / "dfa" / f"{name}.csv").read_text().splitlines()))


def assert_printed(name, count, ours, but=lambda row: False):
    rows = [row for row in rows_of(name) if not but(row)]
    assert len(rows) == count
    for row in rows:
        # Rounded, since in binary 0.856 − 0.855 comes to a hair over 0.001.
        assert round(abs(ours(row) - float(row["printed"])), 12) <= float(row["tolerance"]), row


def test_the_economy():
    model = example().model
    change = economy.short_rate_change(model.interest, 0.05, -1.00945)
    expected = economy.respond(model.line_inflation, economy.respond(model.inflation, 0.05))[:, 0]
    ours = {
        "short_rate_change": change,
        "short_rate": 0.05 + change,
        "general_inflation": economy.respond(model.inflation, 0.05 + change, -0.00459 / 0.025),
        **dict(zip(model.lines, expected, strict=True)),
    }
    assert_printed("economy", 13, lambda row: ours.get(row["key"], ours.get(row["check"])))


def test_the_yield_curve():
    interest = example().model.interest
    for row in rows_of("yield_curve"):
        rate, term, expected = map(float, row.values())
        assert economy.yields(interest, rate, np.array([term]))[0] == pytest.approx(expected, abs=1e-8)
        price = economy.discount_factors(interest, np.array([rate]), 30)[int(term) - 1, 0]
        assert price == pytest.approx(np.exp(-expected * term), abs=1e-6)


def test_homeowners_new_business():
    printed = {
        (r["check"], r["scenario"], int(r["key"])): float(r["printed"]) for r in rows_of("homeowners_new_business")
    }
    models = {"base": example().model, "constrained": example({"growth.cap": 0.02}).model}
    ours = {}
    for row in rows_of("homeowners_replay"):
        scenario, year = row["scenario"], int(row["year"])
        book, terms, at = models[scenario].book, models[scenario].expenses, year - 1998
        exposures, share = book.exposures[at + 1, 0, 0], book.share_earned[0, 0]
        # The rate is printed only to the cent, so the later steps start from the printed premium.
        written = printed["written_premium", scenario, year]
        prior = printed.get(("written_premium", scenario, year - 1), WRITTEN_1997)
        earned = business.earned(written, prior, share)
        losses = business.ultimate_losses(exposures, float(row["frequency"]), float(row["severity"]))
        rates = terms.of_written[at, 0], terms.of_earned[at, 0], terms.one_off[at, 0]
        ours[scenario, year] = {
            "new_exposures": exposures,
            "written_premium": business.written_premium(exposures, float(row["new_business_rate"])),
            "earned_premium": earned,
            "unearned_premium": business.unearned(written, share),
            "commission": business.expenses(written, earned, 0.14, 0, 0),
            "premium_tax": business.expenses(written, earned, 0.034, 0, 0),
            "general_expense": business.expenses(written, earned, 0, 0.065, 0),
            "other_acquisition": business.expenses(written, earned, 0, 0.118, 0),
            "total_expenses": business.expenses(written, earned, *rates),
            "frequency": losses / business.ultimate_losses(exposures, 1, float(row["severity"])),
            "loss_ratio": ratios.loss_ratio({"direct_losses": losses, "direct_earned": earned}, "direct"),
        }
    assert_printed("homeowners_new_business", 110, lambda row: ours[row["scenario"], int(row["key"])][row["check"]])


def test_the_payout_pattern():
    paid = np.full((12, 11), np.nan)
    for row in rows_of("homeowners_paid"):
        paid[int(row["accident_year"]) - 1986, int(row["age_months"]) // 12 - 1] = row["paid_loss_and_alae"]
    factors = numbers(example().inputs.table("payout"), "factor")[:6]
    shares = reserves.payout_from_factors(factors)
    ours = {
        "cumulative_factor": reserves.factors_to_ultimate(factors),
        "share_paid": np.cumsum(shares),
        "incremental_share_paid": shares,
        **{
            f"simple_average_latest_{n}": patterns.simple_average(paid, patterns.most_recent(patterns.pairs(paid), n))
            for n in (3, 5)
        },
    }
    assert_printed("payout_pattern", 28, lambda row: ours[row["check"]][int(row["key"]) // 12 - 1])
    assert example().model.reserves.payout[:5, 0] == pytest.approx(shares[:5])


def test_excess_of_loss():
    treaties = example().model.treaties
    means, cv = {row["year"]: float(row["claim_mean"]) for row in rows_of("claim_means")}, treaties.claim_cv[0]

    def ours(row):
        mean = means[row["key"]]
        mu, sigma = distributions.lognormal_mu(mean, cv), distributions.lognormal_sigma(cv)
        return {
            "mu": mu,
            "sigma": sigma,
            "claim_sd": np.sqrt(np.expm1(sigma**2) * np.exp(2 * mu + sigma**2)),
            "excess_probability": distributions.chance_above(mean, cv, treaties.retention[0]),
        }[row["check"]]

    assert_printed("excess_of_loss", 25, ours)


def test_the_input_totals():
    setup = example()
    model, bonds, states = setup.model, setup.inputs.table("bonds"), setup.inputs.table("states")
    lag = numbers(states, "lag_years")[setup.inputs.states.find("MA")]
    classes = ["us_government", "tax_exempt", "other_unaffiliated"]
    others = ["preferred_unaffiliated", "common_unaffiliated", "", "", "", "cash", ""]
    groups = {"all": slice(None)} | {name: slice(5 * at, 5 * at + 5) for at, name in enumerate(classes)}
    groups |= {name: slice(at, None, 5) for at, name in enumerate(["0-1", "1-5", "6-10", "10-20", "20+"])}
    coupon, statutory = numbers(bonds, "coupon"), numbers(bonds, "statutory_value")
    ours = {
        "state_weight_total": numbers(setup.inputs.table("state_business"), "weight").sum(),
        "countrywide_lowest_rate_factor": 1 + model.pricing.lowest_change[0, 0],
        "countrywide_highest_rate_factor": 1 + model.pricing.highest_change[0, 0],
        "countrywide_lag_years": model.pricing.lag_of_increase[0, 0] / 1.5,
        "lag_months_increase": 12 * pricing.lag_share(lag, setup.given.jurisdiction.lag_factor_increase),
        "lag_months_decrease": 12 * pricing.lag_share(lag, setup.given.jurisdiction.lag_factor_decrease),
        "statutory_total": statements.balance(setup.opening | {"bonds": sum(BOND_SUBTOTALS)})["invested_assets"],
        "market_or_par_total": round(model.bonds.par.sum() + model.holdings.market.sum()),
        "reinvestment_share": dict(
            zip([*(f"bonds_{c}" for c in classes), *others], model.strategy.shares, strict=True)
        ),
        "average_coupon": {name: investments.average_coupon(coupon[at], statutory[at]) for name, at in groups.items()},
    }
    assert model.bonds.statutory.sum(axis=1) == pytest.approx(BOND_SUBTOTALS, rel=0, abs=1.001)
    assert_printed("input_totals", 23, lambda r: each[r["key"]] if isinstance(each := ours[r["check"]], dict) else each)


def restated(scenario):
    """A printed trial's balances, put through the engine's statements and ratios."""
    cells = {(r["item"], int(r["year"])): float(r["value"]) for r in rows_of("statements") if r["scenario"] == scenario}

    def printed(*items):
        return np.array([[sum(cells.get((item, year), np.nan) for item in items)] for year in YEARS])

    setup, none = example({"run.trials": 1}, bond_classes=NO_DEFAULTS), np.zeros((5, 1))
    written = printed("agents_balances") / 0.13
    figures = {
        **{name: printed(name) for name in ("bonds", "preferred_stocks", "common_stocks", "cash", "agents_balances")},
        **dict.fromkeys(("affiliates", "borrowed", "other_liabilities", "capital_added", "surplus_aid_amount"), none),
        **dict.fromkeys(("incurred_losses", "policyholder_dividends", "expenses", "direct_losses", "net_losses"), none),
        "other_invested": printed("mortgage_loans", "real_estate", "other_invested"),
        "recoverable": printed("reinsurance_recoverable"),
        "accrued_income": printed("accrued_investment_income"),
        "other_assets": printed(
            "funds_held_by_reinsurer", "data_processing_equipment", "receivable_from_parent", "write_in_assets"
        ),
        "reserves": printed("loss_and_lae_reserves"),
        "unearned_premium": printed("unearned_premium"),
        "expenses_payable": printed("other_expenses_payable"),
        "premium_tax_payable": printed("taxes_licences_fees_payable"),
        "tax_payable": printed("income_tax_payable"),
        "net_written": written,
        "direct_written": written,
    }
    figures |= statements.balance(figures)
    # The rows are rounded to the dollar, so each later total starts from the printed subtotals.
    nothing = dict.fromkeys((*statements.INVESTED, *statements.RECEIVABLES, *statements.OWED, "borrowed"), none)
    invested = figures | dict.fromkeys(statements.INVESTED, none) | {"cash": printed("cash_and_invested_assets")}
    totals = nothing | {"cash": printed("total_assets"), "reserves": printed("total_liabilities")}
    surplus, first_income = figures["surplus"], path_of(setup, "investment_income")[0]
    earned = written - np.diff(figures["unearned_premium"], axis=0, prepend=setup.opening["unearned_premium"])
    income = np.vstack([[first_income], (printed("investment_income_to_surplus") * surplus)[1:]])
    figures |= {"net_earned": earned, "direct_earned": earned, "investment_income": income}
    figures["development"] = printed("iris_one_year_development") * np.roll(surplus, 1)
    figures["two_year_development_amount"] = printed("iris_two_year_development") * np.roll(surplus, 2)
    return {
        **{f"iris_{name}": values for name, values in ratios.iris_ratios(figures, setup.opening).items()},
        "iris_investment_yield": ratios.trade_ratios(figures, setup.opening)["investment_yield"],
        "cash_and_invested_assets": figures["invested_assets"],
        "total_assets": statements.balance(invested)["assets"],
        "total_liabilities": figures["liabilities"],
        "surplus": statements.balance(totals)["surplus"],
        "reinsurance_recoverable": statements.accrued(setup.model.accruals, figures)["recoverable"],
        "operating_ratio": ratios.operating_ratio(printed("combined_ratio"), printed("investment_income_to_earned")),
        "investment_income_to_surplus": ratios.over(income, surplus),
        "investment_income_to_earned": ratios.over(income, earned),
        # The paper counts maturing principal as income. The engine has both parts, and keeps them apart.
        "net_income_less_underwriting_gain": income + path_of(setup, "principal_received")[0],
    }


def test_the_statements():
    """But for the eight investment yields that the paper divides by closing assets."""
    ours = {scenario: restated(scenario) for scenario in ("base", "constrained")}
    assert_printed(
        "statement_checks",
        115 - 8,
        lambda row: ours[row["scenario"]][row["check"]][int(row["key"]) - 1998, 0],
        but=lambda row: row["check"] == "iris_investment_yield" and row["key"] != "1998",
    )
