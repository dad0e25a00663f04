"""One selection, made on several lines at once."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from app.studies.company.assumptions import Line
from app.studies.company.suggestions import cleared
from app.studies.kind import AssumptionGroup
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.projection import Rule
from app.studies.reserves.selections.fields import TAIL_TITLES, Averaging, BasisChoices, TailChoice, Weights
from app.studies.reserves.selections.suggested import suggest
from app.wording import listed


class LinesSelection(AssumptionGroup):
    """What is left out stays as each line has it."""

    lines: list[Line] | None = Field(default=None, min_length=1, description="Left out, every line in the total.")
    bases: list[Literal["net", "gross"]] = Field(default=["net", "gross"], min_length=1)
    triangles: list[Literal["paid", "incurred"]] = Field(default=["paid", "incurred"], min_length=1)
    rule: Averaging | None = Field(default=None, description="The average at every age. Typed factors stay.")
    tail: TailChoice | None = None
    weights: Weights | None = Field(default=None, description="For every origin. Typed ultimates stay.")
    suggested: bool = Field(default=False, description="First replaces all selections with the suggested ones.")

    @model_validator(mode="after")
    def _selects_something(self) -> Self:
        if not (self.rule or self.tail or self.weights is not None or self.suggested):
            raise ValueError("Give an average, a tail, weights or the suggested selections")
        if self.weights is not None and not sum(self.weights.values()):
            raise ValueError("At least one method needs a weight above zero")
        return self

    @property
    def title(self) -> str:
        """What is selected, to follow "Selected"."""
        parts = [
            self.suggested and "what is suggested",
            self.rule and f"the average “{Rule.of(self.rule).title}”",
            self.tail and f"the tail “{TAIL_TITLES[self.tail.method]}”",
            self.weights and "the methods' weights",
        ]
        return listed(filter(None, parts))

    def applied(self, book: Book, assumptions: ReserveAssumptions, reason: str) -> ReserveAssumptions:
        """A line's assumptions with the selection made, on the bases that its book has."""
        if self.suggested:
            assumptions = suggest(book, cleared(assumptions))
        held = [b for b in self.bases if any(book.triangle(f"{b}_{m}") is not None for m in ("paid", "incurred"))]
        return assumptions.model_copy(update={each: self._on(assumptions.of_basis(each), reason) for each in held})

    def _on(self, choices: BasisChoices, reason: str) -> BasisChoices:
        changes: dict[str, Any] = {}
        for name in self.triangles:
            development, own = getattr(choices, name), {}
            if self.rule:
                typed = {age: each for age, each in development.ages.items() if each.factor is not None}
                own = self.rule.model_dump() | {"ages": typed, "reason": reason}
            if self.tail:
                own["tail"] = self.tail.model_copy(update={"reason": reason or self.tail.reason})
            changes[name] = development.model_copy(update=own)
        if self.weights:
            origins = {
                origin: each.model_copy(update={"weights": None})
                for origin, each in choices.origins.items()
                if each.ultimate is not None or each.expected_loss_ratio is not None
            }
            changes |= {"weights": self.weights, "latest": {}, "origins": origins, "reason": reason}
        return choices.model_copy(update=changes)
