"""An average amount per reported claim, developed."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.triangles import Floats, divide
from app.studies.reserves.data.book import Book
from app.studies.reserves.projection import Projection, Tail, Triangle
from app.studies.reserves.selections.fields import Development
from app.studies.reserves.selections.patterns import project


@dataclass(frozen=True, eq=False)
class PerClaim:
    triangle: Triangle
    projection: Projection  # from the first age, for an origin that is younger
    young: Floats  # what takes such an origin there: its losses' growth over its claims'. 1 for the others

    @property
    def ultimate(self) -> Floats:
        return self.projection.ultimate * self.young


def develop_average(
    book: Book, triangle: Triangle, choices: Development, path: str, losses: Projection, claims: Projection
) -> PerClaim:
    """Claims are taken as all reported by the last age, so the whole of the losses' tail falls on the average."""
    projection, first = project(book, triangle.as_ratio(), choices, path, Tail(losses.tail.factor)), triangle.ages[0]
    growth = (
        divide(each.origin_factors, each.to_ultimate[each.triangle.ages.index(first)])
        if first in each.triangle.ages
        else np.nan
        for each in (losses, claims)
    )
    return PerClaim(triangle, projection, np.where(np.array(triangle.latest_ages) < first, divide(*growth), 1.0))
