"""The insurance side of the company, from rates to reserves."""

from dataclasses import dataclass

import numpy as np

from app.engines.dfa import business, pricing, reinsurance
from app.engines.dfa.catastrophes import simulate_catastrophes
from app.engines.dfa.draws import Draws
from app.engines.dfa.economy import Economy
from app.engines.dfa.model import Figures, Floats, Model
from app.engines.dfa.reserves import simulate_run_off


@dataclass(frozen=True, eq=False)
class Underwriting:
    company: Figures  # (year, trial)
    lines: Figures  # (year, line, trial)
    ages: Figures  # (year, line, age, trial)


_SUMMED = (
    *("direct_written", "net_written", "direct_earned", "net_earned", "unearned_premium", "direct_losses"),
    *("net_losses", "catastrophe_losses", "net_catastrophe_losses", "ulae", "development", "paid_losses", "reserves"),
    *("expenses", "policyholder_dividends", "underwriting_gain"),
)


def simulate_underwriting(model: Model, draws: Draws, economy: Economy) -> Underwriting:
    book = Underwriting({}, {"inflation": economy.line_inflation}, {})
    book.lines["rate_change"] = pricing.simulate_rate_changes(model, draws, economy.line_inflation)
    _add_premium(model, book)
    _add_losses(model, draws, book)
    _add_expenses(model, book)
    _add_reserves(model, draws, book)
    book.company.update({name: book.lines[name].sum(axis=1) for name in _SUMMED})
    unallocated = model.expenses.unallocated[:, None]
    book.company["expenses"] += unallocated
    book.company["underwriting_gain"] -= unallocated
    return book


def _age_weights(model: Model) -> Floats:
    """Shares a line's catastrophes and flat premium among its ages: by exposure at risk, at the opening rates."""
    premium = business.exposures_at_risk(model.book) * model.book.rate
    premium[premium.sum(axis=-1) == 0] = 1
    return (premium / premium.sum(axis=-1, keepdims=True))[..., None]


def _add_premium(model: Model, book: Underwriting) -> None:
    terms, treaties, lines = model.book, model.treaties, book.lines
    index = pricing.compounded(lines["rate_change"])
    # Every age of a line takes the same rate changes, so the sums over ages are made before the trials come in.
    level = business.written_premium(terms.exposures, terms.rate)
    written = level[..., None] * index[:, :, None]
    earned = business.earned(written[1:], written[:-1], terms.share_earned[..., None])
    unearned = business.unearned(level[1:], terms.share_earned).sum(axis=-1)[..., None] * index[1:]

    kept, flat = reinsurance.retained_share(treaties)[:, None], treaties.flat_premium[:, None]
    lines["direct_written"] = level[1:].sum(axis=-1)[..., None] * index[1:]
    lines["direct_earned"] = earned.sum(axis=2)
    lines["net_written"] = kept * lines["direct_written"] - flat
    lines["net_earned"] = kept * lines["direct_earned"] - flat
    lines["unearned_premium"] = kept * unearned
    net_earned = kept[..., None] * earned
    if flat.any():
        net_earned -= flat[..., None] * _age_weights(model)
    book.ages.update(direct_earned=earned, net_earned=net_earned)
    book.company["surplus_aid_amount"] = (treaties.quota_share * treaties.ceding_commission) @ unearned


def _add_losses(model: Model, draws: Draws, book: Underwriting) -> None:
    treaties, lines, company = model.treaties, book.lines, book.company
    frequency, severity = business.simulate_claims(model, draws, pricing.compounded(lines["inflation"])[1:])
    direct = business.ultimate_losses(business.exposures_at_risk(model.book)[..., None], frequency, severity)
    excess = reinsurance.excess_recoveries(treaties, direct, severity)
    catastrophes, weights = simulate_catastrophes(model, draws), _age_weights(model)

    kept = 1 - treaties.quota_share[:, None]
    net = kept[..., None] * direct
    net_catastrophes = kept * catastrophes.direct - catastrophes.recovered
    for line in model.events.lines.tolist():
        direct[:, line] += weights[:, line] * catastrophes.direct[:, line, None]
        net[:, line] += weights[:, line] * net_catastrophes[:, line, None]
    company["excess_recoveries"] = np.zeros((len(model.years), draws.trials))
    for line, recovered in excess.items():
        net[:, line] -= recovered
        company["excess_recoveries"] += recovered.sum(axis=1)

    subject = net.sum(axis=(1, 2))
    stop_loss = reinsurance.stop_loss_recovery(treaties.stop_loss, subject, lines["net_earned"].sum(axis=1))
    net *= (1 - stop_loss / np.maximum(subject, 1e-300))[:, None, None]

    book.ages.update(direct_losses=direct, net_losses=net)
    lines.update(direct_losses=direct.sum(axis=2), net_losses=net.sum(axis=2))
    lines.update(catastrophe_losses=catastrophes.direct, net_catastrophe_losses=net_catastrophes)
    company["quota_share_recoveries"] = treaties.quota_share @ lines["direct_losses"]
    company["catastrophe_recoveries"] = catastrophes.recovered.sum(axis=1)
    company.update(stop_loss_recoveries=stop_loss, largest_catastrophe=catastrophes.largest)


def _add_expenses(model: Model, book: Underwriting) -> None:
    terms, treaties, lines = model.expenses, model.treaties, book.lines
    of_written = terms.of_written - treaties.quota_share * treaties.ceding_commission
    rates = (each[..., None] for each in (of_written, terms.of_earned, terms.one_off))
    lines["expenses"] = business.expenses(lines["direct_written"], lines["direct_earned"], *rates)
    lines["policyholder_dividends"] = terms.dividends_of_earned[..., None] * lines["direct_earned"]
    lines["ulae"] = terms.ulae[:, None] * lines["direct_losses"]
    book.company["catastrophe_ulae"] = terms.ulae @ lines["catastrophe_losses"]


def _add_reserves(model: Model, draws: Draws, book: Underwriting) -> None:
    lines = book.lines
    ultimate = lines["net_losses"] + lines["ulae"]
    run_off = simulate_run_off(model, draws, ultimate, lines["inflation"])
    lines.update(paid_losses=run_off.paid, development=run_off.development, reserves=run_off.reserves)
    gain = lines["net_earned"] - ultimate
    for cost in ("development", "expenses", "policyholder_dividends"):
        gain -= lines[cost]
    lines["underwriting_gain"] = gain

    one_year = run_off.development.sum(axis=1)
    two_year = one_year - run_off.development_of_last_year.sum(axis=1)
    two_year[1:] += one_year[:-1]
    book.company["two_year_development_amount"] = two_year
