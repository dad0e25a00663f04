"""A distribution for a reserve, from its mean and standard error."""

from dataclasses import dataclass
from math import exp, isnan, log, log1p, nan, sqrt
from statistics import NormalDist

STANDARD = NormalDist()


@dataclass(frozen=True)
class Reserve:
    """Lognormal, as Mack (1994) suggests; normal where the mean is not above zero, which no lognormal's can be."""

    mean: float
    error: float

    @property
    def _sigma(self) -> float:
        return sqrt(log1p((self.error / self.mean) ** 2))

    def quantile(self, level: float) -> float:
        z = STANDARD.inv_cdf(level)
        return self.mean * exp(z * self._sigma - self._sigma**2 / 2) if self.mean > 0 else self.mean + z * self.error

    def percentile_of(self, amount: float) -> float:
        """The chance that `amount` is enough; undefined where there is no spread."""
        if isnan(amount + self.mean) or not self.error > 1e-9 * max(abs(self.mean), 1):
            return nan
        if self.mean <= 0:
            return STANDARD.cdf((amount - self.mean) / self.error)
        return STANDARD.cdf(log(amount / self.mean) / self._sigma + self._sigma / 2) if amount > 0 else 0.0
