"""The indication worked out again with one judgement changed at a time."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from app.engines.rate_level.development import PREMIUM, CurveError, Pattern, owner_of
from app.engines.rate_level.indication import Indication, Method, indicate
from app.engines.rate_level.selector import Selector, UndefinedError
from app.studies.rate_level import selections
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.names import title

_STEP = 0.01
_AFTER_THE_INDICATION = ("collectible_ratio", "retro")


@dataclass(frozen=True)
class Trial:
    key: str
    label: str
    standing: float | None  # the value in use and the one tried, where there is just one
    tried: float | None
    indication: Indication | None  # None where the data gives no value to fall back on


def _rerun(analysis: Analysis, changes: Mapping[str, float | None], method: Method | None = None) -> Indication | None:
    values = {**{key: each.value for key, each in analysis.overrides.items()}, **changes}
    selector = Selector({key: value for key, value in values.items() if value is not None})
    method = method or analysis.method
    try:
        return indicate(analysis.inputs.experience, method, selector, _still_standing(analysis, changes, method))
    except (CurveError, UndefinedError, ArithmeticError):
        return None


def _still_standing(analysis: Analysis, keys: Iterable[str], method: Method) -> dict[str, Pattern]:
    """The development patterns that neither these selections nor this method can move."""
    moved = {owner_of(measure) for measure in analysis.method.curves if method.curves != analysis.method.curves}
    if method.premium_unity_from != analysis.method.premium_unity_from:
        moved.add(PREMIUM)
    for sort, name, _ in map(selections.parts, keys):
        if sort == "tail" or sort in selections.BY_MEASURE:
            moved.add(name if sort == "tail" else owner_of(name))
    return {measure: each for measure, each in analysis.indication.patterns.items() if owner_of(measure) not in moved}


def without_each_selection(analysis: Analysis) -> Iterator[Trial]:
    """A curve's coefficients, or one measure's factors, are withdrawn together."""
    together: dict[str, list[str]] = {}
    for key in analysis.overrides:
        sort, name, _ = selections.parts(key)
        if sort not in _AFTER_THE_INDICATION:
            together.setdefault(f"{sort}-{name}".rstrip("-"), []).append(key)
    for name, keys in together.items():
        key, alone = keys[0], len(keys) == 1
        is_factor = selections.sort_of(key).format != "amount"
        standing, tried = (
            (analysis.overrides[key].value, analysis.computed[key]) if alone and is_factor else (None, None)
        )
        rerun = _rerun(analysis, dict.fromkeys(keys))
        yield Trial(name, selections.label(key, not alone), standing, tried, rerun)
    method = analysis.method
    if method.premium_unity_from:
        label = f"Premium settled from report {method.premium_unity_from}"
        yield Trial("premium_unity", label, None, None, _rerun(analysis, {}, replace(method, premium_unity_from=None)))


def other_choices(analysis: Analysis) -> Iterator[Trial]:
    method, components = analysis.method, analysis.inputs.experience.components
    for name, weight in (("paid", 1.0), ("incurred", 0.0)):
        if weight != method.paid_weight:
            rerun = _rerun(analysis, {}, replace(method, paid_weight=weight))
            yield Trial(name, f"{title(name)} method alone", method.paid_weight, weight, rerun)
    if method.curves:
        yield Trial(
            "averages", "Averages in place of curves", None, None, _rerun(analysis, {}, replace(method, curves={}))
        )
    if len(method.experience_years) > 2:
        rerun = _rerun(analysis, {}, replace(method, experience_years=method.experience_years[-2:]))
        yield Trial("latest_years", "Latest two experience years", None, None, rerun)
    for key in ["frequency_trend", *(f"{sort}:{name}" for sort in ("severity_trend", "tail") for name in components)]:
        standing = analysis.overrides[key].value if key in analysis.overrides else analysis.computed[key] or 0
        label, tried = f"{selections.label(key, together=True)} + {_STEP}", standing + _STEP
        yield Trial(key.replace(":", "-"), label, standing, tried, _rerun(analysis, {key: tried}))
