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


def simulate_run_off(model: Model, draws: Draws, ultimate: Floats, line_inflation: Floats) -> RunOff:
    """Unexpected inflation scales everything unpaid, and noise scales the payment now due."""
    terms, years = model.reserves, len(model.years)
    surprise = (1 + line_inflation) / (1 + terms.inflation[:, None])
    noise = np.ones((years, 1, 1))
    if "reserves" in model.random:
        sigma = lognormal_sigma(terms.noise_cv)[:, None]
        noise = np.exp(sigma * mixed(model.mixing.reserves, draws.lines[:, 2]) - sigma**2 / 2)

    paid, development, reserves = np.empty_like(ultimate), np.empty_like(ultimate), np.empty_like(ultimate)
    due = np.repeat(terms.run_off[..., None], draws.trials, axis=-1)
    held = terms.carried[:, None]
    for year in range(years):
        coming = due[year:]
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
    return RunOff(paid, development, of_last_year, reserves)
