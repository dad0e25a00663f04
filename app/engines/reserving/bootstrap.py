"""The over-dispersed Poisson bootstrap of the chain ladder: England and Verrall (1999), and England (2002)."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving import patterns
from app.engines.reserving.triangles import Floats, Indices, Mask, divide, increments, latest, latest_index

_CELLS_AT_ONCE = 120_000  # keeps a batch within the processor's cache, and memory flat in the number of draws


@dataclass(frozen=True)
class PoissonFit:
    expected: Floats  # increments, up to each origin's last observation
    residuals: Floats  # Pearson's, scaled for the degrees of freedom and centred
    scale: float


@dataclass(frozen=True)
class Bootstrap:
    remaining: Floats  # development to the last age, over (draw, origin)
    scale: float
    collapsed: float  # the share of draws in which some factor's opening amounts summed to zero or less


def fit(triangle: Floats, used: Mask) -> PoissonFit | None:
    """None where an amount or factor is undefined, or there are no more increments than parameters.

    Variance is taken in proportion to the expected increment's size, so negative increments are kept as they are.
    """
    to_last = patterns.to_ultimate(patterns.volume_weighted(triangle, used))
    age = latest_index(triangle)
    past = np.arange(triangle.shape[1]) <= age[:, None]
    expected = np.where(past, increments(divide((latest(triangle) * to_last[age])[:, None], to_last)), np.nan)
    if np.isnan(expected[past]).any():
        return None
    negligible = np.abs(expected) <= 1e-12 * np.nanmax(np.abs(expected))
    residuals = (increments(triangle) - expected) / np.sqrt(np.where(negligible, np.nan, np.abs(expected)))
    residuals[:, 1:][~used] = np.nan
    counted = ~np.isnan(residuals)
    freedom = int(counted.sum() - counted.any(axis=0).sum() - counted.any(axis=1).sum() + 1)
    if freedom < 1 or not counted.any():
        return None
    pool = residuals[counted]
    scaled = pool * np.sqrt(pool.size / freedom)
    return PoissonFit(expected, scaled - scaled.mean(), float(pool @ pool) / freedom)


def simulate(triangle: Floats, used: Mask, draws: int, seed: int) -> Bootstrap | None:
    """Resamples residuals for parameter error, then draws each future increment from a gamma for process error."""
    model = fit(triangle, used)
    if model is None:
        return None
    random, age = np.random.default_rng(seed), latest_index(triangle)
    mean = np.nan_to_num(model.expected).T[..., None]  # (age, origin, draw), so that every step runs along the draws
    spread, batch = np.sqrt(np.abs(mean)), max(_CELLS_AT_ONCE // triangle.size, 32)
    remaining, collapsed = np.empty((len(age), draws)), 0
    plan = [(_rows(age >= at), _rows(age < at) if at and (age < at).any() else None) for at in range(len(mean))]
    pairs = [(_rows(used[:, at]), _rows(used[age > at, at])) for at in range(len(mean) - 1)]
    for start in range(0, draws, batch):
        size = min(batch, draws - start)
        amounts = np.zeros((len(age), size))
        rises, falls, failed = np.zeros_like(amounts), np.zeros_like(amounts), np.zeros(size, dtype=bool)
        for at, (seen, ahead) in enumerate(plan):
            picks = random.integers(model.residuals.size, size=amounts[seen].shape, dtype=np.int32)
            step = model.residuals.take(picks)
            step *= spread[at, seen]
            step += mean[at, seen]
            if ahead is not None:
                among_all, among_seen = pairs[at - 1]
                opening = amounts[among_all].sum(axis=0)
                failed |= opening <= 0
                projected = amounts[ahead] * divide(step[among_seen].sum(axis=0), opening)
                rises[ahead] += np.maximum(projected, 0)
                falls[ahead] -= np.minimum(projected, 0)
                amounts[ahead] += projected
            amounts[seen] += step
        remaining[:, start : start + size] = _gamma(random, rises, model.scale) - _gamma(random, falls, model.scale)
        collapsed += int(failed.sum())
    return Bootstrap(remaining.T, model.scale, collapsed / draws)


def _rows(wanted: Mask) -> slice | Indices:
    """A slice where the rows are adjacent, as they nearly always are, since that copies nothing."""
    rows = np.flatnonzero(wanted)
    return slice(rows[0], rows[-1] + 1) if rows.size and rows[-1] - rows[0] + 1 == rows.size else rows


def _gamma(random: np.random.Generator, means: Floats, scale: float) -> Floats:
    """Gammas of one scale sum to a gamma, so one draw stands for all of an origin's increments of one sign."""
    return random.standard_gamma(means / scale) * scale if scale > 0 and means.any() else means
