"""The cycle of a triangle: the ages at which its history is whole, so that link ratios can be taken between them."""

from collections.abc import Sequence

import numpy as np

from app.engines.reserving.patterns import pairs
from app.engines.reserving.triangles import Floats, Mask

_STEPS = (1, 2, 3, 4, 6, 12)


def skipped(triangle: Floats) -> Mask:
    """The missing cells that lie between two observations of their origin."""
    seen = ~np.isnan(triangle)
    before, after = np.logical_or.accumulate(seen, axis=-1), np.logical_or.accumulate(seen[:, ::-1], axis=-1)[:, ::-1]
    return np.asarray(~seen & before & after)


def cycle(triangle: Floats, ages: Sequence[int], current_ages: Sequence[int], origin_months: int) -> Mask:
    """The ages that make link ratios: evenly spaced ones, up to an origin period apart, that lack no diagonal.

    Of those, the set whose ratios span the most months is taken; then the finest, and the one on the latest diagonal.
    An odd missing cell is no missing diagonal.
    """
    months, every = np.array(ages), np.ones(len(ages), dtype=bool)
    if len(set(months % origin_months)) < 2:
        return every
    ago = np.subtract.outer(current_ages, months)  # each cell's diagonal, in months before the valuation
    best, most = every, (0, 0, False, False)
    for step in (each for each in _STEPS if origin_months % each == 0):
        for phase in set((months % step).tolist()):
            kept = months % step == phase
            if step < origin_months and _lacks_a_diagonal(triangle[:, kept], ago[:, kept]):
                continue
            spanned = int(pairs(triangle[:, kept]).sum(axis=0) @ np.diff(months[kept]))
            rank = spanned, int(kept.sum()), current_ages[-1] % step == phase, phase == 0
            if spanned and rank > most:
                best, most = kept, rank
    return best


def _lacks_a_diagonal(triangle: Floats, ago: np.ndarray) -> bool:
    dates, gaps = np.unique(ago[skipped(triangle)], return_counts=True)
    seen = (ago[~np.isnan(triangle)][:, None] == dates).sum(axis=0)
    return bool(((gaps > seen) | ((gaps > 1) & (4 * gaps > seen))).any())
