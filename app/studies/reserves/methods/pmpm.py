"""The PMPM method. Its workings are among the exhibits of the claim reserve."""

from app.engines.reserving.triangles import Floats
from app.studies.reserves.health.costs import costs_of
from app.studies.reserves.position import Method, Position


def _estimate(position: Position) -> Floats | None:
    costs = costs_of(position)
    return costs.ultimate if costs else None


METHODS = [
    Method(
        "pmpm",
        "PMPM for recent months",
        "",
        "a monthly triangle of paid claims, and members",
        _estimate,
        "{basis}_pmpm!ultimate",
        order=15,
        on_basis=True,
    )
]
