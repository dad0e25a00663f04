"""Mack's standard error of the chain ladder: ASTIN Bulletin 23(2), 1993, in the recursive form of 29(2), 1999."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.patterns import link_ratios
from app.engines.reserving.trends import straight_line
from app.engines.reserving.triangles import Floats, Indices, Mask, divide, latest, latest_index


@dataclass(frozen=True)
class MackErrors:
    """Standard errors of the projection to the triangle's last age. A tail adds nothing to them."""

    by_origin: Floats
    total: Floats


def sigma_squared(triangle: Floats, factors: Floats, used: Mask) -> Floats:
    """sigma²(k) = sum C(i, k) (F(i, k) - f(k))² / (n - 1), over the n pairs used that open above zero.

    An age with a single such pair takes Mack's 1993 rule from the two ages before it, min(b² / a, a, b), which is 0
    where either is 0. With no pair, or no two ages before, it is undefined.
    """
    opening = triangle[..., :-1]
    counted = used & (opening > 0)
    count = counted.sum(axis=-2)
    squares = np.where(counted, opening * (link_ratios(triangle) - factors[..., None, :]) ** 2, 0).sum(axis=-2)
    variances = divide(squares, np.maximum(count - 1, 0))
    lone = count == 1
    for age in np.flatnonzero(lone.any(axis=tuple(range(lone.ndim - 1)))):
        if age >= 2:
            a, b = variances[..., age - 2], variances[..., age - 1]
            rule = np.where(a == 0, 0.0, np.minimum(divide(b * b, a), np.minimum(a, b)))
            variances[..., age] = np.where(lone[..., age], rule, variances[..., age])
    return variances


def log_linear_sigma_squared(triangle: Floats, factors: Floats, used: Mask) -> Floats:
    """As `sigma_squared`, but an age with one pair lies on the line through the logarithms of the others.

    Variances of zero have no logarithm and stay out. Where that leaves no line, Mack's rule stands.
    """
    variances = sigma_squared(triangle, factors, used)
    lone = (used & (triangle[..., :-1] > 0)).sum(axis=-2) == 1
    fitted, periods = ~lone & (variances > 0), np.arange(variances.shape[-1], dtype=float)
    intercept, slope = straight_line(periods, np.log(np.where(fitted, variances, 1.0)), fitted)
    line = np.exp(intercept + slope * periods)
    return np.where(lone & ~np.isnan(line), line, variances)


def standard_errors(
    triangle: Floats,
    factors: Floats,
    used: Mask,
    variances: Floats | None = None,
    start: tuple[Floats, Indices] | None = None,
) -> MackErrors:
    """Process and parameter error together.

    `variances` replaces the 1993 sigmas squared, and `start` the latest amounts and the indices of their ages.

    The model's variance is proportional to the amount, so an origin at zero has no error and one that must develop
    from below zero has an undefined one.
    """
    if variances is None:
        variances = sigma_squared(triangle, factors, used)
    volume = np.where(used, triangle[..., :-1], 0).sum(axis=-2)
    factor_variances = variances / np.where(volume > 0, volume, np.nan)

    amount, age = start or (latest(triangle), latest_index(triangle))
    ahead = (np.arange(factors.shape[-1]) >= age[..., None]) & (amount != 0)[..., None]
    steps = np.where(ahead, factors[..., None, :], 1.0)
    opening = amount[..., None] * _product_before(steps)
    growth_after = _product_before(factors[..., ::-1])[..., ::-1] ** 2

    per_amount = (variances * growth_after)[..., None, :]
    process_steps = np.where((opening < 0) & (per_amount != 0), np.nan, opening * per_amount)
    process = np.where(ahead, process_steps, 0).sum(axis=-1) + 0 * amount  # an origin never observed stays NaN
    per_square = factor_variances * growth_after
    parameter = np.where(ahead, opening**2 * per_square[..., None, :], 0).sum(axis=-1)
    together = np.where(ahead, opening, 0).sum(axis=-2)
    total_parameter = np.where(ahead.any(axis=-2), together**2 * per_square, 0).sum(axis=-1)
    return MackErrors(np.sqrt(process + parameter), np.sqrt(process.sum(axis=-1) + total_parameter))


def _product_before(steps: Floats) -> Floats:
    products = np.ones_like(steps)
    products[..., 1:] = np.cumprod(steps[..., :-1], axis=-1)
    return products


def one_year_errors(triangle: Floats, factors: Floats, used: Mask, variances: Floats) -> MackErrors:
    """The standard error of the next period's claims development result, by Merz and Wüthrich (CAS E-Forum, 2008).

    Only an origin's next step adds process error. A later factor's error counts for the share of its volume that the
    next diagonal will bring. This is the paper's linear approximation.
    """
    amount, age = latest(triangle), latest_index(triangle)[..., None]
    live, steps = (amount != 0)[..., None], np.arange(factors.shape[-1])
    now, later = (steps == age) & live, (steps > age) & live
    opening = amount[..., None] * _product_before(np.where(now | later, factors[..., None, :], 1.0))
    per_amount = variances * _product_before(factors[..., ::-1])[..., ::-1] ** 2
    volume = np.where(used, triangle[..., :-1], 0).sum(axis=-2)
    per_square = per_amount / np.where(volume > 0, volume, np.nan)
    arriving, following = (np.where(mask, opening, 0).sum(axis=-2) for mask in (now, later))
    share = divide(arriving, volume + arriving)

    next_step = np.where((opening < 0) & (per_amount != 0)[..., None, :], np.nan, opening * per_amount[..., None, :])
    process = np.where(now, next_step, 0).sum(axis=-1) + 0 * amount
    weights = np.where(now, 1.0, share[..., None, :]) * per_square[..., None, :]
    parameter = np.where(now | later, opening**2 * weights, 0).sum(axis=-1)
    together = per_square * (arriving**2 + 2 * arriving * following + share * following**2)
    total = process.sum(axis=-1) + np.where((now | later).any(axis=-2), together, 0).sum(axis=-1)
    with np.errstate(invalid="ignore"):  # amounts below zero can make a variance negative, and so undefined
        return MackErrors(np.sqrt(process + parameter), np.sqrt(total))
