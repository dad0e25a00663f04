"""A reserve review's selections, one at a time. The reason given for a change stays with the selection it made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan
from typing import Any

from app.findings import InputError
from app.services.context import Context
from app.services.errors import NotFound
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, dataset_of
from app.services.studies.revisions import Edit
from app.studies.assumptions import with_changes
from app.studies.pricing import development
from app.studies.pricing.tables import TRIANGLE
from app.studies.reserves.analysis import analyse
from app.studies.reserves.data.lookup import chosen_book, chosen_statements
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.exhibits.factors import exclusion_title, step_titles
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Projection, Rule
from app.studies.reserves.selections import workbench
from app.studies.reserves.selections.fields import TAIL_TITLES, Averaging, ExcludedDiagonal, ExcludedRatio
from app.studies.reserves.selections.patterns import excluded_by
from app.studies.reserves.selections.prior import LastTime, last_time
from app.studies.reserves.selections.rules import latest_title
from app.studies.reserves.selections.suggested import started
from app.wording import capital, listed


def review_of(context: Context, study: StudyView) -> Review:
    if study.kind != "reserves":
        raise NotFound("Only a reserve review has factors, methods and a roll-forward.")
    assumptions = assumptions_of(study)
    book = chosen_book(dataset_of(context, study), assumptions)
    return analyse(book, started(book, assumptions))


def _last_time(context: Context, study: StudyView, review: Review) -> LastTime | None:
    if study.kind != "reserves" or not study.assumptions.get("prior"):
        return None
    given = assumptions_of(study)
    return last_time(chosen_statements(dataset_of(context, study), given.company, given.line), review.book, given)


def factor_sheet(
    context: Context, study: StudyView, triangle: str | None = None, within: tuple[slice, slice] = workbench.WHOLE
) -> workbench.FactorSheet:
    """The factors of a triangle, or of the first. `within` gives the rows and columns of ratios that are wanted."""
    review, title = _with_triangles(context, study)
    last = _last_time(context, study, review)
    sheet = workbench.factor_sheet(review, _known_triangle(review, triangle), last, within)
    return sheet.model_copy(update={"title": title, "triangles": {sheet.triangle: title}}) if title else sheet


def _with_triangles(context: Context, study: StudyView) -> tuple[Review, str | None]:
    """The review whose factors are selected. A rate indication gives one of its triangle alone, and its title."""
    if study.kind != "pricing":
        return review_of(context, study), None
    table, given = dataset_of(context, study).tables.get(TRIANGLE.name), assumptions_of(study)
    if not table or given.losses.at_ultimate:
        raise NotFound("This study develops no triangle: its ultimates or its factors are given.")
    return development.develop(table, given).review, development.TITLE


def _known_triangle(review: Review, triangle: str | None) -> str:
    names = list(workbench.projections_of(review))
    if not names:
        raise NotFound("This review has no factors to select: no origin is seen at two successive ages.")
    if triangle is not None and triangle not in names:
        raise NotFound(f"This review has no such triangle to develop. It has {', '.join(names)}.")
    return triangle or names[0]


def method_sheet(context: Context, study: StudyView, basis: Basis | None = None) -> workbench.MethodSheet:
    review = review_of(context, study)
    return workbench.method_sheet(review, position_in(review, basis), _last_time(context, study, review))


def position_in(review: Review, basis: Basis | None) -> Position:
    """The position that takes weights on this basis, or the first that does."""
    for position in review.positions.values():
        if workbench.takes_weights(position) and basis in (None, position.basis):
            return position
    raise NotFound(f"This review has no {basis or 'paid or incurred'} triangle to develop.")


@dataclass(frozen=True)
class OpenTriangle:
    """One triangle of a study that is about to be changed."""

    context: Context
    study: StudyView
    edit: Edit
    review: Review
    title: str
    projection: Projection

    @property
    def reason(self) -> str:
        return self.edit.reason or ""

    def save(self, changes: Mapping[str, Any], change: str) -> StudyView:
        """`changes` are by dotted path within the triangle's own choices."""
        own = {f"{self.projection.path}.{path}": value for path, value in changes.items()}
        given = with_changes(revisions.complete(self.study.study_kind, self.study.assumptions), own)
        return revisions.set_assumptions(self.context, self.study, given, self.edit, f"{self.title}: {change}")

    def step(self, age: int) -> str:
        steps = dict(zip(self.projection.triangle.ages, step_titles(self.projection), strict=False))
        if age not in steps and age not in self.projection.choices.ages:
            remedy = f"Choose from {listed([str(each) for each in steps], 'or')}."
            raise InputError.of("no-such-age", f"No factor starts at {age} months.", remedy, field="age")
        return steps.get(age, str(age))


