"""Mack's standard error of the chain ladder: ASTIN Bulletin 23(2), 1993, in the recursive form of 29(2), 1999."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.engines.reserving.patterns import link_ratios
from app.engines.reserving.trends import straight_line
from app.engines.reserving.triangles import Floats, Indices, Mask, divide, latest, latest_index


@dataclass(frozen=True)
class MackErrors:
    """Standard errors of a projection."""

    by_origin: Floats
    total: Floats


def _weights(triangle: Floats, alpha: ArrayLike) -> Floats:
    """Each link ratio's weight: its opening amount where `alpha` is 1, and 1 (if that is above zero) where it is 0."""
    opening = triangle[..., :-1]
    return np.where(np.equal(alpha, 1), opening, opening > 0)


def sigma_squared(triangle: Floats, factors: Floats, used: Mask, alpha: int = 1) -> Floats:
    """sigma²(k) = sum C(i, k)^alpha (F(i, k) - f(k))² / (n - 1), over the n pairs used that open above zero.

    An age with a single such pair takes Mack's 1993 rule from the two ages before it, min(b² / a, a, b), which is 0
    where either is 0. With no pair, or no two ages before, it is undefined.
    """
    opening = triangle[..., :-1]
    counted = used & (opening > 0)
    count = counted.sum(axis=-2)
    deviations = link_ratios(triangle) - factors[..., None, :]
    squares = np.where(counted, _weights(triangle, alpha) * deviations**2, 0).sum(axis=-2)
    variances = divide(squares, np.maximum(count - 1, 0))
    lone = count == 1
    for age in np.flatnonzero(lone.any(axis=tuple(range(lone.ndim - 1)))):
        if age >= 2:
            a, b = variances[..., age - 2], variances[..., age - 1]
            rule = np.where(a == 0, 0.0, np.minimum(divide(b * b, a), np.minimum(a, b)))
            variances[..., age] = np.where(lone[..., age], rule, variances[..., age])
    return variances


def log_linear_sigma_squared(triangle: Floats, factors: Floats, used: Mask, alpha: int = 1) -> Floats:
    """As `sigma_squared`, but an age with one pair lies on the line through the logarithms of the others.

    Variances of zero have no logarithm and stay out. Where that leaves no line, Mack's rule stands.
    """
    variances = sigma_squared(triangle, factors, used, alpha)
    lone = (used & (triangle[..., :-1] > 0)).sum(axis=-2) == 1
    fitted, periods = ~lone & (variances > 0), np.arange(variances.shape[-1], dtype=float)
    intercept, slope = straight_line(periods, np.log(np.where(fitted, variances, 1.0)), fitted)
    line = np.exp(intercept + slope * periods)
    return np.where(lone & ~np.isnan(line), line, variances)


def factor_variances(triangle: Floats, used: Mask, variances: Floats, alpha: ArrayLike = 1) -> Floats:
    """The squared standard error of each age's average."""
    volume = np.where(used, _weights(triangle, alpha), 0).sum(axis=-2)
    return np.asarray(variances / np.where(volume > 0, volume, np.nan))


def at_the_tail(factors: Floats, tail: float, variances: Floats) -> float:
    """A variance by age, extrapolated to the tail; undefined where no line can be drawn.

    Mack (1999) reads the tail's uncertainty off the ages whose factors are of its size. Here that age is where a
    line through ln(f - 1) meets the tail, and the variance is on the line through its own logarithms.
    """
    periods, rising, varying = np.arange(len(factors), dtype=float), factors > 1, variances > 0
    intercept, slope = straight_line(periods, np.log(np.where(rising, factors - 1, 1)), rising)
    if not (tail > 1 and slope.item() < 0):
        return np.nan
    place = (np.log(tail - 1) - intercept) / slope
    intercept, slope = straight_line(periods, np.log(np.where(varying, variances, 1)), varying)
    return float(np.exp(intercept + slope * place).item()) if variances.any() else 0.0


