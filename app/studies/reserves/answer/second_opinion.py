"""The calibrated range beside the answer: what it says of the carried reserve, and where it disputes the verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import isnan
from typing import Any

from app.exhibits.formats import show
from app.exhibits.model import KeyFigure
from app.findings import Finding
from app.studies.reserves.answer.wording import amount_in_words, finding_on
from app.studies.reserves.position import Position, Review
from app.wording import capital, listed


@dataclass(frozen=True)
class SecondOpinion:
    """The calibrated method's reserve on one basis, and its 90% range."""

    position: Position
    reserve: float
    low: float
    high: float
    chance: float | None  # that the carried reserve is enough

    @property
    def exhibit(self) -> str:
        return f"{self.position.basis}_calibrated_range"

    def holds(self, reserve: float) -> bool:
        return self.low - 1e-6 <= reserve <= self.high + 1e-6

    @property
    def objection(self) -> str | None:
        """How it contradicts the indication, to stand in a sentence."""
        position, indicated, carried = self.position, self.position.indicated_reserve, self.position.carried_reserve
        if indicated is None or isnan(indicated):
            return None
        if not self.holds(indicated):
            return f"the indication is {'above' if indicated > self.high else 'below'} the calibrated range"
        if carried is None or isnan(carried):
            return None
        if position.is_adequate(carried - indicated):
            return None if self.holds(carried) else "the carried reserve is outside the calibrated range"
        opposed = (carried - indicated) * (carried - self.reserve) < 0
        if opposed and not position.is_adequate(carried - self.reserve):
            return "the calibrated method points the other way"
        return None

    def key_figures(self) -> Iterator[KeyFigure]:
        basis, source = capital(self.position.basis), self.exhibit
        for end, value, row, side in (("from", self.low, "p5", "less"), ("to", self.high, "p95", "more")):
            note = f"1 chance in 20 of {side}"
            yield KeyFigure(
                label=f"{basis} 90% range, {end}", value=value, note=note, formula=f"[{source}!reserve@{row}]"
            )
        if self.chance is not None:
            label, formula = f"{basis} carried falls at", f"[{source}!level@carried]"
            note = "the chance it is enough"
            yield KeyFigure(label=label, value=self.chance, format="percent:0", note=note, formula=formula)


def second_opinions(review: Review, summary: Mapping[str, Any]) -> dict[str, SecondOpinion]:
    """By basis. None for a part-earned origin, since the range is of whole periods and the indication is not."""
    found: dict[str, SecondOpinion] = {}
    for position in review.headline_positions:
        middle, low, high = (summary.get(f"{position.basis}_calibrated_reserve{end}") for end in ("", "_p5", "_p95"))
        if middle is not None and low is not None and high is not None and high > low and position.earned.min() == 1:
            chance = summary.get(f"{position.basis}_carried_percentile")
            found[position.basis] = SecondOpinion(position, middle, low, high, chance)
    return found


def range_caveats(opinions: Mapping[str, SecondOpinion]) -> list[str]:
    if not opinions:
        return []
    estimates = [f"{amount_in_words(each.position.book, each.reserve)} {basis}" for basis, each in opinions.items()]
    said = [
        f"The reserve's 90% range is the calibrated method's, a second opinion that takes no selections and estimates "
        f"{listed(estimates)}. It was back-tested on annual, net US liability triangles, and on nothing else."
    ]
    for basis, each in opinions.items():
        carried, indicated = each.position.carried_reserve, each.position.indicated_reserve
        if carried is None or indicated is None or isnan(carried - indicated):
            continue
        if each.holds(carried) and not each.position.is_adequate(carried - indicated):
            could = "be enough" if carried < indicated else "fall short"
            said.append(f"The carried {basis} reserve is inside the range, so it could yet {could}.")
    return said


def objections(opinions: Mapping[str, SecondOpinion]) -> Iterator[Finding]:
    for basis, each in opinions.items():
        if each.objection:
            book, indicated = each.position.book, show(each.position.indicated_reserve)
            message = (
                f"On a {basis} basis {each.objection}. The indicated reserve is {indicated}; the calibrated one is "
                f"{show(each.reserve)}, with a 90% range of {show(each.low)} to {show(each.high)}."
            )
            remedy = "Compare the methods origin by origin, and consider giving the calibrated one a weight."
            yield finding_on(book, "warning", "calibrated-disagrees", message, remedy, exhibit=f"{basis}_methods")
