"""The insurance side of the company, from rates to reserves."""

from dataclasses import dataclass

import numpy as np

from app.engines.dfa import business, pricing, reinsurance
from app.engines.dfa.catastrophes import simulate_catastrophes
from app.engines.dfa.draws import Draws
from app.engines.dfa.economy import Economy
from app.engines.dfa.large_claims import Claims
from app.engines.dfa.model import Figures, Floats, Model
from app.engines.dfa.reserves import RunOff, simulate_run_off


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
    """A year's treaties cover all that it earns. Where they change, the premium unearned at its start changes hands."""
    terms, lines = model.book, book.lines
    index = pricing.compounded(lines["rate_change"])
    # Every age of a line takes the same rate changes, so the sums over ages are made before the trials come in.
    level = business.written_premium(terms.exposures, terms.rate)
    written = level[..., None] * index[:, :, None]
    earned = business.earned(written[1:], written[:-1], terms.share_earned[..., None])
    unearned = business.unearned(level, terms.share_earned).sum(axis=-1)[..., None] * index

    kept = reinsurance.from_opening(model, reinsurance.retained_share)
    flat = reinsurance.from_opening(model, lambda each: each.flat_premium)[1:]
    lines["direct_written"] = level[1:].sum(axis=-1)[..., None] * index[1:]
    lines["direct_earned"] = earned.sum(axis=2)
    lines["net_written"] = kept[1:] * lines["direct_written"] - flat + np.diff(kept, axis=0) * unearned[:-1]
    lines["net_earned"] = kept[1:] * lines["direct_earned"] - flat
    lines["unearned_premium"] = kept[1:] * unearned[1:]
    net_earned = kept[1:, ..., None] * earned
    if flat.any():
        net_earned -= flat[..., None] * _age_weights(model)
    book.ages.update(direct_earned=earned, net_earned=net_earned)

    ceded = reinsurance.from_opening(model, lambda each: each.quota_share)
    commission = ceded * reinsurance.from_opening(model, lambda each: each.ceding_commission)
    lines["ceding_commission"] = commission[1:] * lines["direct_written"] + np.diff(commission, axis=0) * unearned[:-1]
    book.company["portfolio_paid"] = (np.diff(ceded - commission, axis=0) * unearned[:-1]).sum(axis=1)
    book.company["surplus_aid_amount"] = (commission[1:] * unearned[1:]).sum(axis=1)


def _ordinary_losses(model: Model, draws: Draws, inflation: Floats) -> tuple[Floats, dict[int, Floats]]:
    """Direct losses by line and age, and what excess of loss recovers on each line that ever has it."""
    frequency, severity = business.simulate_claims(model, draws, pricing.compounded(inflation)[1:])
    exposures, by_year = business.exposures_at_risk(model.book)[..., None], model.treaties_by_year
    direct = business.ultimate_losses(exposures, frequency, severity)
    covered = np.flatnonzero(np.any([each.limit for each in by_year], axis=0)).tolist()
    excess = {line: np.zeros_like(direct[:, line]) for line in covered}
    for year, treaties in enumerate(by_year):
        now = slice(year, year + 1)
        for line, recovered in reinsurance.excess_recoveries(treaties, direct[now], severity[now]).items():
            excess[line][now] = recovered
    for line, cv in (model.drawn_claims or {}).items():
        counts = (exposures[:, line] * (frequency[:, line] if frequency.ndim == 4 else frequency[line])).sum(axis=1)
        for year, treaties in enumerate(by_year):
            # The ages of a line share its claims, in proportion to their expected losses.
            expected, numbers = direct[year, line], draws.claims[line][year]
            count = np.maximum(np.broadcast_to(counts[year], draws.trials), 1e-100)
            claims = Claims(count, cv, numbers[:-1], numbers[-1])
            if treaties.limit[line]:
                kept = 1 - treaties.quota_share[line]
                mean_claim = np.maximum(kept * expected.sum(axis=0) / count, 1e-100)
                in_layer = claims.in_layer(treaties.retention[line] / mean_claim, treaties.limit[line] / mean_claim)
                excess[line][year] = expected * (kept * in_layer / count)
            expected *= claims.total() / count
    return direct, excess


