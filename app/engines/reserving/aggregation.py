"""The distribution of a sum of lines, joined by a Gaussian copula with one correlation between every pair.

Given the factor that they share, the lines are independent, so their sum is a convolution. That is worked on a grid
for each of a few values of the factor. Nothing is drawn at random, and the order of the lines does not matter.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from app.engines.reserving.calibrated.ranges import PERCENTILES
from app.engines.reserving.triangles import Floats

# Between the normal scores of the outcomes of one company's lines; `python -m benchmarks.backtest` measures it.
MEASURED_CORRELATION = 0.2
_CELLS = 1024
_FURTHEST = 4.0  # in normal scores
_SCORES = np.array([-_FURTHEST, *map(NormalDist().inv_cdf, PERCENTILES), _FURTHEST])
_NORMAL_AT = np.linspace(-6, 6, 1201)
_NORMAL = np.array([NormalDist().cdf(each) for each in _NORMAL_AT])


@dataclass(frozen=True, eq=False)
class Joined:
    amounts: Floats  # rising
    levels: Floats  # the chance of no more than each
    shares: Floats  # each line's covariance with the total, over the total's variance

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return self.amounts.nbytes + self.levels.nbytes

    @property
    def percentiles(self) -> Floats:
        """The 1st to the 99th."""
        return np.interp(PERCENTILES, self.levels, self.amounts)

    def level_of(self, amount: float) -> float:
        return float(np.interp(amount, self.amounts, self.levels, left=0, right=1))


def joined(percentiles: Sequence[Sequence[float]] | Floats, correlation: float) -> Joined:
    """The total of lines that are each given by their percentiles 1 to 99, centred on the sum of their medians.

    Beyond its 1st and 99th percentile a line goes on at its last slope against the normal score.
    """
    lines = np.array([_extended(np.asarray(each, dtype=float)) for each in percentiles])
    varies = lines[:, -1] > lines[:, 0]
    shares, centre = np.zeros(len(lines)), lines[:, 50].sum()
    if varies.sum() < 2 or correlation > 0.999:
        total, levels = lines.sum(axis=0), np.array([0, *PERCENTILES, 1])
        if varies.any():
            moves = lines[:, 1:-1] - lines[:, 1:-1].mean(axis=1, keepdims=True)
            shares = moves @ moves.sum(axis=0) / (moves.sum(axis=0) ** 2).sum()
        return Joined(total, levels, shares)
    amounts, levels, shares[varies] = _convolved(lines[varies] - lines[varies, 50:51], correlation)
    return Joined(amounts - np.interp(0.5, levels, amounts) + centre, levels, shares)


def _extended(percentiles: Floats) -> Floats:
    reach = (_FURTHEST - _SCORES[-2]) / (_SCORES[-2] - _SCORES[-3])
    low, high = (percentiles[end] + reach * (percentiles[end] - percentiles[by]) for end, by in ((0, 1), (-1, -2)))
    return np.array([low, *percentiles, high])


def _convolved(lines: Floats, correlation: float) -> tuple[Floats, Floats, Floats]:
    """The total's amounts (from an arbitrary zero) and levels, and the shares, for lines whose medians are zero."""
    shared, own = correlation**0.5, (1 - correlation) ** 0.5
    # The factor's steps must move the total by less than the lines' own scatter does.
    step = np.clip(own / max(shared * len(lines) ** 0.5, 1e-9), 0.04, 0.5)
    factor = np.linspace(-_FURTHEST, _FURTHEST, 2 * int(_FURTHEST / step) + 1)
    weights = np.exp(-(factor**2) / 2)
    weights /= weights.sum()
    cells = _CELLS * (1 + len(lines) // 128)
    width = (lines[:, -1] - lines[:, 0]).sum() / (cells - 3 * len(lines))
    transform = np.ones((len(factor), cells // 2 + 1), dtype=complex)
    means, variances = np.zeros((2, len(lines), len(factor)))
    for at, line in enumerate(lines):
        middles = np.arange(np.floor(line[0] / width), np.ceil(line[-1] / width) + 1) * width
        scores = np.interp(middles[:-1] + width / 2, line, _SCORES, left=-np.inf, right=np.inf)
        below = np.interp((scores - shared * factor[:, None]) / own, _NORMAL_AT, _NORMAL)
        chances = np.diff(below, axis=1, prepend=0, append=1)
        transform *= np.fft.rfft(chances, cells)
        means[at] = chances @ middles
        variances[at] = chances @ middles**2 - means[at] ** 2
    levels = np.maximum(np.fft.irfft(weights @ transform, cells), 0).cumsum()
    moves = means - (means @ weights)[:, None]
    covariances = (moves * moves.sum(axis=0) + variances) @ weights
    return np.arange(cells) * width, levels / levels[-1], covariances / covariances.sum()
