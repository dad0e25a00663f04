"""The lognormal and beta arithmetic that losses and treaties share."""

import math

import numpy as np
from numpy.typing import ArrayLike

from app.engines.dfa.model import Floats


def lognormal_sigma(cv: ArrayLike) -> Floats:
    return np.sqrt(np.log1p(np.square(cv)))


def lognormal_mu(mean: ArrayLike, cv: ArrayLike) -> Floats:
    return np.log(mean) - np.log1p(np.square(cv)) / 2


def normal_cdf(points: ArrayLike) -> Floats:
    """Importing SciPy takes longer than a small run does, so it is left for the large arrays."""
    z = np.asarray(points, float)
    if z.size > 20_000:
        from scipy.special import ndtr

        return ndtr(z)
    return np.reshape([math.erfc(each) for each in (z.ravel() / -math.sqrt(2)).tolist()], z.shape) / 2


def chance_above(mean: ArrayLike, cv: ArrayLike, amount: ArrayLike) -> Floats:
    """The share of claims above an amount, which is far smaller than the share of loss."""
    return normal_cdf((lognormal_mu(mean, cv) - np.log(amount)) / lognormal_sigma(cv))


def lognormal_excess(mean: Floats, cv: ArrayLike, amount: ArrayLike) -> Floats:
    """E[max(X − amount, 0)] for a lognormal X. The mean and the spread may be zero, and the amount negative."""
    sigma = np.maximum(lognormal_sigma(cv), 1e-12)
    with np.errstate(divide="ignore"):
        upper = (np.log(mean) - np.log(np.maximum(amount, 1e-300))) / sigma + sigma / 2
    return mean * normal_cdf(upper) - np.asarray(amount, float) * normal_cdf(upper - sigma)


def beta_shapes(mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """By the method of moments, for a variable between 0 and 1."""
    size = mean * (1 - mean) / sd**2 - 1
    return mean * size, (1 - mean) * size


def beta_excess(mean: Floats, sd: Floats, amount: Floats) -> Floats:
    """E[max(X − amount, 0)] for a beta X."""
    from scipy.special import betainc

    a, b = beta_shapes(mean, sd)
    point = np.clip(amount, 0, 1)
    return mean * (1 - betainc(a + 1, b, point)) - amount * (1 - betainc(a, b, point))


def matrix_root(correlation: Floats) -> Floats | None:
    """The symmetric square root, which unlike Cholesky's favours no line. None for an impossible matrix."""
    values, vectors = np.linalg.eigh(correlation)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T if values.min() > -1e-9 else None
