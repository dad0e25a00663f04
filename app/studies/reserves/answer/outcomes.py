"""The range of outcomes: a spread, centred on the indicated reserve."""

from dataclasses import dataclass, replace
from math import hypot
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from app.engines.reserving.calibrated.ranges import Range
from app.engines.reserving.distributions import Reserve
from app.engines.reserving.triangles import Floats


@dataclass(frozen=True, eq=False)
class Outcomes:
    """An amount that is taken as known, such as the Prior row, plus one that is uncertain."""

    known: float
    spread: Range | Reserve  # the benchmark's, of one book; or the book's own

    @classmethod
    def by_benchmark(cls, known: float, median: float, spread: Range) -> Self:
        """The benchmark's spread about another median. It is in proportion to a large one."""
        centre = np.array([median])
        return cls(known, replace(spread, median=centre, least=np.minimum(spread.least, centre)))

    @classmethod
    def by_error(cls, known: float, median: float, error: float) -> Self:
        """Lognormal, with this median and the error's share of it as its coefficient of variation."""
        scale = hypot(1, error / median) if median > 0 else 1
        return cls(known, Reserve(median * scale, error * scale))

    def quantiles(self, levels: ArrayLike) -> Floats:
        """The amounts that have these chances, each between 0 and 1, of being enough."""
        if isinstance(self.spread, Range):
            return np.asarray(self.known + self.spread.quantiles(levels)[0])
        return self.known + np.array([self.spread.quantile(level) for level in np.ravel(levels).tolist()])

    def chance(self, amount: float) -> float:
        """The chance that an amount is enough."""
        if isinstance(self.spread, Reserve):
            return self.spread.percentile_of(amount - self.known)
        rest = np.array([amount - self.known])
        return 0.0 if rest[0] < self.spread.least[0] else float(self.spread.level_of(rest)[0])