def triangle_in(context: Context, study: StudyView, triangle: str) -> tuple[Review, str, Projection]:
    """A triangle's review, title and projection."""
    review, title = _with_triangles(context, study)
    usual, projection = workbench.projections_of(review)[_known_triangle(review, triangle)]
    return review, title or usual, projection


def open_triangle(context: Context, study_id: int, triangle: str, edit: Edit) -> OpenTriangle:
    study = revisions.open_for_edit(context, study_id, edit)
    return OpenTriangle(context, study, edit, *triangle_in(context, study, triangle))


def set_excluded(opened: OpenTriangle, target: ExcludedRatio | ExcludedDiagonal, excluded: bool) -> StudyView:
    """Leaves a ratio or a diagonal out of the averages, or takes it back in."""
    book, triangle = opened.review.book, opened.projection.triangle
    name = "excluded_ratios" if isinstance(target, ExcludedRatio) else "excluded_diagonals"
    covered = excluded_by(book, triangle, target)
    if excluded and not covered.any():
        message = f"The triangle does not have {exclusion_title(target)}."
        raise InputError.of("no-such-ratio", message, "Choose one that the factor sheet lists.")
    held = getattr(opened.projection.choices, name)
    same = [
        each
        for each in held
        if each.model_copy(update={"reason": ""}) == target
        or (not excluded and (excluded_by(book, triangle, each) & covered).any())
    ]
    if excluded and same and not opened.reason:
        return opened.study
    wanted = [each for each in held if each not in same] + [
        target.model_copy(update={"reason": opened.reason})
    ] * excluded
    change = f"{'excluded' if excluded else 'took back'} {exclusion_title(target)}"
    return opened.save({name: [each.model_dump() for each in wanted]}, change)


def select_average(opened: OpenTriangle, average: Averaging, age: int | None = None) -> StudyView:
    """At one age or, in place of all choices by age, at every one."""
    chosen, title = average.model_dump() | {"reason": opened.reason}, Rule.of(average).title.lower()
    if age is None:
        return opened.save(chosen | {"ages": {}}, f"selected {title} at every age")
    is_general = Rule.of(average) == Rule.of(opened.projection.choices) and not opened.reason
    return opened.save(
        {f"ages.{age}": None if is_general else chosen}, f"selected {title} at {opened.step(age)} months"
    )


def type_factors(
    opened: OpenTriangle, factors: Mapping[int, float | None], tail: Mapping[str, Any] | None = None
) -> StudyView:
    """None takes an age back to the triangle's own average. `tail` replaces the tail's choice in the same revision."""
    changes: dict[str, Any] = {}
    said = []
    for age, factor in factors.items():
        changes[f"ages.{age}"] = None if factor is None else {"factor": factor, "reason": opened.reason}
        said.append(f"{'cleared the choice' if factor is None else f'typed {factor:g}'} at {opened.step(age)} months")
    if tail is not None:
        changes["tail"] = {**tail, "reason": opened.reason}
        typed = tail.get("factor") is not None
        said.append(
            f"typed a tail of {tail['factor']:g}" if typed else f"selected the tail “{TAIL_TITLES.get(tail['method'])}”"
        )
    return opened.save(changes, listed(said))


def select_tail(opened: OpenTriangle, tail: Mapping[str, Any]) -> StudyView:
    return type_factors(opened, {}, tail)


def fill_undefined(context: Context, study_id: int, edit: Edit) -> StudyView:
    """Types 1 for each undefined factor and tail of the chain ladders that the answer lacks for want of them."""
    study = revisions.open_for_edit(context, study_id, edit)
    one = {"factor": 1.0, "reason": edit.reason or "The history gives no factor here; no development is assumed."}
    changes: dict[str, Any] = {}
    for position in review_of(context, study).headline_positions:
        for projection in position.projections.values():
            changes |= {f"{projection.path}.ages.{age}": one for age in projection.needed_factors}
            if isnan(projection.tail.factor):
                changes[f"{projection.path}.tail"] = one
    given = with_changes(revisions.complete(study.study_kind, study.assumptions), changes)
    return revisions.set_assumptions(context, study, given, edit, "Selected 1.000 for each undefined factor")


