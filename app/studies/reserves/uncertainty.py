"""How far a chain ladder may be out: under its selected averages' model, with its tail, at any valuation."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from app.engines.reserving import mack, patterns
from app.engines.reserving.triangles import Floats, Indices, divide, latest_index

if TYPE_CHECKING:
    from app.studies.reserves.projection import Projection

SIGMA_RULES = {"mack": mack.sigma_squared, "log_linear": mack.log_linear_sigma_squared}


@dataclass(frozen=True, eq=False)
class Uncertainty:
    projection: "Projection"
    shares: Floats  # of each origin's whole ultimate, that the errors are for

    @cached_property
    def alpha(self) -> Indices:
        """Mack's (1999) exponent by age: 1 under a volume-weighted average, and 0 where the ratios count alike."""
        return np.array([rule.average == "volume" for rule in self.projection.pattern.rules], dtype=np.intp)

    @cached_property
    def variances(self) -> Floats:
        """Sigma squared by age, under that age's model."""
        return np.where(self.alpha == 1, self._variances_under(1), self._variances_under(0))

    def _variances_under(self, alpha: int) -> Floats:
        projection = self.projection
        if alpha == 1 or self.alpha.all():
            return projection.variances
        values, kept = projection.triangle.values, projection.pattern.kept
        return SIGMA_RULES[projection.last_sigma](values, patterns.simple_average(values, kept), kept, 0)

    @cached_property
    def start(self) -> tuple[Floats, Indices]:
        """Each origin's amount and the index of its age. Off cycle, that is the age before its own, or the first."""
        projection, triangle = self.projection, self.projection.triangle
        if triangle.off_cycle is None:
            return triangle.latest, latest_index(triangle.values)
        before = np.maximum(np.searchsorted(triangle.ages, triangle.latest_ages, side="right") - 1, 0)
        return divide(projection.ultimate, projection.to_ultimate[before]), before

    @cached_property
    def tail_variances(self) -> tuple[float, float]:
        """The tail's sigma squared and its squared standard error; both are 0 for a tail taken as certain."""
        projection, alpha = self.projection, int(self.alpha[-1])
        choice, pattern, tail = projection.choices.tail, projection.pattern, projection.tail.factor
        fitted = 0.0, 0.0
        if choice.uncertain and tail != 1:
            variances = self._variances_under(alpha)
            of_factors = mack.factor_variances(projection.triangle.values, pattern.used, variances, alpha)
            fitted = (
                mack.at_the_tail(pattern.factors, tail, variances),
                mack.at_the_tail(pattern.factors, tail, of_factors),
            )
        return (
            fitted[0] if choice.sigma is None else choice.sigma**2,
            fitted[1] if choice.standard_error is None else choice.standard_error**2,
        )

    @cached_property
    def _before_the_first_age(self) -> Floats:
        """The variance that an origin younger than the first age has yet to meet on its way there.

        No ratio measures it, so its losses are taken to arrive with the dispersion of the first step's.
        """
        projection, triangle = self.projection, self.projection.triangle
        young = (np.array(triangle.latest_ages) < triangle.ages[0]) & (triangle.latest > 0)
        first = projection.pattern.factors[0]
        if not (young.any() and first > 1):
            return np.zeros(len(young))
        dispersion = projection.variances[0] / (first * (first - 1))
        relative = dispersion * np.maximum(divide(1, triangle.latest) - divide(1, self.start[0]), 0)
        return np.where(young, relative * (projection.ultimate * self.shares) ** 2, 0.0)

    @cached_property
    def beyond_the_ratios(self) -> tuple[Floats, Floats]:
        """What the triangle's own steps leave out, by origin: an independent variance, and an error that all share."""
        process, parameter = self.tail_variances
        if process == parameter == 0:
            return self._before_the_first_age, np.zeros(len(self.shares))
        at_last = divide(self.projection.ultimate, self.projection.tail.factor)
        in_tail = process * np.abs(at_last) ** (2 - self.alpha[-1]) * self.shares**2
        return self._before_the_first_age + in_tail, np.sqrt(parameter) * at_last * self.shares

    @property
    def scale(self) -> Floats:
        """What takes an amount at the last age to its ultimate; undefined under a fitted tail too large to square."""
        tail = self.projection.tail.factor
        return self.shares * (tail if abs(tail) < 1e50 else np.nan)

    @property
    def _model(self) -> tuple[Any, ...]:
        values, pattern = self.projection.triangle.values, self.projection.pattern
        return values, pattern.factors, pattern.used, self.variances, self.start, self.alpha, self.scale

    @cached_property
    def to_ultimate(self) -> mack.MackErrors:
        return _widened(mack.standard_errors(*self._model), *self.beyond_the_ratios)

    @cached_property
    def one_year(self) -> mack.MackErrors | None:
        """None where ages are more than a year apart. A year tells nothing of the tail, which only scales it."""
        ages = np.array(self.projection.triangle.ages)
        if np.diff(ages).max() > 12:
            return None
        reached = np.searchsorted(ages, ages[self.start[1]] + 12, side="right") - 1
        young = np.array(self.projection.triangle.latest_ages) + 12 < ages[1]  # they will not finish the first step
        errors = mack.one_year_errors(*self._model, np.where(young, 0, reached))  # type: ignore[call-arg]
        return _widened(errors, self._before_the_first_age, np.zeros(len(reached)))


def _widened(errors: mack.MackErrors, independent: Floats, shared: Floats) -> mack.MackErrors:
    if not (independent.any() or shared.any()):
        return errors
    total = errors.total**2 + independent.sum() + shared.sum() ** 2
    return mack.MackErrors(np.sqrt(errors.by_origin**2 + independent + shared**2), np.sqrt(total))
