"""The Munich chain ladder (Quarg and Mack, 2004). Arrays hold paid, then incurred, on their first axis."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving import mack, patterns
from app.engines.reserving.triangles import Floats, divide, latest

_NIL = 1e-9  # a scatter this small beside the amounts is rounding


@dataclass(frozen=True, eq=False)
class Munich:
    factors: Floats  # volume-weighted, by age
    ratios: Floats  # the usual ratio of the other measure to this one, by age
    correlations: Floats  # the two lambdas; undefined where no residuals can be compared
    slopes: Floats  # lambda × sigma / rho, by age; 0 where either scatter is nil or cannot be measured

    def completed(self, known: Floats) -> Floats:
        """Both triangles, with each unknown cell projected from the age before."""
        full, nil = known.copy(), latest(known) == 0
        for at in range(known.shape[-1] - 1):
            now = full[..., at]
            gap, slope = now[::-1] - self.ratios[:, at, None] * now, self.slopes[:, at, None]
            step = np.where(nil & (now == 0), 0.0, now * self.factors[:, at, None]) + np.where(
                slope == 0, 0.0, slope * gap
            )
            full[..., at + 1] = np.where(np.isnan(known[..., at + 1]), step, known[..., at + 1])
        return full


def fit(both: Floats) -> Munich:
    """The parameters. A zero counts in the averages; only cells above zero on both measures give residuals."""
    used = patterns.pairs(both)
    factors = patterns.volume_weighted(both, used)
    sigma = np.sqrt(mack.sigma_squared(both, factors, used))

    opening = both[..., :-1]
    sums = np.where(np.isnan(opening).any(axis=0), 0, opening).sum(axis=1)
    ratios = divide(sums[::-1], sums)
    positive = (opening > 0).all(axis=0)
    root = np.sqrt(np.where(positive, opening, np.nan))
    apart = (divide(opening[::-1], opening) - ratios[:, None]) * root
    rho = np.sqrt(divide(np.nansum(apart**2, axis=1), np.maximum(positive.sum(axis=0) - 1, 0)))
    sigma, rho = (np.where(each > _NIL * np.sqrt(np.abs(sums)), each, np.nan) for each in (sigma, rho))

    # A lone link ratio equals its average, so its residual says nothing.
    several = (used & (opening > 0)).sum(axis=1, keepdims=True) > 1
    developed = np.where(several, (patterns.link_ratios(both) - factors[:, None]) * root / sigma[:, None], np.nan)
    explaining = np.where(np.isnan(developed), np.nan, apart / rho[:, None])
    correlations = divide(np.nansum(explaining * developed, axis=(1, 2)), np.nansum(explaining**2, axis=(1, 2)))
    return Munich(factors, ratios, correlations, np.nan_to_num(correlations[:, None] * sigma / rho))
