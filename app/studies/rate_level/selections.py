"""The values that the actuary may override: what each is called, and where its selection is kept.

A tail, the frequency trend, a curve's coefficients and the retrospective development factors each have an assumption
of their own. Any other selection is kept under `selections`, and every reason under `reasons`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from app.engines.rate_level.curves import LETTERS
from app.findings import InputError
from app.studies.rate_level.assumptions import RateLevelAssumptions
from app.studies.rate_level.names import by_key, link_name, title, words


@dataclass(frozen=True)
class Sort:
    """In its texts, {name} is the component, measure or group, and {at} the report, year or letter."""

    heading: str
    label: str
    together: str  # several of them at once
    format: str = "factor:4"
    least: float = 0.01
    most: float = 100


SORTS = {
    "tail": Sort("Tails", "{Name} tail", "{Name} tail"),
    "coefficient": Sort("Curve", "{Name} curve, {at}", "{Name} curve", "factor:6", -1e6, 1e6),
    "factor": Sort("Development factors", "{Name} factor, {link}", "{Name} factors"),
    "average": Sort("Average link ratios", "{Name} average, {link}", "{Name} averages"),
    "on_level": Sort("On-level factors", "{Name} on-level factor, {at}", "{Name} on-level factors"),
    "ultimate": Sort("Ultimate losses", "{Name} ultimate, {at}", "{Name} ultimates", "amount", 0, 1e15),
    "frequency_trend": Sort("Trends", "Annual frequency trend", "Annual frequency trend", least=0.5, most=2),
    "severity_trend": Sort("Trends", "{Name} severity trend, b", "{Name} severity trend", "factor:6", 0.5, 2),
    "severity_level": Sort("Trends", "{Name} severity level, a", "{Name} severity level", least=0.001),
    "trended_loss_ratio": Sort(
        "Loss ratios", "{Name} trended loss ratio", "{Name} trended loss ratio", least=0, most=10
    ),
    "collectible_ratio": Sort("Collectible premium", "Proposed collectible ratio, {name}", "Collectible ratios"),
    "retro": Sort(
        "Retrospective rating", "Retrospective development factor {name}", "Retrospective development", least=0, most=1
    ),
}
BY_MEASURE = ("coefficient", "factor", "average")  # the sorts whose subject is a measure, such as medical_paid


@dataclass(frozen=True)
class Override:
    value: float
    path: str  # of the assumption that holds it
    reason: str | None


def parts(key: str) -> tuple[str, str, str]:
    """A key's sort, name and place; the last two may be empty."""
    sort, name, at = [*key.split(":", 2), "", ""][:3]
    return sort, name, at


def sort_of(key: str) -> Sort:
    return SORTS[parts(key)[0]]


def label(key: str, together: bool = False) -> str:
    sort, name, at = parts(key)
    text = SORTS[sort].together if together else SORTS[sort].label
    link = link_name(int(at)) if at.isascii() and at.isdigit() and len(at) < 5 else at
    return text.format(Name=title(name), name=words(name), at=at, link=link)


def check_bounds(key: str, value: float, field: str) -> None:
    sort = sort_of(key)
    if not sort.least <= value <= sort.most:
        message = f"{label(key)} cannot be {value:,.15g}."
        remedy = f"Select a value from {sort.least:,.15g} to {sort.most:,.0f}."
        raise InputError.of("invalid-selection", message, remedy, field=field, found=value)


def overrides(given: RateLevelAssumptions) -> dict[str, Override]:
    found: dict[str, Override] = {}
    for key, value, path in _stated(given):
        if parts(key)[0] not in SORTS:
            remedy = f"A key begins with one of: {', '.join(SORTS)}."
            raise InputError.of("invalid-selection", f"“{key}” is nothing that can be selected.", remedy, field=path)
        if key in found:
            message = f"{label(key)} is selected twice: here and at {found[key].path}."
            raise InputError.of("invalid-selection", message, "Remove one of them.", field=path)
        check_bounds(key, value, path)
        found[key] = Override(value, path, given.reasons.get(key) or None)
    return found


def _stated(given: RateLevelAssumptions) -> Iterator[tuple[str, float, str]]:
    for name, (tail, path) in by_key(given.development.selected_tail, "development.selected_tail").items():
        yield f"tail:{name}", tail, path
    for measure, (choice, path) in by_key(given.development.curves, "development.curves").items():
        for at, coefficient in enumerate(choice.coefficients or ()):
            yield f"coefficient:{measure}:{LETTERS[at]}", coefficient, f"{path}.coefficients.{at}"
    if given.trend.selected_annual_frequency is not None:
        yield "frequency_trend", given.trend.selected_annual_frequency, "trend.selected_annual_frequency"
    for at, factor in enumerate(given.retro.development_factors):
        yield f"retro:{at + 1}", factor, f"retro.development_factors.{at}"
    for key, value in given.selections.items():
        yield key, value, f"selections.{key}"


def changes_for(given: RateLevelAssumptions, key: str, value: float | None, reason: str | None) -> dict[str, Any]:
    """The assumptions to set, by dotted path, to make a selection or (with no value) to withdraw one."""
    standing = overrides(given)
    changes: dict[str, Any] = {f"reasons.{key}": reason if value is not None else None}
    path = standing[key].path if key in standing else home(key)
    holder, _, place = path.rpartition(".")
    if value is None and holder.endswith((".coefficients", ".development_factors")) and place.isdigit():
        # A list can have no gap, so its other members become selections of their own.
        others = {each: own for each, own in standing.items() if own.path.rpartition(".")[0] == holder and each != key}
        return changes | {holder: None} | {f"selections.{each}": own.value for each, own in others.items()}
    return changes | {path: value}


def home(key: str) -> str:
    """The dotted path at which a new selection is kept."""
    sort, name, _ = parts(key)
    homes: Mapping[str, str] = {
        "tail": f"development.selected_tail.{name}",
        "frequency_trend": "trend.selected_annual_frequency",
    }
    return homes.get(sort, f"selections.{key}")