def standard_errors(
    triangle: Floats,
    factors: Floats,
    used: Mask,
    variances: Floats | None = None,
    start: tuple[Floats, Indices] | None = None,
    alpha: ArrayLike = 1,
    scale: ArrayLike = 1.0,
) -> MackErrors:
    """Process and parameter error together, to the triangle's last age.

    `variances` replaces the 1993 sigmas squared, and `start` the latest amounts and the indices of their ages. `alpha`
    is, by age, 1 for the model of the volume-weighted average and 0 for that of the simple one. `scale` multiplies
    each origin's ultimate, as a certain tail or an earned share does.

    An origin at zero has no error. Where the variance is proportional to the amount, one that must develop from below
    zero has an undefined error.
    """
    if variances is None:
        variances = sigma_squared(triangle, factors, used)
    amount, age = start or (latest(triangle), latest_index(triangle))
    ahead = (np.arange(factors.shape[-1]) >= age[..., None]) & (amount != 0)[..., None]
    opening = amount[..., None] * _product_before(np.where(ahead, factors[..., None, :], 1.0))
    growth_after = _product_before(factors[..., ::-1])[..., ::-1] ** 2

    steps = _process_variances(opening, variances * growth_after, alpha)
    process = np.where(ahead, steps, 0).sum(axis=-1) * np.square(scale) + 0 * amount  # one never observed stays NaN
    opening = opening * np.expand_dims(scale, -1)
    per_square = factor_variances(triangle, used, variances, alpha) * growth_after
    parameter = np.where(ahead, opening**2 * per_square[..., None, :], 0).sum(axis=-1)
    together = np.where(ahead, opening, 0).sum(axis=-2)
    total_parameter = np.where(ahead.any(axis=-2), together**2 * per_square, 0).sum(axis=-1)
    return MackErrors(np.sqrt(process + parameter), np.sqrt(process.sum(axis=-1) + total_parameter))


def _process_variances(opening: Floats, variances: Floats, alpha: ArrayLike) -> Floats:
    size, each = np.where(np.equal(alpha, 1), opening, opening**2), variances[..., None, :]
    return np.where((size < 0) & (each != 0), np.nan, size * each)


def _product_before(steps: Floats) -> Floats:
    products = np.ones_like(steps)
    products[..., 1:] = np.cumprod(steps[..., :-1], axis=-1)
    return products


def one_year_errors(
    triangle: Floats,
    factors: Floats,
    used: Mask,
    variances: Floats,
    start: tuple[Floats, Indices] | None = None,
    alpha: ArrayLike = 1,
    scale: ArrayLike = 1.0,
    reached: Indices | None = None,
) -> MackErrors:
    """The standard error of the next year's claims development result, by Merz and Wüthrich (CAS E-Forum, 2008).

    `reached` is the index of each origin's age a year on, by default the next. Only the steps to there add process
    error. A later factor's error counts for the share of its weight that the year will bring. This is the paper's
    linear approximation. The other arguments are those of `standard_errors`.
    """
    amount, age = start or (latest(triangle), latest_index(triangle))
    steps, end = np.arange(factors.shape[-1]), (age + 1 if reached is None else reached)[..., None]
    ahead = (steps >= age[..., None]) & (amount != 0)[..., None]
    now, later = ahead & (steps < end), ahead & (steps >= end)
    opening = amount[..., None] * _product_before(np.where(ahead, factors[..., None, :], 1.0))
    per_amount = variances * _product_before(factors[..., ::-1])[..., ::-1] ** 2
    per_square = factor_variances(triangle, used, per_amount, alpha)
    coming = np.where(now, np.where(np.equal(alpha, 1), opening, 1), 0).sum(axis=-2)
    share = divide(coming, np.where(used, _weights(triangle, alpha), 0).sum(axis=-2) + coming)

    next_steps = np.where(now, _process_variances(opening, per_amount, alpha), 0)
    process = next_steps.sum(axis=-1) * np.square(scale) + 0 * amount
    opening = opening * np.expand_dims(scale, -1)
    arriving, following = (np.where(mask, opening, 0).sum(axis=-2) for mask in (now, later))
    weights = np.where(now, 1.0, share[..., None, :]) * per_square[..., None, :]
    parameter = np.where(ahead, opening**2 * weights, 0).sum(axis=-1)
    together = per_square * (arriving**2 + 2 * arriving * following + share * following**2)
    total = process.sum(axis=-1) + np.where(ahead.any(axis=-2), together, 0).sum(axis=-1)
    with np.errstate(invalid="ignore"):  # amounts below zero can make a variance negative, and so undefined
        return MackErrors(np.sqrt(process + parameter), np.sqrt(total))
