"""Selections in a rate filing: overriding a computed value with a reason, and choosing a curve."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.engines.rate_level.curves import POLYNOMIALS, Form
from app.exhibits.formats import show
from app.findings import InputError
from app.services.context import Context
from app.services.errors import NotFound
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import assumptions_of, dataset_of, result_of
from app.services.studies.revisions import Edit, open_for_edit, set_assumptions
from app.studies.assumptions import validate, with_changes
from app.studies.rate_level import selections
from app.studies.rate_level.assumptions import CURVE_FORMS
from app.studies.rate_level.catalogue import RateSelections, SelectableValue, SelectionTopic, catalogue, curve_changes
from app.studies.rate_level.kind import KIND

_MOST_NAMED = 3


@dataclass(frozen=True)
class Choice:
    value: float | None  # None goes back to the computed value
    reason: str | None = None


def list_selections(context: Context, study: StudyView) -> RateSelections:
    if study.kind != KIND.name:
        raise NotFound("This study is not a rate-level indication.")
    return catalogue(dataset_of(context, study), assumptions_of(study))


def find_topic(listed: RateSelections, key: str) -> SelectionTopic:
    for topic in listed.topics:
        if topic.key == key:
            return topic
    raise NotFound(f"This filing has no selections for {key!r}.")


def previous_indication(context: Context, study: StudyView) -> float | None:
    """The indicated change one revision earlier, if there was one."""
    if study.revision.number == 1:
        return None
    try:
        value = result_of(context, get_study(context, study.id, study.revision.number - 1)).summary["indicated_change"]
    except InputError:
        return None
    return value if isinstance(value, float) else None


def select(context: Context, study_id: int, choices: Mapping[str, Choice], edit: Edit) -> StudyView:
    """Makes and withdraws selections in one revision. One with no reason of its own takes the edit's."""
    study = open_for_edit(context, study_id, edit)
    known = {each.key: each for each in list_selections(context, study).values}
    given, done, reasons = study.assumptions, [], []
    for key, choice in choices.items():
        if key not in known:
            message, remedy = (
                f"This filing has no value “{key[:200]}” to select.",
                "Use a key from its list of selections.",
            )
            raise InputError.of("invalid-selection", message, remedy)
        value, reason = known[key], (choice.reason or "").strip() or None
        if choice.value == value.selected and (choice.value is None or reason == value.reason):
            continue
        if choice.value is not None:
            reason = reason or (edit.reason or "").strip()
            _check(value, choice.value, reason)
            reasons.append(reason)
        given = with_changes(given, selections.changes_for(validate(KIND, given), key, choice.value, reason))
        done.append(_describe(value, choice.value))
    more = f"; and {len(done) - _MOST_NAMED} more" if len(done) > _MOST_NAMED else ""
    edit = Edit(edit.base, edit.reason or " ".join(dict.fromkeys(reasons))[:2000])
    return set_assumptions(context, study, given, edit, "; ".join(done[:_MOST_NAMED]) + more)


def _check(value: SelectableValue, selected: float, reason: str) -> None:
    selections.check_bounds(value.key, selected, value.key)
    if not reason:
        message, remedy = f"The selection of “{value.label}” has no reason.", "Say why it replaces the computed value."
        raise InputError.of("reason-needed", message, remedy, field=f"reasons.{value.key}")


def _describe(value: SelectableValue, selected: float | None) -> str:
    if selected is None:
        return f"Withdrew the selection of “{value.label}”"
    return f"Selected {show(selected, value.format)} for “{value.label}”"


def choose_curve(
    context: Context, study_id: int, measure: str, form: Form | None, degree: int | None, edit: Edit
) -> StudyView:
    """With no form, the measure takes its averages. A new curve withdraws the old one's selected coefficients."""
    study = open_for_edit(context, study_id, edit)
    topic = find_topic(list_selections(context, study), measure)
    if not topic.is_measure:
        raise NotFound(f"This filing has no measure {measure!r}.")
    degree = degree if form in POLYNOMIALS else None
    if (form, degree) == (topic.form, topic.degree if topic.form in POLYNOMIALS else None):
        return study
    if form in POLYNOMIALS and degree is None:
        raise InputError.of("invalid-assumption", "A polynomial needs its degree.", "Choose one.", field="degree")
    given = with_changes(study.assumptions, curve_changes(assumptions_of(study), measure, form, degree))
    chosen = f"{CURVE_FORMS[form]}{'' if degree is None else f' of degree {degree}'}" if form else "the averages"
    return set_assumptions(context, study, given, edit, f"Chose {chosen[:1].lower()}{chosen[1:]} for “{topic.title}”")
