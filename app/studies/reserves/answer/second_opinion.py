"""The benchmark as a second opinion: where its own estimate and range dispute the verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from app.exhibits.formats import show
from app.exhibits.model import KeyFigure
from app.findings import Finding
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.position import Position, Review
from app.wording import capital


@dataclass(frozen=True)
class SecondOpinion:
    """The benchmark's reserve on one basis, and the 90% range about it."""

    position: Position
    reserve: float
    low: float
    high: float
    chance: float | None  # that the carried reserve is enough, were the benchmark right

    @property
    def exhibit(self) -> str:
        return f"{self.position.basis}_calibrated_range"

    def holds(self, reserve: float) -> bool:
        return self.low - 1e-6 <= reserve <= self.high + 1e-6

    @property
    def objection(self) -> str | None:
        """How it contradicts the indication, to stand in a sentence."""
        answer = replace(answer_of(self.position), benchmark=self.reserve)
        if answer.indicated is None:
            return None
        if not self.holds(answer.indicated):
            return f"the indication is {'above' if answer.indicated > self.high else 'below'} the benchmark's range"
        if answer.carried is None:
            return None
        if answer.standing == "adequate" and not self.holds(answer.carried):
            return "the carried reserve is outside the benchmark's range"
        both_adequate = answer.standing == "adequate" and self.position.is_adequate(answer.carried - self.reserve)
        if answer.benchmark_is_opposed and not both_adequate:
            return "the benchmark points the other way"
        return None

    def key_figures(self) -> Iterator[KeyFigure]:
        """The benchmark's own range, which is not the answer's."""
        name, source = f"{capital(self.position.basis)} benchmark", self.exhibit
        for level, value in ((5, self.low), (95, self.high)):
            yield KeyFigure(label=f"{name}, {level}th percentile", value=value, formula=f"[{source}!reserve@p{level}]")
        if self.chance is not None:
            label, formula = f"{name}'s chance that carried is enough", f"[{source}!level@carried]"
            yield KeyFigure(label=label, value=self.chance, format="percent:0", formula=formula)


def second_opinions(review: Review, summary: Mapping[str, Any]) -> dict[str, SecondOpinion]:
    """The opinions by basis. There is none on a book of a kind on which the benchmark is untested."""
    found: dict[str, SecondOpinion] = {}
    for position in review.headline_positions:
        middle, low, high = (summary.get(f"{position.basis}_calibrated_reserve{end}") for end in ("", "_p5", "_p95"))
        is_tested = not answer_of(position).own_spread
        if middle is not None and low is not None and high is not None and high > low and is_tested:
            chance = summary.get(f"{position.basis}_carried_percentile")
            found[position.basis] = SecondOpinion(position, middle, low, high, chance)
    return found


def objections(opinions: Mapping[str, SecondOpinion]) -> Iterator[Finding]:
    for basis, each in opinions.items():
        if each.objection:
            book, indicated = each.position.book, show(each.position.indicated_reserve)
            message = (
                f"On a {basis} basis {each.objection}. The indicated reserve is {indicated}; the benchmark is "
                f"{show(each.reserve)}, and its own 5th to 95th percentiles are {show(each.low)} to {show(each.high)}."
            )
            remedy = "Compare the methods origin by origin, and consider the benchmark's weight."
            yield finding_on(book, "warning", "calibrated-disagrees", message, remedy, exhibit=f"{basis}_methods")
