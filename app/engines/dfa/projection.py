"""The whole company through the years, for many trials at once."""

from dataclasses import dataclass

import numpy as np

from app.engines.dfa import business, ratios, reinsurance, statements
from app.engines.dfa.capital import risk_based_capital
from app.engines.dfa.draws import CHUNK_TRIALS, Draws, draw
from app.engines.dfa.economy import Economy, simulate_economy
from app.engines.dfa.investments import Portfolio
from app.engines.dfa.model import Figures, Model
from app.engines.dfa.tax import TaxLosses, taxable_income
from app.engines.dfa.underwriting import simulate_underwriting


@dataclass(frozen=True, eq=False)
class Projection:
    company: Figures  # (year, trial)
    lines: Figures  # (year, line, trial)
    ages: Figures  # (year, line, age, trial)


def project_chunk(model: Model, chunk: int, trials: int, lines_only: bool = False) -> Projection:
    """One chunk of a run of so many trials. `lines_only` stops short of the company's statements."""
    draws = draw(model, chunk).only(0, min(CHUNK_TRIALS, trials - chunk * CHUNK_TRIALS))
    if lines_only:
        book = simulate_underwriting(model, draws, simulate_economy(model, draws))
        return Projection({}, book.lines, book.ages)
    return project(model, draws)


def draws_of_trial(model: Model, index: int) -> Draws:
    chunk, place = divmod(index, CHUNK_TRIALS)
    return draw(model, chunk).only(place, place + 1)


def project(model: Model, draws: Draws) -> Projection:
    """A trial carries on after its surplus turns negative."""
    economy = simulate_economy(model, draws)
    book = simulate_underwriting(model, draws, economy)
    opening = opening_position(model)
    company = book.company | statements.accrued(model.accruals, book.company)
    company["capital_added"] = np.repeat(model.capital[:, None], draws.trials, axis=1)
    company |= _finances(model, draws, economy, company, opening)
    company |= {
        "short_rate": economy.short_rate,
        "inflation": economy.inflation,
        "market_return": economy.market_return,
    }
    company |= statements.balance(company) | statements.income(company)
    company["market_surplus"] = company["surplus"] + company["invested_market"] - company["invested_assets"]
    company |= ratios.trade_ratios(company, opening) | ratios.iris_ratios(company, opening)
    company |= risk_based_capital(model.control_level, company, opening)
    if len(reinsurance.covered_for_nothing(model)):
        company["ceded_loss_ratio"][:] = np.nan  # their recoveries would stand over other lines' premium
    return Projection(company, book.lines, book.ages)


def opening_position(model: Model) -> Figures:
    """The opening balance sheet and that year's premium, as one trial."""
    book, kept = model.book, reinsurance.retained_share(model.treaties_at_opening)[:, None]
    written, flat = (
        kept * business.written_premium(book.exposures[0], book.rate),
        model.treaties_at_opening.flat_premium.sum(),
    )
    amounts = {
        "net_written": written.sum() - flat,
        "net_earned": business.earned(written, kept * book.prior_written, book.share_earned).sum() - flat,
        "unearned_premium": business.unearned(written, book.share_earned).sum(),
        "reserves": model.reserves.carried.sum(),
        "tax_payable": model.accruals.opening_tax_payable,
        "short_rate": model.interest.initial_rate,
    }
    opening = {name: np.array([amount]) for name, amount in amounts.items()}
    opening |= statements.accrued(model.accruals, opening) | Portfolio(model, 1).sheet()
    opening |= statements.balance(opening)
    return opening | {"market_surplus": opening["surplus"] + opening["invested_market"] - opening["invested_assets"]}


def _finances(model: Model, draws: Draws, economy: Economy, insurance: Figures, opening: Figures) -> Figures:
    """Investments, tax and cash, which each year depend on the year before."""
    portfolio, tax_losses = Portfolio(model, draws.trials), TaxLosses(model.tax, draws.trials)
    before, years = opening, []
    for at in range(len(model.years)):
        year = {name: values[at] for name, values in insurance.items()}
        year |= portfolio.advance(economy.short_rate[at], economy.market_return[at], draws.defaults[at])
        # A quota share's unearned premium changes hands as the year begins, and takes its part of the income along.
        held = before["invested_market"]
        year["investment_income"] *= 1 - np.minimum(year["portfolio_paid"] / np.where(held > 0, held, np.inf), 1)
        year["taxable_income"] = taxable_income(model.tax, year, before)
        year["tax"] = model.tax.rate * tax_losses.relieve(year["taxable_income"])
        year["tax_payable"], year["tax_loss_carried"] = model.tax.unpaid_share * year["tax"], tax_losses.carried
        year["cash_flow"] = statements.operating_cash_flow(year, before)
        year["realised_gains"] = portfolio.trade(year["cash_flow"] + year["principal_received"] + year["capital_added"])
        before = year | portfolio.sheet()
        years.append(before)
    return {name: np.array([year[name] for year in years]) for name in before if name not in insurance}
