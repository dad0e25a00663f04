"""From a pattern to each origin's ultimate."""

import numpy as np

from app.engines.reserving.triangles import Floats, Mask, divide, latest_index


def at_latest_age(triangle: Floats, by_age: Floats) -> Floats:
    """For each origin, the entry of `by_age` at the age of its last observation."""
    return np.take_along_axis(by_age, latest_index(triangle), axis=-1)


def chain_ladder(latest: Floats, to_ultimate: Floats) -> Floats:
    """Latest amount times its factor to ultimate. Zero stays zero under any factor, so even under an undefined one."""
    return np.where(latest == 0, 0.0, latest * to_ultimate)


def bornhuetter_ferguson(latest: Floats, to_ultimate: Floats, expected: Floats) -> Floats:
    """Latest amount plus the expected losses' undeveloped share, 1 - 1 / factor to ultimate."""
    return latest + expected * (1 - divide(1, to_ultimate))


def benktander(latest: Floats, to_ultimate: Floats, expected: Floats) -> Floats:
    """Bornhuetter-Ferguson again, with its own ultimate as the expected losses (Mack, ASTIN Bulletin 30(2), 2000)."""
    return bornhuetter_ferguson(latest, to_ultimate, bornhuetter_ferguson(latest, to_ultimate, expected))


def cape_cod_ratios(
    latest: Floats,
    to_ultimate: Floats,
    premium: Floats,
    years: Floats | None = None,
    trend: float = 0.0,
    decay: float = 1.0,
) -> Floats:
    """Each origin's expected loss ratio at its own cost level, by Gluck's (1997) generalised Cape Cod.

    Losses trended to the origin are divided by used-up premium (premium / factor to ultimate), each other origin
    weighing `decay` to the power of its distance in `years`. An origin that lacks a figure lends nothing.
    """
    used_up = divide(premium, to_ultimate)
    known = ~np.isnan(latest + used_up)
    losses, used_up = np.where(known, latest, 0), np.where(known, used_up, 0)
    if trend == 0 and decay == 1:
        pooled = divide(losses.sum(axis=-1, keepdims=True), used_up.sum(axis=-1, keepdims=True))
        return np.repeat(pooled, latest.shape[-1], axis=-1)
    times = np.arange(latest.shape[-1], dtype=float) if years is None else years
    later_by = times - times[:, None]  # lender by borrower
    weights = decay ** np.abs(later_by)
    return divide(losses @ (weights * (1 + trend) ** later_by), used_up @ weights)


def case_outstanding(paid: Floats, case: Floats, paid_to_ultimate: Floats, incurred_to_ultimate: Floats) -> Floats:
    """Paid plus case reserves times (1 - paid share) / (incurred share - paid share), the shares being of ultimate.

    Where that ratio cannot be trusted (`case_ratio_fails`), it is the incurred chain ladder.
    """
    paid_share, incurred_share = divide(1, paid_to_ultimate), divide(1, incurred_to_ultimate)
    developed = paid + np.where(case == 0, 0.0, case * divide(1 - paid_share, incurred_share - paid_share))
    fails = case_ratio_fails(paid, case, paid_to_ultimate, incurred_to_ultimate)
    return np.where(fails, chain_ladder(paid + case, incurred_to_ultimate), developed)


def case_ratio_fails(paid: Floats, case: Floats, paid_to_ultimate: Floats, incurred_to_ultimate: Floats) -> Mask:
    """The origins whose case reserves the two patterns cannot develop.

    Either the patterns expect no case reserves or no payments at that age, or their ratio would more than treble case
    reserves that are already more than three times what they expect.
    """
    paid_share, incurred_share = divide(1, paid_to_ultimate), divide(1, incurred_to_ultimate)
    held, unpaid = incurred_share - paid_share, 1 - paid_share
    expected = np.abs((paid + case) * incurred_to_ultimate) * held
    magnified = (unpaid > 3 * held) & (np.abs(case) > 3 * expected)
    return np.asarray((np.abs(case) > 0) & ((held <= 1e-12) | (unpaid <= 1e-12) | magnified))


def weighted(ultimates: Floats, weights: Floats) -> Floats:
    """The weighted mean over the first axis. A method with no weight may be undefined without harm."""
    return divide(np.where(weights > 0, ultimates * weights, 0).sum(axis=0), weights.sum(axis=0))
