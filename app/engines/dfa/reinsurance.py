"""The treaties. They apply in this order: quota share, excess, catastrophe, stop loss, adverse development."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from app.engines.dfa.distributions import lognormal_excess
from app.engines.dfa.model import DevelopmentCover, Floats, Integers, Layer, Model, Treaties

# The table of a layer's share covers mean claims from e^-24 to e^12 times the retention, in steps of 1/256 in the log.
_LOWEST, _HIGHEST, _STEPS = -24, 12, 256


def excess_share(mean_claim: Floats, cv: float, retention: float, limit: float) -> Floats:
    """The share of loss that falls in a layer, where single claims are lognormal.

    It is read from a table, since working it out for every trial would take as long as the rest of the line. For a
    coefficient of variation of 1 or more, the share is within a few millionths.
    """
    log_scale, shares, steps = _layer_table(cv, retention, limit)
    place = np.log(np.maximum(mean_claim, 1e-300))
    place -= log_scale + _LOWEST
    place *= _STEPS
    np.clip(place, 0, len(steps) - 1, out=place)
    below = place.astype(np.intp)
    return shares.take(below, mode="clip") + steps.take(below, mode="clip") * (place - below)


@lru_cache(maxsize=256)
def _layer_table(cv: float, retention: float, limit: float) -> tuple[float, Floats, Floats]:
    scale = retention or limit
    means = scale * np.exp(np.arange(_LOWEST * _STEPS, _HIGHEST * _STEPS + 1) / _STEPS)
    shares = (
        np.maximum(lognormal_excess(means, cv, retention) - lognormal_excess(means, cv, retention + limit), 0) / means
    )
    return math.log(scale), shares, np.diff(shares)


def excess_recoveries(treaties: Treaties, losses: Floats, severity: Floats) -> dict[int, Floats]:
    """For each line that has the cover, the layer's expected part of the year's losses, given the year's severity."""
    recoveries = {}
    for line in np.flatnonzero(treaties.limit).tolist():
        kept = 1 - treaties.quota_share[line]
        terms = treaties.claim_cv[line], treaties.retention[line], treaties.limit[line]
        recoveries[line] = kept * losses[:, line] * excess_share(kept * severity[:, line], *terms)
    return recoveries


def stop_loss_recovery(cover: Layer, losses: Floats, earned: Floats) -> Floats:
    return np.clip(losses - cover.attachment * np.maximum(earned, 0), 0, cover.limit)


def development_recovery(cover: DevelopmentCover, beyond_carried: Floats) -> Floats:
    """The cover's part of what the opening reserves have cost beyond their carried amount."""
    return cover.share * np.clip(beyond_carried - cover.retention, 0, cover.limit)


def covered_for_nothing(model: Model) -> Integers:
    """The lines that a cover protects, in any year, though they cede no premium."""
    free = np.zeros(len(model.lines), bool)
    for treaties in (model.treaties, *model.later_treaties):
        covered = (treaties.limit > 0) | (treaties.stop_loss.limit > 0)
        covered[model.events.lines] |= treaties.catastrophe.limit > 0
        free |= covered & (retained_share(treaties) == 1) & (treaties.flat_premium == 0)
    return np.flatnonzero(free)


def from_opening(model: Model, term: Callable[[Treaties], Floats]) -> Floats:
    """A term of the treaties by year, the opening one first, and by line, with an axis for the trials."""
    return np.array([term(each) for each in (model.treaties_at_opening, *model.treaties_by_year)])[..., None]


def retained_share(treaties: Treaties) -> Floats:
    """Of each line's direct premium, before any flat premium."""
    return 1 - treaties.quota_share - treaties.cost
