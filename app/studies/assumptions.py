"""Assumptions on their way in and out: validation, dotted paths and TOML."""

import copy
import tomllib
from collections.abc import Mapping
from typing import Any, TypeVar

import tomli_w
from pydantic import BaseModel, ValidationError

from app.findings import Finding, InputError
from app.studies.kind import A, StudyKind

M = TypeVar("M", bound=BaseModel)


def validate(kind: StudyKind[A], given: Mapping[str, Any]) -> A:
    """The kind's model, or an error for each field at fault."""
    return validated(kind.assumptions, dict(given))


def validated(model: type[M], given: Any, *path: str) -> M:
    """Any group of assumptions, which stands at `path`; or an error for each field at fault."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise InputError(*(_finding({**each, "loc": (*path, *each["loc"])}) for each in error.errors())) from None


def _finding(problem: Mapping[str, Any]) -> Finding:
    value = problem["input"]
    found = str(value)[:200] if isinstance(value, str | int | float) else None
    if problem["type"] == "extra_forbidden":
        message, remedy = "There is no such assumption.", "Check its spelling, or remove it."
    elif problem["type"] == "missing":
        message, remedy = "This assumption is needed.", "Give it a value."
    else:
        cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "The value should").rstrip(".")
        message, remedy = f"{cause}; it is {found}." if found else f"{cause}.", "Correct it and try again."
    path = ".".join(map(str, problem["loc"])) or "assumptions"
    return Finding(severity="error", code="invalid-assumption", message=message, remedy=remedy, field=path, found=found)


def with_changes(given: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with each dotted path set. None removes the entry, so that its default applies."""
    changed = copy.deepcopy(dict(given))
    for path, value in changes.items():
        *parents, last = path.split(".")
        holder: Any = changed
        try:
            for step in parents:
                if isinstance(holder, dict) and holder.get(step) is None:
                    holder[step] = {}
                holder = holder[int(step) if isinstance(holder, list) else step]
            key: Any = int(last) if isinstance(holder, list) else last
            if value is not None:
                holder[key] = value
            elif isinstance(holder, list) or key in holder:
                del holder[key]
        except (TypeError, ValueError, IndexError):
            remedy = "Check the path against the assumptions."
            raise InputError.of("invalid-assumption", "There is no such assumption.", remedy, field=path) from None
    return changed


def at_path(values: Mapping[str, Any], path: str) -> Any:
    holder: Any = values
    for step in path.split("."):
        holder = holder[int(step) if isinstance(holder, list) else step]
    return holder


def flatten(values: Any, prefix: str = "") -> dict[str, Any]:
    """Each single value by its dotted path."""
    if not isinstance(values, Mapping | list):
        return {prefix: values}
    flat: dict[str, Any] = {}
    for key, value in values.items() if isinstance(values, Mapping) else enumerate(values):
        flat |= flatten(value, f"{prefix}.{key}" if prefix else str(key))
    return flat


def titles(model: Any, path: str = "", above: tuple[str, ...] = ()) -> dict[str, tuple[str, ...]]:
    """For each dotted path of a validated model, the titles from its outermost group down to itself."""
    if isinstance(model, BaseModel):
        fields = type(model).model_fields
        children = [(name, each.title or words_of(name), getattr(model, name)) for name, each in fields.items()]
    elif isinstance(model, Mapping):
        children = [(str(key), words_of(str(key)), value) for key, value in model.items()]
    elif isinstance(model, list | tuple):
        children = [(str(at), str(at + 1), value) for at, value in enumerate(model)]
    else:
        return {path: above}
    found: dict[str, tuple[str, ...]] = {}
    for name, title, value in children:
        found |= titles(value, f"{path}.{name}" if path else name, (*above, title))
    return found


def short_titles(model: BaseModel) -> dict[str, str]:
    """Each assumption's own title, for footnotes."""
    return {path: words[-1] for path, words in titles(model).items()}


def words_of(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")


def parse_setting(setting: str) -> tuple[str, Any]:
    """`KEY=VALUE`, the value read as TOML where it is TOML and as text where it is not."""
    path, equals, text = setting.partition("=")
    if not equals or not path.strip():
        raise InputError.of("invalid-setting", f"{setting!r} is not KEY=VALUE.", "Write it like run.trials=1000.")
    try:
        return path.strip(), tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return path.strip(), text.strip()


def to_toml(assumptions: BaseModel) -> str:
    return tomli_w.dumps(assumptions.model_dump(mode="json", exclude_none=True), multiline_strings=True)


def from_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError.of("invalid-toml", f"This is not TOML: {error}.", "Correct that line.") from None


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    """Each dotted path whose value differs, with both values."""
    old, new = flatten(before), flatten(after)
    return {path: (old.get(path), new.get(path)) for path in {**old, **new} if old.get(path) != new.get(path)}
