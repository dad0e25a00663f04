"""What each selection is worth: the indicated reserve, less what it would be with that one selection taken back."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from app.findings import InputError
from app.studies.assumptions import with_changes
from app.studies.reserves.analysis import position_of
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.exhibits.factors import age_label, exclusion_title, tail_label
from app.studies.reserves.methods.expected import exposure_of
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Projection, Rule
from app.studies.reserves.selections.fields import STARTING_WEIGHTS, BasisChoices
from app.studies.reserves.selections.rules import latest_title
from app.studies.reserves.selections.workbench import Figure
from app.wording import capital

# A selection's label, and the dotted paths that are cleared to take it back.
Reversal = tuple[str, list[str]]
# Each selection costs one working of the book, so a large book has fewer worked out.
_MOST_CELLS, _FEWEST = 1_000_000, 25


class Worth(BaseModel):
    basis: Basis
    amounts: dict[str, Figure] = Field(
        description="By the selection's label: what it adds to the reserve. Null if either reserve is undefined."
    )
    not_worked_out: list[str] = Field(description="The labels left out to save time, on a large book.")


def of_factors(position: Position, title: str, projection: Projection) -> Worth:
    """Of one triangle's average, tail, choices by age and exclusions."""
    return _worth(position, list(_factor_reversals(title, projection)))


def of_methods(position: Position) -> Worth:
    """Of one basis's weights, rules, settings and overrides."""
    return _worth(position, list(_method_reversals(position)))


def _worth(position: Position, reversals: list[Reversal]) -> Worth:
    book, given = position.book, position.assumptions.model_dump(mode="json")
    most = max(_FEWEST, _MOST_CELLS // (len(book.origins) * len(book.ages)))
    amounts = {
        label: _total(position) - _total_without(position, with_changes(given, dict.fromkeys(paths)))
        for label, paths in reversals[:most]
    }
    return Worth(basis=position.basis, amounts=amounts, not_worked_out=[label for label, _ in reversals[most:]])


def _total(position: Position | None) -> float:
    """The selected ultimate. No selection moves what is paid, so the reserve moves as this does."""
    return np.nan if position is None or position.selected is None else float(position.selected.sum())


def _total_without(position: Position, given: dict[str, Any]) -> float:
    try:
        return _total(position_of(position.book, position.basis, position.assumptions.model_validate(given)))
    except InputError:
        return np.nan


def _factor_reversals(title: str, projection: Projection) -> Iterator[Reversal]:
    choices, path = projection.choices, projection.path
    if Rule.of(choices) != Rule.of(type(choices)()) or choices.reason:
        yield f"{title}: average", [f"{path}.{name}" for name in Rule._fields]
    if choices.tail.method != "carried" or choices.tail.reason:
        yield tail_label(title, projection), [f"{path}.tail"]
    if projection.benchmark:
        yield f"{title}: benchmark pattern", [f"{path}_benchmark"]
    for at, age in enumerate(projection.triangle.ages[:-1]):
        if age in choices.ages:
            yield age_label(title, projection, at), [f"{path}.ages.{age}"]
    for name in ("excluded_diagonals", "excluded_ratios"):
        for at, exclusion in enumerate(getattr(choices, name)):
            yield f"{title}: {exclusion_title(exclusion)}", [f"{path}.{name}.{at}"]


def _method_reversals(position: Position) -> Iterator[Reversal]:
    choices, basis, name = position.choices, position.basis, capital(position.basis)
    exposure = exposure_of(position)
    ratio = f"{name} expected {exposure.ratio_title.lower()}" if exposure else None
    if choices.weights != STARTING_WEIGHTS:
        yield f"{name} weights", [f"{basis}.weights"]
    for count in choices.latest:
        yield f"{name} weights, {latest_title(count)}", [f"{basis}.latest.{count}"]
    settings = {
        "expected_loss_ratio": ratio,
        "loss_trend": exposure and f"{name} loss trend",
        "cape_cod_trend": exposure and f"{name} Cape Cod trend",
        "cape_cod_decay": exposure and f"{name} Cape Cod decay",
    }
    for setting, label in settings.items():
        if label and getattr(choices, setting) != BasisChoices.model_fields[setting].default:
            yield label, [f"{basis}.{setting}"]
    labels = {"weights": f"{name} weights", "ultimate": f"{name} ultimate", "expected_loss_ratio": ratio}
    for origin in reversed(position.book.origins):
        for setting, label in labels.items():
            if label and getattr(choices.of_origin(origin), setting) is not None:
                yield f"{label}, {origin}", [f"{basis}.origins.{origin}.{setting}"]
