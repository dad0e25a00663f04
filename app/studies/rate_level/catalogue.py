"""Everything in a filing that can be selected, arranged by topic."""

from typing import Any

from pydantic import BaseModel, Field

from app.data.dataset import Dataset
from app.engines.rate_level.curves import Form
from app.engines.rate_level.development import PREMIUM
from app.findings import InputError
from app.studies.rate_level import selections
from app.studies.rate_level.analysis import analyse, within_range
from app.studies.rate_level.assumptions import RateLevelAssumptions
from app.studies.rate_level.call_data import read_call_data
from app.studies.rate_level.kind import KIND
from app.studies.rate_level.names import by_key, measure_title
from app.studies.running import require_tables

MAIN = "main"
_GENERAL = {
    MAIN: "Tails and trends",
    "on-level": "On-level factors",
    "ultimates": "Ultimate losses",
    "rating": "Rating values",
}
_TOPIC_OF_SORT = {"on_level": "on-level", "ultimate": "ultimates", "collectible_ratio": "rating", "retro": "rating"}


class SelectableValue(BaseModel):
    key: str = Field(description="Such as `tail:medical` or `factor:medical_paid:3`.")
    label: str
    heading: str = Field(description="What values of this sort are called.")
    topic: str = Field(description="The key of the topic that it stands under.")
    format: str
    computed: float | None = Field(description="Null where the data gives none.")
    selected: float | None = Field(description="Null where the computed value is in use.")
    reason: str | None


class SelectionTopic(BaseModel):
    key: str = Field(description="For a measure, such as `medical_paid`, its name.")
    title: str
    is_measure: bool = Field(default=False, description="Whether a curve can be fitted to it.")
    form: Form | None = Field(default=None, description="Of its curve; null where the averages are used.")
    degree: int | None = None


class RateSelections(BaseModel):
    topics: list[SelectionTopic]
    values: list[SelectableValue]


def catalogue(data: Dataset, given: RateLevelAssumptions) -> RateSelections:
    """A filing that does not run lists its standing selections and its curves, so that they can be mended."""
    stated = selections.overrides(given)
    try:
        require_tables(KIND, data)
        with within_range():
            analysis = analyse(data, given, with_classes=False)
        computed, measures = analysis.computed, list(analysis.indication.patterns)
    except InputError:
        computed, measures = {}, _measures(data, given)
    curves = {key: choice for key, (choice, _) in by_key(given.development.curves, "development.curves").items()}
    measures = list(dict.fromkeys([*measures, *curves]))
    topics = [SelectionTopic(key=key, title=title) for key, title in _GENERAL.items()]
    for measure in measures:
        curve = curves[measure].model_dump(include={"form", "degree"}) if measure in curves else {}
        topics.append(SelectionTopic(key=measure, title=measure_title(measure), is_measure=True, **curve))
    keys = sorted({**computed, **stated}, key=lambda key: list(selections.SORTS).index(selections.parts(key)[0]))
    return RateSelections(topics=topics, values=[_value(key, computed.get(key), stated, measures) for key in keys])


def _measures(data: Dataset, given: RateLevelAssumptions) -> list[str]:
    try:
        require_tables(KIND, data)
        components = read_call_data(data.tables["call_data"], given.development).components
    except InputError:
        return []
    return [PREMIUM, *(f"{name}_{basis}" for name in components for basis in ("paid", "bridge", "incurred"))]


def _value(
    key: str, computed: float | None, stated: dict[str, selections.Override], measures: list[str]
) -> SelectableValue:
    sort, name, _ = selections.parts(key)
    own = stated.get(key)
    return SelectableValue(
        key=key,
        label=selections.label(key),
        heading=selections.SORTS[sort].heading,
        topic=name if sort in selections.BY_MEASURE and name in measures else _TOPIC_OF_SORT.get(sort, MAIN),
        format=selections.SORTS[sort].format,
        computed=computed,
        selected=own.value if own else None,
        reason=own.reason if own else None,
    )


def curve_changes(given: RateLevelAssumptions, measure: str, form: Form | None, degree: int | None) -> dict[str, Any]:
    """The assumptions to set, by dotted path. Coefficients selected for the old curve mean nothing to the new."""
    standing = by_key(given.development.curves, "development.curves")
    path = standing[measure][1] if measure in standing else f"development.curves.{measure}"
    stale = [
        f"{holder}.{key}"
        for holder in ("selections", "reasons")
        for key in getattr(given, holder)
        if key.startswith(f"coefficient:{measure}:")
    ]
    return {**dict.fromkeys(stale), path: {"form": form, "degree": degree} if form else None}