def select_methods(context: Context, study_id: int, basis: Basis, changes: Mapping[str, Any], edit: Edit) -> StudyView:
    """Replaces those of a basis's weights and settings that are given. None clears one of `origins` or `latest`."""
    study = revisions.open_for_edit(context, study_id, edit)
    position = position_in(review_of(context, study), basis)
    held, reason = position.choices.model_dump(mode="json"), edit.reason or ""
    own = {name: value for name, value in changes.items() if name in _SETTINGS and value != held[name]}
    said = [_SETTINGS[name] for name in own]
    if own.keys() - {"also_run"} and (reason or "weights" in own):
        own["reason"] = reason
    origins = dict(changes.get("origins", {}))
    for count, rule in changes.get("latest", {}).items():
        standing = position.choices.latest.get(count)
        if (rule and rule["weights"]) != (standing and standing.weights):
            own[f"latest.{count}"] = {"weights": rule["weights"], "reason": reason} if rule else None
            said.append(f"the rule for {latest_title(count)}")
        if rule and not standing:
            origins = _given_up_to(count, position) | origins
    for origin, choice in origins.items():
        before = {
            name: value
            for name, value in held["origins"].get(origin, {}).items()
            if name != "reason" and value is not None
        }
        after = {name: value for name, value in (choice or {}).items() if value is not None}
        if after and origin not in position.book.origins:
            raise InputError.of("no-such-origin", f"The book has no origin {origin}.", "Check it.", field="origins")
        if after != before:
            # What is left of a selection keeps the reason that it was made for.
            why = position.choices.of_origin(origin).reason if after.items() <= before.items() else reason
            own[f"origins.{origin}"] = after | {"reason": why} if after else None
            said.append(f"the selection for {origin}")
    given = with_changes(
        revisions.complete(study.study_kind, study.assumptions),
        {f"{basis}.{path}": value for path, value in own.items()},
    )
    return revisions.set_assumptions(context, study, given, edit, f"{capital(basis)}: changed {listed(said)}")


def _without_weights(position: Position, origins: Sequence[str]) -> dict[str, Any]:
    """The changes that take these origins' own weights away, and leave what else they have."""
    chosen = {origin: position.choices.of_origin(origin) for origin in origins}
    return {origin: own.model_dump(exclude={"weights", "reason"}) for origin, own in chosen.items() if own.weights}


def _given_up_to(count: int, position: Position) -> dict[str, Any]:
    """A new rule takes the place of the own weights that would hide it."""
    narrower = max((each for each in position.choices.latest if each < count), default=0)
    return _without_weights(position, position.book.origins[::-1][narrower:count])


def pick_method(context: Context, study_id: int, basis: Basis, key: str, origin: str | None, edit: Edit) -> StudyView:
    """Gives one method all of an origin's weight, in place of any override; picked again, it takes that back.

    With no origin, it is the method for every origin that has no override.
    """
    position = position_in(review_of(context, revisions.open_for_edit(context, study_id, edit)), basis)
    weights, choices = {key: 1.0}, position.choices
    if origin is None:
        origins = _without_weights(position, position.book.origins)
        changes = {"weights": weights, "latest": dict.fromkeys(choices.latest), "origins": origins}
    else:
        own = choices.of_origin(origin)
        again = own.weights == weights and own.ultimate is None
        choice = {"weights": None if again else weights, "expected_loss_ratio": own.expected_loss_ratio}
        changes = {"origins": {origin: choice}}
    return select_methods(context, study_id, basis, changes, edit)


_SETTINGS = {
    "weights": "the weights",
    "also_run": "the methods run",
    "expected_loss_ratio": "the expected loss ratio",
    "cape_cod_trend": "the Cape Cod trend",
    "cape_cod_decay": "the Cape Cod decay",
    "severity_trend": "the severity trend",
    "clark_curve": "Clark's curve",
}
