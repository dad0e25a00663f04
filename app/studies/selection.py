"""The assumptions that hold selections. `Selectable` shows one in an exhibit and lists it in the result."""

from collections.abc import Collection
from typing import Annotated

from pydantic import Field

from app.exhibits.build import Selectable
from app.findings import InputError
from app.studies.kind import AssumptionGroup

Reason = Annotated[str, Field(max_length=2000, title="Reason", description="Why; it is printed in the report.")]


class Selected(AssumptionGroup):
    """Figures typed over computed ones, with their reason. A kind restates `typed` with its own title and bounds."""

    typed: dict[str, float] = Field(default={})
    reason: Reason = ""

    def over(self, path: str, key: object, computed: float | None, formula: str, format: str) -> Selectable:
        """The cell for a computed figure and whatever is typed over it. `path` is this group's own."""
        return Selectable(computed, formula, f"{path}.typed.{key}", self.typed.get(str(key)), self.reason, format)

    def refuse_unknown(self, path: str, keys: Collection[str]) -> None:
        for key in self.typed:
            if key not in keys:
                message = f"There is no figure “{key[:60]}” to select."
                remedy = f"Remove it, or name one such as “{next(iter(keys), '')}”."
                raise InputError.of("unknown-selection", message, remedy, field=f"{path}.typed")