def _add_losses(model: Model, draws: Draws, book: Underwriting) -> None:
    lines, company = book.lines, book.company
    direct, excess = _ordinary_losses(model, draws, lines["inflation"])
    catastrophes, weights = simulate_catastrophes(model, draws), _age_weights(model)

    ceded = reinsurance.from_opening(model, lambda each: each.quota_share)[1:]
    net = (1 - ceded[..., None]) * direct
    net_catastrophes = (1 - ceded) * catastrophes.direct - catastrophes.recovered
    for line in model.events.lines.tolist():
        direct[:, line] += weights[:, line] * catastrophes.direct[:, line, None]
        net[:, line] += weights[:, line] * net_catastrophes[:, line, None]
    company["excess_recoveries"] = np.zeros((len(model.years), draws.trials))
    for line, recovered in excess.items():
        net[:, line] -= recovered
        company["excess_recoveries"] += recovered.sum(axis=1)

    subject = net.sum(axis=(1, 2))
    covers = (each.stop_loss for each in model.treaties_by_year)
    stop_loss = np.array(list(map(reinsurance.stop_loss_recovery, covers, subject, lines["net_earned"].sum(axis=1))))
    net *= (1 - stop_loss / np.maximum(subject, 1e-300))[:, None, None]

    book.ages.update(direct_losses=direct, net_losses=net)
    lines.update(direct_losses=direct.sum(axis=2), net_losses=net.sum(axis=2))
    lines.update(catastrophe_losses=catastrophes.direct, net_catastrophe_losses=net_catastrophes)
    company["quota_share_recoveries"] = (ceded * lines["direct_losses"]).sum(axis=1)
    company["catastrophe_recoveries"] = catastrophes.recovered.sum(axis=1)
    company.update(stop_loss_recoveries=stop_loss, largest_catastrophe=catastrophes.largest)


def _add_expenses(model: Model, book: Underwriting) -> None:
    terms, lines = model.expenses, book.lines
    rates = (each[..., None] for each in (terms.of_written, terms.of_earned, terms.one_off))
    lines["expenses"] = business.expenses(lines["direct_written"], lines["direct_earned"], *rates)
    lines["expenses"] -= lines["ceding_commission"]
    lines["policyholder_dividends"] = terms.dividends_of_earned[..., None] * lines["direct_earned"]
    lines["ulae"] = terms.ulae[:, None] * lines["direct_losses"]
    book.company["catastrophe_ulae"] = terms.ulae @ lines["catastrophe_losses"]


def _add_reserves(model: Model, draws: Draws, book: Underwriting) -> None:
    lines = book.lines
    ultimate = lines["net_losses"] + lines["ulae"]
    run_off = simulate_run_off(model, draws, ultimate, lines["inflation"])
    lines.update(paid_losses=run_off.paid, development=run_off.development, reserves=run_off.reserves)
    _add_development_cover(model, run_off, book)
    gain = lines["net_earned"] - ultimate
    for cost in ("development", "expenses", "policyholder_dividends"):
        gain -= lines[cost]
    lines["underwriting_gain"] = gain

    one_year = lines["development"].sum(axis=1)
    two_year = one_year - run_off.development_of_last_year.sum(axis=1)
    two_year[1:] += one_year[:-1]
    book.company["two_year_development_amount"] = two_year


def _add_development_cover(model: Model, run_off: RunOff, book: Underwriting) -> None:
    """Recoveries are booked as the reserves develop, and received once payments pass the retention.

    The lines share the premium by their reserves, and the recoveries by their adverse development.
    """
    cover, lines = model.development_cover, book.lines
    book.company["development_recoveries"] = np.zeros_like(lines["development"][:, 0])
    if cover is None or run_off.opening_cost is None or run_off.opening_paid is None:
        return
    carried, covered = model.reserves.carried[:, None], cover.lines[:, None]
    developed, overpaid = ((each - carried) * covered for each in (run_off.opening_cost, run_off.opening_paid))
    adverse, by_reserves = np.maximum(developed, 0), carried * covered / (carried * covered).sum()
    whole = adverse.sum(axis=1, keepdims=True)
    shares = np.where(whole > 0, adverse / np.maximum(whole, 1e-300), by_reserves)
    booked, received = (
        shares * reinsurance.development_recovery(cover, each.sum(axis=1, keepdims=True))
        for each in (developed, overpaid)
    )
    recovered = np.diff(booked, axis=0, prepend=0)
    lines["development"] -= recovered
    lines["paid_losses"] -= np.diff(received, axis=0, prepend=0)
    lines["reserves"] -= booked - received
    book.company["development_recoveries"] = recovered.sum(axis=1)

    premium = cover.premium * by_reserves
    lines["net_written"][0] -= premium
    lines["net_earned"][0] -= premium
    book.ages["net_earned"][0] -= premium[:, None] * _age_weights(model)[0]
