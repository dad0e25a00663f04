"""Exposures, premium, expenses and ordinary losses, before reinsurance."""

import numpy as np

from app.engines.dfa.distributions import lognormal_sigma
from app.engines.dfa.draws import Draws, mixed
from app.engines.dfa.model import Book, Floats, Model, Source


def _whole(count: Floats) -> Floats:
    """Halves round up, as in a spreadsheet."""
    return np.floor(np.round(count, 6) + 0.5)


def project_exposures(opening: Floats, renewal_ratio: Floats, growth: Floats, added: Floats | float = 0.0) -> Floats:
    """By year, the opening one first. Renewals come from last year's book, and new business makes up the plan."""
    years = [opening]
    for planned, extra in zip(growth, np.broadcast_to(added, np.shape(growth)), strict=True):
        renewing = years[-1] * renewal_ratio
        first, later = _whole(renewing[:, 0]), _whole(renewing[:, 1] + renewing[:, 2])
        new = np.maximum(_whole(years[-1].sum(axis=1) * (1 + planned)) - first - later, 0) + extra
        years.append(np.stack([new, first, later], axis=1))
    return np.array(years)


def written_premium(exposures: Floats, rate: Floats) -> Floats:
    return exposures * rate


def earned(written: Floats, prior_written: Floats, share_earned: Floats) -> Floats:
    earned = share_earned * written
    earned += (1 - share_earned) * prior_written
    return earned


def unearned(written: Floats, share_earned: Floats) -> Floats:
    return (1 - share_earned) * written


def expenses(written: Floats, earned: Floats, of_written: Floats, of_earned: Floats, one_off: Floats) -> Floats:
    return of_written * written + of_earned * earned + one_off


def ultimate_losses(exposures: Floats, frequency: Floats, severity: Floats) -> Floats:
    return exposures * frequency * severity


def exposures_at_risk(book: Book) -> Floats:
    written = book.exposures[1:]
    return earned(written, book.exposures[:-1], book.share_earned) if book.losses_follow_earned else written


def simulate_claims(model: Model, draws: Draws, price_index: Floats) -> tuple[Floats, Floats]:
    """Each year's frequency and mean severity, by line and age. Each is one lognormal draw."""
    book = model.book
    frequency = _lognormal(model, "frequency", draws.lines[:, 3:6], book.frequency, book.frequency_cv)
    severity = _lognormal(model, "severity", draws.lines[:, 6:9], book.severity, book.severity_cv)
    return frequency, severity * price_index[:, :, None]


def _lognormal(model: Model, source: Source, normals: Floats, mean: Floats, cv: Floats) -> Floats:
    if source not in model.random:
        return mean[..., None]
    normals = mixed(model.mixing.ages, mixed(model.mixing.losses, normals).transpose(0, 2, 1, 3))
    sigma = lognormal_sigma(cv)[..., None]
    values = np.multiply(normals, sigma, order="C")
    np.exp(values, out=values)
    values *= mean[..., None] * np.exp(-(sigma**2) / 2)
    return values
