"""Excess of loss and stop loss. The treaties apply in this order: quota share, excess, catastrophe, stop loss."""

import numpy as np

from app.engines.dfa.distributions import lognormal_excess
from app.engines.dfa.model import Floats, Layer, Treaties


def excess_share(mean_claim: Floats, cv: float, retention: float, limit: float) -> Floats:
    """The share of loss that falls in a layer, where single claims are lognormal."""
    in_layer = lognormal_excess(mean_claim, cv, retention) - lognormal_excess(mean_claim, cv, retention + limit)
    return in_layer / np.maximum(mean_claim, 1e-300)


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


def retained_share(treaties: Treaties) -> Floats:
    """Of each line's direct premium, before any flat premium."""
    return 1 - treaties.quota_share - treaties.cost
