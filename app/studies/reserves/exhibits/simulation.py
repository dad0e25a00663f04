"""The paid bootstrap on the review's basis, and whether it can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.cache import remembered
from app.engines.reserving import bootstrap
from app.engines.reserving.triangles import Floats, Mask, divide, latest, latest_index
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.exhibits.factors import step_titles
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Projection
from app.studies.reserves.uncertainty import Uncertainty
from app.wording import listed

QUICK_CELLS = 3_000_000  # cells times draws, up to which the bootstrap runs unasked


@dataclass(frozen=True, eq=False)
class Simulated:
    """The simulated unpaid by origin, with the total last. The draws are kept, thinned, as quantiles."""

    mean: Floats
    error: Floats
    quantiles: Floats  # over (thousandth, origin)
    collapsed: float


def simulate(position: Position, findings: list[Finding]) -> Simulated | None:
    """None where it is not run. What there is to say of it is added to `findings`."""
    projection, settings = position.projections.get("paid"), position.assumptions.ranges
    if projection is None or settings.bootstrap == "never":
        return None
    simulated = None
    if settings.bootstrap == "when_quick" and projection.triangle.values.size * settings.draws > QUICK_CELLS:
        why = "it would be slow on a triangle of this size, and the assumptions do not ask for it always"
    else:
        why = "the triangle has an undefined factor, or too few increments"
        values, terms = _to_resample(position.uncertainty["paid"])
        simulated = _simulate(values, projection.pattern.kept, terms, settings.draws, settings.seed)
    if simulated:
        findings += _instability(position, projection, simulated)
    else:
        message = f"The {position.basis} bootstrap was not run: {why}."
        findings.append(finding_on(position.book, "info", "no-bootstrap", message, exhibit=f"{position.basis}_range"))
    return simulated


def _to_resample(model: Uncertainty) -> tuple[Floats, Floats]:
    """The triangle, and by origin the terms that turn a draw of its last age into unpaid on the review's basis.

    Off cycle the history is resampled, with a new origin at its first age, and each draw is scaled to today's ultimate.
    """
    projection, triangle = model.projection, model.projection.triangle
    values, scale = triangle.values, model.scale
    if triangle.off_cycle:
        values = values.copy()
        values[:, 0] = np.where(np.isnan(latest(values)), model.start[0], values[:, 0])
        then = latest(values) * projection.to_ultimate[latest_index(values)]
        scale = scale * np.nan_to_num(divide(projection.ultimate, then), nan=1.0)
    return values, np.array([scale, triangle.latest, *model.beyond_the_ratios])


@remembered
def _simulate(triangle: Floats, used: Mask, terms: Floats, draws: int, seed: int) -> Simulated | None:
    run = bootstrap.simulate(triangle, used, draws, seed)
    if run is None:
        return None
    scale, paid, variance, shared = terms
    unpaid = run.remaining * scale + (latest(triangle) * scale - paid)
    if variance.any() or shared.any():
        normal = np.random.default_rng([seed, 1]).standard_normal
        unpaid += normal(unpaid.shape) * np.sqrt(variance) + normal((draws, 1)) * shared
    if not np.isfinite(unpaid).all():
        return None
    ordered = np.sort(np.vstack([unpaid.T, unpaid.sum(axis=1)]), axis=1)
    thousandths = np.rint(np.linspace(0, draws - 1, 1001)).astype(int)
    return Simulated(ordered.mean(axis=1), ordered.std(axis=1, ddof=1), ordered[:, thousandths].T, run.collapsed)


def _instability(position: Position, projection: Projection, simulated: Simulated) -> Iterator[Finding]:
    quartiles, error = simulated.quantiles[[250, 750], -1], float(simulated.error[-1])
    signs = {
        f"in {simulated.collapsed:.1%} of the draws a factor's opening amounts sum to zero or less": simulated.collapsed
        >= 0.01,
        "a few extreme draws make most of its standard error": error > 1.5 * np.ptp(quartiles) / 1.349 + 1e-6,
        "its standard error exceeds its mean": error > abs(simulated.mean[-1]) + 1e-6,
    }
    if seen := [sign for sign, holds in signs.items() if holds]:
        message = f"The {position.basis} paid triangle is too erratic for a stable bootstrap: {listed(seen)}."
        falls = [step for step, f in zip(step_titles(projection), projection.pattern.factors, strict=True) if f < 1]
        message += f" Payments fall at {listed(falls)} months." if falls else ""
        remedy = "The answer and its range do not use it. Excluding the ratios that are out of line may steady it."
        exhibit = f"{position.basis}_bootstrap"
        yield finding_on(position.book, "info", "unstable-bootstrap", message, remedy, exhibit=exhibit)
