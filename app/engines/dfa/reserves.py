"""Payments and the development of reserves, net of reinsurance."""

from dataclasses import dataclass

import numpy as np

from app.engines.dfa.distributions import lognormal_sigma
from app.engines.dfa.draws import Draws, mixed
from app.engines.dfa.model import Floats, Model


@dataclass(frozen=True, eq=False)
class RunOff:
    paid: Floats
    development: Floats  # on all earlier accident years
    development_of_last_year: Floats  # the part of it on the accident year before; unknown in the first year
    reserves: Floats
    # The opening reserves alone, to each year's end. None unless they are revised or covered.
    opening_paid: Floats | None = None
    opening_cost: Floats | None = None  # paid and unpaid


def factors_to_ultimate(factors: Floats) -> Floats:
    """From age-to-age factors, the last of which goes to ultimate."""
    return np.multiply.accumulate(factors[::-1])[::-1]


def payout_from_factors(factors: Floats) -> Floats:
    """The share paid in each year of development. What the last factor leaves is paid in one more year."""
    return np.diff(1 / factors_to_ultimate(factors), prepend=0, append=1)


def run_off_shares(payout: Floats, age: int | None) -> Floats:
    """How a reserve is paid over the coming years.

    `age` is the years of development behind it. Without one, the reserve is that of a level book, whose payment in
    each coming year is in proportion to the share unpaid at that age. What the pattern has no room for is paid at once.
    """
    coming = 1 - np.cumsum(payout)[:-1] if age is None else payout[age:]
    if coming.sum() < 1e-9 or np.abs(coming).sum() > 3 * coming.sum():  # recoveries all but cancel the payments
        coming = np.maximum(coming, 0)
    return coming / coming.sum() if coming.sum() > 1e-9 else np.ones(1)


def within_horizon(shares: Floats, years: int) -> Floats:
    """One entry for each year, and one for all the later years."""
    return np.append(np.pad(shares, (0, years))[:years], shares[years:].sum())


def yearly_revision_cv(payments: Floats, cv: float) -> float:
    """The variation c of each year's revision to the unpaid, such that the payments' total has the variation `cv`.

    With u(t) the share unpaid as year t begins, counting from 0, cv² = c² Σ u(t)² (1 + c²)^t.
    """
    if not cv or payments.sum() <= 0:
        return 0.0
    unpaid = np.cumsum(payments[::-1])[::-1] / payments.sum()
    low, high = 0.0, cv
    for _ in range(50):
        middle = (low + high) / 2
        variance = middle**2 * (unpaid**2 * (1 + middle**2) ** np.arange(len(unpaid))).sum()
        low, high = (middle, high) if variance < cv**2 else (low, middle)
    return high


def _noise(model: Model, cv: Floats, normals: Floats) -> Floats:
    sigma = lognormal_sigma(cv)[:, None]
    return np.exp(sigma * mixed(model.mixing.reserves, normals) - sigma**2 / 2)


def simulate_run_off(model: Model, draws: Draws, ultimate: Floats, line_inflation: Floats) -> RunOff:
    """Unexpected inflation scales everything unpaid, and noise scales the payment now due.

    What is left of the opening reserves is also revised each year. Later accident years are not, as their
    uncertainty is already in their losses.
    """
    terms, years = model.reserves, len(model.years)
    surprise = (1 + line_inflation) / (1 + terms.inflation[:, None])
    noise = revision = np.ones((years, 1, 1))
    if "reserves" in model.random:
        noise = _noise(model, terms.noise_cv, draws.lines[:, 2])
    if terms.revision_cv is not None and draws.revisions is not None:
        revision = _noise(model, terms.revision_cv, draws.revisions)

    paid, development, reserves = np.empty_like(ultimate), np.empty_like(ultimate), np.empty_like(ultimate)
    due = np.repeat(terms.run_off[..., None], draws.trials, axis=-1)
    opening = due.copy() if draws.revisions is not None or model.development_cover else None
    held, opening_cost = terms.carried[:, None], np.empty_like(ultimate)
    for year in range(years):
        coming = due[year:]
        if opening is not None:
            coming += opening[year:] * (revision[year] - 1)
            opening[year:] *= revision[year] * surprise[year]
            opening[year] *= noise[year]
            opening_cost[year] = opening.sum(axis=0)
        coming *= surprise[year]
        coming[0] *= noise[year]
        development[year] = coming.sum(axis=0) - held
        pattern = np.vstack([terms.payout[: years - year], terms.payout[years - year :].sum(axis=0)])
        coming += pattern[..., None] * ultimate[year]
        paid[year] = coming[0]
        held = reserves[year] = coming[1:].sum(axis=0)

    second, unpaid = terms.payout[1, :, None], 1 - terms.payout[0, :, None]
    of_last_year = np.full_like(ultimate, np.nan)
    of_last_year[1:] = ultimate[:-1] * (surprise[1:] * (unpaid + second * (noise[1:] - 1)) - unpaid)
    if opening is None:
        return RunOff(paid, development, of_last_year, reserves)
    return RunOff(paid, development, of_last_year, reserves, opening[:years].cumsum(axis=0), opening_cost)
