"""Curves through (average link ratio − 1), by unweighted least squares on the link's earlier report x."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

Form = Literal[
    "inverse_polynomial", "log_polynomial", "linear_inverse_square", "exponential_inverse", "power", "exponential"
]
LETTERS = "abcdefghi"
POLYNOMIALS = ("inverse_polynomial", "log_polynomial")
# The forms a·exp(b·g(x)), by their g.
_EXPONENTS: dict[str, Callable[[float], float]] = {
    "exponential_inverse": lambda x: 1 / x,
    "power": math.log,
    "exponential": float,
}
_WORST_CONDITION = 1e10
_STEEPEST = 60  # the most that b·g(x) may vary over the points


class FitError(Exception):
    """Its text says why, as the end of a sentence."""


@dataclass(frozen=True)
class Curve:
    form: Form
    degree: int = 0  # of the polynomial forms

    @property
    def letters(self) -> str:
        """The coefficients' names."""
        return LETTERS[: self.degree + 1 if self.form in POLYNOMIALS else 3 if self.is_linear else 2]

    @property
    def is_linear(self) -> bool:
        """In its coefficients."""
        return self.form not in _EXPONENTS

    def terms(self, x: float) -> list[float]:
        if self.form == "linear_inverse_square":
            return [1.0, x, 1 / x**2]
        base = 1 / x if self.form == "inverse_polynomial" else math.log(x)
        return [base**power for power in range(self.degree + 1)]

    def at(self, x: float, coefficients: Sequence[float]) -> float:
        if self.is_linear:
            return math.fsum(each * term for each, term in zip(coefficients, self.terms(x), strict=True))
        a, b = coefficients
        return a * math.exp(b * _EXPONENTS[self.form](x))


@lru_cache(maxsize=256)
def weights(curve: Curve, points: int) -> tuple[tuple[float, ...], ...]:
    """(XᵀX)⁻¹Xᵀ for x = 1, 2, …: each coefficient of a linear form is the sum of its weights times the points."""
    design = np.array([curve.terms(x) for x in range(1, points + 1)])
    if points < len(curve.letters):
        raise FitError(f"it has {len(curve.letters)} coefficients and only {points} points")
    if np.linalg.cond(design) > _WORST_CONDITION:
        raise FitError("its terms are too nearly alike over these reports to be told apart")
    return tuple(map(tuple, np.linalg.pinv(design).tolist()))


def fit(curve: Curve, points: Sequence[float]) -> tuple[float, ...]:
    """The coefficients, for points at x = 1, 2, …"""
    if not curve.is_linear:
        return fit_exponential(curve.form, tuple(points))
    rows = weights(curve, len(points))
    return tuple(math.fsum(weight * y for weight, y in zip(row, points, strict=True)) for row in rows)


@lru_cache(maxsize=256)
def fit_exponential(form: str, points: tuple[float, ...]) -> tuple[float, float]:
    """On the points themselves, not their logarithms. Given b, a is linear, so only b is searched for."""
    if len(points) < 2:
        raise FitError("it has 2 coefficients and only 1 point")
    if not any(points):
        return 0.0, 0.0
    y = np.array(points)
    g = np.array([_EXPONENTS[form](x) for x in range(1, len(points) + 1)])
    trials = np.linspace(-_STEEPEST, _STEEPEST, 481) / np.ptp(g)
    shapes = np.exp(np.outer(trials, g - g.mean()))
    explained = (shapes @ y) ** 2 / (shapes**2).sum(axis=1)
    best = int(explained.argmax())
    if max(explained[0], explained[-1]) >= explained[best] * (1 - 1e-12):
        raise FitError("the fit keeps improving as the curve steepens, so it has no best coefficients")
    low, high = trials[best - 1], trials[best + 1]
    for _ in range(50):
        b = (low + high) / 2
        shape = np.exp(b * g)
        a = shape @ y / (shape @ shape)
        falling = a * ((y - a * shape) @ (g * shape)) > 0  # the sum of squares, as b rises
        low, high = (b, high) if falling else (low, b)
    return float(a), float(b)
