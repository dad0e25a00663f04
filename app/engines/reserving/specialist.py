"""Clark, Munich and Berquist-Sherman in one call each, for triangles whose origins and ages are one period apart.

Whatever cannot be computed comes back as NaN. The methods' own modules take any ages, and give the reason.
"""

import numpy as np

from app.engines.reserving import clark
from app.engines.reserving.berquist_sherman import to_case_adequacy, to_closing_rates
from app.engines.reserving.munich import fit as fit_munich
from app.engines.reserving.triangles import Floats, divide


def clark_factors(triangle: Floats, curve: str) -> Floats:
    """The age-to-age factors of a growth curve fitted by maximum likelihood (Clark, CAS Forum, Fall 2003)."""
    ages = tuple(range(12, 12 * triangle.shape[1] + 1, 12))
    shares = clark.fit(triangle, ages, curve).share(ages)
    return divide(shares[1:], shares[:-1])


def munich(paid: Floats, incurred: Floats) -> Floats:
    """Paid, then incurred, at the last age, by origin (Quarg and Mack, 2004)."""
    both = np.array([paid, incurred], dtype=float)
    return fit_munich(both).completed(both)[..., -1]


def berquist_sherman(paid: Floats, incurred: Floats, reported: Floats, closed: Floats, trend: float) -> Floats:
    """Paid restated to the latest closing rates, then incurred restated to the latest case adequacy (1977).

    `trend` is the change in average case reserves from one period to the next.
    """
    periods = np.arange(len(paid), dtype=float)
    adequate = to_case_adequacy(paid, incurred, reported - closed, trend, periods)
    return np.array([to_closing_rates(paid, reported, closed).values, adequate.values])
