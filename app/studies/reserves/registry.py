"""The methods that can be given a weight. A module in `methods/` adds its own by listing them in `METHODS`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from app.engines.reserving.triangles import Floats
from app.resources import modules_of

if TYPE_CHECKING:
    from app.exhibits.build import Part
    from app.studies.reserves.analysis import Position


@dataclass(frozen=True)
class Method:
    key: str  # its name among the weights
    family: str  # such as "Bornhuetter-Ferguson"
    variant: str  # such as "Paid"; may be empty
    needs: str  # what the data must hold, to follow "needs"
    estimate: Callable[["Position"], Floats | None]  # whole-period ultimates by origin; None if the data lacks that
    cell: str  # "exhibit!column" that shows them, with {basis} for the basis
    workings: Callable[["Position"], "Part"] | None = None  # makes that exhibit; methods may share one
    on_request: bool = False  # too slow to run unless it has a weight or is in `also_run`
    order: int = 100

    @property
    def title(self) -> str:
        return f"{self.family}, {self.variant.lower()}" if self.variant else self.family


@cache
def methods() -> dict[str, Method]:
    found = [each for module in modules_of("app.studies.reserves.methods") for each in getattr(module, "METHODS", ())]
    return {method.key: method for method in sorted(found, key=lambda method: method.order)}
