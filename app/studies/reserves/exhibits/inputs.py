"""What the optional inputs add beside the methods: the components, and a word on any input that nothing could use."""

from collections.abc import Iterator

from app.exhibits.build import Part
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.exhibits.selection import methods_run
from app.studies.reserves.inputs.components import components
from app.studies.reserves.position import Position, Review

_USED_BY = {
    "rate_changes": ("rate changes", "expected"),
    "loss_changes": ("changes in law", "expected"),
    "loss_trend": ("loss trend", "expected"),
    "paid_benchmark": ("paid benchmark pattern", "paid"),
    "incurred_benchmark": ("incurred benchmark pattern", "incurred"),
    "inflation": ("inflation", "inflation_paid"),
    "large_losses": ("large losses", "large_incurred", "large_paid"),
}


def inputs(review: Review) -> Part:
    idle = [finding for position in review.positions.values() for finding in _idle(review, position)]
    return Part(findings=idle).add(components(review))


def _idle(review: Review, position: Position) -> Iterator[Finding]:
    for name, (words, *keys) in _USED_BY.items():
        if getattr(position.choices, name) and (needs := _needs(review, position, keys)):
            message = f"Nothing uses the {position.basis} {words}: that needs {needs}."
            remedy, field = "Add that, or remove the input.", f"{position.basis}.{name}"
            yield finding_on(position.book, "warning", "selection-unused", message, remedy, field=field)


def _needs(review: Review, position: Position, keys: list[str]) -> str | None:
    method = position.methods[keys[0]]
    if all(position.estimate(key) is None for key in keys):
        return method.needs
    shown = [each.workings for each in methods_run(position, position in review.headline_positions)]
    return "a weight on a method that takes it" if method.workings and method.workings not in shown else None
