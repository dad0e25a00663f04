"""The underwriting cycle, and the rate changes that regulators let through."""

from statistics import NormalDist

import numpy as np

from app.engines.dfa.draws import Draws, mixed
from app.engines.dfa.model import Floats, Integers, Model, Pricing


def countrywide(by_state: Floats, weights: Floats) -> Floats:
    """The mean over states, which are the last axis of the weights."""
    return weights @ by_state / weights.sum(axis=-1)


def lag_share(lag_years: Floats, factor: float) -> Floats:
    """The part of a rate change that waits until next year."""
    return np.minimum(lag_years * factor, 1)


def cycle_phases(pricing: Pricing, normals: Floats) -> Integers:
    """A Markov chain, stepped by normal draws so that lines can be correlated."""
    bounds = np.array([[_quantile(chance) for chance in np.cumsum(row)[:-1]] for row in pricing.transition]).T
    phases = np.zeros(normals.shape, np.intp)
    before = pricing.opening_phase[:, None]
    for phase, normal in zip(phases, normals, strict=True):
        for bound in bounds:
            phase += normal > bound[before]
        before = phase
    return phases


def _quantile(chance: float) -> float:
    return -np.inf if chance <= 0 else np.inf if chance > 1 - 1e-12 else NormalDist().inv_cdf(chance)


def _priced_growth(model: Model) -> Floats:
    """A book whose renewals alone exceed the plan earns no higher rates for the shrinking that it did not do."""
    exposures = model.book.exposures
    renewed = exposures[1:, :, 1:].sum(axis=-1) / np.maximum(exposures[:-1].sum(axis=-1), 1e-300)
    return np.maximum(model.pricing.growth, renewed - 1)


def _cycle_effect(model: Model, draws: Draws) -> Floats:
    """Phase shift − phase slope × growth. Switched off, it is the mean over the phases that the line could be in."""
    pricing = model.pricing
    by_phase = pricing.price_shift - pricing.growth_slope * _priced_growth(model)[..., None]
    if "cycle" in model.random:
        phases = cycle_phases(pricing, mixed(model.mixing.cycle, draws.lines[:, 1]))
        phases += np.arange(0, by_phase.size, by_phase.shape[-1]).reshape(*pricing.growth.shape, 1)
        return by_phase.ravel()[phases]
    steps = [np.linalg.matrix_power(pricing.transition, year + 1) for year in range(len(model.years))]
    return (np.array(steps)[:, pricing.opening_phase] * by_phase).sum(axis=-1, keepdims=True)


def rate_changes(pricing: Pricing, wanted: Floats) -> Floats:
    """What takes effect in each year: the change is held within the limits, and part of it waits a year."""
    filed = np.minimum(np.maximum(wanted, pricing.lowest_change[..., None]), pricing.highest_change[..., None])
    waiting = np.maximum(filed, 0) * (pricing.lag_of_increase - pricing.lag_of_decrease)[..., None]
    waiting += filed * pricing.lag_of_decrease[..., None]
    filed -= waiting
    filed[0] += pricing.pending_change[:, None]
    filed[1:] += waiting[:-1]
    return filed


def simulate_rate_changes(model: Model, draws: Draws, line_inflation: Floats) -> Floats:
    return rate_changes(model.pricing, line_inflation + _cycle_effect(model, draws))


def compounded(changes: Floats) -> Floats:
    """An index that is 1 in the opening year, which comes first. `cumprod` down the years is several times slower."""
    index = np.ones((len(changes) + 1, *changes.shape[1:]))
    for year, change in enumerate(changes):
        np.multiply(index[year], 1 + change, out=index[year + 1])
    return index
