"""Clark, Munich and Berquist-Sherman, through `chainladder`, which is imported on first use.

Triangles must be regular: origins and ages one period apart, ending on one diagonal. The library reads a zero as a
missing cell. Whatever it cannot compute comes back as NaN.
"""

import threading
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from app.cache import remembered
from app.engines.reserving.triangles import Floats

MOST_ORIGINS = 200  # periods are passed as years, and the library's calendar ends in 2261
_FIRST_YEAR = 2000
_LOCK = threading.Lock()  # the filter on warnings is shared by all threads


def _through(work: Callable[[Any, Any], Any], shape: tuple[int, ...], **columns: Floats) -> Floats:
    """Calls `work` with the library and the columns as its triangle."""
    with _LOCK, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        import chainladder
        import pandas as pd

        size, width = next(iter(columns.values())).shape
        origin, lag = np.nonzero(np.add.outer(range(size), range(width)) < size)
        frame = pd.DataFrame({name: values[origin, lag] for name, values in columns.items()})
        frame["origin"], frame["valuation"] = origin + _FIRST_YEAR, origin + lag + _FIRST_YEAR
        try:
            triangle = chainladder.Triangle(frame, "origin", "valuation", list(columns), cumulative=True)
            regular = triangle[triangle.development <= 12 * width].set_backend("numpy")
            answer = np.asarray(work(chainladder, regular), dtype=float).reshape(shape)
        except (ValueError, IndexError, KeyError, AttributeError, TypeError, ArithmeticError):
            return np.full(shape, np.nan)  # sparse triangles fail deep inside the library, in any of these ways
    return np.where(np.isfinite(answer), answer, np.nan)


@remembered
def clark_factors(triangle: Floats, curve: str) -> Floats:
    """The age-to-age factors of a growth curve fitted by maximum likelihood (Clark, CAS Forum, Fall 2003)."""

    def work(library: Any, given: Any) -> Any:
        return library.ClarkLDF(growth=curve).fit(given).ldf_.values

    return _through(work, (triangle.shape[1] - 1,), amount=triangle)


@remembered
def munich(paid: Floats, incurred: Floats) -> Floats:
    """Paid, then incurred, at the last age, by origin (Quarg and Mack, 2004)."""

    def work(library: Any, given: Any) -> Any:
        developed = library.Development(sigma_interpolation="mack").fit_transform(given)
        adjusted = library.MunichAdjustment(paid_to_incurred=("paid", "incurred")).fit_transform(developed)
        ultimate = library.Chainladder().fit(adjusted).ultimate_
        return [ultimate[name].values for name in ("paid", "incurred")]

    return _through(work, (2, len(paid)), paid=paid, incurred=incurred)


@remembered
def berquist_sherman(paid: Floats, incurred: Floats, reported: Floats, closed: Floats, trend: float) -> Floats:
    """Paid restated to the latest closing rates, then incurred restated to the latest case adequacy (1977).

    `trend` is the change in average case reserves from one period to the next. The triangles must be square.
    """

    def work(library: Any, given: Any) -> Any:
        adjusted = library.BerquistSherman("paid", "incurred", "reported", "closed", trend).fit_transform(given)
        return [adjusted[name].values for name in ("paid", "incurred")]

    return _through(work, (2, *paid.shape), paid=paid, incurred=incurred, reported=reported, closed=closed)
